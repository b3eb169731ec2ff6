//! What cannot be seen between commands: a double free that leaves no mark, and how full the heap
//! gets in the middle of a turn. Both are seen as the story calls the routines that free.

use std::sync::{Mutex, PoisonError};

use throck_memory::Memory;
use throck_memory::flex::WordSize;

use super::examine::{is_marked_free, reader};
use crate::routine::Routine;
use crate::{HeapFacts, Runtime};

/// What the probe has seen since it was last asked. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sightings {
    /// The first block that was freed when it was already free.
    pub(super) double_free: Option<u32>,
    /// The least free space. Measured only on the Z-machine.
    pub(super) least_free: Option<u32>,
}

pub(crate) struct Probe {
    facts: HeapFacts,
    sightings: Mutex<Sightings>,
}

impl Probe {
    /// Looks at the heap as a routine is about to run.
    #[cold]
    pub(crate) fn before(&self, routine: Routine, arguments: &[u32], memory: &Memory) {
        let frees_argument = matches!(routine, Routine::Free | Routine::FreeSingle);
        if !frees_argument && !matches!(routine, Routine::Resize | Routine::SetCapacity) {
            return;
        }
        let flex = reader(self.facts, memory.bytes());
        let seen = &mut *self.sightings.lock().unwrap_or_else(PoisonError::into_inner);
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
    /// From now on, watches the intrinsics that work on `heap`; returns what was seen since the last call.
    ///
    /// Every machine that shares this runtime is watched as one, so only one should be playing.
    pub fn probe(&self, heap: HeapFacts) -> Sightings {
        let probe = self.probe.get_or_init(|| Probe { facts: heap, sightings: Mutex::default() });
        std::mem::take(&mut probe.sightings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
