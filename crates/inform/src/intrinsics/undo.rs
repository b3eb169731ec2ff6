//! What an intrinsic call has overwritten, so that one that declines can take it back.

use arrayvec::ArrayVec;
use throck_memory::Memory;
use throck_memory::flex::FlexError;

/// A call that makes more stores than this declines.
const MAX_WRITES: usize = 1 << 19;

/// An address, a length, and the old value if the length is 1, 2 or 4.
type Write = (u32, u32, u32);

/// The writes, oldest first. Few calls need more room than it has of its own.
#[derive(Default)]
pub(super) struct Undo {
    latest: ArrayVec<Write, 256>,
    /// The old bytes of all other lengths.
    latest_bytes: ArrayVec<u8, 2048>,
    earlier: Option<Box<Earlier>>,
}

#[derive(Default)]
struct Earlier {
    writes: Vec<Write>,
    bytes: Vec<u8>,
}

impl Undo {
    #[inline(always)]
    pub(super) fn log_value(&mut self, address: u32, len: u32, old: u32) -> Result<(), FlexError> {
        if self.latest.len() >= self.latest.capacity() {
            return self.spill((address, len, old), &[]);
        }
        self.latest.push((address, len, old));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn log_bytes(&mut self, address: u32, old: &[u8]) -> Result<(), FlexError> {
        let len = old.len() as u32;
        if matches!(len, 1 | 2 | 4) {
            return self.log_value(address, len, old.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)));
        }
        match self.latest_bytes.try_extend_from_slice(old) {
            Ok(()) => self.log_value(address, len, 0),
            Err(_) => self.spill((address, len, 0), old),
        }
    }

    /// Moves all that has been logged to the heap, and one more write with it.
    #[cold]
    fn spill(&mut self, write: Write, old: &[u8]) -> Result<(), FlexError> {
        let earlier = self.earlier.get_or_insert_default();
        earlier.writes.extend(self.latest.drain(..).chain([write]));
        earlier.bytes.extend_from_slice(&self.latest_bytes);
        earlier.bytes.extend_from_slice(old);
        self.latest_bytes.clear();
        if earlier.writes.len() < MAX_WRITES { Ok(()) } else { Err(FlexError::Runaway) }
    }

    #[inline(always)]
    pub(super) fn finish(&mut self, takes_back: bool, memory: &mut Memory) {
        if takes_back | self.earlier.is_some() {
            self.finish_slowly(takes_back, memory);
        }
        // Nothing is left here, and the compiler then knows that no call has to check again.
        std::mem::forget(self.earlier.take());
    }

    #[cold]
    #[inline(never)]
    fn finish_slowly(&mut self, takes_back: bool, memory: &mut Memory) {
        let earlier = self.earlier.take();
        if takes_back {
            take_back(&self.latest, &self.latest_bytes, memory);
            earlier.inspect(|earlier| take_back(&earlier.writes, &earlier.bytes, memory));
        }
    }
}

fn take_back(writes: &[Write], mut bytes: &[u8], memory: &mut Memory) {
    for &(address, len, value) in writes.iter().rev() {
        let value = value.to_be_bytes();
        let old = match len {
            1 | 2 | 4 => &value[4 - len as usize..],
            _ => bytes.split_off(bytes.len() - len as usize..).unwrap_or_default(),
        };
        // Each of these places was written a moment ago, so it can be again.
        if let Ok(place) = memory.slice_mut(address, len) {
            place.copy_from_slice(old);
        }
    }
}
