//! Intrinsic Flex against a Flex of our own in Inform 6.

use std::sync::Arc;

use throck_inform::doctor::Sightings;
use throck_memory::flex::Dialect;

use crate::build::{MACHINES, compile, taught};
use crate::story::{Intrinsics, Story, drive};
use crate::{assert_invisible, assert_survives_damage};

fn intrinsics(story: &Story) -> Vec<&'static str> {
    story.runtime().survey().native_routines
}

#[test]
fn routines_are_found_at_other_addresses_and_with_other_constants() {
    for story in MACHINES.iter().filter_map(|machine| taught(machine, 0, &[])) {
        let survey = story.runtime().survey();
        let heap = survey.heap.unwrap();
        assert_eq!((heap.dialect, heap.size, survey.releases), (Dialect::Inform6L02, 8192, vec!["6M62"]));
        assert_eq!(story.play(Intrinsics::Off, 1, &[]).memory.slice(heap.head, 2), Ok(&[4, 1][..]));
        for name in ["HeapInitialise", "FlexAllocate", "FlexFree", "FlexResize", "FlexRecutInternal", "FlexSize"] {
            assert!(survey.native_routines.contains(&name), "{name}");
        }
    }
}

#[test]
fn names_alone_mean_nothing() {
    for (story, _) in MACHINES.iter().filter_map(|machine| compile(machine, &[])) {
        let survey = story.runtime().survey();
        assert_eq!((survey.heap, survey.is_inform7), (None, false));
        assert!(!survey.native_routines.iter().any(|name| name.starts_with("Flex")));
    }
}

#[test]
fn intrinsic_flex_leaves_the_same_bytes_through_growth_and_exhaustion() {
    for story in MACHINES.iter().filter_map(|machine| taught(machine, 0, &[])) {
        for seed in 1..=4 {
            let [off, on] = assert_invisible(&story, seed, &[]);
            assert!(on.fuel_used < off.fuel_used / 2, "{} of {}", on.fuel_used, off.fuel_used);
            match story {
                Story::Glulx(_) => assert!(on.memory.len() as usize > on.memory.image().len(), "it has grown"),
                Story::Z(_) => assert!(on.text.contains("The heap ran out.")),
            }
        }
    }
}

#[test]
fn entries_are_read_alike_in_line_by_an_intrinsic_and_as_written() {
    let Some(story) = taught("-G", 0, &[("READS", 1), ("ROUNDS", 150)]) else { return };
    let routines = story.runtime().survey().routines;
    let &(_, address) = routines.iter().find(|routine| routine.0 == "BlkValueRead").unwrap();
    assert!(story.runtime().identify(address).and_then(|read| story.runtime().entry_layout(read)).is_some());
    for seed in 1..=3 {
        assert_invisible(&story, seed, &[]);
    }
}

#[test]
fn a_text_is_printed_alike_by_an_intrinsic() {
    let Some(story) = taught("-G", 0, &[("READS", 1), ("ROUNDS", 150), ("SAYS", 1)]) else { return };
    let Some(changed) = taught("-G", 0, &[("READS", 1), ("ROUNDS", 150), ("SAYS", 1), ("CHANGE", 3)]) else { return };
    assert!(intrinsics(&story).contains(&"TEXT_TY_Say") && !intrinsics(&changed).contains(&"TEXT_TY_Say"));
    for seed in 1..=3 {
        let ([_, quick], plain) = (assert_invisible(&story, seed, &[]), changed.play(Intrinsics::On, seed, &[]));
        let characters = quick.text.chars().count() as u64;
        assert!(characters > 2000 && quick.text.contains(">packed<<"));
        assert!(quick.fuel_used + characters / 2 < plain.fuel_used, "{} and {}", quick.fuel_used, plain.fuel_used);
    }
}

#[test]
fn the_proof_catches_wrong_text() {
    let Some(story) = taught("-G", 3, &[("READS", 1), ("SAYS", 1), ("CHANGE", 3)]) else { return };
    let fault = story.play(Intrinsics::Proved, 1, &[]).fault.unwrap();
    assert!(fault.starts_with("intrinsic TEXT_TY_Say and the story's code printed differently"), "{fault}");
}

#[test]
fn a_changed_routine_runs_as_written_and_so_do_its_callers() {
    for story in MACHINES.iter().filter_map(|machine| taught(machine, 0, &[("CHANGE", 1)])) {
        let intrinsics = intrinsics(&story);
        assert!(!intrinsics.contains(&"FlexAllocate") && !intrinsics.contains(&"FlexResize"), "{intrinsics:?}");
        assert!(intrinsics.contains(&"FlexFree"));
        assert_invisible(&story, 1, &[]);
    }
}

#[test]
fn a_callee_must_agree_on_the_address_of_the_heap() {
    for story in MACHINES.iter().filter_map(|machine| taught(machine, 0, &[("CHANGE", 2)])) {
        let intrinsics = intrinsics(&story);
        assert!(intrinsics.contains(&"FlexMergeInternal") && !intrinsics.contains(&"FlexFree"), "{intrinsics:?}");
    }
}

#[test]
fn the_proof_catches_a_wrong_fingerprint() {
    for story in MACHINES.iter().filter_map(|machine| taught(machine, 1, &[("CHANGE", 1)])) {
        let fault = story.play(Intrinsics::Proved, 1, &[]).fault.unwrap();
        assert!(
            fault.starts_with("intrinsic FlexAllocate left 0x1 at ") && fault.contains("the story's code 0x2"),
            "{fault}"
        );
    }
}

#[test]
fn intrinsic_flex_survives_a_damaged_heap() {
    for story in MACHINES.iter().filter_map(|machine| taught(machine, 0, &[])) {
        assert_survives_damage(&story, &story.play(Intrinsics::On, 1, &[]), 60);
    }
}

#[test]
fn a_probe_sees_its_own_machine_and_no_other() {
    let Some(Story::Z(story)) = taught("-v5", 0, &[]) else { return };
    let heap = story.runtime().survey().heap.unwrap();
    let options = throck_zmachine::Options { seed: Some(1), ..Default::default() };
    let [mut watched, mut other] = [(); 2].map(|()| throck_zmachine::Machine::new(Arc::clone(&story), options.clone()));
    watched.probe().take_sightings(heap);
    drive(&[], |glk, fuel| other.run(glk, fuel));
    assert!(!other.probe().is_on() && !story.runtime().is_probed());
    assert_eq!(watched.probe().take_sightings(heap), Sightings::default());
    drive(&[], |glk, fuel| watched.run(glk, fuel));
    assert_ne!(watched.probe().take_sightings(heap), Sightings::default());
}
