//! How a machine shows its story's code to this crate.

use throck_memory::flex::WordSize;

/// The most operands that an instruction has, its store included.
const MAX_OPERANDS: usize = 9;

/// A story's code. Only code that the story cannot rewrite may be shown.
pub trait Code: Send + Sync {
    /// The machine's word.
    fn word_size(&self) -> WordSize;

    /// The story as it was loaded.
    fn image(&self) -> &[u8];

    /// The address that a call to `value` goes to.
    fn unpack(&self, value: u32) -> u32;

    /// The routine at `address`, if its arguments go to word-sized locals that start as zero.
    fn entry(&self, address: u32) -> Option<Entry>;

    /// The instruction at `address`, unless it is damaged or goes to a computed place.
    fn instruction(&self, address: u32) -> Option<Instruction>;
}

/// A routine's header.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// How many locals it has.
    pub locals: u32,
    /// The address of its first instruction.
    pub code: u32,
}

/// Where a value comes from or goes to, however it is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A word.
    Constant(u32),
    /// The word at this address.
    Global(u32),
    /// A local, by any numbering that the machine keeps to.
    Local(u32),
    /// Popped or pushed.
    Stack,
    /// A result that is thrown away.
    Discard,
}

/// Where control goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// To this address.
    Address(u32),
    /// Out of the routine, with this constant.
    Return(u32),
}

/// An instruction, as far as recognition cares.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    /// Only goes somewhere: a jump, or a return of a constant.
    Go(Target),
    /// Prints in a way that no intrinsic does, or ends the story. So what follows does not matter.
    Output,
    /// Any other.
    Work {
        /// The same number for all encodings of one operation, and for a test and its opposite.
        opcode: u32,
        /// The loads, then the stores.
        operands: Operands,
        /// Where it goes if its test holds.
        taken: Option<Target>,
        /// Where it goes otherwise, unless it returns.
        next: Option<Target>,
    },
}

/// The operands of one instruction.
#[derive(Clone, Copy, Debug)]
pub struct Operands {
    list: [Operand; MAX_OPERANDS],
    len: usize,
}

impl FromIterator<Operand> for Operands {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Operand>>(operands: I) -> Operands {
        let mut all = Operands { list: [Operand::Discard; MAX_OPERANDS], len: 0 };
        for (slot, operand) in all.list.iter_mut().zip(operands) {
            *slot = operand;
            all.len += 1;
        }
        all
    }
}

impl std::ops::Deref for Operands {
    type Target = [Operand];

    fn deref(&self) -> &[Operand] {
        &self.list[..self.len]
    }
}
