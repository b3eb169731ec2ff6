//! Texts whose characters are on the heap. A packed text has to be printed to be read, so it declines.

use throck_memory::flex::Flags;

use super::call::Call;
use super::entries::Writer;
use super::values::{KIND_WORD, lacks_long_block};
use super::word::Word;
use crate::facts::{Builds, Fact};

/// The first word of the short block of a text that is on the heap.
const UNPACKED: i32 = 0x34;

/// The bytes that a new text has room for.
const FIRST_SIZE: i32 = 32;

/// The blob type of characters.
pub(super) const CHARACTERS: i32 = 1;

/// What a character is to a word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Class {
    /// Also any character that is none of the others.
    Letter,
    Space,
    Punctuation,
    End,
}

/// The last stands for all beyond ASCII.
const CLASSES: &[Class; 129] = &{
    const fn with(mut classes: [Class; 129], mut characters: &[u8], class: Class) -> [Class; 129] {
        while let [character, rest @ ..] = characters {
            (classes[*character as usize], characters) = (class, rest);
        }
        classes
    }
    let classes = with([Class::Letter; 129], b"\t\n\r ", Class::Space);
    with(with(classes, b".,!?-/\":;()[]{}", Class::Punctuation), b"\0", Class::End)
};

#[inline(always)]
pub(super) fn class_of(character: i32) -> Class {
    CLASSES[(character as u32).min(128) as usize]
}

#[inline(always)]
pub(super) fn is_space(character: i32) -> bool {
    class_of(character) == Class::Space
}

#[inline(always)]
pub(super) fn is_punctuation(character: i32) -> bool {
    class_of(character) == Class::Punctuation
}

/// Whether a character is white space or punctuation, or ends the text.
#[inline(always)]
pub(super) fn is_break(character: i32) -> bool {
    class_of(character) != Class::Letter
}

impl<const N: u32> Call<'_, N> {
    #[inline(always)]
    pub(super) fn is_packed(&self, text: Word<N>) -> Option<bool> {
        Some(!self.is(Builds::EARLY) && lacks_long_block(self.word(text, 0)?))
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

    /// Fills `characters` from entry `index` on, up to a zero, and counts them.
    pub(super) fn read_characters(&mut self, [text, index]: [Word<N>; 2], characters: &mut [u32]) -> Option<Word<N>> {
        let (mut reader, mut count) = (self.reader(text)?, 0);
        while count < characters.len() {
            let character = self.entry(&mut reader, index + count as i32)?;
            if character == 0 {
                break;
            }
            characters[count] = character.bits();
            count += 1;
            let mut rest = characters[count..].iter_mut();
            count += self.count_entries(&reader, index + count as i32, (rest.len() as i32).into(), |character| {
                character != 0 && rest.next().map(|place| *place = character as u32).is_some()
            })? as usize;
        }
        Some((count as i32).into())
    }

    /// Prints a text, and says whether it had any characters.
    pub(super) fn say(&mut self, [text]: [Word<N>; 1], printed: &mut Vec<u32>) -> Option<Word<N>> {
        self.check_unpacked(text)?;
        let (mut reader, capacity) = (self.reader(text)?, self.capacity([text])?);
        let mut index = Word::ZERO;
        while index < capacity {
            self.step()?;
            let character = self.entry(&mut reader, index)?;
            if character == 0 {
                break;
            }
            printed.push(character.bits());
            index += 1;
            index += self.count_entries(&reader, index, capacity - index, |character| {
                printed.extend((character != 0).then_some(character as u32));
                character != 0
            })?;
        }
        Some((index != 0).into())
    }

    pub(super) fn hash(&mut self, [text]: [Word<N>; 1]) -> Option<Word<N>> {
        self.check_unpacked(text)?;
        let (mut reader, capacity) = (self.reader(text)?, self.capacity([text])?);
        let (mut hash, mut index) = (Word::ZERO, Word::ZERO);
        while index < capacity {
            self.step()?;
            hash = hash * 33 + self.entry(&mut reader, index)?;
            index += 1;
            index += self.count_entries(&reader, index, capacity - index, |entry| {
                hash = hash * 33 + entry;
                true
            })?;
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
        let mut index = Word::ZERO;
        while index < shared {
            self.step()?;
            let (first, second) = (self.entry(&mut left, index)?, self.entry(&mut right, index)?);
            if first != second || first == 0 {
                return Some((first - second) * sign);
            }
            index += 1;
            index += self.count_shared([&left, &right], index, shared - index)?;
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
        self.copy_each([from, Word::ZERO], [to, start], length)?;
        self.set_entry(to, start + length, Word::ZERO)?;
        Some(to)
    }

    /// The cases are lower, upper, title and sentence. Beyond ASCII, the story's tables decide.
    pub(super) fn convert_case(&mut self, [to, from, case]: [Word<N>; 3]) -> Option<Word<N>> {
        self.check_unpacked(from)?;
        self.unpack([to])?;
        let length = self.length([from]).filter(|_| to != 0)?;
        self.set_capacity([to, length + 1])?;
        let mut at_start = true;
        let mut convert = |ascii: u8| {
            let upper = if case < 2 { case == 1 } else { at_start };
            if case == 2 {
                at_start = is_break(ascii.into());
            } else if case == 3 && ascii != 0 && !is_space(ascii.into()) {
                at_start = !at_start && matches!(ascii, b'.' | b'!' | b'?');
            }
            if upper { ascii.to_ascii_uppercase() } else { ascii.to_ascii_lowercase() }
        };
        let (mut reader, mut writer, mut index) = (self.reader(from)?, Writer::default(), Word::ZERO);
        while index < length {
            let ascii = u8::try_from(self.entry(&mut reader, index)?.get()).ok().filter(u8::is_ascii)?;
            self.put(&mut writer, to, index, i32::from(convert(ascii)).into())?;
            index += 1;
            let plain = self.count_entries(&reader, index, length - index, |character| character < 0x80)?;
            let copied = self.copy_run((&reader, index), (&writer, index), plain.into())?;
            self.change_run(&writer, index, copied, &mut convert)?;
            index += copied;
        }
        self.set_entry(to, length, Word::ZERO)?;
        Some(to)
    }
}
