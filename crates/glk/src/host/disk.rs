//! A host whose files are on disk.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};

use chrono::{DateTime, Local, TimeZone};

use super::{FileName, Host};
use crate::limits::MAX_FILE_BYTES;

/// Uses the real file system, the system's clock and its time zone.
#[derive(Clone, Debug)]
pub struct DiskHost {
    folder: PathBuf,
    confined: bool,
}

impl DiskHost {
    /// A host that keeps the story's own files in `folder`, and counts the player's relative paths from there.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), confined: false }
    }

    /// Refuses any name but that of a file directly in the folder, even from the player. It suits a server, whose
    /// players do not own its disk.
    #[must_use]
    pub fn confined(self) -> Self {
        Self { confined: true, ..self }
    }

    fn path(&self, name: &FileName) -> io::Result<PathBuf> {
        let mut components = Path::new(name.as_str()).components();
        let is_plain = matches!((components.next(), components.next()), (Some(Component::Normal(_)), None));
        if is_plain || (matches!(name, FileName::Chosen(_)) && !self.confined) {
            Ok(self.folder.join(name.as_str()))
        } else {
            Err(io::Error::new(ErrorKind::PermissionDenied, "the name leads outside the game's folder"))
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Host for DiskHost {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(self.clone())
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        let mut contents = Vec::new();
        File::open(self.path(name)?)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut contents)?;
        if contents.len() > MAX_FILE_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(contents) }
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        self.check_writable(name)?;
        let path = self.path(name)?;
        let old = fs::metadata(&path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe cannot be replaced, only written to.
            return fs::write(path, contents);
        }
        // Replace what a symbolic link leads to, and keep the link.
        let path = fs::canonicalize(&path).unwrap_or(path);
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let mut new = tempfile::Builder::new().prefix(".throck").make_in(folder_of(&path), create)?;
        new.write_all(contents)?;
        if let Some(old) = old {
            new.as_file().set_permissions(old.permissions())?;
        }
        new.persist(path).map(drop).map_err(|failure| failure.error)
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        fs::remove_file(self.path(name)?)
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        let mut file = OpenOptions::new().append(true).open(self.path(name)?)?;
        let old_len = file.metadata()?.len();
        // If the truncation fails too, the first error is the one to report.
        file.write_all(more).inspect_err(|_| drop(file.set_len(old_len)))
    }

    fn exists(&self, name: &FileName) -> bool {
        self.path(name).and_then(fs::metadata).is_ok_and(|found| !found.is_dir())
    }

    fn check_writable(&self, name: &FileName) -> io::Result<()> {
        let path = self.path(name)?;
        match fs::metadata(&path) {
            Ok(old) if old.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(old) if old.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
            Ok(_) => Ok(()),
            Err(error) if error.kind() == ErrorKind::NotFound => fs::metadata(folder_of(&path)).map(drop),
            Err(error) => Err(error),
        }
    }

    fn utc_offset(&self, seconds: i64) -> i32 {
        DateTime::from_timestamp(seconds, 0)
            .map_or(0, |moment| Local.offset_from_utc_datetime(&moment.naive_utc()).local_minus_utc())
    }
}
