//! What the player keeps on disk, in the platform's usual folders.

mod file;
mod slot;
pub(crate) mod summary;
pub(crate) mod text;
mod version1;

use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

pub(crate) use self::slot::{Game, Slot};
pub(crate) use self::summary::Summary;

/// The extra of a state that holds a half-typed line.
pub(crate) const TYPED: &str = "typed";
/// How many builds of one file keep their games, beside the one that is being played.
const MAX_OLD_BUILDS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Folders {
    config: PathBuf,
    data: PathBuf,
    cache: PathBuf,
}

/// The game in a build's folder that was written last, whether or not it is being played.
fn latest_in(build: &Path) -> Option<Summary> {
    let mut slots: Vec<_> = Slot::used_in(build).collect();
    slots.sort_by_cached_key(|slot| Reverse(fs::metadata(slot.file(slot::LATEST)).and_then(|it| it.modified()).ok()));
    slots.into_iter().find_map(|slot| Some(slot.game().ok()?.0.summary))
}

impl Folders {
    /// `None` if the user has no home.
    pub fn find() -> Option<Folders> {
        let base = etcetera::choose_base_strategy().ok()?;
        let [config, data, cache] = [base.config_dir(), base.data_dir(), base.cache_dir()].map(|it| it.join("throck"));
        Some(Folders { config, data, cache })
    }

    pub fn settings(&self) -> PathBuf {
        self.config.join("settings.toml")
    }

    pub fn catalog(&self) -> PathBuf {
        self.cache.join("catalog")
    }

    /// Each build of a story has a folder in here, named by its id.
    pub fn autosaves(&self) -> PathBuf {
        self.data.join("autosaves")
    }

    /// Each story has a folder in here, named as its file is.
    pub fn saves(&self) -> PathBuf {
        self.data.join("saves")
    }

    /// The folder of each build and its latest game, newest first.
    pub fn builds(&self) -> Vec<(PathBuf, Summary)> {
        let folders = fs::read_dir(self.autosaves()).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut builds: Vec<_> = folders.filter_map(|build| latest_in(&build).map(|game| (build, game))).collect();
        builds.sort_by_key(|(_, game)| Reverse(game.saved));
        builds
    }

    /// Removes the games of all but the last few builds that the file at `path` has held before the one in `current`.
    pub fn prune_builds(&self, path: &Path, current: &Path) {
        let older = self.builds().into_iter().filter(|(build, game)| game.path == path && build != current);
        for (build, _) in older.skip(MAX_OLD_BUILDS) {
            for (slot, _) in Slot::used_in(&build).filter_map(|slot| slot.claim_if_spare(|_| true)) {
                [slot::LATEST, slot::PREVIOUS, "new"].iter().for_each(|suffix| _ = fs::remove_file(slot.file(suffix)));
            }
            if Slot::used_in(&build).next().is_none() {
                _ = fs::remove_dir_all(&build);
            }
        }
    }
}
