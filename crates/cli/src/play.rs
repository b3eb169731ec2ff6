//! `throck STORY`

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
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
throck FOLDER lists those in a folder, and throck alone those that you have played. For all else, see throck --help.
";

#[derive(Debug, clap::Args)]
#[group(id = "play")]
pub struct Args {
    /// A Z-machine or Glulx story: bare, in a Blorb or in a zip. With a folder, or with none, choose in a library
    #[arg(value_hint = clap::ValueHint::AnyPath)]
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
    /// The colours of the page
    #[arg(long, value_parser = ["terminal", "paper", "night", "amber", "green", "blue", "contrast"])]
    theme: Option<String>,
    /// How pictures are sent, whatever the terminal says that it can show
    #[arg(long, value_name = "WAY", value_parser = ["auto", "kitty", "iterm2", "sixel", "blocks", "off"])]
    pictures: Option<String>,
    /// The terminal's background, whatever it says
    #[arg(long, value_parser = ["auto", "light", "dark"])]
    background: Option<String>,
    /// The pixels in one of the terminal's cells, whatever it says
    #[arg(long, value_name = "ACROSSxDOWN")]
    cell_size: Option<String>,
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
        Some(path) if args.remglk || !path.is_dir() || throck::debug::story_in_project(&path).is_some() => {
            (path, Resume::Offer)
        }
        None if args.remglk || !io::stdin().is_terminal() || !io::stdout().is_terminal() => {
            return Err(Failure::Usage("name a STORY to play; throck --help has examples".into()));
        }
        folder => match (choose(folder.as_deref(), is_full_screen, &args)?, folder) {
            (Recent::Chosen(path), _) => (path, Resume::Latest),
            (Recent::Declined, _) => return Ok(ExitCode::SUCCESS),
            (Recent::Empty, Some(folder)) => {
                return Err(Failure::of_file(&folder, "the directory holds no Z-machine or Glulx story"));
            }
            (Recent::Empty, None) => {
                return Ok(io::stdout().write_all(HOW_TO_START.as_bytes()).map(|()| ExitCode::SUCCESS)?);
            }
        },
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

fn full_screen(args: &Args) -> Result<FullScreen, Failure> {
    let mut player = FullScreen::load()?;
    args.width.into_iter().for_each(|width| player.set_width(width));
    if args.autosave {
        player.set_autosave(true);
    }
    let Args { theme, pictures, background, cell_size, .. } = args;
    for (name, value) in
        [("theme", theme), ("pictures", pictures), ("background", background), ("cell-size", cell_size)]
    {
        let outcome = value.as_ref().map_or(Ok(()), |value| player.set(name, value));
        outcome.map_err(|error| Failure::Usage(format!("--{name}: {error}")))?;
    }
    Ok(player)
}

fn choose(folder: Option<&Path>, is_full_screen: bool, args: &Args) -> Result<Recent, Failure> {
    let player = full_screen(args)?;
    let mut library = player.library(folder);
    Ok(match library.is_empty() {
        true => Recent::Empty,
        false if is_full_screen => player.choose_story(library)?,
        false => library.choose_plainly()?.map_or(Recent::Declined, Recent::Chosen),
    })
}

fn play_full_screen(session: &mut Session, opening: Opening, args: &Args) -> Outcome {
    let (player, path) = (full_screen(args)?, opening.path.clone());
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
    (manner.autosaves, manner.announces) = (args.autosave, args.plain);
    args.start.restore(session)?;
    match plain::play_with(session, renderer, opening, &manner) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(PlainError::Story(error)) => Err(Failure::of(&path, error)),
        Err(PlainError::Output(error)) => Err(error.into()),
    }
}
