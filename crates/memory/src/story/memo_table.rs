//! The table that holds cached look-ups. Native code reads it, so its layout is fixed.
//!
//! It is one array of pairs of words. It starts with [`MEMO_ROWS`] rows of two pairs each:
//! `[question, mask]` and `[start, 0]`. A question's answers are the pairs `[subject, answer]` from
//! `start` on, and a subject's is the one at `(subject >> shift) & mask`. So a loop over objects reads
//! neighbouring pairs, and a row that has grown to span its subjects has no collisions.

use rustc_hash::FxHashMap;

/// The binary logarithm of the number of rows.
pub const MEMO_ROW_BITS: u32 = 11;
/// A question times this, shifted down to [`MEMO_ROW_BITS`] bits, is its row.
pub const MEMO_ROW_FACTOR: u32 = 0x9E37_79B1;
const MEMO_ROWS: usize = 1 << MEMO_ROW_BITS;
const SHORTEST_ROW: u32 = 8;
const LONGEST_ROW: u32 = 1 << 13;
/// The table starts again when it has this many pairs.
const MAX_PAIRS: usize = 1 << 20;

/// The row that can hold `question`.
#[inline(always)]
pub const fn memo_row(question: u32) -> usize {
    (question.wrapping_mul(MEMO_ROW_FACTOR) >> (32 - MEMO_ROW_BITS)) as usize
}

#[derive(Clone, Copy)]
struct Row {
    mask: u32,
    start: u32,
}

/// Invariant: `pairs` is empty, or every row's `start + mask` is within it. An unused row is all zeros.
#[derive(Default)]
pub(super) struct MemoTable {
    pairs: Vec<[u32; 2]>,
    /// Every row, also those that another question has pushed out of `pairs`.
    rows: FxHashMap<u32, Row>,
    pub(super) shift: u32,
}

impl MemoTable {
    #[inline]
    pub(super) fn as_ptr(&mut self) -> *const [u32; 2] {
        if self.pairs.is_empty() {
            self.pairs = vec![[0; 2]; 2 * MEMO_ROWS];
        }
        self.pairs.as_ptr()
    }

    #[inline(always)]
    pub(super) fn is_at(&self, pairs: *const [u32; 2]) -> bool {
        std::ptr::eq(pairs, self.pairs.as_ptr())
    }

    #[inline(always)]
    fn index(&self, row: Row, subject: u32) -> usize {
        (row.start + (subject >> self.shift & row.mask)) as usize
    }

    #[inline(always)]
    pub(super) fn get(&self, subject: u32, question: u32) -> Option<u32> {
        let &[[asked, mask], [start, _]] = self.pairs.get(2 * memo_row(question)..)?.first_chunk()?;
        let [known, answer] = self.pairs[self.index(Row { mask, start }, subject)];
        (asked == question && known == subject && question != 0).then_some(answer)
    }

    /// As `get`, but first brings the question's row back if it was pushed out.
    pub(super) fn recall(&mut self, subject: u32, question: u32) -> Option<u32> {
        if self.pairs.get(2 * memo_row(question))?[0] != question {
            self.install(question, *self.rows.get(&question)?);
        }
        self.get(subject, question)
    }

    pub(super) fn insert(&mut self, subject: u32, question: u32, answer: u32) {
        if self.pairs.len() > MAX_PAIRS {
            self.clear();
        }
        self.as_ptr();
        let mut row = self.rows.get(&question).copied().unwrap_or_else(|| self.new_row(question, SHORTEST_ROW));
        let index = self.index(row, subject);
        let [other, _] = self.pairs[index];
        let difference = (subject ^ other) >> self.shift;
        if self.index(row, other) == index && difference & (LONGEST_ROW - 1) != 0 {
            let longer =
                self.new_row(question, (2 << difference.trailing_zeros()).max(4 * (row.mask + 1)).min(LONGEST_ROW));
            for index in row.start as usize..=(row.start + row.mask) as usize {
                let pair @ [subject, _] = self.pairs[index];
                if self.index(row, subject) == index {
                    let moved = self.index(longer, subject);
                    self.pairs[moved] = pair;
                }
            }
            row = longer;
        }
        let index = self.index(row, subject);
        self.pairs[index] = [subject, answer];
        self.install(question, row);
    }

    /// An empty pair holds a subject that belongs to its neighbour, so it matches nothing.
    fn new_row(&mut self, question: u32, len: u32) -> Row {
        let row = Row { mask: len - 1, start: self.pairs.len() as u32 };
        self.pairs.extend((0..len).map(|index| [(index ^ 1) << self.shift, 0]));
        self.rows.insert(question, row);
        row
    }

    fn install(&mut self, question: u32, row: Row) {
        debug_assert!(((row.start + row.mask) as usize) < self.pairs.len(), "native code reads a row unchecked");
        self.pairs[2 * memo_row(question)..][..2].copy_from_slice(&[[question, row.mask], [row.start, 0]]);
    }

    pub(super) fn clear(&mut self) {
        if !self.rows.is_empty() {
            for question in std::mem::take(&mut self.rows).into_keys() {
                self.pairs[2 * memo_row(question)..][..2].fill([0; 2]);
            }
            self.pairs.truncate(2 * MEMO_ROWS);
        }
    }
}
