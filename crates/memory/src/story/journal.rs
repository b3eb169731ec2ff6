//! Checkpoints: a copy of each page as it was before its first write, which makes undo cost
//! only what a turn changed.

use super::patch::{self, BadPatch, Patch};
use super::{Memory, NEXT_UNSAVED, PAGE, UNSAVED, bytes_of, pages_of};
use std::ops::Range;

/// Room for the patch of most turns.
const USUAL_PATCH: usize = 16 * PAGE;

#[derive(Clone, Default)]
pub(super) struct Journal {
    /// The size of memory at the checkpoint. Without a checkpoint no copies are kept.
    checkpoint_len: Option<u32>,
    /// The pages whose barriers lack `UNSAVED`.
    pages: Vec<u32>,
    /// With a checkpoint, one copy for each of `pages`.
    copies: Vec<[u8; PAGE]>,
    /// A bit per page: whether it was ever written, and so may differ from the image.
    changed: Vec<u64>,
}

impl Journal {
    pub(super) fn cover(&mut self, pages: usize) {
        self.changed.resize(pages.div_ceil(64), 0);
    }

    pub(super) fn changed_pages(&self) -> impl Iterator<Item = usize> + '_ {
        let words = self.changed.iter().enumerate().filter(|(_, word)| **word != 0);
        words.flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

impl Memory {
    /// Whether a page was ever written to. If not, it is as the image has it.
    #[inline]
    pub fn has_written(&self, page: u32) -> bool {
        self.journal.changed.get(page as usize / 64).is_some_and(|word| word >> (page % 64) & 1 != 0)
    }

    pub(super) fn save_pages(&mut self, pages: Range<usize>) {
        for page in pages {
            if self.barriers[page] & UNSAVED == 0 {
                continue;
            }
            self.barriers[page] &= !UNSAVED;
            if page > 0 {
                self.barriers[page - 1] &= !NEXT_UNSAVED;
            }
            self.journal.changed[page / 64] |= 1 << (page % 64);
            self.journal.pages.push(page as u32);
            if self.has_checkpoint() && self.journal.copies.try_reserve(1).is_ok() {
                self.journal.copies.extend_from_slice(self.bytes[bytes_of(page)].as_chunks().0);
            } else if self.journal.checkpoint_len.take().is_some() {
                self.journal.copies = Vec::new();
            }
        }
    }

    /// Whether there is a checkpoint. A write cannot fail, so one that finds no room for its copy drops the checkpoint.
    pub fn has_checkpoint(&self) -> bool {
        self.journal.checkpoint_len.is_some()
    }

    fn restart_journal(&mut self, checkpoint_len: Option<u32>) {
        for page in self.journal.pages.drain(..).map(|page| page as usize) {
            self.barriers[page] |= UNSAVED;
            if page > 0 {
                self.barriers[page - 1] |= NEXT_UNSAVED;
            }
        }
        self.journal.copies.clear();
        self.journal.checkpoint_len = checkpoint_len;
    }

    /// The patch that leads from now back to the checkpoint, if there is one and the system has room.
    pub fn patch_to_checkpoint(&self) -> Option<Vec<u8>> {
        let mut patch = patch::begin(self.journal.checkpoint_len?);
        patch.try_reserve(USUAL_PATCH).ok()?;
        for (&page, copy) in self.journal.pages.iter().zip(&self.journal.copies) {
            let range = bytes_of(page as usize);
            patch.try_reserve(2 * PAGE).ok()?;
            patch::add_differences(&mut patch, range.start, &self.bytes[range], copy);
        }
        Some(patch)
    }

    /// Makes now the checkpoint, and returns the patch that leads back to the one before.
    pub fn checkpoint(&mut self) -> Option<Vec<u8>> {
        let patch = self.patch_to_checkpoint();
        self.restart_journal(Some(self.len));
        patch
    }

    /// Forgets the checkpoint, so that writes are no longer copied.
    pub fn drop_checkpoint(&mut self) {
        self.restart_journal(None);
    }

    /// Returns contents and size to the checkpoint, which stays. Does nothing without one.
    pub fn rollback(&mut self) {
        let Some(len) = self.journal.checkpoint_len else { return };
        if len < self.len {
            self.forget_memos();
        }
        self.len = len;
        let copies = std::mem::take(&mut self.journal.copies);
        for (index, copy) in copies.iter().enumerate() {
            self.store_saved(self.journal.pages[index] as usize * PAGE, copy);
        }
        self.journal.copies = copies;
        self.restart_journal(Some(len));
    }

    /// Moves the checkpoint back by a patch from [`Memory::checkpoint`]; contents stay as they are.
    /// Without a checkpoint, the patch leads back from now.
    ///
    /// # Errors
    /// A damaged patch, or one for more than `max_len` bytes of memory, changes nothing. With no room for the
    /// copies, the checkpoint is dropped.
    pub fn rewind_checkpoint(&mut self, patch: &[u8], max_len: u32) -> Result<(), BadPatch> {
        let patch = self.check_patch(patch, max_len)?;
        let later_len = self.journal.checkpoint_len.unwrap_or(self.len);
        if self.journal.checkpoint_len.is_none() {
            self.restart_journal(Some(self.len));
        }
        self.reserve(patch.len);
        // What lies past the earlier size must be zero after a rollback, whatever the patch says.
        let lost = patch.len as usize..later_len as usize;
        let lost_pages = if lost.is_empty() { 0..0 } else { pages_of(&lost) };
        self.save_pages(lost_pages.clone());
        for (at, run) in patch.runs() {
            self.save_pages(pages_of(&(at..at + run.len())));
        }
        self.journal.checkpoint_len.ok_or(BadPatch)?;
        let mut slots: Vec<(u32, usize)> = self.journal.pages.iter().copied().zip(0..).collect();
        slots.sort_unstable();
        let slot_of = |at: usize| slots[slots.partition_point(|&(page, _)| (page as usize) < at / PAGE)].1;
        for page in lost_pages {
            let at = lost.start.max(page * PAGE);
            self.journal.copies[slot_of(at)][at % PAGE..].fill(0);
        }
        for (at, run) in patch.runs() {
            self.journal.copies[slot_of(at)][at % PAGE..][..run.len()].copy_from_slice(run);
        }
        self.journal.checkpoint_len = Some(patch.len);
        Ok(())
    }

    /// The patch that leads from a new memory of this story to now.
    pub fn patch_from_image(&self) -> Vec<u8> {
        let mut patch = patch::begin(self.len);
        for range in self.journal.changed_pages().map(bytes_of) {
            let mut original = [0; PAGE];
            let stored = self.image.get(range.start..self.loaded.min(range.end)).unwrap_or_default();
            original[..stored.len()].copy_from_slice(stored);
            patch::add_differences(&mut patch, range.start, &original, &self.bytes[range]);
        }
        patch
    }

    /// Applies a patch to contents and size.
    ///
    /// # Errors
    /// A damaged patch, or one for more than `max_len` bytes of memory, changes nothing.
    pub fn apply_patch(&mut self, patch: &[u8], max_len: u32) -> Result<(), BadPatch> {
        let patch = self.check_patch(patch, max_len)?;
        self.resize(patch.len);
        for (at, run) in patch.runs() {
            self.store_where_different(at, run);
        }
        Ok(())
    }

    pub(crate) fn accepts_patch(&self, patch: &[u8], max_len: u32) -> Result<(), BadPatch> {
        self.check_patch(patch, max_len).map(drop)
    }

    /// A patch may neither cut nor change what is read-only: compiled code relies on that.
    fn check_patch<'a>(&self, bytes: &'a [u8], max_len: u32) -> Result<Patch<'a>, BadPatch> {
        let mut patch = Patch::parse(bytes)?;
        let resizable = self.writable.end > self.len;
        if !resizable && patch.len >= self.writable.end {
            // Copies of one story differ in their padding, and so in the size of a memory that cannot grow.
            patch.len = self.len;
        }
        let size_fits =
            if resizable { (self.writable.start..=max_len).contains(&patch.len) } else { patch.len == self.len };
        let allowed = self.writable.start as usize..=self.writable.end as usize;
        let runs_fit = patch.runs().all(|(at, run)| allowed.contains(&at) && allowed.contains(&(at + run.len())));
        if size_fits && runs_fit { Ok(patch) } else { Err(BadPatch) }
    }
}
