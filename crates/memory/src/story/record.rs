//! A record of what a short stretch of code changes, for comparing two ways to do the same thing.

use std::ops::Range;

use super::{Memory, RECORDED};

impl Memory {
    /// Starts a record. From the first one on, all stores to this memory are slow.
    pub fn start_record(&mut self) {
        if self.barriers.last().is_some_and(|barrier| barrier & RECORDED == 0) {
            self.barriers.iter_mut().for_each(|barrier| *barrier |= RECORDED);
        }
        self.record = Some(Vec::new());
    }

    /// Ends the record, and returns the address and old value of each byte that differs now, in address order.
    pub fn finish_record(&mut self) -> Vec<(u32, u8)> {
        let mut record = self.record.take().unwrap_or_default();
        record.sort_by_key(|&(address, _)| address);
        record.dedup_by_key(|&mut (address, _)| address);
        record.retain(|&(address, old)| self.bytes[address as usize] != old);
        record
    }

    #[inline]
    pub(super) fn note_overwrite(&mut self, range: Range<usize>) {
        if let Some(record) = &mut self.record {
            crate::rarely();
            record.extend((range.start as u32..).zip(self.bytes[range].iter().copied()));
        }
    }
}
