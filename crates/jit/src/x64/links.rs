//! The tables through which compiled code calls routines that were not compiled before it.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use memmap2::{MmapOptions, MmapRaw};

use crate::MAX_ARGUMENTS;

/// A routine's address times this, shifted down to `COMPUTED_BITS`, is its place in a table of computed calls.
pub(super) const COMPUTED_FACTOR: u32 = 0x9E37_79B1;
pub(super) const COMPUTED_BITS: u32 = 12;
const FIRST_CELL: usize = (MAX_ARGUMENTS + 1) << COMPUTED_BITS;
const MAX_CELLS: usize = 1 << 17;

/// An array of words. First comes a table for each count of arguments, whose entries hold a routine's address and, above
/// it, the offset of its code; zero is empty. Then come cells, each holding the address to call for one routine.
pub(super) struct Links(MmapRaw);

impl Links {
    pub(super) fn new() -> io::Result<Links> {
        Ok(Links(MmapOptions::new().len(8 * (FIRST_CELL + MAX_CELLS)).map_anon()?.into()))
    }

    pub(super) fn base(&self) -> *const u8 {
        self.0.as_ptr()
    }

    /// The offset in bytes of a table of computed calls.
    pub(super) fn table_offset(argument_count: u8) -> i32 {
        i32::from(argument_count) << (COMPUTED_BITS + 3)
    }

    /// The offset in bytes of a cell, if there are that many.
    pub(super) fn cell_offset(cell: usize) -> Option<i32> {
        (cell < MAX_CELLS).then_some(8 * (FIRST_CELL + cell) as i32)
    }

    pub(super) fn set(&self, offset: i32, value: u64) {
        assert!((offset as usize) < self.0.len() && offset % 8 == 0);
        // SAFETY: the word is aligned and within the mapping, which is only ever accessed a whole word at a time.
        unsafe { AtomicU64::from_ptr(self.0.as_mut_ptr().add(offset as usize).cast()) }.store(value, Ordering::Release);
    }

    pub(super) fn set_computed(&self, address: u32, argument_count: u8, code_offset: usize) {
        let index = address.wrapping_mul(COMPUTED_FACTOR) >> (32 - COMPUTED_BITS);
        self.set(
            Links::table_offset(argument_count) + 8 * index as i32,
            (code_offset as u64) << 32 | u64::from(address),
        );
    }
}
