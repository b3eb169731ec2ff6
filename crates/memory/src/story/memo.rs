//! A cache of look-ups in story memory, such as an object's properties, that empties itself when
//! the bytes behind any of them change.

use std::ops::Range;

use super::memo_table::MemoTable;
use super::{Memory, PAGE, PAGE_SHIFT, WATCHED};

#[derive(Default)]
pub(super) struct Memo {
    pub(super) table: MemoTable,
    /// For each page, one more than its index in `watches`, or zero.
    watch_of_page: Vec<u32>,
    watches: Vec<PageWatch>,
    /// A bit for each byte of the backing: whether a store of up to four bytes there may reach what is watched.
    pub(super) near: Vec<u64>,
    /// The value that guarded words are compared with, once there are any.
    sentinel: Option<u32>,
    generation: u64,
}

/// A bit for each byte of a page.
type Bits = [u64; PAGE / 64];

struct PageWatch {
    page: usize,
    /// Any change to these bytes matters.
    bytes: Bits,
    /// For the 32-bit words that start here, only whether they equal the sentinel matters.
    guards: Bits,
}

impl Memo {
    /// An empty cache that is laid out as this one is.
    pub(super) fn emptied(&self) -> Memo {
        let mut memo = Memo::default();
        memo.table.shift = self.table.shift;
        memo.cover(self.near.len() * 64 / PAGE);
        memo
    }

    /// Most of the bitmap is never touched, so it is allocated as zeros and not resized.
    pub(super) fn cover(&mut self, pages: usize) {
        let old = std::mem::replace(&mut self.near, vec![0; pages * PAGE / 64]);
        for words in self.watches.iter().map(|watch| watch.page * PAGE / 64..(watch.page + 1) * PAGE / 64) {
            self.near[words.clone()].copy_from_slice(&old[words]);
        }
    }

    #[inline]
    fn has(&self, at: usize, bits: impl Fn(&PageWatch) -> &Bits) -> bool {
        match self.watch_of_page.get(at >> PAGE_SHIFT) {
            None | Some(0) => false,
            Some(&index) => bits(&self.watches[index as usize - 1])[at % PAGE / 64] >> (at % 64) & 1 != 0,
        }
    }

    #[inline]
    pub(super) fn is_near(&self, at: usize) -> bool {
        self.near[at / 64] >> (at % 64) & 1 != 0
    }

    fn watches(&self, at: usize) -> bool {
        self.has(at, |watch| &watch.bytes)
    }

    fn guards(&self, at: usize) -> bool {
        self.has(at, |watch| &watch.guards)
    }

    pub(super) fn depends_on(&self, range: Range<usize>) -> bool {
        let mut pieces = pieces(range.start.saturating_sub(3)..range.end);
        pieces.any(|(at, mask)| match self.watch_of_page.get(at >> PAGE_SHIFT) {
            None | Some(0) => false,
            Some(&index) => {
                let (watch, word) = (&self.watches[index as usize - 1], at % PAGE / 64);
                let from_start = u64::MAX.unbounded_shl(range.start.saturating_sub(at / 64 * 64) as u32);
                (watch.guards[word] | watch.bytes[word] & from_start) & mask != 0
            }
        })
    }

    fn watch_for(&mut self, page: usize) -> &mut PageWatch {
        if self.watch_of_page.len() <= page {
            self.watch_of_page.resize(page + 1, 0);
        }
        if self.watch_of_page[page] == 0 {
            self.watches.push(PageWatch { page, bytes: Bits::default(), guards: Bits::default() });
            self.watch_of_page[page] = self.watches.len() as u32;
        }
        &mut self.watches[self.watch_of_page[page] as usize - 1]
    }
}

/// Cuts a range where the words of a bitmap end, and gives the start and the bits of each piece.
fn pieces(mut range: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    std::iter::from_fn(move || {
        let (at, count) = (range.start, (64 - range.start % 64).min(range.len()));
        range.start += count;
        (count > 0).then(|| (at, (u64::MAX >> (64 - count)) << (at % 64)))
    })
}

impl Memory {
    /// The answer that [`Memory::memoize`] stored, unless it has been dropped since.
    #[inline(always)]
    pub fn memo(&self, subject: u32, question: u32) -> Option<u32> {
        self.memo.table.get(subject, question)
    }

    /// As [`Memory::memo`], but tries harder. Call it before working an answer out again.
    pub fn recall(&mut self, subject: u32, question: u32) -> Option<u32> {
        self.memo.table.recall(subject, question)
    }

    /// Says that subjects lie at least `1 << shift` apart, which keeps the table dense.
    pub fn set_memo_spacing(&mut self, shift: u32) {
        self.forget_memos();
        self.memo.table.shift = shift.min(16);
    }

    /// Caches an answer. First [`Memory::watch`] all that it was read from. Question 0 is never cached.
    pub fn memoize(&mut self, subject: u32, question: u32, answer: u32) {
        if question != 0 {
            self.memo.table.insert(subject, question, answer);
        }
    }

    /// Drops every memo as soon as one of these bytes changes. Read-only bytes cost nothing.
    pub fn watch(&mut self, address: u32, len: u32) {
        let writable = self.writable();
        let range = address.max(writable.start) as usize..address.saturating_add(len).min(writable.end) as usize;
        if range.len() <= 4 && range.clone().all(|at| self.memo.watches(at)) {
            return;
        }
        for (at, mask) in pieces(range.clone()) {
            self.memo.watch_for(at >> PAGE_SHIFT).bytes[at % PAGE / 64] |= mask;
        }
        self.raise_barriers(range);
    }

    /// Drops every memo as soon as the 32-bit word at `address` becomes `sentinel`, or stops being it.
    /// The word must be in range.
    pub fn watch_equality(&mut self, address: u32, sentinel: u32) {
        if sentinel != *self.memo.sentinel.get_or_insert(sentinel) || self.read_u32(address).is_err() {
            return self.watch(address, 4);
        }
        let at = address as usize;
        if self.memo.guards(at) {
            return;
        }
        self.memo.watch_for(at >> PAGE_SHIFT).guards[at % PAGE / 64] |= 1 << (at % 64);
        self.raise_barriers(at..at + 4);
    }

    /// Counts the times that the memos were dropped, for caches that are kept elsewhere.
    /// A fork starts again from zero with nothing watched, so such a cache must not be cloned.
    #[inline]
    pub fn memo_generation(&self) -> u64 {
        self.memo.generation
    }

    /// Drops every memo and every watch.
    #[cold]
    pub fn forget_memos(&mut self) {
        self.memo.table.clear();
        for PageWatch { page, .. } in self.memo.watches.drain(..) {
            self.memo.watch_of_page[page] = 0;
            self.memo.near[page * PAGE / 64..][..PAGE / 64].fill(0);
            self.barriers[page] &= !WATCHED;
        }
        self.memo.sentinel = None;
        self.memo.generation += 1;
    }

    fn raise_barriers(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            for (at, mask) in pieces(range.start.saturating_sub(3)..range.end) {
                self.memo.watch_for(at >> PAGE_SHIFT);
                self.memo.near[at / 64] |= mask;
                self.barriers[at >> PAGE_SHIFT] |= WATCHED;
            }
        }
    }

    /// Stores to pages that the journal already has, and drops the memos if that changes an answer.
    #[inline(always)]
    pub(super) fn store_saved(&mut self, start: usize, new: &[u8]) {
        let end = start + new.len();
        self.note_overwrite(start..end);
        if self.barriers[start >> PAGE_SHIFT] & WATCHED != 0 && self.would_outdate_memos(start, new) {
            self.forget_memos();
        }
        self.bytes[start..end].copy_from_slice(new);
    }

    #[inline(never)]
    fn would_outdate_memos(&self, start: usize, new: &[u8]) -> bool {
        let sentinel = self.memo.sentinel.unwrap_or(0).to_be_bytes();
        let byte_after =
            |at: usize| *at.checked_sub(start).and_then(|offset| new.get(offset)).unwrap_or(&self.bytes[at]);
        let flips = |word: usize| {
            self.memo.guards(word)
                && (self.bytes[word..word + 4] == sentinel)
                    != (std::array::from_fn(|i| byte_after(word + i)) == sentinel)
        };
        let mut changed = (start..).zip(new).filter(|(at, byte)| self.bytes[*at] != **byte);
        changed.any(|(at, _)| self.memo.watches(at) || (at.saturating_sub(3)..=at).any(flips))
    }
}
