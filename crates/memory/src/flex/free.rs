//! Giving blocks back: into the list in address order, then merged with their neighbours and recut.

use super::{Dialect, Flags, Flex, FlexError, FlexWrite, Result};

/// The bit of a block's first byte that says that Flex did not allocate it.
const NOT_FLEXIBLE: u8 = 0x80;

impl<M: FlexWrite> Flex<M> {
    /// Frees a block and the rest of its chain, last block first. Address 0 and resident blocks stay.
    pub fn free(&mut self, block: u32) -> Result<()> {
        if block == 0 || (self.dialect != Dialect::Inform5Z71 && self.flags(block)?.has(Flags::RESIDENT)) {
            return Ok(());
        }
        if !self.dialect.counts_references() {
            self.memory.destroy_value(block)?;
        } else if self.memory.byte(block)? & NOT_FLEXIBLE != 0 {
            return Ok(());
        }
        if self.flags(block)?.has(Flags::MULTIPLE) {
            let previous = self.previous(block)?;
            if previous != self.null() {
                self.set_next(previous, self.null())?;
            }
            let (mut last, mut length, mut steps) = (block, 0u32, self.steps());
            while self.next(last)? != self.null() {
                steps.take()?;
                (last, length) = (self.next(last)?, length + 1);
            }
            while last != block {
                // The way back can differ only in a damaged heap, and each step walks the free list.
                length = length.checked_sub(1).ok_or(FlexError::Runaway)?;
                let previous = self.previous(last)?;
                self.free_single_block(last)?;
                last = previous;
            }
        }
        self.free_single_block(block)
    }

    /// Frees one block, whatever it links to.
    pub fn free_single_block(&mut self, block: u32) -> Result<()> {
        self.label(block, 0, 0, Flags::MULTIPLE)?;
        let (mut before, mut steps) = (self.head, self.steps());
        let after = loop {
            let after = self.next(before)?;
            if after == self.null() || after > block {
                break after;
            }
            steps.take()?;
            before = after;
        };
        self.link(before, block)?;
        self.set_next(block, after)?;
        if after != self.null() {
            self.set_previous(after, block)?;
        }
        self.merge(block)
    }

    /// Recuts the whole run of adjacent free blocks that holds `block`.
    #[inline]
    pub fn merge(&mut self, block: u32) -> Result<()> {
        let (mut first, mut last, mut steps) = (block, block, self.steps());
        while self.next(last)? == self.end(last)? && !self.ends_list(last)? {
            steps.take()?;
            last = self.next(last)?;
        }
        loop {
            let previous = self.previous(first)?;
            if self.end(previous)? != first || previous == self.head {
                break;
            }
            steps.take()?;
            first = previous;
        }
        self.recut(first, last).map(drop)
    }

    /// Inform takes the null link for an address, which a block can end at.
    #[inline(always)]
    fn ends_list(&self, block: u32) -> Result<bool> {
        Ok(self.is_mended && self.next(block)? == self.null())
    }

    #[inline(always)]
    fn end(&self, block: u32) -> Result<u32> {
        Ok(self.offset(block, self.size(block)?))
    }

    /// Cuts the run from `first` to `last` into blocks that keep invariant (b), largest from the
    /// back first. Says whether any had to change.
    #[inline]
    pub fn recut(&mut self, first: u32, mut last: u32) -> Result<bool> {
        if first == last {
            return Ok(false);
        }
        let corrected = self.is_mended;
        let (mut end, mut after) = (self.end(last)?, self.next(last)?);
        let (mut changed, mut steps) = (false, self.steps());
        // Inform compares addresses as signed words, so it leaves a run across the middle of memory uncut.
        while if corrected { end > first } else { self.signed(end) > self.signed(first) } {
            steps.take()?;
            let log = self.log_of_last_cut(self.wrap(end.wrapping_sub(first)))?;
            end = self.wrap(end.wrapping_sub(1 << log));
            if !changed && 1 << log == self.size(last)? {
                (after, last) = (last, self.previous(last)?);
                self.set_previous(after, last)?;
                self.set_next(last, after)?;
                continue;
            }
            changed = true;
            self.format_free(end, log, after)?;
            if after != self.null() {
                self.set_previous(after, end)?;
            }
            // The recut leak: at the end of the list, Inform never links a cut to the one after it.
            if after != self.null() || corrected {
                after = end;
            }
        }
        Ok(changed)
    }

    #[inline(always)]
    fn log_of_last_cut(&self, run: u32) -> Result<u32> {
        if self.is_mended {
            return Ok(run.ilog2());
        }
        // Inform doubles until it passes the length, which from a quarter of the address space on it never does.
        match self.signed(run) {
            ..=1 => Ok(0),
            run if run as u32 > self.null() >> 2 => Err(FlexError::Runaway),
            run => Ok(run.ilog2()),
        }
    }
}
