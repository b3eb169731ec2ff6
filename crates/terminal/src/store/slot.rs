//! The files of one game: `N.autosave`, the one before it in `N.previous`, and `N.lock`, which its player holds.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::autosave::AutosaveError;
use super::{Autosave, Summary};

/// How many games of one story are kept. A new one then takes the place of the one with the fewest turns.
const MAX_GAMES: usize = 6;
/// How many players can have one story autosaved at once.
const MAX_SLOTS: u32 = 64;

const LATEST: &str = "autosave";
const PREVIOUS: &str = "previous";

/// No other player touches a slot while this exists, and the system frees it however the process ends.
#[derive(Debug)]
pub(crate) struct Slot {
    /// The path of its files, without a suffix.
    stem: PathBuf,
    _lock: File,
}

/// The newest autosave in a slot that can be read, and what is wrong with the latest if it is not that one.
type Contents = (Option<Autosave>, Option<String>);

fn read(stem: &Path) -> Contents {
    let read = |suffix| match fs::read(stem.with_extension(suffix)) {
        Ok(bytes) => Autosave::from_bytes(&bytes).map(Some),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(AutosaveError::Unreadable(error.to_string())),
    };
    let damage = match read(LATEST) {
        Ok(Some(autosave)) => return (Some(autosave), None),
        Ok(None) => None,
        Err(error @ AutosaveError::Damaged) => Some(error.to_string()),
        // It may be sound, and to go on from the one before would overwrite it.
        Err(error) => return (None, Some(error.to_string())),
    };
    read(PREVIOUS).map_or_else(|error| (None, Some(error.to_string())), |autosave| (autosave, damage))
}

fn is_used(stem: &Path) -> bool {
    [LATEST, PREVIOUS].iter().any(|suffix| stem.with_extension(suffix).exists())
}

fn stems(folder: &Path) -> impl Iterator<Item = PathBuf> {
    (1..=MAX_SLOTS).map(|number| folder.join(number.to_string()))
}

/// The latest game in a story's folder, whether or not it is being played.
pub(super) fn latest_in(folder: &Path) -> Option<Summary> {
    stems(folder).filter_map(|stem| Some(read(&stem).0?.summary)).max_by_key(|summary| summary.saved)
}

impl Slot {
    /// `None` if another player has it.
    fn claim(stem: PathBuf) -> io::Result<Option<Slot>> {
        let lock = File::options().create(true).append(true).open(stem.with_extension("lock"))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => Ok(None),
            // On a file system without locks, autosaving without one is the lesser risk.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Some(Slot { stem, _lock: lock })),
        }
    }

    /// Every game in a story's folder that nobody is playing.
    pub fn idle_games(folder: &Path) -> Vec<Slot> {
        stems(folder).filter(|stem| is_used(stem)).filter_map(|stem| Slot::claim(stem).ok()?).collect()
    }

    /// A slot for a new game. Whatever is in it stays until that game is first saved.
    ///
    /// A game that this release cannot read or resume is never replaced, nor counted: another release may know it.
    pub fn for_new_game(folder: &Path, can_resume: impl Fn(&Autosave) -> bool) -> io::Result<Slot> {
        fs::create_dir_all(folder)?;
        let used = stems(folder).filter(|stem| is_used(stem)).count();
        let idle = if used >= MAX_GAMES { Slot::idle_games(folder) } else { Vec::new() };
        let in_play = used.saturating_sub(idle.len());
        let with_turns = |slot: Slot| Some((slot.read().0.filter(&can_resume)?.summary.turn, slot));
        let ours: Vec<_> = idle.into_iter().filter_map(with_turns).collect();
        let is_full = in_play + ours.len() >= MAX_GAMES;
        let shortest = ours.into_iter().min_by_key(|(turns, _)| *turns).filter(|_| is_full).map(|(_, slot)| Ok(slot));
        let vacant = || stems(folder).filter(|stem| !is_used(stem)).find_map(|stem| Slot::claim(stem).transpose());
        shortest.or_else(vacant).unwrap_or(Err(ErrorKind::ResourceBusy.into()))
    }

    pub fn read(&self) -> Contents {
        read(&self.stem)
    }

    /// At every moment, this autosave or the last is whole on disk. Returns the file, which is not yet synced.
    pub(super) fn write(&self, autosave: &Autosave) -> io::Result<File> {
        let (new, latest) = (self.stem.with_extension("new"), self.stem.with_extension(LATEST));
        let bytes = autosave.to_bytes().map_err(io::Error::other)?;
        let mut file = File::create(&new)?;
        io::Write::write_all(&mut file, &bytes).inspect_err(|_| _ = fs::remove_file(&new))?;
        unless_missing(fs::rename(&latest, self.stem.with_extension(PREVIOUS)))?;
        fs::rename(new, latest).map(|()| file)
    }

    pub(super) fn clear(&self) -> io::Result<()> {
        [PREVIOUS, LATEST]
            .iter()
            .try_for_each(|suffix| unless_missing(fs::remove_file(self.stem.with_extension(suffix))))
    }
}

fn unless_missing(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_game_too_many_replaces_the_shortest_that_nobody_is_playing() {
        let folder = tempfile::tempdir().unwrap();
        let mut autosave = Autosave::from_bytes(include_bytes!("../../tests/samples/version-1.autosave")).unwrap();
        let mut play = |turn| {
            let slot = Slot::for_new_game(folder.path(), |_| true).unwrap();
            autosave.summary.turn = turn;
            slot.write(&autosave).unwrap();
            slot
        };
        let _still_playing = play(1);
        [900, 3, 40, 50, 60, 7].into_iter().for_each(|turn| drop(play(turn)));
        let turns = Slot::idle_games(folder.path()).into_iter().map(|slot| slot.read().0.unwrap().summary.turn);
        assert_eq!(turns.collect::<Vec<_>>(), [900, 7, 40, 50, 60]);
    }
}
