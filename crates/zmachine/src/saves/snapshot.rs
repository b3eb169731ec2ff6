//! Snapshots: the whole machine as bytes, to be resumed by another process.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use throck_memory::History;

use super::parse_position;
use crate::machine::State;
use crate::sound::Queue;
use crate::{Machine, Options, Story};

/// The first byte of a snapshot. It must change whenever `Snapshot` or anything in it does.
const FORMAT: u8 = 1;
/// The newest levels of undo that a snapshot keeps.
const UNDO_LEVELS: usize = 8;

/// Why a snapshot cannot be resumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotError {
    /// It is in a format that this release does not know.
    #[error("the snapshot is in format {0}, which this release cannot read")]
    Format(u8),
    /// The release, serial number or checksum differs.
    #[error("the snapshot is of another story, or another release of this one")]
    WrongStory,
    /// It is cut short, or does not make sense.
    #[error("the snapshot is damaged")]
    Damaged,
}

/// The queue of sounds follows it, unless that is empty. A release that has no queue reads no further.
#[derive(Serialize, Deserialize)]
struct Snapshot<'a> {
    identity: &'a [u8],
    memory: &'a [u8],
    position: &'a [u8],
    undo: &'a [u8],
    state: State,
}

impl Machine {
    /// Everything about the machine, with its newest levels of undo. It goes with a snapshot of the Glk.
    pub fn snapshot(&self) -> Vec<u8> {
        let snapshot = Snapshot {
            identity: &self.story.identity(),
            memory: &self.memory.patch_from_image(),
            position: &self.stack_bytes(),
            undo: &self.history.export(&self.memory, UNDO_LEVELS),
            state: self.state.clone(),
        };
        let bytes = match &self.state.sounds.queue {
            queue if *queue == Queue::default() => postcard::to_extend(&snapshot, vec![FORMAT]),
            queue => postcard::to_extend(&(&snapshot, queue), vec![FORMAT]),
        };
        bytes.expect("a vector takes any bytes")
    }

    /// Resumes a snapshot, which need not be trusted.
    pub fn from_snapshot(story: Arc<Story>, options: Options, bytes: &[u8]) -> Result<Machine, SnapshotError> {
        let (snapshot, queue): (Snapshot, _) = match bytes {
            [FORMAT, rest @ ..] => postcard::take_from_bytes(rest).map_err(|_| SnapshotError::Damaged)?,
            [format, ..] => return Err(SnapshotError::Format(*format)),
            [] => return Err(SnapshotError::Damaged),
        };
        if snapshot.identity != story.identity() {
            return Err(SnapshotError::WrongStory);
        }
        if !snapshot.state.screen.is_valid() {
            return Err(SnapshotError::Damaged);
        }
        let (len, budget) = (story.len, options.undo_budget);
        let mut machine = Machine::new(story, options);
        machine.memory.apply_patch(snapshot.memory, len).map_err(|_| SnapshotError::Damaged)?;
        machine.history =
            History::import(budget, &mut machine.memory, snapshot.undo, len).map_err(|_| SnapshotError::Damaged)?;
        (machine.pc, machine.stack) = parse_position(snapshot.position).ok_or(SnapshotError::Damaged)?;
        machine.state = snapshot.state;
        if !queue.is_empty() {
            machine.state.sounds.queue = postcard::from_bytes(queue).map_err(|_| SnapshotError::Damaged)?;
        }
        Ok(machine)
    }
}
