//! Story memory for the length of one intrinsic call: every write can be taken back.

use throck_memory::flex::{FlexError, FlexRead, FlexWrite, WordSize};
use throck_memory::{AccessError, Memory};

use super::undo::Undo;
use super::word::Word;
use crate::facts::{Fact, Facts};

/// A call that follows a longer list of blocks than this declines.
const MAX_BLOCKS: u32 = 1 << 14;
/// Stores to the Z-machine's header have effects that are the machine's business.
const Z_HEADER_SIZE: u32 = 64;

pub(super) struct Guest<'a, const N: u32> {
    pub(super) memory: &'a mut Memory,
    pub(super) facts: &'a Facts,
    pub(super) undo: &'a mut Undo,
}

#[cold]
#[inline(always)]
fn fault(error: AccessError) -> FlexError {
    let (AccessError::Read(address) | AccessError::Write(address) | AccessError::ReadOnly(address)) = error;
    FlexError::BadAddress(address)
}

impl<const N: u32> Guest<'_, N> {
    /// On the Z-machine, a strict build reports stores outside the arrays, and we decline them too.
    #[inline(always)]
    fn check_store(&self, address: u32, len: u32) -> Result<(), FlexError> {
        let start = self.facts.get(Fact::ArraysStart).unwrap_or(0).max(Z_HEADER_SIZE);
        let end = self.facts.get(Fact::ArraysEnd).unwrap_or(1 << 16);
        let allowed = N == 4 || (address >= start && address.saturating_add(len) <= end);
        allowed.then_some(()).ok_or(FlexError::BadAddress(address))
    }

    /// It also reports loads from high memory.
    #[inline(always)]
    fn check_load(&self, address: u32, len: u32) -> Result<(), FlexError> {
        let allowed = N == 4 || address.saturating_add(len) <= self.facts.get(Fact::ReadableEnd).unwrap_or(1 << 16);
        allowed.then_some(()).ok_or(FlexError::BadAddress(address))
    }

    /// Stores 1, 2 or 4 bytes with no further checks than the machine's own.
    #[inline(always)]
    fn replace(&mut self, address: u32, len: u32, value: u32) -> Result<(), FlexError> {
        self.check_load(address, len)?;
        let memory = &mut *self.memory;
        let old = match len {
            1 => memory.replace(address, [value as u8]).map(|[old]| old.into()),
            2 => memory.replace(address, (value as u16).to_be_bytes()).map(|old| u16::from_be_bytes(old).into()),
            _ => memory.replace(address, value.to_be_bytes()).map(u32::from_be_bytes),
        };
        self.undo.log_value(address, len, old.map_err(fault)?)
    }

    /// Stores an entry of an array.
    #[inline(always)]
    pub(super) fn set_sized(&mut self, address: u32, len: u32, value: u32) -> Result<(), FlexError> {
        self.check_store(address, len)?;
        self.replace(address, len, value)
    }

    /// Copies `len` bytes; the two ranges may overlap.
    #[inline]
    pub(super) fn copy(&mut self, from: u32, to: u32, len: u32) -> Result<(), FlexError> {
        self.load(from, len)?;
        self.store(to, len)?;
        self.memory.copy_within(from, to, len).map_err(fault)
    }

    /// Stores a word that need not be in an array.
    #[inline(always)]
    pub(super) fn set_variable(&mut self, address: u32, value: u32) -> Result<(), FlexError> {
        self.replace(address, N, value)
    }

    /// The same, when nothing can fail afterwards.
    #[inline(always)]
    pub(super) fn set_for_good(&mut self, address: u32, value: u32) -> Result<(), FlexError> {
        if N == 2 { self.memory.write_u16(address, value as u16) } else { self.memory.write_u32(address, value) }
            .map_err(fault)
    }
}

impl<const N: u32> FlexRead for Guest<'_, N> {
    #[inline(always)]
    fn word_size(&self) -> WordSize {
        Word::<N>::SIZE
    }

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self.memory.bytes()
    }

    /// Flex bounds its walks by this.
    #[inline(always)]
    fn size(&self) -> u32 {
        4 * MAX_BLOCKS
    }

    #[inline(always)]
    fn load(&self, address: u32, len: u32) -> Result<&[u8], FlexError> {
        self.check_load(address, len)?;
        self.memory.slice(address, len).map_err(fault)
    }

    #[inline(always)]
    fn byte(&self, address: u32) -> Result<u8, FlexError> {
        self.check_load(address, 1)?;
        self.memory.read_u8(address).map_err(fault)
    }

    #[inline(always)]
    fn word(&self, address: u32) -> Result<u32, FlexError> {
        self.check_load(address, N)?;
        if N == 2 { self.memory.read_u16(address).map(u32::from) } else { self.memory.read_u32(address) }.map_err(fault)
    }
}

impl<const N: u32> FlexWrite for Guest<'_, N> {
    #[inline]
    fn store(&mut self, address: u32, len: u32) -> Result<&mut [u8], FlexError> {
        self.check_store(address, len)?;
        let writable = self.memory.writable();
        if address < writable.start || address.saturating_add(len) > writable.end {
            return Err(FlexError::BadAddress(address));
        }
        self.undo.log_bytes(address, self.memory.slice(address, len).map_err(fault)?)?;
        self.memory.slice_mut(address, len).map_err(fault)
    }

    #[inline(always)]
    fn set_byte(&mut self, address: u32, value: u8) -> Result<(), FlexError> {
        self.set_sized(address, 1, value.into())
    }

    #[inline(always)]
    fn set_word(&mut self, address: u32, value: u32) -> Result<(), FlexError> {
        self.set_sized(address, N, value)
    }

    #[inline(always)]
    fn weak_kind(&self, kind: u32) -> Result<u32, FlexError> {
        let base_kinds = self.facts.get(Fact::BaseKinds).ok_or(FlexError::Unsupported)?;
        let is_base = (0..self.word_size().signed(base_kinds)).contains(&self.word_size().signed(kind));
        if is_base { Ok(kind) } else { self.word(kind) }
    }

    /// That calls the story's own code for the kind.
    fn destroy_value(&mut self, _block: u32) -> Result<(), FlexError> {
        Err(FlexError::Unsupported)
    }
}
