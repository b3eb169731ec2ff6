//! Instructions on operands that may be anywhere.

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, VecAssembler};

use crate::ir::{BinaryOp, Condition, Slot};
use crate::native::target::{Place, Register};

pub(super) type Assembler = VecAssembler<X64Relocation>;

macro_rules! x64 {
    ($assembler:expr; $($code:tt)*) => {{
        #[allow(unused_imports)]
        use dynasmrt::{DynasmApi, DynasmLabelApi};
        let assembler: &mut $crate::x64::asm::Assembler = &mut $assembler;
        dynasmrt::dynasm!(assembler; .arch x64; $($code)*)
    }};
}
pub(super) use x64;

pub(super) const EAX: Register = 0;
pub(super) const ECX: Register = 1;
pub(super) const EDX: Register = 2;
/// With this added to the frame's address, 64 slots are within a one-byte displacement.
pub(super) const FRAME_BIAS: i32 = 128;

/// Emits `$before [slot] $after`, with the shortest displacement.
macro_rules! on_slot {
    ($assembler:expr, $slot:expr, [$($before:tt)*] [$($after:tt)*]) => {{
        let offset = 4 * i32::from($slot) - FRAME_BIAS;
        match i8::try_from(offset) {
            Ok(offset) => x64!(*$assembler; $($before)* DWORD [BYTE rbp + offset] $($after)*),
            Err(_) => x64!(*$assembler; $($before)* DWORD [rbp + offset] $($after)*),
        }
    }};
}

/// Emits `$op register, place`, for an operation that has a short form for small immediates.
macro_rules! arithmetic {
    ($assembler:expr, $op:ident, $to:expr, $from:expr) => {
        match $from {
            Place::Register(from) => x64!(*$assembler; $op Rd($to), Rd(from)),
            Place::Frame(slot) => on_slot!($assembler, slot, [$op Rd($to),] []),
            Place::Immediate(value) => match i8::try_from(value) {
                Ok(value) => x64!(*$assembler; $op Rd($to), BYTE value),
                Err(_) => x64!(*$assembler; $op Rd($to), DWORD value),
            },
        }
    };
}

/// Leaves the flags alone.
pub(super) fn load(a: &mut Assembler, to: Register, from: Place) {
    match from {
        Place::Register(from) if from == to => {}
        Place::Register(from) => x64!(*a; mov Rd(to), Rd(from)),
        Place::Frame(slot) if to == EAX => on_slot!(a, slot, [mov eax,] []),
        Place::Frame(slot) => on_slot!(a, slot, [mov Rd(to),] []),
        Place::Immediate(value) if to == EAX => x64!(*a; mov eax, value),
        Place::Immediate(value) => x64!(*a; mov Rd(to), value),
    }
}

/// The register that holds `place`, which is `scratch` unless it is in one already.
pub(super) fn in_register(a: &mut Assembler, place: Place, scratch: Register) -> Register {
    match place {
        Place::Register(register) => register,
        _ => {
            load(a, scratch, place);
            scratch
        }
    }
}

/// Leaves the flags alone, and may use `edx`.
pub(super) fn store(a: &mut Assembler, to: Slot, from: Place) {
    if let Place::Immediate(value) = from {
        return on_slot!(a, to, [mov] [, value]);
    }
    let from = in_register(a, from, EDX);
    on_slot!(a, to, [mov] [, Rd(from)]);
}

/// `to = to op from`. A shift by a variable uses `ecx` and `edx`.
pub(super) fn operate(a: &mut Assembler, op: BinaryOp, to: Register, from: Place) {
    match (op, from) {
        (BinaryOp::Add, _) => arithmetic!(a, add, to, from),
        (BinaryOp::Subtract, _) => arithmetic!(a, sub, to, from),
        (BinaryOp::And, Place::Immediate(0xFFFF)) => x64!(*a; movzx Rd(to), Rw(to)),
        (BinaryOp::And, _) => arithmetic!(a, and, to, from),
        (BinaryOp::Or, _) => arithmetic!(a, or, to, from),
        (BinaryOp::Xor, _) => arithmetic!(a, xor, to, from),
        (BinaryOp::Multiply, Place::Immediate(value)) => x64!(*a; imul Rd(to), Rd(to), value),
        (BinaryOp::Multiply, Place::Register(from)) => x64!(*a; imul Rd(to), Rd(from)),
        (BinaryOp::Multiply, Place::Frame(slot)) => on_slot!(a, slot, [imul Rd(to),] []),
        (BinaryOp::ExtendSign, Place::Immediate(8)) => x64!(*a; movsx Rd(to), Rb(to)),
        (BinaryOp::ExtendSign, _) => x64!(*a; movsx Rd(to), Rw(to)),
        (BinaryOp::ShiftLeft, Place::Immediate(count @ 0..32)) => x64!(*a; shl Rd(to), count as i8),
        (BinaryOp::ShiftRight, Place::Immediate(count @ 0..32)) => x64!(*a; shr Rd(to), count as i8),
        (BinaryOp::ShiftRightSigned, Place::Immediate(count @ 0..32)) => x64!(*a; sar Rd(to), count as i8),
        (BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightSigned, _) => {
            // The processor wraps the count, so it is capped, and the shift is done in 64 bits.
            load(a, ECX, from);
            x64!(*a; mov edx, 32; cmp ecx, edx; cmova ecx, edx);
            match op {
                BinaryOp::ShiftLeft => x64!(*a; shl Rq(to), cl),
                BinaryOp::ShiftRight => x64!(*a; shr Rq(to), cl),
                _ => x64!(*a; movsxd Rq(to), Rd(to); sar Rq(to), cl),
            }
            x64!(*a; mov Rd(to), Rd(to));
        }
    }
}

/// Sets the flags for `condition`. May use `eax`.
pub(super) fn compare(a: &mut Assembler, condition: Condition, left: Place, right: Place) {
    let tests_bits = matches!(condition, Condition::SharesBits | Condition::SharesNoBits);
    match (left, right) {
        (Place::Frame(slot), Place::Immediate(value)) if tests_bits => on_slot!(a, slot, [test] [, value]),
        // The assembler has no way to ask for `cmp` with a one-byte immediate, which is 83 /7.
        (Place::Frame(slot @ 0..64), Place::Immediate(value @ -128..128)) => {
            a.extend([0x83, 0x7D, (4 * i32::from(slot) - FRAME_BIAS) as u8, value as u8]);
        }
        (Place::Frame(slot), Place::Immediate(value)) => on_slot!(a, slot, [cmp] [, value]),
        _ => {
            let left = in_register(a, left, EAX);
            match right {
                Place::Immediate(value) if tests_bits => x64!(*a; test Rd(left), value),
                Place::Register(right) if tests_bits => x64!(*a; test Rd(left), Rd(right)),
                Place::Frame(slot) if tests_bits => on_slot!(a, slot, [test] [, Rd(left)]),
                Place::Immediate(0) => x64!(*a; test Rd(left), Rd(left)),
                Place::Immediate(value @ -128..128) => a.extend([0x40 | left >> 3, 0x83, 0xF8 | left & 7, value as u8]),
                Place::Immediate(value) => x64!(*a; cmp Rd(left), value),
                Place::Register(right) => x64!(*a; cmp Rd(left), Rd(right)),
                Place::Frame(slot) => on_slot!(a, slot, [cmp Rd(left),] []),
            }
        }
    }
}

/// Expands to one function for jumping on a condition, and one for storing it.
macro_rules! conditions {
    ($($condition:pat => $jump:ident $set:ident,)*) => {
        pub(super) fn jump_if(a: &mut Assembler, condition: Condition, label: DynamicLabel) {
            match condition {
                $($condition => x64!(*a; $jump =>label),)*
            }
        }

        /// Sets `al`.
        pub(super) fn set_if(a: &mut Assembler, condition: Condition) {
            match condition {
                $($condition => x64!(*a; $set al),)*
            }
        }
    };
}

conditions! {
    Condition::Equal | Condition::SharesNoBits => je sete,
    Condition::NotEqual | Condition::SharesBits => jne setne,
    Condition::Less => jl setl,
    Condition::NotLess => jge setge,
    Condition::Greater => jg setg,
    Condition::NotGreater => jle setle,
    Condition::Below => jb setb,
    Condition::NotBelow => jae setae,
    Condition::Above => ja seta,
    Condition::NotAbove => jbe setbe,
}
