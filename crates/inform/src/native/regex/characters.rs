//! The parts of a regular expression that match characters.

use crate::facts::Fact;
use crate::native::call::Call;
use crate::native::text::{is_punctuation, is_space};
use crate::native::values::Reader;
use crate::native::word::Word;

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
    let is_separator = || is_space(character) || is_punctuation(character);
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
            b'w' => !is_separator(),
            b'W' => is_separator(),
            _ => false,
        }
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
    ) -> Option<Word<N>> {
        if from < 0 {
            return Some(Word::ZERO);
        }
        for index in (from.get()..to.get()).map(Word::from) {
            self.step()?;
            // The right side of a comparison is evaluated first.
            let wanted = self.entry(if from_text { &mut subject.text } else { &mut subject.pattern }, index)?;
            if self.entry(&mut subject.text, position + (index - from))? != wanted {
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
    ) -> Option<bool> {
        let mut index = from;
        while index < to {
            self.step()?;
            let first = self.entry(pattern, index)?;
            let (found, width) = if first == '\\' as i32 && index + 1 < to {
                let letter = self.entry(pattern, index + 1)?;
                match u8::try_from(self.switch(letter)).unwrap_or(0) {
                    b'l' | b'L' | b'u' | b'U' => return None,
                    letter => (is_in_class(letter, character.get()), 2),
                }
            } else if index + 2 < to && self.entry(pattern, index + 1)? == '-' as i32 {
                ((first..=self.entry(pattern, index + 2)?).contains(&character), 3)
            } else {
                (first == character, 1)
            };
            if found {
                return Some(true);
            }
            index += width;
        }
        Some(false)
    }
}
