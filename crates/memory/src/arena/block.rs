//! One block of raw memory.

use std::alloc::{Layout, alloc, dealloc};
use std::ptr::NonNull;

use super::ArenaError;

/// Enough for every primitive type, so that most allocations at the start of a block need no padding.
pub(super) const BLOCK_ALIGN: usize = 16;

/// Uninitialised bytes that stay in place until they are dropped.
#[derive(Debug)]
pub(super) struct Block {
    start: NonNull<u8>,
    layout: Layout,
}

// SAFETY: a block is the only owner of its bytes, like a `Box`.
unsafe impl Send for Block {}

impl Block {
    pub(super) fn new(size: usize, align: usize) -> Result<Block, ArenaError> {
        let refused = ArenaError::OutOfMemory(size);
        let layout = Layout::from_size_align(size.max(1), align.max(BLOCK_ALIGN)).map_err(|_| refused)?;
        // SAFETY: the size is not zero.
        let start = NonNull::new(unsafe { alloc(layout) }).ok_or(refused)?;
        Ok(Block { start, layout })
    }

    pub(super) fn start(&self) -> NonNull<u8> {
        self.start
    }

    pub(super) fn size(&self) -> usize {
        self.layout.size()
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `new` allocated `start` with this layout.
        unsafe { dealloc(self.start.as_ptr(), self.layout) }
    }
}
