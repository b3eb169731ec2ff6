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
use crate::process::Process;

/// The most native code that one story gets. What comes after is interpreted.
const MAX_CODE: usize = 64 << 20;
/// The file grows by this much at a time.
const GROWTH: usize = 64 << 10;
const LINK_BYTES: usize = 8 * LINK_WORDS;

pub(super) struct Pages(MmapRaw);

/// Adds code to the end of its pages.
///
/// After the system's `fork` both processes have the same file mapped, and each has its own idea of where it ends. So
/// only the process that made a file writes to it, and another first moves to a copy.
pub(super) struct Writer {
    file: File,
    owner: Process,
    end: usize,
}

impl Pages {
    pub(super) fn new() -> io::Result<(Pages, Writer)> {
        let pages = Pages(MmapOptions::new().len(LINK_BYTES + MAX_CODE).no_reserve_swap().map_anon()?.into());
        let writer = pages.move_to_new_file(0)?;
        Ok((pages, writer))
    }

    /// The address of the code.
    pub(super) fn base(&self) -> usize {
        self.0.as_ptr() as usize + LINK_BYTES
    }

    pub(super) fn links(&self) -> Links<'_> {
        // SAFETY: the mapping starts with this many aligned, writable words, which native code only reads, whole.
        Links(unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast::<AtomicU64>(), LINK_WORDS) })
    }

    /// `end` is how much code has been written.
    fn move_to_new_file(&self, end: usize) -> io::Result<Writer> {
        // A limit on the size of files holds for this one too, and to pass it would kill the process.
        if getrlimit(Resource::Fsize).current.is_some_and(|limit| limit < MAX_CODE as u64) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let file = File::from(memfd_create("throck-code", MemfdFlags::CLOEXEC)?);
        let code = self.0.as_mut_ptr().wrapping_add(LINK_BYTES);
        if end > 0 {
            file.set_len(end.next_multiple_of(GROWTH) as u64)?;
            // SAFETY: these bytes are mapped, and the owner of the old file writes only past them.
            file.write_all_at(unsafe { std::slice::from_raw_parts(code, end) }, 0)?;
        }
        let (protection, flags) = (ProtFlags::READ | ProtFlags::EXEC, MapFlags::SHARED | MapFlags::FIXED);
        // SAFETY: this replaces a part of our own mapping, which is unmapped with the rest. It does so in one step and with
        // the same code, so a thread that is running that sees no change.
        unsafe { mmap(code.cast(), MAX_CODE, protection, flags, &file, 0) }?;
        Ok(Writer { file, owner: Process::current(), end })
    }
}

impl Writer {
    /// The offset past the code.
    pub(super) fn end(&self) -> usize {
        self.end
    }

    /// Writes code where none is yet.
    pub(super) fn write(&mut self, pages: &Pages, offset: usize, code: &[u8]) -> io::Result<()> {
        debug_assert!(offset >= self.end, "code is never patched");
        let end = offset + code.len();
        if end > MAX_CODE {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        if self.owner != Process::current() {
            *self = pages.move_to_new_file(self.end)?;
        }
        // Mapping many pages at once costs far less than a fault on each.
        let (mapped, needed) = (self.end.next_multiple_of(GROWTH), end.next_multiple_of(GROWTH));
        if needed > mapped {
            self.file.set_len(needed as u64)?;
            let _: io::Result<()> = pages.0.advise_range(Advice::PopulateRead, LINK_BYTES + mapped, needed - mapped);
        }
        self.file.write_all_at(code, offset as u64)?;
        self.end = end;
        Ok(())
    }
}
