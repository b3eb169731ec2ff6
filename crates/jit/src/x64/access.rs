//! Story memory: loads within the limits, stores through the write barrier, and the memo table.

use dynasmrt::DynamicLabel;
use throck_memory::{MEMO_ROW_BITS, MEMO_ROW_FACTOR, PAGE_SHIFT, memo_row};

use super::asm::{self, Assembler, EAX, ECX, EDX, x64};
use super::trampolines::{BARRIERS, MEMO, READ_LIMITS, WRITE_LIMITS};
use crate::QUESTION_BITS;
use crate::ir::Width;
use crate::native::target::{Access, Memo, Place, Register, Store};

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

/// Leaves the address in `eax`.
fn compute(a: &mut Assembler, base: Place, index: Place, shift: u8, narrow: bool) {
    match (base, index) {
        (_, Place::Immediate(index)) => {
            let base = asm::in_register(a, base, EAX);
            scale(a, None, base, 0, index << shift);
        }
        (Place::Immediate(base), _) => {
            let index = asm::in_register(a, index, EAX);
            scale(a, None, index, shift, base);
        }
        _ => {
            let (base, index) = (asm::in_register(a, base, EAX), asm::in_register(a, index, ECX));
            scale(a, Some(base), index, shift, 0);
        }
    }
    if narrow {
        x64!(*a; movzx eax, ax);
    }
}

pub(super) fn read(a: &mut Assembler, width: Width, to: Register, access: Access, exit: Option<DynamicLabel>) {
    match access {
        Access::Fixed(address) => read!(a, width, to, rbx + address as i32),
        Access::Computed { base, index, shift, narrow } => {
            let exit = exit.expect("a computed address can be out of range");
            compute(a, base, index, shift, narrow);
            x64!(*a; cmp eax, [BYTE r14 + READ_LIMITS + 4 * width as i8]; jae =>exit);
            read!(a, width, to, rbx + rax);
        }
    }
}

pub(super) fn write(a: &mut Assembler, Store { width, access, value, in_place }: Store, slow: DynamicLabel) {
    match access {
        Access::Fixed(address) => {
            let page = (address >> PAGE_SHIFT) as i32;
            x64!(*a; mov rax, [BYTE r14 + BARRIERS]; cmp BYTE [rax + page], 0; jne =>slow; =>in_place);
            write!(a, width, value, rbx + address as i32);
        }
        Access::Computed { base, index, shift, narrow } => {
            compute(a, base, index, shift, narrow);
            x64!(*a; cmp eax, [BYTE r14 + WRITE_LIMITS + 4 * width as i8]; jae =>slow);
            x64!(*a; mov ecx, eax; shr ecx, PAGE_SHIFT as i8; add rcx, [BYTE r14 + BARRIERS]);
            x64!(*a; cmp BYTE [rcx], 0; jne =>slow; =>in_place);
            write!(a, width, value, rbx + rax);
        }
    }
}

/// Leaves the result in `eax`. The table's layout is described with the memory.
pub(super) fn look_up(
    a: &mut Assembler,
    Memo { subject, question, tag, then_load, spacing }: Memo,
    miss: DynamicLabel,
) {
    let spacing = spacing as i8;
    x64!(*a; mov rax, [BYTE r14 + MEMO]);
    // Both ways check that the row is the question's, and leave the index of the subject's pair in `ecx`.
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
}
