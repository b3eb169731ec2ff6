//! The block arena against a `Vec` for each allocation.

use std::alloc::Layout;

use proptest::prelude::*;
use throck_memory::arena::{Arena, ArenaConfig, ArenaError, Mark};

const BLOCK: usize = 256;

fn small_arena(block_limit: usize) -> Arena {
    Arena::with_config(ArenaConfig { block_size: BLOCK, block_limit, collection_ratio: 80, constant_space: 16 })
}

fn fill_blocks(arena: &Arena, count: usize) {
    (0..count).for_each(|_| _ = arena.alloc([0u8; BLOCK]));
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn allocations_are_aligned_and_disjoint_between_marks(
        steps in prop::collection::vec((0..8u8, 0..BLOCK + 40, 0..8u32), 0..100),
    ) {
        let (mut arena, mut live, mut marks) = (small_arena(1000), Vec::new(), Vec::new());
        for (choice, size, align_log) in steps {
            let before = arena.stats();
            match choice {
                0 => marks.push((arena.mark(), live.len(), before)),
                1 => if let Some((mark, count, stats)) = marks.pop() {
                    arena.release(mark);
                    live.truncate(count);
                    let after = arena.stats();
                    assert_eq!((after.used_bytes, after.active_blocks), (stats.used_bytes, stats.active_blocks));
                },
                _ => {
                    let size = size / usize::from(choice - 1);
                    let layout = Layout::from_size_align(size, 1 << align_log).unwrap();
                    let start = arena.try_alloc_layout(layout).unwrap().addr().get();
                    assert_eq!(start % layout.align(), 0);
                    assert!(size == 0 || live.iter().all(|&(other, end)| end <= start || start + size <= other));
                    live.push((start, start + size));
                    let after = arena.stats();
                    let taken = after.active_blocks - before.active_blocks;
                    if size <= BLOCK && layout.align() <= 16 {
                        assert_eq!(after.recycled_blocks, before.recycled_blocks.saturating_sub(taken));
                    }
                }
            }
            assert!(arena.stats().used_bytes >= live.iter().map(|(start, end)| end - start).sum());
        }
    }

    #[test]
    fn arrays_that_grow_side_by_side_act_as_vecs(steps in prop::collection::vec((0..3usize, 0..10u8, any::<u32>()), 0..200)) {
        let arena = small_arena(1000);
        let (mut arrays, mut slices) = ([(); 3].map(|()| (arena.vec::<u32>(), Vec::new())), Vec::new());
        for (which, choice, item) in steps {
            let (array, model) = &mut arrays[which];
            let index = item as usize % (model.len() + 1);
            macro_rules! on_both {
                ($($call:tt)*) => { assert_eq!(array.$($call)*, model.$($call)*) };
            }
            match choice {
                0 => on_both!(pop()),
                1 => on_both!(insert(index, item)),
                2 if index < model.len() => on_both!(remove(index)),
                3 => on_both!(resize(item as usize % 90, item)),
                4 => on_both!(retain(|other| *other != item && other % 3 != 0)),
                5 => on_both!(extend_from_slice(&[item; 7])),
                6 => slices.push((arena.alloc_slice_copy(array), model.clone())),
                7 => slices.push((arena.alloc_slice_fill(index, item), vec![item; index])),
                _ => on_both!(push(item)),
            }
            assert!(arrays.iter().all(|(array, model)| **array == **model));
            assert!(slices.iter().all(|(slice, model)| slice == model));
        }
    }
}

#[test]
fn the_papers_word_alignment() {
    for (size, aligned) in [(0, 0), (1, 8), (7, 8), (8, 8), (9, 16), (15, 16)] {
        let arena = Arena::new();
        arena.alloc_slice_fill(size, 0u8);
        arena.alloc(0u64);
        assert_eq!(arena.stats().used_bytes, aligned + 8);
    }
}

#[test]
fn the_papers_heap_size_counts_filled_blocks_whole() {
    let arena = small_arena(1000);
    (0..3).for_each(|_| _ = arena.alloc([0u8; 200]));
    assert_eq!(arena.stats().used_bytes, BLOCK * 2 + 200);
}

#[test]
fn the_papers_threshold_is_twelve_blocks_for_ten_that_survive() {
    let mut arena = small_arena(4);
    fill_blocks(&arena, 4);
    assert!(!arena.wants_collection());
    fill_blocks(&arena, 6);
    assert!(arena.wants_collection());
    arena.collect();
    fill_blocks(&arena, 2);
    assert_eq!((arena.stats().threshold, arena.wants_collection()), (12, false));
    fill_blocks(&arena, 1);
    assert!(arena.wants_collection());
}

#[test]
fn a_scope_recycles_its_blocks_unless_it_passed_the_threshold() {
    let mut arena = small_arena(4);
    for (blocks, recycled) in [(3, 3), (2, 3), (5, 0)] {
        arena.scope(|arena| fill_blocks(arena, blocks));
        assert_eq!((arena.stats().active_blocks, arena.stats().recycled_blocks), (0, recycled));
    }
}

#[test]
fn the_newest_array_grows_in_place() {
    let arena = Arena::new();
    assert_eq!(arena.alloc_slice_from((0..2048u32).filter(|n| n % 2 == 0)).len(), 1024);
    assert_eq!(arena.stats().used_bytes, 4096);
}

#[test]
fn a_stale_mark_frees_nothing() {
    let mut arena = small_arena(1000);
    fill_blocks(&arena, 2);
    let stale = arena.mark();
    arena.release(Mark::default());
    arena.alloc(1u8);
    arena.release(stale);
    assert_eq!(arena.stats().used_bytes, 1);
}

#[test]
fn constants_are_shared_and_outlive_releases_and_threads() {
    let mut arena = small_arena(1000);
    let [foo, bar] = arena.scope(|arena| [b"foo", b"bar"].map(|name| arena.intern(name).unwrap()));
    let arena = std::thread::spawn(move || arena).join().unwrap();
    assert_eq!((arena.intern(b"foo"), arena.constant(bar)), (Ok(foo), Some(&b"bar"[..])));
    assert_eq!(arena.intern(b"eleven more"), Err(ArenaError::ConstantSpaceFull(16)));
    assert_eq!((arena.stats().constant_bytes, Arena::new().constant(foo)), (6, None));
}
