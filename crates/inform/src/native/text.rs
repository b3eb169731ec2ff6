//! Texts whose characters are on the heap. A packed text has to be printed to be read, so it declines.

use throck_memory::flex::Flags;

use super::call::Call;
use super::entries::Writer;
use super::values::{HAS_LONG_BLOCK, KIND_WORD};
use super::word::Word;
use crate::facts::{Builds, Fact};

/// The first word of the short block of a text that is on the heap.
const UNPACKED: i32 = 0x34;

/// The bytes that a new text has room for.
const FIRST_SIZE: i32 = 32;

/// The blob type of characters.
pub(super) const CHARACTERS: i32 = 1;

/// For each ASCII character, whether it is punctuation.
const MARKS: &[bool; 128] = &{
    let (mut set, mut marks) = ([false; 128], b".,!?-/\":;()[]{}".as_slice());
    while let [mark, rest @ ..] = marks {
        (set[*mark as usize], marks) = (true, rest);
    }
    set
};

/// The same for what ends a word.
const BREAKS: &[bool; 128] = &{
    let (mut set, mut code) = (*MARKS, 0);
    while code < set.len() {
        set[code] |= code == 0 || is_space(code as i32);
        code += 1;
    }
    set
};

#[inline(always)]
pub(super) const fn is_space(character: i32) -> bool {
    matches!(character, 9 | 10 | 13 | 32)
}

#[inline(always)]
pub(super) fn is_punctuation(character: i32) -> bool {
    MARKS.get(character as usize) == Some(&true)
}

/// Whether a character is white space or punctuation, or ends the text.
#[inline(always)]
pub(super) fn is_break(character: i32) -> bool {
    BREAKS.get(character as usize) == Some(&true)
}

impl<const N: u32> Call<'_, N> {
    #[inline(always)]
    pub(super) fn is_packed(&self, text: Word<N>) -> Option<bool> {
        Some(!self.is(Builds::EARLY) && self.word(text, 0)? & (!0xFF | HAS_LONG_BLOCK) == 0)
    }

    #[inline(always)]
    pub(super) fn check_unpacked(&self, text: Word<N>) -> Option<()> {
        (text != 0 && !self.is_packed(text)?).then_some(())
    }

    /// Gives the empty packed text a long block, and returns what it was packed as.
    pub(super) fn unpack(&mut self, [text]: [Word<N>; 1]) -> Option<Word<N>> {
        if text == 0 || !self.is_packed(text)? {
            return Some(Word::ZERO);
        }
        let packed = self.word(text, 1).filter(|&packed| Some(packed) == self.fact(Fact::EmptyText))?;
        let width = match (N, self.is(Builds::V10_2)) {
            (2, _) => Flags::NONE,
            (_, false) => Flags::SIXTEEN_BIT,
            (_, true) => Flags::WORD,
        };
        self.set_word(text, 0, UNPACKED)?;
        let flags = i32::from((Flags::MULTIPLE | width).0);
        let block = self.allocate([FIRST_SIZE.into(), self.fact(Fact::TextKind)?, flags.into()])?;
        self.set_word(text, 1, block)?;
        Some(packed)
    }

    pub(super) fn length(&mut self, [text]: [Word<N>; 1]) -> Option<Word<N>> {
        if text == 0 || (self.is(Builds::EARLY) && self.word(text, KIND_WORD)? != self.fact(Fact::TextKind)?) {
            return Some(Word::ZERO);
        }
        self.check_unpacked(text)?;
        let capacity = self.capacity([text])?;
        // Releases differ on a text without an end, so that declines.
        self.find_zero(&mut self.reader(text)?, capacity).flatten()
    }

    pub(super) fn hash(&mut self, [text]: [Word<N>; 1]) -> Option<Word<N>> {
        self.check_unpacked(text)?;
        let (mut reader, mut hash) = (self.reader(text)?, Word::ZERO);
        for index in 0..self.capacity([text])?.get() {
            self.step()?;
            hash = hash * 33 + self.entry(&mut reader, index.into())?;
        }
        Some(hash)
    }

    pub(super) fn compare_inner(&mut self, [left, right]: [Word<N>; 2]) -> Option<Word<N>> {
        self.check_unpacked(left)?;
        self.check_unpacked(right)?;
        let (left_capacity, right_capacity) = (self.capacity([left])?, self.capacity([right])?);
        let (mut left, mut right) = (self.reader(left)?, self.reader(right)?);
        let sign = if self.is(Builds::V5Z71) { -1 } else { 1 };
        let shared = left_capacity.min(right_capacity).max(Word::ZERO);
        for index in 0..shared.get() {
            self.step()?;
            let (first, second) = (self.entry(&mut left, index.into())?, self.entry(&mut right, index.into())?);
            if first != second || first == 0 {
                return Some((first - second) * sign);
            }
        }
        Some(Word::from(if shared == left_capacity { -sign } else { sign }))
    }

    pub(super) fn append(&mut self, [to, from, blob_type, reference]: [Word<N>; 4]) -> Option<Word<N>> {
        if to == 0 || from == 0 {
            return Some(to);
        }
        self.check_unpacked(from)?;
        self.unpack([to])?;
        self.append_inner([to, from, blob_type, reference])
    }

    pub(super) fn append_inner(&mut self, [to, from, blob_type, _]: [Word<N>; 4]) -> Option<Word<N>> {
        if !matches!(self.switch(blob_type), 0 | CHARACTERS) || to == 0 {
            return None;
        }
        let (start, length) = (self.length([to])?, self.length([from])?);
        self.set_capacity([to, start + length + 1])?;
        let (mut reader, mut writer) = (self.reader(from)?, Writer::default());
        for index in 0..length.get() {
            let character = self.entry(&mut reader, index.into())?;
            self.put(&mut writer, to, start + index, character)?;
        }
        self.put(&mut writer, to, start + length, Word::ZERO)?;
        Some(to)
    }

    /// The cases are lower, upper, title and sentence. Beyond ASCII, the story's tables decide.
    pub(super) fn convert_case(&mut self, [to, from, case]: [Word<N>; 3]) -> Option<Word<N>> {
        self.check_unpacked(from)?;
        self.unpack([to])?;
        let length = self.length([from]).filter(|_| to != 0)?;
        self.set_capacity([to, length + 1])?;
        let (mut reader, mut writer, mut at_start) = (self.reader(from)?, Writer::default(), true);
        for index in (0..length.get()).map(Word::from) {
            let character = self.entry(&mut reader, index)?.get();
            let ascii = u8::try_from(character).ok().filter(u8::is_ascii)?;
            let upper = if case < 2 { case == 1 } else { at_start };
            let changed = if upper { ascii.to_ascii_uppercase() } else { ascii.to_ascii_lowercase() };
            self.put(&mut writer, to, index, i32::from(changed).into())?;
            if case == 2 {
                at_start = is_break(character);
            } else if case == 3 && character != 0 && !is_space(character) {
                at_start = !at_start && matches!(ascii, b'.' | b'!' | b'?');
            }
        }
        self.set_entry(to, length, Word::ZERO)?;
        Some(to)
    }
}
