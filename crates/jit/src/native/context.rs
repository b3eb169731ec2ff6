//! What native code and Rust say to each other. Native code makes a *request* by calling a trampoline, which saves its
//! registers in the context and calls back into Rust.

use std::mem::MaybeUninit;

use super::target::SLOT_REGISTERS;
use crate::MAX_ARGUMENTS;
use crate::verify::HELPER_BITS;

/// Rust's answer to a request, and native code's to Rust when a run ends. It is returned in two registers.
#[repr(C)]
pub(crate) struct Answer {
    pub(crate) value: u64,
    pub(crate) next: Next,
}

/// What a trampoline does with an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Next {
    /// Goes on with the value.
    Continue,
    /// Goes on with the flags set to [`Target::DECLINED`](super::target::Target::DECLINED), as they otherwise are not.
    Declined,
    /// Returns the value from the unit that asked.
    Return,
    /// Jumps to the value, with the arguments of a call still in their registers.
    Jump,
    /// Drops every frame of this run.
    Unwind,
}

/// Each request passes a word, and arguments that end up in [`Context::args`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    /// The word is a [`helper_word`]. A refusal deoptimises.
    Helper,
    /// As `Helper`, but a refusal comes back as `Declined`.
    TryHelper,
    /// A store that has met the write barrier. The word is its size in bytes, and the arguments its address and value.
    Store,
    /// The interpreter is to finish the unit.
    SideExit,
    /// As `Helper`, unless the context's batch has room for the argument.
    Batched,
    /// A call for which no code was at hand. The argument is the routine's address, and the word is its count of arguments
    /// and [`link`] bits.
    Link,
}

impl Request {
    /// In the order of their numbers.
    pub(crate) const ALL: [Request; 6] =
        [Request::Helper, Request::TryHelper, Request::Store, Request::SideExit, Request::Batched, Request::Link];
}

/// How many low bits of a request's word count arguments.
pub(super) const COUNT_BITS: u32 = 32 - HELPER_BITS;

pub(super) fn helper_word(helper: u32, argument_count: u8) -> u32 {
    debug_assert!(helper >> HELPER_BITS == 0 && usize::from(argument_count) <= MAX_ARGUMENTS, "the unit is verified");
    helper << COUNT_BITS | u32::from(argument_count)
}

/// Why a call came to Rust, as bits above its count of arguments.
pub(super) mod link {
    pub(in super::super) const COMPUTED: u32 = 1 << super::COUNT_BITS;
    /// The routine's code found too little stack or fuel.
    pub(in super::super) const REFUSED: u32 = COMPUTED << 1;
}

pub(super) const BATCH_LEN: usize = 256;

/// Answers a request, given its word.
pub(super) type Callback = unsafe extern "C" fn(*mut Context, u32) -> Answer;
/// Runs the code at an address, with the context's registers and frame.
pub(super) type Enter = unsafe extern "C" fn(*mut Context, usize) -> Answer;

/// What native code reads and writes beside story memory and the stack. The most used fields come first, where a short
/// displacement reaches them.
#[repr(C)]
pub(crate) struct Context {
    /// For each width, reads below this address are in range.
    pub(crate) read_limits: [u32; 3],
    pub(crate) write_limits: [u32; 3],
    /// The write barrier: a byte for each page.
    pub(crate) barriers: *const u8,
    pub(crate) memo: *const [u32; 2],
    /// The address of offset zero.
    pub(crate) code: usize,
    /// The address past the stack that this run may use, plus the frame bias.
    pub(crate) stack_limit: usize,
    pub(crate) memory: *mut u8,
    pub(crate) fuel: i64,
    /// The frame register.
    pub(crate) frame: usize,
    pub(crate) args: [u32; MAX_ARGUMENTS],
    pub(crate) near_watches: *const u64,
    pub(crate) registers: [u32; SLOT_REGISTERS],
    /// The host's stack pointer at the latest request, where it points at a return address.
    pub(crate) stack_now: *const usize,
    /// Its value before the first unit was called.
    pub(crate) stack_at_entry: *const usize,
    pub(crate) callbacks: [Callback; Request::ALL.len()],
    /// How many words of `batch` are filled, and how many may be.
    pub(crate) batch_len: u32,
    pub(crate) batch_room: u32,
    pub(crate) batch: [MaybeUninit<u32>; BATCH_LEN],
}

/// The offsets of the fixed pieces of code. Offset zero itself makes a link request, whose word the caller has loaded.
#[derive(Clone, Copy)]
pub(crate) struct Trampolines {
    /// An [`Enter`].
    pub(crate) enter: usize,
    /// When entered, pushes the return addresses at `stack_now`, as many as the first argument says, and returns the second.
    pub(crate) rewind: usize,
    /// For [`Target::write_slowly`](super::target::Target::write_slowly): tells whether a store that met the write barrier
    /// can do no harm.
    pub(crate) is_harmless: usize,
    pub(crate) requests: [usize; Request::ALL.len()],
    /// For each count of arguments, what a cell holds until its routine is compiled. It makes a link request.
    pub(crate) unlinked: [usize; MAX_ARGUMENTS + 1],
}
