//! The bytecode, and lowering to it. Common shapes of operands get their own operation, so that running
//! one takes a single dispatch; others go through scratch slots above the unit's own.

use std::sync::atomic::AtomicPtr;

use throck_memory::arena::Arena;

use super::Routine;
use crate::deopt::DeoptId;
use crate::ir::{Address, Arguments, BinaryOp, Call, Condition, Op, Program, Slot, Value, Width};

/// How many slots lowering adds to a unit's extent.
pub(super) const SCRATCH_SLOTS: Slot = 3;

/// Two slots to compare, and how far to jump from the next operation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Compare {
    pub(super) a: Slot,
    pub(super) b: Slot,
    pub(super) jump: i32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CompareConstant {
    pub(super) a: Slot,
    pub(super) b: u32,
    pub(super) jump: i32,
}

/// The address `offset + (index << shift)`, and the slot that is loaded or stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub(super) value: Slot,
    pub(super) index: Slot,
    pub(super) shift: u8,
    pub(super) offset: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Bytecode {
    Move {
        to: Slot,
        from: Slot,
    },
    Set {
        to: Slot,
        value: u32,
    },
    Add {
        to: Slot,
        a: Slot,
        b: Slot,
    },
    AddConstant {
        to: Slot,
        a: Slot,
        b: u32,
    },
    Subtract {
        to: Slot,
        a: Slot,
        b: Slot,
    },
    AndConstant {
        to: Slot,
        a: Slot,
        b: u32,
    },
    MultiplyConstant {
        to: Slot,
        a: Slot,
        b: u32,
    },
    ExtendShort {
        to: Slot,
        a: Slot,
    },
    /// `(a + (b << shift)) & mask`
    Index {
        to: Slot,
        a: Slot,
        b: Slot,
        shift: u8,
        mask: u32,
    },
    Binary {
        op: BinaryOp,
        to: Slot,
        a: Slot,
        b: Slot,
    },
    BinaryConstant {
        op: BinaryOp,
        to: Slot,
        a: Slot,
        b: u32,
    },
    Divide {
        remainder: bool,
        to: Slot,
        a: Slot,
        b: Slot,
    },
    Test {
        condition: Condition,
        to: Slot,
        a: Slot,
        b: Slot,
    },
    MemorySize {
        to: Slot,
    },
    LoadByte(Access),
    LoadShort(Access),
    LoadWord(Access),
    LoadElement {
        to: Slot,
        array: Slot,
        index: Slot,
    },
    LoadFixedShort {
        to: Slot,
        address: u32,
    },
    LoadFixedWord {
        to: Slot,
        address: u32,
    },
    StoreByte(Access),
    StoreShort(Access),
    StoreWord(Access),
    StoreFixedWord {
        value: Slot,
        address: u32,
    },
    /// These two skip the next operation, a helper, if the table has the answer.
    Memo {
        to: Slot,
        subject: Slot,
        question: u32,
        then_load: Option<Width>,
    },
    MemoComputed {
        to: Slot,
        subject: Slot,
        question: Slot,
        tag: u32,
        then_load: Option<Width>,
    },
    Helper {
        helper: u32,
        to: Slot,
        first: u32,
        count: u8,
    },
    /// Skips the next operation, a jump, unless the helper declines.
    TryHelper {
        helper: u32,
        to: Slot,
        first: u32,
        count: u8,
    },
    Call {
        link: u32,
        to: Slot,
        frame: Slot,
        first: u32,
        count: u8,
    },
    CallComputed {
        callee: Slot,
        to: Slot,
        frame: Slot,
        first: u32,
        count: u8,
    },
    IfEqual(Compare),
    IfNotEqual(Compare),
    IfLess(Compare),
    IfNotLess(Compare),
    IfBelow(Compare),
    IfNotBelow(Compare),
    IfEqualConstant(CompareConstant),
    IfNotEqualConstant(CompareConstant),
    IfLessConstant(CompareConstant),
    IfGreaterConstant(CompareConstant),
    IfBelowConstant(CompareConstant),
    IfAboveConstant(CompareConstant),
    IfSharesBits(CompareConstant),
    IfSharesNoBits(CompareConstant),
    Jump(i32),
    Tick,
    Exit,
    Return(Slot),
    ReturnConstant(u32),
}

impl Bytecode {
    fn jump_mut(&mut self) -> Option<&mut i32> {
        use Bytecode::*;
        match self {
            IfEqual(c) | IfNotEqual(c) | IfLess(c) | IfNotLess(c) | IfBelow(c) | IfNotBelow(c) => Some(&mut c.jump),
            IfEqualConstant(c) | IfNotEqualConstant(c) | IfLessConstant(c) | IfGreaterConstant(c) => Some(&mut c.jump),
            IfBelowConstant(c) | IfAboveConstant(c) | IfSharesBits(c) | IfSharesNoBits(c) => Some(&mut c.jump),
            Jump(jump) => Some(jump),
            _ => None,
        }
    }
}

/// A call of a known routine, and its code once it has some.
pub(super) struct Link {
    pub(super) address: u32,
    pub(super) routine: AtomicPtr<Routine>,
}

#[derive(Default)]
pub(super) struct Lowered {
    pub(super) code: Vec<Bytecode>,
    pub(super) arguments: Vec<Value>,
    pub(super) links: Vec<Link>,
    /// The operations that can fail or be unwound, in order, each with its deopt point.
    pub(super) deopts: Vec<(u32, DeoptId)>,
    /// The deopt points of the exits that go after the code.
    guards: Vec<DeoptId>,
    scratch: Slot,
}

pub(super) fn lower(arena: &Arena, program: &Program<'_>) -> Lowered {
    let mut lowered = Lowered { arguments: program.arguments.to_vec(), scratch: program.extent, ..Lowered::default() };
    let positions = arena.alloc_slice_fill(program.labels.len(), 0);
    for instruction in program.code {
        match instruction.op {
            Op::Label(label) => positions[label.0 as usize] = lowered.code.len() as i32,
            op => lowered.operation(op),
        }
    }
    let first_exit = lowered.code.len() as i32;
    std::mem::take(&mut lowered.guards).into_iter().for_each(|deopt| lowered.operation(Op::SideExit(deopt)));
    // Until here a jump holds its label, or the complement of its exit's number.
    for (next, bytecode) in (1..).zip(&mut lowered.code) {
        if let Some(jump) = bytecode.jump_mut() {
            *jump = if *jump < 0 { first_exit + !*jump } else { positions[*jump as usize] } - next;
        }
    }
    lowered.code.shrink_to_fit();
    lowered
}

impl Lowered {
    /// The slot that holds `value`, which is scratch slot `spare` for a constant.
    fn slot(&mut self, value: Value, spare: Slot) -> Slot {
        match value {
            Value::Slot(slot) => slot,
            Value::Constant(value) => {
                self.code.push(Bytecode::Set { to: self.scratch + spare, value });
                self.scratch + spare
            }
        }
    }

    fn access(&mut self, value: Slot, address: Address) -> Access {
        let Address { base, index, shift, narrow } = address;
        match (base, index) {
            (Value::Slot(base), Value::Constant(index)) if !narrow => {
                Access { value, index: base, shift: 0, offset: index << shift }
            }
            (Value::Constant(offset), Value::Slot(index)) if !narrow => Access { value, index, shift, offset },
            _ => {
                let (a, b, mask) = (self.slot(base, 0), self.slot(index, 1), if narrow { 0xFFFF } else { u32::MAX });
                self.code.push(Bytecode::Index { to: self.scratch, a, b, shift, mask });
                Access { value, index: self.scratch, shift: 0, offset: 0 }
            }
        }
    }

    fn load(&mut self, width: Width, to: Slot, address: Address) -> Bytecode {
        match (width, address.base, address.index) {
            (Width::Word, Value::Slot(array), Value::Slot(index)) if address.shift == 2 && !address.narrow => {
                Bytecode::LoadElement { to, array, index }
            }
            _ => {
                [Bytecode::LoadByte, Bytecode::LoadShort, Bytecode::LoadWord][width as usize](self.access(to, address))
            }
        }
    }

    fn store(&mut self, width: Width, address: Address, value: Value) -> Bytecode {
        let value = self.slot(value, 2);
        [Bytecode::StoreByte, Bytecode::StoreShort, Bytecode::StoreWord][width as usize](self.access(value, address))
    }

    /// The address `fixed`, with its constant in a slot.
    fn fixed(&mut self, fixed: u32) -> Address {
        Address::at(Value::Slot(self.slot(fixed.into(), 0)))
    }

    fn binary(&mut self, op: BinaryOp, to: Slot, a: Value, b: Value) -> Bytecode {
        let a = self.slot(a, 0);
        match (op, b) {
            (BinaryOp::Add, Value::Slot(b)) => Bytecode::Add { to, a, b },
            (BinaryOp::Subtract, Value::Slot(b)) => Bytecode::Subtract { to, a, b },
            (_, Value::Slot(b)) => Bytecode::Binary { op, to, a, b },
            (BinaryOp::Add, Value::Constant(b)) => Bytecode::AddConstant { to, a, b },
            (BinaryOp::And, Value::Constant(b)) => Bytecode::AndConstant { to, a, b },
            (BinaryOp::Multiply, Value::Constant(b)) => Bytecode::MultiplyConstant { to, a, b },
            (BinaryOp::ShiftLeft, Value::Constant(b @ 0..32)) => Bytecode::MultiplyConstant { to, a, b: 1 << b },
            (BinaryOp::ExtendSign, Value::Constant(16)) => Bytecode::ExtendShort { to, a },
            (_, Value::Constant(b)) => Bytecode::BinaryConstant { op, to, a, b },
        }
    }

    fn branch(&mut self, condition: Condition, a: Value, b: Value, jump: i32) -> Bytecode {
        use {Bytecode::*, Condition::*};
        let a = self.slot(a, 0);
        if let Value::Constant(b) = b {
            let with = |b| CompareConstant { a, b, jump };
            match condition {
                Equal => return IfEqualConstant(with(b)),
                NotEqual => return IfNotEqualConstant(with(b)),
                Less => return IfLessConstant(with(b)),
                Greater => return IfGreaterConstant(with(b)),
                Below => return IfBelowConstant(with(b)),
                Above => return IfAboveConstant(with(b)),
                SharesBits => return IfSharesBits(with(b)),
                SharesNoBits => return IfSharesNoBits(with(b)),
                NotLess if b != i32::MIN as u32 => return IfGreaterConstant(with(b.wrapping_sub(1))),
                NotGreater if b != i32::MAX as u32 => return IfLessConstant(with(b.wrapping_add(1))),
                NotBelow if b != 0 => return IfAboveConstant(with(b - 1)),
                NotAbove if b != u32::MAX => return IfBelowConstant(with(b + 1)),
                _ => {}
            }
        }
        let b = self.slot(b, 1);
        let (straight, crossed) = (Compare { a, b, jump }, Compare { a: b, b: a, jump });
        match condition {
            Equal => IfEqual(straight),
            NotEqual => IfNotEqual(straight),
            Less => IfLess(straight),
            NotLess => IfNotLess(straight),
            Greater => IfLess(crossed),
            NotGreater => IfNotLess(crossed),
            Below => IfBelow(straight),
            NotBelow => IfNotBelow(straight),
            Above => IfBelow(crossed),
            NotAbove => IfNotBelow(crossed),
            SharesBits | SharesNoBits => {
                self.code.push(Bytecode::Test { condition, to: self.scratch, a, b });
                IfNotEqualConstant(CompareConstant { a: self.scratch, b: 0, jump })
            }
        }
    }

    fn operation(&mut self, op: Op) {
        let (bytecode, deopt) = match op {
            Op::Move { to, from } | Op::Spill { to, from } => match from {
                Value::Slot(from) => (Bytecode::Move { to, from }, None),
                Value::Constant(value) => (Bytecode::Set { to, value }, None),
            },
            Op::Binary { op, to, a, b } => (self.binary(op, to, a, b), None),
            Op::Divide { remainder, to, a, b, deopt } => {
                (Bytecode::Divide { remainder, to, a: self.slot(a, 0), b: self.slot(b, 1) }, Some(deopt))
            }
            Op::Test { condition, to, a, b } => {
                (Bytecode::Test { condition, to, a: self.slot(a, 0), b: self.slot(b, 1) }, None)
            }
            Op::MemorySize { to } => (Bytecode::MemorySize { to }, None),
            Op::Load { width, to, address, deopt } => (self.load(width, to, address), Some(deopt)),
            Op::LoadFixed { width: Width::Word, to, address } => (Bytecode::LoadFixedWord { to, address }, None),
            Op::LoadFixed { width: Width::Short, to, address } => (Bytecode::LoadFixedShort { to, address }, None),
            Op::LoadFixed { width, to, address } => {
                let address = self.fixed(address);
                (self.load(width, to, address), None)
            }
            Op::Store { width, address, value, deopt } => (self.store(width, address, value), Some(deopt)),
            Op::StoreFixed { width: Width::Word, address, value } => {
                (Bytecode::StoreFixedWord { value: self.slot(value, 0), address }, None)
            }
            Op::StoreFixed { width, address, value } => {
                let address = self.fixed(address);
                (self.store(width, address, value), None)
            }
            Op::Memo { to, subject, question, tag, then_load, helper, deopt } => {
                let first = self.arguments.len() as u32;
                self.arguments.extend([subject, question]);
                let subject = self.slot(subject, 0);
                self.code.push(match question {
                    Value::Constant(question) => Bytecode::Memo { to, subject, question: question | tag, then_load },
                    Value::Slot(question) => Bytecode::MemoComputed { to, subject, question, tag, then_load },
                });
                (Bytecode::Helper { helper, to, first, count: 2 }, Some(deopt))
            }
            Op::Helper { helper, to, args: Arguments { start: first, len: count }, deopt } => {
                (Bytecode::Helper { helper, to, first, count }, Some(deopt))
            }
            Op::TryHelper { helper, to, args: Arguments { start: first, len: count }, declined } => {
                self.code.push(Bytecode::TryHelper { helper, to, first, count });
                (Bytecode::Jump(declined.0 as i32), None)
            }
            Op::CallIntrinsic { helper, callee, to, call } => {
                self.code.push(Bytecode::TryHelper { helper, to, first: call.args.start, count: call.args.len });
                return self.operation(Op::Call { callee: callee.into(), to, call });
            }
            Op::Call { callee, to, call: Call { args: Arguments { start: first, len: count }, frame, deopt } } => {
                match callee {
                    Value::Slot(callee) => (Bytecode::CallComputed { callee, to, frame, first, count }, Some(deopt)),
                    Value::Constant(address) => {
                        self.links.push(Link { address, routine: AtomicPtr::default() });
                        (Bytecode::Call { link: self.links.len() as u32 - 1, to, frame, first, count }, Some(deopt))
                    }
                }
            }
            Op::Branch { condition, a, b, label } => (self.branch(condition, a, b, label.0 as i32), None),
            Op::Guard { condition, a, b, deopt } => {
                let exit = self.guards.len() as i32;
                self.guards.push(deopt);
                (self.branch(condition, a, b, !exit), None)
            }
            Op::Jump(label) => (Bytecode::Jump(label.0 as i32), None),
            Op::Label(_) => unreachable!("the pass places labels"),
            Op::BurnFuel(deopt) => (Bytecode::Tick, Some(deopt)),
            Op::SideExit(deopt) => (Bytecode::Exit, Some(deopt)),
            Op::Return(Value::Slot(slot)) => (Bytecode::Return(slot), None),
            Op::Return(Value::Constant(value)) => (Bytecode::ReturnConstant(value), None),
        };
        self.deopts.extend(deopt.map(|deopt| (self.code.len() as u32, deopt)));
        self.code.push(bytecode);
    }
}
