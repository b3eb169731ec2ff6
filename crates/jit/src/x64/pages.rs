//! Executable memory that is never mapped writable: code goes in through the file behind it.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use memmap2::{Mmap, MmapOptions};
use rustix::fs::{MemfdFlags, memfd_create};

/// The most native code that one story gets. What comes after is interpreted.
const MAX_CODE: usize = 64 << 20;

pub(super) struct Pages {
    file: File,
    map: Mmap,
}

impl Pages {
    pub(super) fn new() -> io::Result<Pages> {
        let file = File::from(memfd_create("throck-code", MemfdFlags::CLOEXEC)?);
        // SAFETY: nothing else has the file, the mapping is never read as Rust data, and only the parts that have been
        // written are run.
        let map = unsafe { MmapOptions::new().len(MAX_CODE).map_exec(&file) }?;
        Ok(Pages { file, map })
    }

    pub(super) fn base(&self) -> usize {
        self.map.as_ptr() as usize
    }

    /// Writes code where none is yet.
    pub(super) fn write(&self, offset: usize, code: &[u8]) -> io::Result<()> {
        if offset + code.len() > MAX_CODE {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.file.write_all_at(code, offset as u64)
    }
}
