//! `throck profile STORY`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use throck::profile::{Ending, Profile};

use crate::args;
use crate::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A story: bare, in a Blorb or in a zip
    story: PathBuf,
    #[command(flatten)]
    start: args::Start,
    /// Where to write the flame graph
    #[arg(long, value_name = "FILE", default_value = "flamegraph.svg")]
    svg: PathBuf,
    #[command(flatten)]
    machine: args::Machine,
}

pub fn run(args: &Args) -> Outcome {
    let (path, commands) = (&args.story, args.start.script()?);
    let mut session = args.start.unattended(path, &args.machine)?;
    let mut profile = Profile::new(session.story());
    let ending = profile.play(&mut session, &commands);
    let mut report = profile.to_string();
    if let Ok(Ending::Unplayed(left)) = ending {
        report += &format!("\nThe story took only {} of the {} commands.\n", commands.len() - left, commands.len());
    }
    let printed = io::stdout().write_all(report.as_bytes());
    args::write(&args.svg, profile.flame_graph().as_bytes())?;
    if ending.map_err(|error| Failure::of(path, error))? == Ending::OutOfFuel {
        return Err(Failure::Story(format!("{}: the last turn does not come to an end", path.display())));
    }
    printed?;
    writeln!(io::stdout(), "\nThe flame graph is in {}.", throck::plain::printable(&args.svg.display().to_string()))?;
    Ok(ExitCode::SUCCESS)
}
