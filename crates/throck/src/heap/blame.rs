//! Which rule allocated or damaged a block. The doctor finds out by playing the turn again.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::debug::{Backtrace, Replay};
use crate::{Format, Session};

/// The games as they were at the start of some turns, by the number of the turn.
#[derive(Clone, Debug, Default)]
pub(super) struct Past {
    next: Option<Arc<Mutex<Session>>>,
    turns: BTreeMap<u32, Arc<Mutex<Session>>>,
}

impl Past {
    pub(super) fn begin_turn(&mut self, session: &Session) {
        self.next.get_or_insert_with(|| Arc::new(Mutex::new(session.quiet_fork())));
    }

    /// Files the turn that has begun under its number, and forgets those that are not `wanted`.
    pub(super) fn end_turn(&mut self, turn: u32, wanted: impl Fn(u32) -> bool) {
        self.turns.extend(self.next.take().map(|start| (turn, start)));
        self.turns.retain(|&turn, _| wanted(turn));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.turns.is_empty() && self.next.is_none()
    }

    /// For each block, the author's code that last wrote the start of its header in this turn.
    pub(super) fn writers(&self, turn: u32, blocks: &[u32]) -> Vec<Option<String>> {
        let Some(before) = self.turns.get(&turn) else { return vec![None; blocks.len()] };
        let before = before.lock().unwrap_or_else(PoisonError::into_inner);
        // The size, the flags and the kind. What follows changes whenever a value is shared or resized.
        let len = if before.story().format() == Format::Glulx { 8 } else { 4 };
        let writers = Replay::of(&before).last_writers(&Vec::from_iter(blocks.iter().map(|&block| block..block + len)));
        writers.into_iter().map(|calls| Backtrace::of(before.story(), &calls?).authors_part()).collect()
    }
}
