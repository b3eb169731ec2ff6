//! Where files and the clock come from.

mod disk;
mod draft;
mod memory;
mod ownership;

use std::time::{SystemTime, UNIX_EPOCH};
use std::{fmt, io};

use serde::{Deserialize, Serialize};

pub use disk::DiskHost;
pub use memory::MemoryHost;

use crate::Time;

/// A file that a story may reach.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum FileName {
    /// A file that the story named: one plain path component, ending in `.glkdata`, `.glksave` or `.txt`.
    Own(String),
    /// A file that the player chose, which may be any path.
    Chosen(String),
}

impl FileName {
    /// The name or path.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Own(name) | Self::Chosen(name) => name,
        }
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

/// The files and the clock that a game uses.
pub trait Host: Send {
    /// The host for a fork of the game.
    fn fork(&self) -> Box<dyn Host>;
    /// All of a file, or an error of kind `NotFound` if there is none.
    fn read(&self, name: &FileName) -> io::Result<Vec<u8>>;
    /// Replaces or creates a file. After an error the old file must be as it was.
    fn write(&mut self, name: &FileName, contents: &[u8]) -> io::Result<()>;
    /// Deletes a file.
    fn delete(&mut self, name: &FileName) -> io::Result<()>;

    /// Adds to the end of a file that exists. After an error the old contents must remain.
    fn append(&mut self, name: &FileName, more: &[u8]) -> io::Result<()> {
        let mut contents = self.read(name)?;
        contents.extend_from_slice(more);
        self.write(name, &contents)
    }
    /// Whether a file exists.
    fn exists(&self, name: &FileName) -> bool {
        self.read(name).is_ok()
    }
    /// Fails if it is already plain that [`write`](Host::write) would.
    fn check_writable(&self, _name: &FileName) -> io::Result<()> {
        Ok(())
    }
    /// The time now. By default it is the system's.
    fn now(&self) -> Time {
        system_time()
    }
    /// How many seconds local time is ahead of UTC at a given moment. By default, none.
    fn utc_offset(&self, _seconds: i64) -> i32 {
        0
    }
}

fn system_time() -> Time {
    // Bare WebAssembly has no clock, and to ask for one panics.
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        return Time::default();
    }
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Time { seconds: elapsed.as_secs() as i64, microseconds: elapsed.subsec_micros() as i32 }
}
