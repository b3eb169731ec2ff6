//! The Glk windows that show the panes. All are split off the buffer, so they can come and go while it stays.

use serde::{Deserialize, Serialize};
use throck_glk::{Glk, ImageScale, Rect, WindowId, gestalt, style, stylehint, winmethod, wintype};

use super::area::Area;
use super::canvas::{Canvas, MAX_CELLS, Mark, Paint};
use super::layout::{Pane, Side};
use crate::screen::pen::{Colour, Printer};
use crate::screen::{DEFAULT_CELLS, size_of};

/// The rows that pictures shrink to leave for text that the player has not read.
const MIN_BUFFER_ROWS: i32 = 4;

/// The Glk screen, as measured.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Measures {
    pub(super) cells: (u16, u16),
    /// `None` if there are no graphics windows.
    pub(super) pixels: Option<(u16, u16)>,
}

impl Measures {
    /// The width and height of a cell in pixels.
    pub(super) fn cell(&self) -> Option<(f64, f64)> {
        let each = |pixels: u16, cells: u16| f64::from(pixels) / f64::from(cells.max(1));
        self.pixels.map(|(width, height)| (each(width, self.cells.0), each(height, self.cells.1)))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct View {
    pub(super) measures: Measures,
    /// With the size that was asked for.
    panes: Vec<(Pane, u32)>,
    /// One for each pane.
    windows: Vec<Option<WindowId>>,
    /// What the graphics windows show, and on what background.
    painted: Option<(Vec<Mark>, Colour)>,
}

/// Turns the screen's units into the pixels of one graphics window.
struct Projection {
    units: Area,
    scale: (f64, f64),
    indent: f64,
}

/// Where a border down one side of the screen ends, if it stops short. It was drawn for a screen that is less tall, and
/// is stretched to fit. A picture that does not hang from the top of the pane is no border.
fn foot_of_border(canvas: &Canvas, pane: Area) -> Option<i32> {
    let pictures = || canvas.pictures().map(|mark| mark.visible).filter(|area| area.meets(pane));
    let (head, foot) = (pictures().map(|area| area.top).min()?, pictures().map(|area| area.bottom).max()?);
    let is_narrow = pane.width() * 5 < canvas.area().width();
    (is_narrow && head <= pane.top && foot < pane.bottom && 3 * (foot - pane.top) > pane.height()).then_some(foot)
}

impl Projection {
    fn new(glk: &mut dyn Glk, window: WindowId, pane: &Pane, canvas: &Canvas, measures: Measures) -> Projection {
        let (mut units, (width, height)) = (canvas.units_of(pane.cells), size_of(glk, window));
        if matches!(pane.side, Side::Left | Side::Right) {
            units.bottom = foot_of_border(canvas, units).unwrap_or(units.bottom);
        }
        let down = f64::from(height) / f64::from(units.height().max(1));
        let mut across = f64::from(width) / f64::from(units.width().max(1));
        // A band that had to be made lower is made narrower to match.
        if let (Side::Above | Side::Below, Some((_, row))) = (pane.side, measures.cell()) {
            across *= ((f64::from(height) + 1.0) / (row * f64::from(pane.cells.height()))).min(1.0);
        }
        Projection {
            units,
            scale: (across, down),
            indent: (f64::from(width) - across * f64::from(units.width())) / 2.0,
        }
    }

    fn rect(&self, area: Area) -> Rect {
        let x = |x: i32| (self.indent + f64::from(x - self.units.left) * self.scale.0).round() as i32;
        let y = |y: i32| (f64::from(y - self.units.top) * self.scale.1).round() as i32;
        let (left, top) = (x(area.left), y(area.top));
        Rect { x: left, y: top, width: x(area.right).abs_diff(left), height: y(area.bottom).abs_diff(top) }
    }

    fn point(&self, x: u32, y: u32) -> (i32, i32) {
        let (x, y) = ((f64::from(x) - self.indent) / self.scale.0, f64::from(y) / self.scale.1);
        (self.units.left + i32::from(x as i16), self.units.top + i32::from(y as i16))
    }
}

impl View {
    pub(super) fn is_valid(&self) -> bool {
        let is_on_screen = |number: &i32| (0..=MAX_CELLS.into()).contains(number);
        self.panes.iter().all(|(Pane { cells, text_rows, .. }, _)| {
            [cells.left, cells.top, cells.right, cells.bottom]
                .iter()
                .chain(text_rows.iter().flatten())
                .all(is_on_screen)
        })
    }

    /// Closes the panes, and measures the screen by filling it with a window of each kind.
    pub(super) fn measure(&mut self, glk: &mut dyn Glk, buffer: WindowId) {
        self.close(glk);
        let can_draw = glk.gestalt(gestalt::DRAW_IMAGE, wintype::GRAPHICS) != 0;
        let mut fill = |wintype| {
            let method = winmethod::ABOVE | winmethod::PROPORTIONAL | winmethod::NO_BORDER;
            let window = glk.window_open(Some(buffer), method, 100, wintype, 0)?;
            let size = size_of(glk, window);
            glk.window_close(window);
            Some(size).filter(|size| size.0 > 0 && size.1 > 0)
        };
        let cells = fill(wintype::TEXT_GRID).unwrap_or(DEFAULT_CELLS);
        self.measures = Measures { cells, pixels: can_draw.then(|| fill(wintype::GRAPHICS)).flatten() };
    }

    fn close(&mut self, glk: &mut dyn Glk) {
        self.windows.drain(..).rev().flatten().for_each(|window| _ = glk.window_close(window));
        (self.panes, self.painted) = (Vec::new(), None);
    }

    /// Opens a window for each pane, unless these are the panes that are open.
    pub(super) fn arrange(&mut self, glk: &mut dyn Glk, buffer: WindowId, panes: Vec<Pane>, has_unread_text: bool) {
        let can_overlay = glk.gestalt(gestalt::OVERLAYS, 0) != 0;
        let is_over = |index: usize| can_overlay && index > 0 && panes[index].lies_over(&panes[index - 1]);
        let are_over: Vec<bool> = (0..panes.len()).map(is_over).collect();
        let panes = self.with_sizes(panes, &are_over, if has_unread_text { MIN_BUFFER_ROWS } else { 0 });
        if panes == self.panes {
            return;
        }
        self.close(glk);
        for ((pane, size), is_over) in panes.iter().zip(are_over) {
            let direction = match pane.side {
                Side::Above => winmethod::ABOVE,
                Side::Below => winmethod::BELOW,
                Side::Left => winmethod::LEFT,
                Side::Right => winmethod::RIGHT,
            };
            let wintype = if pane.text_rows.is_some() { wintype::TEXT_GRID } else { wintype::GRAPHICS };
            let method = direction | winmethod::FIXED | winmethod::NO_BORDER;
            let (parent, method) = match self.windows.last() {
                Some(&Some(pictures)) if is_over => (pictures, method | winmethod::OVER),
                _ => (buffer, method),
            };
            self.windows.push(glk.window_open(Some(parent), method, *size, wintype, 0));
        }
        self.panes = panes;
    }

    /// Text that lay on a picture takes rows of its own, and the pictures give up what the buffer cannot.
    fn with_sizes(&self, panes: Vec<Pane>, are_over: &[bool], buffer_rows: i32) -> Vec<(Pane, u32)> {
        let apart = || panes.iter().zip(are_over).filter(|(_, is_over)| !**is_over).map(|(pane, _)| pane);
        let bands = || apart().filter(|pane| matches!(pane.side, Side::Above | Side::Below));
        let text_rows = bands().filter_map(|pane| pane.text_rows.as_ref()).map(Vec::len).sum::<usize>() as i32;
        let picture_rows: i32 = bands().filter(|pane| pane.text_rows.is_none()).map(|pane| pane.cells.height()).sum();
        let room = (i32::from(self.measures.cells.1) - text_rows - buffer_rows).clamp(0, picture_rows);
        let (column, row) = self.measures.cell().unwrap_or_default();
        let size = |pane: &Pane| match (pane.side, &pane.text_rows) {
            (Side::Above | Side::Below, Some(rows)) => rows.len() as u32,
            (Side::Above | Side::Below, None) => {
                (row * f64::from(pane.cells.height() * room / picture_rows.max(1))) as u32
            }
            (_, Some(_)) => pane.cells.width() as u32,
            (_, None) => (column * f64::from(pane.cells.width())) as u32,
        };
        panes.iter().map(|pane| (pane.clone(), size(pane))).collect()
    }

    pub(super) fn open_panes(&self) -> impl Iterator<Item = (&Pane, WindowId)> {
        self.panes.iter().zip(&self.windows).filter_map(|((pane, _), window)| Some((pane, (*window)?)))
    }

    pub(super) fn write_text(&self, glk: &mut dyn Glk, canvas: &Canvas, printer: &mut Printer) {
        for (pane, window) in self.open_panes() {
            for (y, &row) in pane.text_rows.iter().flatten().enumerate() {
                glk.window_move_cursor(window, 0, y as u32);
                let cells: Vec<_> = pane.cells.columns().map(|column| canvas.cell(column, row)).collect();
                for run in cells.chunk_by(|a, b| a.pen == b.pen) {
                    printer.choose(glk, window, run[0].pen);
                    glk.put_str(&run.iter().map(|cell| cell.character).collect::<String>());
                }
            }
        }
    }

    /// Draws what is new, or everything if anything old has changed.
    pub(super) fn paint(&mut self, glk: &mut dyn Glk, canvas: &Canvas, buffer: WindowId, background: Colour) {
        let same = |(old, new): (&Mark, &Mark)| (old.paint, old.area) == (new.paint, new.area);
        let kept = self.painted.take().filter(|(marks, colour)| {
            *colour == background && marks.len() <= canvas.marks.len() && marks.iter().zip(&canvas.marks).all(same)
        });
        let done = kept.map(|(marks, _)| marks.len());
        for (pane, window) in self.open_panes().filter(|(pane, _)| pane.text_rows.is_none()) {
            if done.is_none() {
                let usual = glk.style_measure(buffer, style::NORMAL, stylehint::BACK_COLOR);
                background.to_rgb().or(usual).into_iter().for_each(|rgb| glk.window_set_background_color(window, rgb));
                glk.window_clear(window);
            }
            let projection = Projection::new(glk, window, pane, canvas, self.measures);
            for mark in canvas.marks.iter().skip(done.unwrap_or(0)).filter(|mark| mark.visible.meets(projection.units))
            {
                let rect = projection.rect(mark.area);
                match mark.paint {
                    Paint::Picture(image) => {
                        glk.image_draw(window, image, rect.x, rect.y, ImageScale::fixed(rect.width, rect.height));
                    }
                    Paint::Fill(colour) => glk.window_fill_rect(window, colour.to_rgb(), rect),
                }
            }
        }
        self.painted = Some((canvas.marks.clone(), background));
    }

    /// The grid that shows a cell, and the cell's place in it.
    pub(super) fn find(&self, column: i32, row: i32) -> Option<(WindowId, u32, u32)> {
        self.open_panes().filter(|(pane, _)| pane.cells.columns().contains(&column)).find_map(|(pane, window)| {
            let y = pane.text_rows.as_ref()?.iter().position(|&shown| shown == row)?;
            Some((window, (column - pane.cells.left) as u32, y as u32))
        })
    }

    /// The point of the screen that a cell or a pixel of a window shows.
    pub(super) fn point(
        &self,
        glk: &mut dyn Glk,
        canvas: &Canvas,
        window: WindowId,
        x: u32,
        y: u32,
    ) -> Option<(i32, i32)> {
        let (pane, _) = self.open_panes().find(|&(_, id)| id == window)?;
        let Some(rows) = &pane.text_rows else {
            return Some(Projection::new(glk, window, pane, canvas, self.measures).point(x, y));
        };
        let cell = canvas.units_of(Area::new(
            pane.cells.left + i32::from(u8::try_from(x).ok()?),
            *rows.get(y as usize)?,
            1,
            1,
        ));
        Some((cell.left + cell.width() / 2, cell.top + cell.height() / 2))
    }
}
