//! What the player keeps on disk, in the platform's usual folders.

mod autosave;
mod slot;
mod writer;

use std::fs;
use std::path::PathBuf;

use etcetera::BaseStrategy;

pub(crate) use self::autosave::{Autosave, Summary};
pub(crate) use self::slot::Slot;
pub(crate) use self::writer::Writer;

/// How many stories the list of recent ones has.
const MAX_RECENT: usize = 9;

#[derive(Clone, Debug)]
pub(crate) struct Folders {
    config: PathBuf,
    data: PathBuf,
}

impl Folders {
    /// `None` if the user has no home.
    pub fn find() -> Option<Folders> {
        let base = etcetera::choose_base_strategy().ok()?;
        Some(Folders { config: base.config_dir().join("throck"), data: base.data_dir().join("throck") })
    }

    pub fn settings(&self) -> PathBuf {
        self.config.join("settings.toml")
    }

    /// Each build of a story has a folder in here, named by its id.
    pub fn autosaves(&self) -> PathBuf {
        self.data.join("autosaves")
    }

    /// Each story has a folder in here, named as its file is.
    pub fn saves(&self) -> PathBuf {
        self.data.join("saves")
    }

    /// The latest game of each story whose file is still there, newest first.
    pub fn recent(&self) -> Vec<Summary> {
        let builds = fs::read_dir(self.autosaves()).into_iter().flatten().flatten();
        let mut builds: Vec<_> =
            builds.filter_map(|build| Some((build.metadata().ok()?.modified().ok()?, build.path()))).collect();
        builds.sort();
        let mut recent: Vec<Summary> = Vec::new();
        for (_, build) in builds.iter().rev() {
            let Some(latest) = slot::latest_in(build).filter(|latest| latest.path.is_file()) else { continue };
            if recent.iter().all(|newer| newer.path != latest.path) {
                recent.push(latest);
            }
            if recent.len() == MAX_RECENT {
                break;
            }
        }
        recent.sort_by_key(|summary| std::cmp::Reverse(summary.saved));
        recent
    }
}
