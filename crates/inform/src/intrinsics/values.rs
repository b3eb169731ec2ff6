//! Block values as arrays. Since 6L02 a value is a short block that may lead to a long one on the
//! heap; before that it was the long block itself.

use throck_memory::flex::{Flags, FlexRead, FlexWrite, WordSize};

use super::call::Call;
use super::rarely;
use super::word::Word;
use crate::facts::{Builds, Fact, Facts};
use crate::routine::Routine;

/// In the first word of a short block, when that word is a bitmap: the second is a long block.
const HAS_LONG_BLOCK: i32 = 0x10;
// Words of a long block.
pub(super) const KIND_WORD: i32 = 1;
pub(super) const REFERENCES_WORD: i32 = 2;

/// What a compiler needs to do `BlkValueRead(value, index)` in line, for a chain of 16-bit or 32-bit entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EntryLayout {
    /// A value's first word is its long block. If it is below 256 and has this bit, the second is.
    pub has_long_block: u32,
    /// The bytes before the entries in each block of a chain.
    pub header_size: u32,
    /// Where in a block the link to the next is.
    pub next_offset: u32,
    /// The address of the global that is left holding the entries' width in bytes.
    pub temporary: u32,
}

impl EntryLayout {
    pub(crate) fn of(routine: Routine, facts: &Facts) -> Option<EntryLayout> {
        if !matches!(routine, Routine::Read | Routine::ReadShort) || facts.is(Builds::EARLY) || facts.is(Builds::V10_2)
        {
            return None;
        }
        let header_size = |multiple| facts.dialect.header_size(WordSize::Bits32, multiple);
        Some(EntryLayout {
            has_long_block: HAS_LONG_BLOCK as u32,
            header_size: header_size(true),
            next_offset: header_size(false),
            temporary: facts.get(Fact::Temp1)?,
        })
    }
}

impl<const N: u32> Call<'_, N> {
    #[inline(always)]
    pub(super) fn long_block(&self, value: Word<N>) -> Option<Word<N>> {
        if value == 0 || self.is(Builds::EARLY) {
            rarely();
            return Some(value);
        }
        let first = self.word(value, 0)?;
        if lacks_long_block(first) {
            return Some(if first == 0 { value + N as i32 } else { Word::ZERO });
        }
        // The first word is the long block, or else a bitmap that says that the second is.
        self.word(value, first.bits() <= 0xFF)
    }

    #[inline(always)]
    pub(super) fn references(&self, value: Word<N>) -> Option<Word<N>> {
        self.word(self.long_block(value)?, REFERENCES_WORD)
    }

    /// The long block, once the value has one of its own.
    #[inline(always)]
    pub(super) fn mutable_block(&mut self, value: Word<N>) -> Option<Word<N>> {
        let block = self.long_block(value)?;
        let is_own = block != 0 && (self.is(Builds::EARLY) || self.word(block, REFERENCES_WORD)? <= 1);
        if is_own { Some(block) } else { self.unshare(value) }
    }

    #[inline(always)]
    pub(super) fn entry_size(&self, block: Word<N>) -> Option<u32> {
        Some(self.flex.entry_size(self.flex.flags(block.bits()).ok()?))
    }

    /// Until 10.2, each access ends in a `switch` on the width.
    #[inline(always)]
    pub(super) fn leave_width(&mut self, width: u32) {
        if !self.is(Builds::V10_2) {
            self.leave(1, width as i32);
        }
    }

    #[inline(always)]
    pub(super) fn capacity(&mut self, [value]: [Word<N>; 1]) -> Option<Word<N>> {
        let block = self.long_block(value)?;
        if block == 0 {
            return Some(Word::ZERO);
        }
        if self.facts().is_strict() && !self.is(Builds::EARLY) && !self.is(Builds::V10_2) {
            // The check of a division keeps both operands.
            let bytes = self.total_size([block])?;
            self.leave(1, bytes);
            self.leave(2, self.entry_size(block)? as i32);
        }
        self.flex.capacity(block.bits()).ok().map(Word::from_bits)
    }

    pub(super) fn set_capacity(&mut self, [value, entries]: [Word<N>; 2]) -> Option<Word<N>> {
        if value == 0 {
            return Some(Word::ZERO);
        }
        let block = self.mutable_block(value)?;
        self.resize([block, entries * self.entry_size(block)? as i32])
    }

    #[inline(always)]
    pub(super) fn read(&mut self, [value, index, is_long]: [Word<N>; 3]) -> Option<Word<N>> {
        if value == 0 {
            return Some(Word::ZERO);
        }
        let block = if is_long != 0 { value } else { self.long_block(value)? };
        self.leave_width(self.entry_size(block)?);
        self.flex.read_entry(block.bits(), index.bits()).ok().map(Word::from_bits)
    }

    #[inline(always)]
    pub(super) fn write(&mut self, [value, index, entry, is_long]: [Word<N>; 4]) -> Option<Word<N>> {
        if value == 0 {
            return Some(Word::ZERO);
        }
        let block = if is_long != 0 { value } else { self.mutable_block(value)? };
        self.leave_width(self.entry_size(block)?);
        self.flex.write_entry(block.bits(), index.bits(), entry.bits()).ok().map(|()| Word::ONE)
    }

    /// One write in a loop.
    #[inline(always)]
    pub(super) fn set_entry(&mut self, value: Word<N>, index: Word<N>, entry: Word<N>) -> Option<()> {
        self.step()?;
        self.write([value, index, entry, Word::ZERO]).map(drop)
    }

    pub(super) fn seek_zero(&mut self, [value]: [Word<N>; 1]) -> Option<Word<N>> {
        let mut block = self.long_block(value).filter(|&block| block != 0 && block != -1)?;
        let flags = self.flex.flags(block.bits()).ok()?;
        let (width, header) = (self.flex.entry_size(flags), self.flex.header_size(flags.has(Flags::MULTIPLE)));
        self.leave_width(width);
        let mut position = Word::ZERO;
        while block != -1 {
            self.step()?;
            let (start, len) = (block + header as i32, self.size([block])? - header as i32);
            // The story's loop compares addresses as signed words.
            if len < 0 || start + len < start || len % width as i32 != 0 {
                return None;
            }
            if let Some(at) = position_of_zero(self.flex.memory.load(start.bits(), len.bits()).ok()?, width) {
                return Some((position + at as i32 * width as i32) / width as i32);
            }
            (position, block) = (position + len, Word::from_bits(self.flex.next(block.bits()).ok()?));
        }
        Some(Word::NULL)
    }

    /// Declines a copy whose ends overlap, on which releases differ.
    fn check_apart(to: Word<N>, to_len: u32, from: Word<N>, from_len: u32) -> Option<()> {
        let ends_before = |start: Word<N>, len: u32, other: Word<N>| start.bits().saturating_add(len) <= other.bits();
        (ends_before(to, to_len, from) || ends_before(from, from_len, to)).then_some(())
    }

    pub(super) fn copy_bytes(&mut self, [to, from, len]: [Word<N>; 3]) -> Option<Word<N>> {
        let len = u32::try_from(len.get()).ok()?;
        if len > 0 {
            Self::check_apart(to, len, from, len)?;
            self.flex.memory.copy(from.bits(), to.bits(), len).ok()?;
        }
        Some(Word::ONE)
    }

    pub(super) fn copy_array(&mut self, [to, to_width, from, from_width, count]: [Word<N>; 5]) -> Option<Word<N>> {
        if to_width == from_width {
            return self.copy_bytes([to, from, to_width * count]);
        }
        if N != 4 || to_width != 2 || from_width != 4 {
            return None;
        }
        let count = u16::try_from(count.get().max(0)).ok().map(u32::from)?;
        Self::check_apart(to, 2 * count, from, 4 * count)?;
        let (words, _) = self.flex.memory.load(from.bits(), 4 * count).ok()?.as_chunks();
        let narrow = |&word| {
            let word = i32::from_be_bytes(word);
            [(word / 256) as u8, word as u8]
        };
        let halves: smallvec::SmallVec<[[u8; 2]; 256]> = words.iter().map(narrow).collect();
        if count > 0 {
            self.flex.memory.store(to.bits(), 2 * count).ok()?.copy_from_slice(halves.as_flattened());
        }
        Some(Word::ONE)
    }

    pub(super) fn copy_from_array(
        &mut self,
        [value, mut from, from_width, mut count]: [Word<N>; 4],
    ) -> Option<Word<N>> {
        let mut block = self.mutable_block(value)?;
        let flags = self.flex.flags(block.bits()).ok()?;
        if flags.has(Flags::MULTIPLE | Flags::TRUNCATED_MULTIPLE) {
            self.set_capacity([value, count])?;
        }
        let width = Word::from_bits(self.flex.entry_size(flags));
        let header = self.flex.header_size(flags.has(Flags::MULTIPLE)) as i32;
        loop {
            self.step()?;
            let bytes = self.size([block])? - header;
            if self.facts().is_strict() {
                self.leave(1, bytes);
                self.leave(2, width);
            }
            let room = bytes / width;
            if count <= room {
                if count > 0 {
                    self.copy_array([block + header, width, from, from_width, count])?;
                }
                return Some(Word::ONE);
            }
            self.copy_array([block + header, width, from, from_width, room])?;
            (count, from) = (count - room, from + room * from_width);
            block = self.flex.next(block.bits()).ok().map(Word::from_bits).filter(|&next| next != 0)?;
        }
    }
}

/// Whether the first word of a short block neither is a long block nor says that the second is.
#[inline(always)]
pub(super) fn lacks_long_block<const N: u32>(first: Word<N>) -> bool {
    first & (!0xFF | HAS_LONG_BLOCK) == 0
}

#[inline]
pub(super) fn position_of_zero(bytes: &[u8], width: u32) -> Option<usize> {
    match width {
        1 => bytes.iter().position(|&entry| entry == 0),
        2 => bytes.as_chunks().0.iter().position(|&entry| entry == [0; 2]),
        _ => bytes.as_chunks().0.iter().position(|&entry| entry == [0; 4]),
    }
}
