//! Rows of literals and repeated classes, against a plain backtracking search.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::matcher::LITERAL;
use super::packets::{GROUP, QUANTIFIER, Tree};
use crate::facts::Fact;
use crate::intrinsics::call::Call;
use crate::intrinsics::tests::{blank_memory, on_heap};
use crate::intrinsics::word::Word;

/// The literals are parts of this.
const PATTERN: &str = "ab a";
const NEXT: i32 = 4;
const DOWN: i32 = 6;
const DATA: i32 = 8;

#[derive(Clone, Debug)]
enum Piece {
    Literal(usize, usize),
    /// A group around a repeat of `\w`, or else of `\s`.
    Repeat {
        is_word: bool,
        least: usize,
        most: usize,
    },
}

fn pieces() -> impl Strategy<Value = Vec<Piece>> {
    let literal = select(&[(0, 1), (0, 2), (1, 2), (2, 4)]).prop_map(|(from, to)| Piece::Literal(from, to));
    let repeat = (any::<bool>(), 0..2usize, select(&[1, 3, 30000]));
    vec(prop_oneof![literal, repeat.prop_map(|(is_word, least, most)| Piece::Repeat { is_word, least, most })], 1..5)
}

/// Where each piece ends, in the greediest match from `at`.
fn ends(pieces: &[Piece], text: &str, at: usize) -> Option<Vec<usize>> {
    let Some((piece, rest)) = pieces.split_first() else { return Some(Vec::new()) };
    let lengths = match *piece {
        Piece::Literal(from, to) => text[at..].starts_with(&PATTERN[from..to]).then_some(to - from..=to - from)?,
        Piece::Repeat { is_word, least, most } => {
            least..=text[at..].chars().take_while(|&character| (character != ' ') == is_word).count().min(most)
        }
    };
    lengths.rev().find_map(|len| Some([vec![at + len], ends(rest, text, at + len)?].concat()))
}

impl<const N: u32> Call<'_, N> {
    /// Lays the packets out as Inform does, and gives the root and those of the row.
    fn compile(&mut self, pieces: &[Piece]) -> Option<(Word<N>, Vec<Word<N>>)> {
        let mut free = self.fact(Fact::RegexPackets)?;
        let mut packet = |call: &mut Self, fields: [i32; 3], down: Word<N>| {
            let words = fields.into_iter().chain([0, -1, -1, down.get(), -1, -1, -1, -1]);
            (0..).zip(words).try_for_each(|(index, word)| call.set_word(free, index, word))?;
            let next = free + 14 * N as i32;
            Some(std::mem::replace(&mut free, next))
        };
        let (root, mut row) = (packet(self, [GROUP, 0, 0], Word::NULL)?, Vec::<Word<N>>::new());
        for piece in pieces {
            let new = match *piece {
                Piece::Literal(from, to) => packet(self, [LITERAL, from as i32, to as i32], Word::NULL)?,
                Piece::Repeat { is_word, least, most } => {
                    let class = packet(self, [if is_word { -9 } else { -5 }, 0, 0], Word::NULL)?;
                    let repeat = packet(self, [QUANTIFIER, least as i32, most as i32], class)?;
                    packet(self, [GROUP, 1, 0], repeat)?
                }
            };
            match row.last() {
                Some(&last) => self.set_word(last, NEXT, new).and(self.set_word(new, NEXT + 1, last))?,
                None => self.set_word(root, DOWN, new)?,
            }
            row.push(new);
        }
        Some((root, row))
    }

    /// Where the first match starts, and where it and each of its groups end.
    fn first_match(&mut self, pieces: &[Piece], text: &str) -> Option<Option<(i32, Vec<i32>)>> {
        let (root, row) = self.compile(pieces)?;
        let texts = [self.text(PATTERN)?, self.text(text)?];
        let length = self.search([texts[0], texts[1], Word::ZERO, Word::ZERO])?;
        let groups = [root].into_iter().chain(row).filter(|&packet| self.word(packet, 0) == Some(GROUP.into()));
        let ends = groups.map(|group| self.word(group, DATA + 1).map(Word::get)).collect::<Option<_>>()?;
        Some((length >= 0).then_some((self.word(root, DATA)?.get(), ends)))
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn the_first_and_greediest_match_is_found(pieces in pieces(), text in vec(select(&["a", "b", "ab", " ", "c"]), 0..30)) {
        let text = text.concat();
        let expected = (0..=text.len()).find_map(|start| {
            let ends = ends(&pieces, &text, start)?;
            let groups = ends.iter().zip(&pieces).filter(|(_, piece)| matches!(piece, Piece::Repeat { .. }));
            Some((start as i32, ends.last().into_iter().chain(groups.map(|(end, _)| end)).map(|&end| end as i32).collect()))
        });
        prop_assert_eq!(on_heap::<2, _>(&mut blank_memory(), |call| call.first_match(&pieces, &text)), Some(expected.clone()));
        prop_assert_eq!(on_heap::<4, _>(&mut blank_memory(), |call| call.first_match(&pieces, &text)), Some(expected));
    }
}

#[test]
fn packets_that_form_no_tree_are_declined() {
    let pieces = [Piece::Literal(0, 1), Piece::Literal(1, 2)];
    for (field, offset, is_tree) in
        [(DOWN, 3 * 56, true), (NEXT, 0, false), (DOWN, 56, false), (DOWN, 3 * 56 + 4, false)]
    {
        let tree = on_heap::<4, _>(&mut blank_memory(), |call| {
            let (root, row) = call.compile(&pieces)?;
            (0..16).try_for_each(|index| call.set_word(root + 3 * 56, index, -1))?;
            call.set_word(row[1], field, root + offset)?;
            Tree::load(call, root)
        });
        assert_eq!(tree.is_some(), is_tree, "word {field} leads to {offset}");
    }
}
