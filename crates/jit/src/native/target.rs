//! What a processor's back end must do: turn each small step into instructions. Which slot is in which register, the order
//! of the code, its slow paths, links, running and unwinding are all done for it.
//!
//! Every target keeps these rules. `docs/architecture.md` has the frame layout.
//!
//! - Four registers are pinned: to story memory, the frame, the [`Context`](super::context::Context) and the fuel.
//! - [`Target::REGISTERS`] hold slots, and the arguments of a call. None survives a call, and all survive a request.
//! - Any other register is scratch. A step may use it, unless its description says otherwise.
//! - A register holds a word with zeros above it.
//! - The host's stack holds nothing but return addresses, one for each call and one for the current request.

use std::io;

use dynasmrt::DynamicLabel;

use super::context::Trampolines;
use crate::MAX_ARGUMENTS;
use crate::ir::{BinaryOp, Condition, Slot, Width};

/// A register's number in an instruction.
pub(crate) type Register = u8;
/// How many registers hold slots.
pub(crate) const SLOT_REGISTERS: usize = MAX_ARGUMENTS;

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Register(Register),
    Frame(Slot),
    Immediate(i32),
}

/// An address in story memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Access {
    /// The verifier has found it to be in range, and below 2 GiB.
    Fixed(u32),
    /// As an [`Address`](crate::Address). It must be checked against the context's limits.
    Computed { base: Place, index: Place, shift: u8, narrow: bool },
}

/// A store to story memory, which has a fast path and a slow one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Store {
    pub(crate) width: Width,
    pub(crate) access: Access,
    pub(crate) value: Place,
    /// Where the fast path writes, once it has passed the write barrier.
    pub(crate) in_place: DynamicLabel,
}

/// As a [`Lookup`](crate::Lookup).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memo {
    pub(crate) subject: Place,
    pub(crate) question: Place,
    pub(crate) tag: u32,
    pub(crate) then_load: Option<Width>,
    pub(crate) spacing: u8,
}

/// An assembler for one processor. An offset counts from the start of the story's code.
pub(crate) trait Target: Sized {
    const REGISTERS: [Register; SLOT_REGISTERS];
    /// The scratch register for the result of a routine, a request, a division or a look-up.
    const RESULT: Register;
    /// The scratch register that has a routine's address in a call, unless the routine is known to be compiled.
    const CALLEE: Register;
    /// A third, which breaks a cycle of moves. [`Target::load`] leaves it alone.
    const SPARE: Register;
    /// What the frame register has added to the frame's address, in bytes.
    const FRAME_BIAS: usize;
    /// What the flags say after a request that was [declined](super::context::Next::Declined).
    const DECLINED: Condition;
    /// Units start at multiples of this.
    const UNIT_ALIGNMENT: usize;

    /// Fails unless this processor can run the code.
    fn check_processor() -> io::Result<()>;
    fn new() -> Self;
    /// Starts on code that will be placed at `origin`, for about this many operations.
    fn begin(&mut self, origin: usize, operations: usize);
    /// The offset of the next instruction.
    fn here(&self) -> usize;
    /// Takes the code. Every label that was used must have been bound.
    fn finish(&mut self) -> Vec<u8>;
    /// Emits the code that is at offset zero.
    fn trampolines(&mut self) -> Trampolines;

    fn new_label(&mut self) -> DynamicLabel;
    fn bind(&mut self, label: DynamicLabel);
    fn jump(&mut self, label: DynamicLabel);
    /// Sets the flags, for the next two.
    fn compare(&mut self, condition: Condition, left: Place, right: Place);
    fn jump_if(&mut self, condition: Condition, label: DynamicLabel);
    fn set_if(&mut self, condition: Condition, to: Register);

    /// Leaves the flags, and every other register, alone.
    fn load(&mut self, to: Register, from: Place);
    /// Leaves the flags alone, and the scratch registers too unless `from` is in the frame.
    fn spill(&mut self, to: Slot, from: Place);
    /// `to` may be either operand, or both.
    fn binary(&mut self, op: BinaryOp, to: Register, left: Place, right: Place);
    /// Jumps to `exit` for a divisor of 0 or -1.
    fn divide(&mut self, dividend: Place, divisor: Place, remainder: bool, exit: DynamicLabel);
    /// `divisor` is at least 2.
    fn divide_by_constant(&mut self, dividend: Place, divisor: i32, remainder: bool);

    fn memory_size(&mut self, to: Register);
    /// Jumps to `exit`, with `to` unchanged, if the address is out of range. A fixed one has no exit.
    fn read(&mut self, width: Width, to: Register, access: Access, exit: Option<DynamicLabel>);
    /// Jumps to `slow` if the address is out of range or the page's write barrier is up.
    fn write(&mut self, store: Store, slow: DynamicLabel);
    /// The start of that slow path. It goes back to `in_place` if the barrier is only for watched bytes that the store cannot
    /// reach, and otherwise leaves the arguments of a [`Store`](super::context::Request::Store) request.
    fn write_slowly(&mut self, store: Store, trampolines: &Trampolines);
    /// Jumps to `miss` unless the memo table has the answer.
    fn look_up(&mut self, memo: Memo, miss: DynamicLabel);

    /// Jumps to `refuse` unless `extent` slots fit below the context's stack limit.
    fn check_stack(&mut self, extent: Slot, refuse: DynamicLabel);
    /// Takes one unit of fuel, and jumps to `spent` if there was none.
    fn burn_fuel(&mut self, spent: DynamicLabel);
    /// Puts the word and the arguments of a request where its trampoline expects them.
    fn request_arguments(&mut self, word: u32, args: impl Iterator<Item = Place>);
    /// Each of these four ends with the instruction that transfers control.
    fn call_trampoline(&mut self, offset: usize);
    fn jump_to_trampoline(&mut self, offset: usize);
    /// Calls the address in the [cell](super::links) at this offset.
    fn call_cell(&mut self, offset: i32);
    /// Calls the routine in [`Target::CALLEE`] through the [table](super::links) at this offset, or else offset zero. `word` is
    /// for the link request that is there.
    fn call_computed(&mut self, table_offset: i32, word: u8);
    /// Leaves [`Target::RESULT`] alone.
    fn move_frame(&mut self, slots: i32);
    fn leave(&mut self);
}
