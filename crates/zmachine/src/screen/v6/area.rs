//! Rectangles.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// No sum of a few 16-bit numbers comes near this.
const MAX_COORDINATE: u32 = 1 << 20;

/// A rectangle of units or of cells, counted from 0. The right and bottom edges are outside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Area {
    pub(super) left: i32,
    pub(super) top: i32,
    pub(super) right: i32,
    pub(super) bottom: i32,
}

impl Area {
    pub(super) fn new(left: i32, top: i32, width: i32, height: i32) -> Area {
        Area { left, top, right: left + width.max(0), bottom: top + height.max(0) }
    }

    pub(super) fn width(self) -> i32 {
        (self.right - self.left).max(0)
    }

    pub(super) fn height(self) -> i32 {
        (self.bottom - self.top).max(0)
    }

    pub(super) fn columns(self) -> Range<i32> {
        self.left..self.right
    }

    pub(super) fn rows(self) -> Range<i32> {
        self.top..self.bottom
    }

    /// Each column and row, row by row.
    pub(super) fn places(self) -> impl Iterator<Item = (i32, i32)> {
        self.rows().flat_map(move |row| self.columns().map(move |column| (column, row)))
    }

    pub(super) fn with_rows(self, rows: Range<i32>) -> Area {
        Area { top: rows.start, bottom: rows.end, ..self }
    }

    pub(super) fn is_empty(self) -> bool {
        self.width() == 0 || self.height() == 0
    }

    pub(super) fn has(self, x: i32, y: i32) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    pub(super) fn within(self, other: Area) -> Area {
        let (left, top) = (self.left.max(other.left), self.top.max(other.top));
        Area::new(left, top, self.right.min(other.right) - left, self.bottom.min(other.bottom) - top)
    }

    pub(super) fn meets(self, other: Area) -> bool {
        !self.within(other).is_empty()
    }

    /// The smallest rectangle round what is left once `hole` is cut out.
    pub(super) fn without(self, hole: Area) -> Area {
        let cut = self.within(hole);
        let (full_width, full_height) = (cut.columns() == self.columns(), cut.rows() == self.rows());
        match () {
            _ if cut.is_empty() => self,
            _ if full_width && cut.top == self.top => Area { top: cut.bottom, ..self },
            _ if full_width && cut.bottom == self.bottom => Area { bottom: cut.top, ..self },
            _ if full_height && cut.left == self.left => Area { left: cut.right, ..self },
            _ if full_height && cut.right == self.right => Area { right: cut.left, ..self },
            _ => self,
        }
    }

    pub(super) fn is_valid(self) -> bool {
        [self.left, self.top, self.right, self.bottom].iter().all(|edge| edge.unsigned_abs() < MAX_COORDINATE)
    }
}
