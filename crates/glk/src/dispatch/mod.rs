//! Glulx's `@glk` opcode: numbered calls whose arguments are addresses in story memory.

use serde::{Deserialize, Serialize};

use crate::{Glk, Stop};

/// The parts of a Glulx machine that Glk calls read and write.
pub trait Guest {
    /// The size of story memory.
    fn memory_size(&self) -> u32;
    /// `len` bytes of story memory, if they are all in range.
    fn slice(&self, address: u32, len: u32) -> Option<&[u8]>;
    /// `len` bytes of story memory, if they are all in range and writable.
    fn slice_mut(&mut self, address: u32, len: u32) -> Option<&mut [u8]>;
    /// Pushes a word on the stack, and says whether there was room.
    fn push(&mut self, value: u32) -> bool;
    /// Pops a word from the stack, if the frame has one.
    fn pop(&mut self) -> Option<u32>;
}

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It returned this; 0 if the function has no result.
    Value(u32),
    /// It has no answer yet, and changed nothing in the guest. Stop, and make the same call again later.
    Wait(Stop),
    /// It was `glk_exit`. [`Glk::exit`] has been called.
    Exit,
}

/// A call that cannot be made at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum DispatchError {
    #[error("there is no Glk function {0:#x}")]
    UnknownFunction(u32),
    #[error("Glk function {selector:#x} takes {expected} arguments, but was given {given}")]
    ArgumentCount { selector: u32, expected: usize, given: usize },
    #[error("a Glk argument refers to {len} bytes at {address:#x}, which are out of range or read-only")]
    BadAddress { address: u32, len: u32 },
    #[error("the Glk argument {0:#x} is not an unencoded string of the right kind")]
    BadString(u32),
    #[error("the stack overflowed in a Glk call")]
    StackOverflow,
    #[error("the stack underflowed in a Glk call")]
    StackUnderflow,
}

/// Makes Glk calls for one Glulx machine, and remembers the arrays that Glk has been lent.
///
/// Like Glk's own state, it is untouched by restart, restore and undo, and belongs in a snapshot.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Dispatcher {}

impl Dispatcher {
    /// Calls the Glk function numbered `selector`. `args` is in the function's own order.
    pub fn call(
        &mut self,
        _glk: &mut dyn Glk,
        _guest: &mut impl Guest,
        selector: u32,
        _args: &[u32],
    ) -> Result<Outcome, DispatchError> {
        Err(DispatchError::UnknownFunction(selector))
    }
}
