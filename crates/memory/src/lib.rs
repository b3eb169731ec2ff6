//! Story memory with dirty-page tracking, and throck's four allocators.

pub mod arena;
pub mod chunk;
pub mod flex;
pub mod handle;
mod history;
pub mod objects;
mod story;

pub use history::History;
pub use story::{
    AccessError, BadPatch, Image, MEMO_ROW_BITS, MEMO_ROW_FACTOR, MemoTag, Memory, PAGE_SHIFT, Pages, RawMemory,
    WATCHED, memo_row,
};

/// Tells the compiler to keep the branch that it is in out of the way.
#[cold]
#[inline(always)]
fn rarely() {}
