//! Story memory: loads within the limits, stores through the page gates, and the memo table.

use throck_memory::{MEMO_ROW_BITS, MEMO_ROW_FACTOR, PAGE_SHIFT, memo_row};

use super::asm::{self, Assembler, EAX, ECX, EDX, Place, Register, x64};
use super::context::{GATES, MEMO, READ_LIMITS, WRITE_LIMITS};
use super::emit::{Cold, Emitter};
use crate::deopt::DeoptId;
use crate::ir::{Address, Slot, Value, Width};
use crate::{Lookup, QUESTION_BITS};

/// Emits a big-endian load of `$width` from `$address`.
macro_rules! read {
    ($a:expr, $width:expr, $to:expr, $($address:tt)*) => {
        match $width {
            Width::Byte => x64!(*$a; movzx Rd($to), BYTE [$($address)*]),
            Width::Short => x64!(*$a; movzx Rd($to), WORD [$($address)*]; rol Rw($to), 8),
            Width::Word => x64!(*$a; movbe Rd($to), [$($address)*]),
        }
    };
}

/// Emits a big-endian store of `$width` to `$address`. It may use `edx`.
macro_rules! write {
    ($a:expr, $width:expr, $value:expr, $($address:tt)*) => {
        match ($width, $value) {
            (Width::Byte, Place::Immediate(value)) => x64!(*$a; mov BYTE [$($address)*], value as i8),
            (Width::Word, Place::Immediate(value)) => x64!(*$a; mov DWORD [$($address)*], value.swap_bytes()),
            (width, value) => {
                let register = asm::in_register($a, value, EDX);
                match width {
                    Width::Byte => x64!(*$a; mov [$($address)*], Rb(register)),
                    Width::Short => x64!(*$a; movbe [$($address)*], Rw(register)),
                    Width::Word => x64!(*$a; movbe [$($address)*], Rd(register)),
                }
            }
        }
    };
}

/// `eax = base + (index << shift) + displacement`.
fn scale(a: &mut Assembler, base: Option<Register>, index: Register, shift: u8, displacement: i32) {
    match (base, shift) {
        (Some(base), 0) => x64!(*a; lea eax, [Rq(base) + Rq(index)]),
        (Some(base), 1) => x64!(*a; lea eax, [Rq(base) + Rq(index) * 2]),
        (Some(base), 2) => x64!(*a; lea eax, [Rq(base) + Rq(index) * 4]),
        (Some(base), _) => x64!(*a; lea eax, [Rq(base) + Rq(index) * 8]),
        (None, 0) => match i8::try_from(displacement) {
            Ok(0) => asm::load(a, EAX, Place::Register(index)),
            Ok(short) => x64!(*a; lea eax, [BYTE Rq(index) + short]),
            Err(_) => x64!(*a; lea eax, [Rq(index) + displacement]),
        },
        (None, 1) => x64!(*a; lea eax, [Rq(index) * 2 + displacement]),
        (None, 2) => x64!(*a; lea eax, [Rq(index) * 4 + displacement]),
        (None, _) => x64!(*a; lea eax, [Rq(index) * 8 + displacement]),
    }
}

impl Emitter<'_> {
    /// Leaves the address in `eax`.
    fn address(&mut self, address: Address) {
        let (a, shift) = (&mut self.linker.assembler, address.shift);
        match (self.registers.place(address.base), self.registers.place(address.index)) {
            (base, Place::Immediate(index)) => {
                let base = asm::in_register(a, base, EAX);
                scale(a, None, base, 0, index << shift);
            }
            (Place::Immediate(base), index) => {
                let index = asm::in_register(a, index, EAX);
                scale(a, None, index, shift, base);
            }
            (base, index) => {
                let (base, index) = (asm::in_register(a, base, EAX), asm::in_register(a, index, ECX));
                scale(a, Some(base), index, shift, 0);
            }
        }
        if address.narrow {
            x64!(*a; movzx eax, ax);
        }
    }

    pub(super) fn memory_size(&mut self, to: Slot, live: Slot) {
        let register = self.registers.define(&mut self.linker.assembler, to, live);
        x64!(self.linker.assembler; mov Rd(register), [BYTE r14 + READ_LIMITS]);
    }

    pub(super) fn load_memory(&mut self, width: Width, to: Slot, address: Address, deopt: DeoptId, live: Slot) {
        self.address(address);
        let exit = self.cold(Cold::Exit(deopt));
        let a = &mut self.linker.assembler;
        x64!(*a; cmp eax, [BYTE r14 + READ_LIMITS + 4 * width as i8]; jae =>exit);
        let register = self.registers.define(a, to, live);
        read!(a, width, register, rbx + rax);
    }

    pub(super) fn load_fixed(&mut self, width: Width, to: Slot, address: u32, live: Slot) {
        let (a, address) = (&mut self.linker.assembler, displacement(address));
        let register = self.registers.define(a, to, live);
        read!(a, width, register, rbx + address);
    }

    pub(super) fn store_memory(&mut self, width: Width, address: Address, value: Value, deopt: DeoptId) {
        self.address(address);
        let (value, [in_place, back]) =
            (self.registers.place(value), [(); 2].map(|()| self.linker.assembler.new_dynamic_label()));
        let slow = self.cold(Cold::Store { width, address: None, value, deopt: Some(deopt), in_place, back });
        let a = &mut self.linker.assembler;
        x64!(*a; cmp eax, [BYTE r14 + WRITE_LIMITS + 4 * width as i8]; jae =>slow);
        x64!(*a; mov ecx, eax; shr ecx, PAGE_SHIFT as i8; add rcx, [BYTE r14 + GATES]; cmp BYTE [rcx], 0; jne =>slow);
        x64!(*a; =>in_place);
        write!(a, width, value, rbx + rax);
        x64!(*a; =>back);
    }

    pub(super) fn store_fixed(&mut self, width: Width, address: u32, value: Value) {
        let (value, [in_place, back]) =
            (self.registers.place(value), [(); 2].map(|()| self.linker.assembler.new_dynamic_label()));
        let slow = self.cold(Cold::Store { width, address: Some(address), value, deopt: None, in_place, back });
        let (a, address) = (&mut self.linker.assembler, displacement(address));
        x64!(*a; mov rax, [BYTE r14 + GATES]; cmp BYTE [rax + (address >> PAGE_SHIFT)], 0; jne =>slow);
        x64!(*a; =>in_place);
        write!(a, width, value, rbx + address);
        x64!(*a; =>back);
    }

    /// Leaves the result in `eax`. The table's layout is described with the memory.
    pub(super) fn memo(&mut self, Lookup { subject, question, tag, then_load, helper }: Lookup, deopt: DeoptId) {
        let (subject, question) = (self.registers.place(subject), self.registers.place(question));
        let back = self.linker.assembler.new_dynamic_label();
        let miss = self.cold(Cold::Memo { subject, question, helper, deopt, back });
        let (a, spacing) = (&mut self.linker.assembler, self.layout.memo_spacing as i8);
        x64!(*a; mov rax, [BYTE r14 + MEMO]);
        let subject = if let Place::Immediate(question) = question {
            let question = question as u32 | tag;
            let row = 16 * memo_row(question) as i32;
            x64!(*a; cmp DWORD [rax + row], question as i32; jne =>miss);
            let subject = asm::in_register(a, subject, EDX);
            x64!(*a; mov ecx, Rd(subject); shr ecx, spacing; and ecx, [rax + row + 4]; add ecx, [rax + row + 8]);
            subject
        } else {
            asm::load(a, ECX, question);
            x64!(*a; cmp ecx, 1 << QUESTION_BITS; jae =>miss; or ecx, tag as i32);
            x64!(*a; imul edx, ecx, MEMO_ROW_FACTOR as i32; shr edx, (32 - MEMO_ROW_BITS) as i8; shl edx, 4; add rdx, rax);
            x64!(*a; cmp [rdx], ecx; jne =>miss);
            asm::load(a, ECX, subject);
            x64!(*a; shr ecx, spacing; and ecx, [rdx + 4]; add ecx, [rdx + 8]);
            asm::in_register(a, subject, EDX)
        };
        x64!(*a; cmp [rax + rcx * 8], Rd(subject); jne =>miss; mov eax, [rax + rcx * 8 + 4]);
        if let Some(width) = then_load {
            x64!(*a; cmp eax, [BYTE r14 + READ_LIMITS + 4 * width as i8]; jae =>miss);
            read!(a, width, EAX, rbx + rax);
        }
        x64!(*a; =>back);
    }
}

fn displacement(address: u32) -> i32 {
    i32::try_from(address).expect("a memory is smaller than 2 GiB")
}
