//! `throck heap STORY`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use throck::heap::{Ending, HeapDoctor};

use crate::args;
use crate::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// An Inform 7 story: bare, in a Blorb, in a zip, or its project folder
    story: PathBuf,
    #[command(flatten)]
    start: args::Start,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also draw the heap, and its use turn by turn
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Exit with status 1 if there is a problem
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    machine: args::Machine,
}

pub fn run(args: &Args) -> Outcome {
    let (path, commands) = (&args.story, args.start.script()?);
    let mut session = args.start.unattended(path, &args.machine)?;
    let mut doctor = HeapDoctor::new(session.story()).watching_calls();
    let ending = if doctor.has_heap() { doctor.play(&mut session, &commands) } else { Ok(Ending::Played) };
    let mut report = doctor.report();
    if let Ok(Ending::Unplayed(left)) = ending {
        report.notes.push(format!("The story took only {} of the {} commands.", commands.len() - left, commands.len()));
    }
    let text = if args.json { crate::json::printable(&serde_json::json!(report)) } else { report.to_string() };
    let printed = io::stdout().write_all(text.as_bytes());
    if let Some(file) = &args.svg {
        args::write(file, report.svg().as_bytes())?;
    }
    if ending.map_err(|error| Failure::of(path, error))? == Ending::OutOfFuel {
        let turn =
            report.turns.len().checked_sub(1).map_or("the opening".into(), |done| format!("command {}", done + 1));
        return Err(Failure::Story(format!(
            "{}: {turn} does not come to an end, {}",
            path.display(),
            session.calls_to_loop()
        )));
    }
    // A reader that leaves early must not turn a failed check into a success.
    if args.check && !report.problems.is_empty() {
        return Ok(ExitCode::FAILURE);
    }
    Ok(printed.map(|()| ExitCode::SUCCESS)?)
}
