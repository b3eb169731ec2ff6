//! Story memory against a plain `Vec`: stores, sizes, checkpoints, forks, patches and memos.

use std::ops::Range;
use std::sync::Arc;

use proptest::prelude::*;
use throck_memory::{Image, Memory, PAGE_SHIFT};

const PAGE: u32 = 1 << PAGE_SHIFT;
/// The steps stay within this many bytes of a base address.
const REACH: u32 = 8 * PAGE;
const SENTINEL: u32 = 0x0001_0000;

#[derive(Clone, Debug)]
enum Step {
    Store(u32, usize, [u8; 4]),
    Fill(u32, u32, u8),
    Overwrite(u32, Vec<u8>),
    Copy(u32, u32, u32),
    Resize(u32),
    Checkpoint,
    Rollback,
    Rewind,
    DropCheckpoint,
    Fork,
    /// Keeps the present as a patch, and goes to the one that was kept before.
    SwapPatch,
    Watch(u32, u32),
    WatchEquality(u32),
}

/// Mostly beside the edges of pages, where the barriers matter.
fn offsets() -> impl Strategy<Value = u32> {
    prop_oneof![4 => (1..9u32, 0..10u32).prop_map(|(page, near)| page * PAGE + near - 5), 1 => 0..REACH]
}

fn steps() -> impl Strategy<Value = Step> {
    let words = prop_oneof![prop::array::uniform4(0..2u8), Just(SENTINEL.to_be_bytes())];
    prop_oneof![
        12 => (offsets(), 0..3u32, words).prop_map(|(at, log, bytes)| Step::Store(at, 1 << log, bytes)),
        2 => (offsets(), 0..600u32, 0..3u8).prop_map(|(at, len, byte)| Step::Fill(at, len, byte)),
        2 => (offsets(), prop::collection::vec(0..2u8, 0..20)).prop_map(|(at, bytes)| Step::Overwrite(at, bytes)),
        1 => (offsets(), offsets(), 0..400u32).prop_map(|(from, to, len)| Step::Copy(from, to, len)),
        2 => prop_oneof![4 => offsets(), 1 => REACH..5 * REACH].prop_map(Step::Resize),
        6 => prop::sample::select(vec![Step::Checkpoint, Step::Checkpoint, Step::Rollback, Step::Rewind]),
        2 => prop::sample::select(vec![Step::DropCheckpoint, Step::Fork, Step::SwapPatch]),
        3 => (offsets(), 1..9u32).prop_map(|(at, len)| Step::Watch(at, len)),
        3 => offsets().prop_map(Step::WatchEquality),
    ]
}

/// What a memo was computed from.
#[derive(Clone, Copy)]
enum Source {
    Bytes(u32, u32),
    IsSentinel(u32),
}

struct Pair {
    memory: Memory,
    bytes: Vec<u8>,
    base: u32,
    first_len: u32,
    writable: Range<u32>,
    /// Each checkpoint's bytes, and the patch that leads to the one before.
    checkpoints: Vec<(Vec<u8>, Option<Vec<u8>>)>,
    kept: (Vec<u8>, Vec<u8>),
    memos: Vec<Source>,
    /// The other side of the last fork, which must not change.
    parent: Option<(Memory, Vec<u8>)>,
}

impl Pair {
    fn new(base: u32, image_len: u32, len: u32, writable: Range<u32>) -> Pair {
        let mut bytes: Vec<u8> = (0..base + image_len).map(|at| (at % 251) as u8).collect();
        let writable = base + writable.start..base.saturating_add(writable.end);
        let memory = Memory::new(Arc::new(Image::new(bytes.clone())), base + len, writable.clone());
        bytes.resize((base + len) as usize, 0);
        let kept = (memory.patch_from_image(), bytes.clone());
        let first_len = memory.len();
        Pair {
            memory,
            bytes,
            base,
            first_len,
            writable,
            checkpoints: Vec::new(),
            kept,
            memos: Vec::new(),
            parent: None,
        }
    }

    /// Stores in the model, if the memory map allows it.
    fn store(&mut self, at: u32, new: &[u8]) -> bool {
        let end = at + new.len() as u32;
        let allowed = at >= self.writable.start && end <= self.writable.end.min(self.bytes.len() as u32);
        if allowed {
            self.bytes[at as usize..end as usize].copy_from_slice(new);
        }
        allowed || new.is_empty()
    }

    fn answer(&self, source: Source) -> Option<u32> {
        let bytes = |at: u32, len: u32| self.bytes.get(at as usize..(at + len) as usize);
        match source {
            Source::Bytes(at, len) => Some(bytes(at, len)?.iter().fold(0, |sum, byte| sum * 7 + u32::from(*byte))),
            Source::IsSentinel(at) => Some((bytes(at, 4)? == SENTINEL.to_be_bytes()).into()),
        }
    }

    fn memoize(&mut self, source: Source) {
        let Some(answer) = self.answer(source) else { return };
        match source {
            Source::Bytes(at, len) => self.memory.watch(at, len),
            Source::IsSentinel(at) => self.memory.watch_equality(at, SENTINEL),
        }
        self.memory.memoize(self.memos.len() as u32, 1, answer);
        assert_eq!(self.memory.memo(self.memos.len() as u32, 1), Some(answer));
        self.memos.push(source);
    }

    fn take(&mut self, step: Step) {
        let (memory, base) = (&mut self.memory, self.base);
        match step {
            Step::Store(at, len, new) => {
                let stored = match len {
                    1 => memory.write_u8(base + at, new[0]),
                    2 => memory.write_u16(base + at, u16::from_be_bytes([new[0], new[1]])),
                    _ => memory.write_u32(base + at, u32::from_be_bytes(new)),
                };
                assert_eq!(stored.is_ok(), self.store(base + at, &new[..len]));
            }
            Step::Fill(at, len, byte) => {
                let filled = memory.slice_mut(base + at, len).map(|bytes| bytes.fill(byte));
                assert_eq!(filled.is_ok(), self.store(base + at, &vec![byte; len as usize]));
            }
            Step::Overwrite(at, new) => {
                assert_eq!(memory.overwrite(base + at, &new).is_ok(), self.store(base + at, &new))
            }
            Step::Copy(from, to, len) => {
                let copied = memory.copy_within(base + from, base + to, len);
                let source = self.bytes.get((base + from) as usize..(base + from + len) as usize).map(<[u8]>::to_vec);
                assert_eq!(copied.is_ok(), len == 0 || source.is_some_and(|source| self.store(base + to, &source)));
            }
            Step::Resize(len) if self.writable.end == u32::MAX => {
                memory.resize((base + len).max(self.writable.start));
                self.bytes.resize(memory.len() as usize, 0);
            }
            Step::Resize(_) => {}
            Step::Checkpoint => self.checkpoints.push((self.bytes.clone(), memory.checkpoint())),
            Step::Rollback => {
                memory.rollback();
                self.bytes = self.checkpoints.last().map_or(&self.bytes, |(bytes, _)| bytes).clone();
            }
            Step::Rewind => {
                if let Some((_, Some(patch))) = self.checkpoints.pop_if(|(_, patch)| patch.is_some()) {
                    memory.rewind_checkpoint(&patch, u32::MAX).unwrap();
                }
            }
            Step::DropCheckpoint => {
                memory.drop_checkpoint();
                self.checkpoints.clear();
            }
            Step::Fork => self.parent = Some((std::mem::replace(memory, memory.clone()), self.bytes.clone())),
            Step::SwapPatch => self.swap_patch(),
            Step::Watch(at, len) => self.memoize(Source::Bytes(base + at, len)),
            Step::WatchEquality(at) => self.memoize(Source::IsSentinel(base + at)),
        }
    }

    fn swap_patch(&mut self) {
        let present = (self.memory.patch_from_image(), self.bytes.clone());
        let (patch, bytes) = std::mem::replace(&mut self.kept, present);
        self.memory = Memory::new(Arc::clone(self.memory.image()), self.first_len, self.writable.clone());
        self.memory.apply_patch(&patch, u32::MAX).unwrap();
        (self.bytes, self.checkpoints) = (bytes, Vec::new());
    }

    fn assert_agreement(&mut self) {
        assert!(self.memory.bytes() == self.bytes, "the bytes differ");
        assert!(self.parent.iter().all(|(memory, bytes)| memory.bytes() == bytes), "a fork wrote to its parent");
        for (subject, source) in (0..).zip(&self.memos) {
            assert!(self.memory.memo(subject, 1).is_none_or(|memo| Some(memo) == self.answer(*source)), "a stale memo");
        }
        let len = self.memory.len();
        assert!(self.memory.read_u8(len).is_err() && self.memory.read_u32(len.wrapping_sub(3)).is_err());
    }
}

fn run(mut pair: Pair, steps: Vec<Step>) {
    for step in steps.into_iter().chain([Step::Rewind, Step::Rollback, Step::Resize(2 * REACH)]) {
        pair.take(step);
        pair.assert_agreement();
    }
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn a_memory_that_can_grow(image_len in 3 * PAGE..REACH, len in 2 * PAGE..REACH, steps in prop::collection::vec(steps(), 0..80)) {
        run(Pair::new(0, image_len, len, 2 * PAGE..u32::MAX), steps);
    }

    #[test]
    fn a_memory_whose_top_is_read_only(end in offsets(), steps in prop::collection::vec(steps(), 0..80)) {
        run(Pair::new(0, REACH + 20, REACH + 20, 0..end), steps);
    }

    #[test]
    fn a_hostile_patch_never_reaches_rom(len in 0..2 * REACH, runs in prop::collection::vec((offsets(), 0..12u8), 0..4)) {
        let mut pair = Pair::new(0, REACH, REACH, 2 * PAGE..u32::MAX);
        let mut patch = len.to_be_bytes().to_vec();
        for (at, count) in runs {
            patch.extend(at.to_be_bytes().into_iter().chain(std::iter::repeat_n(count, usize::from(count) + 2)));
        }
        let mut rewound = pair.memory.clone();
        let applied = pair.memory.apply_patch(&patch, REACH + PAGE);
        assert_eq!(rewound.rewind_checkpoint(&patch, REACH + PAGE), applied);
        rewound.rollback();
        assert!(rewound.bytes() == pair.memory.bytes() && rewound.len() <= REACH + PAGE);
        let untouched = if applied.is_ok() { 2 * PAGE } else { REACH } as usize;
        assert_eq!(rewound.bytes()[..untouched], pair.bytes[..untouched]);
    }
}

proptest! {
    #![proptest_config(crate::seeded(30))]

    #[test]
    fn a_memory_large_enough_to_share_its_image(steps in prop::collection::vec(steps(), 0..60)) {
        run(Pair::new(200 << 10, REACH / 2, REACH, PAGE..u32::MAX), steps);
    }
}

#[test]
fn memos_survive_writes_that_cannot_change_them() {
    let mut memory = crate::blank_memory(1024);
    memory.watch(300, 4);
    memory.watch_equality(400, SENTINEL);
    memory.memoize(5, 6, 7);
    for (address, value) in [(304, 1), (300, 0), (400, 99)] {
        memory.write_u32(address, value).unwrap();
        assert_eq!(memory.memo(5, 6), Some(7));
    }
    memory.write_u32(400, SENTINEL).unwrap();
    assert_eq!(memory.memo(5, 6), None);
}

#[test]
fn an_image_that_was_read_outlives_its_file() {
    use std::io::{Seek, SeekFrom, Write};
    for len in [1000, 300_000] {
        let (bytes, mut file): (Vec<u8>, _) = ((1..251).cycle().take(len).collect(), tempfile::tempfile().unwrap());
        file.write_all(&bytes).unwrap();
        let mut read = |count| file.seek(SeekFrom::Start(78)).and_then(|_| Image::read(&file, count));
        assert_eq!(read(len).unwrap_err().kind(), std::io::ErrorKind::UnexpectedEof);
        let (image, part) = (Arc::new(read(len - 100).unwrap()), &bytes[78..len - 22]);
        file.set_len(0).unwrap();
        for _game in 0..2 {
            let mut memory = Memory::new(Arc::clone(&image), len as u32, 0..u32::MAX);
            assert_eq!(memory.bytes(), [part, &[0; 100]].concat());
            memory.slice_mut(0, len as u32).unwrap().fill(255);
        }
        assert_eq!(&image[..], part);
    }
}
