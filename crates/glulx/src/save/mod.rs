//! Leaving and returning to a state: restart, undo, Quetzal saves and snapshots.

mod quetzal;
mod snapshot;

use throck_formats::quetzal::QuetzalError;
use throck_memory::chunk::{GlulxHeap, Span};

use crate::machine::IoSystem;
use crate::stack::Stack;
use crate::{FaultKind, LoadError, Machine};

/// Why a save or a snapshot was refused. The game in progress is untouched.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum RestoreError {
    #[error(transparent)]
    Quetzal(#[from] QuetzalError),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error("it was saved from another story, or another release of this one")]
    OtherStory,
    #[error("its memory is damaged, or larger than the limit")]
    BadMemory,
    #[error("its stack is damaged")]
    BadStack,
    #[error("its heap is damaged")]
    BadHeap,
    #[error("it is damaged")]
    Damaged,
    #[error("the story cannot go on from it: {0}")]
    CannotContinue(FaultKind),
}

impl Machine {
    /// All of `@restart` but the call of the start function.
    pub(crate) fn reset(&mut self) {
        let mut ram = self.story.initial_ram().to_vec();
        ram.resize((self.story.end_mem - self.story.ram_start) as usize, 0);
        self.replace_ram(ram);
        self.heap = GlulxHeap::new();
        self.settings.io_system = IoSystem::Null;
        self.settings.io_rock = 0;
        self.settings.string_table = self.story.string_table;
    }

    /// Sets the size and contents of RAM, apart from the protected range.
    fn replace_ram(&mut self, ram: Vec<u8>) {
        let ram_start = self.story.ram_start;
        self.keeping_protected(|machine| {
            machine.memory.resize(ram_start + ram.len() as u32);
            machine.memory.overwrite(ram_start, &ram).expect("all of RAM is writable");
        });
    }

    /// Protected bytes that lie past the end of memory count as zeros.
    fn keeping_protected<T>(&mut self, change: impl FnOnce(&mut Machine) -> T) -> T {
        let (start, len) = self.settings.protected;
        let within = |machine: &Machine| {
            let ram = machine.memory.writable();
            start.clamp(ram.start, ram.end) as usize..start.saturating_add(len).clamp(ram.start, ram.end) as usize
        };
        let mut kept = self.memory.bytes()[within(self)].to_vec();
        let result = change(self);
        let range = within(self);
        kept.resize(range.len(), 0);
        self.memory.overwrite(range.start as u32, &kept).expect("the range lies within RAM");
        result
    }

    /// The heap as a `MAll` chunk has it (Glulx 1.8.3).
    fn heap_chunk(&self) -> Vec<u8> {
        let mut pairs = Vec::with_capacity(1 + self.heap.block_count());
        pairs.push([self.heap.start(), self.heap.block_count() as u32].map(u32::to_be_bytes));
        pairs.extend(self.heap.blocks().map(|block| [block.address, block.len].map(u32::to_be_bytes)));
        pairs.into_flattened().into_flattened()
    }

    /// The heap that a `MAll` chunk describes in a memory of `memory_len` bytes, and the bytes after it.
    fn read_heap<'a>(&self, bytes: &'a [u8], memory_len: u32) -> Option<(GlulxHeap, &'a [u8])> {
        let pair = |pair: &[u8; 8]| {
            let both = u64::from_be_bytes(*pair);
            Span { address: (both >> 32) as u32, len: both as u32 }
        };
        let (header, rest) = bytes.split_first_chunk()?;
        let Span { address: start, len: count } = pair(header);
        let (blocks, rest) = rest.split_at_checked((count as usize).checked_mul(8)?)?;
        if count == 0 {
            return Some((GlulxHeap::new(), rest));
        }
        let blocks = blocks.as_chunks().0.iter().map(pair);
        Some((GlulxHeap::with_blocks(start, blocks, self.story.end_mem, memory_len).ok()?, rest))
    }

    /// About how many words a level of undo has beside memory.
    pub(crate) fn state_words(&self) -> u32 {
        (self.stack.top + 2 * self.heap.block_count()) as u32
    }

    /// A level of undo is the heap and the stack, which has a stub on top.
    pub(crate) fn save_undo(&mut self) {
        let state = [self.heap_chunk(), self.stack.to_bytes()].concat();
        self.history.save(&mut self.memory, &state);
    }

    /// Returns to the newest level, if there is one, and leaves its stub on top of the stack.
    pub(crate) fn restore_undo(&mut self) {
        let Some(state) = self.keeping_protected(|machine| machine.history.restore(&mut machine.memory)) else {
            return;
        };
        // Only a forged snapshot can hold a level that does not fit, and then the story faults on the missing stub.
        let level = self.read_heap(&state, self.memory.len());
        match level.and_then(|(heap, stack)| self.stack.refill(stack).map(|()| heap)) {
            Some(heap) => self.heap = heap,
            None => (self.heap, self.stack) = (GlulxHeap::new(), Stack::new(self.story.stack_size)),
        }
        if self.memory.len() < self.story.end_mem {
            self.memory.resize(self.story.end_mem);
        }
    }
}
