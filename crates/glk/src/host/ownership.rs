//! Keeps the player's texts and saves from a story that names them.
//!
//! A story's name can end in `.txt` or `.glksave`, as the player's own files do. It changes such a file only if a story
//! made it and nobody has changed it since. Otherwise its changes go to a copy beside it, which it sees from then on.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The mark of a story's file: this fraction of a second in its time of change. Any other writer takes it off.
const MARK: Duration = Duration::from_nanos(731_300);

/// A file with a name that the story gave and that the player might give too.
pub(super) struct Contested {
    named: PathBuf,
    /// A story's names have one dot, so it cannot give this one or the next.
    copy: PathBuf,
    /// Exists if the story has deleted a file that was not its own.
    tombstone: PathBuf,
}

impl Contested {
    /// `None` for a data file, since Glk means stories to share those.
    pub fn at(path: &Path) -> Option<Contested> {
        let suffix = path.extension()?.to_str().filter(|suffix| ["txt", "glksave"].contains(suffix))?;
        let beside = |part| path.with_extension(format!("{part}.{suffix}"));
        Some(Contested { named: path.into(), copy: beside("story-copy"), tombstone: beside("story-deleted") })
    }

    /// The file that the story sees, which may not exist.
    pub fn seen(&self) -> &Path {
        if self.copy.exists() || self.tombstone.exists() { &self.copy } else { &self.named }
    }

    /// The file that the story may change.
    pub fn changeable(&self) -> &Path {
        let is_foreign = fs::metadata(&self.named).is_ok_and(|file| !file.modified().is_ok_and(is_marked));
        if is_foreign { &self.copy } else { self.seen() }
    }

    /// Deletes the file as far as the story can tell.
    pub fn delete(&self) -> io::Result<()> {
        let (seen, changeable) = (self.seen(), self.changeable());
        fs::metadata(seen)?;
        if changeable == self.copy && self.named.exists() {
            File::create(&self.tombstone)?;
        }
        if seen == changeable { fs::remove_file(seen) } else { Ok(()) }
    }
}

fn is_marked(time: SystemTime) -> bool {
    time.duration_since(UNIX_EPOCH).is_ok_and(|age| age.subsec_nanos() == MARK.subsec_nanos())
}

/// Marks a file that has just been written. On a file system that cannot, the story's next change goes to the copy.
pub(super) fn mark(file: &File) {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    _ = file.set_modified(UNIX_EPOCH + Duration::from_secs(seconds) + MARK);
}
