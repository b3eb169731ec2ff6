//! Recording a test while someone plays.
//!
//! The player's screen is not the one that a test is run on. So each input is given to a second game, set up as the
//! test will be, and the file has what that game prints. It is written turn by turn, and is a test at every moment.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use throck::protocol::{Input, Keyboard};
use throck::{Observer, Options, Session};

use crate::discover::is_script;
use crate::files::{folder_of, replace_text};
use crate::game::{Game, Move, Setup, Trouble, Wish};
use crate::script::{Action, key_text};
use crate::settings::{DEFAULT_SEED, Settings};

/// Why a recording did not start, or stopped early. What was recorded until then is a whole test.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum RecordError {
    #[error("it already exists")]
    Exists,
    #[error("cannot write it: {0}")]
    Write(String),
    #[error("recording stopped at a link or a click, which only a .regtest file can hold")]
    NotTyped,
    #[error("recording stopped where a game from outside it was restored")]
    Restored,
    #[error("recording stopped where the story, played as a test, went another way")]
    Diverged,
    #[error("recording stopped where {0}")]
    Story(String),
}

impl From<io::Error> for RecordError {
    fn from(error: io::Error) -> RecordError {
        if error.kind() == io::ErrorKind::AlreadyExists { Self::Exists } else { Self::Write(error.to_string()) }
    }
}

impl From<Trouble> for RecordError {
    fn from(trouble: Trouble) -> RecordError {
        RecordError::Story(trouble.what)
    }
}

/// A recording in progress.
#[derive(Debug)]
pub struct Recording(Arc<OnceLock<RecordError>>);

impl Recording {
    /// Writes what happens in `session` to a new file: a RegTest script if its name ends in `.regtest`, and otherwise a
    /// transcript. The session must not have run. It was started with `options`, which need a seed, on the file `story`.
    ///
    /// # Errors
    /// The file exists, or cannot be made.
    pub fn start(
        session: &mut Session,
        options: &Options,
        story: &Path,
        file: &Path,
    ) -> Result<Recording, RecordError> {
        let (folder, seed) = (folder_of(file), options.seed.unwrap_or(DEFAULT_SEED));
        let setup = Setup { story: story.into(), seed, folder: folder.into(), is_plain: !is_script(file, "") };
        let settings = Settings { machine: options.clone(), ..Settings::default() };
        let game = Game::new(session.story(), &setup, &settings, None).map_err(Trouble::from)?;
        let (story, folder) = (fs::canonicalize(story)?, fs::canonicalize(Path::new(".").join(folder))?);
        let story = pathdiff::diff_paths(&story, folder).unwrap_or(story);
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        let rest = match setup.is_plain {
            true => format!("** seed: {seed}\n"),
            false => format!(
                "** interpreter: throck --remglk --seed {seed}\n** remformat: yes\n\n* {}\n",
                name.trim_start_matches(['-', '_'])
            ),
        };
        let header = format!("** game: {}\n{rest}\n", story.display());
        File::create_new(file)?;
        let stop = Arc::new(OnceLock::new());
        let mut recorder = Recorder {
            file: file.into(),
            header,
            is_plain: setup.is_plain,
            unplayed: game.fork(),
            game,
            actions: Vec::new(),
            states: Vec::new(),
            stop: Arc::clone(&stop),
        };
        recorder.rewrite()?;
        session.observe(Box::new(recorder));
        Ok(Recording(stop))
    }

    /// Call it when play is over.
    ///
    /// # Errors
    /// The recording stopped before the game did.
    pub fn finish(self) -> Result<(), RecordError> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }
}

struct Recorder {
    file: PathBuf,
    header: String,
    is_plain: bool,
    unplayed: Game,
    game: Game,
    actions: Vec<Action>,
    /// A digest of the player's game at each stop, and how many actions had led there.
    states: Vec<(u64, usize)>,
    stop: Arc<OnceLock<RecordError>>,
}

impl Recorder {
    fn rewrite(&mut self) -> Result<(), RecordError> {
        self.game = self.unplayed.fork();
        self.game.run(None)?;
        let mut text = self.header.clone() + &self.output();
        for action in std::mem::take(&mut self.actions) {
            text += &self.play(action)?;
        }
        Ok(replace_text(&self.file, &text)?)
    }

    fn output(&self) -> String {
        if self.is_plain { self.game.text.clone() } else { self.game.screen.as_checks() }
    }

    /// Gives the text to add to the file.
    fn play(&mut self, action: Action) -> Result<String, RecordError> {
        let (written, next) = match self.is_plain {
            true => self.plain_move(&action)?,
            false => (
                format!("\n>{action}\n"),
                Move::Send(self.game.screen.input_for(&action).or(Err(RecordError::Diverged))?),
            ),
        };
        self.game.play(next)?;
        self.actions.push(action);
        Ok(written + &self.output())
    }

    fn plain_move(&self, action: &Action) -> Result<(String, Move), RecordError> {
        let typed = match (action, self.game.wish()) {
            (Action::Timer, _) if self.game.is_idling() => return Ok((String::new(), Move::Send(Input::Timer))),
            (Action::Timer, _) if self.game.has_events_to_come() => return Ok(("/wait\n".into(), Move::Wait)),
            (Action::Key(key), Some(Wish::Key)) => key_text(*key).ok_or(RecordError::Diverged)?,
            (Action::FileName(name), Some(Wish::FileName)) => name.clone(),
            // In plain mode, a line goes on from any text that the story has typed for the player.
            (Action::Line(line), Some(Wish::Line)) => {
                let initial = self.game.session.requests().into_iter().find_map(|request| match request.keyboard {
                    Some(Keyboard::Line { initial, .. }) => Some(initial),
                    _ => None,
                });
                line.strip_prefix(&initial.unwrap_or_default()).ok_or(RecordError::Diverged)?.trim().to_owned()
            }
            (Action::Hyperlink(_) | Action::Mouse(..), _) => return Err(RecordError::NotTyped),
            _ => return Err(RecordError::Diverged),
        };
        Ok((format!("{typed}\n"), Move::Type(typed)))
    }

    fn attempt(&mut self, step: impl FnOnce(&mut Recorder) -> Result<(), RecordError>) {
        if self.stop.get().is_none()
            && let Err(error) = step(self)
        {
            _ = self.stop.set(error);
        }
    }
}

impl Observer for Recorder {
    fn sent(&mut self, input: &Input) {
        let Some(action) = Action::of(input) else { return };
        self.attempt(|recorder| {
            let text = recorder.play(action)?;
            Ok(File::options().append(true).open(&recorder.file)?.write_all(text.as_bytes())?)
        });
    }

    fn stopped(&mut self, session: &Session) {
        self.states.push((digest(session), self.actions.len()));
    }

    /// What the player has taken back is taken out of the test.
    fn restored(&mut self, session: &Session) {
        let now = digest(session);
        self.attempt(|recorder| {
            let known = recorder.states.iter().rposition(|&(state, _)| state == now).ok_or(RecordError::Restored)?;
            recorder.actions.truncate(recorder.states[known].1);
            recorder.states.truncate(known + 1);
            recorder.rewrite()
        });
    }
}

impl std::fmt::Debug for Recorder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Recorder").field("file", &self.file).finish_non_exhaustive()
    }
}

fn digest(session: &Session) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(session.memory());
    session.backtrace().into_iter().for_each(|address| hasher.write_u32(address));
    hasher.finish()
}
