//! What the doctor found, as data. Its JSON form is that of `throck heap --json`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::examine::{Block, Examination, State};
use super::{Owner, Problem, Region};

/// A heap as it is now, and what happened to it on the way. It prints as a short report.
///
/// Sizes are in bytes and include headers. The regions add up to the free, used, lost and unreadable bytes.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeapReport {
    /// The dialect of Flex, or `None` if the story has no heap that we know.
    pub dialect: Option<&'static str>,
    /// 2 on the Z-machine, 4 on Glulx.
    pub word_size: u32,
    /// The first heap, then what it grew by.
    pub regions: Vec<Region>,
    /// In blocks on the free list.
    pub free_bytes: u32,
    /// In blocks that hold values.
    pub used_bytes: u32,
    /// In free blocks that the free list does not reach.
    pub lost_bytes: u32,
    /// Of those in use, the bytes that nothing reaches.
    pub leaked_bytes: u32,
    /// Behind damaged headers.
    pub unreadable_bytes: u32,
    /// Taken with `@malloc` and never made part of a region.
    pub wasted_bytes: u32,
    /// The largest free block.
    pub largest_free: u32,
    /// The share of the free bytes that lie outside the largest free block, from 0 to 1.
    pub fragmentation: f64,
    /// In list order, without the head block.
    pub free_list: Vec<Region>,
    /// Smallest first.
    pub by_size: Vec<SizeClass>,
    /// Most bytes first.
    pub by_kind: Vec<KindUse>,
    /// Most bytes first.
    pub owners: Vec<Owner>,
    /// On the Z-machine, if the free space keeps shrinking: how long it will last.
    pub outlook: Option<Outlook>,
    /// Each time that the heap grew through `@malloc`.
    pub growth: Vec<Growth>,
    /// Each broken invariant, when it was first seen.
    pub problems: Vec<Problem>,
    /// The commands that left more allocated each time, most bytes first. That need not be a fault.
    pub growing_commands: Vec<GrowingCommand>,
    /// On the Z-machine, where the heap cannot grow: how near it came to running out.
    pub headroom: Option<Headroom>,
    /// Known, harmless quirks of the dialect that were met.
    pub notes: Vec<String>,
    /// The start, then each command.
    pub turns: Vec<Turn>,
    #[serde(skip)]
    pub(super) blocks: Vec<Block>,
}

/// How many blocks there are of one size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SizeClass {
    /// The size.
    pub size: u32,
    /// How many hold values.
    pub used: u32,
    /// How many are on the free list.
    pub free: u32,
    /// How many are lost.
    pub lost: u32,
}

/// What one kind of value takes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct KindUse {
    /// The kind's number in block headers.
    pub kind: u32,
    /// Its name, or "kind" and its number.
    pub name: String,
    /// How many blocks.
    pub blocks: u32,
    /// Their total size.
    pub bytes: u32,
}

/// The heap after one command.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Turn {
    /// How many commands had been played.
    pub turn: u32,
    /// The last of them, or `None` at the start.
    pub command: Option<String>,
    /// As in [`HeapReport`].
    pub used_bytes: u32,
    /// As in [`HeapReport`].
    pub free_bytes: u32,
    /// As in [`HeapReport`].
    pub lost_bytes: u32,
}

/// A region that `@malloc` added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Growth {
    /// How many commands had been played.
    pub turn: u32,
    /// The last of them, or `None` if the region was there at the start.
    pub command: Option<String>,
    /// Where it is.
    pub address: u32,
    /// How much was asked for.
    pub size: u32,
}

/// A command that left more allocated each time that it was repeated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GrowingCommand {
    /// The command, in lower case and with single spaces.
    pub command: String,
    /// How many times it added to the heap.
    pub times: u32,
    /// How much it added in all.
    pub bytes: u64,
}

/// How long a heap that cannot grow will last.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outlook {
    /// The free space that has gone in each of the latest turns, on average.
    pub bytes_per_turn: f64,
    /// How many more turns there is room for at that rate.
    pub turns_left: u32,
    /// How to get more room.
    pub advice: String,
}

/// The least free space that was seen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Headroom {
    /// That space.
    pub least_free_bytes: u32,
    /// The command during which, or after which, it was seen.
    pub turn: u32,
    /// Its text, or `None` for the start.
    pub command: Option<String>,
}

impl HeapReport {
    /// The total size of the regions.
    pub fn heap_bytes(&self) -> u32 {
        self.regions.iter().map(|region| region.size).sum()
    }

    /// The part of a report that one examination gives.
    pub(super) fn of(heap: &Examination, kind_name: impl Fn(u32) -> String) -> HeapReport {
        let (mut sizes, mut kinds) = (BTreeMap::<u32, SizeClass>::new(), BTreeMap::<u32, KindUse>::new());
        for &Block { size, state, .. } in &heap.blocks {
            if matches!(state, State::Wasted | State::Unreadable) {
                continue;
            }
            let class = sizes.entry(size).or_insert(SizeClass { size, ..SizeClass::default() });
            class.free += u32::from(state == State::Free);
            class.lost += u32::from(state == State::Lost);
            if let State::Used(kind) = state {
                class.used += 1;
                let usage =
                    kinds.entry(kind).or_insert_with(|| KindUse { kind, name: kind_name(kind), blocks: 0, bytes: 0 });
                usage.blocks += 1;
                usage.bytes += size;
            }
        }
        let mut by_kind: Vec<KindUse> = kinds.into_values().collect();
        by_kind.sort_by_key(|usage| std::cmp::Reverse(usage.bytes));
        let formatted = |region: &Region| match heap.block_at(region.range().end - 1) {
            Some(Block { state: State::Wasted, size, .. }) => Region { size: region.size - size, ..*region },
            _ => *region,
        };
        let free_bytes = heap.bytes_in(State::Free);
        let largest_free = sizes.values().rfind(|class| class.free > 0).map_or(0, |class| class.size);
        HeapReport {
            regions: heap.regions.iter().map(formatted).collect(),
            free_bytes,
            used_bytes: heap.used_bytes(),
            lost_bytes: heap.bytes_in(State::Lost),
            unreadable_bytes: heap.bytes_in(State::Unreadable),
            wasted_bytes: heap.bytes_in(State::Wasted),
            largest_free,
            fragmentation: f64::from(free_bytes - largest_free) / f64::from(free_bytes.max(1)),
            free_list: heap.free_list.clone(),
            by_size: sizes.into_values().collect(),
            by_kind,
            blocks: heap.blocks.clone(),
            ..HeapReport::default()
        }
    }
}
