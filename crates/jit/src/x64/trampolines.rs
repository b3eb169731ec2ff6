//! The fixed pieces of code that lead from Rust into native code and back, under the System V ABI.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi};
use throck_memory::{PAGE_SHIFT, WATCHED};

use super::X64;
use super::asm::{Assembler, x64};
use crate::native::context::{Context, Next, Request, Trampolines};
use crate::native::target::Target;

/// Each has the type of the displacement that reaches it from `r14`.
macro_rules! offsets {
    ($($name:ident $type:ty = $field:ident,)*) => {$(pub(super) const $name: $type = {
        assert!(offset_of!(Context, $field) <= <$type>::MAX as usize);
        offset_of!(Context, $field) as $type
    };)*};
}

offsets! {
    READ_LIMITS i8 = read_limits,
    WRITE_LIMITS i8 = write_limits,
    BARRIERS i8 = barriers,
    MEMO i8 = memo,
    CODE i8 = code,
    STACK_LIMIT i8 = stack_limit,
    ARGS i8 = args,
    MEMORY i32 = memory,
    NEAR_WATCHES i32 = near_watches,
    FUEL i32 = fuel,
    FRAME i32 = frame,
    SAVED i32 = registers,
    STACK_NOW i32 = stack_now,
    STACK_AT_ENTRY i32 = stack_at_entry,
    CALLBACKS i32 = callbacks,
    BATCH_FILLED i32 = batch_len,
    BATCH_ROOM i32 = batch_room,
    BATCH i32 = batch,
}

pub(super) fn assemble(a: &mut Assembler) -> Trampolines {
    let [link, leave, unusual] = [(); 3].map(|()| a.new_dynamic_label());
    // An empty entry in a table of computed calls leads to offset zero, and so does a miss.
    x64!(*a; jmp =>link);
    let enter = placed(a, |a| enter(a, leave));
    let rewind = placed(a, rewind);
    let requests = Request::ALL.map(|kind| {
        x64!(*a; .align 16);
        placed(a, |a| {
            match kind {
                Request::Link => x64!(*a; =>link),
                Request::Batched => add_to_batch(a),
                _ => {}
            }
            request(a, kind, unusual);
        })
    });
    x64!(*a; =>unusual);
    unusual_answer(a, leave);
    let unlinked = std::array::from_fn(|count| placed(a, |a| x64!(*a; mov eax, count as i32; jmp =>link)));
    let is_harmless = placed(a, is_harmless);
    Trampolines { enter, rewind, is_harmless, requests, unlinked }
}

/// The offset of what `emit` emits.
fn placed(a: &mut Assembler, emit: impl FnOnce(&mut Assembler)) -> usize {
    let start = a.offset().0;
    emit(a);
    start
}

/// Takes the context in `rdi` and the address of a unit in `rsi`, and returns an answer in `rax` and `rdx`.
fn enter(a: &mut Assembler, leave: DynamicLabel) {
    x64!(*a
        // These six belong to the caller.
        ; push rbx; push rbp; push r12; push r13; push r14; push r15
        // `rdi` and `rsi` are about to hold slots.
        ; mov r14, rdi
        ; mov rax, rsi
        // Unwinding drops all that is pushed from here on.
        ; mov [r14 + STACK_AT_ENTRY], rsp
        ; mov rbp, [r14 + FRAME]
    );
    reload(a);
    x64!(*a
        ; call rax
        // The unit has returned `eax`, so the answer is `Continue`.
        ; xor edx, edx
        ; mov [r14 + FUEL], r15
        // An answer of `Unwind` joins here, from any depth.
        ; =>leave
        ; mov rsp, [r14 + STACK_AT_ENTRY]
        ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
        ; ret
    );
}

/// Puts suspended calls back on the host's stack, and returns into the innermost.
fn rewind(a: &mut Assembler) {
    x64!(*a
        // How many there are, where their return addresses are, and the result of their last callee.
        ; mov ecx, [BYTE r14 + ARGS]
        ; mov rdx, [r14 + STACK_NOW]
        ; mov eax, [BYTE r14 + ARGS + 4]
        // The outermost is last in the list, and is pushed first.
        ; again:
        ; push QWORD [rdx + rcx * 8 - 8]
        ; dec ecx
        ; jnz <again
        ; ret
    );
}

/// Adds `ecx` to the batch and returns, or runs on if there is no room.
fn add_to_batch(a: &mut Assembler) {
    x64!(*a
        ; mov edx, [r14 + BATCH_FILLED]
        ; cmp edx, [r14 + BATCH_ROOM]
        ; jae >full
        ; mov [r14 + rdx * 4 + BATCH], ecx
        ; inc edx
        ; mov [r14 + BATCH_FILLED], edx
        ; ret
        ; full:
    );
}

/// Calls Rust with the word in `eax` and the first two arguments in `ecx` and `edx`.
fn request(a: &mut Assembler, kind: Request, unusual: DynamicLabel) {
    // Rust may overwrite these, and needs them to deoptimise or to pass on a call.
    for (index, register) in (0..).zip(X64::REGISTERS) {
        x64!(*a; mov [r14 + SAVED + 4 * index], Rd(register));
    }
    x64!(*a
        ; mov [BYTE r14 + ARGS], ecx
        ; mov [BYTE r14 + ARGS + 4], edx
        ; mov [r14 + FUEL], r15
        ; mov [r14 + FRAME], rbp
        // From here up to `STACK_AT_ENTRY` are the return addresses, by which Rust finds every frame.
        ; mov [r14 + STACK_NOW], rsp
        // callback(context, word), on a stack that is aligned as the ABI asks.
        ; mov rdi, r14
        ; mov esi, eax
        ; and rsp, BYTE -16
        ; call QWORD [r14 + CALLBACKS + 8 * kind as i32]
        ; mov rsp, [r14 + STACK_NOW]
    );
    reload(a);
    x64!(*a
        // `Continue` is zero, and the test clears the carry flag.
        ; test edx, edx
        ; jnz =>unusual
        ; ret
    );
}

/// Acts on any answer in `edx` but `Continue`.
fn unusual_answer(a: &mut Assembler, leave: DynamicLabel) {
    x64!(*a
        ; cmp edx, Next::Return as i32
        // Only `Declined` is below that, and the comparison has set the carry flag for it.
        ; jb >done
        ; je >from_unit
        ; cmp edx, Next::Unwind as i32
        ; je =>leave
        // `Jump`: the callee will return to whoever called this trampoline.
        ; jmp rax
        // `Return`: without the request's own return address, the next is the unit's.
        ; from_unit:
        ; add rsp, 8
        ; done:
        ; ret
    );
}

/// Sets the zero flag if a store to `eax` met the write barrier only for what is watched elsewhere in its page. It changes
/// `rcx` and `rdx`.
fn is_harmless(a: &mut Assembler) {
    x64!(*a
        // The limit for a word serves for every width.
        ; cmp eax, [BYTE r14 + WRITE_LIMITS + 8]
        ; jae >outside
        ; mov ecx, eax
        ; shr ecx, PAGE_SHIFT as i8
        ; add rcx, [BYTE r14 + BARRIERS]
        ; cmp BYTE [rcx], WATCHED as i8
        ; jne >done
        // The address's bit in the map of what is near a watch goes to the carry flag, and from there to the zero flag.
        ; mov ecx, eax
        ; shr ecx, 6
        ; mov rdx, [r14 + NEAR_WATCHES]
        ; mov rdx, [rdx + rcx * 8]
        ; bt rdx, rax
        ; sbb ecx, ecx
        ; done:
        ; ret
        ; outside:
        ; or ecx, -1
        ; ret
    );
}

/// Loads the slots' registers, and the two that Rust may have reason to change.
fn reload(a: &mut Assembler) {
    for (index, register) in (0..).zip(X64::REGISTERS) {
        x64!(*a; mov Rd(register), [r14 + SAVED + 4 * index]);
    }
    x64!(*a; mov rbx, [r14 + MEMORY]; mov r15, [r14 + FUEL]);
}
