//! Counting, copying out or replacing the words, lines or paragraphs of a text, which Inform calls blobs.

use super::call::Call;
use super::entries::{Reader, Writer};
use super::text::{CHARACTERS, Class, class_of, is_break, is_punctuation, is_space};
use super::word::Word;
use crate::facts::{Builds, Fact};

const WORDS: i32 = 2;
const PUNCTUATED_WORDS: i32 = 3;
const UNPUNCTUATED_WORDS: i32 = 4;
const PARAGRAPHS: i32 = 5;
const LINES: i32 = 6;

/// What the scan is in. The story's code leaves these numbers in a temporary.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Gap = 1,
    Skipped = 2,
    Blob = 3,
    Punctuation = 4,
    ReplacedBlob = 5,
    ReplacedPunctuation = 6,
}

/// A text that is being built.
struct Output<const N: u32> {
    text: Word<N>,
    length: Word<N>,
    capacity: Word<N>,
    /// Whether the story's code asks for the capacity before each character, or keeps it.
    asks_capacity: bool,
    writer: Writer<N>,
}

impl<const N: u32> Call<'_, N> {
    #[inline(always)]
    fn make_room(&mut self, output: &mut Output<N>) -> Option<()> {
        if output.asks_capacity {
            output.capacity = self.capacity([output.text])?;
        }
        if output.length + 1 >= output.capacity {
            self.set_capacity([output.text, output.length * 2])?;
            output.writer = Writer::default();
            if !output.asks_capacity {
                output.capacity = self.capacity([output.text])?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, output: &mut Output<N>, character: Word<N>) -> Option<()> {
        self.make_room(output)?;
        self.put(&mut output.writer, output.text, output.length, character)?;
        output.length += 1;
        Some(())
    }

    fn push_text(&mut self, output: &mut Output<N>, text: Word<N>) -> Option<()> {
        if output.asks_capacity {
            self.make_room(output)?;
        }
        self.set_entry(output.text, output.length, Word::ZERO)?;
        self.append([output.text, text, CHARACTERS.into(), Word::ZERO])?;
        output.writer = Writer::default();
        if !output.asks_capacity {
            output.capacity = self.capacity([output.text])?;
        }
        output.length = self.length([output.text])?;
        Some(())
    }

    /// Counts the blobs of `text`. Writes blob `wanted` to `to`, or all but that blob if it has a `replacement`.
    pub(super) fn blobs(&mut self, [text, blob_type, to, wanted, replacement]: [Word<N>; 5]) -> Option<Word<N>> {
        let (mut reader, size) = (self.reader(text)?, self.capacity([text])?);
        // The reader needs its chain to stay. One that is shared does, since a write first makes a copy.
        let overwrites = to != 0 && reader.block == Some(self.long_block(to)?) && self.references(to)? <= 1;
        if (to == 0 && replacement != 0) || to == text || overwrites {
            return None;
        }
        let asks_capacity = !self.is(Builds::BEFORE_10_1);
        let capacity = if asks_capacity { Word::ZERO } else { self.capacity([to])? };
        let mut output = Output { text: to, length: Word::ZERO, capacity, asks_capacity, writer: Writer::default() };
        let (mut state, mut count) = (State::Gap, Word::ZERO);
        let mut index = Word::ZERO;
        while index < size {
            self.step()?;
            let character = self.entry(&mut reader, index)?;
            if character == 0 {
                break;
            }
            let before = state;
            if !is_space(character.get()) {
                self.leave(1, before as i32);
                let mark = is_punctuation(character.get())
                    && matches!(blob_type.get(), WORDS | PUNCTUATED_WORDS | UNPUNCTUATED_WORDS);
                state = next_state(before, blob_type.get(), mark);
                if mark
                    && blob_type == PUNCTUATED_WORDS
                    && matches!(before, State::Punctuation | State::ReplacedPunctuation)
                {
                    // Each mark is a word, but a row of hyphens or stops is one.
                    let repeated = character == self.entry(&mut reader, index - 1)?;
                    count += !(repeated && (character == '-' as i32 || character == '.' as i32));
                }
            } else if before != State::Gap && self.gap_ends_blob(&mut reader, index, size, blob_type)? {
                state = State::Gap;
            }
            let in_blob = matches!(state, State::Blob | State::Punctuation);
            count += in_blob && state != before;
            let is_wanted = in_blob && to != 0 && count == wanted;
            if is_wanted && replacement != 0 {
                self.push_text(&mut output, replacement)?;
                state = if state == State::Blob { State::ReplacedBlob } else { State::ReplacedPunctuation };
            } else if is_wanted
                || (replacement != 0 && !matches!(state, State::ReplacedBlob | State::ReplacedPunctuation))
            {
                self.push(&mut output, character)?;
            } else if state == State::Blob && replacement == 0 {
                let unwanted = if to != 0 && wanted > count { (wanted - count).get() - 1 } else { i32::MAX };
                let (len, started, after) = self.skim(&reader, index + 1, size - index - 2, blob_type, unwanted)?;
                (index, count, state) = (index + len, count + started, after);
            }
            index += 1;
        }
        if to != 0 {
            if asks_capacity {
                self.make_room(&mut output)?;
            }
            self.set_entry(to, output.length, Word::ZERO)?;
        }
        Some(count)
    }

    /// From inside a blob, passes over up to `most` letters and spaces, in which up to `unwanted` further blobs may start.
    /// Gives how many characters it passed, how many blobs started, and the state after them.
    #[inline(always)]
    fn skim(
        &mut self,
        reader: &Reader<N>,
        index: Word<N>,
        most: Word<N>,
        blob_type: Word<N>,
        unwanted: i32,
    ) -> Option<(i32, i32, State)> {
        const GAP_THEN_LETTER: u32 = 0b01;
        let worst = if matches!(blob_type.get(), PARAGRAPHS | LINES) { Class::Letter } else { Class::Space };
        // A bit for each character so far says whether it was a letter, so the loop need not branch on that.
        let (mut letters, mut started) = (1u32, 0);
        let quads = if worst == Class::Space { self.quads(reader, index, most) } else { &[] };
        let mut passed = 0;
        for quad in quads.iter().map_while(|&quad| letters_among_spaces(quad)) {
            let with_these = letters << 4 | quad;
            let starts = i32::from(STARTS_IN_FIVE[with_these as usize % 32]);
            if starts > unwanted - started {
                break;
            }
            (letters, started, passed) = (with_these, started + starts, passed + 4);
        }
        self.take_steps(passed as u32)?;
        let len = passed
            + self.count_entries(reader, index + passed, most - passed, |character| {
                let class = class_of(character);
                let with_this = letters << 1 | u32::from(class == Class::Letter);
                let starts = i32::from(with_this & 0b11 == GAP_THEN_LETTER);
                let passes = class <= worst && started + starts <= unwanted;
                if passes {
                    (letters, started) = (with_this, started + starts);
                }
                passes
            })?;
        let state_at = |back: u32| if letters >> back & 1 != 0 { State::Blob } else { State::Gap };
        if len > 0 {
            self.leave(1, if state_at(0) == State::Blob { Word::from(state_at(1) as i32) } else { blob_type });
        }
        Some((len, started, state_at(0)))
    }

    /// Replaces each word of `text` that equals `old`.
    pub(super) fn replace_words(&mut self, [blob_type, text, old, new]: [Word<N>; 4]) -> Option<Word<N>> {
        if !matches!(blob_type.get(), WORDS | PUNCTUATED_WORDS) {
            return None;
        }
        let (length, old_length) = (self.length([text])?, self.length([old])?);
        let result = self.create([self.fact(Fact::TextKind)?, Word::ZERO])?;
        self.unpack([result])?;
        let mut output = Output {
            text: result,
            length: Word::ZERO,
            capacity: self.capacity([result])?,
            asks_capacity: false,
            writer: Writer::default(),
        };
        let (mut reader, mut old) = (self.reader(text)?, self.reader(old)?);
        let (mut matched, mut after_break, mut index) = (Word::ZERO, true, Word::ZERO);
        while index <= length {
            let character = self.entry(&mut reader, index)?;
            let expected = self.entry(&mut old, matched)?;
            let is_mark = is_punctuation(character.get());
            let barred = blob_type == WORDS && (is_mark || (matched == 0 && !after_break));
            after_break = is_mark || is_space(character.get());
            matched = if character == (if barred { Word::NULL } else { expected }) { matched + 1 } else { Word::ZERO };
            if matched > 0
                && matched == old_length
                && (index == length || is_break(self.entry(&mut reader, index + 1)?.get()))
            {
                (matched, output.length) = (Word::ZERO, output.length - (old_length - 1));
                self.push_text(&mut output, new)?;
            } else {
                self.push(&mut output, character)?;
            }
            index += 1;
            if matched == 0 && index < length {
                // Up to the next character that could start a match, the text is only copied.
                let (first, most) =
                    (self.entry(&mut old, matched)?, (length - index).min(output.capacity - output.length - 1));
                let plain = self.count_entries(&reader, index, most, |character| first != character)?;
                let copied = self.copy_run((&reader, index), (&output.writer, output.length), plain.into())?;
                if copied > 0 {
                    (index, output.length) = (index + copied, output.length + copied);
                    after_break = is_break(self.entry(&mut reader, index - 1)?.get());
                }
            }
        }
        self.copy([text, result])?;
        self.free_value([result])
    }

    /// Whether the white space from `start` on ends a blob: it has enough line breaks, or ends the text.
    #[inline]
    fn gap_ends_blob(
        &mut self,
        reader: &mut Reader<N>,
        start: Word<N>,
        size: Word<N>,
        blob_type: Word<N>,
    ) -> Option<bool> {
        let needed = match self.switch(blob_type) {
            PARAGRAPHS => 2,
            LINES => 1,
            _ => return Some(true),
        };
        let (mut index, mut breaks) = (start, 0);
        let ends_text = loop {
            self.step()?;
            if index >= size {
                break true;
            }
            match self.entry(reader, index)?.get() {
                10 | 13 => breaks += 1,
                9 | 32 => {}
                other => break other == 0,
            }
            index += 1;
        };
        // The story's code switches after it has read the gap.
        self.leave(1, blob_type);
        Some(ends_text || breaks >= needed)
    }
}

/// For five characters, each a bit that is set for a letter: how many letters follow a gap.
const STARTS_IN_FIVE: [u8; 32] = {
    let (mut starts, mut letters) = ([0; 32], 0);
    while letters < 32 {
        starts[letters] = (letters & !(letters >> 1) & 0xF).count_ones() as u8;
        letters += 1;
    }
    starts
};

/// If four 16-bit characters are all spaces or ASCII letters, a bit for each letter. The last one's is lowest.
#[inline(always)]
fn letters_among_spaces(quad: [u8; 8]) -> Option<u32> {
    const EACH: u64 = 0x0001_0001_0001_0001;
    let characters = Some(u64::from_be_bytes(quad)).filter(|characters| characters & (0xFF80 * EACH) == 0)?;
    let at_least = |values: u64, least: u8| (values + u64::from(0x80 - least) * EACH) >> 7 & EACH;
    let lowered = characters | (0x20 * EACH);
    let letters = at_least(lowered, b'a') & !at_least(lowered, b'z' + 1);
    let not_spaces = at_least(characters ^ (u64::from(b' ') * EACH), 1);
    // The product gathers the four bits side by side.
    (letters == not_spaces).then_some((letters.wrapping_mul(0x0001_0002_0004_0008) >> 48) as u32 & 0xF)
}

/// The state after a character that is not white space.
#[inline(always)]
fn next_state(state: State, blob_type: i32, is_mark: bool) -> State {
    use State::*;
    match (state, blob_type, is_mark) {
        (Gap | Blob | ReplacedBlob, WORDS, true) => Skipped,
        (Gap | Blob | ReplacedBlob, PUNCTUATED_WORDS, true) => Punctuation,
        (Gap, ..) | (Skipped, WORDS, false) | (Punctuation | ReplacedPunctuation, PUNCTUATED_WORDS, false) => Blob,
        _ => state,
    }
}

#[test]
fn only_spaces_and_ascii_letters_are_taken_in_fours() {
    for (character, place) in (0..=u16::MAX).flat_map(|character| (0..4).map(move |place| (character, place))) {
        let mut quad = [b'Z', b' ', b' ', b'a'].map(u16::from);
        quad[place] = character;
        let bit = |character| u8::try_from(character).ok().filter(|&byte| byte == b' ' || byte.is_ascii_alphabetic());
        let expected =
            quad.into_iter().try_fold(0, |bits, character| Some(bits << 1 | u32::from(bit(character)? != b' ')));
        assert_eq!(letters_among_spaces(quad.map(u16::to_be_bytes).as_flattened().try_into().unwrap()), expected);
    }
}
