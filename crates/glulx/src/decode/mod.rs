//! Instructions and function headers, read from bytes (Glulx 1.5 and 1.6.2).

mod function;
mod opcode;

pub use function::Function;
pub use opcode::{Opcode, Shape};

/// The most operands that an opcode has.
pub const MAX_OPERANDS: usize = 8;

/// Bytes that are not code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The code runs past the end of memory.
    #[error("the code runs past the end of memory")]
    CutShort,
    /// No opcode has this number.
    #[error("unknown opcode {0:#x}")]
    UnknownOpcode(u32),
    /// An unused addressing mode, or a store to a constant.
    #[error("bad operand mode {0}")]
    BadMode(u8),
    /// A call to something that has no function's type byte.
    #[error("call to {0:#x}, which is not a function")]
    NotAFunction(u32),
    /// Locals of a size other than 1, 2 or 4.
    #[error("the function at {0:#x} has a bad list of locals")]
    BadLocals(u32),
}

/// Where a value comes from or goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A constant. As a store it is always 0, and discards the value.
    Constant(u32),
    /// The contents of an absolute address.
    Memory(u32),
    /// The local at this offset in bytes.
    Local(u32),
    /// Popped or pushed.
    Stack,
}

/// Where a branch goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Out of the function, with this value.
    Return(u32),
    /// To this address.
    Address(u32),
}

impl Target {
    /// The meaning of `offset` in an instruction that ends at `next`.
    #[inline]
    pub fn of(offset: u32, next: u32) -> Target {
        if offset < 2 { Target::Return(offset) } else { Target::Address(next.wrapping_add(offset).wrapping_sub(2)) }
    }
}

/// One decoded instruction.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    /// Where it starts.
    pub address: u32,
    /// Where the next one starts.
    pub next: u32,
    /// What it does.
    pub opcode: Opcode,
    /// Its operands, then zero constants.
    pub operands: [Operand; MAX_OPERANDS],
}

impl Instruction {
    /// Decodes the instruction at `address`.
    ///
    /// Cold code is decoded each time that it runs, with no pattern for the processor to learn, so this
    /// uses tables and not branches.
    #[inline(always)]
    pub fn decode(memory: &[u8], ram_start: u32, address: u32) -> Result<Instruction, DecodeError> {
        let code = memory.get(address as usize..).unwrap_or_default();
        let padded;
        let window = match code.first_chunk() {
            Some(window) => window,
            None => {
                padded = pad(code);
                &padded
            }
        };
        let (opcode, mut at) = read_opcode(window, code.len())?;
        let shape = opcode.shape();
        let mut modes = word_at(window, at).swap_bytes();
        at += usize::from(shape.count.div_ceil(2));
        let mut operands = [Operand::Constant(0); MAX_OPERANDS];
        for (index, operand) in operands.iter_mut().enumerate().take(shape.count.into()) {
            let mode = modes & 0xF;
            modes >>= 4;
            if (UNUSED_MODES | if shape.is_store(index) { CONSTANT_MODES } else { 0 }) >> mode & 1 != 0 {
                return Err(DecodeError::BadMode(mode as u8));
            }
            // The low two bits of a mode give its size, and the high two its kind.
            let size = 0x4210 >> (mode % 4 * 4) & 0xF;
            let raw = word_at(window, at);
            at += size as usize;
            let wide = if mode < 4 { i64::from(raw as i32) } else { raw.into() };
            let value = if size == 0 { 0 } else { (wide >> (32 - 8 * size)) as u32 };
            let value = value.wrapping_add(if mode > 12 { ram_start } else { 0 });
            *operand = match 0x1110_2223_1110_0000_u64 >> (4 * mode) & 3 {
                0 => Operand::Constant(value),
                1 => Operand::Memory(value),
                2 => Operand::Local(value),
                _ => Operand::Stack,
            };
        }
        if at > code.len() {
            return Err(DecodeError::CutShort);
        }
        Ok(Instruction { address, next: address + at as u32, opcode, operands })
    }

    /// The operands that the opcode has.
    #[inline]
    pub fn used_operands(&self) -> &[Operand] {
        &self.operands[..self.opcode.shape().count.into()]
    }

    /// Where it branches to, if it is a branch with a constant offset.
    #[inline]
    pub fn target(&self) -> Option<Target> {
        match self.used_operands().last() {
            Some(&Operand::Constant(offset)) if self.opcode.shape().branches => Some(Target::of(offset, self.next)),
            _ => None,
        }
    }
}

/// The opcode at `address`, even where its operands are damaged.
pub fn opcode_at(memory: &[u8], address: u32) -> Option<Opcode> {
    let code = memory.get(address as usize..)?;
    Some(read_opcode(&pad(code), code.len()).ok()?.0)
}

/// A bit for each addressing mode that no operand has, and for each that no store has.
const UNUSED_MODES: u32 = 1 << 4 | 1 << 12;
const CONSTANT_MODES: u32 = 0b1110;

/// Longer than any instruction, with a word to spare at any of its offsets.
type Window = [u8; 68];

#[cold]
fn pad(code: &[u8]) -> Window {
    std::array::from_fn(|index| code.get(index).copied().unwrap_or(0))
}

#[inline(always)]
fn word_at(window: &Window, at: usize) -> u32 {
    let at = at % 64;
    u32::from_be_bytes([window[at], window[at + 1], window[at + 2], window[at + 3]])
}

/// The opcode and its length, if that is within the `available` bytes.
#[inline(always)]
fn read_opcode(window: &Window, available: usize) -> Result<(Opcode, usize), DecodeError> {
    let word = word_at(window, 0);
    let len = 0x4211 >> ((word >> 30) * 4) & 0xF;
    let number = word >> (32 - 8 * len) & [0x7F, 0x7F, 0x3FFF, 0x3FFF_FFFF][word as usize >> 30];
    if len as usize > available {
        return Err(DecodeError::CutShort);
    }
    Ok((Opcode::from_number(number).ok_or(DecodeError::UnknownOpcode(number))?, len as usize))
}
