//! The pass over a unit, and the slow paths that are placed after it.

use dynasmrt::DynamicLabel;
use throck_memory::arena::{Arena, ArenaVec};

use super::context::{Request, helper_word, link};
use super::joins::Join;
use super::registers::Registers;
use super::target::{Access, Memo, Place, Store, Target};
use super::{Assembler, Backend, Linker, Safepoint};
use crate::Layout;
use crate::deopt::DeoptId;
use crate::ir::{Address, BinaryOp, Call, Instruction, Label, Op, Program, Slot, Value, Width};

/// It starts with the registers that its jump left.
#[derive(Clone, Copy)]
pub(super) enum SlowPath {
    SideExit(DeoptId),
    Store {
        store: Store,
        deopt: Option<DeoptId>,
        back: DynamicLabel,
    },
    MemoMiss {
        subject: Place,
        question: Place,
        helper: u32,
        deopt: DeoptId,
        back: DynamicLabel,
    },
    /// The call of a routine whose intrinsic has declined.
    Declined {
        callee: u32,
        call: Call,
        back: DynamicLabel,
    },
    /// A branch whose label expects other registers.
    Edge(Label),
    /// The prologue has found too little stack or fuel.
    Refuse {
        address: u32,
    },
}

pub(super) struct Emitter<'a> {
    pub(super) backend: &'a Backend,
    pub(super) linker: &'a mut Linker,
    pub(super) assembler: &'a mut Assembler,
    pub(super) program: &'a Program<'a>,
    layout: &'a Layout,
    pub(super) registers: Registers,
    pub(super) joins: &'a mut [Join],
    /// For each operation, how many calls come before it.
    pub(super) calls_before: &'a [u32],
    /// The operation that is being emitted.
    pub(super) index: usize,
    slow_paths: ArenaVec<'a, (DynamicLabel, Registers, SlowPath)>,
    safepoints: Vec<Safepoint>,
}

/// Assembles a unit, and gives its safepoints. `None` if there is no room to link all its callees.
pub(super) fn unit(
    backend: &Backend,
    linker: &mut Linker,
    assembler: &mut Assembler,
    arena: &Arena,
    program: &Program<'_>,
    layout: &Layout,
) -> Option<Box<[Safepoint]>> {
    let (joins, calls_before) = Join::survey(arena, assembler, program);
    let mut emitter = Emitter {
        backend,
        linker,
        assembler,
        program,
        layout,
        registers: Registers::EMPTY,
        joins,
        calls_before,
        index: 0,
        slow_paths: arena.vec(),
        safepoints: Vec::with_capacity(program.deopts.points.len()),
    };
    emitter.prologue();
    let mut runs_on = true;
    for (index, &Instruction { op, live }) in program.code.iter().enumerate() {
        emitter.index = index;
        if let Op::Label(label) = op {
            emitter.label(label, runs_on);
        } else {
            emitter.operation(op, live)?;
            emitter.registers.retain(|slot| slot < live);
        }
        runs_on = op.continues();
    }
    let count = emitter.slow_paths.len();
    for index in 0..count {
        let (label, registers, path) = emitter.slow_paths[index];
        emitter.assembler.bind(label);
        emitter.registers = registers;
        emitter.slow_path(path)?;
    }
    debug_assert_eq!(emitter.slow_paths.len(), count, "a slow path has none of its own");
    debug_assert!(emitter.safepoints.is_sorted_by(|a, b| a.offset < b.offset), "safepoints are searched by offset");
    Some(Box::from(&*emitter.safepoints))
}

impl Emitter<'_> {
    /// A label for a slow path from here.
    pub(super) fn defer(&mut self, path: SlowPath) -> DynamicLabel {
        let label = self.assembler.new_label();
        self.slow_paths.push((label, self.registers, path));
        label
    }

    /// Gives a slot the value in the result register.
    fn take_result(&mut self, to: Slot, live: Slot) {
        if to < live {
            let register = self.registers.define(self.assembler, to, live);
            self.assembler.load(register, Place::Register(Assembler::RESULT));
        }
    }

    /// Notes that the interpreter may take over from the call that was just emitted.
    pub(super) fn safepoint(&mut self, deopt: DeoptId, callee_frame: Slot) {
        let offset = self.assembler.here() as u32;
        self.safepoints.push(Safepoint { offset, deopt, callee_frame, unsaved: self.registers.unsaved() });
    }

    pub(super) fn request(&mut self, request: Request, deopt: Option<DeoptId>) {
        self.assembler.call_trampoline(self.backend.trampolines.requests[request as usize]);
        if let Some(deopt) = deopt {
            self.safepoint(deopt, 0);
        }
    }

    /// A unit that starts in the middle of a routine has none. Only Rust enters it, and checks the stack first.
    fn prologue(&mut self) {
        let program = self.program;
        let Some(address) = program.address else { return };
        let refuse = self.defer(SlowPath::Refuse { address });
        self.assembler.check_stack(program.extent, refuse);
        // A unit that calls nothing cannot take long without a loop, which has its own check.
        if program.code.iter().any(|instruction| matches!(instruction.op, Op::Call { .. } | Op::CallIntrinsic { .. })) {
            self.assembler.burn_fuel(refuse);
        }
        for (index, slot) in program.parameters.iter().enumerate() {
            self.registers.hold(index, *slot, true);
        }
    }

    /// `None` if the back end has run out of room.
    fn operation(&mut self, op: Op, live: Slot) -> Option<()> {
        let (a, registers) = (&mut *self.assembler, &mut self.registers);
        match op {
            Op::Move { to, from } if registers.take_over(from, to, live).is_some() => {}
            Op::Move { to, from } if registers.has_room() || registers.place(Value::Slot(to)) != Place::Frame(to) => {
                let from = registers.place(from);
                let to = registers.define(a, to, live);
                a.load(to, from);
            }
            Op::Move { to, from } | Op::Spill { to, from } => {
                a.spill(to, registers.place(from));
                registers.forget(to);
            }
            Op::Binary { op, to, a, b } => self.binary(op, to, a, b, live),
            Op::Divide { remainder, to, a, b, deopt } => {
                self.divide(a, b, remainder, deopt);
                self.take_result(to, live);
            }
            Op::Test { condition, to, a: left, b: right } => {
                a.compare(condition, registers.place(left), registers.place(right));
                let to = registers.define(a, to, live);
                a.set_if(condition, to);
            }
            Op::MemorySize { to } => {
                let to = registers.define(a, to, live);
                a.memory_size(to);
            }
            Op::Load { width, to, address, deopt } => {
                let (access, exit) = (self.access(address), self.defer(SlowPath::SideExit(deopt)));
                let to = self.registers.define(self.assembler, to, live);
                self.assembler.read(width, to, access, Some(exit));
            }
            Op::LoadFixed { width, to, address } => {
                let to = registers.define(a, to, live);
                a.read(width, to, Access::Fixed(address), None);
            }
            Op::Store { width, address, value, deopt } => self.store(width, self.access(address), value, Some(deopt)),
            Op::StoreFixed { width, address, value } => self.store(width, Access::Fixed(address), value, None),
            Op::Memo { to, subject, question, tag, then_load, helper, deopt } => {
                let (subject, question, back) = (registers.place(subject), registers.place(question), a.new_label());
                let miss = self.defer(SlowPath::MemoMiss { subject, question, helper, deopt, back });
                let spacing = self.layout.memo_spacing;
                self.assembler.look_up(Memo { subject, question, tag, then_load, spacing }, miss);
                self.assembler.bind(back);
                self.take_result(to, live);
            }
            Op::Helper { helper, to, args, deopt } => {
                self.helper_arguments(helper, args);
                let is_batched = Some(helper) == self.program.batched_helper && args.len == 1;
                self.request(if is_batched { Request::Batched } else { Request::Helper }, Some(deopt));
                self.take_result(to, live);
            }
            Op::TryHelper { helper, to, args, declined } => {
                self.helper_arguments(helper, args);
                self.request(Request::TryHelper, None);
                self.branch(Assembler::DECLINED, declined);
                self.take_result(to, live);
            }
            Op::Call { callee, to, call } => {
                self.call(callee, call)?;
                self.take_result(to, live);
            }
            Op::CallIntrinsic { helper, callee, to, call } => {
                self.call_intrinsic(helper, callee, call);
                self.take_result(to, live);
            }
            Op::Branch { condition, a: left, b: right, label } => {
                a.compare(condition, registers.place(left), registers.place(right));
                self.branch(condition, label);
            }
            Op::Guard { condition, a: left, b: right, deopt } => {
                a.compare(condition, registers.place(left), registers.place(right));
                let exit = self.defer(SlowPath::SideExit(deopt));
                self.assembler.jump_if(condition, exit);
            }
            Op::Jump(label) => self.jump(label),
            Op::Label(_) => unreachable!("the pass places labels"),
            Op::BurnFuel(deopt) => {
                let exit = self.defer(SlowPath::SideExit(deopt));
                self.assembler.burn_fuel(exit);
            }
            Op::SideExit(deopt) => self.slow_path(SlowPath::SideExit(deopt))?,
            Op::Return(value) => {
                a.load(Assembler::RESULT, registers.place(value));
                a.leave();
            }
        }
        Some(())
    }

    fn binary(&mut self, op: BinaryOp, to: Slot, mut left: Value, mut right: Value, live: Slot) {
        if op.commutes() && right == Value::Slot(to) {
            (left, right) = (right, left);
        }
        let (a, registers) = (&mut *self.assembler, &mut self.registers);
        let (first, second) = (registers.place(left), registers.place(right));
        let to = registers.take_over(left, to, live).unwrap_or_else(|| registers.define(a, to, live));
        a.binary(op, to, first, second);
    }

    fn divide(&mut self, dividend: Value, divisor: Value, remainder: bool, deopt: DeoptId) {
        match (self.registers.place(dividend), self.registers.place(divisor)) {
            (dividend, Place::Immediate(divisor @ 2..)) => {
                self.assembler.divide_by_constant(dividend, divisor, remainder)
            }
            (dividend, divisor) => {
                // Dividing by -1 is rare and may overflow, so the interpreter gets that too.
                let exit = self.defer(SlowPath::SideExit(deopt));
                self.assembler.divide(dividend, divisor, remainder, exit);
            }
        }
    }

    fn access(&self, Address { base, index, shift, narrow }: Address) -> Access {
        Access::Computed { base: self.registers.place(base), index: self.registers.place(index), shift, narrow }
    }

    fn store(&mut self, width: Width, access: Access, value: Value, deopt: Option<DeoptId>) {
        let (in_place, back) = (self.assembler.new_label(), self.assembler.new_label());
        let store = Store { width, access, value: self.registers.place(value), in_place };
        let slow = self.defer(SlowPath::Store { store, deopt, back });
        self.assembler.write(store, slow);
        self.assembler.bind(back);
    }

    /// `None` if the back end has run out of room.
    fn slow_path(&mut self, path: SlowPath) -> Option<()> {
        let trampolines = &self.backend.trampolines;
        match path {
            SlowPath::SideExit(deopt) => {
                self.request(Request::SideExit, Some(deopt));
                self.assembler.leave();
            }
            SlowPath::Store { store, deopt, back } => {
                self.assembler.write_slowly(store, trampolines);
                self.request(Request::Store, deopt);
                self.assembler.jump(back);
            }
            SlowPath::MemoMiss { subject, question, helper, deopt, back } => {
                self.assembler.request_arguments(helper_word(helper, 2), [subject, question].into_iter());
                self.request(Request::Helper, Some(deopt));
                self.assembler.jump(back);
            }
            SlowPath::Declined { callee, call, back } => self.call_declined(callee, call, back)?,
            SlowPath::Edge(label) => self.jump(label),
            SlowPath::Refuse { address } => {
                let word = link::REFUSED | self.program.parameters.len() as u32;
                self.assembler.request_arguments(word, [Place::Immediate(address as i32)].into_iter());
                self.assembler.jump_to_trampoline(trampolines.requests[Request::Link as usize]);
            }
        }
        Some(())
    }
}
