//! What cannot be seen between commands: a double free that leaves no mark, and how full the heap
//! gets in the middle of a turn. Both are seen as the story calls the routines that free.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use throck_memory::Memory;
use throck_memory::flex::WordSize;

use super::examine::{is_marked_free, reader};
use crate::routine::Routine;
use crate::{HeapFacts, Intrinsic, Runtime};

/// What the probe has seen since it was last asked. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sightings {
    /// The first block that was freed when it was already free.
    pub(super) double_free: Option<u32>,
    /// The least free space. Measured only on the Z-machine.
    pub(super) least_free: Option<u32>,
}

/// One machine's probe, which is off until it is first asked. A clone goes on from what had been seen, on its own.
#[derive(Clone, Debug, Default)]
pub struct Probe(OnceLock<Box<Watcher>>);

impl Probe {
    /// From now on, watches the intrinsics that work on `heap`; returns what was seen since the last call.
    pub fn take_sightings(&self, heap: HeapFacts) -> Sightings {
        let watcher = self.0.get_or_init(|| Box::new(Watcher { facts: heap, sightings: Mutex::default() }));
        std::mem::take(&mut watcher.sightings())
    }

    /// Whether it is watching, and so must be shown every call.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.get().is_some()
    }

    /// Shows it a call that is about to be made. If this gives `false`, the story's own code must run instead.
    #[inline]
    pub fn admits(&self, intrinsic: Intrinsic, arguments: &[u32], memory: &Memory) -> bool {
        self.0.get().is_none_or(|watcher| {
            watcher.before(intrinsic.0, arguments, memory);
            // Each block that is freed must be seen, so the story's code has to make those calls.
            !intrinsic.0.frees_values()
        })
    }
}

#[derive(Debug)]
struct Watcher {
    facts: HeapFacts,
    sightings: Mutex<Sightings>,
}

impl Clone for Watcher {
    fn clone(&self) -> Watcher {
        Watcher { facts: self.facts, sightings: Mutex::new(*self.sightings()) }
    }
}

impl Watcher {
    fn sightings(&self) -> MutexGuard<'_, Sightings> {
        self.sightings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Looks at the heap as a routine is about to run.
    #[cold]
    fn before(&self, routine: Routine, arguments: &[u32], memory: &Memory) {
        let frees_argument = matches!(routine, Routine::Free | Routine::FreeSingle);
        if routine.frees_values() || !frees_argument && !matches!(routine, Routine::Resize | Routine::SetCapacity) {
            return;
        }
        let flex = reader(self.facts, memory.bytes());
        let seen = &mut *self.sightings();
        if frees_argument && seen.double_free.is_none() {
            seen.double_free = arguments.first().copied().filter(|&block| block != 0 && is_marked_free(&flex, block));
        }
        if self.facts.word_size == WordSize::Bits16
            && let Ok(list) = flex.free_list()
        {
            let free = list.into_iter().filter_map(|block| flex.size(block).ok()).sum();
            seen.least_free = seen.least_free.into_iter().chain([free]).min();
        }
    }
}

impl Runtime {
    /// As [`Probe::take_sightings`], for every machine that shares this runtime as if they were one.
    #[deprecated(note = "each machine has a `Probe` of its own")]
    pub fn probe(&self, heap: HeapFacts) -> Sightings {
        self.probe.take_sightings(heap)
    }
}
