//! Snapshots: all of a machine, at any stop.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use throck_memory::History;

use super::RestoreError;
use crate::decode::Operand;
use crate::machine::{Phase, Settings};
use crate::stack::{Stack, Stub};
use crate::{Machine, Options, Story};

/// How many levels of undo a snapshot keeps.
const UNDO_LEVELS: usize = 8;

/// Stored with postcard, which goes by position: a change here needs a new snapshot version.
#[derive(Serialize, Deserialize)]
struct Snapshot {
    settings: Settings,
    #[serde(with = "serde_bytes")]
    memory: Vec<u8>,
    /// With a stub on top that holds the program counter.
    #[serde(with = "serde_bytes")]
    stack: Vec<u8>,
    #[serde(with = "serde_bytes")]
    heap: Vec<u8>,
    #[serde(with = "serde_bytes")]
    undo: Vec<u8>,
}

impl Machine {
    /// The whole machine as bytes. A machine that has faulted is stored as one that has ended.
    pub fn snapshot(&self) -> Vec<u8> {
        let mut stack = self.stack.to_bytes();
        let stub = Stub::storing(Operand::Constant(0), self.pc).words(self.stack.frame);
        stack.extend(stub.into_iter().flat_map(u32::to_be_bytes));
        let mut settings = self.settings.clone();
        if self.fault.is_some() {
            settings.phase = Phase::Ended;
        }
        let snapshot = Snapshot {
            settings,
            memory: self.memory.patch_from_image(),
            stack,
            heap: self.heap_chunk(),
            undo: self.history.export(&self.memory, UNDO_LEVELS),
        };
        postcard::to_stdvec(&snapshot).expect("every field can be serialised")
    }

    /// The machine that made a snapshot of this story.
    ///
    /// # Errors
    /// The snapshot is damaged, or needs more memory than the options allow.
    pub fn from_snapshot(story: Arc<Story>, options: Options, bytes: &[u8]) -> Result<Machine, RestoreError> {
        let snapshot: Snapshot = postcard::from_bytes(bytes).map_err(|_| RestoreError::Damaged)?;
        let mut machine = Machine::new(story, options)?;
        let max_memory = machine.options.max_memory;
        let patched = machine.memory.apply_patch(&snapshot.memory, max_memory);
        if patched.is_err() || machine.memory.len() < machine.story.end_mem {
            return Err(RestoreError::BadMemory);
        }
        machine.heap = machine.read_heap(&snapshot.heap, machine.memory.len()).ok_or(RestoreError::BadHeap)?.0;
        machine.history = History::import(machine.options.undo_budget, &mut machine.memory, &snapshot.undo, max_memory)
            .map_err(|_| RestoreError::Damaged)?;
        if snapshot.settings.phase == Phase::Running {
            // The stub may lie past the end of a stack that was full.
            let mut stored =
                Stack::from_bytes(machine.story.stack_size + 16, &snapshot.stack).ok_or(RestoreError::BadStack)?;
            machine.pc = stored.pop_stub().map_err(|_| RestoreError::BadStack)?.pc;
            let mut words = stored.words.into_vec();
            words.truncate(machine.stack.words.len());
            machine.stack = Stack { words: words.into(), ..stored };
        }
        machine.settings = snapshot.settings;
        Ok(machine)
    }
}
