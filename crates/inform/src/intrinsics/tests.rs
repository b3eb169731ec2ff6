//! The routines that take entries in runs, against plain models, on chains that are cut into many blocks.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use throck_memory::flex::{Flags, FlexWrite};
use throck_memory::{Image, Memory};

use super::call::Call;
use super::word::Word;
use crate::facts::{Builds, Fact, Facts};

const TEXT_KIND: i32 = 14;
const RELEASE_6M62: Builds = Builds(1 << 4 | !Builds::ANY_RELEASE.0);

pub(super) fn blank_memory() -> Memory {
    Memory::new(Arc::new(Image::new([0; 256])), 1 << 15, 256..1 << 15)
}

/// Runs `body` as one intrinsic call, on an empty heap.
pub(super) fn on_heap<const N: u32, T>(memory: &mut Memory, body: impl FnOnce(&mut Call<N>) -> Option<T>) -> Option<T> {
    use Fact::*;
    let (mut facts, mut result) = (Facts::default(), None);
    facts.narrow(RELEASE_6M62).unwrap();
    let heap = [(Heap, 1024), (HeapSize, 8192), (HeapLength, 8208)];
    let others = [(Temp1, 256), (BaseKinds, 100), (TextKind, TEXT_KIND as u32), (EmptyText, 99)];
    let regex = [(RegexTrace, 260), (RegexRewinds, 264), (RegexPackets, 12000)];
    heap.into_iter().chain(others).chain(regex).for_each(|(fact, value)| facts.agree(fact, value).unwrap());
    Call::<N>::run(&facts, &[], memory, |call, []| {
        call.initialise([])?;
        result = Some(body(call)?);
        Some(Word::ONE)
    })
    .and(result)
}

impl<const N: u32> Call<'_, N> {
    /// A text that has grown a character at a time.
    pub(super) fn text(&mut self, characters: &str) -> Option<Word<N>> {
        let text = self.create([TEXT_KIND.into(), Word::ZERO])?;
        self.unpack([text])?;
        for (index, character) in (0..).zip(characters.chars()) {
            self.set_capacity([text, Word::from(index) + 2])?;
            self.set_entry(text, index.into(), (character as i32).into())?;
        }
        Some(text)
    }

    fn entries(&mut self, value: Word<N>) -> Option<Vec<i32>> {
        (0..self.capacity([value])?.get()).map(|at| self.read([value, at.into(), Word::ZERO]).map(Word::get)).collect()
    }

    fn string(&mut self, text: Word<N>) -> Option<String> {
        self.entries(text)?.into_iter().take_while(|&code| code != 0).map(|code| char::from_u32(code as u32)).collect()
    }
}

/// Asserts that `$body` gives `$expected` with either size of word.
macro_rules! assert_gives {
    ($expected:expr, |$call:ident| $body:expr) => {{
        let expected = Some($expected);
        prop_assert_eq!(&on_heap::<2, _>(&mut blank_memory(), |$call| $body), &expected);
        prop_assert_eq!(&on_heap::<4, _>(&mut blank_memory(), |$call| $body), &expected);
    }};
}

fn prose() -> impl Strategy<Value = String> {
    let pieces = ["a", "ab", "Bell", "heron", "abab", " ", " ", " ", "  ", "\n", ", ", ".", "-"];
    vec(select(pieces.to_vec()), 0..60).prop_map(|pieces| pieces.concat())
}

fn is_separator(character: char) -> bool {
    " \n,.-".contains(character)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn words_are_counted_and_picked_out(text in prose(), wanted in 0..20usize, keeps_marks: bool) {
        let separates = |character: char| if keeps_marks { character.is_whitespace() } else { is_separator(character) };
        let words: Vec<_> = text.split(separates).filter(|word| !word.is_empty()).collect();
        let word = words.get(wanted).copied().unwrap_or_default();
        assert_gives!((words.len(), word.to_owned()), |call| {
            let (from, to, blob_type) = (call.text(&text)?, call.text("")?, if keeps_marks { 4 } else { 2 });
            let count = call.blobs([from, blob_type.into(), to, (wanted as i32 + 1).into(), Word::ZERO])?;
            Some((count.get() as usize, call.string(to)?))
        });
    }

    #[test]
    fn whole_words_are_replaced(text in prose()) {
        let replace = |piece: &str| match piece.trim_end_matches(is_separator) {
            "heron" => piece.replace("heron", "owl"),
            _ => piece.to_owned(),
        };
        assert_gives!(text.split_inclusive(is_separator).map(replace).collect::<String>(), |call| {
            let [text, old, new] = [call.text(&text)?, call.text("heron")?, call.text("owl")?];
            call.replace_words([2.into(), text, old, new])?;
            call.string(text)
        });
    }

    #[test]
    fn texts_are_joined_and_change_case(first in prose(), second in prose(), case in 0..3i32) {
        let joined = first.clone() + &second;
        let title = |word: &str| word[..1].to_uppercase() + &word[1..].to_lowercase();
        let cases = [joined.to_lowercase(), joined.to_uppercase(), joined.split_inclusive(is_separator).map(title).collect()];
        assert_gives!(cases[case as usize].clone(), |call| {
            let [first, second, to] = [call.text(&first)?, call.text(&second)?, call.text("")?];
            call.append([first, second, Word::ZERO, Word::ZERO])?;
            call.convert_case([to, first, case.into()])?;
            call.string(to)
        });
    }

    #[test]
    fn texts_are_ordered_by_their_first_difference(start in prose(), left in prose(), right in prose()) {
        let [left, right] = [left, right].map(|end| start.clone() + &end);
        assert_gives!(left.cmp(&right), |call| {
            let texts = [call.text(&left)?, call.text(&right)?];
            Some(call.compare_inner(texts)?.get().cmp(&0))
        });
    }

    #[test]
    fn a_hash_takes_in_every_entry(text in prose()) {
        assert_gives!(0, |call| {
            let text = call.text(&text)?;
            let expected = call.entries(text)?.into_iter().fold(Word::ZERO, |hash, entry| hash * 33 + entry);
            Some((call.hash([text])? - expected).get())
        });
    }

    #[test]
    fn a_copy_within_a_value_goes_entry_by_entry(from in 0..40i32, to in 0..40i32, count in 0..40i32, flags in select(&[1i32, 3, 5])) {
        let mut expected: Vec<i32> = (0..80).collect();
        (0..count).for_each(|done| expected[(to + done) as usize] = expected[(from + done) as usize]);
        assert_gives!(expected, |call| {
            let value = call.create([TEXT_KIND.into(), Word::ZERO])?;
            let block = call.allocate([20.into(), TEXT_KIND.into(), flags.into()])?;
            call.set_word(value, 0, block)?;
            for index in (0..80).map(Word::from) {
                call.set_capacity([value, index + 1])?;
                call.set_entry(value, index, index)?;
            }
            call.copy_each([value, from.into()], [value, to.into()], count.into())?;
            Some(call.entries(value)?[..80].to_vec())
        });
    }

    #[test]
    fn a_call_that_declines_takes_back_stores_of_any_length(stores in vec((0..2000u32, prop_oneof![50 => 1..5u32, 1 => 1..3000u32]), 0..700)) {
        let (mut memory, mut has_stored) = (blank_memory(), false);
        memory.slice_mut(256, 16000).unwrap().iter_mut().zip((0..251).cycle()).for_each(|(byte, value)| *byte = value);
        let before = memory.bytes().to_vec();
        on_heap::<4, ()>(&mut memory, |call| {
            call.flex.allocate(100, 1, Flags::MULTIPLE).ok()?;
            for (number, &(offset, len)) in (0..=255).cycle().zip(&stores) {
                call.flex.memory.store(2000 + offset, len).ok()?.fill(number);
            }
            has_stored = true;
            None
        });
        prop_assert!(has_stored && memory.bytes() == before);
    }
}
