//! A host whose files are in memory.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{FileName, Host, system_time};
use crate::Time;

type Files = BTreeMap<String, Arc<Vec<u8>>>;

/// Keeps files in memory, by name, and touches no disk. Its local time is UTC.
///
/// A clone is another handle on the same files, so keep one to see what a game writes. A fork of a game gets files of
/// its own, which start as copies.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    files: Arc<Mutex<Files>>,
    time: Option<Time>,
}

impl MemoryHost {
    /// A host with no files, and the system's clock.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the clock at `time`.
    #[must_use]
    pub fn with_time(self, time: Time) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Adds or replaces a file.
    pub fn insert(&self, name: impl Into<String>, contents: impl Into<Vec<u8>>) {
        self.files().insert(name.into(), Arc::new(contents.into()));
    }

    /// A file's contents.
    pub fn get(&self, name: &str) -> Option<Vec<u8>> {
        self.files().get(name).map(|contents| contents.to_vec())
    }

    /// The names of all the files, in order.
    pub fn names(&self) -> Vec<String> {
        self.files().keys().cloned().collect()
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for MemoryHost {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(Self { files: Arc::new(Mutex::new(self.files().clone())), time: self.time })
    }

    fn read(&self, name: &FileName) -> io::Result<Vec<u8>> {
        self.get(name.as_str()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()> {
        self.insert(name.as_str(), contents);
        Ok(())
    }

    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        self.files().remove(name.as_str()).map(drop).ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        let mut files = self.files();
        let contents = files.get_mut(name.as_str()).ok_or(io::ErrorKind::NotFound)?;
        Arc::make_mut(contents).extend_from_slice(more);
        Ok(())
    }

    fn exists(&self, name: &FileName) -> bool {
        self.files().contains_key(name.as_str())
    }

    fn now(&self) -> Time {
        self.time.unwrap_or_else(system_time)
    }
}
