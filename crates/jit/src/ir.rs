//! The intermediate code: three-address operations on the words of one stack frame.
//!
//! A unit is one routine, with others inlined into it. Its slots are the words of the guest's stack,
//! counted from the start of its frame. They live and die as a stack does, so one number says which
//! are live.

use crate::deopt::{DeoptId, DeoptMap};

/// The most arguments that a compiled call or helper takes.
pub const MAX_ARGUMENTS: usize = 8;

pub(crate) type Slot = u16;

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// Known when compiling.
    Constant(u32),
    /// A word of the frame. Only the [`Builder`](crate::Builder) makes these, and a unit that has any other is refused.
    #[non_exhaustive]
    Slot(Slot),
}

impl From<u32> for Value {
    fn from(constant: u32) -> Value {
        Value::Constant(constant)
    }
}

impl Value {
    /// The constant, if it is one.
    pub fn constant(self) -> Option<u32> {
        match self {
            Value::Constant(constant) => Some(constant),
            Value::Slot(_) => None,
        }
    }
}

/// Arithmetic on 32 bits. It wraps, and a shift by 32 or more shifts everything out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    /// Extends the sign of the low `b` bits of `a`. `b` is the constant 8 or 16.
    ExtendSign,
}

impl BinaryOp {
    /// The result for two known words.
    #[inline(always)]
    pub fn apply(self, a: u32, b: u32) -> u32 {
        match self {
            BinaryOp::Add => a.wrapping_add(b),
            BinaryOp::Subtract => a.wrapping_sub(b),
            BinaryOp::Multiply => a.wrapping_mul(b),
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            BinaryOp::Xor => a ^ b,
            BinaryOp::ShiftLeft => a.unbounded_shl(b),
            BinaryOp::ShiftRight => a.unbounded_shr(b),
            BinaryOp::ShiftRightSigned => (a as i32).unbounded_shr(b) as u32,
            BinaryOp::ExtendSign if b == 8 => a as i8 as u32,
            BinaryOp::ExtendSign => a as i16 as u32,
        }
    }

    pub(crate) fn commutes(self) -> bool {
        matches!(self, BinaryOp::Add | BinaryOp::Multiply | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor)
    }
}

/// Signed division. `None` for a zero divisor and for overflow.
#[inline(always)]
pub fn divide(a: u32, b: u32, remainder: bool) -> Option<u32> {
    if remainder { (a as i32).checked_rem(b as i32) } else { (a as i32).checked_div(b as i32) }
        .map(|value| value as u32)
}

/// A comparison. `Less` and its kin are signed; `Below` and `Above` are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    NotLess,
    Greater,
    NotGreater,
    Below,
    NotBelow,
    Above,
    NotAbove,
    SharesBits,
    SharesNoBits,
}

impl Condition {
    /// Whether it holds for two known words.
    #[inline(always)]
    pub fn holds(self, a: u32, b: u32) -> bool {
        use Condition::*;
        match self {
            Equal => a == b,
            NotEqual => a != b,
            Less => (a as i32) < b as i32,
            NotLess => a as i32 >= b as i32,
            Greater => a as i32 > b as i32,
            NotGreater => a as i32 <= b as i32,
            Below => a < b,
            NotBelow => a >= b,
            Above => a > b,
            NotAbove => a <= b,
            SharesBits => a & b != 0,
            SharesNoBits => a & b == 0,
        }
    }

    /// Whether it holds, if both operands are constants.
    pub(crate) fn known(self, a: Value, b: Value) -> Option<bool> {
        Some(self.holds(a.constant()?, b.constant()?))
    }

    /// The same comparison, in the order that back ends expect.
    pub(crate) fn with_constant_last(self, a: Value, b: Value) -> (Condition, Value, Value) {
        if a.constant().is_some() { (self.swapped(), b, a) } else { (self, a, b) }
    }

    /// The condition that holds exactly when this one does not.
    pub fn negated(self) -> Condition {
        use Condition::*;
        [
            NotEqual,
            Equal,
            NotLess,
            Less,
            NotGreater,
            Greater,
            NotBelow,
            Below,
            NotAbove,
            Above,
            SharesNoBits,
            SharesBits,
        ][self as usize]
    }

    /// The same condition for operands that have changed places.
    pub(crate) fn swapped(self) -> Condition {
        use Condition::*;
        [
            Equal,
            NotEqual,
            Greater,
            NotGreater,
            Less,
            NotLess,
            Above,
            NotAbove,
            Below,
            NotBelow,
            SharesBits,
            SharesNoBits,
        ][self as usize]
    }
}

/// The size of a big-endian access to story memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Width {
    Byte,
    Short,
    Word,
}

impl Width {
    /// The size in bytes.
    pub fn bytes(self) -> u32 {
        1 << self as u32
    }
}

/// `base + (index << shift)`, wrapped to 32 bits, or to 16 if it is `narrow`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the formula says it all")]
pub struct Address {
    pub base: Value,
    pub index: Value,
    /// At most 3.
    pub shift: u8,
    pub narrow: bool,
}

impl Address {
    /// The address that a value holds.
    pub fn at(address: impl Into<Value>) -> Address {
        Address { base: address.into(), index: Value::Constant(0), shift: 0, narrow: false }
    }

    /// The address of an element of an array of `width`.
    pub fn element(base: Value, index: impl Into<Value>, width: Width) -> Address {
        Address { base, index: index.into(), shift: width as u8, narrow: false }
    }

    pub(crate) fn constant(self) -> Option<u32> {
        let address = self.base.constant()?.wrapping_add(self.index.constant()? << self.shift);
        Some(if self.narrow { address & 0xFFFF } else { address })
    }
}

/// A place in a unit's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(crate) u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct LabelInfo {
    /// The slots from here on are dead at the label.
    pub(crate) live: Slot,
    /// Only a loop's label is jumped to from later in the code.
    pub(crate) is_loop: bool,
}

/// A run of a program's `arguments`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arguments {
    pub(crate) start: u32,
    pub(crate) len: u8,
}

/// `deopt` describes the frames during the call. The callee's starts at slot `frame`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) args: Arguments,
    pub(crate) frame: Slot,
    pub(crate) deopt: DeoptId,
}

/// An operation with a `deopt` can fail, and then leaves for the interpreter there without having
/// written its result.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Move {
        to: Slot,
        from: Value,
    },
    /// A move whose result is unlikely to be read soon.
    Spill {
        to: Slot,
        from: Value,
    },
    Binary {
        op: BinaryOp,
        to: Slot,
        a: Value,
        b: Value,
    },
    Divide {
        remainder: bool,
        to: Slot,
        a: Value,
        b: Value,
        deopt: DeoptId,
    },
    /// 1 if the condition holds, and otherwise 0.
    Test {
        condition: Condition,
        to: Slot,
        a: Value,
        b: Value,
    },
    MemorySize {
        to: Slot,
    },
    Load {
        width: Width,
        to: Slot,
        address: Address,
        deopt: DeoptId,
    },
    Store {
        width: Width,
        address: Address,
        value: Value,
        deopt: DeoptId,
    },
    /// A load from below the layout's `least_len`.
    LoadFixed {
        width: Width,
        to: Slot,
        address: u32,
    },
    /// A store to the layout's `writable` range.
    StoreFixed {
        width: Width,
        address: u32,
        value: Value,
    },
    /// Looks in the memo table for `tag | question`, and asks the helper if that fails. With `then_load`, an answer from
    /// the table is the address of the result.
    Memo {
        to: Slot,
        subject: Value,
        question: Value,
        tag: u32,
        then_load: Option<Width>,
        helper: u32,
        deopt: DeoptId,
    },
    Helper {
        helper: u32,
        to: Slot,
        args: Arguments,
        deopt: DeoptId,
    },
    /// A helper that goes to a label if it declines.
    TryHelper {
        helper: u32,
        to: Slot,
        args: Arguments,
        declined: Label,
    },
    Call {
        callee: Value,
        to: Slot,
        call: Call,
    },
    /// A call that is made only if a helper declines it.
    CallIntrinsic {
        helper: u32,
        callee: u32,
        to: Slot,
        call: Call,
    },
    Branch {
        condition: Condition,
        a: Value,
        b: Value,
        label: Label,
    },
    /// Fails if the condition holds.
    Guard {
        condition: Condition,
        a: Value,
        b: Value,
        deopt: DeoptId,
    },
    Jump(Label),
    Label(Label),
    /// Burns one unit of fuel, and fails if there is none.
    BurnFuel(DeoptId),
    SideExit(DeoptId),
    Return(Value),
}

impl Op {
    pub(crate) fn result_mut(&mut self) -> Option<&mut Slot> {
        match self {
            Op::Move { to, .. }
            | Op::Spill { to, .. }
            | Op::Binary { to, .. }
            | Op::Divide { to, .. }
            | Op::Test { to, .. }
            | Op::MemorySize { to }
            | Op::Load { to, .. }
            | Op::LoadFixed { to, .. }
            | Op::Memo { to, .. }
            | Op::Helper { to, .. }
            | Op::TryHelper { to, .. }
            | Op::Call { to, .. }
            | Op::CallIntrinsic { to, .. } => Some(to),
            _ => None,
        }
    }

    #[cfg(native)]
    pub(crate) fn result(mut self) -> Option<Slot> {
        self.result_mut().copied()
    }

    /// The values that it reads, apart from a list of arguments.
    #[cfg(native)]
    pub(crate) fn operands(self) -> [Option<Value>; 3] {
        match self {
            Op::Move { from: a, .. } | Op::Spill { from: a, .. } | Op::StoreFixed { value: a, .. } => {
                [Some(a), None, None]
            }
            Op::Binary { a, b, .. }
            | Op::Divide { a, b, .. }
            | Op::Test { a, b, .. }
            | Op::Branch { a, b, .. }
            | Op::Guard { a, b, .. }
            | Op::Memo { subject: a, question: b, .. }
            | Op::Load { address: Address { base: a, index: b, .. }, .. } => [Some(a), Some(b), None],
            Op::Store { address, value, .. } => [Some(address.base), Some(address.index), Some(value)],
            _ => [None; 3],
        }
    }

    pub(crate) fn target_mut(&mut self) -> Option<&mut Label> {
        match self {
            Op::Branch { label, .. } | Op::Jump(label) | Op::TryHelper { declined: label, .. } => Some(label),
            _ => None,
        }
    }

    #[cfg(native)]
    pub(crate) fn target(mut self) -> Option<Label> {
        self.target_mut().copied()
    }

    /// Whether the next operation can run straight after this one.
    pub(crate) fn continues(&self) -> bool {
        !matches!(self, Op::Jump(_) | Op::SideExit(_) | Op::Return(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    /// The slots from here on are dead afterwards.
    pub(crate) live: Slot,
}

/// One translated unit.
pub(crate) struct Program<'a> {
    pub(crate) code: &'a [Instruction],
    pub(crate) arguments: &'a [Value],
    pub(crate) labels: &'a [LabelInfo],
    /// The routine's address, unless the unit starts in the middle of one.
    pub(crate) address: Option<u32>,
    /// Where each argument goes. One that the routine has no use for goes to a spare slot.
    pub(crate) parameters: &'a [Slot],
    /// Every slot, and every word that the interpreter would use for these frames, is below this.
    pub(crate) extent: Slot,
    #[cfg(native)]
    pub(crate) batched_helper: Option<u32>,
    pub(crate) deopts: DeoptMap,
}

impl Program<'_> {
    pub(crate) fn arguments(&self, args: Arguments) -> &[Value] {
        &self.arguments[args.start as usize..][..args.len.into()]
    }
}
