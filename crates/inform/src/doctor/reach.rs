//! Walks from everything outside the heap to every block in it, as a conservative collector would.
//!
//! Inform's arrays and properties are not aligned, so a pointer may be at any byte. Only the words that have changed
//! since the story was loaded are taken for pointers, which leaves few that are one by chance. Such a word can hide a
//! leak, but can never make one up.

use std::collections::BTreeMap;
use std::ops::Range;

use throck_memory::flex::{Flags, FlexRead};

use super::examine::{Block, Examination, Reader, State};
use super::{Circumstances, Patient};
use crate::HeapFacts;

/// The root that stands for the machine's stack.
pub(super) const STACK: u32 = 0;
/// The first word of the short block of a text whose second word points into the heap.
const UNPACKED_TEXT: u32 = 0x34;
/// Memory is compared with the story file in pieces of this size.
const PIECE: usize = 64;

/// Which root leads to each block.
#[derive(Debug, Default)]
pub(super) struct Reach {
    /// By the address of the word outside the heap. The first block is the one that it points to.
    pub(super) owned: BTreeMap<u32, Vec<Block>>,
    /// In address order.
    pub(super) unreached: Vec<Block>,
}

struct Walker<'a> {
    flex: Reader<'a>,
    heap: &'a Examination,
    text_kind: Option<u32>,
    /// For each block of the examination.
    is_reached: Vec<bool>,
    owned: BTreeMap<u32, Vec<Block>>,
}

impl Reach {
    pub(super) fn of(
        facts: HeapFacts,
        text_kind: Option<u32>,
        heap: &Examination,
        patient: Patient<'_>,
        circumstances: &Circumstances<'_>,
    ) -> Reach {
        let flex = super::examine::reader(facts, patient.memory);
        let is_reached = vec![false; heap.blocks.len()];
        let mut walker = Walker { flex, heap, text_kind, is_reached, owned: BTreeMap::new() };
        // What lies below the top of Inform's stack is left over from calls that have ended.
        let stale = facts.value_stack.and_then(|(start, top)| Some(start..walker.flex.memory.word(top).ok()?));
        let roots = walker.roots(circumstances, stale.unwrap_or_default()).into_iter();
        // A word that is surely a value's own has the first claim on a block, and one that may be a number the last.
        let (sure, doubtful): (Vec<_>, Vec<_>) =
            roots.partition(|&(root, block)| walker.is_short_block(root, block, circumstances.image));
        let stacked = circumstances.stack.windows(facts.word_size.bytes() as usize);
        let stacked = Vec::from_iter(stacked.filter_map(|word| Some((STACK, walker.target(big_endian(word))?))));
        [sure, stacked, doubtful].into_iter().flatten().for_each(|(root, block)| walker.claim(root, block));
        let blocks = heap.blocks.iter().zip(&walker.is_reached);
        let unreached = blocks.filter(|(block, is_reached)| matches!(block.state, State::Used(_)) && !**is_reached);
        Reach { unreached: unreached.map(|(block, _)| *block).collect(), owned: walker.owned }
    }
}

fn big_endian(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |word, &byte| word << 8 | u32::from(byte))
}

impl Walker<'_> {
    fn word_bytes(&self) -> u32 {
        self.flex.memory.word_size().bytes()
    }

    /// The index of the block in use that `pointer` is the start of or, for a short block, the data of.
    fn target(&self, pointer: u32) -> Option<usize> {
        let index = self.heap.blocks.partition_point(|block| block.end() <= pointer);
        let block = self.heap.blocks.get(index).filter(|block| matches!(block.state, State::Used(_)))?;
        let is_data = || {
            pointer == block.address + self.flex.header_size(false)
                && self.flex.flags(block.address).is_ok_and(|flags| !flags.has(Flags::MULTIPLE))
        };
        (pointer == block.address || is_data()).then_some(index)
    }

    /// Each changed word outside the heap and `stale` that points to a block, and that block.
    fn roots(&self, circumstances: &Circumstances<'_>, stale: Range<u32>) -> Vec<(u32, usize)> {
        let (memory, image, word) = (self.flex.memory.bytes(), circumstances.image, self.word_bytes() as usize);
        let head = self.flex.head()..self.heap.regions.first().map_or(0, |first| first.address);
        let mut skipped = Vec::from_iter(self.heap.regions.iter().map(|region| region.range()).chain([head, stale]));
        skipped.sort_by_key(|range| range.start);
        let (mut start, end) =
            (circumstances.writable.start as usize, memory.len().min(circumstances.writable.end as usize));
        let mut roots = Vec::new();
        for gap in skipped.into_iter().chain(std::iter::once(u32::MAX..u32::MAX)) {
            let stop = end.min(gap.start as usize);
            for piece in (start..stop).step_by(PIECE) {
                // A pointer that happens to equal what it replaced still follows a word that has changed.
                let has_changed = |at: usize, len| {
                    let around = at.saturating_sub(word)..memory.len().min(at + len);
                    image.get(around.clone()) != memory.get(around)
                };
                let starts = piece..if has_changed(piece, PIECE + word) { stop.min(piece + PIECE) } else { piece };
                let pointers = starts.filter_map(|at| Some((at, self.target(big_endian(memory.get(at..at + word)?))?)));
                roots.extend(pointers.filter(|&(at, _)| has_changed(at, word)).map(|(at, block)| (at as u32, block)));
            }
            start = start.max(gap.end as usize);
        }
        roots
    }

    /// Whether `root` is in a short block that the compiler made: a text's, or one that began with a like value.
    fn is_short_block(&self, root: u32, block: usize, image: &[u8]) -> bool {
        let (word, state) = (self.word_bytes(), self.heap.blocks[block].state);
        let first = image.get(root as usize..(root + word) as usize).map(big_endian).filter(|&first| first != 0);
        let first_kind = first.and_then(|block| self.flex.header(block).ok()).map(|header| State::Used(header.kind));
        self.flex.memory.word(root.wrapping_sub(word)) == Ok(UNPACKED_TEXT) || first_kind == Some(state)
    }

    /// Gives `root` a block, and all that it leads to which nothing has yet.
    fn claim(&mut self, root: u32, first: usize) {
        let mut pending = vec![first];
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut self.is_reached[index], true) {
                continue;
            }
            let block = self.heap.blocks[index];
            self.owned.entry(root).or_default().push(block);
            let Ok(header) = self.flex.header(block.address) else { continue };
            pending.extend(header.next.and_then(|next| self.target(next)));
            if Some(header.kind) != self.text_kind {
                let data = block.address + self.flex.header_size(header.flags.has(Flags::MULTIPLE));
                let words = self.flex.memory.load(data, block.end().saturating_sub(data)).unwrap_or_default();
                pending.extend(
                    words.chunks_exact(self.word_bytes() as usize).filter_map(|it| self.target(big_endian(it))),
                );
            }
        }
    }
}
