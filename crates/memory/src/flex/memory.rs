//! What Flex needs of a memory, and a plain one made of bytes.

use super::{FlexError, Result};

/// The width of the machine's word. Values and addresses are `u32`s that fit in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WordSize {
    /// The Z-machine.
    Bits16,
    /// Glulx.
    Bits32,
}

impl WordSize {
    /// 2 or 4.
    #[inline(always)]
    pub const fn bytes(self) -> u32 {
        match self {
            WordSize::Bits16 => 2,
            WordSize::Bits32 => 4,
        }
    }

    /// The word of all ones, which ends a list.
    #[inline(always)]
    pub const fn null(self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes())
    }

    /// The part of `value` that fits in a word.
    #[inline(always)]
    pub const fn wrap(self, value: u32) -> u32 {
        value & self.null()
    }

    /// That part as a two's complement number.
    #[inline(always)]
    pub const fn signed(self, value: u32) -> i32 {
        match self {
            WordSize::Bits16 => value as i16 as i32,
            WordSize::Bits32 => value as i32,
        }
    }
}

/// A big-endian memory that a heap can be read from.
pub trait FlexRead {
    /// The width of its words.
    fn word_size(&self) -> WordSize;

    /// All of it, from address 0.
    fn bytes(&self) -> &[u8];

    /// Its length.
    #[inline(always)]
    fn size(&self) -> u32 {
        self.bytes().len() as u32
    }

    /// `len` bytes from `address`.
    #[inline(always)]
    fn load(&self, address: u32, len: u32) -> Result<&[u8]> {
        let range = address as usize..(address as usize).saturating_add(len as usize);
        self.bytes().get(range).ok_or(FlexError::BadAddress(address))
    }

    /// Reads a byte.
    #[inline(always)]
    fn byte(&self, address: u32) -> Result<u8> {
        Ok(self.load(address, 1)?[0])
    }

    /// Reads a word.
    #[inline(always)]
    fn word(&self, address: u32) -> Result<u32> {
        self.load(address, self.word_size().bytes()).map(big_endian)
    }
}

/// A memory that a heap can live in.
pub trait FlexWrite: FlexRead {
    /// `len` bytes from `address`, to write to.
    fn store(&mut self, address: u32, len: u32) -> Result<&mut [u8]>;

    /// Writes a byte.
    #[inline(always)]
    fn set_byte(&mut self, address: u32, value: u8) -> Result<()> {
        self.store(address, 1)?[0] = value;
        Ok(())
    }

    /// Writes a word.
    #[inline(always)]
    fn set_word(&mut self, address: u32, value: u32) -> Result<()> {
        let len = self.word_size().bytes();
        self.store(address, len)?.copy_from_slice(&value.to_be_bytes()[4 - len as usize..]);
        Ok(())
    }

    /// Inform's `VM_AllocateMemory`: the address of `len` more bytes. By default there are none.
    fn grow(&mut self, _len: u32) -> Option<u32> {
        None
    }

    /// Inform's `KindAtomic`: the part of a kind that a header stores. By default all of it.
    #[inline(always)]
    fn weak_kind(&self, kind: u32) -> Result<u32> {
        Ok(kind)
    }

    /// Inform's `BlkValueDestroy`, which dialects up to 6G60 call on what they are about to free.
    /// By default it does nothing.
    #[inline(always)]
    fn destroy_value(&mut self, _block: u32) -> Result<()> {
        Ok(())
    }
}

#[inline(always)]
pub(super) fn big_endian(bytes: &[u8]) -> u32 {
    match *bytes {
        [a, b, c, d] => u32::from_be_bytes([a, b, c, d]),
        [a, b] => u16::from_be_bytes([a, b]).into(),
        _ => bytes.first().copied().unwrap_or(0).into(),
    }
}

/// Bytes as a memory: a slice to read a heap from, or a `Vec` to keep one in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FlexBytes<B> {
    /// The contents.
    pub bytes: B,
    word_size: WordSize,
    limit: u32,
}

impl<B: AsRef<[u8]>> FlexBytes<B> {
    /// A memory that does not grow.
    pub fn new(bytes: B, word_size: WordSize) -> FlexBytes<B> {
        FlexBytes { bytes, word_size, limit: 0 }
    }
}

impl FlexBytes<Vec<u8>> {
    /// Lets the memory grow at its end, to `limit` bytes or as far as a word reaches.
    pub fn growing_to(self, limit: u32) -> Self {
        FlexBytes { limit: limit.min(self.word_size.null()), ..self }
    }
}

impl<B: AsRef<[u8]>> FlexRead for FlexBytes<B> {
    #[inline(always)]
    fn word_size(&self) -> WordSize {
        self.word_size
    }

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }
}

impl FlexWrite for FlexBytes<Vec<u8>> {
    #[inline(always)]
    fn store(&mut self, address: u32, len: u32) -> Result<&mut [u8]> {
        self.load(address, len)?;
        Ok(&mut self.bytes[address as usize..][..len as usize])
    }

    fn grow(&mut self, len: u32) -> Option<u32> {
        let start = self.size();
        let end = start.checked_add(len).filter(|&end| end <= self.limit)?;
        self.bytes.resize(end as usize, 0);
        Some(start)
    }
}
