//! Recognition and intrinsics, on both machines.

mod build;
mod own_heap;
mod published;
mod story;
mod veneer;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use story::{Game, Intrinsics, Story};
use throck_inform::Proof;

/// Plays with no intrinsics, with them, and with each call proved. Returns the first two games.
#[track_caller]
fn assert_invisible(story: &Story, seed: u32, commands: &[&str]) -> [Game; 2] {
    let [off, on, proved] =
        [Intrinsics::Off, Intrinsics::On, Intrinsics::Proved].map(|mode| story.play(mode, seed, commands));
    for game in [&off, &on, &proved] {
        assert_eq!((&game.fault, &game.text), (&None, &off.text));
        assert!(game.memory.bytes() == off.memory.bytes(), "the memories differ");
    }
    [off, on]
}

/// Calls every intrinsic with wild arguments on a damaged copy of a game's memory. None may
/// panic or hang, and one that declines must have changed nothing.
fn assert_survives_damage(story: &Story, game: &Game, cases: u32) {
    let (runtime, survey) = (story.runtime(), story.runtime().survey());
    let intrinsics: Vec<_> = survey.routines.iter().filter_map(|&(_, address)| runtime.identify(address)).collect();
    let heap = survey.heap.expect("the story has a heap");
    let (word, first) = (heap.word_size, heap.head + heap.dialect.head_size(heap.word_size));
    let block = || (0..heap.size / 32).prop_map(move |index| first + 32 * index);
    let value = || {
        let short_block = block().prop_map(move |block| block + 3 * word.bytes());
        let edge = prop::sample::select(vec![word.null(), word.null() / 2, word.null() / 2 + 1, heap.head]);
        prop_oneof![0..8u32, 0..300u32, block(), short_block, edge, 0..game.memory.len()]
            .prop_map(move |value| word.wrap(value))
    };
    let damage = prop::collection::vec((block(), 0..5u32, value()), 0..30);
    let calls = prop::collection::vec(prop::collection::vec(value(), 0..6), 4);
    let config = ProptestConfig { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() };
    let outcome = TestRunner::new(config).run(&(damage, calls), |(damage, calls)| {
        let mut memory = game.memory.clone();
        for (block, field, value) in damage {
            let bytes = &value.to_be_bytes()[4 - word.bytes() as usize..];
            memory.overwrite(block + field * word.bytes(), bytes).unwrap();
        }
        for (&intrinsic, arguments) in
            intrinsics.iter().flat_map(|intrinsic| calls.iter().map(move |call| (intrinsic, call)))
        {
            prop_assert_eq!(Proof::begin(runtime, intrinsic, arguments, &mut memory).err(), None);
        }
        Ok(())
    });
    outcome.unwrap();
}
