//! A function's header, and the call frame that it asks for (Glulx 1.3.1).

use super::DecodeError;

/// More pairs than this describe more locals than any stack holds.
const MAX_FORMAT_BYTES: usize = 2 * 4096;

/// A decoded function header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function {
    /// The address of its type byte.
    pub address: u32,
    /// The address of its first instruction.
    pub code: u32,
    /// Whether arguments arrive on the stack (type C0) rather than in locals (C1).
    pub stack_arguments: bool,
    /// Whether every local has four bytes.
    pub plain: bool,
    /// The words in a frame before the locals.
    pub header_words: u32,
    /// The words that the locals take.
    pub local_words: u32,
}

impl Function {
    /// Decodes the header at `address`.
    #[inline]
    pub fn decode(memory: &[u8], address: u32) -> Result<Function, DecodeError> {
        let Some([kind @ (0xC0 | 0xC1), rest @ ..]) = memory.get(address as usize..) else {
            return Err(DecodeError::NotAFunction(address));
        };
        let (mut local_bytes, mut plain) = (0u32, true);
        for (index, &[size, count]) in rest[..rest.len().min(MAX_FORMAT_BYTES)].as_chunks().0.iter().enumerate() {
            if size == 0 {
                let format_bytes = 2 * (index as u32 + 1);
                return Ok(Function {
                    address,
                    code: address + 1 + format_bytes,
                    stack_arguments: *kind == 0xC0,
                    plain,
                    header_words: 2 + format_bytes.div_ceil(4),
                    local_words: local_bytes.div_ceil(4),
                });
            }
            if !matches!(size, 1 | 2 | 4) {
                break;
            }
            plain &= size == 4;
            local_bytes = local_bytes.next_multiple_of(size.into()) + u32::from(size) * u32::from(count);
        }
        Err(DecodeError::BadLocals(address))
    }

    /// The words in a frame before its values.
    #[inline]
    pub fn frame_words(&self) -> u32 {
        self.header_words + self.local_words
    }

    /// The size and count of each group of locals.
    pub fn format<'a>(&self, memory: &'a [u8]) -> &'a [[u8; 2]] {
        memory[self.address as usize + 1..self.code as usize - 2].as_chunks().0
    }

    /// Writes the words before the locals.
    #[inline]
    pub fn write_header(&self, memory: &[u8], header: &mut [u32]) {
        header[0] = 4 * self.frame_words();
        header[1] = 4 * self.header_words;
        let mut pairs = self.format(memory).iter().map(|&pair| u32::from(u16::from_be_bytes(pair)));
        for word in &mut header[2..self.header_words as usize] {
            *word = pairs.next().unwrap_or(0) << 16 | pairs.next().unwrap_or(0);
        }
    }
}
