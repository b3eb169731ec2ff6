//! Waiting for a story or a test file to change.
//!
//! Compilers replace files in many ways, on every kind of file system. Looking at the files sees them all.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::discover;

const INTERVAL: Duration = Duration::from_millis(200);

type Stamps = Vec<(PathBuf, Option<(SystemTime, u64)>)>;

/// Remembers how some files were at one moment.
#[derive(Debug)]
pub struct Watcher {
    paths: Vec<PathBuf>,
    stamps: Stamps,
}

impl Watcher {
    /// Watches these files, and the tests that are in these folders now or come later.
    pub fn new(paths: &[PathBuf]) -> Watcher {
        Watcher { paths: paths.to_vec(), stamps: stamps(paths) }
    }

    /// Watches one more file, which need not exist yet.
    pub fn add(&mut self, file: &Path) {
        self.paths.push(file.to_owned());
        self.stamps.extend(stamps(&[file.to_owned()]));
    }

    /// Returns when something has changed and then been left alone for a moment, so that a build is read whole.
    pub fn wait(self) {
        let mut last = self.stamps.clone();
        loop {
            std::thread::sleep(INTERVAL);
            let now = stamps(&self.paths);
            if now != self.stamps && now == last {
                return;
            }
            last = now;
        }
    }
}

fn stamps(paths: &[PathBuf]) -> Stamps {
    let files = paths.chunks(1).flat_map(|path| discover::find(path).unwrap_or_default());
    let stamp = |path: &Path| path.metadata().and_then(|facts| Ok((facts.modified()?, facts.len()))).ok();
    files.map(|file| (file.path.clone(), stamp(&file.path))).collect()
}
