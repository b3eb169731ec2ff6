//! How arguments and results pass between story memory and Glk (Glulx 2.18).

use serde::{Deserialize, Serialize};

use super::{DispatchError, Guest, NOTHING};
use crate::Glk;
use crate::unicode::to_latin1;

/// As a reference, this address means the stack.
const STACK: u32 = u32::MAX;
const LATIN1_STRING: u8 = 0xE0;
const UNICODE_STRING: u8 = 0xE2;

pub(super) type Result<T> = std::result::Result<T, DispatchError>;

/// One Glk call in progress.
pub(super) struct Call<'a, G> {
    pub glk: &'a mut dyn Glk,
    pub guest: &'a mut G,
    pub selector: u32,
    pub args: &'a [u32],
}

/// An array of bytes or words in story memory.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Array {
    address: u32,
    pub len: u32,
    pub is_words: bool,
}

impl Array {
    /// The first `len` cells, or all of them if there are fewer.
    pub fn prefix(self, len: usize) -> Self {
        Self { len: len.min(self.len as usize) as u32, ..self }
    }

    fn byte_len(self) -> u32 {
        if self.is_words { self.len.saturating_mul(4) } else { self.len }
    }

    fn bad_address(self) -> DispatchError {
        DispatchError::BadAddress { address: self.address, len: self.byte_len() }
    }

    pub fn bytes(self, guest: &impl Guest) -> Result<&[u8]> {
        guest.note_work(self.byte_len());
        if self.len == 0 { Ok(&[]) } else { guest.slice(self.address, self.byte_len()).ok_or(self.bad_address()) }
    }

    pub fn bytes_mut(self, guest: &mut impl Guest) -> Result<&mut [u8]> {
        guest.note_work(self.byte_len());
        if self.len == 0 {
            Ok(&mut [])
        } else {
            guest.slice_mut(self.address, self.byte_len()).ok_or(self.bad_address())
        }
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_be_bytes(word))
}

/// An object's number, or 0 for none.
pub(super) fn number(id: Option<impl Into<u32>>) -> u32 {
    id.map_or(0, Into::into)
}

/// The value of a call that returns nothing.
pub(super) fn nothing((): ()) -> u32 {
    NOTHING
}

impl<G: Guest> Call<'_, G> {
    #[inline]
    pub fn args<const N: usize>(&self) -> Result<[u32; N]> {
        let wrong = DispatchError::ArgumentCount { selector: self.selector, expected: N, given: self.args.len() };
        self.args.try_into().map_err(|_| wrong)
    }

    /// The only argument, as an id.
    pub fn only<Id: From<u32>>(&self) -> Result<Id> {
        self.args().map(|[id]| id.into())
    }

    pub fn unknown<T>(&self) -> Result<T> {
        Err(DispatchError::UnknownFunction(self.selector))
    }

    /// An array argument. A null one is empty. One that runs off the end of memory is cut short, as in Glulxe, since
    /// old versions of Inform's `print_to_array` give a length of 0x7FFFFFFF.
    pub fn array(&self, address: u32, len: u32, is_words: bool) -> Result<Array> {
        let array = Array { address, len: if address == 0 { 0 } else { len }, is_words };
        match self.guest.memory_size().checked_sub(address) {
            Some(room) => Ok(array.prefix(if is_words { room / 4 } else { room } as usize)),
            None if len == 0 => Ok(array),
            None => Err(array.bad_address()),
        }
    }

    /// The characters of an unencoded string object, without its terminator.
    pub fn string(&self, address: u32, is_words: bool) -> Result<Array> {
        let (tag, header_len) = if is_words { (UNICODE_STRING, 4) } else { (LATIN1_STRING, 1) };
        let rest = self.guest.memory_size().checked_sub(address).and_then(|len| self.guest.slice(address, len));
        let body = rest.filter(|rest| rest.first() == Some(&tag)).and_then(|rest| rest.get(header_len as usize..));
        let len = body.and_then(|body| match is_words {
            true => words(body).position(|code| code == 0),
            false => body.iter().position(|&byte| byte == 0),
        });
        let len = len.ok_or(DispatchError::BadString(address))? as u32;
        self.guest.note_work(len);
        Ok(Array { address: address + header_len, len, is_words })
    }

    pub fn read_codes(&self, array: Array) -> Result<Vec<u32>> {
        let bytes = array.bytes(self.guest)?;
        Ok(if array.is_words { words(bytes).collect() } else { bytes.iter().copied().map(u32::from).collect() })
    }

    /// Writes as many of `codes` as fit, and leaves the rest of the array alone.
    pub fn write_codes(&mut self, array: Array, codes: &[u32]) -> Result<()> {
        let bytes = array.prefix(codes.len()).bytes_mut(self.guest)?;
        if array.is_words {
            bytes.as_chunks_mut().0.iter_mut().zip(codes).for_each(|(word, code)| *word = code.to_be_bytes());
        } else {
            bytes.iter_mut().zip(codes).for_each(|(byte, &code)| *byte = to_latin1(code));
        }
        Ok(())
    }

    /// Reads a structure through a reference. From the stack, the first field is popped first.
    pub fn load<const N: usize>(&mut self, address: u32) -> Result<[u32; N]> {
        let mut fields = [0; N];
        if address == STACK {
            for field in &mut fields {
                *field = self.guest.pop().ok_or(DispatchError::StackUnderflow)?;
            }
        } else {
            let bytes = Array { address, len: N as u32, is_words: true }.bytes(self.guest)?;
            fields.iter_mut().zip(words(bytes)).for_each(|(field, word)| *field = word);
        }
        Ok(fields)
    }

    /// Writes a structure through a reference, unless that is null. On the stack, the last field ends on top.
    pub fn store(&mut self, address: u32, fields: &[u32]) -> Result<u32> {
        match address {
            0 => {}
            STACK if fields.iter().all(|&field| self.guest.push(field)) => {}
            STACK => return Err(DispatchError::StackOverflow),
            _ => self.write_codes(Array { address, len: fields.len() as u32, is_words: true }, fields)?,
        }
        Ok(NOTHING)
    }

    /// Writes each value through its own reference.
    pub fn store_each<const N: usize>(&mut self, addresses: [u32; N], values: [u32; N]) -> Result<u32> {
        addresses.into_iter().zip(values).try_fold(NOTHING, |_, (address, value)| self.store(address, &[value]))
    }

    /// Makes one of the `glk_*_iterate` calls.
    pub fn iterate<Id: From<u32> + Into<u32>>(
        &mut self,
        step: impl FnOnce(&mut dyn Glk, Option<Id>) -> Option<(Id, u32)>,
    ) -> Result<u32> {
        let [after, rock_address] = self.args()?;
        let (id, rock) = step(self.glk, (after != 0).then(|| after.into())).unzip();
        self.store(rock_address, &[number(rock)])?;
        Ok(number(id))
    }
}
