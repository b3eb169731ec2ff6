//! A test's files: it may read those beside its script, and what it writes stays in memory.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use throck::{DiskHost, FileName, Host};

/// The most bytes that one test's files may hold together. Past it, the disk is full.
const MAX_WRITTEN_BYTES: usize = 512 << 20;
/// The most files that one test may write.
const MAX_WRITTEN_FILES: usize = 4096;

/// The folder that holds `file`. It is empty for a bare name.
pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// Finds what a test file names: beside it, or else from the current folder, which is where RegTest looks.
pub(crate) fn beside(file: &Path, name: &str) -> PathBuf {
    let near = folder_of(file).join(name);
    if !near.exists() && Path::new(name).exists() { name.into() } else { near }
}

/// Writes a test file in one step, as UTF-8 with the line endings that it had.
pub(crate) fn replace_text(file: &Path, text: &str) -> io::Result<()> {
    let (mut disk, name) = (DiskHost::new(".").unsynced(), file.to_str().ok_or(io::ErrorKind::InvalidFilename)?);
    let name = FileName::Chosen(name.into());
    let has_returns = disk.read(&name).is_ok_and(|old| old.windows(2).any(|pair| pair == b"\r\n"));
    disk.write(&name, text.replace('\n', if has_returns { "\r\n" } else { "\n" }).as_bytes())
}

#[derive(Clone, Debug)]
pub(crate) struct TestFiles {
    /// Only ever read.
    disk: DiskHost,
    /// Whether the files that the story names for itself are read from it too.
    sees_own: bool,
    /// The files that the test has written, and `None` for those that it has deleted.
    changes: BTreeMap<String, Option<Arc<Vec<u8>>>>,
}

impl TestFiles {
    pub(crate) fn over(folder: &Path, sees_own: bool) -> TestFiles {
        TestFiles { disk: DiskHost::new(Path::new(".").join(folder)), sees_own, changes: BTreeMap::new() }
    }

    fn sees_on_disk(&self, name: &FileName) -> bool {
        self.sees_own || matches!(name, FileName::Chosen(_))
    }

    fn check_room(&self, more: usize) -> io::Result<()> {
        let written: usize = self.changes.values().flatten().map(|contents| contents.len()).sum();
        let has_room = written + more <= MAX_WRITTEN_BYTES && self.changes.len() < MAX_WRITTEN_FILES;
        if has_room { Ok(()) } else { Err(io::ErrorKind::StorageFull.into()) }
    }
}

fn key(name: &FileName) -> &str {
    name.as_str().trim_start_matches("./")
}

impl Host for TestFiles {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(self.clone())
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        match self.changes.get(key(name)) {
            Some(Some(contents)) => Ok(contents.to_vec()),
            None if self.sees_on_disk(name) => self.disk.read(name),
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        self.check_room(contents.len())?;
        self.changes.insert(key(name).into(), Some(Arc::new(contents.into())));
        Ok(())
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        if !self.exists(name) {
            return Err(io::ErrorKind::NotFound.into());
        }
        self.changes.insert(key(name).into(), None);
        Ok(())
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        self.check_room(more.len())?;
        match self.changes.get_mut(key(name)) {
            Some(Some(contents)) => Arc::make_mut(contents).extend_from_slice(more),
            _ => self.write(name, &[&self.read(name)?, more].concat())?,
        }
        Ok(())
    }

    fn exists(&self, name: &FileName) -> bool {
        self.changes.get(key(name)).map_or_else(|| self.sees_on_disk(name) && self.disk.exists(name), Option::is_some)
    }

    fn utc_offset(&self, seconds: i64) -> i32 {
        self.disk.utc_offset(seconds)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn changes_hide_the_disk_and_never_reach_it_or_a_fork() {
        let folder = tempfile::tempdir().unwrap();
        let (path, name) = (folder.path().join("a.glkdata"), FileName::Own("a.glkdata".into()));
        fs::write(&path, "disk").unwrap();
        let mut files = TestFiles::over(folder.path(), true);
        files.append(&name, b"+1").unwrap();
        let mut fork = files.fork();
        fork.append(&name, b"+2").unwrap();
        assert_eq!(files.read(&FileName::Chosen("./a.glkdata".into())).unwrap(), b"disk+1");
        files.delete(&name).unwrap();
        assert!(!files.exists(&name) && files.read(&name).is_err() && files.delete(&name).is_err());
        assert_eq!(fork.read(&name).unwrap(), b"disk+1+2");
        assert_eq!(fs::read(path).unwrap(), b"disk");
    }

    #[test]
    fn the_disk_is_full_past_either_limit() {
        let name = |number: usize| FileName::Own(format!("{number}.glkdata"));
        let is_full = |outcome: io::Result<()>| outcome.is_err_and(|error| error.kind() == io::ErrorKind::StorageFull);
        let mut many = TestFiles::over(Path::new("absent"), false);
        (0..4096).for_each(|number| many.write(&name(number), b"x").unwrap());
        assert!(is_full(many.write(&name(4096), b"x")));

        let mut large = TestFiles::over(Path::new("absent"), false);
        let mebibyte = Arc::new(vec![0; 1 << 20]);
        large.changes.extend((0..511).map(|number| (key(&name(number)).into(), Some(Arc::clone(&mebibyte)))));
        large.write(&name(511), &mebibyte).unwrap();
        assert!(is_full(large.append(&name(0), b"x")));
    }
}
