//! Which places the interpreter has branched to. The rest of a routine is left out of its compiled code,
//! which for a typical game is more than half.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Neighbouring addresses share a bit. At worst, a few bytes of code are compiled before they have run.
const BYTES_PER_BIT: u32 = 4;

/// A bit for each few bytes of code.
pub(crate) struct BranchProfile(Box<[AtomicU32]>);

impl BranchProfile {
    pub(crate) fn new(end: u32) -> BranchProfile {
        BranchProfile((0..end.div_ceil(32 * BYTES_PER_BIT)).map(|_| AtomicU32::new(0)).collect())
    }

    #[inline]
    pub(crate) fn insert(&self, pc: u32) {
        let bit = pc / BYTES_PER_BIT;
        if let Some(word) = self.0.get(bit as usize / 32).filter(|word| word.load(Relaxed) >> (bit % 32) & 1 == 0) {
            word.fetch_or(1 << (bit % 32), Relaxed);
        }
    }

    /// An address that has no bit counts as reached, since leaving for it would teach nothing.
    #[inline]
    pub(crate) fn contains(&self, pc: u32) -> bool {
        let bit = pc / BYTES_PER_BIT;
        self.0.get(bit as usize / 32).is_none_or(|word| word.load(Relaxed) >> (bit % 32) & 1 != 0)
    }
}
