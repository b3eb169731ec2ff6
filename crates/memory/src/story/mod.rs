//! Story memory: big-endian, bounds-checked, and aware of which pages were written.
//!
//! Every page has a byte for the write *barrier*. Zero means that a store of up to four bytes that starts in the
//! page needs no bookkeeping. Any other value sends the store to the slow path, which refuses it
//! (ROM), copies the page for undo ([`journal`]) or drops cached look-ups ([`memo`]).

mod backing;
mod image;
mod journal;
mod memo;
mod memo_table;
mod memo_tag;
mod pages;
mod patch;
mod record;
#[cfg(target_os = "linux")]
mod sharing;

use std::ops::Range;
use std::sync::Arc;

use crate::rarely;
use backing::Backing;
pub use image::Image;
use journal::Journal;
use memo::Memo;
pub use memo_table::{MEMO_ROW_BITS, MEMO_ROW_FACTOR, memo_row};
pub use memo_tag::MemoTag;
pub use pages::Pages;
pub use patch::BadPatch;

/// The binary logarithm of the size of a page.
pub const PAGE_SHIFT: u32 = 8;
const PAGE: usize = 1 << PAGE_SHIFT;

/// The page has no copy in the journal.
const UNSAVED: u8 = 1;
/// The next page has none, and a store can straddle the two.
const NEXT_UNSAVED: u8 = 2;
/// The bit of a barrier that says that a store in the page can reach a watched byte.
pub const WATCHED: u8 = 4;
/// Some of the page is not writable.
const READ_ONLY: u8 = 8;
/// Stores have been recorded, and may be again.
const RECORDED: u8 = 16;

/// An access that the memory map forbids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AccessError {
    /// A read that reaches past the end.
    #[error("read outside memory at {0:#x}")]
    Read(u32),
    /// A write that reaches past the end.
    #[error("write outside memory at {0:#x}")]
    Write(u32),
    /// A write to ROM or to static memory.
    #[error("write to read-only memory at {0:#x}")]
    ReadOnly(u32),
}

/// One machine's memory. A clone is a fork: it shares every page that still equals the image.
pub struct Memory {
    image: Arc<Image>,
    /// How much of the image this memory started with. Growth never brings back the rest.
    loaded: usize,
    /// Invariant: a whole number of pages, at least one past `len`, all zero from `len` on.
    bytes: Backing,
    len: u32,
    /// The writable addresses, before clamping to `len`.
    writable: Range<u32>,
    /// One per page of `bytes`.
    barriers: Vec<u8>,
    journal: Journal,
    memo: Memo,
    /// While recording, the address and old value of each byte that was stored to.
    record: Option<Vec<(u32, u8)>>,
}

/// What native code needs to reach a [`Memory`]. Valid until its next `&mut` call.
#[derive(Clone, Copy, Debug)]
pub struct RawMemory {
    /// Address 0.
    pub bytes: *mut u8,
    /// Reads below this are in range.
    pub len: u32,
    /// A store that ends at or below this, and whose barrier is zero, may be done in place.
    pub write_end: u32,
    /// The write barrier: one byte per page.
    pub gates: *const u8,
    /// One bit per byte. Where it is clear, a store may also be done in place if its barrier is just [`WATCHED`].
    pub near_watches: *const u64,
    /// The table of cached look-ups, laid out as `memo_table.rs` says.
    pub memo: *const [u32; 2],
}

impl Memory {
    /// A memory of `len` bytes that starts as `image`, cut or padded with zeros.
    ///
    /// `writable` may reach past `len`, to cover growth.
    pub fn new(image: Arc<Image>, len: u32, writable: Range<u32>) -> Memory {
        Memory::over(Backing::new(&image, capacity_for(len)), image, len, writable)
    }

    /// As [`Memory::new`], but `None` if the system has no room.
    pub fn try_new(image: Arc<Image>, len: u32, writable: Range<u32>) -> Option<Memory> {
        Some(Memory::over(Backing::try_new(&image, capacity_for(len))?, image, len, writable))
    }

    fn over(mut bytes: Backing, image: Arc<Image>, len: u32, writable: Range<u32>) -> Memory {
        let loaded = (len as usize).min(image.len());
        let cut = loaded..image.len().min(bytes.len());
        bytes[cut].fill(0);
        let (journal, memo) = Default::default();
        let mut memory =
            Memory { image, loaded, bytes, len, writable, barriers: Vec::new(), journal, memo, record: None };
        memory.cover_new_pages();
        memory
    }

    /// The story as it was loaded.
    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    /// The current size in bytes.
    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    /// Whether the size is zero.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The addresses that can be written now.
    #[inline]
    pub fn writable(&self) -> Range<u32> {
        self.writable.start..self.writable.end.min(self.len)
    }

    /// All of memory.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len as usize]
    }

    /// `len` bytes from `address`.
    #[inline]
    pub fn slice(&self, address: u32, len: u32) -> Result<&[u8], AccessError> {
        let start = address as usize;
        let Some(bytes) = self.bytes().get(start..start.saturating_add(len as usize)) else {
            rarely();
            return Err(AccessError::Read(address));
        };
        Ok(bytes)
    }

    #[inline(always)]
    fn read<const N: usize>(&self, address: u32) -> Result<[u8; N], AccessError> {
        if u64::from(address) + N as u64 > u64::from(self.len) {
            rarely();
            return Err(AccessError::Read(address));
        }
        #[allow(unsafe_code)]
        // SAFETY: the bytes end at or below `len`, and the backing is longer than `len`.
        Ok(unsafe { self.bytes.as_ptr().add(address as usize).cast::<[u8; N]>().read() })
    }

    /// Reads a byte.
    #[inline(always)]
    pub fn read_u8(&self, address: u32) -> Result<u8, AccessError> {
        self.read(address).map(u8::from_be_bytes)
    }

    /// Reads a big-endian 16-bit word.
    #[inline(always)]
    pub fn read_u16(&self, address: u32) -> Result<u16, AccessError> {
        self.read(address).map(u16::from_be_bytes)
    }

    /// Reads a big-endian 32-bit word.
    #[inline(always)]
    pub fn read_u32(&self, address: u32) -> Result<u32, AccessError> {
        self.read(address).map(u32::from_be_bytes)
    }

    /// The bytes at `address`, if a store to them needs no bookkeeping.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn open_place<const N: usize>(&mut self, address: u32) -> Option<&mut [u8; N]> {
        const { assert!(N > 0 && N <= 4) };
        let start = address as usize;
        if u64::from(address) + N as u64 > u64::from(self.len) {
            rarely();
            return None;
        }
        debug_assert!(start >> PAGE_SHIFT < self.barriers.len() && start + N <= self.bytes.len());
        // SAFETY: the bytes end at or below `len`, the backing is longer than that, and each of its pages has a barrier.
        unsafe {
            if *self.barriers.get_unchecked(start >> PAGE_SHIFT) != 0 {
                rarely();
                return None;
            }
            Some(&mut *self.bytes.as_mut_ptr().add(start).cast())
        }
    }

    #[inline(always)]
    fn write<const N: usize>(&mut self, address: u32, value: [u8; N]) -> Result<(), AccessError> {
        let Some(place) = self.open_place(address) else { return self.write_near_watches(address, value) };
        *place = value;
        Ok(())
    }

    /// Writes one to four bytes, and gives what was there.
    #[inline(always)]
    pub fn replace<const N: usize>(&mut self, address: u32, value: [u8; N]) -> Result<[u8; N], AccessError> {
        if let Some(place) = self.open_place(address) {
            return Ok(std::mem::replace(place, value));
        }
        let old = self.read(address).map_err(|_| AccessError::Write(address))?;
        self.write_near_watches(address, value).map(|()| old)
    }

    #[inline(never)]
    fn write_near_watches<const N: usize>(&mut self, address: u32, value: [u8; N]) -> Result<(), AccessError> {
        let start = address as usize;
        // Inform keeps the values of properties between their tables, so this case is common.
        let is_in_range = u64::from(address) + N as u64 <= u64::from(self.len);
        if is_in_range && self.barriers[start >> PAGE_SHIFT] == WATCHED && !self.memo.is_near(start) {
            self.bytes[start..start + N].copy_from_slice(&value);
            return Ok(());
        }
        self.write_slowly(address, value)
    }

    #[cold]
    #[inline(never)]
    fn write_slowly<const N: usize>(&mut self, address: u32, value: [u8; N]) -> Result<(), AccessError> {
        let range = self.check_writable(address, N as u32)?;
        // Saving the next page too is what lowers this page's barrier.
        let page = range.start >> PAGE_SHIFT;
        self.save_pages(page..page + 2);
        self.store_saved(range.start, &value);
        Ok(())
    }

    /// Writes a byte.
    #[inline(always)]
    pub fn write_u8(&mut self, address: u32, value: u8) -> Result<(), AccessError> {
        self.write(address, [value])
    }

    /// Writes a big-endian 16-bit word.
    #[inline(always)]
    pub fn write_u16(&mut self, address: u32, value: u16) -> Result<(), AccessError> {
        self.write(address, value.to_be_bytes())
    }

    /// Writes a big-endian 32-bit word.
    #[inline(always)]
    pub fn write_u32(&mut self, address: u32, value: u32) -> Result<(), AccessError> {
        self.write(address, value.to_be_bytes())
    }

    /// `len` bytes from `address`, to write to. They all count as written.
    #[inline]
    pub fn slice_mut(&mut self, address: u32, len: u32) -> Result<&mut [u8], AccessError> {
        if len == 0 {
            return Ok(&mut []);
        }
        let range = self.check_writable(address, len)?;
        self.prepare_overwrite(range.clone());
        Ok(&mut self.bytes[range])
    }

    /// Copies `len` bytes; the two ranges may overlap.
    pub fn copy_within(&mut self, from: u32, to: u32, len: u32) -> Result<(), AccessError> {
        if len > 0 {
            self.slice(from, len)?;
            self.slice_mut(to, len)?;
            self.bytes.copy_within(from as usize..from as usize + len as usize, to as usize);
        }
        Ok(())
    }

    /// Makes the bytes from `address` equal `new`. Pages that already do stay clean and shared,
    /// so this is the way to restore or restart.
    pub fn overwrite(&mut self, address: u32, new: &[u8]) -> Result<(), AccessError> {
        if !new.is_empty() {
            let range = self.check_writable(address, u32::try_from(new.len()).unwrap_or(u32::MAX))?;
            self.store_where_different(range.start, new);
        }
        Ok(())
    }

    /// Grows with zeros, or shrinks. The caller enforces its limit on the size.
    pub fn resize(&mut self, len: u32) {
        if len < self.len {
            self.forget_memos();
            let lost = len as usize..self.len as usize;
            self.prepare_overwrite(lost.clone());
            self.bytes[lost].fill(0);
        }
        self.reserve(len);
        self.len = len;
    }

    /// Makes room to grow to `len` bytes, and says whether the system had it. [`Memory::resize`] aborts without.
    #[must_use]
    pub fn try_reserve(&mut self, len: u32) -> bool {
        self.has_room_for(len)
            || Backing::try_new(&self.image, capacity_for(len)).map(|larger| self.move_to(larger)).is_some()
    }

    /// Whether `raw`, an earlier result of [`Memory::raw`], still holds.
    #[inline(always)]
    pub fn is_still(&self, raw: &RawMemory) -> bool {
        (raw.len == self.len)
            & std::ptr::eq(raw.bytes, self.bytes.as_ptr())
            & std::ptr::eq(raw.gates, self.barriers.as_ptr())
            & std::ptr::eq(raw.near_watches, self.memo.near.as_ptr())
            & self.memo.table.is_at(raw.memo)
    }

    /// The pointers that native code works through.
    #[inline]
    pub fn raw(&mut self) -> RawMemory {
        debug_assert!(self.len as usize + PAGE <= self.bytes.len(), "the backing reaches a page past the end");
        debug_assert_eq!(self.barriers.len() * PAGE, self.bytes.len(), "each page has a barrier");
        debug_assert_eq!(self.memo.near.len() * 64, self.bytes.len(), "each byte has a bit");
        RawMemory {
            bytes: self.bytes.as_mut_ptr(),
            len: self.len,
            write_end: self.writable().end,
            gates: self.barriers.as_ptr(),
            near_watches: self.memo.near.as_ptr(),
            memo: self.memo.table.as_ptr(),
        }
    }

    #[inline]
    fn check_writable(&self, address: u32, len: u32) -> Result<Range<usize>, AccessError> {
        match address.checked_add(len).filter(|&end| end <= self.len) {
            None => Err(AccessError::Write(address)),
            Some(end) if address < self.writable.start || end > self.writable.end => {
                Err(AccessError::ReadOnly(address))
            }
            Some(end) => Ok(address as usize..end as usize),
        }
    }

    /// The bookkeeping for writing unknown values over a range that is not empty.
    #[inline]
    fn prepare_overwrite(&mut self, range: Range<usize>) {
        self.note_overwrite(range.clone());
        let pages = pages_of(&range);
        let barriers = self.barriers[pages.clone()].iter().fold(0, |all, barrier| all | barrier);
        if barriers & UNSAVED != 0 {
            self.save_pages(pages);
        }
        if barriers & WATCHED != 0 && self.memo.depends_on(range) {
            self.forget_memos();
        }
    }

    fn store_where_different(&mut self, mut at: usize, mut new: &[u8]) {
        while !new.is_empty() {
            let (piece, rest) = new.split_at(new.len().min(PAGE - at % PAGE));
            if self.bytes[at..at + piece.len()] != *piece {
                self.save_pages(pages_of(&(at..at + 1)));
                self.store_saved(at, piece);
            }
            (at, new) = (at + piece.len(), rest);
        }
    }

    /// Makes the backing long enough for a memory of `len` bytes.
    fn reserve(&mut self, len: u32) {
        if !self.has_room_for(len) {
            self.move_to(Backing::new(&self.image, capacity_for(len)));
        }
    }

    fn has_room_for(&self, len: u32) -> bool {
        len as usize + 2 * PAGE <= self.bytes.len()
    }

    fn move_to(&mut self, larger: Backing) {
        self.bytes = self.copy_bytes_to(larger);
        self.cover_new_pages();
    }

    /// `copy` must be new.
    fn copy_bytes_to(&self, mut copy: Backing) -> Backing {
        let cut = (self.len as usize).min(self.loaded)..self.image.len().min(copy.len());
        copy[cut].fill(0);
        for range in self.journal.changed_pages().map(bytes_of) {
            if copy[range.clone()] != self.bytes[range.clone()] {
                copy[range.clone()].copy_from_slice(&self.bytes[range]);
            }
        }
        copy
    }

    fn cover_new_pages(&mut self) {
        let (old, pages) = (self.barriers.len(), self.bytes.len() / PAGE);
        self.barriers.resize(pages, UNSAVED | NEXT_UNSAVED);
        // A straddling store from the last writable page must not land past the end.
        let first = (self.writable.start as usize).div_ceil(PAGE).clamp(old, pages);
        let last = ((self.writable.end as usize).saturating_sub(3) / PAGE).clamp(first, pages);
        for page in (old..first).chain(last..pages) {
            self.barriers[page] |= READ_ONLY;
        }
        self.journal.cover(pages);
        self.memo.cover(pages);
    }
}

impl Clone for Memory {
    fn clone(&self) -> Memory {
        Memory {
            image: Arc::clone(&self.image),
            loaded: self.loaded,
            bytes: self.copy_bytes_to(Backing::new(&self.image, self.bytes.len())),
            len: self.len,
            writable: self.writable.clone(),
            barriers: self.barriers.iter().map(|barrier| barrier & !WATCHED).collect(),
            journal: self.journal.clone(),
            record: None,
            memo: self.memo.emptied(),
        }
    }
}

impl std::fmt::Debug for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Memory").field("len", &self.len).field("writable", &self.writable()).finish_non_exhaustive()
    }
}

/// Room to grow by a quarter, so that a heap that grows in small steps is moved only a few times.
fn capacity_for(len: u32) -> usize {
    (len as usize + len as usize / 4 + 2 * PAGE).next_multiple_of(4096)
}

fn pages_of(range: &Range<usize>) -> Range<usize> {
    range.start >> PAGE_SHIFT..((range.end - 1) >> PAGE_SHIFT) + 1
}

fn bytes_of(page: usize) -> Range<usize> {
    page * PAGE..(page + 1) * PAGE
}
