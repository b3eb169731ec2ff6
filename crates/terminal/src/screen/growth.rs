//! What a buffer gains in a turn, and putting a buffer together again from its turns.

use serde::{Deserialize, Serialize};

use super::buffer::{Buffer, Place};
use super::paragraph::Paragraph;
use crate::log::{Log, Weighed};

/// The end of a buffer, from its first paragraph that is new or has changed.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Growth {
    from: usize,
    paragraphs: Vec<Paragraph>,
    page: usize,
    unread: Place,
}

impl Buffer {
    pub fn growth_since(&self, old: Option<&Buffer>) -> Growth {
        let numbers = self.paragraphs.numbers();
        let from = old.map_or(numbers.start, |old| self.paragraphs.first_change_since(&old.paragraphs));
        let paragraphs = (from..numbers.end).filter_map(|number| self.paragraphs.get(number)).cloned().collect();
        Growth { from, paragraphs, page: self.page, unread: self.unread }
    }

    /// Whether its start is missing, and `other` has more.
    pub fn is_outdone_by(&self, other: &Buffer) -> bool {
        let numbers = self.paragraphs.numbers();
        numbers.start > 0 && numbers.len() < other.paragraphs.numbers().len()
    }
}

/// A buffer that is being put together, from its newest growth backwards.
pub(crate) struct Regrowth {
    /// With its paragraphs newest first.
    known: Growth,
    /// Whether a turn that it needs has been found missing.
    is_cut_off: bool,
}

impl Regrowth {
    pub fn new(mut newest: Growth) -> Regrowth {
        newest.paragraphs.reverse();
        Regrowth { known: newest, is_cut_off: false }
    }

    pub fn wants_more(&self) -> bool {
        self.known.from > 0 && !self.is_cut_off
    }

    /// `None` stands for a turn that did not have this window. Returns the weight that was added.
    pub fn add_older(&mut self, older: Option<Growth>) -> usize {
        let joins = |older: &Growth| older.from.saturating_add(older.paragraphs.len()) >= self.known.from;
        let Some(mut older) = older.filter(|older| self.wants_more() && joins(older)) else {
            self.is_cut_off = true;
            return 0;
        };
        older.paragraphs.truncate(self.known.from.saturating_sub(older.from));
        let weight = older.paragraphs.iter().map(Weighed::weight).sum();
        self.known.from -= older.paragraphs.len();
        self.known.paragraphs.extend(older.paragraphs.into_iter().rev());
        weight
    }

    pub fn finish(self) -> Buffer {
        let Growth { from, paragraphs, page, unread } = self.known;
        let mut log = Log::starting_at(from);
        paragraphs.into_iter().rev().for_each(|paragraph| log.push(paragraph, usize::MAX));
        Buffer { paragraphs: log, page: page.max(from), unread, scrolled_to: None }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::look::{Look, Shape};
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_buffer_is_the_sum_of_its_growths(turns in prop::collection::vec(prop::collection::vec(0..60u8, 0..50), 1..12)) {
            let (mut buffer, mut growths) = (Buffer::default(), Vec::new());
            for deeds in turns {
                let old = buffer.clone();
                for &deed in &deeds {
                    match deed {
                        0 => buffer = Buffer::default(),
                        1 => buffer.erase(),
                        2 => buffer.interject(None, Paragraph::new("aside", Look::PLAIN)),
                        3..20 => buffer.write(&deed.to_string(), Look::PLAIN, 0, Shape::default()),
                        _ => buffer.new_line(),
                    }
                }
                growths.push(buffer.growth_since(Some(&old)));
                prop_assert!(growths.last().unwrap().paragraphs.len() <= 2 * deeds.len());
            }
            let mut regrowth = Regrowth::new(growths.pop().unwrap());
            growths.into_iter().rev().for_each(|older| _ = regrowth.add_older(Some(older)));
            let whole = regrowth.finish();
            prop_assert!(whole.paragraphs.iter().eq(buffer.paragraphs.iter()));
            prop_assert_eq!((whole.page, whole.unread, whole.end()), (buffer.page, buffer.unread, buffer.end()));
        }
    }
}
