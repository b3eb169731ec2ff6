//! The x86-64 target.
//!
//! | Register | Holds |
//! |---|---|
//! | `rbx` | story memory |
//! | `rbp` | the unit's frame, plus 128 |
//! | `r14` | the [`Context`](crate::native::context::Context) |
//! | `r15` | fuel |
//! | `rsi`, `rdi`, `r8` to `r13` | slots, and in that order the arguments of a call |
//! | `rax` | scratch; a result; the word of a request; an address in story memory |
//! | `rcx` | scratch; the address of a callee; the first argument of a request |
//! | `rdx` | scratch; the second argument of a request |
//!
//! `rsp` is aligned only for a call of Rust. The carry flag says that a request was declined.

mod access;
mod asm;
mod trampolines;

use std::io;

use dynasmrt::{DynamicLabel, DynasmApi};

use crate::ir::{BinaryOp, Condition, Slot, Width};
use crate::native::context::Trampolines;
use crate::native::links::{COMPUTED_BITS, COMPUTED_FACTOR};
use crate::native::target::{Access, Memo, Place, Register, SLOT_REGISTERS, Store, Target};
use asm::{Assembler, EAX, ECX, EDX, FRAME_BIAS, x64};
use trampolines::{ARGS, CODE, READ_LIMITS, STACK_LIMIT};

pub(crate) struct X64 {
    a: Assembler,
    /// The offset that the code will be placed at.
    origin: usize,
}

impl X64 {
    /// Emits a call or a jump whose last four bytes are the distance from its end to `target`.
    fn transfer(&mut self, opcode: &[u8], target: i32) {
        self.a.extend(opcode);
        self.a.push_i32(target - (self.here() + 4) as i32);
    }
}

impl Target for X64 {
    const REGISTERS: [Register; SLOT_REGISTERS] = [6, 7, 8, 9, 10, 11, 12, 13];
    const RESULT: Register = EAX;
    const CALLEE: Register = ECX;
    const SPARE: Register = EDX;
    const FRAME_BIAS: usize = FRAME_BIAS as usize;
    const DECLINED: Condition = Condition::Below;
    const UNIT_ALIGNMENT: usize = 32;

    fn check_processor() -> io::Result<()> {
        if is_x86_feature_detected!("movbe") { Ok(()) } else { Err(io::Error::other("the processor lacks MOVBE")) }
    }

    fn new() -> X64 {
        X64 { a: Assembler::new(0), origin: 0 }
    }

    fn begin(&mut self, origin: usize, operations: usize) {
        debug_assert_eq!(self.a.offset().0, 0, "the last unit has been taken");
        self.origin = origin;
        self.a.reserve_ops(24 * operations + 64);
    }

    fn here(&self) -> usize {
        self.origin + self.a.offset().0
    }

    fn finish(&mut self) -> Vec<u8> {
        self.a.take().expect("every label is placed")
    }

    fn trampolines(&mut self) -> Trampolines {
        trampolines::assemble(&mut self.a)
    }

    fn new_label(&mut self) -> DynamicLabel {
        self.a.new_dynamic_label()
    }

    fn bind(&mut self, label: DynamicLabel) {
        x64!(self.a; =>label);
    }

    fn jump(&mut self, label: DynamicLabel) {
        x64!(self.a; jmp =>label);
    }

    fn compare(&mut self, condition: Condition, left: Place, right: Place) {
        asm::compare(&mut self.a, condition, left, right);
    }

    fn jump_if(&mut self, condition: Condition, label: DynamicLabel) {
        asm::jump_if(&mut self.a, condition, label);
    }

    fn set_if(&mut self, condition: Condition, to: Register) {
        asm::set_if(&mut self.a, condition);
        x64!(self.a; movzx Rd(to), al);
    }

    fn load(&mut self, to: Register, from: Place) {
        asm::load(&mut self.a, to, from);
    }

    fn spill(&mut self, to: Slot, from: Place) {
        asm::store(&mut self.a, to, from);
    }

    fn binary(&mut self, op: BinaryOp, to: Register, left: Place, right: Place) {
        let a = &mut self.a;
        match (op, left, right) {
            _ if left == Place::Register(to) => asm::operate(a, op, to, right),
            (BinaryOp::Add, Place::Register(base), Place::Immediate(value)) => x64!(*a; lea Rd(to), [Rq(base) + value]),
            _ => {
                // An instruction overwrites its first operand, which must not be the second.
                let work = if right == Place::Register(to) { EAX } else { to };
                asm::load(a, work, left);
                asm::operate(a, op, work, right);
                asm::load(a, to, Place::Register(work));
            }
        }
    }

    fn divide(&mut self, dividend: Place, divisor: Place, remainder: bool, exit: DynamicLabel) {
        self.load(EAX, dividend);
        self.load(ECX, divisor);
        x64!(self.a; lea edx, [rcx + 1]; cmp edx, 1; jbe =>exit; cdq; idiv ecx);
        if remainder {
            x64!(self.a; mov eax, edx);
        }
    }

    fn divide_by_constant(&mut self, dividend: Place, divisor: i32, remainder: bool) {
        // Multiplying by a rounded-up reciprocal is exact for every 32-bit dividend.
        let shift = 31 + (divisor as u32).next_power_of_two().ilog2();
        let reciprocal = ((1u64 << shift) / divisor as u64 + 1) as u32;
        self.load(EAX, dividend);
        x64!(self.a; movsxd rdx, eax; mov ecx, reciprocal as i32; imul rcx, rdx; sar rcx, shift as i8);
        // That has rounded down, so a negative dividend gets one more.
        x64!(self.a; sar edx, 31; sub ecx, edx);
        match remainder {
            true => x64!(self.a; imul ecx, ecx, divisor; sub eax, ecx),
            false => x64!(self.a; mov eax, ecx),
        }
    }

    fn memory_size(&mut self, to: Register) {
        x64!(self.a; mov Rd(to), [BYTE r14 + READ_LIMITS]);
    }

    fn read(&mut self, width: Width, to: Register, access: Access, exit: Option<DynamicLabel>) {
        access::read(&mut self.a, width, to, access, exit);
    }

    fn write(&mut self, store: Store, slow: DynamicLabel) {
        access::write(&mut self.a, store, slow);
    }

    fn write_slowly(&mut self, Store { width, access, value, in_place }: Store, trampolines: &Trampolines) {
        // The fast path has left any other address there.
        if let Access::Fixed(address) = access {
            self.load(EAX, Place::Immediate(address as i32));
        }
        self.call_trampoline(trampolines.is_harmless);
        x64!(self.a; jz =>in_place);
        self.request_arguments(width.bytes(), [Place::Register(EAX), value].into_iter());
    }

    fn look_up(&mut self, memo: Memo, miss: DynamicLabel) {
        access::look_up(&mut self.a, memo, miss);
    }

    fn check_stack(&mut self, extent: Slot, refuse: DynamicLabel) {
        x64!(self.a; lea rax, [rbp + 4 * i32::from(extent)]; cmp rax, [BYTE r14 + STACK_LIMIT]; ja =>refuse);
    }

    fn burn_fuel(&mut self, spent: DynamicLabel) {
        x64!(self.a; dec r15; js =>spent);
    }

    fn request_arguments(&mut self, word: u32, args: impl Iterator<Item = Place>) {
        let a = &mut self.a;
        for (index, place) in (0..).zip(args) {
            match (index, place) {
                (0, _) => asm::load(a, ECX, place),
                (1, _) => asm::load(a, EDX, place),
                (_, Place::Immediate(value)) => x64!(*a; mov DWORD [BYTE r14 + ARGS + 4 * index], value),
                _ => {
                    let register = asm::in_register(a, place, EAX);
                    x64!(*a; mov [BYTE r14 + ARGS + 4 * index], Rd(register));
                }
            }
        }
        x64!(*a; mov eax, word as i32);
    }

    fn call_trampoline(&mut self, offset: usize) {
        self.transfer(&[0xE8], offset as i32);
    }

    fn jump_to_trampoline(&mut self, offset: usize) {
        self.transfer(&[0xE9], offset as i32);
    }

    fn call_cell(&mut self, offset: i32) {
        // call QWORD [rip + distance]
        self.transfer(&[0xFF, 0x15], offset);
    }

    fn call_computed(&mut self, table_offset: i32, word: u8) {
        x64!(self.a; imul eax, ecx, COMPUTED_FACTOR as i32; shr eax, (32 - COMPUTED_BITS) as i8);
        x64!(self.a; mov rdx, [BYTE r14 + CODE]; mov rdx, [rdx + rax * 8 + table_offset]);
        // Another routine's entry counts as an empty one.
        x64!(self.a; xor eax, eax; cmp edx, ecx; cmovne rdx, rax; shr rdx, 32; add rdx, [BYTE r14 + CODE]);
        x64!(self.a; mov al, word as i8; call rdx);
    }

    fn move_frame(&mut self, slots: i32) {
        match i8::try_from(4 * slots) {
            Ok(bytes) => x64!(self.a; add rbp, BYTE bytes),
            Err(_) => x64!(self.a; add rbp, DWORD 4 * slots),
        }
    }

    fn leave(&mut self) {
        x64!(self.a; ret);
    }
}
