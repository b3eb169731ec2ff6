//! `throck STORY`

use std::io::{self, Write};
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::process::ExitCode;

use throck::plain::Renderer;
use throck::{DiskHost, Session};
use throck_regtest::{DEFAULT_SEED, Recording};
use throck_terminal::plain::{self, Manner, PlainError};
use throck_terminal::{FullScreen, Opening, PlayError, Recent, Resume};

use crate::args;
use crate::failure::{Failure, Outcome};
use crate::remglk;

const HOW_TO_START: &str = "\
throck plays interactive fiction. Name a story to start:

  throck story.gblorb

Stories end in .z3, .z5, .z8, .zblorb, .ulx or .gblorb, and https://ifdb.org lists thousands that are free.
Once you have played one, throck alone takes you back to it. For all else, see throck --help.
";

#[derive(Debug, clap::Args)]
#[group(id = "play")]
pub struct Args {
    /// A Z-machine or Glulx story: bare, in a Blorb or in a zip. Without one, choose among recent stories
    #[arg(value_hint = clap::ValueHint::FilePath)]
    story: Option<PathBuf>,
    /// Print only new text, for a screen reader; the default when input or output is not a terminal
    #[arg(long)]
    plain: bool,
    /// Speak RemGlk's JSON protocol on standard input and output, for another front end
    #[arg(long, conflicts_with = "plain")]
    remglk: bool,
    /// Store every turn. With --plain, resume too, as the full screen does; with --remglk, see --autorestore
    #[arg(long)]
    autosave: bool,
    /// The width of the screen that the story sees
    #[arg(long, value_name = "COLUMNS", conflicts_with = "plain")]
    width: Option<NonZeroU16>,
    /// Record the game as a test: a transcript, or a RegTest script if FILE ends in .regtest
    #[arg(long, value_name = "FILE", conflicts_with_all = ["remglk", "restore"])]
    record: Option<PathBuf>,
    #[command(flatten)]
    start: args::Start,
    #[command(flatten)]
    machine: args::Machine,
    #[command(flatten)]
    server: remglk::Args,
}

pub fn run(mut args: Args) -> Outcome {
    args.server.autosave = args.autosave;
    let is_full_screen = !args.remglk && !args.plain && FullScreen::is_possible();
    let (path, resume) = match args.story.clone() {
        Some(path) => (path, Resume::Offer),
        None if is_full_screen => match FullScreen::load().and_then(|player| player.choose_recent())? {
            Recent::Chosen(path) => (path, Resume::Latest),
            Recent::Declined => return Ok(ExitCode::SUCCESS),
            Recent::Empty => return Ok(io::stdout().write_all(HOW_TO_START.as_bytes()).map(|()| ExitCode::SUCCESS)?),
        },
        None => return Err(Failure::Usage("name a STORY to play; throck --help has examples".into())),
    };
    let path = path.as_path();
    if args.remglk {
        return remglk::run(path, &args.server, args.width.map(|width| width.get().into()), &args.start, &args.machine);
    }
    let story = args.machine.open_story(path)?;
    let host = Box::new(DiskHost::new(".").guarded());
    host.remove_leftovers();
    let mut options = args.machine.interactive_options();
    options.seed = options.seed.or(args.record.as_ref().map(|_| DEFAULT_SEED));
    let mut session = Session::with_host(&story, options.clone(), host).map_err(|error| Failure::of(path, error))?;
    let play = |session: &mut Session, resume| {
        let (mut opening, start) = (Opening::default(), &args.start);
        (opening.path, opening.script) = (path.into(), start.script()?);
        opening.resume = if start.restore.is_some() || start.commands.is_some() { Resume::Never } else { resume };
        if is_full_screen { play_full_screen(session, opening, &args) } else { play_plain(session, opening, &args) }
    };
    let Some(file) = &args.record else { return play(&mut session, resume) };
    let unrecorded = |error| Failure::of_file(file, error);
    let recording = Recording::start(&mut session, &options, path, file).map_err(unrecorded)?;
    let status = play(&mut session, Resume::Never)?;
    recording.finish().map(|()| status).map_err(unrecorded)
}

fn play_full_screen(session: &mut Session, opening: Opening, args: &Args) -> Outcome {
    let (mut player, path) = (FullScreen::load()?, opening.path.clone());
    args.width.into_iter().for_each(|width| player.set_width(width));
    if args.autosave {
        player.set_autosave(true);
    }
    player.configure(session)?;
    args.start.restore(session)?;
    match player.play(session, opening) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(PlayError::Story(error)) => Err(Failure::of(&path, error)),
        Err(error) => Err(error.into()),
    }
}

impl From<PlayError> for Failure {
    fn from(error: PlayError) -> Failure {
        Failure::Usage(error.to_string())
    }
}

fn play_plain(session: &mut Session, opening: Opening, args: &Args) -> Outcome {
    let (renderer, mut manner, path) = (Renderer::start_with_sound(session), Manner::default(), opening.path.clone());
    manner.autosaves = args.autosave;
    args.start.restore(session)?;
    match plain::play_with(session, renderer, opening, &manner) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(PlainError::Story(error)) => Err(Failure::of(&path, error)),
        Err(PlainError::Output(error)) => Err(error.into()),
    }
}
