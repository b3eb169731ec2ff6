//! The files of one game: its past in `N.autosave`, and `N.lock`, which its player holds.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use throck::past::{Past, PastError, State};

use super::Summary;
use super::file::GameFile;
use super::version1::Autosave;

/// How many games of one story are kept. A new one then takes the place of the one with the fewest turns.
const MAX_GAMES: usize = 6;
/// How many games one story can have, with those that are being played or cannot be replaced.
const MAX_SLOTS: usize = 64;
/// Another player may hold a lock for about this long, only to see whether it is free.
const GLANCE: Duration = Duration::from_millis(20);

pub(super) const LATEST: &str = "autosave";
/// Version 1 kept the turn before in here.
pub(super) const PREVIOUS: &str = "previous";

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    /// The path of its files, without a suffix.
    stem: PathBuf,
    /// No other player writes to the slot while this is held, and the system frees it however the process ends.
    _lock: Option<Rc<File>>,
}

/// What a slot holds.
pub(crate) struct Game {
    pub slot: Slot,
    pub summary: Summary,
}

impl Slot {
    fn all_in(folder: &Path) -> impl Iterator<Item = Slot> {
        (1..=MAX_SLOTS).map(|number| Slot { stem: folder.join(number.to_string()), _lock: None })
    }

    /// Every slot in a story's folder that has files, whether or not it is being played.
    pub fn used_in(folder: &Path) -> impl Iterator<Item = Slot> {
        let is_there = folder.is_dir();
        Slot::all_in(folder).take_while(move |_| is_there).filter(Slot::is_used)
    }

    pub(super) fn file(&self, suffix: &str) -> PathBuf {
        self.stem.with_extension(suffix)
    }

    fn is_used(&self) -> bool {
        [LATEST, PREVIOUS].iter().any(|suffix| self.file(suffix).exists())
    }

    fn try_claim(&self) -> io::Result<Option<Slot>> {
        let lock = File::options().create(true).append(true).open(self.file("lock"))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => Ok(None),
            // On a file system without locks, autosaving without one is the lesser risk.
            Ok(()) | Err(TryLockError::Error(_)) => {
                Ok(Some(Slot { stem: self.stem.clone(), _lock: Some(lock.into()) }))
            }
        }
    }

    /// The same slot, for this player alone. `None` if another has it.
    pub fn claim(&self) -> io::Result<Option<Slot>> {
        match self.try_claim()? {
            None => std::thread::sleep(GLANCE),
            claimed => return Ok(claimed),
        }
        self.try_claim()
    }

    /// An empty past in a slot of its own. Whatever is in that stays until the past is first saved.
    ///
    /// A game that must stay, or that this release cannot resume, is not counted among those that are kept.
    pub fn for_new_game(folder: &Path, can_resume: impl Fn(&State) -> bool) -> io::Result<Past> {
        fs::create_dir_all(folder)?;
        let used: Vec<_> = Slot::used_in(folder).collect();
        let rivals = if used.len() >= MAX_GAMES { &used[..] } else { &[] };
        let in_play = rivals.iter().filter(|slot| matches!(slot.try_claim(), Ok(None))).count();
        let spare: Vec<_> = rivals.iter().filter_map(|slot| slot.claim_if_spare(&can_resume)).collect();
        let is_full = in_play + spare.len() >= MAX_GAMES;
        let shortest = spare.into_iter().min_by_key(|&(_, turns)| turns).filter(|_| is_full).map(|(slot, _)| Ok(slot));
        let mut unused = Slot::all_in(folder).filter(|slot| !slot.is_used());
        let vacant =
            || unused.find_map(|slot| slot.try_claim().map(|own| own.filter(|own| !own.is_used())).transpose());
        let slot = shortest.or_else(vacant).unwrap_or(Err(ErrorKind::ResourceBusy.into()))?;
        Ok(Past::new(GameFile::of(&slot)))
    }

    /// Claims a game that may be removed, and gives its turns. One that has marks, is being played or cannot be read
    /// may not.
    pub(super) fn claim_if_spare(&self, can_resume: impl Fn(&State) -> bool) -> Option<(Slot, u32)> {
        let slot = self.try_claim().ok()??;
        let (past, _) = slot.read().ok()?;
        let game = Summary::of(&past).filter(|game| !game.has_marks)?;
        can_resume(&past.state(past.present()?).ok()?).then_some((slot, game.longest))
    }

    /// Its past, and whether damage has cost that its latest turns. Only that of a claimed slot may be saved.
    pub fn read(&self) -> Result<(Past, bool), PastError> {
        match Past::open(GameFile::of(self)) {
            Ok(past) => {
                let was_damaged = past.was_damaged();
                return Ok((past, was_damaged));
            }
            Err(PastError::Version(1) | PastError::Damaged) => {}
            Err(PastError::Io(error)) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        let read = |suffix| Autosave::from_bytes(&fs::read(self.file(suffix)).unwrap_or_default());
        let (autosave, was_damaged) = match read(LATEST) {
            Ok(latest) => (latest, false),
            Err(_) => (read(PREVIOUS)?, self.file(LATEST).exists()),
        };
        let mut past = Past::new(GameFile::of(self));
        autosave.add_to(&mut past);
        Ok((past, was_damaged))
    }

    /// Its game, and whether that was damaged.
    pub fn game(self) -> Result<(Game, bool), PastError> {
        let (past, was_damaged) = self.read()?;
        Ok((Game { summary: Summary::of(&past).ok_or(PastError::Damaged)?, slot: self }, was_damaged))
    }
}

#[cfg(test)]
mod tests {
    use throck::past::{Moment, Pause};

    use super::super::text::{buffers_at, transcript_up_to};
    use super::*;

    fn slot_with(folder: &Path, contents: &[u8]) -> Slot {
        fs::write(folder.join("1.autosave"), contents).unwrap();
        Slot::used_in(folder).next().unwrap()
    }

    #[test]
    fn one_game_too_many_replaces_the_shortest_that_is_neither_played_nor_marked_nor_from_a_later_throck() {
        let folder = tempfile::tempdir().unwrap();
        let later = slot_with(folder.path(), b"throck autosave\n\0\0\0\x09");
        let play = |turn| {
            let mut past = Slot::for_new_game(folder.path(), |_| true).unwrap();
            past.record(Moment::new(turn, "", Pause::Line), &State::default(), b"");
            if turn == 2 {
                past.mark("here");
            }
            past.save().unwrap();
            past
        };
        let _still_playing = play(1);
        [900, 3, 2, 40, 50, 60, 7].into_iter().for_each(|turn| drop(play(turn)));
        let turns = Slot::used_in(folder.path()).filter_map(|slot| Some(slot.game().ok()?.0.summary.longest));
        assert_eq!(turns.collect::<Vec<_>>(), [1, 900, 7, 2, 40, 50, 60]);
        assert!(matches!(later.read(), Err(PastError::Version(9))));
    }

    #[test]
    fn a_file_of_version_1_still_opens() {
        let folder = tempfile::tempdir().unwrap();
        let slot = slot_with(folder.path(), include_bytes!("../../tests/samples/version-1.autosave"));
        slot.read().unwrap().0.save().unwrap();
        let past = Past::open(GameFile::of(&slot)).unwrap();
        let (id, Summary { path, present, .. }) = (past.present().unwrap(), Summary::of(&past).unwrap());
        assert_eq!((path.ends_with("lamp.z5"), &*present.place, present.turn), (true, "Jetty", 2));
        assert_eq!(past.commands().collect::<Vec<_>>(), ["take rod", "south"]);
        assert_eq!(past.state(id).unwrap().extras[super::super::TYPED], b"fi");
        assert_eq!(buffers_at(&past, id, usize::MAX)[0].1.find("Taken.").len(), 1);
        assert!(transcript_up_to(&past, id).contains(">take rod\nTaken.\n"));
    }
}
