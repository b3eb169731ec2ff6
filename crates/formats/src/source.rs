//! Where a file's bytes are: in memory, or still on disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bytes::Bytes;
use throck_memory::Image;

/// A Blorb is mostly pictures and sounds that a run may never ask for, so a file is read on demand.
/// It is not mapped: an author who rebuilds a story while playing it would crash the process.
#[derive(Debug)]
pub(crate) enum Source {
    Memory(Bytes),
    File { file: Mutex<File>, len: usize, path: PathBuf },
}

impl Source {
    pub(crate) fn of_file(file: File, path: &Path) -> io::Result<Source> {
        let len = usize::try_from(file.metadata()?.len()).map_err(|_| io::ErrorKind::FileTooLarge)?;
        Ok(Source::File { file: Mutex::new(file), len, path: path.into() })
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Source::Memory(bytes) => bytes.len(),
            Source::File { len, .. } => *len,
        }
    }

    /// The `len` bytes from `start`, which are within the file, as a story's image.
    pub(crate) fn image(&self, start: usize, len: usize) -> io::Result<Image> {
        let Source::File { file, .. } = self else { return self.read(start, len).map(Image::new) };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(start as u64))?;
        Image::read(&file, len)
    }

    /// Up to `len` bytes from `start`: fewer only at the end of the file.
    pub(crate) fn read(&self, start: usize, len: usize) -> io::Result<Bytes> {
        let start = start.min(self.len());
        let len = len.min(self.len() - start);
        match self {
            Source::Memory(bytes) => Ok(bytes.slice(start..start + len)),
            Source::File { file, .. } => {
                let mut bytes = vec![0; len];
                read_at(&file.lock().unwrap_or_else(PoisonError::into_inner), start, &mut bytes)?;
                Ok(bytes.into())
            }
        }
    }
}

/// After the system's `fork`, parent and child share the file's position, so this does without it.
#[cfg(unix)]
fn read_at(file: &File, start: usize, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, start as u64)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, start: usize, bytes: &mut [u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(start as u64))?;
    io::Read::read_exact(&mut file, bytes)
}
