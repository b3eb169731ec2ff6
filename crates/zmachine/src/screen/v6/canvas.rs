//! What is on the screen apart from the flowing text: characters in cells, and pictures. As in §8.8.3, none of it
//! belongs to a window once it is drawn.

use serde::{Deserialize, Serialize};

use super::area::Area;
use crate::screen::pen::{Colour, Pen};
use crate::screen::{DEFAULT_CELLS, Size};

/// The most columns, and rows, that the header can tell a story of.
pub(super) const MAX_CELLS: u16 = 254;
/// The most pictures and erasures that are kept. The oldest but the first, which is likely a background, make room.
const MAX_MARKS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Cell {
    pub(super) character: char,
    pub(super) pen: Pen,
    /// Whether it was printed since the player last typed.
    pub(super) is_new: bool,
}

impl Cell {
    pub(super) fn blank(background: Colour) -> Cell {
        Cell { character: ' ', pen: Pen { background, ..Pen::default() }, is_new: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Paint {
    /// The number that Glk knows it by.
    Picture(u32),
    Fill(Colour),
}

/// How a picture stands to the flowing text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Layer {
    /// Drawn in the flowing window, and not yet seen. If text follows, it joins the flow.
    Floating,
    /// It hides whatever part of the flowing window it covers.
    Front,
    /// Text has flowed over it.
    Behind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Mark {
    pub(super) paint: Paint,
    /// Where the whole of it would be.
    pub(super) area: Area,
    /// The part that is neither clipped nor erased.
    pub(super) visible: Area,
    pub(super) layer: Layer,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Canvas {
    size: Size,
    /// Row after row.
    cells: Vec<Cell>,
    /// Oldest first.
    pub(super) marks: Vec<Mark>,
}

impl Default for Canvas {
    fn default() -> Canvas {
        Canvas::new(Size { cells: DEFAULT_CELLS, cell: (1, 1) })
    }
}

impl Canvas {
    pub(super) fn new(size: Size) -> Canvas {
        let count = usize::from(size.cells.0) * usize::from(size.cells.1);
        Canvas { size, cells: vec![Cell::blank(Colour::Default); count], marks: Vec::new() }
    }

    pub(super) fn is_valid(&self) -> bool {
        let Size { cells: (columns, rows), cell } = self.size;
        [columns, rows, cell.0.into(), cell.1.into()].iter().all(|count| (1..=MAX_CELLS).contains(count))
            && self.cells.len() == usize::from(columns) * usize::from(rows)
            && self.marks.len() <= MAX_MARKS
            && self.marks.iter().all(|mark| mark.area.is_valid() && mark.visible.is_valid())
    }

    pub(super) fn size(&self) -> Size {
        self.size
    }

    /// The width and height of a cell, in units.
    pub(super) fn cell_size(&self) -> (i32, i32) {
        (self.size.cell.0.into(), self.size.cell.1.into())
    }

    pub(super) fn all_cells(&self) -> Area {
        Area::new(0, 0, self.size.cells.0.into(), self.size.cells.1.into())
    }

    /// The whole screen, in units.
    pub(super) fn area(&self) -> Area {
        self.units_of(self.all_cells())
    }

    pub(super) fn units_of(&self, cells: Area) -> Area {
        let (across, down) = self.cell_size();
        Area {
            left: cells.left * across,
            top: cells.top * down,
            right: cells.right * across,
            bottom: cells.bottom * down,
        }
    }

    /// The column and row whose top left corner is nearest to a point.
    pub(super) fn cell_at(&self, x: i32, y: i32) -> (i32, i32) {
        let (across, down) = self.cell_size();
        ((x + across / 2).div_euclid(across), (y + down / 2).div_euclid(down))
    }

    /// The cells that are mostly within an area.
    pub(super) fn cells_of(&self, area: Area) -> Area {
        let ((left, top), (right, bottom)) = (self.cell_at(area.left, area.top), self.cell_at(area.right, area.bottom));
        Area { left, top, right, bottom }.within(self.all_cells())
    }

    fn index(&self, column: i32, row: i32) -> Option<usize> {
        self.all_cells().has(column, row).then(|| (row * i32::from(self.size.cells.0) + column) as usize)
    }

    pub(super) fn cell(&self, column: i32, row: i32) -> Cell {
        self.index(column, row).map_or(Cell::blank(Colour::Default), |index| self.cells[index])
    }

    pub(super) fn set_cell(&mut self, column: i32, row: i32, cell: Cell) {
        if let Some(index) = self.index(column, row) {
            self.cells[index] = cell;
        }
    }

    fn change_cells(&mut self, area: Area, change: impl Fn(Cell) -> Cell) {
        for (column, row) in self.cells_of(area).places() {
            self.set_cell(column, row, change(self.cell(column, row)));
        }
    }

    /// Copies the cells of an area, for which `wanted` holds, from another canvas.
    pub(super) fn copy_from(&mut self, other: &Canvas, area: Area, wanted: impl Fn(Cell) -> bool) {
        for (column, row) in self.cells_of(area).places().filter(|&(column, row)| wanted(other.cell(column, row))) {
            self.set_cell(column, row, other.cell(column, row));
        }
    }

    /// Keeps the top left of what is there.
    pub(super) fn resize(&mut self, cells: (u16, u16)) {
        let mut resized = Canvas { marks: std::mem::take(&mut self.marks), ..Canvas::new(Size { cells, ..self.size }) };
        resized.copy_from(self, self.area(), |_| true);
        *self = resized;
    }

    pub(super) fn pictures(&self) -> impl Iterator<Item = &Mark> {
        self.marks.iter().filter(|mark| matches!(mark.paint, Paint::Picture(_)))
    }

    pub(super) fn erase(&mut self, area: Area, colour: Colour) {
        self.change_cells(area, |_| Cell::blank(colour));
        let touched = self.pictures().any(|mark| mark.visible.meets(area));
        self.marks.iter_mut().for_each(|mark| mark.visible = mark.visible.without(area));
        self.marks.retain(|mark| !mark.visible.is_empty());
        // Glk cannot draw part of a picture, so the rest is painted over.
        if touched && self.pictures().any(|mark| mark.area.meets(area)) {
            self.add(Mark { paint: Paint::Fill(colour), area, visible: area, layer: Layer::Behind });
        }
    }

    /// Erases the characters that the player has seen.
    pub(super) fn erase_old_text(&mut self, area: Area, colour: Colour) {
        self.change_cells(area, |cell| if cell.is_new { cell } else { Cell::blank(colour) });
    }

    pub(super) fn draw(&mut self, mark: Mark) {
        self.change_cells(mark.visible, |cell| Cell::blank(cell.pen.background));
        self.add(mark);
    }

    fn add(&mut self, mark: Mark) {
        self.marks.retain(|old| (old.paint, old.area) != (mark.paint, mark.area));
        if self.marks.len() >= MAX_MARKS {
            self.marks.remove(1);
        }
        self.marks.extend(Some(mark).filter(|mark| !mark.visible.is_empty()));
    }

    /// Moves what is in an area up, or down if `distance` is negative.
    pub(super) fn scroll(&mut self, area: Area, distance: i32, colour: Colour) {
        let (cells, rows) = (self.cells_of(area), self.cell_at(0, distance).1);
        let width = cells.columns().len();
        for row in cells.rows().map(|row| if rows < 0 { cells.top + cells.bottom - 1 - row } else { row }) {
            let Some(to) = self.index(cells.left, row) else { continue };
            match self.index(cells.left, row + rows).filter(|_| cells.rows().contains(&(row + rows))) {
                Some(from) => self.cells.copy_within(from..from + width, to),
                None => self.cells[to..to + width].fill(Cell::blank(colour)),
            }
        }
        let moved = |old: Area| old.with_rows(old.top - distance..old.bottom - distance);
        for mark in self.marks.iter_mut().filter(|mark| mark.visible.within(area) == mark.visible) {
            (mark.area, mark.visible) = (moved(mark.area), moved(mark.visible).within(area));
        }
        self.marks.retain(|mark| !mark.visible.is_empty());
    }

    /// The player has seen all that is there.
    pub(super) fn age(&mut self) {
        self.cells.iter_mut().for_each(|cell| cell.is_new = false);
        self.marks.iter_mut().filter(|mark| mark.layer == Layer::Floating).for_each(|mark| mark.layer = Layer::Front);
    }
}
