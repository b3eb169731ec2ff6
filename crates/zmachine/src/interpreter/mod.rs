//! The interpreter's inner loop. It runs straight from the story's bytes, so it needs no time to warm up and code in
//! dynamic memory is no special case. Whatever the opcode table does not mark as quick is left to `services`.

mod calls;
mod execute;
mod variables;

pub(crate) use calls::Call;
use throck_glk::Stop;

use crate::decode::{Code, Opcode, code_at};
use crate::{FaultKind, Machine, Story};

/// Why an instruction does not lead straight to another.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The instruction at `pc` is not a quick one, and has not been started.
    Service,
    /// The caller of the machine must act.
    Stop(Stop),
    /// An interrupt routine returned this value.
    InterruptEnded(u16),
    /// The routine with this packed address has just been entered, and may be hot.
    Entered(u16),
    /// A loop has gone round, and may be hot.
    Looped,
    /// A routine returned this value to compiled code.
    Returned(u16),
    /// Compiled code must lay its frames out before the story goes on.
    Unwind,
    /// A read has begun to wait.
    Waiting,
    /// The first frame returned.
    MainReturned,
    /// The instruction at `pc` is at fault.
    Fault(FaultKind),
}

impl<T: Into<FaultKind>> From<T> for Exit {
    #[inline(always)]
    fn from(kind: T) -> Exit {
        Exit::Fault(kind.into())
    }
}

/// A machine with its registers in locals. Dropping it puts them back.
pub(crate) struct Cpu<'a> {
    machine: &'a mut Machine,
    story: &'a Story,
    /// The start of the current instruction, until that is done.
    pc: u32,
    sp: u32,
    fp: u32,
    /// The bottom of the current routine's evaluation stack.
    floor: u32,
}

impl<'a> Cpu<'a> {
    #[inline(always)]
    pub(crate) fn new(machine: &'a mut Machine, story: &'a Story) -> Cpu<'a> {
        let (pc, sp, fp) = (machine.pc, machine.stack.sp, machine.stack.fp);
        Cpu { pc, sp, fp, floor: machine.stack.floor_at(fp), machine, story }
    }

    /// A function for each byte, so that the optimiser folds each copy of `execute` before it joins them. With
    /// `inline(always)` it would get all 256 whole copies in one function, and take many minutes.
    #[inline]
    fn execute_for<const FIRST: u8>(&mut self, code: &Code) -> Result<(), Exit> {
        self.execute(FIRST, const { Opcode::of(FIRST, 8) }, code)
    }

    /// Runs the instruction in `code`. Each first byte gets its own copy of `execute`, in which the opcode and, for
    /// most, the operand types are constants.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, code: &Code) -> Result<(), Exit> {
        macro_rules! dispatch {
            ($($byte:literal)*) => {
                match code[0] {
                    $($byte => {
                        const OPCODE: Opcode = Opcode::of($byte, 8);
                        if const { !OPCODE.is_quick() }
                            || const { varies_by_version($byte) } && Opcode::of($byte, self.story.version) != OPCODE
                        {
                            return Err(Exit::Service);
                        }
                        self.execute_for::<$byte>(code)
                    })*
                }
            };
        }
        dispatch! {
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38
            39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68 69 70 71 72 73 74
            75 76 77 78 79 80 81 82 83 84 85 86 87 88 89 90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106 107
            108 109 110 111 112 113 114 115 116 117 118 119 120 121 122 123 124 125 126 127 128 129 130 131 132 133 134
            135 136 137 138 139 140 141 142 143 144 145 146 147 148 149 150 151 152 153 154 155 156 157 158 159 160 161
            162 163 164 165 166 167 168 169 170 171 172 173 174 175 176 177 178 179 180 181 182 183 184 185 186 187 188
            189 190 191 192 193 194 195 196 197 198 199 200 201 202 203 204 205 206 207 208 209 210 211 212 213 214 215
            216 217 218 219 220 221 222 223 224 225 226 227 228 229 230 231 232 233 234 235 236 237 238 239 240 241 242
            243 244 245 246 247 248 249 250 251 252 253 254 255
        }
    }
}

impl Drop for Cpu<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        (self.machine.pc, self.machine.stack.sp, self.machine.stack.fp) = (self.pc, self.sp, self.fp);
    }
}

/// Version 1 lacks all that later ones add, and version 6 has a `@pull` of its own.
const fn varies_by_version(byte: u8) -> bool {
    let latest = Opcode::of(byte, 8) as u8;
    Opcode::of(byte, 1) as u8 != latest || Opcode::of(byte, 6) as u8 != latest
}

/// Runs quick instructions for as long as there are any. The machine must have some fuel.
#[inline(never)]
pub(crate) fn interpret(machine: &mut Machine, story: &Story) -> Exit {
    let (rom, rom_start) = (story.rom(), story.static_start);
    let mut cpu = Cpu::new(machine, story);
    let mut copy;
    loop {
        let offset = cpu.pc.wrapping_sub(rom_start) as usize;
        let code = match rom.get(offset..offset.saturating_add(size_of::<Code>())).and_then(<[u8]>::first_chunk) {
            Some(code) => code,
            None => {
                copy = copy_code(cpu.machine, cpu.pc);
                let Some(code) = &copy else { return FaultKind::CodeOutOfRange.into() };
                code
            }
        };
        if let Err(exit) = cpu.step(code) {
            return exit;
        }
    }
}

/// For code in dynamic memory, or at the very end of the file.
#[cold]
#[inline(never)]
fn copy_code(machine: &Machine, address: u32) -> Option<Code> {
    code_at(machine.memory.bytes(), address)
}
