//! The three search opcodes (Glulx 2.16).

use std::cmp::Ordering;

use throck_memory::Memory;

use crate::FaultKind;
use crate::decode::Opcode;

const KEY_INDIRECT: u32 = 1;
const ZERO_KEY_TERMINATES: u32 = 2;
const RETURN_INDEX: u32 = 4;

/// Runs a search on its load operands. Also returns about how many keys it compared.
pub(crate) fn search(memory: &Memory, opcode: Opcode, operands: &[u32]) -> Result<(u32, u32), FaultKind> {
    let &[key, key_size, start, ref rest @ ..] = operands else { unreachable!("a search has six operands or more") };
    let options = rest[if opcode == Opcode::Linkedsearch { 2 } else { 3 }];
    let direct = key.to_be_bytes();
    let key = match key_size {
        _ if options & KEY_INDIRECT != 0 => memory.slice(key, key_size)?,
        1 | 2 | 4 => &direct[4 - key_size as usize..],
        _ => return Err(FaultKind::BadKeySize(key_size)),
    };
    let key_offset = rest[if opcode == Opcode::Linkedsearch { 0 } else { 2 }];
    let mut search = Search { memory, key, key_offset, stops_at_zero: options & ZERO_KEY_TERMINATES != 0, steps: 0 };
    if opcode == Opcode::Linkedsearch {
        return Ok((search.linked(start, rest[1])?, search.steps));
    }
    let (stride, count) = (rest[0], rest[1]);
    let found = match opcode {
        Opcode::Binarysearch => search.binary(start, stride, count)?,
        _ => search.linear(start, stride, count)?,
    };
    let result = match options & RETURN_INDEX {
        0 => found.map_or(0, |index| element(start, stride, index)),
        _ => found.unwrap_or(u32::MAX),
    };
    Ok((result, search.steps))
}

/// The address of the entry with a 16-bit `id` in a sorted Inform property table, or zero.
pub(crate) fn find_property(memory: &Memory, entries: u32, count: u32, id: u32) -> Result<u32, FaultKind> {
    use throck_memory::objects::glulx::property::{ENTRY_LEN, NUMBER_OFFSET};
    Ok(search(memory, Opcode::Binarysearch, &[id, 2, entries, ENTRY_LEN, count, NUMBER_OFFSET, 0])?.0)
}

fn element(start: u32, stride: u32, index: u32) -> u32 {
    start.wrapping_add(stride.wrapping_mul(index))
}

struct Search<'a> {
    memory: &'a Memory,
    key: &'a [u8],
    key_offset: u32,
    stops_at_zero: bool,
    steps: u32,
}

enum Probe {
    Found,
    End,
    Other,
}

impl Search<'_> {
    /// How the key of the structure at `address` compares with ours. Like the reference interpreter,
    /// it reads no further than the first difference.
    #[inline(always)]
    fn compare(&mut self, address: u32) -> Result<Ordering, FaultKind> {
        let address = address.wrapping_add(self.key_offset);
        self.steps = self.steps.saturating_add(1);
        for (offset, ours) in (0..).zip(self.key) {
            let theirs = self.memory.read_u8(address.wrapping_add(offset))?;
            if theirs != *ours {
                self.steps = self.steps.saturating_add(offset / 16);
                return Ok(theirs.cmp(ours));
            }
        }
        Ok(Ordering::Equal)
    }

    #[inline(always)]
    fn probe(&mut self, address: u32) -> Result<Probe, FaultKind> {
        if self.compare(address)?.is_eq() {
            return Ok(Probe::Found);
        }
        // Memory has no room for more structures, so the search has come round again.
        if self.steps > self.memory.len() {
            return Err(FaultKind::EndlessSearch);
        }
        if self.stops_at_zero {
            let key = self.memory.slice(address.wrapping_add(self.key_offset), self.key.len() as u32)?;
            match key.iter().position(|byte| *byte != 0) {
                None => return Ok(Probe::End),
                Some(zeros) => self.steps = self.steps.saturating_add(zeros as u32 / 16),
            }
        }
        Ok(Probe::Other)
    }

    fn linear(&mut self, start: u32, stride: u32, count: u32) -> Result<Option<u32>, FaultKind> {
        for index in 0..count {
            match self.probe(element(start, stride, index))? {
                Probe::Found => return Ok(Some(index)),
                Probe::End => break,
                Probe::Other => {}
            }
        }
        Ok(None)
    }

    fn binary(&mut self, start: u32, stride: u32, count: u32) -> Result<Option<u32>, FaultKind> {
        let (mut low, mut high) = (0, count);
        while low < high {
            let middle = low.midpoint(high);
            match self.compare(element(start, stride, middle))? {
                Ordering::Equal => return Ok(Some(middle)),
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
            }
        }
        Ok(None)
    }

    fn linked(&mut self, mut address: u32, next_offset: u32) -> Result<u32, FaultKind> {
        while address != 0 {
            match self.probe(address)? {
                Probe::Found => return Ok(address),
                Probe::End => break,
                Probe::Other => address = self.memory.read_u32(address.wrapping_add(next_offset))?,
            }
        }
        Ok(0)
    }
}
