//! Formatting a heap, growing it, and taking blocks from it.

use super::{Dialect, Flags, Flex, FlexError, FlexRead, FlexWrite, KIND_WORD, Result};

/// The most blocks that one allocation is split over.
pub const MAX_PIECES: usize = 1 << 16;

/// Growth asks for at least 2^12 bytes.
const LEAST_GROWTH_LOG: u32 = 12;

/// More than the byte that holds a block's logarithm can.
const NO_FIT: u32 = 256;

/// What one walk along the free list learns.
pub(super) struct Survey {
    pub(super) net: u32,
    pub(super) largest: i32,
    /// The first of the smallest blocks that are large enough, and its logarithm.
    fit: Option<(u32, u32)>,
}

impl<M: FlexRead> Flex<M> {
    #[inline(always)]
    pub(super) fn survey(&self, multiple: bool, wanted_log: u32) -> Result<Survey> {
        let header = self.header_size(multiple);
        // Sizes are powers of two, so one word holds them all.
        let (mut net, mut sizes) = (0u32, 0u32);
        // A block that is too small has an excess that wraps round, to more than any real one.
        let (mut fit, mut least_excess) = (0, NO_FIT);
        self.walk(self.next(self.head)?, |block| {
            let log = u32::from(self.memory.byte(block)?);
            let size = if block == 0 { 0 } else { self.power(log) };
            (net, sizes) = (net.wrapping_add(size).wrapping_sub(header), sizes | size);
            if log.wrapping_sub(wanted_log) < least_excess {
                (fit, least_excess) = (block, log.wrapping_sub(wanted_log));
            }
            Ok(None::<()>)
        })?;
        let largest = sizes.checked_ilog2().map_or(0, |log| self.signed((1u32 << log).wrapping_sub(header)).max(0));
        let fit = (least_excess != NO_FIT).then_some((fit, wanted_log + least_excess));
        Ok(Survey { net: self.wrap(net), largest, fit })
    }

    /// The logarithm of the largest free block.
    #[cold]
    fn largest_log(&self) -> Result<u32> {
        let mut largest = 0;
        self.walk(self.next(self.head)?, |block| {
            largest = largest.max(self.memory.byte(block)?);
            Ok(None::<()>)
        })?;
        Ok(largest.into())
    }

    /// The least `n` from `least` up whose power reaches `size`, both being signed words.
    #[inline(always)]
    fn log_to_hold(&self, size: u32, least: u32) -> Result<u32> {
        let log = (self.signed(size).max(1) as u32).next_power_of_two().ilog2().max(least);
        match self.signed(self.power(log)) > 0 {
            true => Ok(log),
            false if self.dialect == Dialect::Corrected => Err(FlexError::RanOut),
            false => Err(FlexError::Runaway),
        }
    }

    #[inline(always)]
    fn has_space(&self, survey: &Survey, size: u32, multiple: bool) -> bool {
        if self.dialect == Dialect::Corrected {
            // Even no data needs a block.
            return if multiple { survey.net } else { survey.largest as u32 } >= size.max(1);
        }
        (if multiple { self.signed(survey.net) } else { survey.largest }) >= self.signed(size)
    }
}

impl<M: FlexWrite> Flex<M> {
    /// Formats the head block and one free block of `size` bytes, rounded up to a power of two.
    /// The two take [`Dialect::head_size`] more than that.
    pub fn initialise(&mut self, size: u32) -> Result<()> {
        let (word, head) = (self.memory.word_size(), self.head);
        let head_size = self.dialect.head_size(word);
        let first = self.offset(head, head_size);
        let corrected = self.dialect == Dialect::Corrected;
        let log = self.log_to_hold(size, if corrected { self.dialect.least_log_size(word) } else { 0 })?;
        if corrected {
            self.memory.load(head, head_size + (1 << log))?;
        }
        self.memory.set_byte(head, if corrected { head_size.ilog2() as u8 } else { 4 })?;
        self.label(head, 0, self.null() >> 1, Flags::MULTIPLE)?;
        self.set_next(head, first)?;
        self.set_previous(head, self.null())?;
        self.format_free(first, log, self.null())?;
        self.set_previous(first, head)
    }

    /// Grows the heap until `size` bytes of data fit, and says whether they now do.
    pub fn make_space(&mut self, size: u32, multiple: bool) -> Result<bool> {
        let mut steps = self.steps();
        while !self.has_space(&self.survey(multiple, 0)?, size, multiple) {
            steps.take()?;
            if !self.add_region(size, multiple)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[cold]
    fn add_region(&mut self, size: u32, multiple: bool) -> Result<bool> {
        let (log, asked_log) = if self.dialect.wastes_growth() {
            let log = self.log_to_hold(size, LEAST_GROWTH_LOG)?;
            (log, self.log_to_hold(size.wrapping_add(16), log)?)
        } else {
            let log = self.log_to_hold(size.wrapping_add(self.header_size(multiple)), LEAST_GROWTH_LOG)?;
            (log, log)
        };
        let Some(block) = self.memory.grow(1 << asked_log).filter(|&block| block != 0) else { return Ok(false) };
        self.format_free(block, log, self.null())?;
        if self.dialect == Dialect::Corrected {
            return self.free_single_block(block).map(|()| true);
        }
        self.set_previous(block, self.null())?;
        let last = self.free_list()?.last().copied().unwrap_or(self.head);
        self.link(last, block).map(|()| true)
    }

    /// Takes room for `size` bytes of zeroed data. With [`Flags::MULTIPLE`] it may be a chain.
    #[inline]
    pub fn allocate(&mut self, size: u32, kind: u32, flags: Flags) -> Result<u32> {
        self.allocate_in_pieces(size, kind, flags, MAX_PIECES)
    }

    /// As [`Flex::allocate`], but a chain of more than `max_pieces` blocks is an error.
    pub fn allocate_in_pieces(&mut self, size: u32, kind: u32, flags: Flags, max_pieces: usize) -> Result<u32> {
        // The upper bound leaves room for a header in a positive word.
        if self.dialect == Dialect::Corrected && size > (self.null() >> 1) - self.header_size(true) {
            return Err(FlexError::RanOut);
        }
        let (mut size, mut heads) = (self.wrap(size), Vec::new());
        let mut tail = loop {
            let room = match self.take_block(size, kind, flags)? {
                Ok(block) => break block,
                Err(room) => room,
            };
            // Case I: no block is large enough, so fill the largest and go on with the rest.
            if !flags.has(Flags::MULTIPLE) || heads.len() + 2 > max_pieces {
                return Err(FlexError::TooFragmented);
            }
            heads.push(self.take_block(room, kind, flags)?.map_err(|_| FlexError::Runaway)?);
            size = self.wrap(size.wrapping_sub(room));
        };
        for &head in heads.iter().rev() {
            self.link(head, tail)?;
            tail = head;
        }
        Ok(tail)
    }

    /// Cases II and III. In case I the inner error is the room in the largest block.
    #[inline(always)]
    fn take_block(&mut self, size: u32, kind: u32, flags: Flags) -> Result<std::result::Result<u32, u32>> {
        let multiple = flags.has(Flags::MULTIPLE);
        let header = self.header_size(multiple);
        let least = self.dialect.least_log_size(self.memory.word_size());
        let wanted = self.log_to_hold(size.wrapping_add(header), least);
        let mut survey = self.survey(multiple, wanted.unwrap_or(0))?;
        if !self.has_space(&survey, size, multiple) {
            if !self.make_space(size, multiple)? {
                return Err(FlexError::RanOut);
            }
            survey = self.survey(multiple, wanted?)?;
        }
        let wanted = if self.dialect == Dialect::Corrected { wanted.unwrap_or(u32::MAX) } else { wanted? };
        let Some((block, log)) = survey.fit.filter(|&(_, log)| log >= wanted) else {
            return Ok(Err(self.wrap(self.power(self.largest_log()?).wrapping_sub(header))));
        };
        let len = self.halve(block, log, wanted)?;
        self.unlink(block)?;
        let kind = if self.dialect == Dialect::Inform5Z71 { kind } else { self.memory.weak_kind(kind)? };
        self.label(block, kind, 1, flags)?;
        if multiple {
            self.set_next(block, self.null())?;
            self.set_previous(block, self.null())?;
        }
        if len > header as i32 {
            self.memory.store(self.offset(block, header), len as u32 - header)?.fill(0);
        }
        Ok(Ok(block))
    }

    /// Case II: splits `block` at the front until it has the wanted size, which it returns.
    #[inline(always)]
    fn halve(&mut self, block: u32, log: u32, wanted: u32) -> Result<i32> {
        let mut len = self.signed(self.power(log));
        if self.dialect == Dialect::Corrected {
            len = self.power(log).min(1 << 30) as i32;
        }
        for _ in wanted..log {
            len /= 2;
            let half = self.offset(block, len as u32);
            self.set_next(half, self.next(block)?)?;
            let after = self.next(half)?;
            if after != self.null() {
                self.set_previous(after, half)?;
            }
            self.set_previous(half, block)?;
            self.set_next(block, half)?;
            let log = self.memory.byte(block)?.wrapping_sub(1);
            self.memory.set_byte(block, log)?;
            self.memory.set_byte(half, log)?;
            self.set_field(half, KIND_WORD, self.field(block, KIND_WORD)?)?;
            if self.dialect.counts_references() {
                self.set_field(half, super::REFERENCES_WORD, 0)?;
            }
            self.memory.set_byte(self.offset(half, 1), self.flags(block)?.0)?;
        }
        Ok(len)
    }

    #[inline(always)]
    fn unlink(&mut self, block: u32) -> Result<()> {
        let next = self.next(block)?;
        self.set_next(self.previous(block)?, next)?;
        if next != self.null() {
            // Both are read again, since in a damaged heap the store may have changed them.
            self.set_previous(self.next(block)?, self.previous(block)?)?;
        }
        Ok(())
    }

    /// Makes the chain at `block` hold `size` bytes, by adding or freeing blocks at its end.
    #[inline]
    pub fn resize(&mut self, block: u32, size: u32) -> Result<()> {
        self.resize_in_pieces(block, size, MAX_PIECES)
    }

    /// As [`Flex::resize`], but adding more than `max_pieces` blocks is an error.
    pub fn resize_in_pieces(&mut self, mut block: u32, size: u32, max_pieces: usize) -> Result<()> {
        if block == 0 {
            return Err(FlexError::NullBlock);
        }
        let (kind, flags) = (self.field(block, KIND_WORD)?, self.flags(block)?);
        if !flags.has(Flags::MULTIPLE) {
            return Err(FlexError::Inextensible(block));
        }
        if self.dialect == Dialect::Corrected && size > self.null() >> 1 {
            return Err(FlexError::RanOut);
        }
        let (mut missing, mut steps) = (size, self.steps());
        loop {
            let room = self.power(self.memory.byte(block)?.into()).wrapping_sub(self.header_size(true));
            missing = self.wrap(missing.wrapping_sub(room));
            let next = self.next(block)?;
            match (self.signed(missing) > 0, next != self.null()) {
                (true, true) => block = next,
                (true, false) => {
                    let added = self.allocate_in_pieces(missing, kind, flags, max_pieces)?;
                    return self.link(block, added);
                }
                (false, true) => {
                    self.free(next)?;
                    return self.set_next(block, self.null());
                }
                (false, false) => return Ok(()),
            }
            steps.take()?;
        }
    }
}
