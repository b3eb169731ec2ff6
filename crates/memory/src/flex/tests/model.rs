//! Random operations against a model that knows only which bytes are free and what each value holds.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

#[derive(Clone, Debug)]
enum Step {
    Allocate { size: u32, multiple: bool },
    Resize { value: usize, size: u32 },
    Free { value: usize },
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let size = || prop_oneof![4 => 0..80u32, 1 => 0..3000u32];
    let step = prop_oneof![
        (size(), any::<bool>()).prop_map(|(size, multiple)| Step::Allocate { size, multiple }),
        (any::<usize>(), size()).prop_map(|(value, size)| Step::Resize { value, size }),
        any::<usize>().prop_map(|value| Step::Free { value }),
    ];
    prop::collection::vec(step, 0..80)
}

fn word_sizes() -> impl Strategy<Value = WordSize> {
    prop::sample::select(vec![WordSize::Bits16, WordSize::Bits32])
}

/// Each live value's address and contents.
type Values = Vec<(u32, Vec<u8>)>;

fn apply(flex: &mut Heap, values: &mut Values, step: &Step, fill: u8) -> Result<()> {
    match *step {
        Step::Allocate { size, multiple } => {
            // Before 6L02, a smaller single block has no room for the links that freeing writes.
            let size = if flex.dialect().counts_references() { size } else { size.max(8) };
            let block = flex.allocate(size, KIND, if multiple { Flags::MULTIPLE } else { Flags::NONE })?;
            let contents = vec![fill; size as usize];
            flex.write_bytes(block, 0, &contents)?;
            values.push((block, contents));
        }
        Step::Resize { value, size } if !values.is_empty() => {
            let index = value % values.len();
            let (block, contents) = &mut values[index];
            flex.resize(*block, size)?;
            let kept = contents.len().min(size as usize);
            contents.resize(size as usize, fill);
            flex.write_bytes(*block, kept as u32, &contents[kept..])?;
        }
        Step::Free { value } if !values.is_empty() => flex.free(values.swap_remove(value % values.len()).0)?,
        _ => {}
    }
    Ok(())
}

/// The blocks that values own, by address. Checks their links and contents.
fn used_blocks(flex: &Heap, values: &Values) -> BTreeMap<u32, u32> {
    let mut used = BTreeMap::new();
    for (block, contents) in values {
        let mut read = vec![0; contents.len()];
        flex.read_bytes(*block, 0, &mut read).unwrap();
        assert_eq!(&read, contents);
        let (mut piece, mut previous) = (Some(*block), None);
        while let Some(at) = piece {
            let header = flex.header(at).unwrap();
            assert_eq!((header.kind, header.previous), (KIND, previous));
            assert_eq!(used.insert(at, 1 << header.log_size), None);
            (piece, previous) = (header.next, Some(at));
        }
    }
    used
}

/// The only free list that keeps both invariants: each gap, cut by the bits of its length.
fn model_free_list(flex: &Heap, used: &BTreeMap<u32, u32>) -> Vec<(u32, u32)> {
    let mut at = HEAD + flex.dialect().head_size(flex.memory.word_size());
    let mut list = Vec::new();
    for (&start, &len) in used.iter().chain([(&flex.memory.size(), &0)]) {
        let gap = start.checked_sub(at).expect("blocks do not overlap");
        for size in (0..32).map(|bit| 1 << bit).filter(|size| gap & size != 0) {
            list.push((at, size));
            at += size;
        }
        at += len;
    }
    list
}

fn free_blocks(flex: &Heap) -> Vec<(u32, u32)> {
    let list = flex.free_list().unwrap();
    for (&previous, &block) in [HEAD].iter().chain(&list).zip(&list) {
        let header = flex.header(block).unwrap();
        assert_eq!((header.kind, header.flags, header.previous), (0, Flags::MULTIPLE, Some(previous)));
    }
    list.into_iter().zip(free_sizes(flex)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn the_corrected_dialect_equals_the_model(steps in steps(), word in word_sizes(), growth in 0..60_000u32) {
        let (mut flex, mut values) = (heap(Dialect::Corrected, word, 4096, growth), Values::new());
        for (index, step) in steps.iter().enumerate() {
            let result = apply(&mut flex, &mut values, step, index as u8 + 1);
            prop_assert!(matches!(result, Ok(()) | Err(FlexError::RanOut | FlexError::Inextensible(_))), "{result:?}");
            let model = model_free_list(&flex, &used_blocks(&flex, &values));
            prop_assert_eq!(&free_blocks(&flex), &model);
            let rooms = model.iter().map(|(_, size)| size - flex.header_size(true));
            prop_assert_eq!(flex.net_free_space(true), Ok(rooms.clone().sum()));
            prop_assert_eq!(flex.largest_free_block(true), Ok(rooms.max().unwrap_or(0)));
        }
    }

    /// Inform's dialects lose free blocks, but keep order and links and never hand a byte out twice.
    #[test]
    fn every_release_keeps_values_apart(steps in steps(), word in word_sizes(), dialect in 0..5usize) {
        let growth = if word == WordSize::Bits32 { 1 << 20 } else { 0 };
        let (mut flex, mut values) = (heap(Dialect::ALL[dialect], word, 8192, growth), Values::new());
        for (index, step) in steps.iter().enumerate() {
            match apply(&mut flex, &mut values, step, index as u8 + 1) {
                Ok(()) | Err(FlexError::Inextensible(_)) => {}
                Err(error) => {
                    prop_assert!(growth == 0 && matches!(error, FlexError::RanOut | FlexError::Runaway), "{error}");
                    break;
                }
            }
            let (mut all, free) = (used_blocks(&flex, &values), free_blocks(&flex));
            prop_assert!(free.is_sorted());
            prop_assert!(free.iter().all(|&(block, size)| all.insert(block, size).is_none()));
            prop_assert!(all.iter().zip(all.keys().skip(1)).all(|((block, size), next)| block + size <= *next));
        }
    }

    #[test]
    fn a_damaged_heap_gives_errors_and_nothing_worse(
        steps in steps(),
        word in word_sizes(),
        dialect in prop::sample::select(Dialect::ALL.to_vec()),
        damage in prop::collection::vec((any::<usize>(), 0..5u32, any::<u32>(), any::<bool>()), 1..20),
    ) {
        let (mut flex, mut values) = (heap(dialect, word, 2048, 20_000), Values::new());
        for (step, &(pick, field, noise, link)) in steps.iter().zip(damage.iter().cycle()) {
            let blocks: Vec<u32> = [HEAD].into_iter().chain(flex.free_list().unwrap_or_default())
                .chain(values.iter().map(|value| value.0)).collect();
            let block = blocks[pick % blocks.len()];
            let _ = flex.set_field(block, field, if link { blocks[noise as usize % blocks.len()] } else { noise });
            let _ = apply(&mut flex, &mut values, step, 1);
            let _ = (flex.describe(2048, true), flex.total_size(block), flex.read_entry(block, noise), flex.merge(block));
            prop_assert!(flex.memory.size() <= HEAD + 32 + 2048 + 20_000);
        }
    }
}
