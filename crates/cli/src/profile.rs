//! `throck profile STORY`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use inferno::flamegraph;
use throck::Engine;
use throck::profile::{Ending, Profile};

use crate::args;
use crate::failure::{Failure, Outcome};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A story: bare, in a Blorb, in a zip, or an Inform 7 project folder
    story: PathBuf,
    #[command(flatten)]
    start: args::Start,
    /// Where to write the flame graph
    #[arg(long, value_name = "FILE", default_value = "flamegraph.svg")]
    svg: PathBuf,
    /// Count steps in place of time; they are the same on every run
    #[arg(long)]
    count: bool,
    /// Count steps, and exit with status 1 if any command takes more than this many
    #[arg(long, value_name = "STEPS")]
    budget: Option<u64>,
    #[command(flatten)]
    machine: args::Machine,
}

pub fn run(args: &Args) -> Outcome {
    let (path, commands) = (&args.story, args.start.script()?);
    let (mut options, counts) = (args.machine.options(), args.count || args.budget.is_some());
    if counts {
        (options.engine, options.seed) = (Engine::Reference, options.seed.or(Some(throck_regtest::DEFAULT_SEED)));
    }
    let mut session = args.start.unattended_with(options, path, &args.machine)?;
    let mut profile = if counts { Profile::counting(session.story()) } else { Profile::new(session.story()) };
    let ending = profile.play(&mut session, &commands);
    let mut report = profile.to_string();
    if let Ok(Ending::Unplayed(left)) = ending {
        report += &format!("\nThe story took only {} of the {} commands.\n", commands.len() - left, commands.len());
    }
    let printed = io::stdout().write_all(report.as_bytes());
    args::write(&args.svg, &flame_graph(&profile, counts))?;
    if ending.map_err(|error| Failure::of(path, error))? == Ending::OutOfFuel {
        return Err(Failure::Story(format!(
            "{}: the last turn does not come to an end, {}",
            path.display(),
            session.calls_to_loop()
        )));
    }
    if let Some(excess) = args.budget.and_then(|budget| over_budget(&profile, budget)) {
        return Err(Failure::Story(format!("{}: {excess}", path.display())));
    }
    printed?;
    writeln!(io::stdout(), "\nThe flame graph is in {}.", throck::plain::printable(&args.svg.display().to_string()))?;
    Ok(ExitCode::SUCCESS)
}

/// The dearest command, if it is over the budget. The opening is not held to it.
fn over_budget(profile: &Profile, budget: u64) -> Option<String> {
    let over = profile.turns().iter().enumerate().skip(1).filter(|(_, turn)| turn.cost > budget);
    let (count, (number, turn)) = (over.clone().count(), over.max_by_key(|(_, turn)| turn.cost)?);
    let (command, cost) = (turn.command.as_deref().unwrap_or_default(), turn.cost);
    let rule = profile.dearest_in(turn).map(|rule| format!(", mostly in {rule}")).unwrap_or_default();
    let others = if count > 1 { format!("; {count} commands are over it in all") } else { String::new() };
    Some(format!("command {number} (\"{command}\") took {cost} steps{rule}, and the budget is {budget}{others}"))
}

/// One with zoom and search, unless there are no samples.
fn flame_graph(profile: &Profile, counts: bool) -> Vec<u8> {
    let mut options = flamegraph::Options::default();
    options.title = "Click a bar to zoom, or press Ctrl-F to search".into();
    options.count_name = if counts { "steps" } else { "µs" }.into();
    (options.name_type, options.deterministic) = (String::new(), true);
    options.text_truncate_direction = flamegraph::TextTruncateDirection::Right;
    let (stacks, mut svg) = (profile.folded_stacks(), Vec::new());
    let is_drawn = !stacks.is_empty() && flamegraph::from_lines(&mut options, stacks.lines(), &mut svg).is_ok();
    if is_drawn { svg } else { profile.flame_graph().into_bytes() }
}
