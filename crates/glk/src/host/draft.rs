//! The hidden file that is written, and then renamed over the real one; and clearing away those that were never renamed.
//!
//! A draft is locked while it is written. The system frees the lock however its writer ends, so one that is not locked
//! is a leftover.

use std::fs::{self, DirEntry, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use tempfile::NamedTempFile;

const PREFIX: &str = ".throck";
const SUFFIX: &str = ".tmp";
/// The letters and digits between those two.
const RANDOM_CHARS: usize = 6;
/// The first release's drafts have no suffix and no lock. One of this age is no longer being written.
const UNLOCKED_AGE: Duration = Duration::from_secs(60);

pub(super) fn create_in(folder: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| {
        let file = OpenOptions::new().write(true).create_new(true).open(path)?;
        // On a file system without locks, nobody else can take it for a leftover either.
        _ = file.lock();
        // Until it was locked, it could be. This error has the builder try another name.
        if path.exists() { Ok(file) } else { Err(ErrorKind::AlreadyExists.into()) }
    };
    tempfile::Builder::new().prefix(PREFIX).rand_bytes(RANDOM_CHARS).suffix(SUFFIX).make_in(folder, create)
}

pub(super) fn remove_leftovers(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_draft) {
        if let Ok(file) = File::open(entry.path())
            && file.try_lock().is_ok()
        {
            _ = fs::remove_file(entry.path());
        }
    }
}

fn is_draft(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let Some(rest) = name.to_str().and_then(|name| name.strip_prefix(PREFIX)) else { return false };
    let is_random = |text: &str| text.len() == RANDOM_CHARS && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let is_old = || {
        entry.metadata().and_then(|it| it.modified()).is_ok_and(|at| at.elapsed().is_ok_and(|age| age > UNLOCKED_AGE))
    };
    // A plain word, as in `.throckconfig`, is likelier to be the user's.
    let is_word = rest.bytes().all(|byte| byte.is_ascii_lowercase());
    let is_named_so = rest.strip_suffix(SUFFIX).map_or_else(|| is_random(rest) && !is_word && is_old(), is_random);
    is_named_so && entry.file_type().is_ok_and(|kind| kind.is_file())
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn only_drafts_that_nobody_is_writing_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let live = create_in(folder.path()).unwrap();
        let (file, abandoned) = create_in(folder.path()).unwrap().keep().unwrap();
        drop(file);
        let [fresh, old, users] = [".throckAb12Cd", ".throckEf34Gh", ".throckconfig"].map(|it| folder.path().join(it));
        File::create(&fresh).unwrap();
        for path in [&old, &users] {
            File::create(path).unwrap().set_modified(SystemTime::now() - 2 * UNLOCKED_AGE).unwrap();
        }
        remove_leftovers(folder.path());
        assert!(live.path().exists() && fresh.exists() && users.exists());
        assert!(!abandoned.exists() && !old.exists());
    }
}
