//! The pass over a unit, its arithmetic, and the rare paths that are placed after it.

use dynasmrt::{DynamicLabel, DynasmApi};
use throck_memory::arena::{Arena, ArenaVec};

use super::asm::{self, EAX, ECX, EDX, Place, Register, x64};
use super::context::{Request, STACK_LIMIT, link};
use super::joins::Join;
use super::registers::Registers;
use super::{Backend, Linker, Point};
use crate::Layout;
use crate::deopt::DeoptId;
use crate::ir::{BinaryOp, Call, Instruction, Label, Op, Program, Slot, Value, Width};

/// A rare path. It starts with the registers that its jump left.
#[derive(Clone, Copy)]
pub(super) enum Cold {
    Exit(DeoptId),
    /// The address is in `eax`, unless it is fixed.
    Store {
        width: Width,
        address: Option<u32>,
        value: Place,
        deopt: Option<DeoptId>,
        in_place: DynamicLabel,
        back: DynamicLabel,
    },
    Memo {
        subject: Place,
        question: Place,
        helper: u32,
        deopt: DeoptId,
        back: DynamicLabel,
    },
    Declined {
        callee: u32,
        call: Call,
        back: DynamicLabel,
    },
    /// A branch whose label expects other registers.
    Edge(Label),
    Refuse {
        address: u32,
        argument_count: u8,
    },
}

pub(super) struct Emitter<'a> {
    pub(super) backend: &'a Backend,
    pub(super) linker: &'a mut Linker,
    pub(super) program: &'a Program<'a>,
    pub(super) layout: &'a Layout,
    pub(super) registers: Registers,
    pub(super) joins: &'a mut [Join],
    /// For each operation, how many calls come before it.
    pub(super) calls_before: &'a [u32],
    /// The operation that is being emitted.
    pub(super) index: usize,
    cold: ArenaVec<'a, (DynamicLabel, Registers, Cold)>,
    points: &'a mut Vec<Point>,
}

/// Assembles a unit for the end of the code, and gives its points.
pub(super) fn unit(
    backend: &Backend,
    linker: &mut Linker,
    arena: &Arena,
    program: &Program<'_>,
    layout: &Layout,
) -> Option<Vec<Point>> {
    let (joins, calls_before) = Join::survey(arena, &mut linker.assembler, program);
    let mut points = Vec::with_capacity(program.deopts.points.len());
    let (registers, cold) = (Registers::EMPTY, arena.vec());
    let mut emitter = Emitter {
        backend,
        linker,
        program,
        layout,
        registers,
        joins,
        calls_before,
        index: 0,
        cold,
        points: &mut points,
    };
    emitter.prologue();
    let (mut runs_on, mut fits) = (true, true);
    for (index, &Instruction { op, live }) in program.code.iter().enumerate() {
        emitter.index = index;
        if let Op::Label(label) = op {
            emitter.label(label, runs_on);
        } else {
            fits &= emitter.operation(op, live).is_some();
            emitter.registers.retain(|slot| slot < live);
        }
        runs_on = op.continues();
    }
    for index in 0..emitter.cold.len() {
        let (label, registers, path) = emitter.cold[index];
        x64!(emitter.linker.assembler; =>label);
        emitter.registers = registers;
        fits &= emitter.cold_path(path).is_some();
    }
    fits.then_some(points)
}

impl Emitter<'_> {
    /// A label for a rare path from here.
    pub(super) fn cold(&mut self, path: Cold) -> DynamicLabel {
        let label = self.linker.assembler.new_dynamic_label();
        self.cold.push((label, self.registers, path));
        label
    }

    pub(super) fn load(&mut self, to: Register, value: Value) {
        asm::load(&mut self.linker.assembler, to, self.registers.place(value));
    }

    /// Takes a result from `eax`.
    pub(super) fn result(&mut self, to: Slot, live: Slot) {
        if to < live {
            let register = self.registers.define(&mut self.linker.assembler, to, live);
            x64!(self.linker.assembler; mov Rd(register), eax);
        }
    }

    /// Notes that the interpreter may take over from the call that was just emitted.
    pub(super) fn point(&mut self, deopt: DeoptId, callee_frame: Slot) {
        let offset = (self.linker.end + self.linker.assembler.offset().0) as u32;
        self.points.push(Point { offset, deopt, callee_frame, unsaved: self.registers.unsaved() });
    }

    pub(super) fn request(&mut self, request: Request, deopt: Option<DeoptId>) {
        asm::transfer(
            &mut self.linker.assembler,
            true,
            self.linker.end,
            self.backend.thunks.requests[request as usize],
        );
        if let Some(deopt) = deopt {
            self.point(deopt, 0);
        }
    }

    fn prologue(&mut self) {
        let program = self.program;
        let Some(address) = program.address else { return };
        let refuse = self.cold(Cold::Refuse { address, argument_count: program.parameters.len() as u8 });
        let a = &mut self.linker.assembler;
        x64!(*a; lea rax, [rbp + 4 * i32::from(program.extent)]; cmp rax, [BYTE r14 + STACK_LIMIT]; ja =>refuse);
        // A unit that calls nothing cannot take long without a loop, which has its own check.
        if program.code.iter().any(|instruction| matches!(instruction.op, Op::Call { .. } | Op::CallIntrinsic { .. })) {
            x64!(*a; dec r15; js =>refuse);
        }
        for (index, slot) in program.parameters.iter().enumerate() {
            self.registers.hold(index, *slot, true);
        }
    }

    /// `None` if the back end has run out of room.
    fn operation(&mut self, op: Op, live: Slot) -> Option<()> {
        let (a, registers) = (&mut self.linker.assembler, &mut self.registers);
        match op {
            Op::Move { to, from } if registers.take_over(from, to, live).is_some() => {}
            Op::Move { to, from } if registers.has_room() || registers.place(Value::Slot(to)) != Place::Frame(to) => {
                let from = registers.place(from);
                let to = registers.define(a, to, live);
                asm::load(a, to, from);
            }
            Op::Move { to, from } | Op::Spill { to, from } => {
                asm::store(a, to, registers.place(from));
                registers.forget(to);
            }
            Op::Binary { op, to, a, b } => self.binary(op, to, a, b, live),
            Op::Divide { remainder, to, a, b, deopt } => {
                self.divide(a, b, remainder, deopt);
                self.result(to, live);
            }
            Op::Test { condition, to, a: left, b: right } => {
                asm::compare(a, condition, registers.place(left), registers.place(right));
                asm::set_if(a, condition);
                let to = registers.define(a, to, live);
                x64!(*a; movzx Rd(to), al);
            }
            Op::MemorySize { to } => self.memory_size(to, live),
            Op::Load { width, to, address, deopt } => self.load_memory(width, to, address, deopt, live),
            Op::LoadFixed { width, to, address } => self.load_fixed(width, to, address, live),
            Op::Store { width, address, value, deopt } => self.store_memory(width, address, value, deopt),
            Op::StoreFixed { width, address, value } => self.store_fixed(width, address, value),
            Op::Memo { to, subject, question, tag, then_load, helper, deopt } => {
                self.memo(crate::Lookup { subject, question, tag, then_load, helper }, deopt);
                self.result(to, live);
            }
            Op::Helper { helper, to, args, deopt } => {
                self.helper_arguments(helper, args);
                let is_batched = Some(helper) == self.program.batched_helper && args.len == 1;
                self.request(if is_batched { Request::Batched } else { Request::Helper }, Some(deopt));
                self.result(to, live);
            }
            Op::TryHelper { helper, to, args, declined } => {
                self.helper_arguments(helper, args);
                self.request(Request::TryHelper, None);
                self.branch(crate::Condition::Below, declined);
                self.result(to, live);
            }
            Op::Call { callee, to, call } => {
                self.call(callee, call)?;
                self.result(to, live);
            }
            Op::CallIntrinsic { helper, callee, to, call } => {
                self.call_built_in(helper, callee, call);
                self.result(to, live);
            }
            Op::Branch { condition, a: left, b: right, label } => {
                asm::compare(a, condition, registers.place(left), registers.place(right));
                self.branch(condition, label);
            }
            Op::Guard { condition, a: left, b: right, deopt } => {
                asm::compare(a, condition, registers.place(left), registers.place(right));
                let exit = self.cold(Cold::Exit(deopt));
                asm::jump_if(&mut self.linker.assembler, condition, exit);
            }
            Op::Jump(label) => self.jump(label),
            Op::Label(_) => unreachable!("the pass places labels"),
            Op::BurnFuel(deopt) => {
                let exit = self.cold(Cold::Exit(deopt));
                x64!(self.linker.assembler; dec r15; js =>exit);
            }
            Op::SideExit(deopt) => self.cold_path(Cold::Exit(deopt))?,
            Op::Return(value) => {
                self.load(EAX, value);
                x64!(self.linker.assembler; ret);
            }
        }
        Some(())
    }

    fn binary(&mut self, op: BinaryOp, to: Slot, mut left: Value, mut right: Value, live: Slot) {
        let (a, registers) = (&mut self.linker.assembler, &mut self.registers);
        if op.commutes() && right == Value::Slot(to) {
            (left, right) = (right, left);
        }
        let (first, second) = (registers.place(left), registers.place(right));
        if let Some(register) = registers.take_over(left, to, live) {
            return asm::operate(a, op, register, second);
        }
        match (op, first, second) {
            (BinaryOp::Add, Place::Register(base), Place::Immediate(value)) => {
                let register = registers.define(a, to, live);
                x64!(*a; lea Rd(register), [Rq(base) + value]);
            }
            (_, _, Place::Register(_)) => {
                asm::load(a, EAX, first);
                asm::operate(a, op, EAX, second);
                self.result(to, live);
            }
            _ => {
                let register = registers.define(a, to, live);
                asm::load(a, register, first);
                asm::operate(a, op, register, second);
            }
        }
    }

    /// Leaves the result in `eax`.
    fn divide(&mut self, dividend: Value, divisor: Value, remainder: bool, deopt: DeoptId) {
        self.load(EAX, dividend);
        if let Some(divisor @ 2..0x8000_0000) = divisor.constant() {
            // Multiplying by a rounded-up reciprocal is exact for every 32-bit dividend.
            let shift = 31 + divisor.next_power_of_two().ilog2();
            let reciprocal = ((1u64 << shift) / u64::from(divisor) + 1) as u32;
            let a = &mut self.linker.assembler;
            x64!(*a; movsxd rdx, eax; mov ecx, reciprocal as i32; imul rcx, rdx; sar rcx, shift as i8; sar edx, 31; sub ecx, edx);
            match remainder {
                true => x64!(*a; imul ecx, ecx, divisor as i32; sub eax, ecx),
                false => x64!(*a; mov eax, ecx),
            }
            return;
        }
        self.load(ECX, divisor);
        // Dividing by -1 is rare and may overflow, so the interpreter gets that too.
        let exit = self.cold(Cold::Exit(deopt));
        x64!(self.linker.assembler; lea edx, [rcx + 1]; cmp edx, 1; jbe =>exit; cdq; idiv ecx);
        if remainder {
            x64!(self.linker.assembler; mov eax, edx);
        }
    }

    /// `None` if the back end has run out of room.
    fn cold_path(&mut self, path: Cold) -> Option<()> {
        let a = &mut self.linker.assembler;
        match path {
            Cold::Exit(deopt) => {
                self.request(Request::Exit, Some(deopt));
                x64!(self.linker.assembler; ret);
            }
            Cold::Store { width, address, value, deopt, in_place, back } => {
                asm::load(a, EAX, address.map_or(Place::Register(EAX), |address| Place::Immediate(address as i32)));
                asm::transfer(a, true, self.linker.end, self.backend.thunks.is_harmless);
                x64!(*a; jz =>in_place; mov ecx, eax);
                asm::load(a, EDX, value);
                x64!(*a; mov eax, width.bytes() as i32);
                self.request(Request::Store, deopt);
                x64!(self.linker.assembler; jmp =>back);
            }
            Cold::Memo { subject, question, helper, deopt, back } => {
                asm::load(a, ECX, subject);
                asm::load(a, EDX, question);
                x64!(*a; mov eax, (helper << 4 | 2) as i32);
                self.request(Request::Helper, Some(deopt));
                x64!(self.linker.assembler; jmp =>back);
            }
            Cold::Declined { callee, call, back } => self.call_declined(callee, call, back)?,
            Cold::Edge(label) => self.jump(label),
            Cold::Refuse { address, argument_count } => {
                x64!(*a; mov ecx, address as i32; mov eax, (link::REFUSED | u32::from(argument_count)) as i32);
                asm::transfer(a, false, self.linker.end, self.backend.thunks.requests[Request::Link as usize]);
            }
        }
        Some(())
    }
}
