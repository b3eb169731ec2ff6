//! Glulx's `@malloc` and `@mfree`. The spec leaves addresses and growth to the interpreter, but
//! stories print them, so ours are the same as Glulxe's.

use super::{ChunkError, ChunkHeap, Policy, Span};
use crate::Memory;

/// The size of Glulx memory is always a multiple of this.
const GRANULE: u32 = 256;

/// The heap at the end of a Glulx memory. It is active, and owns the size of that memory, exactly
/// while some block is live.
#[derive(Clone, Debug, Default)]
pub struct GlulxHeap {
    active: Option<ChunkHeap>,
}

impl GlulxHeap {
    /// An inactive heap.
    pub fn new() -> GlulxHeap {
        GlulxHeap::default()
    }

    /// The heap that a save or an undo level describes: `blocks`, in any order, from `start` to the end of
    /// a memory of `memory_len` bytes. No blocks give an inactive heap.
    ///
    /// # Errors
    /// As for [`ChunkHeap::with_blocks`]. `start` must also be a legal size for memory, since memory
    /// returns to it: a multiple of 256 and at least `min_start`, the story's own ENDMEM.
    pub fn with_blocks(
        start: u32,
        blocks: impl IntoIterator<Item = Span>,
        min_start: u32,
        memory_len: u32,
    ) -> Result<GlulxHeap, ChunkError> {
        let heap = ChunkHeap::with_blocks(start..memory_len, Policy::GLULXE, blocks)?;
        if heap.blocks().len() == 0 {
            return Ok(GlulxHeap::new());
        }
        if start < min_start || !start.is_multiple_of(GRANULE) {
            return Err(ChunkError::BadStart(start));
        }
        Ok(GlulxHeap { active: Some(heap) })
    }

    /// Whether any block is live. `@setmemsize` is illegal while one is.
    pub fn is_active(&self) -> bool {
        self.active.is_some()
    }

    /// Where the heap starts, or zero if it is inactive: the `MAllocHeap` gestalt.
    pub fn start(&self) -> u32 {
        self.active.as_ref().map_or(0, |heap| heap.region().start)
    }

    /// The number of live blocks.
    pub fn block_count(&self) -> usize {
        self.active.as_ref().map_or(0, |heap| heap.blocks().len())
    }

    /// The live blocks, in address order.
    pub fn blocks(&self) -> impl Iterator<Item = Span> + '_ {
        self.active.iter().flat_map(ChunkHeap::blocks)
    }

    /// Allocates a block, growing `memory` to at most `max_len` bytes if it must.
    ///
    /// # Errors
    /// [`ChunkError::ZeroSize`] is the story's fault. For any other, `@malloc` stores zero.
    pub fn malloc(&mut self, memory: &mut Memory, size: u32, max_len: u32) -> Result<u32, ChunkError> {
        match self.active.as_mut().map(|heap| heap.allocate(size)) {
            None if size == 0 => return Err(ChunkError::ZeroSize),
            None | Some(Err(ChunkError::NoRoom(_))) => {}
            Some(done) => return done,
        }
        let old_end = memory.len();
        let heap_len = self.active.as_ref().map_or(0, |heap| heap.region.len);
        let end_after = |more: u32| old_end.checked_add(more.checked_next_multiple_of(GRANULE)?);
        // Glulxe doubles the heap. Where our limit or the system forbids that, the request itself may still fit.
        let free_tail = self.active.as_ref().and_then(|heap| heap.free.enclose(old_end)[0]);
        let free_tail = free_tail.filter(|chunk| chunk.end() == old_end).map_or(0, |chunk| chunk.len);
        let mut ends = [heap_len.max(size), size - free_tail].into_iter().filter_map(end_after);
        let end = ends.find(|&end| end <= max_len && memory.try_reserve(end)).ok_or(ChunkError::NoRoom(size))?;
        memory.resize(end);
        let heap = self.active.get_or_insert_with(|| ChunkHeap::new(old_end..old_end, Policy::GLULXE));
        heap.grow_to(end);
        heap.allocate(size)
    }

    /// Frees a block. With the last one, `memory` shrinks back to where the heap started.
    ///
    /// # Errors
    /// No live block starts at `address`.
    pub fn mfree(&mut self, memory: &mut Memory, address: u32) -> Result<(), ChunkError> {
        self.active.as_mut().ok_or(ChunkError::NotAllocated(address))?.free(address)?;
        if self.block_count() == 0 {
            self.clear(memory);
        }
        Ok(())
    }

    /// Frees every block, as for a restart, and shrinks `memory` back to where the heap started.
    pub fn clear(&mut self, memory: &mut Memory) {
        if let Some(heap) = self.active.take() {
            memory.resize(heap.region().start);
        }
    }
}
