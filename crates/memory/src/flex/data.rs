//! The data in a block or a chain, as an array of entries or of bytes.

use super::memory::big_endian;
use super::{Dialect, Flags, Flex, FlexError, FlexRead, FlexWrite, Result};

/// The data from some position to the end of the block that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// Where the position is.
    pub address: u32,
    /// The bytes from there to the end of the block: at least one.
    pub len: u32,
}

impl<M: FlexRead> Flex<M> {
    /// The width of the entries that `flags` ask for, in bytes.
    #[inline(always)]
    pub fn entry_size(&self, flags: Flags) -> u32 {
        if flags.has(Flags::SIXTEEN_BIT) && self.dialect != Dialect::Inform10_2 {
            2
        } else if flags.has(Flags::WORD) {
            self.memory.word_size().bytes()
        } else {
            1
        }
    }

    /// How many entries a block and its chain have room for.
    #[inline]
    pub fn capacity(&self, block: u32) -> Result<u32> {
        let bytes = self.signed(self.sum_of_sizes(block, true)?);
        Ok(self.wrap(match self.entry_size(self.flags(block)?) {
            1 => bytes,
            2 => bytes / 2,
            _ => bytes / 4,
        } as u32))
    }

    /// Finds byte `position` of the data.
    #[inline(always)]
    pub fn locate(&self, block: u32, position: u32) -> Result<Span> {
        let multiple = self.flags(block)?.has(Flags::MULTIPLE);
        let header = self.header_size(multiple);
        let mut position = self.signed(position);
        let found = self.walk(block, |piece| {
            let room = self.signed(self.size(piece)?.wrapping_sub(header));
            if (0..room).contains(&position) {
                let address = self.offset(piece, header + position as u32);
                return Ok(Some(Span { address, len: (room - position) as u32 }));
            }
            // Inform goes on past a single block, taking its data for a link.
            if !multiple && self.dialect == Dialect::Corrected {
                return Err(FlexError::OutOfRange(block));
            }
            position = self.signed(position.wrapping_sub(room) as u32);
            Ok(None)
        })?;
        found.ok_or(FlexError::OutOfRange(block))
    }

    /// The address and width of entry `index`.
    #[inline(always)]
    fn entry(&self, block: u32, index: u32) -> Result<(u32, u32)> {
        let width = self.entry_size(self.flags(block)?);
        if self.dialect == Dialect::Corrected && index > (self.null() >> 1) / width {
            return Err(FlexError::OutOfRange(block));
        }
        Ok((self.locate(block, index.wrapping_mul(width))?.address, width))
    }

    /// Reads an entry of the width that the block's flags give.
    #[inline(always)]
    pub fn read_entry(&self, block: u32, index: u32) -> Result<u32> {
        let (address, width) = self.entry(block, index)?;
        self.memory.load(address, width).map(big_endian)
    }

    /// Fills `bytes` from byte `position` of the data on, across the chain.
    pub fn read_bytes(&self, block: u32, mut position: u32, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            let span = self.locate(block, position)?;
            let (piece, rest) = bytes.split_at_mut(bytes.len().min(span.len as usize));
            piece.copy_from_slice(self.memory.load(span.address, piece.len() as u32)?);
            (position, bytes) = (position.wrapping_add(span.len), rest);
        }
        Ok(())
    }
}

impl<M: FlexWrite> Flex<M> {
    /// Resizes a chain to hold `entries` entries.
    pub fn set_capacity(&mut self, block: u32, entries: u32) -> Result<()> {
        let width = self.entry_size(self.flags(block)?);
        let corrected = self.dialect == Dialect::Corrected;
        self.resize(block, if corrected { entries.saturating_mul(width) } else { entries.wrapping_mul(width) })
    }

    /// Writes as much of `value` as an entry holds.
    #[inline(always)]
    pub fn write_entry(&mut self, block: u32, index: u32, value: u32) -> Result<()> {
        let (address, width) = self.entry(block, index)?;
        if width == self.memory.word_size().bytes() {
            self.memory.set_word(address, value)
        } else if width == 2 {
            // Inform gets the high byte by signed division, which differs from a shift below zero.
            let high = if self.dialect == Dialect::Corrected { value >> 8 } else { (value as i32 / 256) as u32 };
            self.memory.set_byte(address, high as u8)?;
            self.memory.set_byte(self.offset(address, 1), value as u8)
        } else {
            self.memory.set_byte(address, value as u8)
        }
    }

    /// Writes `bytes` from byte `position` of the data on, across the chain.
    pub fn write_bytes(&mut self, block: u32, mut position: u32, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let span = self.locate(block, position)?;
            let (piece, rest) = bytes.split_at(bytes.len().min(span.len as usize));
            self.memory.store(span.address, piece.len() as u32)?.copy_from_slice(piece);
            (position, bytes) = (position.wrapping_add(span.len), rest);
        }
        Ok(())
    }
}
