//! Tells whether a word that a routine took for a block value really is one, to explain a fault.

use std::fmt;

use serde::Serialize;
use throck_memory::flex::{Flags, FlexRead};

use super::Patient;
use super::examine::{Block, Examination, Reader, State, reader};
use crate::HeapFacts;

/// In a short block's first word, if that is below 256: the second word points to a long block.
const HAS_LONG_BLOCK: u32 = 0x10;

/// The routines whose first argument is a Flex block, and not a value's short block.
const TAKE_BLOCKS: [&str; 8] = [
    "FlexSize",
    "FlexTotalSize",
    "FlexFree",
    "FlexResize",
    "FlexMergeInternal",
    "FlexFreeSingleBlockInternal",
    "BlkValueReadLB",
    "BlkValueWriteLB",
];
/// How the names begin of the routines that take a block value first, and of those among them that do not.
const TAKE_VALUES: [&str; 7] =
    ["Blk", "TEXT_TY_", "LIST_OF_TY_", "INDEXED_TEXT_TY_", "IT_", "STORED_ACTION_TY_", "COMBINATION_TY_"];
const TAKE_OTHERS: [&str; 11] =
    ["Support", "Create", "Allocate", "Error", "OnStack", "_Cast", "_New", "_Desc", "_RE_", "Replace", "Debug"];

/// A block value that cannot be one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BadBlock {
    /// The word that the routine was given.
    pub value: u32,
    /// The block that it leads to.
    pub block: u32,
    /// What is wrong with that block, as the end of a sentence.
    pub reason: &'static str,
}

impl fmt::Display for BadBlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let BadBlock { value, block, reason } = self;
        match value == block {
            true => write!(f, "the block at {block:#x} {reason}"),
            false => write!(f, "the block value at {value:#x} leads to a block at {block:#x} that {reason}"),
        }
    }
}

impl BadBlock {
    /// The first bad block among some calls: each a routine's name and its first local.
    pub fn find<'a>(
        facts: HeapFacts,
        patient: Patient<'_>,
        calls: impl IntoIterator<Item = (&'a str, u32)>,
    ) -> Option<BadBlock> {
        let (flex, heap) = (reader(facts, patient.memory), Examination::of(facts, patient, &[]));
        calls.into_iter().filter(|(_, value)| *value != 0).find_map(|(routine, value)| {
            let takes_value = TAKE_VALUES.iter().any(|start| routine.starts_with(start))
                && !TAKE_OTHERS.iter().any(|part| routine.contains(part));
            // `BlkValueRead` and its like take either, as a later argument tells them.
            let is_block = TAKE_BLOCKS.contains(&routine)
                || !facts.dialect.counts_references()
                || heap.block_at(value).is_some_and(|block| block.address == value)
                || (is_constant(&flex, value)
                    && flex.memory.word(value).is_ok_and(|word| word > 0xFF && heap.block_at(word).is_none()));
            let block = match (takes_value || TAKE_BLOCKS.contains(&routine), is_block) {
                (false, _) => return None,
                (true, true) => value,
                (true, false) => long_block(&flex, value)?,
            };
            chain_fault(&flex, &heap, block).map(|(block, reason)| BadBlock { value, block, reason })
        })
    }
}

/// Where a short block says that its data is; itself, if it cannot be read.
fn long_block(flex: &Reader<'_>, value: u32) -> Option<u32> {
    let second = value.wrapping_add(flex.memory.word_size().bytes());
    match flex.memory.word(value) {
        Err(_) => Some(value),
        Ok(0) => Some(second),
        Ok(bits @ ..=0xFF) => (bits & HAS_LONG_BLOCK != 0).then(|| flex.memory.word(second).unwrap_or(value)),
        Ok(block) => Some(block),
    }
}

/// Inform compiles constant values as resident blocks outside the heap.
fn is_constant(flex: &Reader<'_>, block: u32) -> bool {
    let is_resident = flex.flags(block).is_ok_and(|flags| flags.has(Flags::RESIDENT));
    is_resident && flex.size(block).is_ok_and(|size| size >= flex.header_size(false))
}

fn chain_fault(flex: &Reader<'_>, heap: &Examination, mut block: u32) -> Option<(u32, &'static str)> {
    for _ in 0..=heap.blocks.len() {
        let reason = match (flex.header(block), heap.block_at(block)) {
            (Err(_), _) => "is outside memory",
            (Ok(header), Some(Block { state: State::Used(_), address, .. })) if address == block => {
                block = header.next?;
                continue;
            }
            (_, Some(Block { state: State::Free | State::Lost, .. })) => "has been freed",
            (_, Some(Block { state: State::Used(_), .. })) => "lies inside another block",
            (_, Some(_)) => "has a damaged header",
            (_, None) if is_constant(flex, block) => return None,
            (_, None) => "is neither in the heap nor a constant",
        };
        return Some((block, reason));
    }
    Some((block, "is linked in a circle"))
}
