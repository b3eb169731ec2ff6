//! Which places the interpreter has branched to. The rest of a routine is left out of its compiled code,
//! which for a typical game is more than half.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A bit for each address of code.
pub(crate) struct Reached(Box<[AtomicU32]>);

impl Reached {
    pub(crate) fn new(end: u32) -> Reached {
        Reached((0..end.div_ceil(32)).map(|_| AtomicU32::new(0)).collect())
    }

    #[inline]
    pub(crate) fn insert(&self, pc: u32) {
        if let Some(word) = self.0.get(pc as usize / 32).filter(|word| word.load(Relaxed) >> (pc % 32) & 1 == 0) {
            word.fetch_or(1 << (pc % 32), Relaxed);
        }
    }

    /// An address that has no bit counts as reached, since leaving for it would teach nothing.
    #[inline]
    pub(crate) fn contains(&self, pc: u32) -> bool {
        self.0.get(pc as usize / 32).is_none_or(|word| word.load(Relaxed) >> (pc % 32) & 1 != 0)
    }
}
