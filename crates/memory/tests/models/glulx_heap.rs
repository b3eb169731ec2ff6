//! `@malloc` and `@mfree` against a plain list of live blocks.

use proptest::prelude::*;
use proptest::sample::Index;
use throck_memory::chunk::{ChunkError, GlulxHeap, Span};

use crate::blank_memory;

const START: u32 = 1024;

/// The lowest gap that fits. Without one, the heap at least doubles, in steps of 256 bytes.
fn model_malloc(live: &mut Vec<Span>, end: &mut u32, len: u32) -> u32 {
    let gap_start = |index: usize| index.checked_sub(1).map_or(START, |below| live[below].address + live[below].len);
    let index = (0..live.len()).find(|&index| live[index].address - gap_start(index) >= len).unwrap_or(live.len());
    let address = gap_start(index);
    if address + len > *end {
        *end += (*end - START).max(len).next_multiple_of(256);
    }
    live.insert(index, Span { address, len });
    address
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn addresses_and_growth_match_the_model(steps in prop::collection::vec((0..5u8, 1..700u32, any::<Index>()), 0..120)) {
        let (mut heap, mut memory) = (GlulxHeap::new(), blank_memory(START));
        let (mut live, mut end) = (Vec::new(), START);
        for (choice, len, index) in steps {
            match choice {
                0 | 1 if !live.is_empty() => {
                    let block: Span = live.remove(index.index(live.len()));
                    heap.mfree(&mut memory, block.address).unwrap();
                    end = if live.is_empty() { START } else { end };
                }
                2 => heap = GlulxHeap::with_blocks(heap.start(), live.iter().rev().copied(), START, end).unwrap(),
                _ => assert_eq!(heap.malloc(&mut memory, len, u32::MAX), Ok(model_malloc(&mut live, &mut end, len))),
            }
            assert!(heap.blocks().eq(live.iter().copied()));
            assert_eq!((memory.len(), heap.start()), (end, if live.is_empty() { 0 } else { START }));
        }
    }
}

#[test]
fn the_limit_stops_doubling_but_not_what_fits() {
    let (mut heap, mut memory) = (GlulxHeap::new(), blank_memory(START));
    let limit = START + 4096 + 256;
    assert_eq!(heap.malloc(&mut memory, u32::MAX, limit), Err(ChunkError::NoRoom(u32::MAX)));
    assert_eq!((heap.is_active(), memory.len()), (false, START));
    assert_eq!(heap.malloc(&mut memory, 4000, limit), Ok(START));
    assert_eq!(heap.malloc(&mut memory, 353, limit), Err(ChunkError::NoRoom(353)));
    assert_eq!(heap.malloc(&mut memory, 352, limit), Ok(START + 4000));
    assert_eq!(memory.len(), limit);
}

#[test]
fn impossible_lists_of_blocks_are_named() {
    let rebuild = |start, blocks: &[(u32, u32)]| {
        let blocks = blocks.iter().map(|&(address, len)| Span { address, len });
        GlulxHeap::with_blocks(start, blocks, START, 2048).err()
    };
    assert_eq!(rebuild(START, &[(1100, 10), (1024, 77)]), Some(ChunkError::Overlap(1100)));
    assert_eq!(rebuild(START, &[(1100, 10), (1100, 10)]), Some(ChunkError::Overlap(1100)));
    assert_eq!(rebuild(START, &[(1000, 10)]), Some(ChunkError::Outside(1000)));
    assert_eq!(rebuild(START, &[(2040, 9)]), Some(ChunkError::Outside(2040)));
    assert_eq!(rebuild(START, &[(2040, u32::MAX)]), Some(ChunkError::Outside(2040)));
    assert_eq!(rebuild(START, &[(1100, 0)]), Some(ChunkError::ZeroSize));
    assert_eq!(rebuild(256, &[(1100, 1)]), Some(ChunkError::BadStart(256)));
    assert_eq!(rebuild(START + 1, &[(1100, 1)]), Some(ChunkError::BadStart(START + 1)));
    assert_eq!(rebuild(0, &[]), None);
}

#[test]
fn a_hundred_thousand_blocks_with_every_other_one_freed() {
    let (mut heap, mut memory) = (GlulxHeap::new(), blank_memory(START));
    let blocks: Vec<u32> = (0..100_000).map(|_| heap.malloc(&mut memory, 8, u32::MAX).unwrap()).collect();
    blocks.iter().step_by(2).for_each(|&block| heap.mfree(&mut memory, block).unwrap());
    let mut heap = GlulxHeap::with_blocks(START, heap.blocks(), START, memory.len()).unwrap();
    // Each of these passes 50,000 gaps that are too small.
    for index in 0..50_000 {
        assert_eq!(heap.malloc(&mut memory, 9, u32::MAX), Ok(START + 800_000 + 9 * index));
    }
    assert_eq!(heap.malloc(&mut memory, 8, u32::MAX), Ok(START));
}
