//! The encoding of instructions (§4).

mod opcode;

pub use opcode::Opcode;

/// The first byte of every extended instruction, from version 5 on.
const EXTENDED: u8 = 0xBE;

/// Enough bytes for any instruction, apart from its text.
pub(crate) type Code = [u8; 32];

/// The bytes at `address`, with zeros past the end of memory. `None` if there are none.
#[inline]
pub(crate) fn code_at(memory: &[u8], address: u32) -> Option<Code> {
    let rest = memory.get(address as usize..).filter(|rest| !rest.is_empty())?;
    Some(rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))))
}

/// The two bits that give an operand's type (§4.2).
pub(crate) mod kind {
    pub const LARGE: u8 = 0;
    pub const SMALL: u8 = 1;
    pub const VARIABLE: u8 = 2;
    pub const OMITTED: u8 = 3;
}

/// Reads the parts of one instruction in order. Both the decoder and the interpreter are built on it.
pub(crate) struct Reader<'a> {
    code: &'a Code,
    /// How many bytes have been read.
    pub(crate) len: u32,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(crate) fn new(code: &'a Code, skip: u32) -> Reader<'a> {
        Reader { code, len: skip }
    }

    #[inline(always)]
    pub(crate) fn byte(&mut self) -> u8 {
        self.len += 1;
        self.code[(self.len as usize - 1) % size_of::<Code>()]
    }

    #[inline(always)]
    pub(crate) fn word(&mut self) -> u16 {
        u16::from_be_bytes([self.byte(), self.byte()])
    }

    /// The types of eight operands, the first in the top two bits. `first` is the instruction's first byte, except
    /// that an extended instruction counts as one of variable form.
    #[inline(always)]
    pub(crate) fn operand_kinds(&mut self, first: u8, opcode: Opcode) -> u16 {
        let long = |bit: u8| u16::from(if first >> bit & 1 == 0 { kind::SMALL } else { kind::VARIABLE });
        match first {
            0x00..=0x7F => long(6) << 14 | long(5) << 12 | 0x0FFF,
            0x80..=0xBF => u16::from(first >> 4 & 3) << 14 | 0x3FFF,
            _ if opcode.is_wide() => self.word(),
            _ => u16::from(self.byte()) << 8 | 0x00FF,
        }
    }

    /// The condition under which a branch is taken, and its offset (§4.7).
    #[inline(always)]
    pub(crate) fn branch(&mut self) -> (bool, i16) {
        let first = self.byte();
        let offset = if first & 0x40 != 0 {
            i16::from(first & 0x3F)
        } else {
            i16::from_be_bytes([first, self.byte()]) << 2 >> 2
        };
        (first & 0x80 != 0, offset)
    }
}

/// Where a branch or jump leads, given the address just past it.
#[inline(always)]
pub fn jump_target(next: u32, offset: i16) -> u32 {
    next.wrapping_add_signed(i32::from(offset) - 2)
}

/// A value that an instruction takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A number in the code.
    Constant(u16),
    /// The top of the stack (0), a local (1 to 15) or a global.
    Variable(u8),
}

/// What a branch does when it is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Returns 0 or 1 from the routine.
    Return(bool),
    /// Goes to this address.
    Address(u32),
}

/// A decoded instruction.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    /// What it does.
    pub opcode: Opcode,
    operands: [Operand; 8],
    count: u8,
    /// The address just past the operands: that of the store, branch or text, if there is one.
    pub tail: u32,
    /// The variable that takes the result.
    pub store: Option<u8>,
    /// The condition under which it branches, and where to.
    pub branch: Option<(bool, Target)>,
    /// The address just past it.
    pub next: u32,
}

impl Instruction {
    /// The instruction at `address`, or `None` if that is outside `memory`. `version` is from 1 to 8.
    #[inline]
    pub fn decode(memory: &[u8], address: u32, version: u8) -> Option<Instruction> {
        let code = code_at(memory, address)?;
        let mut reader = Reader::new(&code, 1);
        let (first, opcode) = match code[0] {
            EXTENDED if version >= 5 => (0xFF, Opcode::extended(reader.byte(), version)),
            first => (first, Opcode::of(first, version)),
        };
        let mut kinds = reader.operand_kinds(first, opcode);
        let (mut operands, mut count) = ([Operand::Constant(0); 8], 0);
        for operand in &mut operands {
            *operand = match (kinds >> 14) as u8 {
                kind::LARGE => Operand::Constant(reader.word()),
                kind::SMALL => Operand::Constant(reader.byte().into()),
                kind::VARIABLE => Operand::Variable(reader.byte()),
                _ => break,
            };
            (kinds, count) = (kinds << 2, count + 1);
        }
        let tail = address + reader.len;
        let store = opcode.stores().then(|| reader.byte());
        let branch = opcode.branches().then(|| reader.branch());
        let mut next = address + reader.len;
        let branch = branch.map(|(condition, offset)| match offset {
            0 | 1 => (condition, Target::Return(offset == 1)),
            _ => (condition, Target::Address(jump_target(next, offset))),
        });
        if opcode.has_text() {
            let words = memory.get(tail as usize..).unwrap_or_default().chunks(2);
            next += 2 * (words.take_while(|word| word[0] & 0x80 == 0).count() as u32 + 1);
        }
        Some(Instruction { opcode, operands, count, tail, store, branch, next })
    }

    /// The address that it can branch or jump to, if that is known without running it.
    pub fn target(&self) -> Option<u32> {
        match (self.opcode, self.operands[0], self.branch) {
            (Opcode::Jump, Operand::Constant(offset), _) => Some(jump_target(self.next, offset as i16)),
            (.., Some((_, Target::Address(address)))) => Some(address),
            _ => None,
        }
    }

    /// The operands that are present.
    #[inline]
    pub fn operands(&self) -> &[Operand] {
        &self.operands[..usize::from(self.count)]
    }
}
