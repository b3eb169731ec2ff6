//! Moving pieces: compaction, purging, and finding a place.
//!
//! Locked pieces cut the pool into stretches. Pieces slide down within their stretch, so the only
//! gaps are just below a locked piece and at the top.

use std::ops::Range;

use super::{HANDLE_COST, HandleError, HandleHeap, footprint};

/// What a caller needs room for.
#[derive(Clone, Copy)]
pub(super) struct Need {
    pub(super) size: usize,
    /// The cell whose piece is being replaced, so that its space counts as free. `None` needs a new handle.
    pub(super) replacing: Option<usize>,
}

impl HandleHeap {
    /// Purges pieces, oldest first, until one of `size` bytes can be allocated or none is left to
    /// purge, and compacts the rest. Returns how many were purged.
    pub fn purge(&mut self, size: usize) -> usize {
        let need = Need { size, replacing: None };
        self.purge_through(self.purge_needed(need).unwrap_or(u64::MAX), need)
    }

    /// Purges every purgeable piece that is not locked, and closes every gap that can be closed.
    pub fn compact(&mut self) -> usize {
        self.purge(usize::MAX)
    }

    /// Purges as little as will meet `need`, or nothing if it cannot be met.
    pub(super) fn make_room(&mut self, need: Need) -> Result<(), HandleError> {
        let serial = self.purge_needed(need).ok_or(HandleError::NoRoom(need.size))?;
        self.reserve(need.size)?;
        self.purge_through(serial, need);
        Ok(())
    }

    /// Asks the system for what a piece of `size` may take. The pool grows by doubling, but never past the capacity.
    pub(super) fn reserve(&mut self, size: usize) -> Result<(), HandleError> {
        let end = self.pool.len().saturating_add(footprint(size)).min(self.capacity);
        if end <= self.pool.capacity() {
            return Ok(());
        }
        let more = end.max(2 * self.pool.capacity()).min(self.capacity) - self.pool.len();
        self.pool.try_reserve_exact(more).map_err(|_| HandleError::NoRoom(size))
    }

    /// The serial number of the newest piece that must go, or zero if none must.
    fn purge_needed(&self, need: Need) -> Option<u64> {
        if need.size > self.capacity {
            return None;
        }
        let handle_cost = self.handle_cost(need);
        if self.top_gap().len() >= footprint(need.size) + handle_cost {
            return Some(0);
        }
        let candidates = self.order.iter().map(|&index| &self.table.cells[index]).filter(|cell| cell.can_be_purged());
        let mut serials: Vec<u64> = candidates.map(|cell| cell.serial).chain([0]).collect();
        serials.sort_unstable();
        serials.get(serials.partition_point(|&serial| !self.would_fit(need, serial))).copied()
    }

    fn handle_cost(&self, need: Need) -> usize {
        if need.replacing.is_none() && self.table.is_full() { HANDLE_COST } else { 0 }
    }

    fn would_fit(&self, need: Need, purged_through: u64) -> bool {
        let (mut top, mut widest) = (0, 0);
        for &index in self.order.iter().filter(|&&index| Some(index) != need.replacing) {
            let cell = &self.table.cells[index];
            if cell.locks > 0 {
                widest = widest.max(cell.pointer - top);
                top = cell.end();
            } else if !(cell.purgeable && cell.serial <= purged_through) {
                top += footprint(cell.size);
            }
        }
        let above = self.top_gap().end.checked_sub(top + self.handle_cost(need));
        above.is_some_and(|above| above.max(widest) >= footprint(need.size))
    }

    fn purge_through(&mut self, serial: u64, need: Need) -> usize {
        if serial == 0 {
            return 0;
        }
        let before = self.order.len();
        self.order.retain(|&index| {
            let cell = &mut self.table.cells[index];
            if cell.can_be_purged() && cell.serial <= serial && Some(index) != need.replacing {
                (cell.resident, cell.size) = (false, 0);
            }
            cell.resident
        });
        self.slide_down(0);
        before - self.order.len()
    }

    /// Closes the gaps below the pieces from position `first` of the order on.
    pub(super) fn slide_down(&mut self, first: usize) {
        let mut top = self.gap_below(first).start;
        for &index in &self.order[first..] {
            let cell = &mut self.table.cells[index];
            if cell.locks == 0 && cell.pointer > top {
                self.pool.copy_within(cell.pointer..cell.end(), top);
                cell.pointer = top;
            }
            top = cell.end();
        }
        self.pool.truncate(top);
    }

    /// The free bytes below a position of the order. One past the last is the top, up to the handles.
    pub(super) fn gap_below(&self, position: usize) -> Range<usize> {
        let cell = |position: usize| self.order.get(position).map(|&index| &self.table.cells[index]);
        let start = position.checked_sub(1).and_then(cell).map_or(0, |below| below.end());
        start..cell(position).map_or(self.capacity - self.table.cells.len() * HANDLE_COST, |above| above.pointer)
    }

    pub(super) fn top_gap(&self) -> Range<usize> {
        self.gap_below(self.order.len())
    }

    /// Gives a cell a piece of zeros, at the top if it can. `make_room` must have succeeded.
    pub(super) fn place(&mut self, index: usize, size: usize) {
        let position = (0..=self.order.len()).rfind(|&position| self.gap_below(position).len() >= footprint(size));
        let position = position.expect("room was made for the piece");
        let pointer = self.gap_below(position).start;
        self.order.insert(position, index);
        let cell = &mut self.table.cells[index];
        (cell.pointer, cell.size, cell.resident) = (pointer, 0, true);
        self.lengthen(index, size);
    }

    /// Pads a piece with zeros into the gap above it. `reserve` must have succeeded.
    pub(super) fn lengthen(&mut self, index: usize, size: usize) {
        let cell = &mut self.table.cells[index];
        let added = cell.pointer + cell.size..cell.pointer + size;
        cell.size = size;
        self.pool.resize(self.pool.len().max(cell.end()), 0);
        self.pool[added].fill(0);
    }
}
