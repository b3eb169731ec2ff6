//! The `throck` binary: arguments and wiring only. Each subcommand has a module.

mod args;
mod failure;
mod heap;
mod info;
mod json;
mod manuals;
mod play;
mod profile;
mod remglk;
mod stand_in;
mod story;
mod test;
mod world;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  throck story.gblorb                         Play; F1 shows the commands
  throck                                      Go back to a recent story
  throck stories/                             Choose among the stories in a folder
  throck story.z5 --plain                     Play with a screen reader
  throck story.z5 --restore cellar.glksave    Go on from a save
  throck story.ulx --seed 1 < commands.txt    Print a transcript
  throck story.ulx --record walk.transcript   Record a test
  throck test tests/                          Run the tests in a folder
  throck heap story.ulx --commands walk.txt   Examine an Inform 7 heap
  throck profile story.ulx --commands w.txt   Find the slow turns and routines
  throck world story.z5 --actions             Show the rooms, things and what can be done
  throck info story.gblorb                    Say what a file is
  source <(throck completions bash)           Complete arguments with Tab
  throck man | man -l -                       Read the manual

Exit status: 0 for success; 1 for a failed test, a heap problem or a fault in the story; 2 for bad usage or an
unreadable file. RUST_LOG=warn shows the illegal acts that a story is forgiven.";

/// Plays, tests and inspects Z-machine and Glulx stories.
#[derive(Debug, Parser)]
#[command(name = "throck", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: play::Args,
}

#[derive(Debug, Subcommand)]
#[command(defer = true)]
enum Command {
    /// Runs RegTest scripts and golden transcripts
    Test(Box<test::Args>),
    /// Plays some commands, and reports on an Inform 7 story's heap
    Heap(heap::Args),
    /// Plays some commands, lists the slowest turns and routines, and draws a flame graph
    Profile(profile::Args),
    /// Plays some commands, and shows the story's rooms, things, score and map
    World(world::Args),
    /// Says what a story is, and what throck recognises in it
    Info(info::Args),
    /// Prints a script that teaches a shell to complete throck's arguments
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Prints the manual page
    Man,
}

fn main() -> ExitCode {
    env_logger::init();
    // A write past `ulimit -f` then fails like any other, and the player is told.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    let cli = Cli::parse_from(remglk::with_double_dashes(stand_in::with_our_options(std::env::args_os().collect())));
    let result = match cli.command {
        None => play::run(cli.play),
        Some(Command::Test(args)) => test::run(&args),
        Some(Command::Heap(args)) => heap::run(&args),
        Some(Command::Profile(args)) => profile::run(&args),
        Some(Command::World(args)) => world::run(&args),
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Completions { shell }) => manuals::completions(shell, Cli::command()),
        Some(Command::Man) => manuals::man(Cli::command()),
    };
    result.unwrap_or_else(|failure| failure.report())
}
