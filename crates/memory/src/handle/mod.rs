//! The handle heap: pieces that are reached through handles, so that they can be compacted.
//!
//! After W. B. Dress, "A FORTH Implementation of the Heap Data Structure for Memory Management"
//! (1986), with the locked and purgeable pieces that it proposes. Pieces fill the capacity from the
//! bottom and handles from the top; real memory is taken only as they do.

mod compact;
mod table;

use compact::Need;
pub use table::Handle;
use table::{Cell, Table};

/// What each handle takes from the capacity: its cell, and its entry in the address order.
pub const HANDLE_COST: usize = 40;
const _: () = assert!(size_of::<Cell>() + size_of::<usize>() <= HANDLE_COST);

/// What a piece takes from the capacity: whole cells of four bytes, and at least one, so that no two
/// pieces share a pointer.
pub fn footprint(size: usize) -> usize {
    size.max(1).checked_next_multiple_of(4).unwrap_or(usize::MAX)
}

/// Why a request was refused. The heap is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HandleError {
    /// Even purging would not make room, or the system has none.
    #[error("out of heap space for {0} bytes")]
    NoRoom(usize),
    /// The handle has been freed.
    #[error("the handle is not in use")]
    Stale,
    /// The handle's piece has been purged.
    #[error("the piece has been purged")]
    Purged,
    /// The piece would have to move or go.
    #[error("the piece is locked")]
    Locked,
    /// An unlock without a lock.
    #[error("the piece is not locked")]
    NotLocked,
}

/// A compacting heap of byte pieces within a fixed capacity.
///
/// Invariant: pieces do not overlap, and an unlocked piece starts where the one below it ends.
#[derive(Clone, Debug)]
pub struct HandleHeap {
    capacity: usize,
    /// Ends where the highest piece does.
    pool: Vec<u8>,
    table: Table,
    /// The cells that have a piece, by address.
    order: Vec<usize>,
}

impl HandleHeap {
    /// An empty heap whose pieces and handles may take `capacity` bytes.
    pub fn new(capacity: usize) -> HandleHeap {
        let capacity = capacity.min(isize::MAX as usize);
        HandleHeap { capacity, pool: Vec::new(), table: Table::default(), order: Vec::new() }
    }

    /// The limit on pieces and handles together.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The bytes between the highest piece and the handles (`HEAP.SIZE`).
    pub fn available(&self) -> usize {
        self.top_gap().len()
    }

    /// Allocates a piece of zeros (`FROM.HEAP`), purging the oldest purgeable pieces if it must.
    ///
    /// # Errors
    /// No room.
    pub fn allocate(&mut self, size: usize) -> Result<Handle, HandleError> {
        self.make_room(Need { size, replacing: None })?;
        let handle = self.table.take();
        self.place(handle.index, size);
        Ok(handle)
    }

    /// Gives a handle a new piece of zeros, whether or not its old one has been purged.
    ///
    /// # Errors
    /// A stale handle, a locked piece, or no room.
    pub fn reallocate(&mut self, handle: Handle, size: usize) -> Result<(), HandleError> {
        self.unlocked(handle)?;
        self.make_room(Need { size, replacing: Some(handle.index) })?;
        self.evict(handle.index);
        self.place(handle.index, size);
        Ok(())
    }

    /// Frees a handle and its piece, and closes the gap (`TO.HEAP`).
    ///
    /// # Errors
    /// A stale handle, or a locked piece.
    pub fn free(&mut self, handle: Handle) -> Result<(), HandleError> {
        self.unlocked(handle)?;
        self.evict(handle.index);
        self.table.release(handle.index);
        Ok(())
    }

    /// Cuts a piece or pads it with zeros (`RESIZE.HANDLE`). One that cannot grow where it is moves to the top.
    ///
    /// # Errors
    /// A stale handle, a purged piece, a locked piece that would have to move, or no room.
    pub fn resize(&mut self, handle: Handle, size: usize) -> Result<(), HandleError> {
        let cell = self.resident(handle)?;
        let above = self.position_of(cell.pointer) + 1;
        if size <= cell.size {
            self.table.cells[handle.index].size = size;
            self.slide_down(above);
        } else if footprint(size) <= self.gap_below(above).end - cell.pointer {
            self.reserve(size)?;
            self.lengthen(handle.index, size);
        } else {
            let contents = self.get(handle)?.to_vec();
            self.reallocate(handle, size)?;
            self.get_mut(handle)?[..contents.len()].copy_from_slice(&contents);
        }
        Ok(())
    }

    /// Frees every handle, locked or not (`RELEASE.HEAP`).
    pub fn reset(&mut self) {
        self.table.clear();
        self.order = Vec::new();
        self.pool = Vec::new();
    }

    /// The bytes of a piece.
    ///
    /// # Errors
    /// A stale handle, or a purged piece.
    pub fn get(&self, handle: Handle) -> Result<&[u8], HandleError> {
        self.resident(handle).map(|cell| &self.pool[cell.pointer..][..cell.size])
    }

    /// The bytes of a piece, to write to.
    ///
    /// # Errors
    /// As for [`HandleHeap::get`].
    pub fn get_mut(&mut self, handle: Handle) -> Result<&mut [u8], HandleError> {
        self.resident(handle).map(|cell| &mut self.pool[cell.pointer..][..cell.size])
    }

    /// The size of a piece (`HANDLE.SIZE`).
    ///
    /// # Errors
    /// As for [`HandleHeap::get`].
    pub fn size(&self, handle: Handle) -> Result<usize, HandleError> {
        self.resident(handle).map(|cell| cell.size)
    }

    /// The offset of a piece in the heap. Unless it is locked, any change to the heap can move it.
    ///
    /// # Errors
    /// As for [`HandleHeap::get`].
    pub fn pointer(&self, handle: Handle) -> Result<usize, HandleError> {
        self.resident(handle).map(|cell| cell.pointer)
    }

    /// The handle of the piece that starts at `pointer` (`RECOVER.HANDLE`).
    pub fn recover(&self, pointer: usize) -> Option<Handle> {
        let index = *self.order.get(self.position_of(pointer))?;
        (self.table.cells[index].pointer == pointer).then(|| self.table.handle_at(index))
    }

    /// Whether a handle is in use (`?HANDLE`). It still is after its piece has been purged.
    pub fn contains(&self, handle: Handle) -> bool {
        self.table.get(handle).is_some()
    }

    /// The number of handles in use (`HANDLES?`).
    pub fn handle_count(&self) -> usize {
        self.table.in_use()
    }

    /// Each handle that has a piece, with its pointer, in address order (`.HANDLES`).
    pub fn handles(&self) -> impl Iterator<Item = (Handle, usize)> + '_ {
        self.order.iter().map(|&index| (self.table.handle_at(index), self.table.cells[index].pointer))
    }

    /// Keeps a piece where it is until a matching unlock, and returns its pointer. Locks nest, so that
    /// a piece can have several users.
    ///
    /// # Errors
    /// As for [`HandleHeap::get`].
    pub fn lock(&mut self, handle: Handle) -> Result<usize, HandleError> {
        let cell = self.resident(handle)?;
        self.table.cells[handle.index].locks = cell.locks.checked_add(1).ok_or(HandleError::Locked)?;
        Ok(cell.pointer)
    }

    /// Takes one lock off a piece. With the last, the piece slides into any gap below it.
    ///
    /// # Errors
    /// A stale handle, a purged piece, or one that is not locked.
    pub fn unlock(&mut self, handle: Handle) -> Result<(), HandleError> {
        let cell = self.resident(handle)?;
        self.table.cells[handle.index].locks = cell.locks.checked_sub(1).ok_or(HandleError::NotLocked)?;
        self.slide_down(self.position_of(cell.pointer));
        Ok(())
    }

    /// Says whether a piece may be dropped to make room. Its handle outlives it.
    ///
    /// # Errors
    /// As for [`HandleHeap::get`].
    pub fn set_purgeable(&mut self, handle: Handle, purgeable: bool) -> Result<(), HandleError> {
        self.resident(handle)?;
        self.table.cells[handle.index].purgeable = purgeable;
        Ok(())
    }

    fn resident(&self, handle: Handle) -> Result<Cell, HandleError> {
        let cell = self.table.get(handle).ok_or(HandleError::Stale)?;
        if cell.resident { Ok(cell) } else { Err(HandleError::Purged) }
    }

    fn unlocked(&self, handle: Handle) -> Result<(), HandleError> {
        let cell = self.table.get(handle).ok_or(HandleError::Stale)?;
        if cell.locks == 0 { Ok(()) } else { Err(HandleError::Locked) }
    }

    fn position_of(&self, pointer: usize) -> usize {
        self.order.partition_point(|&index| self.table.cells[index].pointer < pointer)
    }

    /// Drops a cell's piece, if it has one, and closes the gap.
    fn evict(&mut self, index: usize) {
        if std::mem::take(&mut self.table.cells[index].resident) {
            let position = self.position_of(self.table.cells[index].pointer);
            self.order.remove(position);
            self.slide_down(position);
        }
    }
}
