//! A host whose files are on disk.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};

use chrono::{DateTime, Local, TimeZone};

use super::ownership::{self, Contested};
use super::{FileName, Host, draft};
use crate::limits::MAX_FILE_BYTES;

/// Uses the real file system, the system's clock and its time zone.
#[derive(Clone, Debug)]
pub struct DiskHost {
    folder: PathBuf,
    confined: bool,
    guarded: bool,
    syncs: bool,
    /// The folder that was last cleared of leftovers.
    tidied: Option<PathBuf>,
}

impl DiskHost {
    /// A host that keeps the story's own files in `folder`, and counts the player's relative paths from there.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: Self::expand_home(&folder.into()), confined: false, guarded: false, syncs: true, tidied: None }
    }

    /// Refuses any name but that of a file directly in the folder, even from the player. It suits a server, whose
    /// players do not own its disk.
    #[must_use]
    pub fn confined(self) -> Self {
        Self { confined: true, ..self }
    }

    /// Suits a folder that holds the player's files too. A `.txt` or `.glksave` file that a story names is left as it
    /// is unless a story made it, and the changes go to `NAME.story-copy.txt` or `NAME.story-copy.glksave`.
    #[must_use]
    pub fn guarded(self) -> Self {
        Self { guarded: true, ..self }
    }

    /// Never waits for the disk, as it otherwise does for a save and for any file that the player chose. It suits a
    /// file that is written each turn.
    #[must_use]
    pub fn unsynced(self) -> Self {
        Self { syncs: false, ..self }
    }

    /// `path`, with the home folder in place of a leading `~`. A host does this to its folder, and to the paths that a
    /// player chooses unless it is confined.
    pub fn expand_home(path: &Path) -> PathBuf {
        let from_home = path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        from_home.unwrap_or_else(|| path.into())
    }

    /// Removes from the folder the hidden files that a process left when it was killed in the middle of a write. A host
    /// also does this in each folder that it writes to.
    pub fn remove_leftovers(&self) {
        draft::remove_leftovers(&Path::new(".").join(&self.folder));
    }

    fn path(&self, name: &FileName) -> io::Result<PathBuf> {
        let mut components = Path::new(name.as_str()).components();
        let is_plain = matches!((components.next(), components.next()), (Some(Component::Normal(_)), None));
        if is_plain {
            Ok(self.folder.join(name.as_str()))
        } else if matches!(name, FileName::Chosen(_)) && !self.confined {
            Ok(self.folder.join(Self::expand_home(name.as_str().as_ref())))
        } else {
            Err(io::Error::new(ErrorKind::PermissionDenied, "the name leads outside the game's folder"))
        }
    }

    fn contested(&self, name: &FileName) -> Option<Contested> {
        Contested::at(&self.path(name).ok().filter(|_| self.guarded && matches!(name, FileName::Own(_)))?)
    }

    fn path_to_read(&self, name: &FileName) -> io::Result<PathBuf> {
        self.contested(name).map_or_else(|| self.path(name), |file| Ok(file.seen().into()))
    }

    fn path_to_change(&self, name: &FileName) -> io::Result<PathBuf> {
        self.contested(name).map_or_else(|| self.path(name), |file| Ok(file.changeable().into()))
    }

    fn mark(&self, name: &FileName, file: &File) {
        if self.contested(name).is_some() {
            ownership::mark(file);
        }
    }
}

/// Waits until the disk has the file, on a file system that can tell.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        result => result,
    }
}

fn too_large() -> io::Error {
    io::Error::new(ErrorKind::FileTooLarge, format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Host for DiskHost {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(self.clone())
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        let (file, mut contents) = (File::open(self.path_to_read(name)?)?, Vec::new());
        let len = usize::try_from(file.metadata()?.len()).ok().filter(|&len| len <= MAX_FILE_BYTES);
        contents.try_reserve_exact(len.ok_or_else(too_large)?)?;
        file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut contents)?;
        if contents.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(contents) }
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        self.check_writable(name)?;
        let path = self.path_to_change(name)?;
        let old = fs::metadata(&path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe cannot be replaced, only written to.
            return fs::write(path, contents);
        }
        // Replace what a symbolic link leads to, and keep the link.
        let path = fs::canonicalize(&path).unwrap_or(path);
        if self.tidied.as_deref() != Some(folder_of(&path)) {
            draft::remove_leftovers(self.tidied.insert(folder_of(&path).into()));
        }
        let mut new = draft::create_in(folder_of(&path))?;
        new.as_file_mut().write_all(contents)?;
        if let Some(old) = old {
            new.as_file().set_permissions(old.permissions())?;
        }
        self.mark(name, new.as_file());
        let is_precious = self.syncs && (matches!(name, FileName::Chosen(_)) || name.as_str().ends_with(".glksave"));
        if is_precious {
            sync(new.as_file())?;
        }
        new.persist(&path).map_err(|failure| failure.error)?;
        if is_precious {
            // Not every system can sync a folder. Without that, a loss of power leaves the old file or the new one.
            _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        self.contested(name).map_or_else(|| fs::remove_file(self.path(name)?), |file| file.delete())
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        let path = self.path_to_change(name)?;
        if path != self.path_to_read(name)? {
            return self.write(name, &[&self.read(name)?, more].concat());
        }
        let mut file = OpenOptions::new().append(true).open(path)?;
        let old_len = file.metadata()?.len();
        // If the truncation fails too, the first error is the one to report.
        let result = file.write_all(more).inspect_err(|_| drop(file.set_len(old_len)));
        self.mark(name, &file);
        result
    }

    fn exists(&self, name: &FileName) -> bool {
        self.path_to_read(name).and_then(fs::metadata).is_ok_and(|found| !found.is_dir())
    }

    fn check_writable(&self, name: &FileName) -> io::Result<()> {
        let path = self.path_to_change(name)?;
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
