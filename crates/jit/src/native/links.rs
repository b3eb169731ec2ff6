//! The tables that compiled code calls through. Changing an entry is how a routine gets new code.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::MAX_ARGUMENTS;

/// A routine's address times this, shifted down to `COMPUTED_BITS`, is its place in a table of computed calls.
pub(crate) const COMPUTED_FACTOR: u32 = 0x9E37_79B1;
pub(crate) const COMPUTED_BITS: u32 = 12;
const FIRST_CELL: usize = (MAX_ARGUMENTS + 1) << COMPUTED_BITS;
pub(super) const MAX_CELLS: usize = 1 << 17;
pub(super) const LINK_WORDS: usize = FIRST_CELL + MAX_CELLS;

/// The words that lie just before the code. First comes a table for each count of arguments, whose entries hold a
/// routine's address and, above it, the offset of its code; zero is empty. Then come cells, each holding the address
/// to call for one routine.
pub(super) struct Links<'a>(pub(super) &'a [AtomicU64]);

/// The offset from the code of word `index`.
fn offset(index: usize) -> i32 {
    -8 * (LINK_WORDS - index) as i32
}

impl Links<'_> {
    pub(super) fn table_offset(argument_count: u8) -> i32 {
        offset(usize::from(argument_count) << COMPUTED_BITS)
    }

    pub(super) fn cell_offset(cell: usize) -> i32 {
        offset(FIRST_CELL + cell)
    }

    pub(super) fn set_cell(&self, cell: usize, code_address: usize) {
        debug_assert!(code_address != 0, "native code calls a cell without looking");
        self.0[FIRST_CELL + cell].store(code_address as u64, Ordering::Release);
    }

    fn computed(&self, address: u32, argument_count: u8) -> &AtomicU64 {
        let index = address.wrapping_mul(COMPUTED_FACTOR) >> (32 - COMPUTED_BITS);
        &self.0[(usize::from(argument_count) << COMPUTED_BITS) + index as usize]
    }

    pub(super) fn set_computed(&self, address: u32, argument_count: u8, code_offset: usize) {
        self.computed(address, argument_count)
            .store((code_offset as u64) << 32 | u64::from(address), Ordering::Release);
    }

    pub(super) fn clear_computed(&self, address: u32, argument_count: u8) {
        self.computed(address, argument_count).store(0, Ordering::Release);
    }
}
