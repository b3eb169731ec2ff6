//! What compiled code reads and writes beside story memory and the stack, and the fixed pieces of code
//! that take it into Rust and back.

use std::mem::{MaybeUninit, offset_of};

use dynasmrt::DynasmApi;
use throck_memory::{PAGE_SHIFT, WATCHED};

use super::asm::{Assembler, REGISTERS, x64};
use crate::MAX_ARGUMENTS;

/// Rust's answer to compiled code. It comes back in `rax` and `rdx`.
#[repr(C)]
pub(super) struct Answer {
    pub(super) value: u64,
    pub(super) next: Next,
}

/// What compiled code does with an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(super) enum Next {
    /// Goes on with the value, and the carry flag clear.
    Continue,
    /// Goes on with the carry flag set.
    Declined,
    /// Returns the value from the unit that asked.
    Return,
    /// Jumps to the value, with the arguments of a call still in their registers.
    Jump,
    /// Drops every frame of this run.
    Unwind,
}

/// The requests that compiled code makes. Each passes a word in `eax`, and its first two arguments in `ecx` and `edx`.
#[derive(Clone, Copy)]
pub(super) enum Request {
    /// `eax` is the helper, shifted up by four bits over the count of its arguments.
    Helper,
    /// As `Helper`, but a refusal comes back as `Declined`.
    TryHelper,
    /// A store of `edx` to `ecx`, of `eax` bytes, that has met a closed gate.
    Store,
    Exit,
    /// As `Helper`, unless the context's batch has room for the argument.
    Batched,
    /// A call of the routine at `ecx`, for which no code was at hand. `eax` is the count of arguments and [`link`] bits.
    Link,
}

pub(super) const REQUESTS: usize = Request::Link as usize + 1;

/// Why a call came to Rust, as bits above its count of arguments.
pub(super) mod link {
    pub(in super::super) const COMPUTED: u32 = 1 << 4;
    /// The routine's code found too little stack or fuel.
    pub(in super::super) const REFUSED: u32 = 1 << 5;
}

pub(super) const BATCH_LEN: usize = 256;

pub(super) type Callback = unsafe extern "sysv64" fn(*mut Context, u32) -> Answer;

#[repr(C)]
pub(super) struct Context {
    /// For each width, reads below this address are in range.
    pub(super) read_limits: [u32; 3],
    pub(super) write_limits: [u32; 3],
    pub(super) gates: *const u8,
    pub(super) memo: *const [u32; 2],
    pub(super) code: usize,
    /// The address past the stack that this run may use, plus the frame bias.
    pub(super) stack_limit: usize,
    pub(super) memory: *mut u8,
    pub(super) fuel: i64,
    pub(super) frame: usize,
    pub(super) args: [u32; MAX_ARGUMENTS],
    pub(super) near_watches: *const u64,
    pub(super) registers: [u32; REGISTERS.len()],
    /// The machine stack's pointer at the latest request, where it points at a return address.
    pub(super) stack_now: *const usize,
    /// Its value before the first unit was called.
    pub(super) stack_at_entry: *const usize,
    pub(super) callbacks: [Callback; REQUESTS],
    /// How many words of `batch` are filled, and how many may be.
    pub(super) batch_len: u32,
    pub(super) batch_room: u32,
    pub(super) batch: [MaybeUninit<u32>; BATCH_LEN],
}

macro_rules! offsets {
    ($($name:ident $type:ty = $field:ident,)*) => {$(pub(super) const $name: $type = {
        assert!(offset_of!(Context, $field) <= <$type>::MAX as usize);
        offset_of!(Context, $field) as $type
    };)*};
}

offsets! {
    READ_LIMITS i8 = read_limits,
    WRITE_LIMITS i8 = write_limits,
    GATES i8 = gates,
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

/// Runs the code at an address, with the context's registers and frame.
pub(super) type Enter = unsafe extern "sysv64" fn(*mut Context, usize) -> Answer;

/// The offsets of the fixed pieces of code.
#[derive(Clone, Copy)]
pub(super) struct Thunks {
    pub(super) enter: usize,
    /// When entered, pushes the return addresses at `stack_now`, as many as the first argument says, and returns the second.
    pub(super) rewind: usize,
    /// Sets the zero flag if a store to `eax` met a closed gate only for what is watched elsewhere in its page.
    /// It changes `rcx` and `rdx`.
    pub(super) is_harmless: usize,
    pub(super) requests: [usize; REQUESTS],
    /// For each count of arguments, what a cell holds until its routine is compiled.
    pub(super) unlinked: [usize; MAX_ARGUMENTS + 1],
}

impl Thunks {
    /// Assembles them, to be placed at offset zero.
    pub(super) fn assemble(a: &mut Assembler) -> Thunks {
        let (leave, unusual) = (a.new_dynamic_label(), a.new_dynamic_label());
        // An empty entry in a table of computed calls leads here, and so does a miss.
        x64!(*a; jmp ->link);
        let enter = a.offset().0;
        x64!(*a; push rbx; push rbp; push r12; push r13; push r14; push r15; mov r14, rdi; mov rax, rsi);
        x64!(*a; mov [r14 + STACK_AT_ENTRY], rsp; mov rbp, [r14 + FRAME]);
        reload(a);
        x64!(*a; call rax; xor edx, edx; mov [r14 + FUEL], r15; =>leave; mov rsp, [r14 + STACK_AT_ENTRY]);
        x64!(*a; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);

        let rewind = a.offset().0;
        x64!(*a; mov ecx, [BYTE r14 + ARGS]; mov rdx, [r14 + STACK_NOW]; mov eax, [BYTE r14 + ARGS + 4]);
        x64!(*a; again:; push QWORD [rdx + rcx * 8 - 8]; dec ecx; jnz <again; ret);

        let requests = std::array::from_fn(|request| {
            x64!(*a; .align 16);
            let start = a.offset().0;
            if request == Request::Link as usize {
                x64!(*a; ->link:);
            } else if request == Request::Batched as usize {
                x64!(*a; mov edx, [r14 + BATCH_FILLED]; cmp edx, [r14 + BATCH_ROOM]; jae >full);
                x64!(*a; mov [r14 + rdx * 4 + BATCH], ecx; inc edx; mov [r14 + BATCH_FILLED], edx; ret; full:);
            }
            for (index, register) in (0..).zip(REGISTERS) {
                x64!(*a; mov [r14 + SAVED + 4 * index], Rd(register));
            }
            x64!(*a; mov [BYTE r14 + ARGS], ecx; mov [BYTE r14 + ARGS + 4], edx);
            x64!(*a; mov [r14 + FUEL], r15; mov [r14 + FRAME], rbp; mov [r14 + STACK_NOW], rsp);
            x64!(*a; mov rdi, r14; mov esi, eax; and rsp, BYTE -16; call QWORD [r14 + CALLBACKS + 8 * request as i32]);
            x64!(*a; mov rsp, [r14 + STACK_NOW]);
            reload(a);
            x64!(*a; test edx, edx; jnz =>unusual; ret);
            start
        });
        x64!(*a; =>unusual; cmp edx, Next::Return as i32; jb >done; je >return_; cmp edx, Next::Unwind as i32; je =>leave);
        x64!(*a; jmp rax; return_:; add rsp, 8; done:; ret);

        let unlinked = std::array::from_fn(|count| {
            let start = a.offset().0;
            x64!(*a; mov eax, count as i32; jmp ->link);
            start
        });
        let is_harmless = a.offset().0;
        x64!(*a; cmp eax, [BYTE r14 + WRITE_LIMITS + 8]; jae >outside);
        x64!(*a; mov ecx, eax; shr ecx, PAGE_SHIFT as i8; add rcx, [BYTE r14 + GATES]; cmp BYTE [rcx], WATCHED as i8; jne >done);
        x64!(*a; mov ecx, eax; shr ecx, 6; mov rdx, [r14 + NEAR_WATCHES]; mov rdx, [rdx + rcx * 8]; bt rdx, rax; sbb ecx, ecx);
        x64!(*a; done:; ret; outside:; or ecx, -1; ret);
        Thunks { enter, rewind, is_harmless, requests, unlinked }
    }
}

fn reload(a: &mut Assembler) {
    for (index, register) in (0..).zip(REGISTERS) {
        x64!(*a; mov Rd(register), [r14 + SAVED + 4 * index]);
    }
    x64!(*a; mov rbx, [r14 + MEMORY]; mov r15, [r14 + FUEL]);
}
