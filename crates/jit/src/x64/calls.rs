//! Calls of routines and of helpers.

use dynasmrt::{DynamicLabel, DynasmApi};

use super::asm::{self, EAX, ECX, EDX, Place, x64};
use super::context::{ARGS, CODE, Request, link};
use super::emit::{Cold, Emitter};
use super::links::{COMPUTED_BITS, COMPUTED_FACTOR, Links};
use super::registers::Registers;
use crate::ir::{Arguments, Call, Value};

impl Emitter<'_> {
    /// Puts a helper's number and arguments where a request has them.
    pub(super) fn helper_arguments(&mut self, helper: u32, args: Arguments) {
        let a = &mut self.linker.assembler;
        for (index, value) in (0..).zip(self.program.arguments(args)) {
            match (index, self.registers.place(*value)) {
                (0, place) => asm::load(a, ECX, place),
                (1, place) => asm::load(a, EDX, place),
                (_, Place::Immediate(value)) => x64!(*a; mov DWORD [BYTE r14 + ARGS + 4 * index], value),
                (_, place) => {
                    let register = asm::in_register(a, place, EAX);
                    x64!(*a; mov [BYTE r14 + ARGS + 4 * index], Rd(register));
                }
            }
        }
        x64!(*a; mov eax, (helper << 4 | u32::from(args.len)) as i32);
    }

    /// Leaves the result in `eax`. The call itself is a rare path, and alone has to give up the registers.
    pub(super) fn call_built_in(&mut self, helper: u32, callee: u32, call: Call) {
        self.helper_arguments(helper, call.args);
        self.request(Request::TryHelper, None);
        let back = self.linker.assembler.new_dynamic_label();
        let declined = self.cold(Cold::Declined { callee, call, back });
        x64!(self.linker.assembler; jc =>declined; =>back);
        self.registers = self.registers_across(call);
    }

    /// That rare path.
    pub(super) fn call_declined(&mut self, callee: u32, call: Call, back: DynamicLabel) -> Option<()> {
        let expected = self.registers_across(call);
        self.call(callee.into(), call)?;
        self.registers.conform(&mut self.linker.assembler, &expected, 0);
        x64!(self.linker.assembler; jmp =>back);
        Some(())
    }

    fn registers_across(&self, call: Call) -> Registers {
        let (mut registers, top) = (self.registers, self.program.deopts.points[call.deopt.0 as usize].top);
        registers.retain(|slot| slot < top);
        registers
    }

    /// Leaves the result in `eax`. `None` if there is no room for another callee.
    pub(super) fn call(&mut self, callee: Value, Call { args, frame, deopt }: Call) -> Option<()> {
        let link = match callee {
            Value::Constant(address) => Some(*self.backend.callee(self.linker, address, args.len)?),
            Value::Slot(_) => None,
        };
        if !link.is_some_and(|callee| callee.is_compiled) {
            self.load(ECX, callee);
        }
        let (a, values) = (&mut self.linker.assembler, self.program.arguments(args));
        self.registers.write_for(a, &Registers::EMPTY, self.program.deopts.points[deopt.0 as usize].top);
        asm::load_all(a, std::array::from_fn(|index| values.get(index).map(|value| self.registers.place(*value))));
        self.registers = Registers::EMPTY;
        let distance = 4 * i32::from(frame);
        move_frame(a, distance);
        match link {
            Some(callee) => {
                // The displacement counts from the end of this six-byte instruction.
                let displacement = Links::cell_offset(callee.cell) - (self.linker.end + a.offset().0 + 6) as i32;
                x64!(*a; call QWORD [rip + displacement]);
            }
            None => {
                x64!(*a; imul eax, ecx, COMPUTED_FACTOR as i32; shr eax, (32 - COMPUTED_BITS) as i8);
                x64!(*a; mov rdx, [BYTE r14 + CODE]; mov rdx, [rdx + rax * 8 + Links::table_offset(args.len)]);
                x64!(*a; xor eax, eax; cmp edx, ecx; cmovne rdx, rax; shr rdx, 32; add rdx, [BYTE r14 + CODE]);
                x64!(*a; mov al, (link::COMPUTED as u8 | args.len) as i8; call rdx);
            }
        }
        self.point(deopt, frame);
        move_frame(&mut self.linker.assembler, -distance);
        Some(())
    }
}

fn move_frame(a: &mut asm::Assembler, bytes: i32) {
    match i8::try_from(bytes) {
        Ok(bytes) => x64!(*a; add rbp, BYTE bytes),
        Err(_) => x64!(*a; add rbp, DWORD bytes),
    }
}
