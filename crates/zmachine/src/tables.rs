//! Opcodes that work on whole tables. Addresses wrap at 64 KiB, as in `@loadb`.

use throck_memory::Memory;

use crate::{FaultKind, Machine};

/// Set in the result of a scan that succeeds, since it may do so at address 0.
const FOUND: u32 = 1 << 16;

pub(crate) fn write_words(memory: &mut Memory, address: u16, words: &[u16]) -> Result<(), FaultKind> {
    let mut places = (u32::from(address)..).step_by(2).zip(words);
    Ok(places.try_for_each(|(at, &word)| memory.write_u16(at, word))?)
}

impl Machine {
    pub(crate) fn scan_table(&mut self, wanted: u16, table: u16, len: u16, form: u16) -> Result<u32, FaultKind> {
        self.charge_for(len.into());
        let mut address = table;
        for _ in 0..len {
            let value = match form & 0x80 {
                0 => self.memory.read_u8(address.into())?.into(),
                _ => self.memory.read_u16(address.into())?,
            };
            if value == wanted {
                return Ok(FOUND | u32::from(address));
            }
            address = address.wrapping_add(form & 0x7F);
        }
        Ok(0)
    }

    pub(crate) fn copy_table(&mut self, from: u16, to: u16, size: i16) -> Result<(), FaultKind> {
        let (from, to, len) = (u32::from(from), u32::from(to), u32::from(size.unsigned_abs()));
        self.charge_for(len as usize);
        if to == 0 {
            self.memory.slice_mut(from, len)?.fill(0);
        } else if size < 0 && (from..from + len).contains(&to) {
            // A negative size copies forwards even onto what is yet to be read, which stories use to fill a table.
            for offset in 0..len {
                self.memory.write_u8(to + offset, self.memory.read_u8(from + offset)?)?;
            }
        } else {
            self.memory.copy_within(from, to, len)?;
        }
        Ok(())
    }

    /// Says whether there was room. A user stack starts with its count of free slots, and grows down (§6.6).
    pub(crate) fn push_user_stack(&mut self, stack: u16, value: u16) -> Result<bool, FaultKind> {
        let free = self.memory.read_u16(stack.into())?;
        if free > 0 {
            self.memory.write_u16(u32::from(stack) + 2 * u32::from(free), value)?;
            self.memory.write_u16(stack.into(), free - 1)?;
        }
        Ok(free > 0)
    }

    /// Drops `count` values, and gives the address of the last.
    pub(crate) fn pop_user_stack(&mut self, stack: u16, count: u16) -> Result<u32, FaultKind> {
        let free = self.memory.read_u16(stack.into())?.wrapping_add(count);
        self.memory.write_u16(stack.into(), free)?;
        Ok(u32::from(stack) + 2 * u32::from(free))
    }
}
