//! The arguments that several subcommands share, and the files that they name.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use throck::plain::Renderer;
use throck::{DiskHost, Engine, FileName, Host, Options, Session, Story};

use crate::failure::Failure;

/// The work that one unattended command may take: over ten times that of the longest turns in large games.
const FUEL_PER_COMMAND: u64 = 1 << 29;
/// The largest command file or save.
const MAX_INPUT_BYTES: usize = 512 << 20;
/// The most lines in a command file. Each takes memory, however short it is.
const MAX_COMMANDS: usize = 4_000_000;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Running the story")]
pub struct Machine {
    /// Draw the same random numbers as `glulxe --rngseed N` or `dfrotz -s N`
    #[arg(long, alias = "rngseed", value_name = "N")]
    pub seed: Option<u32>,
    /// What runs the story's code; reference is slow but plain, and cross-check compares it with jit
    #[arg(long, default_value = "auto", value_parser = engine_parser())]
    pub engine: Engine,
    /// Stop at the small illegal acts that are otherwise forgiven; in tests, fail at run-time problems too
    #[arg(long)]
    pub strict: bool,
    /// Run Inform's runtime routines as the story has them, without intrinsics
    #[arg(long)]
    pub no_native_routines: bool,
    /// Give an Inform 7 story the corrected heap, which loses no free blocks; its memory then differs elsewhere
    #[arg(long)]
    pub mend_heap: bool,
    /// Inform's gameinfo.dbg, to name routines and source lines; one beside the story is found anyway
    #[arg(long, value_name = "FILE")]
    pub debug_file: Option<PathBuf>,
    /// The Blorb with the story's pictures and sounds; the story's own is found anyway if it is in the same folder
    #[arg(long, value_name = "FILE")]
    pub blorb: Option<PathBuf>,
}

fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| Engine::named(&name).ok_or("no such engine"))
}

impl Machine {
    /// Opens a story, with the debug file if one was named.
    pub fn open_story(&self, path: &Path) -> Result<Story, Failure> {
        let story = crate::story::open(path, self.blorb.as_deref())?;
        if let Some(file) = &self.debug_file {
            story.use_debug_file_from(&read(file)?, file).map_err(|error| Failure::of(file, error))?;
        }
        if self.mend_heap && !story.can_mend_heap() {
            Failure::of_file(path, "--mend-heap does nothing, since the story has no Flex that throck knows").report();
        }
        Ok(story)
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.seed, options.engine, options.strict) = (self.seed, self.engine, self.strict);
        (options.native_routines, options.mend_heap) = (!self.no_native_routines, self.mend_heap);
        options
    }

    /// The options for a game that somebody is waiting for.
    pub fn interactive_options(&self) -> Options {
        let mut options = self.options();
        options.background_compiler = true;
        options
    }
}

#[derive(Debug, clap::Args)]
pub struct Start {
    /// Start from a saved game
    #[arg(long, value_name = "SAVE")]
    pub restore: Option<PathBuf>,
    /// Play the lines of this file first
    #[arg(long, value_name = "FILE")]
    pub commands: Option<PathBuf>,
}

impl Start {
    /// The lines of the command file, if there is one.
    pub fn script(&self) -> Result<Vec<String>, Failure> {
        let Some(path) = &self.commands else { return Ok(Vec::new()) };
        let text = throck_formats::text::decode(&read(path)?);
        if text.contains('\0') {
            return Err(Failure::of_file(path, "it is not a text file of commands"));
        } else if text.lines().count() > MAX_COMMANDS {
            return Err(Failure::of_file(path, "it has more than the limit of 4,000,000 commands"));
        }
        Ok(text.lines().map(Into::into).collect())
    }

    /// A game for a tool to play, restored if that was asked for.
    pub fn unattended(&self, path: &Path, machine: &Machine) -> Result<Session, Failure> {
        self.unattended_with(machine.options(), path, machine)
    }

    /// The same, with other options than the arguments give.
    pub fn unattended_with(&self, mut options: Options, path: &Path, machine: &Machine) -> Result<Session, Failure> {
        options.fuel = Some(FUEL_PER_COMMAND);
        let mut session =
            Session::new(&machine.open_story(path)?, options).map_err(|error| Failure::of(path, error))?;
        Renderer::start(&mut session);
        self.restore(&mut session)?;
        Ok(session)
    }

    /// Restores the save, if there is one. Configure the session first: this may run the story's opening.
    pub fn restore(&self, session: &mut Session) -> Result<(), Failure> {
        let Some(path) = &self.restore else { return Ok(()) };
        session.restore(&read(&throck_terminal::find_save(path))?).map_err(|error| Failure::of(path, error))
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    throck_formats::read_bounded(path, MAX_INPUT_BYTES).map_err(|error| Failure::of_file(path, error))
}

/// Replaces a file whole, or not at all.
pub fn write(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let name = path.to_str().ok_or_else(|| Failure::of_file(path, "its name is not Unicode"))?;
    DiskHost::new(".").write(&FileName::Chosen(name.into()), contents).map_err(|error| Failure::of_file(path, error))
}
