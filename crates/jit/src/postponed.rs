//! Uses of uncompiled code that were counted in advance, so that most need no lock.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rustc_hash::FxBuildHasher;

use crate::translate::Entry;

const SLOTS: usize = 1024;
/// The most uses that are counted at once. It is also a mask for that part of a slot.
pub(crate) const MOST_USES: u32 = 31;

/// Each slot has part of an entry's hash, and how many of its uses are left. Whatever a clash or another thread does to
/// one, the worst is that a few uses are miscounted, or are interpreted although there is code.
pub(crate) struct Postponed(Box<[AtomicU32; SLOTS]>);

impl Default for Postponed {
    fn default() -> Postponed {
        Postponed(Box::new([const { AtomicU32::new(0) }; SLOTS]))
    }
}

impl Postponed {
    #[inline(always)]
    fn slot(&self, entry: Entry) -> (&AtomicU32, u32) {
        let hash = FxBuildHasher.hash_one(entry);
        (&self.0[hash as usize % SLOTS], (hash >> 32) as u32 & !MOST_USES)
    }

    /// Takes one use of `entry`, if it has any left.
    #[inline(always)]
    pub(crate) fn take(&self, entry: Entry) -> bool {
        let (slot, tag) = self.slot(entry);
        let left = slot.load(Relaxed) ^ tag;
        let has_one = (1..=MOST_USES).contains(&left);
        if has_one {
            slot.store(tag | (left - 1), Relaxed);
        }
        has_one
    }

    /// Gives `entry` this many uses, up to [`MOST_USES`].
    pub(crate) fn set(&self, entry: Entry, uses: u32) {
        let (slot, tag) = self.slot(entry);
        slot.store(tag | uses, Relaxed);
    }
}

#[test]
fn an_entry_gets_its_own_uses_and_no_more() {
    let [entry, other] = [1, 2].map(|argument_count| Entry::Call { address: 60, argument_count });
    for uses in [0, 1, MOST_USES] {
        let postponed = Postponed::default();
        postponed.set(entry, uses);
        assert!(!postponed.take(other));
        assert_eq!((0..100).filter(|_| postponed.take(entry)).count(), uses as usize);
    }
}
