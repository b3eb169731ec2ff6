//! Making, copying and freeing block values, since 6L02. Each kind has a support function that the
//! story switches on; only that of texts is known here, and other kinds decline.

use throck_memory::flex::{Flags, FlexRead};

use super::call::Call;
use super::values::{KIND_WORD, REFERENCES_WORD};
use super::word::Word;
use crate::facts::{Builds, Fact};

// Bits in the first word of a short block.
const IS_TEXT: i32 = 0x20;
const IS_CONSTANT: i32 = 0x40;
const PACKED_TEXT: i32 = 0x23;

/// The words in a text's short block.
const TEXT_WORDS: i32 = 2;

/// What a support function is asked to do. It leaves the number in a temporary.
#[derive(Clone, Copy)]
enum Task {
    Create = 1,
    Destroy = 3,
    MakeMutable = 4,
    CopyQuickly = 7,
    CopyShortBlock = 8,
}

impl<const N: u32> Call<'_, N> {
    /// The reference count of a constant, which never changes.
    const FOREVER: Word<N> = Word::from_bits(Word::<N>::SIZE.null() >> 1);

    #[inline(always)]
    pub(super) fn kind_of_value(&self, value: Word<N>) -> Option<Word<N>> {
        let first = self.word(value, 0).filter(|_| value != 0)?;
        match first.get() {
            0 => self.word(value, KIND_WORD + 1),
            1..=0xFF if first & IS_TEXT != 0 => self.fact(Fact::TextKind),
            1..=0xFF => self.word(self.word(value, 1)?, KIND_WORD),
            _ => self.word(first, KIND_WORD),
        }
    }

    #[inline(always)]
    pub(super) fn weak_kind(&self, kind: Word<N>) -> Option<Word<N>> {
        if kind >= 0 && kind < self.fact(Fact::BaseKinds)? { Some(kind) } else { self.word(kind, 0) }
    }

    /// Finds the support function of a kind, which must be that of texts.
    #[inline(always)]
    fn check_text_kind(&mut self, kind: Word<N>) -> Option<()> {
        let kind = self.weak_kind(kind).filter(|&kind| Some(kind) == self.fact(Fact::TextKind))?;
        self.leave(1, kind);
        Some(())
    }

    #[inline(always)]
    fn ask(&mut self, task: Task) {
        self.leave(1, task as i32);
    }

    /// Adds `change` to a value's reference count, and returns the new count.
    #[inline(always)]
    fn count_reference(&mut self, value: Word<N>, change: i32) -> Option<Word<N>> {
        let block = self.long_block(value)?;
        let count = if block == 0 { Self::FOREVER } else { self.word(block, REFERENCES_WORD)? };
        if count == Self::FOREVER {
            return Some(count);
        }
        let count = Some(count + change).filter(|&count| count >= 0)?;
        self.set_word(block, REFERENCES_WORD, count).map(|()| count)
    }

    #[inline(always)]
    fn release(&mut self, text: Word<N>) -> Option<()> {
        if self.count_reference(text, -1)? == 0 {
            self.ask(Task::Destroy);
            self.free([self.long_block(text)?])?;
        }
        Some(())
    }

    #[inline(always)]
    fn copy_short_block(&mut self, to: Word<N>, from: Word<N>) -> Option<()> {
        self.ask(Task::CopyShortBlock);
        self.set_word(to, 0, self.word(from, 0)?)?;
        let second = self.word(from, 1)?;
        self.set_word(to, 1, if second == 0 { from + TEXT_WORDS * N as i32 } else { second })?;
        if self.word(to, 0)? & (!0xFF | IS_CONSTANT) != 0 {
            self.set_word(to, 0, PACKED_TEXT)?;
        }
        Some(())
    }

    /// Makes an empty text at `place`, or on the heap if that is 0.
    #[inline(always)]
    pub(super) fn create(&mut self, [kind, mut place]: [Word<N>; 2]) -> Option<Word<N>> {
        self.check_text_kind(kind)?;
        self.ask(Task::Create);
        if place == 0 {
            let block = self.allocate([(TEXT_WORDS * N as i32).into(), Word::ZERO, i32::from(Flags::WORD.0).into()])?;
            place = block + self.flex.header_size(false) as i32;
        }
        self.set_word(place, 0, PACKED_TEXT)?;
        self.set_word(place, 1, self.fact(Fact::EmptyText)?)?;
        Some(place)
    }

    #[inline(always)]
    pub(super) fn free_value(&mut self, [value]: [Word<N>; 1]) -> Option<Word<N>> {
        if value != 0 {
            self.check_text_kind(self.kind_of_value(value)?)?;
            self.release(value)?;
            // A short block in a region that was added later is never given back.
            let offset = value - self.fact(Fact::Heap)?;
            if offset >= 0 && offset < self.fact(Fact::HeapLength)? {
                self.free([value - self.flex.header_size(false) as i32])?;
            }
        }
        Some(Word::ONE)
    }

    pub(super) fn create_on_stack(&mut self, [offset, kind]: [Word<N>; 2]) -> Option<Word<N>> {
        self.create([kind, self.global(Fact::StackFrame)? + offset * N as i32]).map(|_| Word::ONE)
    }

    pub(super) fn free_on_stack(&mut self, [offset]: [Word<N>; 1]) -> Option<Word<N>> {
        self.free_value([self.global(Fact::StackFrame)? + offset * N as i32])
    }

    /// Makes one text share another's long block.
    pub(super) fn copy(&mut self, [to, from]: [Word<N>; 2]) -> Option<Word<N>> {
        // Releases differ on copying a value to itself.
        let kind = self.kind_of_value(to).filter(|&kind| to != from && Some(kind) == self.kind_of_value(from))?;
        self.check_text_kind(kind)?;
        self.ask(Task::CopyQuickly);
        self.release(to)?;
        self.copy_short_block(to, from)?;
        self.count_reference(from, 1).map(|_| to)
    }

    /// Gives a text that is packed, or that shares its long block, one of its own, which it returns.
    #[cold]
    pub(super) fn unshare(&mut self, text: Word<N>) -> Option<Word<N>> {
        let (kind, frame) = (
            self.kind_of_value(text).filter(|_| self.facts().is_whole && !self.is(Builds::V10_2))?,
            self.global(Fact::StackFrame)?,
        );
        self.count_reference(text, -1)?;
        self.check_text_kind(kind)?;
        self.ask(Task::MakeMutable);
        if self.is_packed(text)? {
            self.unpack([text])?;
            return self.long_block(text);
        }
        // The copy is built on the stack of block values, and its short block stays there.
        let copy = Some(frame - TEXT_WORDS * N as i32)
            .filter(|&copy| self.fact(Fact::ValueStack).is_some_and(|end| copy >= end))?;
        self.create([kind, copy])?;
        let entries = self.seek_zero([text]).filter(|&length| length >= 0)? + 1;
        self.unpack([copy])?;
        self.copy_entries(copy, text, entries)?;
        self.copy_short_block(text, copy)?;
        self.long_block(text)
    }

    fn copy_entries(&mut self, to: Word<N>, from: Word<N>, entries: Word<N>) -> Option<()> {
        let (source, target) = (self.long_block(from)?.bits(), self.long_block(to)?.bits());
        let flags =
            self.flex.flags(source).ok().filter(|flags| flags.has(Flags::MULTIPLE | Flags::TRUNCATED_MULTIPLE))?;
        self.set_capacity([to, entries])?;
        let (len, mut done) = (u32::try_from((entries * self.flex.entry_size(flags) as i32).get()).ok()?, 0);
        while done < len {
            self.step()?;
            let (from, to) = (self.flex.locate(source, done).ok()?, self.flex.locate(target, done).ok()?);
            let piece = from.len.min(to.len).min(len - done);
            self.flex.memory.load(from.address, piece).ok()?;
            self.copy_bytes([to.address, from.address, piece].map(Word::from_bits))?;
            done += piece;
        }
        Some(())
    }
}
