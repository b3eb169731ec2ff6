//! Flex itself. Growth declines, so the story's own code asks the machine for memory.

use throck_memory::flex::Flags;

use super::call::{Call, MAX_DEPTH};
use super::word::Word;
use crate::facts::Fact;

/// The story's code recurses once for each block of a new chain.
const MAX_PIECES: usize = MAX_DEPTH as usize / 2;

impl<const N: u32> Call<'_, N> {
    pub(super) fn initialise(&mut self, []: [Word<N>; 0]) -> Option<Word<N>> {
        self.flex.initialise(self.fact(Fact::HeapSize)?.bits()).ok().map(|()| Word::ONE)
    }

    #[inline(always)]
    pub(super) fn size(&mut self, [block]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.size(block.bits()).ok().map(Word::from_bits)
    }

    #[inline(always)]
    pub(super) fn total_size(&mut self, [block]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.total_size(block.bits()).ok().map(Word::from_bits)
    }

    pub(super) fn net_free_space(&mut self, [multiple]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.net_free_space(multiple != 0).ok().map(Word::from_bits)
    }

    pub(super) fn largest_free_block(&mut self, [multiple]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.largest_free_block(multiple != 0).ok().map(Word::from_bits)
    }

    pub(super) fn make_space(&mut self, [size, multiple]: [Word<N>; 2]) -> Option<Word<N>> {
        self.flex.make_space(size.bits(), multiple != 0).ok()?.then_some(Word::ONE)
    }

    pub(super) fn allocate(&mut self, [size, kind, flags]: [Word<N>; 3]) -> Option<Word<N>> {
        let block = self.flex.allocate_in_pieces(size.bits(), kind.bits(), Flags(flags.bits() as u8), MAX_PIECES);
        block.ok().map(Word::from_bits)
    }

    pub(super) fn recut(&mut self, [first, last]: [Word<N>; 2]) -> Option<Word<N>> {
        self.flex.recut(first.bits(), last.bits()).ok().map(Word::from)
    }

    pub(super) fn merge(&mut self, [block]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.merge(block.bits()).ok().map(|()| Word::ONE)
    }

    pub(super) fn free_single(&mut self, [block]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.free_single_block(block.bits()).ok().map(|()| Word::ONE)
    }

    pub(super) fn free(&mut self, [block]: [Word<N>; 1]) -> Option<Word<N>> {
        self.flex.free(block.bits()).ok().map(|()| Word::ONE)
    }

    pub(super) fn resize(&mut self, [block, size]: [Word<N>; 2]) -> Option<Word<N>> {
        self.flex.resize_in_pieces(block.bits(), size.bits(), MAX_PIECES).ok().map(|()| Word::ONE)
    }
}
