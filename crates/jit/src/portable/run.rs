//! The outer loop: what bytecode needs its guest for.

use std::ops::Range;
use std::sync::atomic::Ordering;

use super::bytecode::{Bytecode, Kind};
use super::step::{Caller, Cpu};
use super::{Backend, Routine};
use crate::code::{Unit, check_window};
use crate::deopt::DeoptId;
use crate::ir::Slot;
use crate::translate::Entry;
use crate::{Code, Guest, MAX_ARGUMENTS, Source, State};

/// The registers, in a form that stays good while the guest works.
struct Run<'a> {
    backend: &'a Backend,
    code: &'a Code,
    routine: &'a Routine,
    next: *const Bytecode,
    frame: usize,
    callers: Vec<Caller<'a>>,
    /// The length of the guest's stack, and how much of it this run may use.
    stack_len: usize,
    stack_end: usize,
}

/// What the inner loop could not do, with the words that it had for it.
enum Need {
    Return(u32),
    Helper { may_decline: bool, count: usize },
    Call { address: u32 },
    SideExit,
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
        let (next, frame, stack_len, stack_end) = (routine.body.code.as_ptr(), window.start, stack.len(), window.end);
        Run { backend: self, code, routine, next, frame, callers: Vec::new(), stack_len, stack_end }.finish(guest)
    }
}

impl Routine {
    /// The deopt point of the operation that ends at `next`.
    fn deopt_before(&self, next: *const Bytecode) -> DeoptId {
        let end = (next.addr() - self.body.code.as_ptr().addr()) / size_of::<Bytecode>();
        let found = self.body.deopts.binary_search_by_key(&(end as u32), |deopt| deopt.0);
        self.body.deopts[found.expect("every operation that can fail has a deopt point")].1
    }
}

/// The operation after `op`, which is at `at`, and its arguments.
fn after(at: *const Bytecode, op: &Bytecode) -> *const Bytecode {
    let has_arguments = (Kind::Call as u8..=Kind::TryHelper as u8).contains(&(op.kind.first() as u8));
    at.wrapping_add(1 + if has_arguments { usize::from(op.small) } else { 0 })
}

impl<'a> Run<'a> {
    /// The guest may move its stack at any call, so the pointers come from one borrow, and end with it.
    #[inline(always)]
    fn with_cpu<T>(&mut self, guest: &mut impl Guest, work: impl FnOnce(&mut Cpu<'a, '_>) -> T) -> T {
        let State { memory, stack, fuel } = guest.state();
        assert!(stack.len() == self.stack_len, "the guest's stack has changed its size");
        let Run { backend, routine, next, .. } = *self;
        let start = stack.as_mut_ptr();
        let (slots, limit) = (start.wrapping_add(self.frame), start.wrapping_add(self.stack_end));
        let mut cpu = Cpu { next, slots, limit, routine, fuel: *fuel, memory, callers: &mut self.callers, backend };
        let result = work(&mut cpu);
        (self.routine, self.next, *fuel) = (cpu.routine, cpu.next, cpu.fuel);
        self.frame = (cpu.slots.addr() - start.addr()) / size_of::<u32>();
        result
    }

    fn finish(&mut self, guest: &mut impl Guest) -> Option<u32> {
        // A result that is still to be put in a slot.
        let mut given: Option<(u32, u32)> = None;
        loop {
            let mut args = [0; MAX_ARGUMENTS];
            let (op, need) = self.with_cpu(guest, |cpu| {
                if let Some((to, value)) = given.take() {
                    cpu.set(to, value);
                }
                cpu.run();
                (cpu.op(0), need(cpu, &mut args))
            });
            let next = after(self.next, op);
            match need {
                Need::Return(value) => return Some(value),
                Need::Helper { may_decline, count } => {
                    match guest.helper(op.c, &args[..count], self.frame + self.routine.extent) {
                        Some(value) if may_decline => {
                            // SAFETY: lowering puts a jump or a call after each such helper.
                            (self.next, given) = (after(next, unsafe { &*next }), Some((op.to, value)));
                            continue;
                        }
                        Some(value) => {
                            (self.next, given) = (next, Some((op.to, value)));
                            continue;
                        }
                        None if may_decline => {
                            self.next = next;
                            continue;
                        }
                        None => {}
                    }
                }
                Need::Call { address } => {
                    let (callee, count) = (self.link(guest, op, address), usize::from(op.small));
                    if !callee.is_some_and(|callee| self.with_cpu(guest, |cpu| cpu.enter(callee, count))) {
                        let inner = self.frame + usize::from(op.a);
                        let Some(value) = guest.call(address, &args[..count], inner) else {
                            self.callers.push(Caller {
                                routine: self.routine,
                                next,
                                to: op.to as Slot,
                                callee_frame: op.a,
                            });
                            return self.unwind(guest, inner);
                        };
                        (self.next, given) = (next, Some((op.to, value)));
                    }
                    continue;
                }
                Need::SideExit => {}
            }
            let Run { routine, code, frame, .. } = *self;
            let Some(value) = routine.deopts.exit(code, guest, routine.deopt_before(next), frame) else {
                return self.unwind(guest, frame);
            };
            if !self.with_cpu(guest, |cpu| cpu.leave(value)) {
                return Some(value);
            }
        }
    }

    /// Finds code for a call, and keeps it for the next.
    fn link(&self, guest: &impl Guest, op: &Bytecode, address: u32) -> Option<&'a Routine> {
        let link = match op.kind.first() {
            Kind::ComputedCall if guest.source().is_built_in(address) => return None,
            Kind::ComputedCall => self.backend.computed(address, op.small),
            _ => &self.routine.body.links[op.b as usize].routine,
        };
        let routine = self.backend.routine(self.code.unit(guest, Entry::Call { address, argument_count: op.small })?);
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
}

/// Why the inner loop has stopped at its next operation. Any arguments go to `args`.
#[inline(always)]
fn need(cpu: &Cpu<'_, '_>, args: &mut [u32; MAX_ARGUMENTS]) -> Need {
    use Kind::*;
    let op = cpu.op(0);
    let mut ask = |question| {
        args[..2].copy_from_slice(&[cpu.get(op.a), question]);
        Need::Helper { may_decline: false, count: 2 }
    };
    let need = match op.kind.first() {
        Return => return Need::Return(cpu.operand(op)),
        Memo | MemoWord | MemoShort => return ask(op.b ^ op.tag()),
        ComputedMemo | ComputedMemoWord | ComputedMemoShort => return ask(cpu.get(op.b)),
        kind @ (Helper | TryHelper) => Need::Helper { may_decline: kind == TryHelper, count: op.small.into() },
        Call | Call0 | Call1 | Call2 | Call3 => Need::Call { address: cpu.routine.body.links[op.b as usize].address },
        ComputedCall => Need::Call { address: cpu.get(op.b) },
        _ => return Need::SideExit,
    };
    *args = cpu.arguments(op.small.into());
    need
}
