//! From intermediate code to bytecode. Unusual shapes of operands go through scratch slots above the unit's own.

use std::sync::atomic::AtomicPtr;

use throck_memory::arena::Arena;

use super::Routine;
use super::bytecode::{Bytecode, Kind};
use crate::deopt::DeoptId;
use crate::ir::{Address, Arguments, BinaryOp, Call, Condition, Op, Program, Slot, Value, Width};

/// How many slots lowering adds to a unit's extent.
pub(super) const SCRATCH_SLOTS: Slot = 3;
/// Flipping this bit turns a signed comparison into an unsigned one.
const SIGN: u32 = 1 << 31;

/// In the order of their numbers.
pub(super) const OPERATORS: [BinaryOp; 10] = {
    use BinaryOp::*;
    [Add, Subtract, Multiply, And, Or, Xor, ShiftLeft, ShiftRight, ShiftRightSigned, ExtendSign]
};
pub(super) const CONDITIONS: [Condition; 12] = {
    use Condition::*;
    [Equal, NotEqual, Less, NotLess, Greater, NotGreater, Below, NotBelow, Above, NotAbove, SharesBits, SharesNoBits]
};

/// A call of a known routine, and its code once it has some.
pub(super) struct Link {
    pub(super) address: u32,
    pub(super) routine: AtomicPtr<Routine>,
}

#[derive(Default)]
pub(super) struct Lowered {
    pub(super) code: Vec<Bytecode>,
    pub(super) links: Vec<Link>,
    /// For each operation that can fail or be unwound, in order: where it ends, and its deopt point.
    pub(super) deopts: Vec<(u32, DeoptId)>,
}

struct Lowering<'a> {
    lowered: Lowered,
    arguments: &'a [Value],
    /// The deopt points of the side exits that go after the code.
    guards: Vec<DeoptId>,
    scratch: Slot,
}

pub(super) fn lower(arena: &Arena, program: &Program<'_>) -> Lowered {
    let lowered = Lowered { code: Vec::with_capacity(2 * program.code.len()), ..Lowered::default() };
    let mut lowering = Lowering { lowered, arguments: program.arguments, guards: Vec::new(), scratch: program.extent };
    let positions = arena.alloc_slice_fill(program.labels.len(), 0);
    for instruction in program.code {
        match instruction.op {
            Op::Label(label) => positions[label.0 as usize] = lowering.lowered.code.len() as i32,
            op => lowering.operation(op),
        }
    }
    let first_exit = lowering.lowered.code.len() as i32;
    std::mem::take(&mut lowering.guards).into_iter().for_each(|deopt| lowering.operation(Op::SideExit(deopt)));
    let mut lowered = lowering.lowered;
    // Until here a jump holds its label, or the complement of its exit's number.
    for (here, bytecode) in (0..).zip(&mut lowered.code).filter(|(_, bytecode)| bytecode.kind.jumps()) {
        let label = bytecode.to as i32;
        let target = if label < 0 { first_exit + !label } else { positions[label as usize] };
        bytecode.to = ((target - here) * size_of::<Bytecode>() as i32) as u32;
    }
    super::fuse::fuse(&mut lowered.code);
    lowered.code.shrink_to_fit();
    lowered
}

/// The fields `a`, `b` and `c` for an operand that is `value`. Every frame has a slot 0.
fn operand(value: Value) -> (Slot, u32, u32) {
    match value {
        Value::Slot(slot) => (slot, u32::MAX, 0),
        Value::Constant(constant) => (0, 0, constant),
    }
}

/// The words for which `word CONDITION constant` holds: the first, and how many follow it, wrapping round.
fn range(condition: Condition, constant: u32) -> Option<(u32, u32)> {
    use Condition::*;
    let least = if matches!(condition, Less | NotLess | Greater | NotGreater) { SIGN } else { 0 };
    let (below, next) = (constant ^ least, constant.wrapping_add(1));
    match condition {
        Equal => Some((constant, 0)),
        NotEqual => Some((next, u32::MAX - 1)),
        Less | Below => Some((least, below.checked_sub(1)?)),
        NotGreater | NotAbove => Some((least, below)),
        NotLess | NotBelow => Some((constant, !below)),
        Greater | Above => Some((next, (!below).checked_sub(1)?)),
        SharesBits | SharesNoBits => None,
    }
}

impl Lowering<'_> {
    fn push(&mut self, kind: Kind, small: u8, (a, b, c): (Slot, u32, u32), to: impl Into<u32>) {
        self.lowered.code.push(Bytecode { kind, small, a, b, c, to: to.into() });
    }

    /// The slot that holds `value`, which is scratch slot `spare` for a constant.
    fn slot(&mut self, value: Value, spare: Slot) -> Slot {
        let Value::Slot(slot) = value else {
            self.push(Kind::Move, 0, operand(value), self.scratch + spare);
            return self.scratch + spare;
        };
        slot
    }

    /// The fields for an operation on two slots.
    fn slots(&mut self, a: Value, b: Value, c: u32) -> (Slot, u32, u32) {
        (self.slot(a, 0), self.slot(b, 1).into(), c)
    }

    fn access(&mut self, kind: Kind, value: Slot, Address { base, index, shift, narrow }: Address) {
        match (base, index) {
            (Value::Slot(base), Value::Constant(index)) if !narrow => {
                self.push(kind, 0, (base, index << shift, 0), value);
            }
            (Value::Constant(offset), Value::Slot(index)) if !narrow => {
                self.push(kind, shift, (index, offset, 0), value)
            }
            (Value::Slot(array), Value::Slot(index)) if !narrow && kind == Kind::Word && shift == 2 => {
                self.push(Kind::Element, 0, (array, index.into(), 0), value);
            }
            _ => {
                let fields = self.slots(base, index, if narrow { 0xFFFF } else { u32::MAX });
                self.push(Kind::Index, shift, fields, self.scratch);
                self.push(kind, 0, (self.scratch, 0, 0), value);
            }
        }
    }

    fn load(&mut self, width: Width, to: Slot, address: Address) {
        self.access([Kind::Byte, Kind::Short, Kind::Word][width as usize], to, address);
    }

    fn store(&mut self, width: Width, address: Address, value: Value) {
        let value = self.slot(value, 2);
        self.access([Kind::SetByte, Kind::SetShort, Kind::SetWord][width as usize], value, address);
    }

    /// The address `fixed`, with its constant in a slot.
    fn fixed(&mut self, fixed: u32) -> Address {
        Address::at(Value::Slot(self.slot(fixed.into(), 0)))
    }

    fn binary(&mut self, op: BinaryOp, to: Slot, a: Value, b: Value) {
        let (kind, b, c) = match (op, b) {
            (BinaryOp::Add, Value::Slot(b)) => (Kind::Add, b.into(), 0),
            (BinaryOp::Subtract, Value::Slot(b)) => (Kind::Subtract, b.into(), 0),
            (_, Value::Slot(b)) => (Kind::Binary, b.into(), 0),
            (BinaryOp::Add, Value::Constant(b)) => (Kind::Move, u32::MAX, b),
            (BinaryOp::And, Value::Constant(b)) => (Kind::Move, b, 0),
            (BinaryOp::Or, Value::Constant(b)) => (Kind::Move, !b, b),
            (BinaryOp::Multiply, Value::Constant(b)) => (Kind::Scale, b, 0),
            (BinaryOp::ShiftLeft, Value::Constant(b @ 0..32)) => (Kind::Scale, 1 << b, 0),
            (BinaryOp::ExtendSign, Value::Constant(16)) => (Kind::Extend, 0, 0),
            (_, Value::Constant(b)) => (Kind::BinaryConstant, b, 0),
        };
        let a = self.slot(a, 0);
        self.push(kind, op as u8, (a, b, c), to);
    }

    fn branch(&mut self, condition: Condition, a: Value, b: Value, label: u32) {
        use Condition::*;
        let (kind, holds, fields) = match (condition, b) {
            (SharesBits | SharesNoBits, Value::Constant(mask)) => {
                (Kind::IfBits, condition == SharesBits, (self.slot(a, 0), mask, 0))
            }
            (SharesBits | SharesNoBits, Value::Slot(_)) => {
                self.binary(BinaryOp::And, self.scratch, a, b);
                (Kind::IfBits, condition == SharesBits, (self.scratch, u32::MAX, 0))
            }
            (_, Value::Constant(constant)) => {
                let Some((first, more)) = range(condition, constant) else { return };
                (Kind::If, true, (self.slot(a, 0), first, more))
            }
            (Equal | NotEqual, _) => (Kind::IfSame, condition == Equal, self.slots(a, b, 0)),
            (Less | NotLess, _) => (Kind::IfLess, condition == Less, self.slots(a, b, SIGN)),
            (Greater | NotGreater, _) => (Kind::IfLess, condition == Greater, self.slots(b, a, SIGN)),
            (Below | NotBelow, _) => (Kind::IfLess, condition == Below, self.slots(a, b, 0)),
            (Above | NotAbove, _) => (Kind::IfLess, condition == Above, self.slots(b, a, 0)),
        };
        self.push(kind, holds.into(), fields, label);
    }

    fn memo(&mut self, to: Slot, [subject, question]: [Value; 2], tag: u32, then_load: Option<Width>, helper: u32) {
        use Kind::*;
        let top = (tag >> 24) as u8;
        let fits = u32::from(top) << 24 == tag && question.constant().is_none_or(|question| question & tag == 0);
        let kinds = match then_load {
            None if fits => [Memo, ComputedMemo],
            Some(Width::Word) if fits => [MemoWord, ComputedMemoWord],
            Some(Width::Short) if fits => [MemoShort, ComputedMemoShort],
            // The helper can always answer.
            _ => return self.with_arguments(Helper, (0, 0, helper), to, &[subject, question]),
        };
        let subject = self.slot(subject, 0);
        match question {
            Value::Constant(question) => self.push(kinds[0], top, (subject, tag | question, helper), to),
            Value::Slot(slot) => self.push(kinds[1], top, (subject, slot.into(), helper), to),
        }
    }

    fn with_arguments(&mut self, kind: Kind, fields: (Slot, u32, u32), to: Slot, arguments: &[Value]) {
        self.push(kind, arguments.len() as u8, fields, to);
        arguments.iter().for_each(|&argument| self.push(Kind::Argument, 0, operand(argument), 0u32));
    }

    fn helper(&mut self, kind: Kind, helper: u32, to: Slot, Arguments { start, len }: Arguments) {
        self.with_arguments(kind, (0, 0, helper), to, &self.arguments[start as usize..][..len.into()]);
    }

    fn call(&mut self, callee: Value, to: Slot, Call { args: Arguments { start, len }, frame, .. }: Call) {
        use Kind::*;
        let (kind, b) = match callee {
            Value::Slot(slot) => (ComputedCall, slot.into()),
            Value::Constant(address) => {
                self.lowered.links.push(Link { address, routine: AtomicPtr::default() });
                ([Call0, Call1, Call2, Call3, Call][usize::from(len.min(4))], self.lowered.links.len() as u32 - 1)
            }
        };
        self.with_arguments(kind, (frame, b, 0), to, &self.arguments[start as usize..][..len.into()]);
    }

    fn operation(&mut self, op: Op) {
        match op {
            Op::Move { to, from } | Op::Spill { to, from } => self.push(Kind::Move, 0, operand(from), to),
            Op::Binary { op, to, a, b } => self.binary(op, to, a, b),
            Op::Divide { remainder, to, a, b, .. } => {
                let fields = self.slots(a, b, 0);
                self.push(Kind::Divide, remainder.into(), fields, to);
            }
            Op::Test { condition, to, a, b } => {
                let fields = self.slots(a, b, 0);
                self.push(Kind::Test, condition as u8, fields, to);
            }
            Op::MemorySize { to } => self.push(Kind::MemorySize, 0, (0, 0, 0), to),
            Op::Load { width, to, address, .. } => self.load(width, to, address),
            Op::LoadFixed { width: Width::Word, to, address } => self.push(Kind::Global, 0, (0, address, 0), to),
            Op::LoadFixed { width: Width::Short, to, address } => self.push(Kind::ShortGlobal, 0, (0, address, 0), to),
            Op::LoadFixed { width, to, address } => {
                let address = self.fixed(address);
                self.load(width, to, address);
            }
            Op::Store { width, address, value, .. } => self.store(width, address, value),
            Op::StoreFixed { width: Width::Word, address, value } => {
                self.push(Kind::SetGlobal, 0, operand(value), address)
            }
            Op::StoreFixed { width: Width::Short, address, value } => {
                self.push(Kind::SetShortGlobal, 0, operand(value), address);
            }
            Op::StoreFixed { width, address, value } => {
                let address = self.fixed(address);
                self.store(width, address, value);
            }
            Op::Memo { to, subject, question, tag, then_load, helper, .. } => {
                self.memo(to, [subject, question], tag, then_load, helper);
            }
            Op::Helper { helper, to, args, .. } => self.helper(Kind::Helper, helper, to, args),
            Op::TryHelper { helper, to, args, declined } => {
                self.helper(Kind::TryHelper, helper, to, args);
                self.push(Kind::Jump, 0, (0, 0, 0), declined.0);
            }
            Op::CallIntrinsic { helper, callee, to, call } => {
                self.helper(Kind::TryHelper, helper, to, call.args);
                self.call(callee.into(), to, call);
            }
            Op::Call { callee, to, call } => self.call(callee, to, call),
            Op::Branch { condition, a, b, label } => self.branch(condition, a, b, label.0),
            Op::Guard { condition, a, b, deopt } => {
                self.branch(condition, a, b, !(self.guards.len() as u32));
                self.guards.push(deopt);
            }
            Op::Jump(label) => self.push(Kind::Jump, 0, (0, 0, 0), label.0),
            Op::Label(_) => unreachable!("the pass places labels"),
            Op::BurnFuel(_) => self.push(Kind::Fuel, 0, (0, 0, 0), 0u32),
            Op::SideExit(_) => self.push(Kind::SideExit, 0, (0, 0, 0), 0u32),
            Op::Return(value) => self.push(Kind::Return, 0, operand(value), 0u32),
        }
        if let Op::Divide { deopt, .. }
        | Op::Load { deopt, .. }
        | Op::Store { deopt, .. }
        | Op::Memo { deopt, .. }
        | Op::Helper { deopt, .. }
        | Op::Call { call: Call { deopt, .. }, .. }
        | Op::CallIntrinsic { call: Call { deopt, .. }, .. }
        | Op::BurnFuel(deopt)
        | Op::SideExit(deopt) = op
        {
            self.lowered.deopts.push((self.lowered.code.len() as u32, deopt));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_holds_just_the_words_for_which_its_condition_does() {
        let edges = [0, 1, 2, SIGN - 2, SIGN - 1, SIGN, SIGN + 1, u32::MAX - 1, u32::MAX];
        for condition in &CONDITIONS[..Condition::SharesBits as usize] {
            for (word, constant) in edges.into_iter().flat_map(|word| edges.map(|constant| (word, constant))) {
                let is_within =
                    range(*condition, constant).is_some_and(|(first, more)| word.wrapping_sub(first) <= more);
                assert_eq!(is_within, condition.holds(word, constant), "{word:#x} {condition:?} {constant:#x}");
            }
        }
    }

    #[test]
    fn operators_and_conditions_are_listed_by_their_numbers() {
        assert!(OPERATORS.iter().enumerate().all(|(number, &op)| op as usize == number));
        assert!(CONDITIONS.iter().enumerate().all(|(number, &condition)| condition as usize == number));
    }
}
