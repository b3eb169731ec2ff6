//! Counting, copying out or replacing the words, lines or paragraphs of a text, which Inform calls blobs.

use super::call::Call;
use super::entries::{Reader, Writer};
use super::text::{CHARACTERS, is_break, is_punctuation, is_space};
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
                // Most characters only go on with a blob that is not wanted.
                let rest = self.count_entries(&reader, index + 1, |character| !is_break(character));
                if rest > 0 && index + rest < size {
                    self.leave(1, state as i32);
                    index += rest;
                }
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
        let (mut matched, mut after_break) = (Word::ZERO, true);
        for index in (0..=length.get()).map(Word::from) {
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
