//! The usual cases of the usual opcodes, for code that is not yet compiled.
//!
//! Each opcode decodes its own operands, and the machine's registers stay in the processor's. An instruction that is
//! rare, or that would fault, changes nothing here and is left to the reference interpreter.

use throck_inform::watch::Watch;
use throck_jit::Code;
use throck_memory::Memory;

use super::{Halt, Run, Step};
use crate::Machine;
use crate::decode::{Opcode, Operand, Target};
use crate::meaning::{Effect, evaluate};
use crate::stack::Stub;

/// Longer than any instruction that is run here, with a word to spare.
type Window = [u8; 36];

/// The four forms of `@callf` have numbers of two bytes, which start with this one (Glulx 1.5).
const FIRST_OF_CALLF: u8 = 0x80 | (Opcode::Callf.number() >> 8) as u8;

/// What ends a stretch of quick instructions.
enum Event {
    /// The next instruction has not been run.
    Other,
    Call {
        address: u32,
        args: [u32; 3],
        count: usize,
        destination: Operand,
    },
    Return(u32),
    /// A jump back to this address.
    Loop(u32),
}

struct Cpu<'a> {
    rom: &'a [u8],
    memory: &'a mut Memory,
    code: &'a Code,
    watch: &'a mut Watch,
    locals: &'a mut [u32],
    /// The frame's values, and the rest of the stack.
    values: &'a mut [u32],
    depth: usize,
    pc: u32,
}

/// An instruction in progress. Its pops take effect only when it is finished.
struct Operands<'a> {
    window: &'a Window,
    len: usize,
    modes: u32,
    depth: usize,
}

impl Run<'_> {
    /// Runs up to and including the next call, return, backward jump or rare instruction.
    #[inline(always)]
    pub(super) fn stride(&mut self) -> Step {
        let Machine { story, memory, stack, code: Some(code), pc, watch, .. } = &mut *self.machine else {
            return self.step();
        };
        let (locals, values) = stack.words[stack.locals..].split_at_mut(stack.values - stack.locals);
        let mut cpu =
            Cpu { rom: story.rom(), memory, code, watch, locals, values, depth: stack.top - stack.values, pc: *pc };
        let (event, address) = cpu.run();
        (*pc, stack.top) = (cpu.pc, stack.values + cpu.depth);
        let result = match event {
            Event::Other => return self.step(),
            Event::Call { address, args, count, destination } => {
                let stub = Stub::storing(destination, *pc);
                self.call(address, &args[..count], stub)
            }
            Event::Return(value) => self.leave(value),
            Event::Loop(target) => self.jump(target),
        };
        if matches!(result, Err(Halt::Fault(_))) {
            self.machine.pc = address;
        }
        result
    }
}

impl Operands<'_> {
    #[inline(always)]
    fn next_mode(&mut self) -> u32 {
        let mode = self.modes & 0xF;
        self.modes >>= 4;
        mode
    }

    #[inline(always)]
    fn byte(&mut self) -> u32 {
        self.len += 1;
        self.window[(self.len - 1) % 32].into()
    }

    /// The bytes of an operand, at the top of a word, and how many bits they are.
    #[inline(always)]
    fn field(&mut self, mode: u32) -> (u32, u32) {
        let (at, size) = (self.len % 32, 0x4210 >> (mode % 4 * 4) & 7);
        self.len += size as usize;
        let window = self.window;
        (u32::from_be_bytes([window[at], window[at + 1], window[at + 2], window[at + 3]]), 8 * size)
    }

    #[inline(always)]
    fn constant(&mut self, mode: u32) -> u32 {
        let (word, bits) = self.field(mode);
        if mode == 0 { 0 } else { (word as i32 >> (32 - bits)) as u32 }
    }

    /// `None` unless the mode is one of those that name memory.
    #[inline(always)]
    fn address(&mut self, mode: u32, ram_start: u32) -> Option<u32> {
        let (word, bits) = (0xE0E0 >> mode & 1 != 0).then(|| self.field(mode))?;
        Some((word >> (32 - bits)).wrapping_add(if mode > 8 { ram_start } else { 0 }))
    }
}

impl<'a> Cpu<'a> {
    /// Also gives the address of the instruction that ended the stretch.
    #[inline(always)]
    fn run(&mut self) -> (Event, u32) {
        loop {
            let address = self.pc;
            match self.instruction() {
                Some(None) => {}
                Some(Some(event)) => return (event, address),
                None => return (Event::Other, address),
            }
        }
    }

    /// `None` leaves the instruction to the reference interpreter.
    #[inline(always)]
    fn instruction(&mut self) -> Option<Option<Event>> {
        let window: &'a Window = self.rom.get(self.pc as usize..)?.first_chunk()?;
        // Each arm gets a copy of `perform` that is cut down to its opcode.
        macro_rules! by_low_byte {
            ($byte:expr, $($opcode:ident)*, $rest:expr) => {{
                #[allow(non_upper_case_globals)]
                mod low {
                    use super::Opcode;
                    $(pub(super) const $opcode: u8 = Opcode::$opcode.number() as u8;)*
                }
                match $byte {
                    $(low::$opcode => self.perform(Opcode::$opcode, window),)*
                    _ => $rest,
                }
            }};
        }
        by_low_byte!(
            window[0],
            Add Sub Mul Div Mod Bitand Bitor Copy Aload Aloads Aloadb Aloadbit Astore Astoreb
            Jump Jz Jnz Jeq Jne Jlt Jge Jgt Jle Return,
            if window[0] == FIRST_OF_CALLF { by_low_byte!(window[1], Callf Callfi Callfii Callfiii, None) } else { None }
        )
    }

    #[inline(always)]
    fn perform(&mut self, opcode: Opcode, window: &'a Window) -> Option<Option<Event>> {
        let (shape, start) = (opcode.shape(), if opcode.number() < 0x80 { 1 } else { 2 });
        let modes = u32::from_le_bytes([window[start], window[start + 1], window[start + 2], window[start + 3]]);
        let mut operands =
            Operands { window, len: start + usize::from(shape.count.div_ceil(2)), modes, depth: self.depth };
        let load_count = shape.count - u8::from(shape.branches || shape.stores != 0);
        macro_rules! loads {
            ($($index:literal)*) => {
                [$(if $index < load_count { self.load(&mut operands)? } else { 0 }),*]
            };
        }
        let loads = loads!(0 1 2 3);
        match evaluate(self.memory, opcode, loads).ok()? {
            Effect::Nothing => self.finish(&operands, None),
            Effect::Gives(value) => self.store(operands, value),
            Effect::Jumps => self.branch(operands, true),
            Effect::JumpsIf(condition, a, b) => self.branch(operands, condition.holds(a, b)),
            Effect::Returns(value) => self.finish(&operands, Some(Event::Return(value))),
            Effect::Calls { function, arguments, count } => self.call(operands, function, arguments, count),
            Effect::Uncommon => None,
        }
    }

    #[inline(always)]
    fn ram_start(&self) -> u32 {
        self.rom.len() as u32
    }

    /// An offset that is not a whole word becomes an index that no local has.
    #[inline(always)]
    fn local(&mut self, operands: &mut Operands<'_>) -> Option<&mut u32> {
        self.locals.get_mut(operands.byte().rotate_right(2) as usize)
    }

    #[inline(always)]
    fn load(&mut self, operands: &mut Operands<'_>) -> Option<u32> {
        match operands.next_mode() {
            9 => self.local(operands).copied(),
            mode @ ..4 => Some(operands.constant(mode)),
            8 => {
                operands.depth = operands.depth.wrapping_sub(1);
                self.values.get(operands.depth).copied()
            }
            mode => self.memory.read_u32(operands.address(mode, self.ram_start())?).ok(),
        }
    }

    #[inline(always)]
    fn store(&mut self, mut operands: Operands<'_>, value: u32) -> Option<Option<Event>> {
        match operands.next_mode() {
            8 => {
                *self.values.get_mut(operands.depth)? = value;
                operands.depth += 1;
            }
            9 => *self.local(&mut operands)? = value,
            0 => {}
            mode => self.memory.write_u32(operands.address(mode, self.ram_start())?, value).ok()?,
        }
        self.finish(&operands, None)
    }

    #[inline(always)]
    fn finish(&mut self, operands: &Operands<'_>, event: Option<Event>) -> Option<Option<Event>> {
        (self.pc, self.depth) = (self.pc + operands.len as u32, operands.depth);
        Some(event)
    }

    #[inline(always)]
    fn branch(&mut self, mut operands: Operands<'_>, taken: bool) -> Option<Option<Event>> {
        let mode = Some(operands.next_mode()).filter(|mode| *mode < 4)?;
        let offset = operands.constant(mode);
        self.finish(&operands, None);
        let target = match Target::of(offset, self.pc) {
            _ if !taken => self.pc,
            Target::Return(value) => return Some(Some(Event::Return(value))),
            Target::Address(address) => address,
        };
        self.code.note_reached(target);
        self.watch.note_reached(target);
        if target < self.pc {
            return Some(Some(Event::Loop(target)));
        }
        self.pc = target;
        Some(None)
    }

    #[inline(always)]
    fn call(
        &mut self,
        mut operands: Operands<'_>,
        address: u32,
        args: [u32; 3],
        count: usize,
    ) -> Option<Option<Event>> {
        let destination = match operands.next_mode() {
            0 => Operand::Constant(0),
            8 => Operand::Stack,
            9 => Operand::Local(operands.byte()),
            mode => Operand::Memory(operands.address(mode, self.ram_start())?),
        };
        self.finish(&operands, Some(Event::Call { address, args, count, destination }))
    }
}
