//! Levels of undo for one memory.

use crate::Memory;

/// A stack of saved states. The newest is the memory's checkpoint; each holds the patch that leads
/// to the one before, and whatever else the machine needs (its stack, say).
#[derive(Clone, Debug)]
pub struct History {
    levels: std::collections::VecDeque<(Option<Vec<u8>>, Vec<u8>)>,
    used: usize,
    budget: usize,
}

impl History {
    /// A history that keeps within `budget` bytes, except that there is always room for one state.
    pub fn new(budget: usize) -> History {
        History { levels: Default::default(), used: 0, budget }
    }

    /// How many states can be restored.
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// Whether there is no state to restore.
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// Saves the memory, and `state` with it. The oldest states make room.
    pub fn save(&mut self, memory: &mut Memory, state: &[u8]) {
        let patch = memory.checkpoint();
        self.used += patch.as_ref().map_or(0, Vec::len) + state.len();
        self.levels.push_back((patch, state.to_vec()));
        while self.used > self.budget && self.levels.len() > 1 {
            if let Some((patch, state)) = self.levels.pop_front() {
                self.used -= patch.map_or(0, |patch| patch.len()) + state.len();
            }
        }
    }

    /// Returns the memory to the newest state, removes that state and gives back its bytes.
    pub fn restore(&mut self, memory: &mut Memory) -> Option<Vec<u8>> {
        self.levels.back()?;
        memory.rollback();
        self.discard(memory)
    }

    /// Removes the newest state, and leaves the contents of memory alone.
    pub fn discard(&mut self, memory: &mut Memory) -> Option<Vec<u8>> {
        let (patch, state) = self.levels.pop_back()?;
        self.used -= patch.as_ref().map_or(0, Vec::len) + state.len();
        let older = patch.filter(|_| !self.levels.is_empty());
        if older.is_none_or(|patch| memory.rewind_checkpoint(&patch, u32::MAX).is_err()) {
            self.levels.clear();
            self.used = 0;
            memory.drop_checkpoint();
        }
        Some(state)
    }
}
