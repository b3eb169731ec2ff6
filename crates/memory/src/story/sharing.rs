//! The in-memory file through which the memories of one story share its pages.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Seek, Write};
use std::sync::{Mutex, PoisonError};

use memmap2::{Mmap, MmapMut, MmapOptions};
use rustix::fs::{MemfdFlags, memfd_create, sendfile};

/// Below this, copying is cheaper than the system calls.
const SMALLEST_SHARED: usize = 192 * 1024;

/// A file that holds the image and then zeros, with its length.
#[derive(Default)]
pub(super) struct Sharing(Mutex<Option<(File, usize)>>);

/// `None` where sharing does not pay or the system refuses it.
fn new_file(len: usize) -> Option<File> {
    (len >= SMALLEST_SHARED).then(|| memfd_create("throck-story", MemfdFlags::CLOEXEC).ok().map(File::from))?
}

impl Sharing {
    /// Copies the next `len` bytes of `source`, and maps them. With `None`, nothing has been read.
    pub(super) fn read(mut source: &File, len: usize) -> io::Result<Option<(Sharing, Mmap)>> {
        let Some(file) = new_file(len) else { return Ok(None) };
        let mut position = source.stream_position()?;
        let end = position + len as u64;
        while let left @ 1.. = (end - position) as usize {
            if !matches!(sendfile(&file, source, Some(&mut position), left), Ok(1..)) {
                return Ok(None);
            }
        }
        // SAFETY: only this value holds the file, and from here on it only appends zeros to it.
        let map = unsafe { MmapOptions::new().len(len).map(&file) };
        Ok(map.ok().map(|map| (Sharing(Mutex::new(Some((file, len)))), map)))
    }

    /// A private copy of `image`, padded with zeros.
    pub(super) fn map(&self, image: &[u8], capacity: usize) -> Option<MmapMut> {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if shared.is_none() {
            let mut file = new_file(image.len())?;
            file.write_all(image).ok()?;
            *shared = Some((file, image.len()));
        }
        let (file, len) = shared.as_mut()?;
        if *len < capacity {
            file.set_len(capacity as u64).ok()?;
            *len = capacity;
        }
        // SAFETY: as in `read`.
        unsafe { MmapOptions::new().len(capacity).map_copy(&*file) }.ok()
    }
}
