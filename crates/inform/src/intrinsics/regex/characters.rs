//! The parts of a regular expression that match characters.

use crate::facts::{Builds, Fact};
use crate::intrinsics::call::Call;
use crate::intrinsics::entries::Reader;
use crate::intrinsics::text::{is_break, is_punctuation, is_space};
use crate::intrinsics::word::Word;

/// The two texts of one match.
pub(super) struct Subject<const N: u32> {
    pub(super) pattern: Reader<N>,
    pub(super) text: Reader<N>,
    pub(super) end: Word<N>,
}

/// The letter that stands after a backslash for each class from -1 down.
pub(super) const CLASS_LETTERS: &[u8] = b"ntdDsSpPwW";

/// Whether a character is in the class that a backslash and `letter` stand for.
#[inline(always)]
pub(super) fn is_in_class(letter: u8, character: i32) -> bool {
    let is_digit = || (i32::from(b'0')..=i32::from(b'9')).contains(&character);
    character != 0
        && match letter {
            b'n' => character == 10,
            b't' => character == 9,
            b'd' => is_digit(),
            b'D' => !is_digit(),
            b's' => is_space(character),
            b'S' => !is_space(character),
            b'p' => is_punctuation(character),
            b'P' => !is_punctuation(character),
            b'w' => !is_break(character),
            b'W' => is_break(character),
            _ => false,
        }
}

/// Beyond ASCII, the story's tables decide.
fn other_case<const N: u32>(character: Word<N>) -> Option<Word<N>> {
    let ascii = u8::try_from(character.get()).ok().filter(u8::is_ascii)?;
    Some(i32::from(if ascii.is_ascii_alphabetic() { ascii ^ 0x20 } else { ascii }).into())
}

impl<const N: u32> Call<'_, N> {
    pub(super) fn subject(&self, pattern: Word<N>, text: Word<N>, end: Word<N>) -> Option<Subject<N>> {
        self.global(Fact::RegexTrace).filter(|&trace| trace == 0)?;
        Some(Subject { pattern: self.reader(pattern)?, text: self.reader(text)?, end })
    }

    /// The length of the part of the pattern, or of the text itself, if the text has it at `position`; or -1.
    #[inline(always)]
    pub(super) fn match_substring(
        &mut self,
        subject: &mut Subject<N>,
        position: Word<N>,
        [from, to]: [Word<N>; 2],
        from_text: bool,
        ignores_case: bool,
    ) -> Option<Word<N>> {
        if from < 0 {
            return Some(Word::ZERO);
        }
        for index in (from.get()..to.get()).map(Word::from) {
            self.step()?;
            // The right side of a comparison is evaluated first.
            let wanted = self.entry(if from_text { &mut subject.text } else { &mut subject.pattern }, index)?;
            let found = self.entry(&mut subject.text, position + (index - from))?;
            if ignores_case && N == 4 {
                self.leave(1, found);
            }
            let other = if ignores_case { other_case(wanted)? } else { wanted };
            if found != wanted && found != other {
                return Some(Word::NULL);
            }
        }
        Some(to - from)
    }

    /// Whether a character is in the bracketed set between `from` and `to` in the pattern.
    pub(super) fn is_in_set(
        &mut self,
        pattern: &mut Reader<N>,
        character: Word<N>,
        [from, to]: [Word<N>; 2],
        ignores_case: bool,
    ) -> Option<bool> {
        let other = if ignores_case { other_case(character)? } else { character };
        let mut index = from;
        while index < to {
            self.step()?;
            let mut first = self.entry(pattern, index)?;
            if first == '\\' as i32 && index + 1 < to {
                index += 1;
                first = self.entry(pattern, index)?;
                match u8::try_from(self.switch(first)).unwrap_or(0) {
                    b'l' | b'L' | b'u' | b'U' => return None,
                    letter if is_in_class(letter, character.get()) => return Some(true),
                    // The early releases go on to take the letter for itself.
                    _ if self.is(Builds::EARLY) => {}
                    _ => {
                        index += 1;
                        continue;
                    }
                }
            }
            let is_range = index + 2 < to && self.entry(pattern, index + 1)? == '-' as i32;
            let range = first..=if is_range { self.entry(pattern, index + 2)? } else { first };
            if range.contains(&character) || range.contains(&other) {
                return Some(true);
            }
            index += if is_range { 3 } else { 1 };
        }
        Some(false)
    }
}
