//! Reads a heap twice, from end to end by the blocks' sizes and along the free list by its links, and
//! compares the two. Nothing in memory is trusted, and the time taken is near linear in the blocks.

use std::ops::Range;

use serde::Serialize;
use throck_memory::chunk::Span;
use throck_memory::flex::{Dialect, Flags, Flex, FlexBytes, FlexRead, WordSize};

use super::{Cause, Patient, Problem, ProblemKind};
use crate::HeapFacts;

/// Flex never asks `@malloc` for less.
const LEAST_GROWTH: u32 = 4096;
/// No release defines a flag above these.
const KNOWN_FLAGS: u8 = 0x1F;
/// Where a Z-machine address turns negative.
const SIGN_CHANGE: u32 = 0x8000;
/// One examination lists at most this many problems; the rest follow from them.
const MAX_FINDINGS: usize = 1000;

/// A stretch of memory: a region that Flex manages, or a block on its free list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Region {
    /// Its first byte. The first region starts just past the head block.
    pub address: u32,
    /// Its length.
    pub size: u32,
}

impl Region {
    pub(super) fn range(&self) -> Range<u32> {
        self.address..self.address + self.size
    }
}

/// What a part of the heap is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// Holds a value of this kind.
    Used(u32),
    Free,
    /// Marked as free, but not on the free list.
    Lost,
    /// The half of a grown region that the older dialects never format.
    Wasted,
    /// From a damaged header to the next block that is known.
    Unreadable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub(super) address: u32,
    pub(super) size: u32,
    pub(super) state: State,
}

impl Block {
    pub(super) fn end(&self) -> u32 {
        self.address + self.size
    }
}

/// The heap at one moment.
#[derive(Clone, Debug, Default)]
pub(super) struct Examination {
    /// In address order; none until the story has formatted its heap.
    pub(super) regions: Vec<Region>,
    /// In address order. They tile the regions, and one can span two that are adjacent.
    pub(super) blocks: Vec<Block>,
    /// In list order, as far as the links can be followed.
    pub(super) free_list: Vec<Region>,
    pub(super) problems: Vec<Problem>,
    /// Whether some run is cut wrongly for a known and harmless reason.
    pub(super) has_uncut_run: bool,
}

impl Examination {
    /// `earlier` are the regions of the last examination, which stay regions however damaged they get.
    pub(super) fn of(facts: HeapFacts, patient: Patient<'_>, earlier: &[Region]) -> Examination {
        let mut examiner = Examiner { flex: reader(facts, patient.memory), found: Examination::default() };
        let Some(first) = examiner.first_region(facts.size) else { return examiner.found };
        examiner.follow_free_list();
        let mut listed: Vec<u32> = examiner.found.free_list.iter().map(|block| block.address).collect();
        listed.sort_unstable();
        examiner.find_regions(first, patient.allocations, earlier, &listed);
        examiner.read_blocks(&listed);
        examiner.check_free_list();
        examiner.check_chains();
        examiner.found
    }

    pub(super) fn bytes_in(&self, state: State) -> u32 {
        self.blocks.iter().filter(|block| block.state == state).map(|block| block.size).sum()
    }

    pub(super) fn used_bytes(&self) -> u32 {
        self.blocks.iter().filter(|block| matches!(block.state, State::Used(_))).map(|block| block.size).sum()
    }

    /// The block that holds an address.
    pub(super) fn block_at(&self, address: u32) -> Option<Block> {
        let block = self.blocks.get(self.blocks.partition_point(|block| block.end() <= address))?;
        (block.address <= address).then_some(*block)
    }

    fn region_of(&self, address: u32) -> Option<Region> {
        let region = self.regions.get(self.regions.partition_point(|region| region.range().end <= address))?;
        (region.address <= address).then_some(*region)
    }
}

pub(super) type Reader<'a> = Flex<FlexBytes<&'a [u8]>>;

pub(super) fn reader(facts: HeapFacts, memory: &[u8]) -> Reader<'_> {
    Flex::new(FlexBytes::new(memory, facts.word_size), facts.dialect, facts.head)
}

/// Whether a block's header says that it is free. Short blocks have kind 0 too, but are never multiple.
pub(super) fn is_marked_free(flex: &Reader<'_>, block: u32) -> bool {
    flex.header(block)
        .is_ok_and(|header| header.flags == Flags::MULTIPLE && header.kind == 0 && header.references.unwrap_or(0) == 0)
}

struct Examiner<'a> {
    flex: Reader<'a>,
    found: Examination,
}

impl Examiner<'_> {
    fn report(&mut self, kind: ProblemKind, address: u32, detail: String) -> Option<&mut Problem> {
        let problems = &mut self.found.problems;
        (problems.len() < MAX_FINDINGS).then(|| problems.push(Problem::new(kind, address, detail)))?;
        problems.last_mut()
    }

    fn word_size(&self) -> WordSize {
        self.flex.memory.word_size()
    }

    /// `None` before `HeapInitialise` has run.
    fn first_region(&self, size: u32) -> Option<Region> {
        let (head, head_size) = (self.flex.head(), self.flex.dialect().head_size(self.word_size()));
        let (address, size) = (head.checked_add(head_size)?, size.checked_next_power_of_two()?);
        let whole = self.flex.memory.load(head, head_size.checked_add(size)?).ok()?;
        whole.iter().any(|byte| *byte != 0).then_some(Region { address, size })
    }

    /// The size of the block at `address`, if its header is one that Flex could have written.
    fn plausible_size(&self, address: u32) -> Option<u32> {
        let (size, flags) = (self.flex.size(address).ok()?, self.flex.flags(address).ok()?);
        let least = 1 << self.flex.dialect().least_log_size(self.word_size());
        let fits = size >= self.flex.header_size(flags.has(Flags::MULTIPLE)).max(least);
        (fits && flags.0 & !KNOWN_FLAGS == 0 && self.flex.memory.load(address, size).is_ok()).then_some(size)
    }

    fn follow_free_list(&mut self) {
        let (mut previous, mut seen) = (self.flex.head(), std::collections::HashSet::from([self.flex.head()]));
        while let Some(address) = self.flex.next(previous).ok().filter(|next| *next != self.word_size().null()) {
            let Some(size) = self.plausible_size(address).filter(|_| seen.insert(address)) else {
                let what = if seen.contains(&address) { "back to" } else { "to no block, at" };
                self.report(
                    ProblemKind::Links,
                    previous,
                    format!("The free list leads from {previous:#x} {what} {address:#x}."),
                );
                return;
            };
            if self.flex.previous(address) != Ok(previous) {
                let detail = format!("The free block at {address:#x} does not link back to {previous:#x}.");
                self.report(ProblemKind::Links, address, detail);
            }
            self.found.free_list.push(Region { address, size });
            previous = address;
        }
    }

    /// Stories can call `@malloc` for themselves too, so a block counts only if it looks like Flex's.
    fn find_regions(&mut self, first: Region, allocations: &[Span], earlier: &[Region], listed: &[u32]) {
        let mut regions = vec![first];
        // Where the blocks that have been read end, which is past a region if its last block spans two.
        let mut reach = 0;
        for &Span { address, len: size } in allocations {
            let (region, floor) = (Region { address, size }, regions[regions.len() - 1].range().end);
            if size < LEAST_GROWTH
                || !size.is_power_of_two()
                || address < floor
                || self.flex.memory.load(address, size).is_err()
            {
                continue;
            }
            let (end, mut at) = (region.range().end, reach.max(address));
            while let Some(size) = self.plausible_size(at).filter(|_| at < end) {
                at += size;
            }
            let has_free_block =
                listed.get(listed.partition_point(|block| *block < address)).is_some_and(|block| *block < end);
            let was_known = earlier.binary_search(&region).is_ok();
            if at >= end || has_free_block || was_known || self.is_wasted_half(region, at) {
                regions.push(region);
                reach = if allocations.binary_search_by_key(&end, |next| next.address).is_ok() { at } else { 0 };
            }
        }
        self.found.regions = regions;
    }

    fn is_wasted_half(&self, region: Region, address: u32) -> bool {
        let half = region.size / 2;
        self.flex.dialect().wastes_growth()
            && half >= LEAST_GROWTH
            && address == region.address + half
            && self.flex.memory.load(address, half).is_ok_and(|bytes| bytes.iter().all(|byte| *byte == 0))
    }

    fn read_blocks(&mut self, listed: &[u32]) {
        let regions = self.found.regions.clone();
        for adjacent in regions.chunk_by(|lower, higher| lower.range().end == higher.address) {
            let (mut address, end) = (adjacent[0].address, adjacent[adjacent.len() - 1].range().end);
            while address < end {
                let block = self.read_block(address, end, listed);
                self.found.blocks.push(block);
                address = block.end();
            }
        }
    }

    fn read_block(&mut self, address: u32, end: u32, listed: &[u32]) -> Block {
        if let Some(size) = self.plausible_size(address).filter(|size| *size <= end - address) {
            let state = match is_marked_free(&self.flex, address) {
                false => State::Used(self.flex.header(address).map_or(0, |header| header.kind)),
                true if listed.binary_search(&address).is_ok() => State::Free,
                true => State::Lost,
            };
            return Block { address, size, state };
        }
        let region = self.found.region_of(address).unwrap_or(Region { address, size: end - address });
        if region != self.found.regions[0] && self.is_wasted_half(region, address) {
            return Block { address, size: region.size / 2, state: State::Wasted };
        }
        let next_free = listed.get(listed.partition_point(|block| *block <= address));
        let size = next_free.map_or(end, |next| *next).min(region.range().end) - address;
        let mut detail = format!("There is no sound header at {address:#x}, so {size} bytes cannot be read.");
        if let Some(below) = self.found.blocks.last().filter(|below| below.end() == address) {
            detail += &format!(" A write may have run past the end of the block at {:#x}.", below.address);
        }
        if let Some(problem) = self.report(ProblemKind::Header, address, detail) {
            problem.bytes = size;
        }
        Block { address, size, state: State::Unreadable }
    }

    fn check_free_list(&mut self) {
        let mut previous = None;
        for index in 0..self.found.free_list.len() {
            let entry = self.found.free_list[index];
            self.check_entry(entry);
            if let Some(previous) = previous.replace(entry) {
                self.check_neighbours(previous, entry);
            }
        }
    }

    /// A block on the free list must be one of those that tile the heap, and be marked free.
    fn check_entry(&mut self, Region { address, size }: Region) {
        let (kind, what) = match self.found.block_at(address) {
            Some(block) if block == (Block { address, size, state: State::Free }) => return,
            None => (ProblemKind::Links, "is outside the heap".to_owned()),
            Some(Block { state: State::Unreadable | State::Wasted, .. }) => {
                (ProblemKind::Overlap, "runs past the end of the heap".to_owned())
            }
            Some(Block { state: State::Used(_), address: other, .. }) if other == address => {
                (ProblemKind::Overlap, "is also in use".to_owned())
            }
            Some(Block { state: State::Used(_), address: other, .. }) => {
                (ProblemKind::Overlap, format!("lies inside the block in use at {other:#x}"))
            }
            // Freeing a block that has since been merged puts its old header back on the list.
            Some(Block { address: other, .. }) => {
                (ProblemKind::DoubleFree, format!("lies inside the free block at {other:#x}"))
            }
        };
        self.report(kind, address, format!("The free list's block at {address:#x} {what}."));
    }

    fn check_neighbours(&mut self, first: Region, second: Region) {
        let (at, after) = (second.address, first.address);
        let [first_home, second_home] = [after, at].map(|address| self.found.region_of(address));
        let is_inform = self.flex.dialect() != Dialect::Corrected;
        if at < after {
            // Inform puts a new region at the end of the list, wherever `@malloc` found it.
            let by_growth =
                is_inform && first_home != second_home && second_home.is_some_and(|home| home != self.found.regions[0]);
            let detail = format!("The free block at {at:#x} follows the one at {after:#x}.");
            if let Some(problem) = self.report(ProblemKind::Order, at, detail).filter(|_| by_growth) {
                problem.cause = Cause::Library;
            }
        } else if first.range().end == at && first.size >= second.size {
            // Inform does not merge a new region with the run before it, nor recut a run across the sign change.
            let heap = self.found.regions[0].range();
            let signed = self.word_size() == WordSize::Bits16 && heap.start < SIGN_CHANGE && heap.end >= SIGN_CHANGE;
            if is_inform && (signed || second_home.is_some_and(|home| home.address == at)) {
                self.found.has_uncut_run = true;
            } else {
                let sizes = format!("{} and {} bytes", first.size, second.size);
                let detail = format!(
                    "The adjacent free blocks at {after:#x} and {at:#x} have {sizes}; the second must be larger."
                );
                self.report(ProblemKind::Cuts, after, detail);
            }
        }
    }

    /// Each link of a value must lead to a block in use that links back.
    fn check_chains(&mut self) {
        for index in 0..self.found.blocks.len() {
            let Block { address, state: State::Used(_), .. } = self.found.blocks[index] else { continue };
            let Ok(header) = self.flex.header(address) else { continue };
            for (link, forward) in [(header.next, true), (header.previous, false)] {
                let Some(to) = link else { continue };
                let back =
                    self.flex.header(to).ok().and_then(|other| if forward { other.previous } else { other.next });
                let fault = match self.found.block_at(to) {
                    Some(Block { state: State::Unreadable, .. }) => continue,
                    Some(Block { state: State::Used(_), address: start, .. }) if start == to => {
                        if back == Some(address) && to != address {
                            continue;
                        }
                        "which does not link back"
                    }
                    Some(Block { state: State::Free | State::Lost, .. }) => "which is free",
                    _ => "where there is no block",
                };
                self.report(
                    ProblemKind::Links,
                    address,
                    format!("The block in use at {address:#x} links to {to:#x}, {fault}."),
                );
            }
        }
    }
}
