//! The ways in which a story can go wrong.

use throck_glk::{DispatchError, Misuse};
use throck_memory::AccessError;

use crate::decode::DecodeError;

throck_jit::define_fault! {
    ///
    /// For a call whose result cannot be stored, the address is that of its end.
    #[non_exhaustive]
    FaultKind, "{}, in @{} at {:#x}"
}

/// What a [`Fault`] was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum FaultKind {
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error(transparent)]
    Disproof(#[from] throck_inform::Disproof),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error(transparent)]
    Dispatch(#[from] DispatchError),
    #[error(transparent)]
    Misuse(#[from] Misuse),
    #[error("stack overflow")]
    StackOverflow,
    #[error("stack underflow")]
    StackUnderflow,
    #[error("there is no local at offset {0}")]
    NoSuchLocal(u32),
    #[error("a call stub or its frame is damaged")]
    BadCallStub,
    #[error("{0:#x} is not a catch token")]
    BadCatchToken(u32),
    #[error("division by zero")]
    DivisionByZero,
    #[error("division overflow")]
    DivisionOverflow,
    #[error("{0:#x} is not a string")]
    NotAString(u32),
    #[error("a compressed string is printed with no decoding table")]
    NoStringTable,
    #[error("the string table has an unknown node at {0:#x}")]
    BadStringNode(u32),
    #[error("a string never ends")]
    EndlessString,
    #[error("a search key of {0} bytes must be indirect")]
    BadKeySize(u32),
    #[error("a search never ends")]
    EndlessSearch,
    #[error("{0:#x} is not a legal size for memory")]
    BadMemorySize(u32),
    #[error("memory cannot be resized while the heap is active")]
    HeapActive,
    #[error("a block of {0} bytes cannot be allocated")]
    BadBlockSize(i32),
    #[error("{0:#x} is not an allocated block")]
    NotAllocated(u32),
    #[error("saving and restoring need the Glk I/O system")]
    NeedsGlk,
    #[error("the story hit debugging trap {0}")]
    DebugTrap(u32),
}
