//! Flex, Inform 7's allocator: blocks of 2^n bytes in story memory, chained for values that grow.
//!
//! Free blocks form one doubly linked list behind a fixed head block. A sound heap keeps two invariants:
//!
//! - (a) the list is in address order;
//! - (b) each run of adjacent free blocks has one block for each set bit of its length, smallest first.
//!
//! Every [`Dialect`] but the corrected one writes exactly the bytes that its release of Inform does,
//! defects and word overflow included. Where that code would halt, fault or never end, the result is
//! a [`FlexError`], and what was written up to then stays written.
//!
//! ```
//! use throck_memory::flex::{Flags, Flex, FlexBytes, WordSize};
//!
//! let memory = FlexBytes::new(vec![0; 2048], WordSize::Bits32);
//! let mut flex = Flex::new(memory, Default::default(), 64);
//! flex.initialise(1024)?;
//! let text = flex.allocate(5, 1, Flags::MULTIPLE)?;
//! flex.resize(text, 36)?;
//! flex.write_bytes(text, 0, b"But now I worship a celestiall Sunne")?;
//! assert_eq!(flex.read_entry(text, 31)?, u32::from(b'S'));
//! flex.free(text)?;
//! assert_eq!(flex.decomposition(64, None)?, "32+1024\n");
//! # Ok::<(), throck_memory::flex::FlexError>(())
//! ```

mod allocate;
mod data;
mod dialect;
mod dump;
mod free;
mod memory;
#[cfg(test)]
mod tests;

pub use allocate::MAX_PIECES;
pub use data::Span;
pub use dialect::Dialect;
pub use memory::{FlexBytes, FlexRead, FlexWrite, WordSize};

/// Why an operation stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FlexError {
    /// There is too little free space, and the memory cannot grow.
    #[error("the heap ran out")]
    RanOut,
    /// There is space, but not in few enough blocks.
    #[error("the heap is too fragmented")]
    TooFragmented,
    /// Address 0 was given where a block must be.
    #[error("a null block cannot be resized")]
    NullBlock,
    /// Only multiple blocks can be resized.
    #[error("the single block at {0:#x} cannot be resized")]
    Inextensible(u32),
    /// An entry or byte lies outside a block's data.
    #[error("the block at {0:#x} has no such position")]
    OutOfRange(u32),
    /// A link or size led outside the memory, or to a part that cannot be written.
    #[error("the heap leads to {0:#x}, which is out of reach")]
    BadAddress(u32),
    /// Inform's code would not end: a list has a cycle, or a size overflows the word.
    #[error("the heap has a cycle, or a size is too large for a word")]
    Runaway,
    /// A hook of the memory gave up.
    #[error("the operation needs something that this memory does not offer")]
    Unsupported,
}

type Result<T> = std::result::Result<T, FlexError>;

/// The second byte of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(pub u8);

impl Flags {
    /// A single block of bytes.
    pub const NONE: Flags = Flags(0);
    /// The header has links, so the data can go on in other blocks.
    pub const MULTIPLE: Flags = Flags(1);
    /// Entries are 16 bits wide. Inform 10.2 ignores this.
    pub const SIXTEEN_BIT: Flags = Flags(2);
    /// Entries are words.
    pub const WORD: Flags = Flags(4);
    /// A constant outside the heap, which freeing leaves alone. Inform 5Z71 ignores this.
    pub const RESIDENT: Flags = Flags(8);
    /// A single block whose copies are to be multiple.
    pub const TRUNCATED_MULTIPLE: Flags = Flags(16);

    /// Whether any of `flags` is set.
    #[inline(always)]
    pub const fn has(self, flags: Flags) -> bool {
        self.0 & flags.0 != 0
    }
}

impl std::ops::BitOr for Flags {
    type Output = Flags;

    #[inline(always)]
    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

/// A block's header as it stands in memory, sound or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The binary logarithm of the size. With the top bit set, Flex did not allocate the block.
    pub log_size: u8,
    /// The flags.
    pub flags: Flags,
    /// The weak kind of the value, or 0 for free blocks and short blocks.
    pub kind: u32,
    /// The reference count, in dialects that have one.
    pub references: Option<u32>,
    /// The next block of a multiple block.
    pub next: Option<u32>,
    /// The previous block of a multiple block.
    pub previous: Option<u32>,
}

/// A Flex heap in a memory. It keeps no state of its own, so one can be made for each operation.
#[derive(Clone, Debug)]
pub struct Flex<M> {
    /// The memory that holds the heap.
    pub memory: M,
    dialect: Dialect,
    head: u32,
    /// Whether runs of free blocks are merged as the corrected dialect does it.
    is_mended: bool,
}

const KIND_WORD: u32 = 1;
const REFERENCES_WORD: u32 = 2;

impl<M: FlexRead> Flex<M> {
    /// The heap whose head block is at `head`.
    #[inline(always)]
    pub fn new(memory: M, dialect: Dialect, head: u32) -> Flex<M> {
        Flex { memory, dialect, head, is_mended: dialect == Dialect::Corrected }
    }

    /// If `mends`, this keeps its dialect's layout but merges free blocks as the corrected dialect does, and so loses
    /// none. Inform's own Flex can go on with the heap that it leaves.
    #[inline(always)]
    #[must_use]
    pub fn mended_if(self, mends: bool) -> Flex<M> {
        Flex { is_mended: self.is_mended | mends, ..self }
    }

    /// Whose bytes this heap reproduces.
    #[inline(always)]
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The address of the head block.
    #[inline(always)]
    pub fn head(&self) -> u32 {
        self.head
    }

    /// Reads a block's header.
    pub fn header(&self, block: u32) -> Result<Header> {
        let flags = self.flags(block)?;
        let link = |link: Result<u32>| match flags.has(Flags::MULTIPLE) {
            true => link.map(|to| (to != self.null()).then_some(to)),
            false => Ok(None),
        };
        let counted = self.dialect.counts_references();
        Ok(Header {
            log_size: self.memory.byte(block)?,
            flags,
            kind: self.field(block, KIND_WORD)?,
            references: counted.then(|| self.field(block, REFERENCES_WORD)).transpose()?,
            next: link(self.next(block))?,
            previous: link(self.previous(block))?,
        })
    }

    /// The size of one block, with its header. It is 0 for address 0, and if it overflows a word.
    #[inline(always)]
    pub fn size(&self, block: u32) -> Result<u32> {
        if block == 0 {
            return Ok(0);
        }
        Ok(self.power(self.memory.byte(block)?.into()))
    }

    /// The combined size of a value's blocks: with headers up to 6G60, and without them since.
    #[inline]
    pub fn total_size(&self, block: u32) -> Result<u32> {
        self.sum_of_sizes(block, self.dialect.counts_references())
    }

    /// The free bytes that data could use, in multiple blocks or in single ones.
    pub fn net_free_space(&self, multiple: bool) -> Result<u32> {
        Ok(self.survey(multiple, 0)?.net)
    }

    /// The most data that one free block could hold.
    pub fn largest_free_block(&self, multiple: bool) -> Result<u32> {
        Ok(self.survey(multiple, 0)?.largest as u32)
    }

    /// The addresses on the free list, without the head block.
    pub fn free_list(&self) -> Result<Vec<u32>> {
        self.chain(self.next(self.head)?)
    }

    /// The addresses of `block` and of all that its links lead on to.
    pub fn chain(&self, block: u32) -> Result<Vec<u32>> {
        let mut blocks = Vec::new();
        self.walk(block, |block| {
            blocks.push(block);
            Ok(None::<()>)
        })?;
        Ok(blocks)
    }

    /// Visits a chain until `visit` has an answer.
    #[inline(always)]
    fn walk<T>(&self, mut block: u32, mut visit: impl FnMut(u32) -> Result<Option<T>>) -> Result<Option<T>> {
        let mut steps = self.steps();
        while block != self.null() {
            if let Some(answer) = visit(block)? {
                return Ok(Some(answer));
            }
            steps.take()?;
            block = self.next(block)?;
        }
        Ok(None)
    }

    #[inline(always)]
    fn sum_of_sizes(&self, block: u32, net: bool) -> Result<u32> {
        if block == 0 {
            return Ok(0);
        }
        let multiple = self.flags(block)?.has(Flags::MULTIPLE);
        let header = if net { self.header_size(multiple) } else { 0 };
        let mut total = 0u32;
        self.walk(block, |block| {
            total = total.wrapping_add(self.size(block)?).wrapping_sub(header);
            Ok((!multiple).then_some(()))
        })?;
        Ok(self.wrap(total))
    }

    /// The offset of the data in a block.
    #[inline(always)]
    pub fn header_size(&self, multiple: bool) -> u32 {
        self.dialect.header_size(self.memory.word_size(), multiple)
    }

    /// A block's flags.
    #[inline(always)]
    pub fn flags(&self, block: u32) -> Result<Flags> {
        self.memory.byte(self.offset(block, 1)).map(Flags)
    }

    /// The word where a multiple block links to the next: [`WordSize::null`] at the end.
    #[inline(always)]
    pub fn next(&self, block: u32) -> Result<u32> {
        self.field(block, self.dialect.single_header_words())
    }

    /// The word where a multiple block links to the one before.
    #[inline(always)]
    pub fn previous(&self, block: u32) -> Result<u32> {
        self.field(block, self.dialect.single_header_words() + 1)
    }

    #[inline(always)]
    fn field(&self, block: u32, word: u32) -> Result<u32> {
        self.memory.word(self.offset(block, word * self.memory.word_size().bytes()))
    }

    #[inline(always)]
    fn null(&self) -> u32 {
        self.memory.word_size().null()
    }

    #[inline(always)]
    fn wrap(&self, value: u32) -> u32 {
        self.memory.word_size().wrap(value)
    }

    #[inline(always)]
    fn signed(&self, value: u32) -> i32 {
        self.memory.word_size().signed(value)
    }

    #[inline(always)]
    fn offset(&self, address: u32, by: u32) -> u32 {
        self.wrap(address.wrapping_add(by))
    }

    /// 1, doubled `log` times in a word.
    #[inline(always)]
    fn power(&self, log: u32) -> u32 {
        self.wrap(1u32.checked_shl(log).unwrap_or(0))
    }

    #[inline(always)]
    fn steps(&self) -> Steps {
        Steps(self.memory.size() / 4 + 1)
    }
}

impl<M: FlexWrite> Flex<M> {
    #[inline(always)]
    fn set_field(&mut self, block: u32, word: u32, value: u32) -> Result<()> {
        self.memory.set_word(self.offset(block, word * self.memory.word_size().bytes()), value)
    }

    #[inline(always)]
    fn set_next(&mut self, block: u32, next: u32) -> Result<()> {
        self.set_field(block, self.dialect.single_header_words(), next)
    }

    #[inline(always)]
    fn set_previous(&mut self, block: u32, previous: u32) -> Result<()> {
        self.set_field(block, self.dialect.single_header_words() + 1, previous)
    }

    #[inline(always)]
    fn link(&mut self, first: u32, second: u32) -> Result<()> {
        self.set_next(first, second)?;
        self.set_previous(second, first)
    }

    /// Writes the part of a header that lies between the size and the links.
    #[inline(always)]
    fn label(&mut self, block: u32, kind: u32, references: u32, flags: Flags) -> Result<()> {
        self.set_field(block, KIND_WORD, kind)?;
        if self.dialect.counts_references() {
            self.set_field(block, REFERENCES_WORD, references)?;
        }
        self.memory.set_byte(self.offset(block, 1), flags.0)
    }

    #[inline(always)]
    fn format_free(&mut self, block: u32, log_size: u32, next: u32) -> Result<()> {
        self.memory.set_byte(block, log_size as u8)?;
        self.label(block, 0, 0, Flags::MULTIPLE)?;
        self.set_next(block, next)
    }
}

/// How many more links a walk may follow: more than the memory has room for blocks.
struct Steps(u32);

impl Steps {
    #[inline(always)]
    fn take(&mut self) -> Result<()> {
        if self.0 == 0 {
            crate::rarely();
            return Err(FlexError::Runaway);
        }
        self.0 -= 1;
        Ok(())
    }
}
