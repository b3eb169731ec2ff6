//! The in-memory file through which the memories of one story share its pages.

use std::fs::File;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use memmap2::{MmapMut, MmapOptions};
use rustix::fs::{MemfdFlags, memfd_create};

/// Below this, copying is cheaper than the system calls.
const SMALLEST_SHARED: usize = 192 * 1024;
/// Most processes play one game, and a plain copy starts it soonest. A larger one would waste too much memory.
const LARGEST_COPIED: usize = 16 << 20;

#[derive(Default)]
pub(super) struct Sharing(Mutex<State>);

#[derive(Default)]
struct State {
    was_asked: bool,
    /// A file that holds the image and then zeros, with its length.
    file: Option<(File, usize)>,
}

impl Sharing {
    /// A private copy of `image`, padded with zeros. `None` where sharing does not pay or the system refuses it.
    #[allow(unsafe_code)]
    pub(super) fn map(&self, image: &[u8], capacity: usize) -> Option<MmapMut> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_first = !std::mem::replace(&mut state.was_asked, true);
        if image.len() < SMALLEST_SHARED || (is_first && image.len() <= LARGEST_COPIED) {
            return None;
        }
        if state.file.is_none() {
            let mut file = File::from(memfd_create("throck-story", MemfdFlags::CLOEXEC).ok()?);
            file.write_all(image).ok()?;
            state.file = Some((file, image.len()));
        }
        let (file, len) = state.file.as_mut()?;
        if *len < capacity {
            file.set_len(capacity as u64).ok()?;
            *len = capacity;
        }
        // SAFETY: only this value holds the file, and from here on it only appends zeros to it.
        unsafe { MmapOptions::new().len(capacity).map_copy(&*file) }.ok()
    }
}
