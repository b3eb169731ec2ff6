//! Undo against a stack of whole copies.

use proptest::prelude::*;
use throck_memory::{BadPatch, History, Memory};

use crate::blank_memory;

const MAX_LEN: u32 = 4096;

#[derive(Clone, Debug)]
enum Step {
    Fill(u32, u32, u8),
    Resize(u32),
    Save(Vec<u8>),
    Restore,
    Discard,
    /// Goes on from a snapshot that carries this many levels.
    Snapshot(usize),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        8 => (256..2048u32, 1..300u32, any::<u8>()).prop_map(|(at, len, byte)| Step::Fill(at, len, byte)),
        2 => (4..=16u32).prop_map(|pages| Step::Resize(pages * 256)),
        8 => prop::collection::vec(any::<u8>(), 0..80).prop_map(Step::Save),
        3 => Just(Step::Restore),
        1 => Just(Step::Discard),
        1 => (0..9usize).prop_map(Step::Snapshot),
    ];
    prop::collection::vec(step, 0..100)
}

fn same_contents(memory: &Memory) -> Memory {
    let mut copy = blank_memory(2048);
    copy.apply_patch(&memory.patch_from_image(), MAX_LEN).unwrap();
    copy
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn restores_what_was_saved(steps in steps(), budget in prop_oneof![0..200usize, 200..5000usize, Just(usize::MAX)]) {
        let (mut memory, mut history) = (blank_memory(2048), History::new(budget));
        let mut saved: Vec<(Vec<u8>, Vec<u8>)> = Vec::new();
        for step in steps.into_iter().chain(std::iter::repeat_n(Step::Restore, 10)) {
            match step {
                Step::Fill(at, len, byte) => memory.slice_mut(at, len).into_iter().for_each(|bytes| bytes.fill(byte)),
                Step::Resize(len) => memory.resize(len),
                Step::Save(state) => {
                    history.save(&mut memory, &state);
                    saved.push((memory.bytes().to_vec(), state));
                    assert!(history.len() == saved.len() || (!history.is_empty() && budget < usize::MAX));
                    saved.drain(..saved.len() - history.len());
                }
                Step::Restore | Step::Discard => {
                    let (present, (bytes, state)) = (memory.bytes().to_vec(), saved.pop().unzip());
                    let restoring = matches!(step, Step::Restore);
                    let got = if restoring { history.restore(&mut memory) } else { history.discard(&mut memory) };
                    assert_eq!((got, memory.bytes()), (state, &bytes.filter(|_| restoring).unwrap_or(present)[..]));
                }
                Step::Snapshot(count) => {
                    let exported = history.export(&memory, count);
                    memory = same_contents(&memory);
                    history = History::import(budget, &mut memory, &exported, MAX_LEN).unwrap();
                    saved.drain(..saved.len().saturating_sub(count));
                }
            }
            assert!(history.states().eq(saved.iter().map(|(_, state)| &state[..])));
            assert!(history.used_bytes() <= budget || history.len() == 1);
        }
    }

    #[test]
    fn a_damaged_export_is_refused_or_harmless(at in 0..SAMPLE.len(), byte: u8, len in 1..=2 * SAMPLE.len()) {
        let (mut memory, mut bytes) = (blank_memory(2048), SAMPLE.to_vec());
        bytes[at] = byte;
        bytes.truncate(len);
        if let Ok(mut history) = History::import(1000, &mut memory, &bytes, MAX_LEN) {
            while history.restore(&mut memory).is_some() {
                assert!(memory.len() <= MAX_LEN && memory.bytes()[..256] == [0; 256]);
            }
        } else {
            assert_eq!((memory.bytes(), memory.patch_to_checkpoint()), (&[0; 2048][..], None));
        }
    }
}

/// Version 1: two levels, in which byte 0x100 was 7 and then 8.
const SAMPLE: &[u8] =
    b"\x01\0\0\0\x01a\0\0\0\x0a\0\0\x08\0\0\0\x01\0\0\x07\0\0\0\x01b\0\0\0\x0a\0\0\x04\0\0\0\x01\0\0\x08";

#[test]
fn the_stored_format_still_opens() {
    let mut memory = blank_memory(2048);
    assert_eq!(History::import(1000, &mut memory, SAMPLE, 1024).err(), Some(BadPatch));
    let mut history = History::import(1000, &mut memory, SAMPLE, MAX_LEN).unwrap();
    for (state, len, byte) in [(b"b", 1024, 8), (b"a", 2048, 7)] {
        assert_eq!(history.restore(&mut memory).unwrap(), state);
        assert_eq!((memory.len(), memory.read_u8(0x100)), (len, Ok(byte)));
    }
}

#[test]
fn a_level_costs_what_changed_and_a_full_history_stays_nearly_full() {
    let (mut memory, mut history) = (blank_memory(4 << 20), History::new(170_000));
    for turn in 0..1000u32 {
        memory.write_u32(256 + turn * 4000, turn + 1).unwrap();
        history.save(&mut memory, &turn.to_be_bytes().repeat(100));
        assert!(history.len() >= (turn as usize + 1).min(300), "{} levels at turn {turn}", history.len());
    }
    for turn in (700..1000u32).rev() {
        assert_eq!(history.restore(&mut memory).unwrap(), turn.to_be_bytes().repeat(100));
        assert_eq!([turn, turn + 1].map(|turn| memory.read_u32(256 + turn * 4000).unwrap()), [turn + 1, 0]);
    }
}

#[test]
fn there_is_always_room_for_one_state() {
    let (mut memory, mut history) = (blank_memory(5 << 20), History::new(1000));
    history.save(&mut memory, &[1; 5000]);
    memory.slice_mut(256, (5 << 20) - 256).unwrap().fill(9);
    assert_eq!(history.clone().restore(&mut memory), Some(vec![1; 5000]));
    assert!(memory.bytes().iter().all(|byte| *byte == 0));
    history.save(&mut memory, &[2]);
    assert!(history.used_bytes() <= 1000);
}
