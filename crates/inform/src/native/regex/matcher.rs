//! Matching a row of packets at one position, with backtracking.

use super::characters::{CLASS_LETTERS, is_in_class};
use super::*;
use crate::native::text::is_break;

const ANYTHING: i32 = -11;
const NOTHING: i32 = -12;
const SET: i32 = -13;
const BACK_REFERENCE: i32 = -30;
const END: i32 = -41;
const BOUNDARY: i32 = -42;
const NON_BOUNDARY: i32 = -43;
const ALWAYS: i32 = -44;
const NEVER: i32 = -45;
const SENSITIVITY: i32 = -50;

/// A quantifier's upper limit when it has none.
const UNLIMITED: i32 = 30000;
/// After this many failures at one position, the story's code complains.
const MAX_REWINDS: i32 = 10000;

/// The position after a packet that matched.
type Outcome<const N: u32> = Option<Word<N>>;

impl<const N: u32> Call<'_, N> {
    /// The length that the row from `packet` on matches at `start`, or -1.
    pub(super) fn match_packets(
        &mut self,
        subject: &mut Subject<N>,
        start: Word<N>,
        packet: Word<N>,
        modes: Word<N>,
    ) -> Option<Word<N>> {
        if start > subject.end {
            return Some(Word::NULL);
        }
        self.descend(|call| {
            let (mut position, mut packet, mut modes) = (start, packet, modes);
            while packet != -1 {
                call.step()?;
                if let Some(after) = call.match_packet(subject, position, packet, &mut modes)? {
                    (position, packet) = (after, call.word(packet, NEXT)?);
                    continue;
                }
                packet = call.rewind(packet, modes)?;
                if packet == -1 {
                    return Some(Word::NULL);
                }
                position = call.word(packet, DATA_1).filter(|&position| position != -1)?;
                modes = call.word(packet, MODES)?;
                call.fail_unless_accumulating(packet, true, modes)?;
            }
            Some(position - start)
        })
    }

    #[inline(always)]
    fn fail_unless_accumulating(&mut self, packet: Word<N>, only_one: bool, modes: Word<N>) -> Option<()> {
        if modes & ACCUMULATES == 0 {
            self.fail_groups([packet, only_one.into()])?;
        }
        Some(())
    }

    /// The packet to try again after `packet` has failed, or -1.
    #[inline(always)]
    fn rewind(&mut self, mut packet: Word<N>, modes: Word<N>) -> Option<Word<N>> {
        let rewinds = self.global(Fact::RegexRewinds).filter(|&rewinds| rewinds < MAX_REWINDS)?;
        self.set_global(Fact::RegexRewinds, rewinds + 1)?;
        if self.word(packet, CLASS)? == QUANTIFIER && self.seek_backtrack(self.word(packet, DOWN)?, false)? {
            return Some(packet);
        }
        self.fail_unless_accumulating(packet, false, modes)?;
        loop {
            self.step()?;
            packet = self.word(packet, PREVIOUS)?;
            if packet == -1 || self.seek_backtrack(packet, true)? {
                return Some(packet);
            }
        }
    }

    #[inline(always)]
    fn match_packet(
        &mut self,
        subject: &mut Subject<N>,
        position: Word<N>,
        packet: Word<N>,
        modes: &mut Word<N>,
    ) -> Option<Outcome<N>> {
        let character = if position < subject.end { self.entry(&mut subject.text, position)? } else { Word::ZERO };
        self.set_word(packet, MODES, *modes)?;
        let parameters = [self.word(packet, PARAMETER_1)?, self.word(packet, PARAMETER_2)?];
        let advance = |length: Word<N>| (length >= 0).then_some(position + length);
        let ignores_case = *modes & IGNORES_CASE != 0;
        Some(match self.switch(self.word(packet, CLASS)?) {
            LITERAL => advance(self.match_substring(subject, position, parameters, false, ignores_case)?),
            GROUP => self.match_group(subject, position, packet, *modes)?,
            QUANTIFIER => self.match_quantifier(subject, position, packet, *modes)?,
            DISJUNCTION => self.match_disjunction(subject, position, packet, *modes)?,
            class @ -10..=-1 => is_in_class(CLASS_LETTERS[!class as usize], character.get()).then_some(position + 1),
            ANYTHING => (character != 0).then_some(position + 1),
            SET if character == 0 => None,
            SET => {
                let negated = self.word(packet, PARAMETER_3)? == 1;
                (self.is_in_set(&mut subject.pattern, character, parameters, ignores_case)? != negated)
                    .then_some(position + 1)
            }
            START => (position == 0).then_some(position),
            END => (self.entry(&mut subject.text, position)? == 0).then_some(position),
            class @ (BOUNDARY | NON_BOUNDARY) => {
                let here = self.entry(&mut subject.text, position)?;
                self.leave(1, here);
                let before = if position == 0 { Word::ZERO } else { self.entry(&mut subject.text, position - 1)? };
                ((is_break(here.get()) != is_break(before.get())) == (class == BOUNDARY)).then_some(position)
            }
            BACK_REFERENCE if (0..=10).contains(&parameters[0].get()) => {
                let group = self.word(self.fact(Fact::RegexGroups)?, parameters[0])?;
                let range = [self.word(group, DATA_1)?, self.word(group, DATA_2)?];
                if range[0] >= 0 {
                    advance(self.match_substring(subject, position, range, true, ignores_case)?)
                } else {
                    None
                }
            }
            SENSITIVITY => {
                *modes = if parameters[0] != 0 { *modes | IGNORES_CASE } else { *modes & !IGNORES_CASE };
                Some(position)
            }
            ALWAYS => Some(position),
            NEVER | NOTHING => None,
            _ => return None,
        })
    }

    fn match_disjunction(
        &mut self,
        subject: &mut Subject<N>,
        position: Word<N>,
        packet: Word<N>,
        modes: Word<N>,
    ) -> Option<Outcome<N>> {
        let mut choice = self.word(packet, DOWN)?;
        while choice != -1 {
            self.step()?;
            let (number, row) = (self.word(choice, PARAMETER_1)?, self.word(choice, DOWN)?);
            if number > self.word(packet, CONSTRAINT)? {
                let length = self.match_packets(subject, position, row, modes)?;
                if length >= 0 {
                    self.set_pair(packet, DATA_1, [position, number])?;
                    return Some(Some(position + length));
                }
                self.fail_unless_accumulating(row, false, modes)?;
            }
            choice = self.word(choice, NEXT)?;
        }
        self.set_pair(packet, DATA_1, [position, Word::NULL])?;
        Some(None)
    }

    #[inline(always)]
    fn match_group(
        &mut self,
        subject: &mut Subject<N>,
        position: Word<N>,
        packet: Word<N>,
        modes: Word<N>,
    ) -> Option<Outcome<N>> {
        let (row, detail) = (self.word(packet, DOWN)?, self.word(packet, PARAMETER_3)?);
        let length = if self.field_is_one_of(packet, PARAMETER_2, &[1, 2])? {
            // A look-around, which starts this far back.
            let start = position - detail;
            if start < 0 { Word::NULL } else { self.match_packets(subject, start, row, modes)? }
        } else {
            let modes = match self.switch(detail) {
                0 => modes,
                1 => modes & !IGNORES_CASE,
                2 => modes | IGNORES_CASE,
                _ => return None,
            };
            self.match_packets(subject, position, row, modes)?
        };
        let kind = self.switch(self.word(packet, PARAMETER_2)?);
        let end = position + length.max(Word::ZERO);
        let outcome = match kind {
            1 => (length >= 0).then_some(position),
            2 => (length < 0).then_some(position),
            _ => (length >= 0).then_some(end),
        };
        if outcome.is_some() {
            self.set_pair(packet, DATA_1, [position, end])?;
        } else if modes & ACCUMULATES == 0 {
            self.set_pair(packet, DATA_1, [Word::NULL; 2])?;
        }
        if kind == 2 {
            self.fail_groups([packet, Word::ONE])?;
        }
        Some(outcome)
    }

    /// If `body` has just matched and is one class of characters, how many more times it does, up to `most`. Those
    /// matches would store nothing new. It may stop short.
    #[inline(always)]
    fn count_repeats(&mut self, subject: &Subject<N>, position: Word<N>, body: Word<N>, most: Word<N>) -> Option<i32> {
        match (self.word(body, CLASS)?.get(), self.word(body, NEXT)?.get()) {
            (ANYTHING, -1) => self.count_entries(&subject.text, position, most, |character| character != 0),
            (class @ -10..=-1, -1) => {
                let letter = CLASS_LETTERS[!class as usize];
                self.count_entries(&subject.text, position, most, |character| is_in_class(letter, character))
            }
            _ => Some(0),
        }
    }

    fn match_quantifier(
        &mut self,
        subject: &mut Subject<N>,
        position: Word<N>,
        packet: Word<N>,
        modes: Word<N>,
    ) -> Option<Outcome<N>> {
        self.set_word(packet, DATA_1, position)?;
        let (least, most) = (self.word(packet, PARAMETER_1)?, self.word(packet, PARAMETER_2)?);
        let (body, constraint) = (self.word(packet, DOWN)?, self.word(packet, CONSTRAINT)?);
        let (greedy, is_group) = (self.word(packet, PARAMETER_3)? == 0, self.word(body, CLASS)? == GROUP);
        if is_group {
            self.set_pair(body, CACHE_1, [Word::NULL; 2])?;
        }
        let edge = match greedy {
            true if constraint >= 0 => constraint,
            true => most,
            false => least.max(constraint),
        };
        let (mut count, mut end) = (Word::ZERO, position);
        while count < edge && (greedy || (end < subject.end && count < most)) {
            self.step()?;
            let length = self.match_packets(subject, end, body, modes | ACCUMULATES)?;
            if length < 0 {
                break;
            }
            if is_group {
                self.set_pair(body, CACHE_1, [self.word(body, DATA_1)?, self.word(body, DATA_2)?])?;
            }
            (count, end) = (count + 1, end + length);
            if length == 0 && most == UNLIMITED && count > 1 {
                break;
            }
            let room = (if greedy { edge } else { edge.min(most) } - count).min(subject.end - end);
            let more = self.count_repeats(subject, end, body, room)?;
            (count, end) = (count + more, end + more);
        }
        if count < (if greedy { least } else { edge }) || count > most {
            return self.fail_unless_accumulating(body, false, modes).map(|()| None);
        }
        let next_try = match greedy {
            true if count > least => count - 1,
            false if count < most => count + 1,
            _ => Word::NULL,
        };
        self.set_word(packet, DATA_2, next_try)?;
        if count == 0 {
            self.fail_unless_accumulating(body, false, modes)?;
        }
        if is_group {
            self.set_pair(body, DATA_1, [self.word(body, CACHE_1)?, self.word(body, CACHE_2)?])?;
        }
        Some(Some(end))
    }
}
