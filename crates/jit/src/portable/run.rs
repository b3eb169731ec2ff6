//! The loop that runs bytecode.

use std::ops::Range;
use std::sync::atomic::{AtomicPtr, Ordering};

use throck_memory::Memory;

use super::bytecode::{Access, Bytecode};
use super::{Backend, Routine};
use crate::code::{Unit, check_window};
use crate::deopt::DeoptId;
use crate::ir::{Slot, Value, Width, divide};
use crate::translate::Entry;
use crate::{Code, Guest, MAX_ARGUMENTS, QUESTION_BITS, Source, State};

/// A routine that is waiting for the one that it called.
#[derive(Clone, Copy)]
struct Caller<'a> {
    routine: &'a Routine,
    /// The operation after the call.
    next: *const Bytecode,
    to: Slot,
    callee_frame: Slot,
}

struct Run<'a> {
    backend: &'a Backend,
    code: &'a Code,
    callers: Vec<Caller<'a>>,
    /// The length of the guest's stack, and how much of it this run may use.
    stack_len: usize,
    stack_end: usize,
}

impl Backend {
    /// Runs a unit whose frame starts where `window` does.
    pub(crate) fn run<G: Guest>(
        &self,
        code: &Code,
        guest: &mut G,
        unit: Unit,
        args: &[u32],
        window: Range<usize>,
    ) -> Option<u32> {
        let (routine, stack) = (self.routine(unit), guest.state().stack);
        check_window(stack, &window, routine.extent);
        routine.parameters.iter().zip(args).for_each(|(slot, arg)| stack[window.start + usize::from(*slot)] = *arg);
        let stack_len = stack.len();
        Run { backend: self, code, callers: Vec::new(), stack_len, stack_end: window.end }.execute(
            guest,
            routine,
            window.start,
        )
    }
}

impl Routine {
    /// The deopt point of the operation before `next`.
    fn deopt_before(&self, next: *const Bytecode) -> DeoptId {
        let index = (next.addr() - self.body.code.as_ptr().addr()) / size_of::<Bytecode>() - 1;
        let found = self.body.deopts.binary_search_by_key(&(index as u32), |deopt| deopt.0);
        self.body.deopts[found.expect("every operation that can fail has a deopt point")].1
    }
}

impl<'a> Run<'a> {
    /// A pointer to the frame that starts at `frame`, and the memory and fuel. The pointer is good for as long as the other
    /// two are borrowed, so the compiler sees to it that all three are taken again after any use of the guest.
    #[inline(always)]
    fn borrow<'g>(&self, guest: &'g mut impl Guest, frame: usize) -> (*mut u32, &'g mut Memory, &'g mut u64) {
        let State { memory, stack, fuel } = guest.state();
        assert!(stack.len() == self.stack_len, "the guest's stack has changed its size");
        (stack[frame..].as_mut_ptr(), memory, fuel)
    }

    /// Finds code for a call, and keeps it in `link` for the next.
    #[cold]
    fn link(
        &self,
        guest: &impl Guest,
        link: &AtomicPtr<Routine>,
        address: u32,
        argument_count: u8,
    ) -> Option<&'a Routine> {
        let routine = self.backend.routine(self.code.unit(guest, Entry::Call { address, argument_count })?);
        link.store(std::ptr::from_ref(routine).cast_mut(), Ordering::Release);
        Some(routine)
    }

    /// Lays out the frames of all callers, given where the innermost callee's starts.
    #[cold]
    fn unwind(&mut self, guest: &mut impl Guest, mut frame: usize) -> Option<u32> {
        while let Some(Caller { routine, next, callee_frame, .. }) = self.callers.pop() {
            frame -= usize::from(callee_frame);
            routine.deopts.lay_out(guest, routine.deopt_before(next), frame, true);
        }
        None
    }

    fn execute(&mut self, guest: &mut impl Guest, mut routine: &'a Routine, mut frame: usize) -> Option<u32> {
        let mut next = routine.body.code.as_ptr();
        let (mut slots, mut memory, mut fuel) = self.borrow(guest, frame);
        let mut args = [0; MAX_ARGUMENTS];

        macro_rules! get {
            ($slot:expr) => {
                // SAFETY: verified slots are below the extent, which was checked against the stack at the call.
                unsafe { slots.add($slot.into()).read() }
            };
        }
        macro_rules! set {
            ($slot:expr, $value:expr) => {{
                let (slot, value): (Slot, u32) = ($slot, $value);
                // SAFETY: as for `get`.
                unsafe { slots.add(slot.into()).write(value) }
            }};
        }
        macro_rules! gather {
            ($first:expr, $count:expr) => {{
                for (arg, value) in args.iter_mut().zip(&routine.body.arguments[$first as usize..][..$count.into()]) {
                    *arg = match *value {
                        Value::Slot(slot) => get!(slot),
                        Value::Constant(constant) => constant,
                    };
                }
                &args[..usize::from($count).min(MAX_ARGUMENTS)]
            }};
        }
        macro_rules! jump_if {
            ($holds:expr, $jump:expr) => {
                if $holds {
                    next = next.wrapping_offset($jump as isize);
                }
            };
        }

        // The loop is a fifth slower if its dispatch straddles two cache lines. This keeps other code from moving it there.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: it only pads the code with instructions that do nothing.
        unsafe {
            std::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags));
        }
        loop {
            // The inner loop ends when the routine does: with its result, or with `None` to let the interpreter finish it.
            let result = loop {
                // SAFETY: a verified routine's last operation does not run on, and its jumps stay within it.
                let bytecode = unsafe { &*next };
                next = next.wrapping_add(1);
                macro_rules! or_exit {
                    ($result:expr) => {
                        match $result {
                            Ok(value) => value,
                            Err(_) => break None,
                        }
                    };
                }
                macro_rules! memo {
                    ($to:expr, $answer:expr, $then_load:expr) => {
                        if let Some(value) = $answer.and_then(|answer| match $then_load {
                            None => Some(answer),
                            Some(Width::Word) => memory.read_u32(answer).ok(),
                            Some(Width::Short) => memory.read_u16(answer).ok().map(u32::from),
                            Some(Width::Byte) => memory.read_u8(answer).ok().map(u32::from),
                        }) {
                            set!($to, value);
                            next = next.wrapping_add(1);
                        }
                    };
                }
                macro_rules! call {
                    ($callee:expr, $address:expr, $to:expr, $offset:expr, $first:expr, $count:expr) => {{
                        let (callee, address, args) = ($callee, $address, gather!($first, $count));
                        let inner = frame + usize::from($offset);
                        let caller = Caller { routine, next, to: $to, callee_frame: $offset };
                        if let Some(callee) =
                            callee.filter(|callee| inner + callee.extent <= self.stack_end && *fuel > 0)
                        {
                            *fuel -= 1;
                            self.callers.push(caller);
                            (routine, next, frame) = (callee, callee.body.code.as_ptr(), inner);
                            slots = slots.wrapping_add($offset.into());
                            callee.parameters.iter().zip(args).for_each(|(slot, arg)| set!(*slot, *arg));
                        } else if let Some(value) = guest.call(address, args, inner) {
                            (slots, memory, fuel) = self.borrow(guest, frame);
                            set!($to, value);
                        } else {
                            self.callers.push(caller);
                            return self.unwind(guest, inner);
                        }
                    }};
                }
                let address = |access: Access| access.offset.wrapping_add(get!(access.index) << access.shift);
                match *bytecode {
                    Bytecode::Move { to, from } => set!(to, get!(from)),
                    Bytecode::Set { to, value } => set!(to, value),
                    Bytecode::Add { to, a, b } => set!(to, get!(a).wrapping_add(get!(b))),
                    Bytecode::AddConstant { to, a, b } => set!(to, get!(a).wrapping_add(b)),
                    Bytecode::Subtract { to, a, b } => set!(to, get!(a).wrapping_sub(get!(b))),
                    Bytecode::AndConstant { to, a, b } => set!(to, get!(a) & b),
                    Bytecode::MultiplyConstant { to, a, b } => set!(to, get!(a).wrapping_mul(b)),
                    Bytecode::ExtendShort { to, a } => set!(to, get!(a) as i16 as u32),
                    Bytecode::Index { to, a, b, shift, mask } => {
                        set!(to, get!(a).wrapping_add(get!(b) << shift) & mask)
                    }
                    Bytecode::Binary { op, to, a, b } => set!(to, op.apply(get!(a), get!(b))),
                    Bytecode::BinaryConstant { op, to, a, b } => set!(to, op.apply(get!(a), b)),
                    Bytecode::Divide { remainder, to, a, b } => {
                        set!(to, or_exit!(divide(get!(a), get!(b), remainder).ok_or(())))
                    }
                    Bytecode::Test { condition, to, a, b } => set!(to, condition.holds(get!(a), get!(b)).into()),
                    Bytecode::MemorySize { to } => set!(to, memory.len()),
                    Bytecode::LoadByte(at) => set!(at.value, or_exit!(memory.read_u8(address(at))).into()),
                    Bytecode::LoadShort(at) => set!(at.value, or_exit!(memory.read_u16(address(at))).into()),
                    Bytecode::LoadWord(at) => set!(at.value, or_exit!(memory.read_u32(address(at)))),
                    Bytecode::LoadElement { to, array, index } => {
                        set!(to, or_exit!(memory.read_u32(get!(array).wrapping_add(get!(index) << 2))));
                    }
                    Bytecode::LoadFixedShort { to, address } => set!(to, or_exit!(memory.read_u16(address)).into()),
                    Bytecode::LoadFixedWord { to, address } => set!(to, or_exit!(memory.read_u32(address))),
                    Bytecode::StoreByte(at) => or_exit!(memory.write_u8(address(at), get!(at.value) as u8)),
                    Bytecode::StoreShort(at) => or_exit!(memory.write_u16(address(at), get!(at.value) as u16)),
                    Bytecode::StoreWord(at) => or_exit!(memory.write_u32(address(at), get!(at.value))),
                    Bytecode::StoreFixedWord { value, address } => or_exit!(memory.write_u32(address, get!(value))),
                    Bytecode::Memo { to, subject, question, then_load } => {
                        memo!(to, memory.memo(get!(subject), question), then_load)
                    }
                    Bytecode::MemoComputed { to, subject, question, tag, then_load } => {
                        let question = get!(question);
                        let answer = memory.memo(get!(subject), question | tag);
                        memo!(to, answer.filter(|_| question >> QUESTION_BITS == 0), then_load);
                    }
                    Bytecode::Helper { helper, to, first, count } => {
                        let value = or_exit!(
                            ask_helper(guest, helper, gather!(first, count), frame + routine.extent).ok_or(())
                        );
                        (slots, memory, fuel) = self.borrow(guest, frame);
                        set!(to, value);
                    }
                    Bytecode::TryHelper { helper, to, first, count } => {
                        let value = ask_helper(guest, helper, gather!(first, count), frame + routine.extent);
                        (slots, memory, fuel) = self.borrow(guest, frame);
                        if let Some(value) = value {
                            set!(to, value);
                            next = next.wrapping_add(1);
                        }
                    }
                    Bytecode::Call { link, to, frame: offset, first, count } => {
                        let link = &routine.body.links[link as usize];
                        let mut callee = self.backend.linked(&link.routine);
                        if callee.is_none() {
                            callee = self.link(guest, &link.routine, link.address, count);
                            (slots, memory, fuel) = self.borrow(guest, frame);
                        }
                        call!(callee, link.address, to, offset, first, count);
                    }
                    Bytecode::CallComputed { callee, to, frame: offset, first, count } => {
                        let (address, backend) = (get!(callee), self.backend);
                        let entry = backend.computed(address, count);
                        let is_it = |callee: &&Routine| {
                            callee.address == Some(address) && callee.parameters.len() == count.into()
                        };
                        let mut callee = backend.linked(entry).filter(is_it);
                        if callee.is_none() {
                            if !guest.source().is_built_in(address) {
                                callee = self.link(guest, entry, address, count);
                            }
                            (slots, memory, fuel) = self.borrow(guest, frame);
                        }
                        call!(callee, address, to, offset, first, count);
                    }
                    Bytecode::IfEqual(c) => jump_if!(get!(c.a) == get!(c.b), c.jump),
                    Bytecode::IfNotEqual(c) => jump_if!(get!(c.a) != get!(c.b), c.jump),
                    Bytecode::IfLess(c) => jump_if!((get!(c.a) as i32) < get!(c.b) as i32, c.jump),
                    Bytecode::IfNotLess(c) => jump_if!(get!(c.a) as i32 >= get!(c.b) as i32, c.jump),
                    Bytecode::IfBelow(c) => jump_if!(get!(c.a) < get!(c.b), c.jump),
                    Bytecode::IfNotBelow(c) => jump_if!(get!(c.a) >= get!(c.b), c.jump),
                    Bytecode::IfEqualConstant(c) => jump_if!(get!(c.a) == c.b, c.jump),
                    Bytecode::IfNotEqualConstant(c) => jump_if!(get!(c.a) != c.b, c.jump),
                    Bytecode::IfLessConstant(c) => jump_if!((get!(c.a) as i32) < c.b as i32, c.jump),
                    Bytecode::IfGreaterConstant(c) => jump_if!(get!(c.a) as i32 > c.b as i32, c.jump),
                    Bytecode::IfBelowConstant(c) => jump_if!(get!(c.a) < c.b, c.jump),
                    Bytecode::IfAboveConstant(c) => jump_if!(get!(c.a) > c.b, c.jump),
                    Bytecode::IfSharesBits(c) => jump_if!(get!(c.a) & c.b != 0, c.jump),
                    Bytecode::IfSharesNoBits(c) => jump_if!(get!(c.a) & c.b == 0, c.jump),
                    Bytecode::Jump(jump) => next = next.wrapping_offset(jump as isize),
                    Bytecode::Tick => {
                        *fuel = or_exit!(fuel.checked_sub(1).ok_or(()));
                    }
                    Bytecode::Exit => break None,
                    Bytecode::Return(slot) => break Some(get!(slot)),
                    Bytecode::ReturnConstant(value) => break Some(value),
                }
            };
            let Some(value) =
                result.or_else(|| routine.deopts.exit(self.code, guest, routine.deopt_before(next), frame))
            else {
                return self.unwind(guest, frame);
            };
            let Some(caller) = self.callers.pop() else { return Some(value) };
            (routine, next, frame) = (caller.routine, caller.next, frame - usize::from(caller.callee_frame));
            (slots, memory, fuel) = self.borrow(guest, frame);
            set!(caller.to, value);
        }
    }
}

/// In line, a guest's helpers would take the registers of the loop above.
#[inline(never)]
fn ask_helper(guest: &mut impl Guest, helper: u32, args: &[u32], above: usize) -> Option<u32> {
    guest.helper(helper, args, above)
}
