//! The operations that a guest describes its instructions with.

use throck_memory::arena::{Arena, ArenaVec};

use super::frame::{FrameState, Results, Word};
use crate::deopt::{DeoptId, DeoptMap, DeoptPoint};
use crate::ir::{self, Address, Arguments, BinaryOp, Condition, Instruction, Label, LabelInfo, Op, Slot, Value, Width};
use crate::{Layout, MAX_ARGUMENTS};

/// Compiled code does not do this instruction, and leaves it to the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unsupported;

/// Where a result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Nowhere.
    Discard,
    /// On top of the values.
    Stack,
    /// To a local, which exists.
    Local(u16),
    /// To an address that [`Builder::is_always_writable`].
    Memory(u32, Width),
}

/// How many bits of a [`Lookup`]'s question lie below its tag.
pub const QUESTION_BITS: u32 = throck_memory::MemoTag::MAX_DETAIL_BITS;

/// A look-up in the memory's memo table.
#[derive(Clone, Copy, Debug)]
pub struct Lookup {
    /// The memo's subject.
    pub subject: Value,
    /// The memo's question is this with `tag` added. It is looked up only if it has at most [`QUESTION_BITS`] bits.
    pub question: Value,
    /// The [bits](throck_memory::MemoTag::bits) of a memo tag, which must have room for the question.
    pub tag: u32,
    /// Whether the memo is the address of the result, rather than the result.
    pub then_load: Option<Width>,
    /// Gives the result from `subject` and `question`, where the table has none.
    pub helper: u32,
}

/// How the current instruction ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ending {
    Continues,
    Leaves,
    Calls { callee: u32, args: Arguments, destination: Destination },
    Chooses(Results),
}

/// Builds intermediate code, one guest instruction at a time.
///
/// An operation that can fail makes the interpreter run the whole instruction again. So an instruction first pops
/// its operands, then does all that can fail or be `Unsupported`, of which only the last may have an effect, and only
/// then pushes or sets a local. A [`Value`] is good until its instruction ends or its source is overwritten.
pub struct Builder<'a> {
    pub(super) arena: &'a Arena,
    pub(super) layout: &'a Layout,
    pub(super) image: &'a [u8],
    pub(super) code: ArenaVec<'a, Instruction>,
    pub(super) arguments: ArenaVec<'a, Value>,
    pub(super) labels: ArenaVec<'a, LabelInfo>,
    pub(super) deopts: DeoptMap,
    pub(super) extent: Slot,
    pub(super) frame: FrameState<'a>,
    pub(super) current: Current,
}

/// The instruction that is being translated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Current {
    pub(super) pc: u32,
    pub(super) next: u32,
    pub(super) ending: Ending,
    /// The length of the frame's words when it began.
    len: usize,
    first_op: usize,
    /// The next free temporary.
    free: Slot,
    deopt: Option<DeoptId>,
    has_written: bool,
}

impl Current {
    pub(super) fn new(pc: u32, len: usize, first_op: usize, free: Slot) -> Current {
        Current { pc, next: pc, ending: Ending::Continues, len, first_op, free, deopt: None, has_written: false }
    }
}

impl Builder<'_> {
    pub(super) fn begin_instruction(&mut self, pc: u32) {
        self.current = Current::new(pc, self.frame.len, self.code.len(), self.frame.top());
    }

    /// Places the label of a result, which may lie just above the values.
    pub(super) fn begin_with_result(&mut self, pc: u32, label: Label) {
        self.begin_instruction(pc);
        self.current.free += 1;
        self.bind(label);
    }

    /// Lets the instruction's operands and temporaries die.
    pub(super) fn end_instruction(&mut self) {
        let top = self.frame.top();
        self.extent = self.extent.max(top);
        if let Some(last) = self.code[self.current.first_op..].last_mut() {
            last.live = last.live.min(top);
        }
    }

    /// Leaves the current instruction to the interpreter.
    pub(super) fn exit(&mut self) {
        let deopt = self.deopt();
        self.emit(Op::SideExit(deopt));
        self.current.ending = Ending::Leaves;
    }

    #[inline]
    pub(super) fn emit(&mut self, op: Op) {
        self.code.push(Instruction { op, live: self.current.free.max(self.frame.top()) });
    }

    pub(super) fn new_label(&mut self, live: Slot) -> Label {
        self.labels.push(LabelInfo { live, is_loop: false });
        Label(self.labels.len() as u32 - 1)
    }

    /// The state in which the current instruction began.
    pub(super) fn deopt(&mut self) -> DeoptId {
        assert!(!self.current.has_written, "the instruction at {:#x} can fail after it has written", self.current.pc);
        let deopt = self.current.deopt.unwrap_or_else(|| self.deopt_with(self.current.len));
        *self.current.deopt.insert(deopt)
    }

    /// A deopt point at the current instruction, where the frame has `len` words.
    pub(super) fn deopt_with(&mut self, len: usize) -> DeoptId {
        let (frame, map) = (&self.frame, &mut self.deopts);
        self.extent = self.extent.max(frame.slot(len));
        let start = map.unwritten.len();
        for (index, word) in frame.words[..len].iter().enumerate() {
            if let Word::Unwritten(value) = word {
                map.unwritten.push((frame.slot(index), *value));
            }
        }
        let (earlier, new) = map.unwritten.split_at(start);
        let mut run = start..map.unwritten.len();
        if earlier.ends_with(new) {
            run = start - new.len()..start;
            map.unwritten.truncate(start);
        }
        let unwritten = (run.start as u32, run.end as u32);
        map.points.push(DeoptPoint {
            pc: self.current.pc,
            top: frame.slot(len),
            activation: frame.activation,
            is_unreached: false,
            unwritten,
        });
        DeoptId(map.points.len() as u32 - 1)
    }

    /// A deopt point for going on at `pc`, which has been left out, with the frame as it is now.
    pub(super) fn unreached_deopt(&mut self, pc: u32) -> DeoptId {
        let id = self.deopt_with(self.frame.len);
        let deopt = &mut self.deopts.points[id.0 as usize];
        (deopt.pc, deopt.is_unreached) = (pc, true);
        id
    }

    pub(super) fn compute(&mut self, op: impl FnOnce(Slot) -> Op) -> Value {
        let slot = self.current.free;
        self.current.free += 1;
        self.extent = self.extent.max(self.current.free);
        self.emit(op(slot));
        Value::Slot(slot)
    }

    pub(super) fn list(&mut self, args: &[Value]) -> Result<Arguments, Unsupported> {
        if args.len() > MAX_ARGUMENTS {
            return Err(Unsupported);
        }
        let start = self.arguments.len() as u32;
        self.arguments.extend_from_slice(args);
        Ok(Arguments { start, len: args.len() as u8 })
    }

    /// Gives slot `to` a value. If the last operation made it as a temporary, it is made in place instead.
    pub(super) fn move_to(&mut self, to: Slot, from: Value) {
        let (temporaries, live) = (self.frame.slot(self.current.len), self.current.free.max(to + 1));
        self.extent = self.extent.max(to + 1);
        if let Some(last) = self.code[self.current.first_op..].last_mut()
            && let Some(result) =
                last.op.result_mut().filter(|slot| Value::Slot(**slot) == from && **slot >= temporaries)
        {
            (*result, last.live) = (to, live);
        } else if from != Value::Slot(to) {
            self.code.push(Instruction { op: Op::Move { to, from }, live });
        }
    }

    /// Says where the next instruction starts. Every instruction that can go on must.
    pub fn set_next(&mut self, next: u32) {
        self.current.next = next;
    }

    /// Keeps the unit from running where a call would have fewer than `words` of stack. A stand-in for a routine needs
    /// this, so that the stack still overflows where the routine would have made it.
    pub fn need_room(&mut self, words: u16) {
        self.extent = self.extent.max((self.frame.top() + words).min(super::MAX_EXTENT as Slot));
    }

    /// How many locals the routine has.
    pub fn local_count(&self) -> usize {
        self.frame.locals
    }

    /// How many arguments the routine was called with, if that is known.
    pub fn argument_count(&self) -> Option<u8> {
        self.frame.argument_count
    }

    /// How many values the frame has.
    pub fn depth(&self) -> usize {
        self.frame.len - self.frame.locals
    }

    /// The value of a local.
    pub fn local(&self, index: usize) -> Result<Value, Unsupported> {
        if index < self.frame.locals { Ok(self.frame.value(index)) } else { Err(Unsupported) }
    }

    /// The value that has `above` others over it.
    pub fn peek(&self, above: usize) -> Result<Value, Unsupported> {
        if above < self.depth() { Ok(self.frame.value(self.frame.len - 1 - above)) } else { Err(Unsupported) }
    }

    /// Pops a value. It stays good until something is pushed in its place.
    pub fn pop(&mut self) -> Result<Value, Unsupported> {
        let value = self.peek(0)?;
        self.frame.len -= 1;
        Ok(value)
    }

    /// Puts a result in its place. A result that this instruction computed is used up, and this gives a
    /// value that stands for it from then on.
    pub fn assign(&mut self, destination: Destination, value: Value) -> Value {
        let index = match destination {
            Destination::Discard => return value,
            Destination::Memory(address, width) => {
                assert!(self.is_always_writable(address, width), "{address:#x} is not a fixed destination");
                self.emit(Op::StoreFixed { width, address, value });
                return value;
            }
            Destination::Local(index) => index.into(),
            Destination::Stack => self.frame.len,
        };
        self.current.has_written = true;
        let slot = self.frame.slot(index);
        let word = match value {
            Value::Constant(_) => Word::Unwritten(value),
            Value::Slot(source) if source < slot && destination == Destination::Stack => Word::Unwritten(value),
            Value::Slot(_) => Word::Unknown,
        };
        if destination != Destination::Stack {
            assert!(index < self.frame.locals, "there is no local {index}");
            for above in self.frame.locals..self.frame.len {
                if self.frame.words[above] == Word::Unwritten(Value::Slot(slot)) {
                    self.write_out(above);
                }
            }
        }
        if word == Word::Unknown {
            self.move_to(slot, value);
        }
        match destination {
            Destination::Stack => self.frame.push(word),
            _ => self.frame.words[index] = word,
        }
        self.frame.value(index)
    }

    /// A copy of a value that stays good when its source is overwritten.
    pub fn copy(&mut self, from: Value) -> Value {
        if from.constant().is_some() { from } else { self.compute(|to| Op::Move { to, from }) }
    }

    /// Arithmetic.
    pub fn binary(&mut self, op: BinaryOp, a: impl Into<Value>, b: impl Into<Value>) -> Value {
        use BinaryOp::*;
        let (a, b) = (a.into(), b.into());
        match (op, a.constant(), b.constant()) {
            (_, Some(a), Some(b)) => op.apply(a, b).into(),
            (_, Some(_), None) if op.commutes() => self.binary(op, b, a),
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight | ShiftRightSigned, _, Some(0)) => a,
            (Multiply | And, _, Some(0)) | (ShiftLeft | ShiftRight, _, Some(32..)) => 0.into(),
            (Subtract, _, Some(b)) => self.binary(Add, a, b.wrapping_neg()),
            (Multiply, _, Some(b)) if b.is_power_of_two() => self.binary(ShiftLeft, a, b.ilog2()),
            _ => self.compute(|to| Op::Binary { op, to, a, b }),
        }
    }

    /// Signed division, or its remainder. It fails for a zero divisor and for overflow.
    pub fn divide(&mut self, a: Value, b: Value, remainder: bool) -> Value {
        if let Some(result) = a.constant().zip(b.constant()).and_then(|(a, b)| ir::divide(a, b, remainder)) {
            return result.into();
        }
        let deopt = self.deopt();
        self.compute(|to| Op::Divide { remainder, to, a, b, deopt })
    }

    /// 1 if the condition holds, and otherwise 0.
    pub fn test(&mut self, condition: Condition, a: impl Into<Value>, b: impl Into<Value>) -> Value {
        match (a.into(), b.into()) {
            (Value::Constant(a), Value::Constant(b)) => u32::from(condition.holds(a, b)).into(),
            (a @ Value::Constant(_), b) => self.test(condition.swapped(), b, a),
            (a, b) => self.compute(|to| Op::Test { condition, to, a, b }),
        }
    }

    /// The size of memory now.
    pub fn memory_size(&mut self) -> Value {
        self.compute(|to| Op::MemorySize { to })
    }

    /// Reads memory. It fails out of range.
    pub fn load(&mut self, width: Width, address: Address) -> Value {
        let within = |start: u32, end: u32| {
            address
                .constant()
                .filter(|at| *at >= start && at.checked_add(width.bytes()).is_some_and(|after| after <= end))
        };
        if let Some(at) = within(self.layout.constant.start, self.layout.constant.end) {
            let bytes = &self.image[at as usize..][..width.bytes() as usize];
            return bytes.iter().fold(0, |value, byte| value << 8 | u32::from(*byte)).into();
        }
        if let Some(address) = within(0, self.layout.least_len) {
            return self.compute(|to| Op::LoadFixed { width, to, address });
        }
        let deopt = self.deopt();
        self.compute(|to| Op::Load { width, to, address, deopt })
    }

    /// Whether a store to `address` can never fail.
    pub fn is_always_writable(&self, address: u32, width: Width) -> bool {
        let end = self.layout.writable.end.min(self.layout.least_len);
        address >= self.layout.writable.start && address.checked_add(width.bytes()).is_some_and(|after| after <= end)
    }

    /// Writes memory. It fails where memory is not writable.
    pub fn store(&mut self, width: Width, address: Address, value: Value) {
        match address.constant().filter(|at| self.is_always_writable(*at, width)) {
            Some(address) => self.emit(Op::StoreFixed { width, address, value }),
            None => {
                let deopt = self.deopt();
                self.emit(Op::Store { width, address, value, deopt });
            }
        }
    }

    /// A cached look-up. It fails if its helper declines.
    pub fn look_up(&mut self, lookup: Lookup) -> Value {
        let Lookup { subject, question, tag, then_load, helper } = lookup;
        let deopt = self.deopt();
        if question.constant().is_some_and(|question| question >> QUESTION_BITS != 0) {
            let args = self.list(&[subject, question]).expect("two arguments are few enough");
            return self.compute(|to| Op::Helper { helper, to, args, deopt });
        }
        self.compute(|to| Op::Memo { to, subject, question, tag, then_load, helper, deopt })
    }

    /// Calls [`Guest::helper`](crate::Guest::helper). It fails if that declines.
    pub fn helper(&mut self, helper: u32, args: &[Value]) -> Result<Value, Unsupported> {
        let (args, deopt) = (self.list(args)?, self.deopt());
        Ok(self.compute(|to| Op::Helper { helper, to, args, deopt }))
    }

    /// As [`Builder::helper`], but goes to `declined` instead of failing.
    pub fn try_helper(&mut self, helper: u32, args: &[Value], declined: Label) -> Result<Value, Unsupported> {
        let args = self.list(args)?;
        Ok(self.compute(|to| Op::TryHelper { helper, to, args, declined }))
    }

    /// A label within this instruction, where the values made so far are still good. Nothing may be assigned between a
    /// jump to it and its [`Builder::bind`].
    pub fn label(&mut self) -> Label {
        self.new_label(self.current.free)
    }

    /// Places a label.
    pub fn bind(&mut self, label: Label) {
        self.emit(Op::Label(label));
    }

    /// Jumps to a label within this instruction if the condition holds.
    pub fn skip_if(&mut self, condition: Condition, a: impl Into<Value>, b: impl Into<Value>, label: Label) {
        self.branch_with(condition, a.into(), b.into(), |_| label);
    }

    /// Branches to a label that is only made if it may be needed. Returns whether the branch is always taken.
    pub(super) fn branch_with(
        &mut self,
        condition: Condition,
        a: Value,
        b: Value,
        label: impl FnOnce(&mut Self) -> Label,
    ) -> bool {
        let known = condition.known(a, b);
        if known != Some(false) {
            let label = label(self);
            let (condition, a, b) = condition.with_constant_last(a, b);
            self.emit(if known.is_some() { Op::Jump(label) } else { Op::Branch { condition, a, b, label } });
        }
        known == Some(true)
    }

    /// Jumps to `pc` if the condition holds.
    pub fn branch(&mut self, condition: Condition, a: impl Into<Value>, b: impl Into<Value>, pc: u32) {
        let (a, b) = (a.into(), b.into());
        let always = if self.frame.outline.is_unreached(pc) {
            self.guard(condition, a, b, pc)
        } else {
            self.branch_with(condition, a, b, |builder| builder.label_for(pc))
        };
        if always {
            self.current.ending = Ending::Leaves;
        }
    }

    /// Leaves for the interpreter at `pc` if the condition holds. Returns whether it always does.
    fn guard(&mut self, condition: Condition, a: Value, b: Value, pc: u32) -> bool {
        let known = condition.known(a, b);
        if known != Some(false) {
            let deopt = self.unreached_deopt(pc);
            let (condition, a, b) = condition.with_constant_last(a, b);
            self.emit(if known.is_some() { Op::SideExit(deopt) } else { Op::Guard { condition, a, b, deopt } });
        }
        known == Some(true)
    }

    /// Jumps to `pc`.
    pub fn jump(&mut self, pc: u32) {
        let label = self.label_for(pc);
        self.emit(Op::Jump(label));
        self.current.ending = Ending::Leaves;
    }
}
