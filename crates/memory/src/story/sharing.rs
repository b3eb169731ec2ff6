//! The in-memory file through which the memories of one story share its pages.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::{Mutex, PoisonError};

use memmap2::{Mmap, MmapMut, MmapOptions};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap};
use rustix::process::{Resource, getrlimit};

/// Below this, copying is cheaper than the system calls.
const SMALLEST_SHARED: usize = 192 * 1024;
/// Of an image that has no file yet, a plain copy starts one game soonest. A larger one would waste too much memory.
const LARGEST_COPIED: usize = 16 << 20;

#[derive(Default)]
pub(super) struct Sharing(Mutex<State>);

#[derive(Default)]
struct State {
    may_share: bool,
    /// It holds the image.
    file: Option<File>,
}

/// A limit on the size of files holds for this one too, and to pass it would kill the process.
fn new_file() -> Option<File> {
    getrlimit(Resource::Fsize).current.is_none().then_some(())?;
    memfd_create("throck-story", MemfdFlags::CLOEXEC).ok().map(File::from)
}

impl Sharing {
    /// Has the system copy the next `len` bytes of `source`, which takes no page faults, and maps them. `None` where
    /// that does not pay or does not work, and some of `source` may then have been read.
    #[allow(unsafe_code)]
    pub(super) fn read(source: &File, len: usize) -> Option<(Sharing, Mmap)> {
        let mut file = (len >= SMALLEST_SHARED).then(new_file)??;
        io::copy(&mut source.take(len as u64), &mut file).ok().filter(|&copied| copied == len as u64)?;
        // SAFETY: only the new value holds the file, and it never changes it again.
        let image = unsafe { MmapOptions::new().len(len).map(&file) }.ok()?;
        Some((Sharing(Mutex::new(State { may_share: true, file: Some(file) })), image))
    }

    /// A private copy of `image`, padded with zeros. `None` where sharing does not pay or the system refuses it.
    #[allow(unsafe_code)]
    pub(super) fn map(&self, image: &[u8], capacity: usize) -> Option<MmapMut> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let may_share = std::mem::replace(&mut state.may_share, true);
        if image.len() < SMALLEST_SHARED || (!may_share && image.len() <= LARGEST_COPIED) {
            return None;
        }
        if state.file.is_none() {
            let mut file = new_file()?;
            file.write_all(image).ok()?;
            state.file = Some(file);
        }
        // The padding is not part of the file, where each page that is written would take two.
        let mut map = MmapOptions::new().len(capacity).map_anon().ok()?;
        let (protection, flags) = (ProtFlags::READ | ProtFlags::WRITE, MapFlags::PRIVATE | MapFlags::FIXED);
        let (start, len) = (map.as_mut_ptr().cast(), image.len().min(capacity));
        // SAFETY: this replaces the start of `map`, which nothing refers to yet and which `map` unmaps with the rest.
        // Only this value holds the file, and it never changes it again.
        unsafe { mmap(start, len, protection, flags, state.file.as_ref()?, 0) }.ok().map(|_| map)
    }
}
