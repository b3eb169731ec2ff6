//! How the releases of Inform differ.

use super::WordSize;

/// A version of Flex. All of Inform's have the recut leak: a run that is recut into several blocks
/// at the end of the free list keeps only the first of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Headers of 2 and 4 words, and no resident blocks. Making space can double a new block's size
    /// without raising its `n`, which loses the second half.
    Inform5Z71,
    /// Adds resident blocks, and stores only the weak part of a kind.
    Inform6G60,
    /// 6L02 to 6M62: adds a reference count and a least block size. With 32-bit words the head
    /// block's header overlaps the first word of the next block.
    Inform6L02,
    /// Mends the head block and making space.
    Inform10_1,
    /// Drops the 16-bit flag.
    Inform10_2,
    /// The layout of 10.1 with no known defect: it keeps both invariants.
    #[default]
    Corrected,
}

impl Dialect {
    /// Every dialect, oldest first.
    pub const ALL: [Dialect; 6] = [
        Dialect::Inform5Z71,
        Dialect::Inform6G60,
        Dialect::Inform6L02,
        Dialect::Inform10_1,
        Dialect::Inform10_2,
        Dialect::Corrected,
    ];

    /// The releases that speak it.
    pub const fn name(self) -> &'static str {
        match self {
            Dialect::Inform5Z71 => "5Z71",
            Dialect::Inform6G60 => "6G60",
            Dialect::Inform6L02 => "6L02-6M62",
            Dialect::Inform10_1 => "10.1",
            Dialect::Inform10_2 => "10.2",
            Dialect::Corrected => "corrected",
        }
    }

    /// Whether headers have a reference count.
    #[inline(always)]
    pub const fn counts_references(self) -> bool {
        !matches!(self, Dialect::Inform5Z71 | Dialect::Inform6G60)
    }

    /// Whether making space can take twice the memory that the new block's header says.
    pub const fn wastes_growth(self) -> bool {
        matches!(self, Dialect::Inform5Z71 | Dialect::Inform6G60 | Dialect::Inform6L02)
    }

    #[inline(always)]
    pub(super) const fn single_header_words(self) -> u32 {
        2 + self.counts_references() as u32
    }

    /// The offset of the data in a block.
    #[inline(always)]
    pub const fn header_size(self, word: WordSize, multiple: bool) -> u32 {
        (self.single_header_words() + 2 * multiple as u32) * word.bytes()
    }

    /// The distance from the head block to the first block of the heap.
    pub const fn head_size(self, word: WordSize) -> u32 {
        match self {
            Dialect::Inform5Z71 | Dialect::Inform6G60 | Dialect::Inform6L02 => 16,
            Dialect::Inform10_1 | Dialect::Inform10_2 => self.header_size(word, true),
            Dialect::Corrected => self.header_size(word, true).next_power_of_two(),
        }
    }

    /// The binary logarithm of the smallest block that allocation makes.
    #[inline(always)]
    pub const fn least_log_size(self, word: WordSize) -> u32 {
        if self.counts_references() { 3 + word.bytes() / 2 } else { 0 }
    }
}

impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
