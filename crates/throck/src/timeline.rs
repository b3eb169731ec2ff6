//! Past states of a session, for rewind.

use std::collections::VecDeque;

use throck_memory::handle::{Handle, HandleHeap};

use crate::{Error, Session};

/// Snapshots within a memory budget, each with a note of the caller's. The oldest make room for the newest.
///
/// They are counted back from the newest, which is number 0.
///
/// ```
/// # use throck::*;
/// # let mut game = Session::new(&Story::open("../../story-tests/lamp.z5")?, Options::default())?;
/// let mut timeline = Timeline::new(8 << 20);
/// game.advance()?;
/// timeline.push(&game.snapshot(), "the start");
/// game.command("south")?;
/// timeline.push(&game.snapshot(), "south");
///
/// assert_eq!(timeline.rewind(&mut game, 1)?, Some(&"the start"));
/// assert!(game.advance()?.status.starts_with("Kitchen"));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Timeline<Note = ()> {
    heap: HandleHeap,
    /// Newest first. Every piece is purgeable, and none has been purged.
    entries: VecDeque<(Handle, Note)>,
}

impl<Note> Timeline<Note> {
    /// An empty timeline whose snapshots may take `budget` bytes. It takes memory only as it fills.
    pub fn new(budget: usize) -> Timeline<Note> {
        Timeline { heap: HandleHeap::new(budget), entries: VecDeque::new() }
    }

    /// How many snapshots it holds.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Adds a [`snapshot`](Session::snapshot). One that is larger than the whole budget empties the timeline, since
    /// the count of steps back would be wrong without it.
    pub fn push(&mut self, snapshot: &[u8], note: Note) {
        let stored = self.heap.allocate(snapshot.len()).and_then(|handle| {
            self.heap.get_mut(handle)?.copy_from_slice(snapshot);
            self.heap.set_purgeable(handle, true).map(|()| handle)
        });
        let Ok(handle) = stored else { return self.drop_newest(self.len()) };
        self.entries.push_front((handle, note));
        while let Some(&(oldest, _)) = self.entries.back()
            && self.heap.get(oldest).is_err()
        {
            self.entries.pop_back();
            self.free(oldest);
        }
    }

    /// The snapshot that is `back` before the newest, and its note.
    pub fn get(&self, back: usize) -> Option<(&[u8], &Note)> {
        let (handle, note) = self.entries.get(back)?;
        Some((self.heap.get(*handle).ok()?, note))
    }

    /// Forgets the `count` newest snapshots.
    pub fn drop_newest(&mut self, count: usize) {
        for _ in 0..count {
            let Some((handle, _)) = self.entries.pop_front() else { break };
            self.free(handle);
        }
    }

    /// Forgets all but the `count` newest snapshots. The budget does not cover notes, so this is how to bound them.
    pub fn keep_newest(&mut self, count: usize) {
        for (handle, _) in self.entries.split_off(count.min(self.len())) {
            self.free(handle);
        }
    }

    /// Returns `session` to the snapshot that is `back` before the newest, which then is the newest, and gives its
    /// note. If there is no such snapshot, nothing changes.
    ///
    /// # Errors
    /// As for [`Session::return_to`].
    pub fn rewind(&mut self, session: &mut Session, back: usize) -> Result<Option<&Note>, Error> {
        let Some((snapshot, _)) = self.get(back) else { return Ok(None) };
        session.return_to(snapshot)?;
        self.drop_newest(back);
        Ok(self.get(0).map(|(_, note)| note))
    }

    fn free(&mut self, handle: Handle) {
        let freed = self.heap.free(handle);
        debug_assert!(freed.is_ok(), "a timeline's handles are live, and never locked");
    }
}
