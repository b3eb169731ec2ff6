//! The inner loop: all that bytecode can do without its guest. It is the same for every machine.

use throck_memory::Memory;

use super::bytecode::{Bytecode, Kind, with_kinds};
use super::lower::{CONDITIONS, OPERATORS};
use super::{Backend, Routine};
use crate::ir::{Slot, divide};
use crate::{MAX_ARGUMENTS, QUESTION_BITS};

/// A routine that is waiting for the one that it called.
#[derive(Clone, Copy)]
pub(super) struct Caller<'a> {
    pub(super) routine: &'a Routine,
    /// The operation after the call and its arguments.
    pub(super) next: *const Bytecode,
    pub(super) to: Slot,
    pub(super) callee_frame: Slot,
}

/// The registers.
///
/// Invariant: `next` points at an operation of `routine`, and `slots` at a frame that has room for its extent below `limit`.
/// Each caller's frame lies `callee_frame` slots below the one after it.
pub(super) struct Cpu<'a, 'g> {
    pub(super) next: *const Bytecode,
    pub(super) slots: *mut u32,
    pub(super) limit: *mut u32,
    pub(super) routine: &'a Routine,
    pub(super) fuel: u64,
    pub(super) memory: &'g mut Memory,
    pub(super) callers: &'g mut Vec<Caller<'a>>,
    pub(super) backend: &'a Backend,
}

/// How an operation ends.
enum Flow {
    /// The next part of a superinstruction may run.
    On,
    /// A branch was taken, or a call or a return made.
    Away,
    /// Nothing has changed, and `next` is still this operation.
    Stuck,
}

impl<'a> Cpu<'a, '_> {
    /// Runs up to an operation that fails or needs the guest.
    #[inline(always)]
    pub(super) fn run(&mut self) {
        (self.next, self.slots, self.routine, self.fuel) =
            run(self.next, self.slots, self.routine, self.memory, self.callers, (self.limit, self.fuel, self.backend));
    }

    /// The operation `offset` after the next, which must be that one or an argument of it.
    #[inline(always)]
    pub(super) fn op(&self, offset: usize) -> &'a Bytecode {
        // SAFETY: a verified routine's last operation does not run on, its jumps stay within it, and lowering puts
        // each argument after its operation.
        unsafe { &*self.next.add(offset) }
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: impl Into<u32>) -> u32 {
        // SAFETY: verified slots and scratch slots are below the extent, for which the frame has room.
        unsafe { self.slots.add(slot.into() as usize).read() }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: impl Into<u32>, value: u32) {
        // SAFETY: as for `get`.
        unsafe { self.slots.add(slot.into() as usize).write(value) }
    }

    #[inline(always)]
    pub(super) fn operand(&self, op: &Bytecode) -> u32 {
        (self.get(op.a) & op.b).wrapping_add(op.c)
    }

    /// The first `count` words are the arguments of the next operation.
    #[inline(always)]
    pub(super) fn arguments(&self, count: usize) -> [u32; MAX_ARGUMENTS] {
        let mut arguments = [0; MAX_ARGUMENTS];
        for (index, argument) in arguments[..count].iter_mut().enumerate() {
            *argument = self.operand(self.op(1 + index));
        }
        arguments
    }

    /// Makes the next operation, a call with `count` arguments, if there is fuel and room for it.
    #[inline(always)]
    pub(super) fn enter(&mut self, callee: &'a Routine, count: usize) -> bool {
        let op = self.op(0);
        let inner = self.slots.wrapping_add(op.a.into());
        if inner.addr() + 4 * callee.extent > self.limit.addr() || self.fuel == 0 {
            return false;
        }
        let (arguments, next) = (self.arguments(count), self.next.wrapping_add(1 + count));
        self.callers.push(Caller { routine: self.routine, next, to: op.to as Slot, callee_frame: op.a });
        (self.routine, self.next, self.slots, self.fuel) = (callee, callee.body.code.as_ptr(), inner, self.fuel - 1);
        for (&slot, &argument) in callee.parameters[..count].iter().zip(&arguments) {
            self.set(slot, argument);
        }
        true
    }

    /// Gives a result to the routine's caller, if that is bytecode too.
    #[inline(always)]
    pub(super) fn leave(&mut self, value: u32) -> bool {
        let Some(Caller { routine, next, to, callee_frame }) = self.callers.pop() else { return false };
        (self.routine, self.next, self.slots) = (routine, next, self.slots.wrapping_sub(callee_frame.into()));
        self.set(to, value);
        true
    }

    #[inline(always)]
    fn go_on(&mut self, is_done: bool) -> Flow {
        if !is_done {
            return stuck();
        }
        self.next = self.next.wrapping_add(1);
        Flow::On
    }

    #[inline(always)]
    fn give(&mut self, op: &Bytecode, value: Option<u32>) -> Flow {
        let Some(value) = value else { return stuck() };
        self.set(op.to, value);
        self.go_on(true)
    }

    #[inline(always)]
    fn jump(&mut self, op: &Bytecode) {
        self.next = self.next.wrapping_byte_offset(op.to as i32 as isize);
    }

    #[inline(always)]
    fn jump_if(&mut self, op: &Bytecode, holds: bool) -> Flow {
        if holds {
            self.jump(op);
            return Flow::Away;
        }
        self.go_on(true)
    }

    #[inline(always)]
    fn address(&self, op: &Bytecode) -> u32 {
        (self.get(op.a) << op.small).wrapping_add(op.b)
    }

    #[inline(always)]
    fn word(&self, address: Option<u32>) -> Option<u32> {
        self.memory.read_u32(address?).ok()
    }

    #[inline(always)]
    fn short(&self, address: Option<u32>) -> Option<u32> {
        self.memory.read_u16(address?).ok().map(u32::from)
    }

    #[inline(always)]
    fn memo(&self, op: &Bytecode) -> Option<u32> {
        self.memory.memo(self.get(op.a), op.b)
    }

    #[inline(always)]
    fn computed_memo(&self, op: &Bytecode) -> Option<u32> {
        let question = self.get(op.b);
        if question >> QUESTION_BITS != 0 { None } else { self.memory.memo(self.get(op.a), op.tag() | question) }
    }

    #[inline(always)]
    fn call(&mut self, callee: Option<&'a Routine>, count: usize) -> Flow {
        match callee {
            Some(callee) if self.enter(callee, count) => Flow::Away,
            _ => stuck(),
        }
    }

    #[inline(always)]
    fn call_linked(&mut self, op: &Bytecode, count: usize) -> Flow {
        self.call(self.backend.linked(&self.routine.body.links[op.b as usize].routine), count)
    }
}

#[cold]
#[inline(always)]
fn stuck() -> Flow {
    Flow::Stuck
}

/// What each operation does, as a function with the name of its kind.
#[allow(non_snake_case)]
mod perform {
    use super::*;

    macro_rules! operations {
        (|$cpu:ident, $op:ident| gives { $($giver:ident => $value:expr,)* } stores { $($storer:ident => $stored:expr,)* }
            $($other:ident => $flow:expr,)*) => {
            operations! {
                |$cpu, $op| $($giver => $cpu.give($op, $value),)*
                $($storer => { let stored = $stored; $cpu.go_on(stored.is_ok()) },)*
                $($other => $flow,)*
            }
        };
        (|$cpu:ident, $op:ident| $($kind:ident => $flow:expr,)*) => {$(
            #[inline(always)]
            pub(super) fn $kind($cpu: &mut Cpu<'_, '_>) -> Flow {
                #[allow(unused_variables)]
                let $op = $cpu.op(0);
                $flow
            }
        )*};
    }

    operations! {
        |cpu, op|
        gives {
            Move => Some(cpu.operand(op)),
            Scale => Some(cpu.get(op.a).wrapping_mul(op.b)),
            Add => Some(cpu.get(op.a).wrapping_add(cpu.get(op.b))),
            Subtract => Some(cpu.get(op.a).wrapping_sub(cpu.get(op.b))),
            Extend => Some(cpu.get(op.a) as i16 as u32),
            Index => Some(cpu.get(op.a).wrapping_add(cpu.get(op.b) << op.small) & op.c),
            Binary => Some(OPERATORS[usize::from(op.small)].apply(cpu.get(op.a), cpu.get(op.b))),
            BinaryConstant => Some(OPERATORS[usize::from(op.small)].apply(cpu.get(op.a), op.b)),
            Divide => divide(cpu.get(op.a), cpu.get(op.b), op.small != 0),
            Test => Some(CONDITIONS[usize::from(op.small)].holds(cpu.get(op.a), cpu.get(op.b)).into()),
            MemorySize => Some(cpu.memory.len()),
            Byte => cpu.memory.read_u8(cpu.address(op)).ok().map(u32::from),
            Short => cpu.short(Some(cpu.address(op))),
            Word => cpu.word(Some(cpu.address(op))),
            Element => cpu.word(Some(cpu.get(op.a).wrapping_add(cpu.get(op.b) << 2))),
            Global => cpu.word(Some(op.b)),
            ShortGlobal => cpu.short(Some(op.b)),
            Memo => cpu.memo(op),
            MemoWord => cpu.word(cpu.memo(op)),
            MemoShort => cpu.short(cpu.memo(op)),
            ComputedMemo => cpu.computed_memo(op),
            ComputedMemoWord => cpu.word(cpu.computed_memo(op)),
            ComputedMemoShort => cpu.short(cpu.computed_memo(op)),
        }
        stores {
            SetByte => cpu.memory.write_u8(cpu.address(op), cpu.get(op.to) as u8),
            SetShort => cpu.memory.write_u16(cpu.address(op), cpu.get(op.to) as u16),
            SetWord => cpu.memory.write_u32(cpu.address(op), cpu.get(op.to)),
            SetGlobal => cpu.memory.write_u32(op.to, cpu.operand(op)),
            SetShortGlobal => cpu.memory.write_u16(op.to, cpu.operand(op) as u16),
        }
        If => cpu.jump_if(op, cpu.get(op.a).wrapping_sub(op.b) <= op.c),
        IfBits => cpu.jump_if(op, u8::from(cpu.get(op.a) & op.b != 0) == op.small),
        IfSame => cpu.jump_if(op, u8::from(cpu.get(op.a) == cpu.get(op.b)) == op.small),
        IfLess => cpu.jump_if(op, u8::from(cpu.get(op.a) ^ op.c < cpu.get(op.b) ^ op.c) == op.small),
        Jump => {
            cpu.jump(op);
            Flow::On
        },
        Fuel => {
            let Some(fuel) = cpu.fuel.checked_sub(1) else { return stuck() };
            cpu.fuel = fuel;
            cpu.go_on(true)
        },
        Call => cpu.call_linked(op, op.small.into()),
        Call0 => cpu.call_linked(op, 0),
        Call1 => cpu.call_linked(op, 1),
        Call2 => cpu.call_linked(op, 2),
        Call3 => cpu.call_linked(op, 3),
        ComputedCall => {
            let (address, count) = (cpu.get(op.b), op.small);
            let callee = cpu.backend.linked(cpu.backend.computed(address, count));
            cpu.call(callee.filter(|callee| callee.called == Some((address, count))), count.into())
        },
        Return => if cpu.leave(cpu.operand(op)) { Flow::Away } else { stuck() },
        Helper => Flow::Stuck,
        TryHelper => Flow::Stuck,
        Argument => Flow::Stuck,
        SideExit => Flow::Stuck,
    }
}

/// The registers come and go as values, so that they can stay in the processor's.
#[inline(never)]
fn run<'a>(
    next: *const Bytecode,
    slots: *mut u32,
    routine: &'a Routine,
    memory: &mut Memory,
    callers: &mut Vec<Caller<'a>>,
    (limit, fuel, backend): (*mut u32, u64, &'a Backend),
) -> (*const Bytecode, *mut u32, &'a Routine, u64) {
    let mut cpu = Cpu { next, slots, limit, routine, fuel, memory, callers, backend };
    macro_rules! dispatch {
        (operations { $($(#[$doc:meta])* $operation:ident,)* } superinstructions { $($rest:tt)* }) => {
            dispatch!($($operation = $operation,)* $($rest)*)
        };
        ($($kind:ident = $($part:ident)+,)*) => {
            loop {
                match cpu.op(0).kind {
                    $(Kind::$kind => {$(
                        match perform::$part(&mut cpu) {
                            Flow::On => {}
                            Flow::Away => continue,
                            Flow::Stuck => break,
                        }
                    )+})*
                }
            }
        };
    }
    with_kinds!(dispatch);
    (cpu.next, cpu.slots, cpu.routine, cpu.fuel)
}
