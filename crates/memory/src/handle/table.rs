//! The handles: cells that never move, each pointing at a piece that may.

use std::collections::BTreeSet;

/// Names a piece of a [`HandleHeap`](super::HandleHeap) wherever it moves. Once freed, it is never valid again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(super) index: usize,
    /// Counts allocations, so it tells a cell's uses apart and orders pieces by age.
    pub(super) serial: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    /// Zero in a vacant cell.
    pub(super) serial: u64,
    pub(super) pointer: usize,
    pub(super) size: usize,
    pub(super) locks: u32,
    pub(super) purgeable: bool,
    /// Whether the cell has a piece. A purged one has none.
    pub(super) resident: bool,
}

impl Cell {
    pub(super) fn end(&self) -> usize {
        self.pointer + super::footprint(self.size)
    }

    pub(super) fn can_be_purged(&self) -> bool {
        self.purgeable && self.locks == 0
    }
}

/// Invariant: the last cell is in use, so the table is as short as it can be.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    pub(super) cells: Vec<Cell>,
    vacant: BTreeSet<usize>,
    latest_released: Option<usize>,
    last_serial: u64,
}

impl Table {
    pub(super) fn get(&self, handle: Handle) -> Option<Cell> {
        self.cells.get(handle.index).filter(|cell| cell.serial == handle.serial).copied()
    }

    pub(super) fn handle_at(&self, index: usize) -> Handle {
        Handle { index, serial: self.cells[index].serial }
    }

    pub(super) fn in_use(&self) -> usize {
        self.cells.len() - self.vacant.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.vacant.is_empty()
    }

    /// Takes the cell that was released last, or else the first vacant one, or else a new one.
    pub(super) fn take(&mut self) -> Handle {
        let reused = self.latest_released.take().and_then(|index| self.vacant.take(&index));
        let index = reused.or_else(|| self.vacant.pop_first()).unwrap_or_else(|| {
            self.cells.push(Cell::default());
            self.cells.len() - 1
        });
        self.last_serial += 1;
        self.cells[index].serial = self.last_serial;
        self.handle_at(index)
    }

    pub(super) fn release(&mut self, index: usize) {
        self.cells[index] = Cell::default();
        self.vacant.insert(index);
        self.latest_released = Some(index);
        while self.cells.pop_if(|cell| cell.serial == 0).is_some() {
            self.vacant.pop_last();
        }
    }

    /// Vacates every cell. Serial numbers go on, so that old handles stay invalid.
    pub(super) fn clear(&mut self) {
        *self = Table { last_serial: self.last_serial, ..Table::default() };
    }
}
