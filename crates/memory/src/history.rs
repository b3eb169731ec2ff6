//! Levels of undo for one memory, kept in a handle heap under a budget.

use std::collections::VecDeque;

use crate::handle::{HANDLE_COST, Handle, HandleError, HandleHeap, footprint};
use crate::{BadPatch, Memory};

/// A full history purges one part in this many of its budget at once, so that it seldom compacts.
const PURGE_BATCH: usize = 8;

/// The first byte of an export. Then, for each level from the oldest, its state and the patch that
/// leads to it from the next (or from the present), each after its length in 32 bits, big-endian.
const EXPORT_VERSION: u8 = 1;

/// A stack of saved states: memory, and whatever else the machine needs (its stack, say).
///
/// The newest level's memory is the memory's own checkpoint. Each older level has the patch that
/// leads to it from the next one, and is purgeable.
#[derive(Clone, Debug)]
pub struct History {
    heap: HandleHeap,
    /// Oldest first.
    levels: VecDeque<Level>,
    budget: usize,
}

#[derive(Clone, Copy, Debug)]
struct Level {
    /// The state, then any patch.
    piece: Handle,
    state_len: usize,
}

impl History {
    /// A history that keeps within `budget` bytes, except that there is always room for one state.
    /// It takes memory only as it fills.
    pub fn new(budget: usize) -> History {
        History { heap: HandleHeap::new(budget), levels: VecDeque::new(), budget }
    }

    /// How many states can be restored.
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// Whether there is no state to restore.
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// How much of the budget is in use.
    pub fn used_bytes(&self) -> usize {
        self.heap.capacity() - self.heap.available()
    }

    /// The saved states, oldest first.
    pub fn states(&self) -> impl Iterator<Item = &[u8]> {
        self.levels.iter().map(|level| self.parts(level).0)
    }

    /// Saves the memory, and `state` with it. The oldest states make room. If the system has none, the history
    /// is left empty.
    pub fn save(&mut self, memory: &mut Memory, state: &[u8]) {
        self.push(memory.checkpoint().as_deref(), state);
        if self.is_empty() {
            self.clear(memory);
        }
    }

    /// Whether there is a state to restore. All are lost once the system has refused `memory` room for its checkpoint.
    pub fn can_restore(&self, memory: &Memory) -> bool {
        !self.is_empty() && memory.has_checkpoint()
    }

    /// Returns the memory to the newest state, removes that state and gives back its bytes.
    pub fn restore(&mut self, memory: &mut Memory) -> Option<Vec<u8>> {
        self.levels.back()?;
        memory.rollback();
        self.discard(memory)
    }

    /// Removes the newest state, and leaves the contents of memory alone.
    pub fn discard(&mut self, memory: &mut Memory) -> Option<Vec<u8>> {
        if !memory.has_checkpoint() {
            self.clear(memory);
        }
        let newest = self.levels.pop_back()?;
        let state = self.parts(&newest).0.to_vec();
        if self.heap.free(newest.piece).ok().and_then(|()| self.promote_newest(memory)).is_none() {
            self.clear(memory);
        }
        Some(state)
    }

    /// Removes every state.
    pub fn clear(&mut self, memory: &mut Memory) {
        self.levels = VecDeque::new();
        self.heap.reset();
        memory.drop_checkpoint();
    }

    /// The newest `count` levels as bytes, for a snapshot of `memory` as it is now.
    pub fn export(&self, memory: &Memory, count: usize) -> Vec<u8> {
        let mut bytes = vec![EXPORT_VERSION];
        let Some(newest_patch) = memory.patch_to_checkpoint() else { return bytes };
        for level in self.levels.iter().skip(self.len().saturating_sub(count)) {
            let (state, patch) = self.parts(level);
            for part in [state, if patch.is_empty() { &newest_patch } else { patch }] {
                bytes.extend_from_slice(&(part.len() as u32).to_be_bytes());
                bytes.extend_from_slice(part);
            }
        }
        bytes
    }

    /// The history that [`History::export`] wrote. `memory` must already be as it was then; this sets
    /// its checkpoint. The states are not looked at: see [`History::states`].
    ///
    /// # Errors
    /// Damaged bytes, or a level that writes to ROM or needs over `max_len` bytes of memory, change nothing.
    pub fn import(budget: usize, memory: &mut Memory, bytes: &[u8], max_len: u32) -> Result<History, BadPatch> {
        let mut rest = bytes.strip_prefix(&[EXPORT_VERSION]).ok_or(BadPatch)?;
        let (mut history, mut patch) = (History::new(budget), None);
        while !rest.is_empty() {
            history.push(patch, next_part(&mut rest)?);
            memory.accepts_patch(patch.insert(next_part(&mut rest)?), max_len)?;
        }
        memory.drop_checkpoint();
        patch.map_or(Ok(()), |patch| memory.rewind_checkpoint(patch, max_len))?;
        Ok(history)
    }

    /// A level's state, and its patch, which is empty only for the newest.
    fn parts(&self, level: &Level) -> (&[u8], &[u8]) {
        self.heap.get(level.piece).expect("purged levels leave the stack").split_at(level.state_len)
    }

    /// Adds a level. `patch` leads from it to the one that was newest.
    fn push(&mut self, patch: Option<&[u8]>, state: &[u8]) {
        let older = self.levels.back().copied().zip(patch).filter(|_| self.heap.capacity() <= self.budget);
        if older.is_none_or(|(level, patch)| self.push_after(level, patch, state).is_err()) {
            self.levels.clear();
            self.heap = HandleHeap::new(self.budget.max(footprint(state.len()) + HANDLE_COST));
            // The heap was sized for this state, so only the system can refuse it.
            _ = self.add_level(state);
        }
    }

    fn push_after(&mut self, older: Level, patch: &[u8], state: &[u8]) -> Result<(), HandleError> {
        let needed = footprint(patch.len()) + footprint(state.len()) + HANDLE_COST;
        if self.heap.available() < needed {
            self.heap.purge(needed + self.budget / PURGE_BATCH);
            self.forget_purged()?;
        }
        self.heap.resize(older.piece, older.state_len + patch.len())?;
        self.heap.get_mut(older.piece)?[older.state_len..].copy_from_slice(patch);
        self.heap.set_purgeable(older.piece, true)?;
        self.add_level(state)?;
        self.forget_purged()
    }

    fn add_level(&mut self, state: &[u8]) -> Result<(), HandleError> {
        let piece = self.heap.allocate(state.len())?;
        self.heap.get_mut(piece)?.copy_from_slice(state);
        self.levels.push_back(Level { piece, state_len: state.len() });
        Ok(())
    }

    /// The heap purges by age, so the purged levels are the first ones.
    fn forget_purged(&mut self) -> Result<(), HandleError> {
        let purged = self.levels.iter().take_while(|level| self.heap.get(level.piece).is_err()).count();
        // Newest first, so that low handles are used again and the handle table can shrink.
        self.levels.drain(..purged).rev().try_for_each(|level| self.heap.free(level.piece))
    }

    /// Moves the checkpoint back to what is now the newest level, which then needs no patch.
    fn promote_newest(&mut self, memory: &mut Memory) -> Option<()> {
        let level = self.levels.back()?;
        // Every patch came from this memory, or passed the limit on its size in `import`.
        memory.rewind_checkpoint(self.parts(level).1, u32::MAX).ok()?;
        self.heap.resize(level.piece, level.state_len).ok()?;
        self.heap.set_purgeable(level.piece, false).ok()
    }
}

fn next_part<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8], BadPatch> {
    let (len, tail) = rest.split_first_chunk().ok_or(BadPatch)?;
    let (part, tail) = tail.split_at_checked(u32::from_be_bytes(*len) as usize).ok_or(BadPatch)?;
    *rest = tail;
    Ok(part)
}
