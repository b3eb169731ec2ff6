//! What a machine gives the compiler, and what compiled code asks of it.
//!
//! A guest's stack is an array of words. A frame in it is a header, locals and values, in that order,
//! and some words of linkage lie between one frame's values and the next frame. Compiled code
//! writes neither header nor linkage unless the interpreter is about to look.

use std::ops::Range;

use throck_memory::Memory;

use crate::{Builder, Suspended, Task, Unsupported};

/// The facts about a story that hold for as long as its compiled code lives.
#[derive(Clone, Debug)]
pub struct Layout {
    /// Memory never has fewer bytes than this.
    pub least_len: u32,
    /// Addresses that can always be written.
    pub writable: Range<u32>,
    /// Addresses whose contents never change, and are those of [`Source::image`].
    pub constant: Range<u32>,
    /// The words between a caller's values and its callee's frame.
    pub link_words: u16,
    /// What the memory was given as its [memo spacing](Memory::set_memo_spacing).
    pub memo_spacing: u8,
}

/// A routine's header.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    /// The address of its first instruction.
    pub code: u32,
    /// The words in its frame before the locals.
    pub header_words: u16,
    /// How many locals it has, of a word each.
    pub locals: u16,
    /// Whether the arguments, last first, and then their count are pushed, instead of going to locals.
    pub stack_arguments: bool,
}

/// Where control can go from an instruction, and what it does to locals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow {
    /// The address after it.
    pub next: u32,
    /// Whether it can go on to `next`.
    pub continues: bool,
    /// The address that it can jump to.
    pub target: Option<u32>,
    /// Whether it is a conditional branch, to an address or out of the routine.
    pub is_test: bool,
    /// A bit for each local that it may write.
    pub writes: u128,
}

/// A story's code, as the compiler reads it. It must give the same answers for as long as a
/// [`Code`](crate::Code) lives, so code in writable memory is `None` or `Unsupported`.
pub trait Source {
    /// The story as it was loaded.
    fn image(&self) -> &[u8];
    /// The routine at `address`.
    fn routine(&self, address: u32) -> Option<Routine>;
    /// What a local of the routine at `address` holds, unless an argument goes to it.
    fn initial_local(&self, _address: u32, _index: u16) -> u32 {
        0
    }
    /// Whether [`Guest::call`] may answer a call of `address` without running the code there.
    fn is_built_in(&self, address: u32) -> bool;
    /// A helper of one argument, whose result is not used, that may be called in [batches](Guest::helper_batch).
    fn batched_helper(&self) -> Option<u32> {
        None
    }
    /// The outline of the instruction at `pc`.
    fn flow(&self, pc: u32) -> Option<Flow>;
    /// Says what the instruction at `pc` does, by the rules at [`Builder`].
    fn translate(&self, pc: u32, builder: &mut Builder<'_>) -> Result<(), Unsupported>;
}

/// The parts of a machine that compiled code works on.
pub struct State<'a> {
    /// Story memory.
    pub memory: &'a mut Memory,
    /// The whole stack, which must not move while compiled code is running.
    pub stack: &'a mut [u32],
    /// At most `i64::MAX`.
    pub fuel: &'a mut u64,
}

/// A frame of compiled code, whose locals and values have been written to the stack.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Where it starts in the stack.
    pub start: usize,
    /// Where its values end.
    pub top: usize,
    /// The instruction that it is about to run, or the call that it is in.
    pub pc: u32,
    /// Its routine and count of arguments; `None` if the interpreter built the frame, header and all.
    pub called: Option<(u32, u8)>,
}

/// A place in the middle of a routine, and the shape of the frame there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResumePoint {
    /// The next instruction.
    pub pc: u32,
    /// The words in the frame before the locals.
    pub header_words: u16,
    /// How many locals it has.
    pub locals: u16,
    /// How many values it has.
    pub depth: u16,
}

/// A running machine.
///
/// Where a method that runs the interpreter gives `None`, the interpreter needs the whole stack, or has
/// stopped. All compiled frames are then laid out, and [`Code`](crate::Code) returns `Unwound`.
pub trait Guest {
    /// The story's code.
    fn source(&self) -> impl Source;
    /// Its memory, stack and fuel. Compiled code panics if the stack changes its size, and native code also if it moves.
    fn state(&mut self) -> State<'_>;
    /// Does the work that the guest named `helper` in a translation. `None` declines, having changed
    /// nothing. No frame reaches past word `above` of the stack.
    fn helper(&mut self, helper: u32, args: &[u32], above: usize) -> Option<u32>;
    /// Does the work of the [batched helper](Source::batched_helper) for each argument. It comes before any other
    /// request, apart from stores, which must not depend on it.
    fn helper_batch(&mut self, _args: &[u32]) {}
    /// Whether that cannot fail, until some such other request.
    fn takes_batches(&self) -> bool {
        false
    }
    /// Has another thread [perform](crate::Code::perform) a task, or gives `false`.
    fn delegate(&self, _task: Task) -> bool {
        false
    }
    /// Where native calls are kept when they are unwound, if the guest will [return into](crate::Code::return_into) them.
    fn suspended(&mut self) -> Option<&mut Suspended> {
        None
    }
    /// Interprets a call whose frame is to start at `frame`, above linkage that is not yet written.
    fn call(&mut self, address: u32, args: &[u32], frame: usize) -> Option<u32>;
    /// Writes a frame's header and, if it is `calling`, the linkage above it. Inner frames come first.
    fn lay_out(&mut self, frame: &Frame, calling: bool);
    /// Interprets from `innermost` until the frame that starts at `outermost` returns.
    fn resume(&mut self, innermost: &Frame, outermost: usize) -> Option<u32>;
}
