//! Divides the screen into panes, each of which is text alone or pictures alone, as Glk's windows must be.
//!
//! The flowing text keeps the largest part of its window that nothing covers. Above and below it, each run of rows with
//! pictures becomes a graphics pane, followed by a grid of whatever text lay on those pictures; the other rows are
//! grids. To its left and right there is at most one pane each.
//!
//! Where the display can lay a grid over a graphics window, text stays on its picture: that grid follows the graphics
//! pane, and has the same cells.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::area::Area;
use super::canvas::{Canvas, Layer};
use crate::screen::pen::REVERSE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Side {
    Above,
    Below,
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Pane {
    pub(super) side: Side,
    /// The cells that it stands for.
    pub(super) cells: Area,
    /// The rows that a grid shows, or `None` for pictures.
    pub(super) text_rows: Option<Vec<i32>>,
}

impl Pane {
    /// Whether this is text that lies over the pictures of the pane before it.
    pub(super) fn lies_over(&self, before: &Pane) -> bool {
        self.cells == before.cells && before.text_rows.is_none() && self.text_rows == Some(self.cells.rows().collect())
    }
}

pub(super) struct Layout<'a> {
    pub(super) canvas: &'a Canvas,
    pub(super) shows_pictures: bool,
    pub(super) can_overlay: bool,
    /// The cell at which the player is to type a line.
    pub(super) typing_at: Option<(i32, i32)>,
}

/// Splits rows into runs that agree on `test`.
fn runs(rows: Range<i32>, test: impl Fn(i32) -> bool) -> Vec<(bool, Range<i32>)> {
    let tested: Vec<(bool, i32)> = rows.map(|row| (test(row), row)).collect();
    tested.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run[0].1..run[0].1 + run.len() as i32)).collect()
}

impl Layout<'_> {
    fn has_text(&self, cells: Area, row: i32) -> bool {
        let is_used = |column| self.canvas.cell(column, row).character != ' ' || self.typing_at == Some((column, row));
        cells.columns().any(is_used)
    }

    /// Whether a row has reversed spaces, as an empty status line does.
    fn is_shaded(&self, cells: Area, row: i32) -> bool {
        cells.columns().any(|column| self.canvas.cell(column, row).pen.styles & REVERSE != 0)
    }

    fn has_picture(&self, cells: Area, row: i32, in_front: bool) -> bool {
        let mut pictures = self.canvas.pictures().filter(|mark| !in_front || mark.layer != Layer::Behind);
        let row = cells.with_rows(row..row + 1);
        self.shows_pictures && pictures.any(|mark| self.canvas.cells_of(mark.visible).meets(row))
    }

    /// The panes round the flowing window, outermost first. `flowing` is in cells, and its text has reached up to
    /// the row `flowed_top`.
    pub(super) fn panes(&self, flowing: Area, flowed_top: i32) -> Vec<Pane> {
        let all = self.canvas.all_cells();
        // A border may stray into the first or last column.
        let inner = Area { left: flowing.left + 1, right: flowing.right - 1, ..flowing };
        let covered = runs(flowing.rows(), |row| self.has_text(flowing, row) || self.has_picture(inner, row, true));
        let free = covered.into_iter().filter(|(covered, _)| !covered).map(|(_, rows)| rows).max_by_key(Range::len);
        let mut main = flowing.with_rows(free.filter(|_| !flowing.is_empty()).unwrap_or(all.bottom..all.bottom));

        // Text stays where it is when its window moves down from under it.
        let is_bare = |&row: &i32| {
            !self.has_text(flowing, row) && !self.has_picture(inner, row, false) && !self.is_shaded(flowing, row)
        };
        main.top =
            (flowed_top..main.top).rev().take_while(is_bare).last().filter(|_| !main.is_empty()).unwrap_or(main.top);

        let inner = if inner.width() == 0 { all } else { inner };
        let mut panes = self.bands(Side::Above, all.with_rows(0..main.top), inner);
        panes.extend(self.bands(Side::Below, all.with_rows(main.bottom..all.bottom), inner).into_iter().rev());
        panes.extend(self.flank(Side::Left, Area { left: 0, right: main.left, ..main }));
        panes.extend(self.flank(Side::Right, Area { left: main.right, right: all.right, ..main }));
        panes.into_iter().flat_map(|pane| [Some(pane.clone()), self.overlay(&pane)]).flatten().collect()
    }

    /// The grid for the text that lies on a pane of pictures.
    fn overlay(&self, &Pane { side, cells, ref text_rows }: &Pane) -> Option<Pane> {
        let has_text = || cells.rows().any(|row| self.has_text(cells, row));
        (self.can_overlay && text_rows.is_none() && has_text()).then(|| Pane {
            side,
            cells,
            text_rows: Some(cells.rows().collect()),
        })
    }

    /// From top to bottom. Text is not moved out of its row for a border that lies outside the columns of `inner`.
    fn bands(&self, side: Side, region: Area, inner: Area) -> Vec<Pane> {
        let mut panes = Vec::new();
        let mut text_rows = Vec::new();
        let grid = |rows: Vec<i32>| (!rows.is_empty()).then_some(Pane { side, cells: region, text_rows: Some(rows) });
        let displaces_text = |row| !self.can_overlay && self.has_text(region, row);
        let is_picture = |row| self.has_picture(if displaces_text(row) { inner } else { region }, row, false);
        for (has_picture, rows) in runs(region.rows(), is_picture) {
            if has_picture {
                panes.extend(grid(std::mem::take(&mut text_rows)));
                panes.push(Pane { side, cells: region.with_rows(rows.clone()), text_rows: None });
            }
            text_rows.extend(rows.filter(|&row| !has_picture || displaces_text(row)));
        }
        panes.extend(grid(text_rows));
        panes
    }

    fn flank(&self, side: Side, cells: Area) -> Option<Pane> {
        if cells.rows().any(|row| self.has_picture(cells, row, false)) {
            return Some(Pane { side, cells, text_rows: None });
        }
        let has_text = cells.rows().any(|row| self.has_text(cells, row));
        has_text.then(|| Pane { side, cells, text_rows: Some(cells.rows().collect()) })
    }
}
