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
    #[inline]
    pub fn decode(memory: &[u8], ram_start: u32, address: u32) -> Result<Instruction, DecodeError> {
        let mut code = Reader(memory.get(address as usize..).unwrap_or_default());
        let opcode = code.opcode()?;
        let shape = opcode.shape();
        let (modes, rest) = code.0.split_at_checked(shape.count.div_ceil(2).into()).ok_or(DecodeError::CutShort)?;
        code.0 = rest;
        let mut operands = [Operand::Constant(0); MAX_OPERANDS];
        for (index, operand) in operands.iter_mut().enumerate().take(shape.count.into()) {
            let mode = modes[index / 2] >> (index % 2 * 4) & 0xF;
            *operand = match mode {
                0 => Operand::Constant(0),
                1..=3 if shape.is_store(index) => return Err(DecodeError::BadMode(mode)),
                1 => Operand::Constant(code.unsigned(mode)? as i8 as u32),
                2 => Operand::Constant(code.unsigned(mode)? as i16 as u32),
                3 => Operand::Constant(code.unsigned(mode)?),
                5..=7 => Operand::Memory(code.unsigned(mode)?),
                8 => Operand::Stack,
                9..=11 => Operand::Local(code.unsigned(mode)?),
                13..=15 => Operand::Memory(code.unsigned(mode)?.wrapping_add(ram_start)),
                _ => return Err(DecodeError::BadMode(mode)),
            };
        }
        Ok(Instruction { address, next: (memory.len() - code.0.len()) as u32, opcode, operands })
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
    Reader(memory.get(address as usize..)?).opcode().ok()
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(DecodeError::CutShort)?;
        self.0 = rest;
        Ok(*bytes)
    }

    /// The low two bits of a mode give its size: 1, 2 or 4 bytes.
    #[inline(always)]
    fn unsigned(&mut self, mode: u8) -> Result<u32, DecodeError> {
        Ok(match mode & 3 {
            1 => u8::from_be_bytes(self.take()?).into(),
            2 => u16::from_be_bytes(self.take()?).into(),
            _ => u32::from_be_bytes(self.take()?),
        })
    }

    #[inline(always)]
    fn opcode(&mut self) -> Result<Opcode, DecodeError> {
        let number = match self.0.first().ok_or(DecodeError::CutShort)? {
            0x00..0x80 => self.unsigned(1)?,
            0x80..0xC0 => self.unsigned(2)? - 0x8000,
            0xC0.. => self.unsigned(3)? - 0xC000_0000,
        };
        Opcode::from_number(number).ok_or(DecodeError::UnknownOpcode(number))
    }
}
