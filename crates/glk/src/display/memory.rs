//! Memory streams (Glk 5.6.2).

use serde::{Deserialize, Serialize};

use crate::unicode::to_latin1;
use crate::{Cells, Text};

/// `position <= len() <= capacity`. A write-only stream starts empty and grows, so its cost follows what is written
/// rather than the size of the story's array.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct MemoryStream {
    cells: Cells,
    capacity: usize,
    position: usize,
    has_overflowed: bool,
}

impl MemoryStream {
    pub fn new(mut cells: Cells, capacity: usize) -> Self {
        match &mut cells {
            Cells::Bytes(bytes) => bytes.truncate(capacity),
            Cells::Words(words) => words.truncate(capacity),
        }
        Self { cells, capacity, position: 0, has_overflowed: false }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    fn cell_bytes(&self) -> usize {
        if matches!(self.cells, Cells::Bytes(_)) { 1 } else { 4 }
    }

    /// The most that it can come to hold.
    pub fn bytes(&self) -> usize {
        self.capacity.saturating_mul(self.cell_bytes())
    }

    /// Says whether it fits in `room` bytes. Some stories give a vast length for an array that they will write little
    /// to, so a stream that starts empty is cut to a share that leaves room for those opened within it.
    pub fn fit(&mut self, room: usize) -> bool {
        if self.len() == 0 {
            self.capacity = self.capacity.min(room / 4 / self.cell_bytes());
        }
        self.bytes() <= room
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    pub fn len(&self) -> usize {
        match &self.cells {
            Cells::Bytes(bytes) => bytes.len(),
            Cells::Words(words) => words.len(),
        }
    }

    pub fn into_cells(self) -> Cells {
        self.cells
    }

    pub fn seek(&mut self, target: i64) {
        self.position = target.clamp(0, self.len() as i64) as usize;
    }

    #[inline(always)]
    pub fn put(&mut self, text: Text<'_>) {
        let (capacity, mut position) = (self.capacity, self.position);
        let count = match (&mut self.cells, text) {
            (Cells::Words(words), Text::Unicode(run @ [_, _, ..])) if position == words.len() => {
                words.extend_from_slice(&run[..run.len().min(capacity - position)]);
                position = words.len();
                run.len()
            }
            (Cells::Bytes(bytes), _) => text.for_each(|code| store(bytes, &mut position, capacity, to_latin1(code))),
            (Cells::Words(words), _) => text.for_each(|code| store(words, &mut position, capacity, code)),
        };
        self.has_overflowed |= position - self.position < count;
        self.position = position;
    }

    pub fn get(&mut self) -> Option<u32> {
        let code = match &self.cells {
            Cells::Bytes(bytes) => (*bytes.get(self.position)?).into(),
            Cells::Words(words) => *words.get(self.position)?,
        };
        self.position += 1;
        Some(code)
    }

    pub fn is_valid(&self) -> bool {
        self.position <= self.len() && self.len() <= self.capacity
    }
}

#[inline(always)]
fn store<T>(cells: &mut Vec<T>, position: &mut usize, capacity: usize, value: T) {
    if let Some(cell) = cells.get_mut(*position) {
        *cell = value;
    } else if *position < capacity {
        cells.push(value);
    } else {
        return;
    }
    *position += 1;
}
