//! Matching a regular expression that the story has compiled to a tree of packets.
//!
//! The matcher keeps its state in the packets, where the story reads it afterwards, so each step
//! here stores what Inform's does. Tracing and anything that needs the case tables decline.

mod characters;
mod matcher;

use characters::Subject;

use super::call::Call;
use super::word::Word;
use crate::facts::Fact;

// The words of a packet.
const CLASS: i32 = 0;
const PARAMETER_1: i32 = 1;
const PARAMETER_2: i32 = 2;
const PARAMETER_3: i32 = 3;
const NEXT: i32 = 4;
const PREVIOUS: i32 = 5;
const DOWN: i32 = 6;
const DATA_1: i32 = 8;
const DATA_2: i32 = 9;
const CONSTRAINT: i32 = 10;
const CACHE_1: i32 = 11;
const CACHE_2: i32 = 12;
const MODES: i32 = 13;

// The classes that have packets below them, the anchor, and plain text.
const GROUP: i32 = -20;
const DISJUNCTION: i32 = -21;
const QUANTIFIER: i32 = -23;
const START: i32 = -40;
const LITERAL: i32 = -31;

// The modes.
const IGNORES_CASE: i32 = 1;
const ACCUMULATES: i32 = 2;

impl<const N: u32> Call<'_, N> {
    #[inline(always)]
    fn set_pair(&mut self, packet: Word<N>, first: i32, values: [Word<N>; 2]) -> Option<()> {
        self.set_word(packet, first, values[0])?;
        self.set_word(packet, first + 1, values[1])
    }

    /// `packet-->field == a or b or c`: Glulx code keeps the left side in a temporary.
    #[inline(always)]
    fn field_is_one_of(&mut self, packet: Word<N>, field: i32, values: &[i32]) -> Option<bool> {
        let value = self.word(packet, field)?;
        if N == 4 {
            self.leave(1, value);
        }
        Some(values.contains(&value.get()))
    }

    pub(in crate::native) fn clear_markers(&mut self, [mut packet]: [Word<N>; 1]) -> Option<Word<N>> {
        while packet != -1 {
            self.step()?;
            let down = self.word(packet, DOWN)?;
            if down != -1 {
                self.descend(|call| call.clear_markers([down]))?;
            }
            self.set_pair(packet, DATA_1, [Word::NULL; 2])?;
            self.set_word(packet, CONSTRAINT, -1)?;
            packet = self.word(packet, NEXT)?;
        }
        Some(Word::ONE)
    }

    pub(in crate::native) fn fail_groups(&mut self, [mut packet, only_one]: [Word<N>; 2]) -> Option<Word<N>> {
        while packet != -1 {
            self.step()?;
            let down = self.word(packet, DOWN)?;
            if down != -1 {
                self.descend(|call| call.fail_groups([down, Word::ZERO]))?;
            }
            if self.word(packet, CLASS)? == GROUP {
                self.set_pair(packet, DATA_1, [Word::NULL; 2])?;
            }
            packet = if only_one != 0 { Word::NULL } else { self.word(packet, NEXT)? };
        }
        Some(Word::ONE)
    }

    pub(in crate::native) fn erase_constraints(&mut self, [mut packet]: [Word<N>; 1]) -> Option<Word<N>> {
        while packet != -1 {
            self.step()?;
            if matches!(self.switch(self.word(packet, CLASS)?), DISJUNCTION | QUANTIFIER) {
                self.set_word(packet, CONSTRAINT, -1)?;
            }
            let down = self.word(packet, DOWN)?;
            if down != 0 && down != -1 {
                self.descend(|call| call.erase_constraints([down]))?;
            }
            packet = self.word(packet, NEXT)?;
        }
        Some(Word::ONE)
    }

    /// Finds a choice that was not tried, from `packet` on or only within it, and constrains it to be.
    fn seek_backtrack(&mut self, mut packet: Word<N>, only_one: bool) -> Option<bool> {
        while packet != -1 {
            self.step()?;
            // Look-arounds and possessive groups give nothing back.
            let sealed = self.word(packet, CLASS)? == GROUP && self.field_is_one_of(packet, PARAMETER_2, &[1, 2, 4])?;
            if !sealed {
                let down = self.word(packet, DOWN)?;
                if down != -1 && self.descend(|call| call.seek_backtrack(down, false))? {
                    return Some(true);
                }
                if self.constrain(packet)? {
                    self.erase_constraints([self.word(packet, NEXT)?])?;
                    self.erase_constraints([self.word(packet, DOWN)?])?;
                    return Some(true);
                }
            }
            packet = if only_one { Word::NULL } else { self.word(packet, NEXT)? };
        }
        Some(false)
    }

    #[inline(always)]
    fn constrain(&mut self, packet: Word<N>) -> Option<bool> {
        let (taken, constraint) = (self.word(packet, DATA_2)?, self.word(packet, CONSTRAINT)?);
        let choices = self.word(packet, PARAMETER_1)?;
        let constraint = match self.switch(self.word(packet, CLASS)?) {
            DISJUNCTION if taken < 1 || taken >= choices || constraint >= choices => return Some(false),
            DISJUNCTION if constraint == -1 => Word::ONE,
            DISJUNCTION => {
                // Incrementing an array entry takes all three temporaries.
                self.leave(1, packet);
                self.leave(2, CONSTRAINT);
                self.leave(3, constraint + 1);
                constraint + 1
            }
            QUANTIFIER if constraint != -2 && taken >= 0 => taken,
            _ => return Some(false),
        };
        self.set_word(packet, CONSTRAINT, constraint).map(|()| true)
    }

    /// The length of the first match from `position` on, or -1.
    pub(in crate::native) fn search(
        &mut self,
        [pattern, text, mut position, ignores_case]: [Word<N>; 4],
    ) -> Option<Word<N>> {
        let end = self.length([text])?;
        if position < 0 || position > end {
            return Some(Word::NULL);
        }
        let (root, modes) = (self.fact(Fact::RegexPackets)?, Word::from(ignores_case != 0));
        let mut subject = self.subject(pattern, text, end)?;
        self.clear_markers([root])?;
        let mut length = Word::NULL;
        while position <= end {
            self.step()?;
            let mark = self.flex.memory.undo.mark();
            if position > 0 {
                let first = self.word(root, DOWN)?;
                if first != -1 && self.word(first, CLASS)? == START {
                    length = Word::NULL;
                    break;
                }
                self.erase_constraints([root])?;
            }
            self.set_global(Fact::RegexRewinds, 0)?;
            length = self.match_packets(&mut subject, position, root, modes)?;
            if length >= 0 {
                break;
            }
            // A try that changed nothing would only be repeated, until the text has what the pattern opens with.
            if position > 0 && self.flex.memory.undo.has_only(self.facts().get(Fact::RegexRewinds)?, mark) {
                position = self.last_failure(&mut subject, root, position, ignores_case != 0)?;
            }
            position += 1;
        }
        self.set_pair(root, DATA_1, if length == -1 { [Word::NULL; 2] } else { [position, position + length] })?;
        Some(length)
    }

    /// The last position, from `position` on and before the end, up to which every try fails at its first packet.
    fn last_failure(
        &mut self,
        subject: &mut Subject<N>,
        root: Word<N>,
        position: Word<N>,
        ignores_case: bool,
    ) -> Option<Word<N>> {
        let has = |packet, fields: &[(i32, i32)]| {
            fields.iter().all(|&(field, value)| self.word(packet, field).is_some_and(|found| found == value))
        };
        let first = self.word(root, DOWN)?;
        let is_plain = has(root, &[(CLASS, GROUP), (PARAMETER_2, 0), (PARAMETER_3, 0), (PREVIOUS, -1)]);
        if !is_plain || !has(first, &[(CLASS, LITERAL), (PREVIOUS, -1)]) || position >= subject.end {
            return Some(position);
        }
        let (literal, mut next) = ([self.word(first, PARAMETER_1)?, self.word(first, PARAMETER_2)?], position);
        // These reads are no part of the story's work.
        let temporaries = self.temporaries;
        while next < subject.end && self.match_substring(subject, next, literal, false, ignores_case)? < 0 {
            next += 1;
            if !ignores_case {
                let opening = self.entry(&mut subject.pattern, literal[0])?;
                next +=
                    self.count_entries(&subject.text, next, subject.end - next, |character| opening != character)?;
            }
        }
        self.temporaries = temporaries;
        Some(position.max(next - 1))
    }

    pub(in crate::native) fn match_at(
        &mut self,
        [pattern, text, start, end, packet, modes]: [Word<N>; 6],
    ) -> Option<Word<N>> {
        let mut subject = self.subject(pattern, text, end)?;
        self.match_packets(&mut subject, start, packet, modes)
    }
}
