//! The way in to the full-screen player.

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use throck::{DiskHost, Session};

use crate::library::Library;
use crate::naming::names_of;
use crate::screen::{Illustrated, Stage};
use crate::settings::{Settings, SettingsError};
use crate::store::Folders;
use crate::widgets::Console;
use crate::{player, tty};

/// Why the player stopped before the story ended or its reader left. The terminal has been put right.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlayError {
    /// The story failed. What it printed first has been shown.
    #[error(transparent)]
    Story(#[from] throck::Error),
    /// The settings file is at fault.
    #[error("{}: {problem}", path.display())]
    Settings {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: SettingsError,
    },
    /// The terminal could not be taken over.
    #[error("cannot use the terminal: {0}")]
    Terminal(#[from] io::Error),
}

/// What to do about a game that was left unfinished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resume {
    /// Ask.
    #[default]
    Offer,
    /// Go on with the latest.
    Latest,
    /// Leave it be, and play the session as it is.
    Never,
}

/// How a game begins.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Opening {
    /// The story's file, which names its saves and finds it again from the list of recent stories.
    pub path: PathBuf,
    /// Commands to play first.
    pub script: Vec<String>,
    /// What to do about an unfinished game.
    pub resume: Resume,
}

/// What came of showing a list of stories.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Recent {
    /// The player chose this one.
    Chosen(PathBuf),
    /// The player chose none.
    Declined,
    /// There are none, so nothing was shown.
    Empty,
}

/// The full-screen player, with its user's settings.
///
/// While it has the terminal it catches the process's signals, and it leaves a panic hook behind.
///
/// ```no_run
/// use throck::{DiskHost, Options, Session, Story};
/// use throck_terminal::{FullScreen, Opening};
///
/// let mut opening = Opening::default();
/// opening.path = "story.gblorb".into();
/// let mut game = Session::with_host(&Story::open(&opening.path)?, Options::default(), Box::new(DiskHost::new(".")))?;
/// FullScreen::load()?.play(&mut game, opening)?;
/// # Ok::<(), throck_terminal::PlayError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FullScreen {
    settings: Settings,
    /// What has been chosen for this run, whatever the settings say.
    choices: toml::Table,
    folders: Option<Folders>,
}

impl FullScreen {
    /// Whether standard input and output are a terminal that can move its cursor.
    pub fn is_possible() -> bool {
        io::stdin().is_terminal()
            && io::stdout().is_terminal()
            && std::env::var_os("TERM").is_none_or(|it| it != "dumb")
    }

    /// Reads the user's settings.
    ///
    /// # Errors
    /// [`PlayError::Settings`].
    pub fn load() -> Result<FullScreen, PlayError> {
        let folders = Folders::find();
        let load = |path: PathBuf| Settings::load(&path).map_err(|problem| PlayError::Settings { path, problem });
        let settings = folders.as_ref().map(Folders::settings).map(load).transpose()?.unwrap_or_default();
        Ok(FullScreen { settings, choices: toml::Table::new(), folders })
    }

    /// Tells stories of this many columns, whatever the terminal has.
    pub fn set_width(&mut self, columns: NonZeroU16) {
        self.choices.insert("width".into(), i64::from(columns.get()).into());
    }

    /// Turns autosaves on or off, whatever the settings say.
    pub fn set_autosave(&mut self, is_on: bool) {
        self.choices.insert("autosave".into(), is_on.into());
    }

    /// Overrules a setting whose value is text, such as `theme`, `pictures`, `background` or `cell-size`.
    ///
    /// # Errors
    /// There is no such setting, or it has no such value. Nothing has changed.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SettingsError> {
        let choice = toml::Table::from_iter([(name.to_owned(), value.into())]);
        self.settings.with(&[], &choice).map(|_| self.choices.extend(choice))
    }

    fn settings_for(&self, names: &[String]) -> Settings {
        self.settings.with(names, &self.choices).expect("each layer has been checked by itself")
    }

    /// Describes the terminal to `session`. Only one that will be run or restored before it is played needs this.
    ///
    /// # Errors
    /// [`PlayError::Terminal`].
    pub fn configure(&self, session: &mut Session) -> Result<(), PlayError> {
        let settings = self.settings_for(&[]);
        let stage = Stage::new(tty::area()?, &settings, Illustrated::of(&settings, session));
        session.configure(stage.metrics(), Stage::support(&settings, session));
        Ok(())
    }

    /// Plays until the story ends or the player leaves.
    ///
    /// # Errors
    /// The story faults, or there is no terminal.
    pub fn play(&self, session: &mut Session, opening: Opening) -> Result<(), PlayError> {
        let console = Console::open(self.settings_for(&names_of(session.story(), &opening.path)))?;
        let (parting_words, result) = player::play(console, self.folders.as_ref(), session, opening);
        // The terminal may be gone.
        _ = io::stdout().write_all(parting_words.as_bytes());
        Ok(result?)
    }

    /// The stories under `folder`. With none, those that have been played, those in the current folder, and those under
    /// the folders that the settings name.
    pub fn library(&self, folder: Option<&Path>) -> Library {
        let shelves: Vec<_> = self.settings.library.iter().map(|shelf| DiskHost::expand_home(shelf)).collect();
        Library::new(folder, &shelves, self.folders.as_ref())
    }

    /// Lets the player choose a story.
    ///
    /// # Errors
    /// [`PlayError::Terminal`].
    pub fn choose_story(&self, mut library: Library) -> Result<Recent, PlayError> {
        if library.is_empty() {
            return Ok(Recent::Empty);
        }
        let chosen = library.choose(&mut Console::open(self.settings_for(&[]))?);
        Ok(chosen.ok().flatten().map_or(Recent::Declined, Recent::Chosen))
    }

    /// Lets the player choose in the [`library`](FullScreen::library) of no one folder, which has recent stories first.
    ///
    /// # Errors
    /// [`PlayError::Terminal`].
    pub fn choose_recent(&self) -> Result<Recent, PlayError> {
        self.choose_story(self.library(None))
    }
}
