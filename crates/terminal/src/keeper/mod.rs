//! A game's past and its autosave, in either mode.

mod ending;
mod landmarks;

use std::io;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

use throck::past::{Moment, MomentId, Past, PastError, Pause, State};
use throck::{FileName, Session, WindowId};

pub(crate) use self::ending::Ending;
use crate::naming::{place_of, place_shown, score_of};
use crate::screen::Buffer;
use crate::settings::Settings;
use crate::store::text::{Text, transcript_up_to};
use crate::store::{Folders, Game, Slot, summary};
use crate::transcript::Transcript;

/// The most memory for a past that is not autosaved.
const MEMORY_LIMIT: u64 = 64 << 20;
/// However low the past's limit is, a state of this size is kept.
const LARGE_STATE: u64 = 32 << 20;
/// How often a game is autosaved while only its timer moves it, at first.
const TIMER_SAVES: Duration = Duration::from_secs(2);
/// Later the wait is this part of the time since the player did anything, so that a night of ticks purges no turns.
const IDLE_PARTS: u32 = 16;

/// Why a game cannot be taken up. It reads well after a colon.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReturnError {
    #[error(transparent)]
    Past(#[from] PastError),
    #[error(transparent)]
    Story(#[from] throck::Error),
    #[error("another throck is playing it")]
    InUse,
}

/// Where a build's games are kept.
#[derive(Clone)]
struct Home {
    folders: Folders,
    folder: PathBuf,
    path: PathBuf,
    limit: u64,
}

pub(crate) struct Keeper {
    pub past: Past,
    pub transcript: Transcript,
    /// A game that has only been looked at is not kept.
    pub is_worth_keeping: bool,
    /// Why the last autosave failed, if it did.
    pub failure: Option<String>,
    /// What to tell the player.
    pub notices: Vec<String>,
    /// The text of each window at the present moment, as the past has it.
    shown: Vec<(WindowId, Buffer)>,
    home: Option<Home>,
    /// Whether `past` has a slot.
    is_stored: bool,
    /// The last moment of the earlier sittings.
    resumed_after: Option<MomentId>,
    last_recorded: Instant,
    last_stop: Instant,
    /// Whether this build has no game yet. Once it has, older builds are pruned.
    is_new_build: bool,
    pruner: Option<JoinHandle<()>>,
}

impl Keeper {
    /// With `folders`, the game is to be autosaved: [resume](Keeper::resume) one, or [start](Keeper::start_new_game) one.
    pub fn new(session: &Session, path: &Path, folders: Option<&Folders>, settings: &Settings) -> Keeper {
        let limit = u64::from(settings.past_limit.get()) << 20;
        let home = folders.filter(|_| !session.is_program()).map(|folders| Home {
            folders: folders.clone(),
            folder: folders.autosaves().join(session.story().id()),
            path: path.into(),
            limit,
        });
        let mut past = Past::default();
        past.set_limit(limit.min(MEMORY_LIMIT));
        Keeper {
            past,
            transcript: Transcript::default(),
            is_worth_keeping: false,
            failure: None,
            notices: Vec::new(),
            shown: Vec::new(),
            home,
            is_stored: false,
            resumed_after: None,
            last_recorded: Instant::now(),
            last_stop: Instant::now(),
            is_new_build: false,
            pruner: None,
        }
    }

    pub fn is_stored(&self) -> bool {
        self.is_stored
    }

    pub fn is_working(&self) -> bool {
        self.is_stored && self.failure.is_none()
    }

    /// The games of this build that can be resumed, newest first. Notices say why any other cannot.
    pub fn games(&mut self) -> Vec<Game> {
        let mut games = Vec::new();
        for slot in self.home.iter().flat_map(|home| Slot::used_in(&home.folder)) {
            let is_in_use = matches!(slot.claim(), Ok(None));
            match slot.game() {
                Ok((Game { summary, .. }, _)) if is_in_use => {
                    self.notices.push(format!("Another throck is playing the game at turn {}.", summary.present.turn));
                }
                Ok((game, was_damaged)) => {
                    let notice = "An autosave's last turn cannot be read: it is damaged. The one before it is used.";
                    self.notices.extend(was_damaged.then(|| notice.into()));
                    games.push(game);
                }
                Err(problem) => {
                    self.notices.push(format!("An autosave cannot be read: {problem}. It has been left alone."));
                }
            }
        }
        games.sort_by_key(|game| std::cmp::Reverse(game.summary.saved));
        games
    }

    /// Takes the session to where a game was left, and returns that moment.
    pub fn resume(&mut self, game: &Game, session: &mut Session) -> Result<(MomentId, State), ReturnError> {
        // A folder that cannot be written has no locks, and its games can still be played on from.
        let slot = game.slot.claim().unwrap_or(Some(game.slot.clone())).ok_or(ReturnError::InUse)?;
        let (past, _) = slot.read()?;
        let present = past.present().ok_or(PastError::Damaged)?;
        let state = past.state(present)?;
        session.return_to(&state.snapshot)?;
        self.transcript = Transcript::resumed(summary::transcript_file(&past));
        (self.resumed_after, self.is_worth_keeping) = (past.newest(), true);
        self.adopt(past);
        Ok((present, state))
    }

    pub fn start_new_game(&mut self, session: &Session) {
        let Some(Home { folder, .. }) = &self.home else { return };
        self.is_new_build = Slot::used_in(folder).next().is_none();
        match Slot::for_new_game(folder, |state| session.fork().return_to(&state.snapshot).is_ok()) {
            Ok(past) => self.adopt(past),
            Err(error) => self.note_outcome(Err(error)),
        }
    }

    fn adopt(&mut self, past: Past) {
        (self.past, self.is_stored) = (past, true);
        if let Some(home) = &self.home {
            self.past.set_limit(home.limit);
            summary::set_story(&mut self.past, &home.path);
        }
    }

    pub fn present(&self) -> Option<&Moment> {
        self.past.moment(self.past.present()?)
    }

    /// What the story was waiting for at the last stop.
    pub fn last_pause(&self) -> Option<Pause> {
        Some(self.past.moment(self.past.stop()?)?.pause)
    }

    /// Whether it is time to autosave a game that only its timer has moved.
    pub fn is_interlude_due(&self) -> bool {
        self.last_recorded.elapsed() > TIMER_SAVES.max(self.last_stop.elapsed() / IDLE_PARTS)
    }

    /// A purge keeps half of the limit, and to pack a state takes several times its size in memory.
    fn largest_state(&self) -> u64 {
        let limit = self.home.as_ref().filter(|_| self.is_stored).map_or(MEMORY_LIMIT, |home| home.limit);
        LARGE_STATE.max(limit / 2)
    }

    /// Adds a moment to the past, and autosaves it, unless its state is too large.
    pub fn record(&mut self, session: &Session, mut moment: Moment, state: &State, shown: Vec<(WindowId, Buffer)>) {
        self.last_recorded = Instant::now();
        if moment.pause != Pause::Interlude {
            self.last_stop = self.last_recorded;
        }
        if state.snapshot.len() as u64 > self.largest_state() {
            if self.is_stored {
                self.note_outcome(Err(io::Error::other("this turn would take more than half of past-limit")));
            }
            return;
        }
        // The first question about the world takes a while, which neither a launch nor a script should pay.
        (moment.place, moment.score) = match self.present().filter(|_| self.is_stored && self.is_worth_keeping) {
            Some(last) if moment.pause != Pause::Line && !last.place.is_empty() => (last.place.clone(), last.score),
            Some(last) => (place_of(session, &last.place), score_of(session)),
            None => (place_shown(session), None),
        };
        moment.time = summary::milliseconds(SystemTime::now());
        let said = if self.is_stored { self.transcript.take_new() } else { String::new() };
        self.past.record(moment, state, &Text::new(said, &shown, &self.shown).to_bytes());
        self.shown = shown;
        self.set_ended(false);
    }

    /// Notes the text that the windows have been given on coming to a moment.
    pub fn set_shown(&mut self, shown: Vec<(WindowId, Buffer)>) {
        self.shown = shown;
    }

    /// Whether quitting now would lose turns.
    pub fn would_lose_game(&self) -> bool {
        self.is_worth_keeping && !self.is_working()
    }

    /// Takes the session to a moment. If it cannot, nothing changes.
    pub fn go_to(&mut self, id: MomentId, session: &mut Session) -> Result<State, ReturnError> {
        let state = self.past.state(id)?;
        session.return_to(&state.snapshot)?;
        self.past.go_to(id);
        self.shown.clear();
        (self.last_recorded, self.last_stop) = (Instant::now(), Instant::now());
        self.set_ended(false);
        Ok(state)
    }

    fn set_ended(&mut self, has_ended: bool) {
        summary::set_ended(&mut self.past, has_ended);
        self.save();
    }

    fn save(&mut self) {
        if self.is_stored && self.is_worth_keeping && self.past.present().is_some() {
            summary::set_transcript_file(&mut self.past, self.transcript.file());
            let outcome = self.past.save();
            if outcome.is_ok()
                && std::mem::take(&mut self.is_new_build)
                && let Some(Home { folders, folder, path, .. }) = self.home.clone()
            {
                self.pruner = thread::Builder::new().spawn(move || folders.prune_builds(&path, &folder)).ok();
            }
            self.note_outcome(outcome);
        }
    }

    fn note_outcome(&mut self, outcome: io::Result<()>) {
        let failure = outcome.err().map(|error| format!("The game cannot be autosaved: {error}"));
        if failure != self.failure {
            self.notices.push(failure.clone().unwrap_or_else(|| "The game is being autosaved again.".into()));
            self.failure = failure;
        }
    }

    /// All that has been shown since the first turn of the first sitting.
    pub fn whole_transcript(&self) -> String {
        self.resumed_after.map(|last| transcript_up_to(&self.past, last)).unwrap_or_default() + &self.transcript.text()
    }

    /// Returns what to tell the player.
    pub fn follow_transcript(&mut self, file: FileName) -> String {
        let reply = self.transcript.follow(file, &self.whole_transcript());
        self.save();
        reply
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        _ = self.pruner.take().map(JoinHandle::join);
    }
}
