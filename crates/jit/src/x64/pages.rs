//! The address space of a story's native code: the [`Links`], and within reach of them the code. That is never
//! mapped writable; it goes in through the file behind it.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::atomic::AtomicU64;

use memmap2::{Advice, MmapOptions, MmapRaw};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap};
use rustix::process::{Resource, getrlimit};

use super::links::{LINK_WORDS, Links};

/// The most native code that one story gets. What comes after is interpreted.
const MAX_CODE: usize = 64 << 20;
/// The file grows by this much at a time.
const GROWTH: usize = 64 << 10;
const LINK_BYTES: usize = 8 * LINK_WORDS;

pub(super) struct Pages {
    file: File,
    map: MmapRaw,
}

impl Pages {
    pub(super) fn new() -> io::Result<Pages> {
        // A limit on the size of files holds for this one too, and to pass it would kill the process.
        if getrlimit(Resource::Fsize).current.is_some_and(|limit| limit < MAX_CODE as u64) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let file = File::from(memfd_create("throck-code", MemfdFlags::CLOEXEC)?);
        let map = MmapRaw::from(MmapOptions::new().len(LINK_BYTES + MAX_CODE).no_reserve_swap().map_anon()?);
        let (protection, flags) = (ProtFlags::READ | ProtFlags::EXEC, MapFlags::SHARED | MapFlags::FIXED);
        // SAFETY: this replaces a part of `map` that nothing refers to, and that `map` unmaps with the rest.
        unsafe { mmap(map.as_mut_ptr().add(LINK_BYTES).cast(), MAX_CODE, protection, flags, &file, 0) }?;
        Ok(Pages { file, map })
    }

    /// The address of the code.
    pub(super) fn base(&self) -> usize {
        self.map.as_ptr() as usize + LINK_BYTES
    }

    pub(super) fn links(&self) -> Links<'_> {
        // SAFETY: the mapping starts with this many aligned, writable words, which native code only reads, whole.
        Links(unsafe { std::slice::from_raw_parts(self.map.as_ptr().cast::<AtomicU64>(), LINK_WORDS) })
    }

    /// Writes code where none is yet.
    pub(super) fn write(&self, offset: usize, code: &[u8]) -> io::Result<()> {
        if offset + code.len() > MAX_CODE {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        // Mapping many pages at once costs far less than a fault on each.
        let (mapped, needed) = (offset.next_multiple_of(GROWTH), (offset + code.len()).next_multiple_of(GROWTH));
        if needed > mapped {
            self.file.set_len(needed as u64)?;
            let _: io::Result<()> = self.map.advise_range(Advice::PopulateRead, LINK_BYTES + mapped, needed - mapped);
        }
        self.file.write_all_at(code, offset as u64)
    }
}
