//! The chunk heap: address-ordered first fit, with coalescing and resizing in place.
//!
//! After Stephan Becher, "Dynamic Memory Allocation" (StrongForth, chapter 20). The heap hands out
//! addresses and never touches the bytes behind them, so a story cannot damage its bookkeeping.
//! Every operation takes time logarithmic in the number of chunks.

mod free_list;
mod glulx;

use std::collections::BTreeMap;
use std::ops::Range;

use free_list::FreeList;
pub use glulx::GlulxHeap;

/// The most blocks that can be live at once. This bounds the bookkeeping, at about 100 MB.
pub const MAX_LIVE_BLOCKS: usize = 1 << 22;

/// A run of addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// The first address.
    pub address: u32,
    /// The number of bytes.
    pub len: u32,
}

impl Span {
    fn between(address: u32, end: u32) -> Span {
        Span { address, len: end - address }
    }

    fn end(self) -> u32 {
        self.address + self.len
    }
}

/// Which end of a free chunk a new block is cut from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// The low end, as in Glulxe.
    Front,
    /// The high end, as in the paper.
    Back,
}

/// The rules that decide which address a block gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    split: Split,
    /// Sizes are rounded up to a multiple of this.
    cell: u32,
    /// The bytes left unused in front of each block.
    header: u32,
}

impl Policy {
    /// Glulxe's rules: blocks of any size, packed with nothing between them, cut from the front.
    pub const GLULXE: Policy = Policy { split: Split::Front, cell: 1, header: 0 };

    /// The paper's rules for cells of `cell` bytes (at least one): blocks are whole cells, each
    /// follows a cell left for its size, and a free chunk is never cut down below two cells.
    pub const fn paper(cell: u8) -> Policy {
        let cell = if cell == 0 { 1 } else { cell as u32 };
        Policy { split: Split::Back, cell, header: cell }
    }

    /// The same rules, cutting from the given end.
    pub const fn with_split(self, split: Split) -> Policy {
        Policy { split, ..self }
    }

    /// What a cut must leave of a free chunk: room for the paper's size and link.
    fn remainder(self) -> u32 {
        2 * self.header
    }

    fn chunk_len(self, size: u32) -> Result<u32, ChunkError> {
        let len = size.checked_next_multiple_of(self.cell).and_then(|size| size.checked_add(self.header));
        match len.filter(|len| len.checked_add(self.remainder()).is_some()) {
            None => Err(ChunkError::NoRoom(size)),
            Some(0) => Err(ChunkError::ZeroSize),
            Some(len) => Ok(len),
        }
    }
}

/// Why a request was refused. The heap is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ChunkError {
    /// No free chunk is large enough.
    #[error("the heap has no room for {0} bytes")]
    NoRoom(u32),
    /// [`MAX_LIVE_BLOCKS`] are live.
    #[error("the heap cannot hold more than {MAX_LIVE_BLOCKS} blocks")]
    TooManyBlocks,
    /// An empty block, which would have no address of its own.
    #[error("a heap block cannot be empty")]
    ZeroSize,
    /// No live block starts here.
    #[error("no heap block is allocated at {0:#x}")]
    NotAllocated(u32),
    /// In a list of blocks, this one is not inside the heap.
    #[error("the heap block at {0:#x} lies outside the heap")]
    Outside(u32),
    /// In a list of blocks, this one overlaps the one below it.
    #[error("the heap block at {0:#x} overlaps another")]
    Overlap(u32),
    /// A Glulx heap that starts inside the story's own memory, or not on a multiple of 256.
    #[error("the heap cannot start at {0:#x}")]
    BadStart(u32),
}

/// An allocator for a range of addresses.
///
/// Invariant: live and free chunks tile the region, and no two free chunks are adjacent.
#[derive(Clone, Debug)]
pub struct ChunkHeap {
    policy: Policy,
    region: Span,
    /// The address and size of each block, without its header.
    live: BTreeMap<u32, u32>,
    free: FreeList,
}

impl ChunkHeap {
    /// A heap in which all of `region` is free.
    pub fn new(region: Range<u32>, policy: Policy) -> ChunkHeap {
        let empty = Span { address: region.start, len: 0 };
        let mut heap = ChunkHeap { policy, region: empty, live: BTreeMap::new(), free: FreeList::new() };
        heap.grow_to(region.end);
        heap
    }

    /// A heap in which exactly `blocks`, given in any order, are live.
    ///
    /// # Errors
    /// A block that is empty, outside `region` or on top of another; or too many blocks.
    pub fn with_blocks(
        region: Range<u32>,
        policy: Policy,
        blocks: impl IntoIterator<Item = Span>,
    ) -> Result<ChunkHeap, ChunkError> {
        let mut blocks: Vec<Span> = blocks.into_iter().take(MAX_LIVE_BLOCKS + 1).collect();
        if blocks.len() > MAX_LIVE_BLOCKS {
            return Err(ChunkError::TooManyBlocks);
        }
        blocks.sort_unstable();
        let mut heap = ChunkHeap::new(region.start..region.start, policy);
        for Span { address, len } in &mut blocks {
            let start = address.checked_sub(policy.header).filter(|start| *start >= region.start);
            let start = start.ok_or(ChunkError::Outside(*address))?;
            let end = match policy.chunk_len(*len) {
                Err(ChunkError::ZeroSize) => return Err(ChunkError::ZeroSize),
                chunk_len => chunk_len.ok().and_then(|chunk_len| start.checked_add(chunk_len)),
            };
            let end = end.filter(|end| *end <= region.end).ok_or(ChunkError::Outside(*address))?;
            if start < heap.region.end() {
                return Err(ChunkError::Overlap(*address));
            }
            heap.grow_to(start);
            heap.region = Span::between(region.start, end);
            *len = end - *address;
        }
        heap.grow_to(region.end);
        heap.live = blocks.iter().map(|block| (block.address, block.len)).collect();
        Ok(heap)
    }

    /// The addresses that the heap manages.
    pub fn region(&self) -> Range<u32> {
        self.region.address..self.region.end()
    }

    /// Adds the addresses up to `end` as free space.
    pub fn grow_to(&mut self, end: u32) {
        if end > self.region.end() {
            self.release(Span::between(self.region.end(), end));
            self.region = Span::between(self.region.address, end);
        }
    }

    /// Frees every block (the paper's `CLOBBER`).
    pub fn clear(&mut self) {
        *self = ChunkHeap::new(self.region(), self.policy);
    }

    /// Takes a block from the lowest free chunk that can give one, and returns its address.
    ///
    /// # Errors
    /// No room, too many blocks, or size zero under a policy without headers.
    pub fn allocate(&mut self, size: u32) -> Result<u32, ChunkError> {
        let len = self.policy.chunk_len(size)?;
        if self.live.len() >= MAX_LIVE_BLOCKS {
            return Err(ChunkError::TooManyBlocks);
        }
        let chunk = self.free.first_fit(len + self.policy.remainder()).ok_or(ChunkError::NoRoom(size))?;
        let (start, rest) = match self.policy.split {
            Split::Front => (chunk.address, chunk.address + len),
            Split::Back => (chunk.end() - len, chunk.address),
        };
        self.free.replace(chunk.address, Span { address: rest, len: chunk.len - len });
        self.live.insert(start + self.policy.header, len - self.policy.header);
        Ok(start + self.policy.header)
    }

    /// Frees a block and merges it with its free neighbours. `None`, the paper's null, does nothing.
    ///
    /// # Errors
    /// No live block starts at `address`.
    pub fn free(&mut self, address: impl Into<Option<u32>>) -> Result<(), ChunkError> {
        let Some(address) = address.into() else { return Ok(()) };
        let size = self.live.remove(&address).ok_or(ChunkError::NotAllocated(address))?;
        self.release(Span::between(address - self.policy.header, address + size));
        Ok(())
    }

    /// The size of a live block. It can be more than was asked for.
    pub fn size(&self, address: u32) -> Option<u32> {
        self.live.get(&address).copied()
    }

    /// Shrinks a block, or grows it into the free chunk that follows it.
    ///
    /// # Errors
    /// [`ChunkError::NoRoom`] if it would have to move, and as for `allocate` and `free`.
    pub fn resize_in_place(&mut self, address: u32, size: u32) -> Result<(), ChunkError> {
        let old = self.size(address).ok_or(ChunkError::NotAllocated(address))?;
        let new = self.policy.chunk_len(size)? - self.policy.header;
        let (end, remainder) = (address + old, self.policy.remainder());
        if new > old {
            let next =
                self.free.enclose(end)[1].filter(|next| next.address == end && next.len >= new - old + remainder);
            let next = next.ok_or(ChunkError::NoRoom(size))?;
            self.free.replace(end, Span::between(address + new, next.end()));
        } else if old - new >= remainder.max(1) {
            self.release(Span::between(address + new, end));
        } else {
            return Ok(());
        }
        self.live.insert(address, new);
        Ok(())
    }

    /// Resizes a block and returns its address; `None` allocates one. If the block has to move,
    /// `copy` gets its old place and its new address, which do not overlap.
    ///
    /// # Errors
    /// As for `allocate` and `free`.
    pub fn resize(
        &mut self,
        address: impl Into<Option<u32>>,
        size: u32,
        copy: impl FnOnce(Span, u32),
    ) -> Result<u32, ChunkError> {
        let Some(address) = address.into() else { return self.allocate(size) };
        match self.resize_in_place(address, size) {
            Err(ChunkError::NoRoom(_)) => {
                let moved = self.allocate(size)?;
                copy(Span { address, len: self.live[&address] }, moved);
                self.free(address).map(|()| moved)
            }
            done => done.map(|()| address),
        }
    }

    /// The live blocks, in address order.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Span> + '_ {
        self.live.iter().map(|(&address, &len)| Span { address, len })
    }

    /// The free chunks, headers included, in address order.
    pub fn free_chunks(&self) -> impl Iterator<Item = Span> + '_ {
        self.free.iter()
    }

    /// The length of the longest free chunk.
    pub fn largest_free(&self) -> u32 {
        self.free.largest()
    }

    /// The paper's four cases: either neighbour may be free.
    fn release(&mut self, chunk: Span) {
        let [below, above] = self.free.enclose(chunk.address);
        let below = below.filter(|below| below.end() == chunk.address);
        let above = above.filter(|above| above.address == chunk.end());
        let merged = Span::between(below.unwrap_or(chunk).address, above.unwrap_or(chunk).end());
        match (below, above) {
            (Some(below), Some(above)) => {
                self.free.remove(above.address);
                self.free.replace(below.address, merged);
            }
            (Some(neighbour), None) | (None, Some(neighbour)) => self.free.replace(neighbour.address, merged),
            (None, None) => self.free.insert(merged),
        }
    }
}
