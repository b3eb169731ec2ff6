//! The doctor on heaps that the tests build with Flex, and then damage.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use throck_memory::flex::{Flags, Flex, FlexBytes, FlexRead, FlexWrite};

use super::*;

const HEAD: u32 = 256;
const TEXT: u32 = 14;

/// A memory that grows as Glulx's does, and remembers the blocks.
struct Growing(FlexBytes<Vec<u8>>, Vec<Span>);

impl FlexRead for Growing {
    fn word_size(&self) -> WordSize {
        self.0.word_size()
    }

    fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }
}

impl FlexWrite for Growing {
    fn store(&mut self, address: u32, len: u32) -> Result<&mut [u8], throck_memory::flex::FlexError> {
        self.0.store(address, len)
    }

    fn grow(&mut self, len: u32) -> Option<u32> {
        self.0.grow(len).inspect(|&address| self.1.push(Span { address, len }))
    }
}

struct Game {
    flex: Flex<Growing>,
    doctor: Doctor,
}

impl Game {
    fn at(head: u32, dialect: Dialect, word_size: WordSize, size: u32) -> Game {
        let limit = if word_size == WordSize::Bits32 { 1 << 20 } else { 0 };
        let bytes = FlexBytes::new(vec![0; (head + size + 256) as usize], word_size).growing_to(limit);
        let survey = Survey {
            heap: Some(HeapFacts { dialect, word_size, head, size, value_stack: None }),
            text_kind: Some(TEXT),
            ..Survey::default()
        };
        let mut game = Game {
            flex: Flex::new(Growing(bytes, Vec::new()), dialect, head),
            doctor: Doctor::new(&survey, None).unwrap(),
        };
        game.flex.initialise(size).unwrap();
        assert_eq!(game.examine(None), []);
        game
    }

    fn new() -> Game {
        Game::at(HEAD, Dialect::Inform6L02, WordSize::Bits32, 16384)
    }

    fn take<const N: usize>(&mut self, size: u32) -> [u32; N] {
        [(); N].map(|()| self.flex.allocate(size, TEXT, Flags::MULTIPLE).unwrap())
    }

    fn give_back(&mut self, blocks: &[u32]) {
        blocks.iter().for_each(|&block| self.flex.free(block).unwrap());
    }

    fn poke(&mut self, address: u32, word: u32) {
        self.flex.memory.set_word(address, word).unwrap();
    }

    fn patient(&self) -> Patient<'_> {
        Patient { memory: self.flex.memory.bytes(), allocations: &self.flex.memory.1 }
    }

    fn examine(&mut self, command: Option<&str>) -> Vec<(ProblemKind, u32)> {
        let patient = Patient { memory: self.flex.memory.bytes(), allocations: &self.flex.memory.1 };
        let problems = self.doctor.examine(command, patient, Sightings::default());
        problems.iter().map(|problem| (problem.kind, problem.address)).collect()
    }

    fn after(&mut self, command: &str) -> Vec<(ProblemKind, u32)> {
        self.examine(Some(command))
    }
}

/// The offsets of the links in [`Game::new`]'s dialect.
const NEXT: u32 = 12;
const PREVIOUS: u32 = 16;

#[test]
fn the_recut_leak_is_laid_at_informs_door_and_reported_once() {
    let mut game = Game::new();
    let [_, a, b, c] = game.take(4000);
    assert_eq!(game.after("fill"), []);
    game.give_back(&[a, c, b]);
    assert_eq!(game.after("leak"), [(ProblemKind::Lost, b)]);
    assert_eq!(game.after("wait"), []);

    let report = game.doctor.report();
    assert_eq!((report.used_bytes, report.free_bytes, report.lost_bytes), (4096, 4096, 8192));
    assert_eq!(report.free_list, [Region { address: a, size: 4096 }]);
    let Problem { bytes, cause, turn, ref command, .. } = report.problems[0];
    assert_eq!((bytes, cause, turn, command.as_deref()), (8192, Cause::Library, 2, Some("leak")));
    assert!(report.to_string().contains("lost blocks after command 2 (\"leak\"): 8192 bytes at 0x2110"));
}

#[test]
fn a_mended_heap_loses_nothing_where_informs_would() {
    let mut game = Game::new();
    game.flex = game.flex.mended_if(true);
    let [_, a, b, c] = game.take(4000);
    game.give_back(&[a, c, b]);
    assert_eq!(game.after("leak"), []);
    assert_eq!(game.doctor.report().free_list, [Region { address: a, size: 4096 }, Region { address: b, size: 8192 }]);
}

/// Eight blocks of 128 bytes, of which the second, fourth and sixth are free.
fn chequered() -> (Game, [u32; 8]) {
    let mut game = Game::new();
    let blocks = game.take(100);
    game.give_back(&[blocks[1], blocks[3], blocks[5]]);
    assert_eq!(game.after("set up"), []);
    (game, blocks)
}

fn problems_after(damage: impl FnOnce(&mut Game, [u32; 8])) -> Vec<(ProblemKind, usize)> {
    let (mut game, blocks) = chequered();
    damage(&mut game, blocks);
    let problems = game.after("damage");
    assert!(game.doctor.problems().iter().all(|problem| problem.cause == Cause::Story));
    problems.into_iter().map(|(kind, address)| (kind, (address - blocks[0]) as usize / 128)).collect()
}

fn relink(game: &mut Game, list: &[u32]) {
    for pair in list.windows(2) {
        game.poke(pair[0] + NEXT, pair[1]);
        game.poke(pair[1] + PREVIOUS, pair[0]);
    }
}

#[test]
fn each_kind_of_damage_is_named() {
    use ProblemKind::*;
    assert_eq!(problems_after(|game, b| relink(game, &[HEAD, b[3], b[1], b[5]])), [(Order, 1)]);
    assert_eq!(problems_after(|game, b| game.poke(b[3] + PREVIOUS, 0)), [(Links, 3)]);
    assert_eq!(problems_after(|game, b| game.poke(b[3] + NEXT, b[1])), [(Links, 3), (Lost, 5)]);
    assert_eq!(problems_after(|game, b| game.poke(b[3] + NEXT, 0x7000_0000)), [(Links, 3), (Lost, 5)]);
    assert_eq!(problems_after(|game, b| relink(game, &[b[1], b[5]])), [(Lost, 3)]);
    assert_eq!(problems_after(|game, b| game.poke(b[2] + NEXT, b[3])), [(Links, 2)]);
    assert_eq!(problems_after(|game, b| game.poke(b[2] + NEXT, b[4])), [(Links, 2)]);
    assert_eq!(problems_after(|game, b| game.poke(b[3] + 4, TEXT))[0], (Overlap, 3));
    assert_eq!(problems_after(|game, b| game.flex.memory.set_byte(b[2], 8).unwrap()), [(Overlap, 3)]);
    assert_eq!(problems_after(|game, b| game.poke(b[4], 0x6162_6364)), [(Header, 4)]);
    let freed_without_merging = |game: &mut Game, b: [u32; 8]| {
        [4, 8].into_iter().for_each(|offset| game.poke(b[2] + offset, 0));
        relink(game, &[b[1], b[2], b[3]]);
    };
    assert_eq!(problems_after(freed_without_merging), [(Cuts, 1)]);
    let freed_again_after_merging = |game: &mut Game, b: [u32; 8]| {
        game.give_back(&[b[6]]);
        game.flex.free_single_block(b[6]).unwrap();
    };
    assert_eq!(problems_after(freed_again_after_merging), [(DoubleFree, 6)]);
}

#[test]
fn growth_is_dated_and_its_quirks_are_not_problems() {
    let mut game = Game::new();
    game.take::<4>(4000);
    let foreign = game.flex.memory.grow(4096).unwrap();
    game.flex.allocate(4090, TEXT, Flags::MULTIPLE).unwrap();
    assert_eq!(game.after("grow"), []);

    let report = game.doctor.report();
    let growth: Vec<_> = report.growth.iter().map(|region| (region.turn, region.address, region.size)).collect();
    assert_eq!(growth, [(1, foreign + 4096, 8192), (1, foreign + 12288, 8192)]);
    assert_eq!((report.heap_bytes(), report.wasted_bytes, report.lost_bytes), (16384 + 8192, 8192, 0));
    assert_eq!(report.notes.len(), 1);
}

#[test]
fn only_commands_that_always_add_are_listed() {
    let mut game = Game::new();
    for round in 0..4 {
        game.take::<1>(40);
        game.after(["Hoard  ink", "hoard ink"][round % 2]);
        let [block] = game.take(1000);
        game.after(&format!("borrow {}", round / 2));
        game.give_back(&[block]);
        game.after("return");
        (0..round.abs_diff(2)).for_each(|_| _ = game.take::<1>(1));
        game.after("sometimes");
    }
    assert_eq!(
        game.doctor.report().growing_commands,
        [GrowingCommand { command: "hoard ink".into(), times: 4, bytes: 256 }]
    );
}

#[test]
fn the_z_machine_has_headroom_and_an_uncut_run_across_the_sign_change() {
    let mut game = Game::at(0x7800, Dialect::Inform6L02, WordSize::Bits16, 4096);
    let [a, b, _] = game.take(1000);
    game.after("fill");
    game.give_back(&[a, b]);
    assert_eq!(game.after("empty"), []);
    let report = game.doctor.report();
    assert_eq!(report.headroom, Some(Headroom { least_free_bytes: 1024, turn: 1, command: Some("fill".into()) }));
    assert!(report.notes[0].contains("0x8000"));
}

#[test]
fn bad_block_values_are_told_from_good_ones() {
    let (mut game, b) = chequered();
    let short = 100;
    game.poke(64, 0x0508_0000);
    let mut reason = |routine, first_word| {
        game.poke(short, first_word);
        BadBlock::find(game.doctor.facts, game.patient(), [("Main", 7), (routine, short)])
            .map(|bad| (bad.block, bad.reason))
    };
    assert_eq!(reason("BlkValueRead", b[0]), None);
    assert_eq!(reason("BlkValueRead", 0x60), None);
    assert_eq!(reason("BlkValueRead", b[1]), Some((b[1], "has been freed")));
    assert_eq!(reason("LIST_OF_TY_GetItem", b[0] + 8), Some((b[0] + 8, "lies inside another block")));
    assert_eq!(reason("TEXT_TY_Say", 0x7000_0000), Some((0x7000_0000, "is outside memory")));
    assert_eq!(reason("FlexSize", 0), Some((short, "is neither in the heap nor a constant")));
    assert_eq!(reason("TEXT_TY_Support", b[1]), None);
    assert_eq!(BadBlock::find(game.doctor.facts, game.patient(), [("FlexFree", 64)]), None);
}

#[test]
fn commands_stay_text_in_the_report_and_the_picture() {
    let (mut game, b) = chequered();
    relink(&mut game, &[b[1], b[5]]);
    game.after("</text><script>&\u{1b}[2J");
    let report = game.doctor.report();
    assert!(!report.to_string().contains('\u{1b}'));
    let svg = report.svg();
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert!(picture.descendants().all(|node| !node.has_tag_name("script")));
    assert!(picture.descendants().filter_map(|node| node.text()).any(|text| text.contains("</text><script>&")));
}

fn steps() -> impl Strategy<Value = Vec<(u8, u32, Index)>> {
    let sizes = prop_oneof![4 => 9..300u32, 1 => 300..3000u32, 1 => 4070..4100u32];
    prop::collection::vec((0..5u8, sizes, any::<Index>()), 0..60)
}

/// Allocates, resizes or frees. Returns false once the heap has run out.
fn step(game: &mut Game, live: &mut Vec<u32>, (choice, size, index): (u8, u32, Index)) -> bool {
    match choice {
        0 | 1 if !live.is_empty() => game.flex.free(live.swap_remove(index.index(live.len()))).is_ok(),
        2 if !live.is_empty() => game.flex.resize(*index.get(live), size).is_ok(),
        _ => game.flex.allocate(size, TEXT, Flags::MULTIPLE).map(|block| live.push(block)).is_ok(),
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn sound_use_of_any_dialect_shows_nothing_but_the_recut_leak(
        dialect in prop::sample::select(&Dialect::ALL[..]),
        (word_size, head) in prop::sample::select(&[(WordSize::Bits32, HEAD), (WordSize::Bits16, HEAD), (WordSize::Bits16, 0x7000)][..]),
        steps in steps(),
    ) {
        let (mut game, mut live) = (Game::at(head, dialect, word_size, 8192), Vec::new());
        for next in steps {
            if !step(&mut game, &mut live, next) {
                break;
            }
            game.after("step");
            let (report, flex) = (game.doctor.report(), &game.flex);
            let bytes = |blocks: Vec<u32>| blocks.into_iter().map(|block| flex.size(block).unwrap()).sum::<u32>();
            assert_eq!(report.used_bytes, live.iter().map(|&block| bytes(flex.chain(block).unwrap())).sum::<u32>());
            assert_eq!(report.free_bytes, bytes(flex.free_list().unwrap()));
            assert_eq!(report.heap_bytes(), report.used_bytes + report.free_bytes + report.lost_bytes);
            assert_eq!(report.heap_bytes() + report.wasted_bytes, 8192 + flex.memory.1.iter().map(|span| span.len).sum::<u32>());
            assert_eq!(report.lost_bytes, report.problems.iter().map(|problem| problem.bytes).sum::<u32>());
            let is_leak = |problem: &Problem| (problem.kind, problem.cause) == (ProblemKind::Lost, Cause::Library);
            assert!(report.problems.iter().all(is_leak), "{report}");
        }
    }

    #[test]
    fn any_damage_still_gives_a_report_that_adds_up(steps in steps(), pokes in prop::collection::vec(any::<(Index, u8, u8)>(), 1..20)) {
        let (mut game, mut live) = (Game::new(), Vec::new());
        steps.into_iter().for_each(|next| _ = step(&mut game, &mut live, next));
        game.after("play");
        let blocks = game.doctor.latest.blocks.clone();
        for (block, offset, byte) in pokes {
            game.flex.memory.set_byte(block.get(&blocks).address + u32::from(offset % 20), byte >> (offset / 32)).unwrap();
        }
        game.after("scribble");
        let report = game.doctor.report();
        assert_eq!(report.heap_bytes(), report.used_bytes + report.free_bytes + report.lost_bytes + report.unreadable_bytes);
        assert!(report.unreadable_bytes == 0 || !report.problems.is_empty());
        assert!(roxmltree::Document::parse(&report.svg()).is_ok());
        BadBlock::find(game.doctor.facts, game.patient(), live.iter().map(|&block| ("FlexFree", block)));
    }
}
