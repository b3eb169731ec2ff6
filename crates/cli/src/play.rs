//! `throck STORY`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use throck::plain::Renderer;
use throck::{DiskHost, Session};
use throck_terminal::plain::{self, PlainError};

use crate::args::{self, open_story};
use crate::failure::{Failure, Outcome};
use crate::remglk;

#[derive(Debug, clap::Args)]
#[group(id = "play")]
pub struct Args {
    /// A Z-machine or Glulx story: bare, in a Blorb or in a zip
    #[arg(required = true)]
    story: Option<PathBuf>,
    /// Print only new text, for a screen reader; the default when input or output is not a terminal
    #[arg(long)]
    plain: bool,
    /// Speak RemGlk's JSON protocol on standard input and output, for another front end
    #[arg(long, conflicts_with = "plain")]
    remglk: bool,
    /// The width of the screen that the story sees
    #[arg(long, value_name = "COLUMNS", requires = "remglk")]
    width: Option<u32>,
    #[command(flatten)]
    start: args::Start,
    #[command(flatten)]
    machine: args::Machine,
    #[command(flatten)]
    server: remglk::Args,
}

pub fn run(args: Args) -> Outcome {
    let path = args.story.as_deref().ok_or_else(|| Failure::Usage("name a story to play".into()))?;
    if args.remglk {
        return remglk::run(path, &args.server, args.width, &args.start, &args.machine);
    }
    let story = open_story(path)?;
    let host = Box::new(DiskHost::new("."));
    let mut session =
        Session::with_host(&story, args.machine.options(), host).map_err(|error| Failure::of(path, error))?;
    play_plain(&mut session, path, &args.start)
}

fn play_plain(session: &mut Session, path: &Path, start: &args::Start) -> Outcome {
    let (script, renderer) = (start.script()?, Renderer::start(session));
    start.restore(session)?;
    match plain::play(session, renderer, script) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(PlainError::Story(error)) => Err(Failure::of(path, error)),
        Err(PlainError::Output(error)) => Err(error.into()),
    }
}
