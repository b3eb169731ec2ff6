//! `throck test FILE|DIR...`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::ArgAction;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use throck_regtest::{Console, Error, Format, Settings, Shard, Suite, Watcher, is_test_path};

use crate::args;
use crate::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// RegTest scripts, transcripts, Skeins, Inform 7 projects, or folders of them; then any names of tests, as for --name
    #[arg(required = true, value_name = "FILE|DIR")]
    paths: Vec<PathBuf>,
    /// The story to play, in place of the one that each file names
    #[arg(long, short = 'g', alias = "game", value_name = "FILE")]
    story: Option<PathBuf>,
    /// Run only the tests with this name, which may have the wildcards * ? [...]
    #[arg(long = "name", short = 'n', value_name = "PATTERN", allow_hyphen_values = true)]
    patterns: Vec<String>,
    /// List the tests, and run none
    #[arg(long, short, conflicts_with = "watch")]
    list: bool,
    /// Show each game; twice shows a script's updates as JSON
    #[arg(long, short, action = ArgAction::Count)]
    verbose: u8,
    /// End a test at its first failure; twice ends the run
    #[arg(long, action = ArgAction::Count)]
    vital: u8,
    /// Run again whenever a story or a test file changes
    #[arg(long)]
    watch: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run only part I of N
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Fail a test if one turn takes longer than this [default: 10]
    #[arg(long, short, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Fail a test that damages or leaks Inform's heap
    #[arg(long, alias = "heap")]
    check_heap: bool,
    /// Catch a write past the end of an array, even in a build without -S; slow, and needs gameinfo.dbg
    #[arg(long)]
    check_arrays: bool,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// List the rules that never fired, and write what ran as lcov; needs the story's gameinfo.dbg
    #[arg(long, alias = "lcov", value_name = "FILE")]
    coverage: Option<PathBuf>,

    /// Record or update each transcript with what the story prints now
    #[arg(long, help_heading = "Transcripts")]
    bless: bool,
    /// Show each changed turn, and ask whether to accept it
    #[arg(long, conflicts_with_all = ["bless", "watch"], help_heading = "Transcripts")]
    review: bool,
    /// Do not compare text that matches this regular expression
    #[arg(long = "mask", value_name = "REGEX", help_heading = "Transcripts")]
    masks: Vec<String>,

    #[command(flatten)]
    scripts: Scripts,
    #[command(flatten)]
    machine: args::Machine,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "RegTest scripts")]
struct Scripts {
    /// Start every test with this command
    #[arg(long = "precommand", short, alias = "pre", value_name = "COMMAND")]
    precommands: Vec<String>,
    /// The kind of interpreter that the scripts were written for [default: judged from each script]
    #[arg(long, short, value_parser = format_parser())]
    format: Option<Format>,
    /// The same as --format rem
    #[arg(long, short)]
    rem: bool,
    /// Take the seed from this command line, which is not run
    #[arg(long, short, alias = "terp", value_name = "COMMAND")]
    interpreter: Option<String>,
    /// Use the check classes in this Python file
    #[arg(long = "checkclass", short, alias = "cc", value_name = "FILE")]
    check_classes: Vec<PathBuf>,
    /// Let a script's `** checkclass:` line run Python
    #[arg(long)]
    allow_python: bool,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(["cheap", "rem", "remsingle"]);
    names.map(|name| if name == "cheap" { Format::Cheap } else { Format::Rem })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

impl Args {
    /// The files and folders, and the settings. RegTest takes the names of tests after its file, so we do too.
    fn split(&self) -> (Vec<PathBuf>, Settings) {
        let mut settings = Settings::default();
        let (mut paths, scripts) = (Vec::new(), &self.scripts);
        settings.patterns.clone_from(&self.patterns);
        for path in &self.paths {
            let could_hold_names = |earlier: &PathBuf| earlier.exists() && !path.exists();
            if paths.iter().any(could_hold_names) && !is_test_path(path) {
                settings.patterns.push(path.to_string_lossy().into());
            } else {
                paths.push(path.clone());
            }
        }
        settings.machine = self.machine.options();
        settings.blorb.clone_from(&self.machine.blorb);
        settings.machine.check_arrays = self.check_arrays;
        settings.debug_file.clone_from(&self.machine.debug_file);
        settings.story.clone_from(&self.story);
        settings.masks.clone_from(&self.masks);
        settings.interpreter.clone_from(&scripts.interpreter);
        settings.precommands.clone_from(&scripts.precommands);
        settings.check_classes.clone_from(&scripts.check_classes);
        settings.format = scripts.format.or(scripts.rem.then_some(Format::Rem));
        (settings.allow_python, settings.bless, settings.review) = (scripts.allow_python, self.bless, self.review);
        (settings.vital, settings.verbose, settings.timeout) = (self.vital, self.verbose, self.timeout);
        (settings.check_heap, settings.coverage) = (self.check_heap, self.coverage.is_some());
        (settings.jobs, settings.shard) = (self.jobs, self.shard);
        (paths, settings)
    }

    /// A run that cannot start has a report too, or CI would show none, or the last run's.
    fn stopped_by(&self, error: Error) -> Failure {
        if let Some(Err(failure)) = self.junit.as_ref().map(|file| args::write(file, error.junit().as_bytes())) {
            failure.report();
        }
        error.into()
    }
}

pub fn run(args: &Args) -> Outcome {
    let (paths, settings) = args.split();
    if !args.watch {
        return run_suite(args, &Suite::load(&paths, settings).map_err(|error| args.stopped_by(error))?);
    }
    loop {
        let mut watcher = Watcher::new(&paths);
        let outcome = Suite::load(&paths, settings.clone()).map_err(|error| args.stopped_by(error)).and_then(|suite| {
            suite.stories().into_iter().for_each(|story| watcher.add(story));
            run_suite(args, &suite)
        });
        if let Err(failure) = outcome {
            failure.report();
        }
        writeln!(io::stdout(), "Waiting for a change. Ctrl-C stops.\n")?;
        watcher.wait();
    }
}

fn run_suite(args: &Args, suite: &Suite) -> Outcome {
    let mut console = Console::new(io::stdout(), suite);
    if args.list {
        return Ok(console.list(suite).map(|()| ExitCode::SUCCESS)?);
    }
    let mut report = suite.run(&mut console).map_err(|error| args.stopped_by(error))?;
    let printed = console.review(&mut report, io::stdin().lock()).and_then(|()| console.conclude(&report));
    if let Some(file) = &args.junit {
        args::write(file, report.junit().as_bytes())?;
    }
    if let Some((file, coverage)) = args.coverage.as_ref().zip(report.coverage.as_ref()) {
        args::write(file, coverage.lcov().as_bytes())?;
    }
    if report.has_passed() { Ok(printed.map(|()| ExitCode::SUCCESS)?) } else { Ok(ExitCode::FAILURE) }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::NoTests | Error::NoMatch(_) => Failure::Story(error.to_string()),
            Error::Unreadable { path, cause } => Failure::of_file(&path, cause),
            Error::Malformed(lines) => Failure::Lines(lines.iter().map(|(at, what)| format!("{at}: {what}")).collect()),
            _ => Failure::Usage(error.to_string()),
        }
    }
}
