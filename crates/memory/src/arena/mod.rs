//! The block arena: bump allocation in recycled blocks, with marks and a constant space.
//!
//! After "Memory Management", chapter 7 of the AGENTS internals book. Allocating borrows the arena and
//! releasing needs it exclusively, so nothing that was allocated can be reached after its release.
//! Values are `Copy`, because nothing is ever dropped.
//!
//! ```
//! use throck_memory::arena::Arena;
//!
//! let mut arena = Arena::new();
//! let sum: u32 = arena.scope(|arena| {
//!     let mut squares = arena.vec();
//!     squares.extend((1..=3).map(|n| n * n));
//!     squares.iter().sum()
//! });
//! assert_eq!((sum, arena.stats().used_bytes), (14, 0));
//! ```

#![allow(unsafe_code)]
// Each allocation is fresh memory, so a shared borrow of the arena can give out a unique one.
#![allow(clippy::mut_from_ref)]

mod block;
mod constants;
mod vec;

use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use block::{BLOCK_ALIGN, Block};
pub use constants::Constant;
use constants::ConstantSpace;
pub use vec::ArenaVec;

/// The sizes that an arena works with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArenaConfig {
    /// The size of a block. A larger object gets a block of its own, which is not recycled.
    pub block_size: usize,
    /// Taking a block when this many are active asks for a collection. The threshold never falls below it.
    pub block_limit: usize,
    /// After a collection, the threshold is set so that the active blocks are this percentage of it.
    pub collection_ratio: usize,
    /// The size of the constant space.
    pub constant_space: usize,
}

impl Default for ArenaConfig {
    fn default() -> ArenaConfig {
        ArenaConfig { block_size: 256 << 10, block_limit: 32, collection_ratio: 80, constant_space: 1 << 20 }
    }
}

/// Why an allocation was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArenaError {
    /// The system would not give a block of this size.
    #[error("out of memory for a block of {0} bytes")]
    OutOfMemory(usize),
    /// The constant space, of this size, has no room left.
    #[error("the constant space of {0} bytes is full")]
    ConstantSpaceFull(usize),
}

/// How much an arena holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArenaStats {
    /// All of each filled block, and the used part of the current one: the paper's `heap_size`.
    pub used_bytes: usize,
    /// The blocks in use.
    pub active_blocks: usize,
    /// The blocks that wait to be used again.
    pub recycled_blocks: usize,
    /// The number of active blocks at which a collection is next asked for.
    pub threshold: usize,
    /// The used part of the constant space.
    pub constant_bytes: usize,
}

/// A position in an arena, to release back to. The default is the very start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    blocks: usize,
    offset: usize,
}

#[derive(Debug, Default)]
struct Blocks {
    /// The last is the current one.
    active: Vec<Block>,
    recycled: Vec<Block>,
}

/// A bump allocator. It takes no memory until it is first used.
///
/// The typed calls panic when the system has no memory, as `Vec` does; [`Arena::try_alloc_layout`] does not.
#[derive(Debug)]
pub struct Arena {
    /// Invariant: the `room` bytes from `cursor` are the unused end of the current block.
    cursor: Cell<NonNull<u8>>,
    room: Cell<usize>,
    blocks: RefCell<Blocks>,
    constants: RefCell<ConstantSpace>,
    config: ArenaConfig,
    threshold: usize,
    wants_collection: Cell<bool>,
}

// SAFETY: `cursor` points into a block that the arena owns, and nothing borrows an arena while it moves.
unsafe impl Send for Arena {}

impl Default for Arena {
    fn default() -> Arena {
        Arena::new()
    }
}

impl Arena {
    /// An arena with the default sizes.
    pub fn new() -> Arena {
        Arena::with_config(ArenaConfig::default())
    }

    /// An arena with the given sizes.
    pub fn with_config(config: ArenaConfig) -> Arena {
        Arena {
            cursor: Cell::new(NonNull::dangling()),
            room: Cell::new(0),
            blocks: RefCell::default(),
            constants: RefCell::default(),
            config,
            threshold: config.block_limit,
            wants_collection: Cell::new(false),
        }
    }

    /// Stores a value.
    #[inline]
    pub fn alloc<T: Copy>(&self, value: T) -> &mut T {
        let mut place = self.alloc_array::<T>(1);
        // SAFETY: the place is fresh, aligned and large enough, and stays until the borrow of the arena ends.
        unsafe {
            place.write(value);
            place.as_mut()
        }
    }

    /// Stores `len` copies of a value.
    #[inline]
    pub fn alloc_slice_fill<T: Copy>(&self, len: usize, value: T) -> &mut [T] {
        self.alloc_slice_with(len, |_| value)
    }

    /// Stores `len` values, each made from its index.
    #[inline]
    pub fn alloc_slice_with<T: Copy>(&self, len: usize, mut make: impl FnMut(usize) -> T) -> &mut [T] {
        let items = self.alloc_array::<T>(len);
        // SAFETY: as in `alloc`, and every item is written before the slice exists.
        unsafe {
            (0..len).for_each(|index| items.add(index).write(make(index)));
            std::slice::from_raw_parts_mut(items.as_ptr(), len)
        }
    }

    /// Stores a copy of a slice.
    #[inline]
    pub fn alloc_slice_copy<T: Copy>(&self, items: &[T]) -> &mut [T] {
        let mut copy = ArenaVec::with_capacity(self, items.len());
        copy.extend_from_slice(items);
        copy.into_slice()
    }

    /// Stores the items of an iterator.
    #[inline]
    pub fn alloc_slice_from<T: Copy>(&self, items: impl IntoIterator<Item = T>) -> &mut [T] {
        let mut all = self.vec();
        all.extend(items);
        all.into_slice()
    }

    /// An empty growable array.
    #[inline]
    pub fn vec<T: Copy>(&self) -> ArenaVec<'_, T> {
        ArenaVec::new(self)
    }

    /// Uninitialised bytes of any size and alignment, valid until they are released.
    ///
    /// # Errors
    /// The system would not give a new block.
    #[inline]
    pub fn try_alloc_layout(&self, layout: Layout) -> Result<NonNull<u8>, ArenaError> {
        if layout.size() == 0 {
            let aligned = std::ptr::without_provenance_mut(layout.align());
            return Ok(NonNull::new(aligned).unwrap_or(NonNull::dangling()));
        }
        let cursor = self.cursor.get();
        let padding = cursor.addr().get().wrapping_neg() & (layout.align() - 1);
        // A layout's size, rounded up to its alignment, fits in an `isize`, so the sum cannot overflow.
        let Some(room) = self.room.get().checked_sub(padding + layout.size()) else {
            return self.alloc_in_new_block(layout);
        };
        self.room.set(room);
        // SAFETY: the padding and the object lie in the unused end of the current block.
        unsafe {
            self.cursor.set(cursor.add(padding + layout.size()));
            Ok(cursor.add(padding))
        }
    }

    #[cold]
    #[inline(never)]
    fn alloc_in_new_block(&self, layout: Layout) -> Result<NonNull<u8>, ArenaError> {
        let blocks = &mut *self.blocks.borrow_mut();
        let ordinary = layout.size() <= self.config.block_size && layout.align() <= BLOCK_ALIGN;
        let block = match blocks.recycled.pop_if(|_| ordinary) {
            Some(block) => block,
            None => Block::new(layout.size().max(self.config.block_size), layout.align())?,
        };
        if blocks.active.len() >= self.threshold {
            self.wants_collection.set(true);
        }
        let start = block.start();
        self.move_to(&block, layout.size());
        blocks.active.push(block);
        Ok(start)
    }

    fn move_to(&self, block: &Block, offset: usize) {
        let offset = offset.min(block.size());
        // SAFETY: the offset is inside the block, or at its end.
        self.cursor.set(unsafe { block.start().add(offset) });
        self.room.set(block.size() - offset);
    }

    #[inline]
    fn alloc_array<T>(&self, len: usize) -> NonNull<T> {
        let layout = Layout::array::<T>(len).map_err(|_| ArenaError::OutOfMemory(usize::MAX));
        layout.and_then(|layout| self.try_alloc_layout(layout)).expect("the arena could not grow").cast()
    }

    /// Lengthens an allocation, if it is the newest one and its block has room.
    fn extend_newest(&self, start: NonNull<u8>, old_size: usize, new_size: usize) -> bool {
        // A block is taken only for an object, so the cursor never stands where another block ends.
        let newest = old_size > 0 && start.addr().get() + old_size == self.cursor.get().addr().get();
        let more = Layout::array::<u8>(new_size - old_size).ok().filter(|more| more.size() <= self.room.get());
        newest && more.is_some_and(|more| self.try_alloc_layout(more).is_ok())
    }

    /// The present position (the paper's `SaveHeap`).
    pub fn mark(&self) -> Mark {
        let active = &self.blocks.borrow().active;
        Mark { blocks: active.len(), offset: active.last().map_or(0, |block| block.size() - self.room.get()) }
    }

    /// Frees all that was allocated after `mark`, and recycles the emptied blocks (`RestoreHeap`).
    /// A mark that is ahead of the present position does nothing.
    pub fn release(&mut self, mark: Mark) {
        if mark >= self.mark() {
            return;
        }
        let Blocks { active, recycled } = &mut *self.blocks.borrow_mut();
        recycled.extend(active.drain(mark.blocks..).filter(|block| block.size() == self.config.block_size));
        match active.last() {
            Some(block) => self.move_to(block, mark.offset),
            None => self.room.set(0),
        }
    }

    /// Lends the arena to `work`, then frees all that it allocated, and collects if that was asked for.
    pub fn scope<R>(&mut self, work: impl FnOnce(&Arena) -> R) -> R {
        let mark = self.mark();
        let result = work(self);
        self.release(mark);
        if self.wants_collection() {
            self.collect();
        }
        result
    }

    /// Whether the arena has grown past its threshold since the last collection (`gcflag`).
    pub fn wants_collection(&self) -> bool {
        self.wants_collection.get()
    }

    /// Ends a collection: gives the recycled blocks back to the system, and sets the next threshold
    /// from the blocks that are still active.
    pub fn collect(&mut self) {
        let blocks = self.blocks.get_mut();
        blocks.recycled.clear();
        self.threshold = (100 * blocks.active.len() / self.config.collection_ratio.max(1)).max(self.config.block_limit);
        self.wants_collection.set(false);
    }

    /// How much the arena holds now.
    pub fn stats(&self) -> ArenaStats {
        let blocks = self.blocks.borrow();
        ArenaStats {
            used_bytes: blocks.active.iter().map(Block::size).sum::<usize>() - self.room.get(),
            active_blocks: blocks.active.len(),
            recycled_blocks: blocks.recycled.len(),
            threshold: self.threshold,
            constant_bytes: self.constants.borrow().used(),
        }
    }
}
