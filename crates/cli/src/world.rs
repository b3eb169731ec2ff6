//! `throck world STORY`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use throck::plain::printable;
use throck::world::{Journal, ScriptEnding, Search};

use crate::args;
use crate::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A Z-machine or Glulx story: bare, in a Blorb or in a zip
    story: PathBuf,
    #[command(flatten)]
    start: args::Start,
    /// Also list the commands that would change the world, one for each outcome
    #[arg(long)]
    actions: bool,
    /// How many threads try commands for --actions; by default one for each core
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Print one JSON object, with every object, the grammar and each turn
    #[arg(long)]
    json: bool,
    /// Also draw the rooms that were visited
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    machine: args::Machine,
}

pub fn run(args: &Args) -> Outcome {
    let (path, commands) = (&args.story, args.start.script()?);
    let (mut game, mut journal) = (args.start.unattended(path, &args.machine)?, Journal::default());
    let ending = journal.play(&mut game, &commands);
    let mut report = game.world().report(&journal);
    if args.actions {
        let mut search = Search::default();
        search.jobs = args.jobs.map_or(0, Into::into);
        report = report.with_actions(game.world().valid_actions(&search));
    }
    let text = if args.json { crate::json::printable(&serde_json::json!(report)) } else { report.to_string() };
    let printed = io::stdout().write_all(text.as_bytes());
    if let Some(file) = &args.svg {
        let title = game.story().blorb().and_then(|blorb| blorb.metadata()?.title.clone());
        let title = title.unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
        args::write(file, journal.map().svg(&title).as_bytes())?;
    }
    let name = printable(&path.display().to_string());
    match ending.map_err(|error| Failure::of(path, error))? {
        ScriptEnding::OutOfFuel => {
            let turn = if journal.turns().is_empty() {
                "the opening".into()
            } else {
                format!("command {}", journal.turns().len())
            };
            return Err(Failure::Story(format!("{name}: {turn} does not come to an end")));
        }
        ScriptEnding::Unplayed(left) => {
            let played = commands.len() - left;
            _ = writeln!(
                io::stderr(),
                "throck: {name}: the story took only {played} of the {} commands",
                commands.len()
            );
        }
        _ => {}
    }
    Ok(printed.map(|()| ExitCode::SUCCESS)?)
}
