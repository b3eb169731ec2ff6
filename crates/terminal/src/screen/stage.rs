//! The part of the terminal that the story has, and the sizes that it is told.

use throck::protocol::{self, Metrics, Pair, Support};
use throck::{Format, Session};
use throck_formats::blorb::Usage;

use super::Window;
use super::view::View;
use crate::settings::Settings;
use crate::tty::{Area, shows_pictures};

/// A story is told of at least this many columns and rows, since few expect less. What does not fit is cut off.
const LEAST_SIZE: (usize, usize) = (20, 4);
/// A story lays its windows out for a computer's screen, so it is told of about this many pixels down, or more.
const LEAST_PIXELS: usize = 640;

/// The columns that an illustrated story is given to make its screen the shape of its pictures, at least and at most.
const ILLUSTRATED_COLUMNS: (usize, usize) = (72, 132);

/// A version 6 story whose pictures are shown. It is given the look of its own screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Illustrated {
    /// The width and height of the screen that the pictures were made for, if the Blorb says.
    shape: Option<(u32, u32)>,
}

impl Illustrated {
    pub fn of(settings: &Settings, session: &Session) -> Option<Illustrated> {
        let story = session.story();
        let blorb = story.blorb().filter(|blorb| blorb.numbers(Usage::Picture).next().is_some())?;
        let is_version_6 = story.format() == Format::ZCode && story.bytes().first() == Some(&6);
        let shape = blorb.resolution().map(|resolution| resolution.standard);
        (is_version_6 && Stage::support(settings, session).graphics).then_some(Illustrated { shape })
    }
}

/// A column in the middle of the terminal, above the footer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stage {
    /// What can be seen of it.
    pub area: Area,
    pub footer: Area,
    /// The columns that the story is told of.
    columns: usize,
    margin: usize,
    pub(super) is_illustrated: bool,
}

impl Stage {
    pub fn new(terminal: Area, settings: &Settings, illustrated: Option<Illustrated>) -> Stage {
        let widest = if settings.max_width == 0 { terminal.width } else { settings.max_width.into() };
        // A cell is twice as high as it is wide.
        let columns_for =
            |(across, down): (u32, u32)| 2 * terminal.height.saturating_sub(1) * across as usize / down as usize;
        let shaped = illustrated.and_then(|it| it.shape).map(columns_for);
        let widest = shaped.map_or(widest, |columns| columns.clamp(ILLUSTRATED_COLUMNS.0, ILLUSTRATED_COLUMNS.1));
        let columns = settings.width.map_or(terminal.width.min(widest).max(LEAST_SIZE.0), |width| width.get().into());
        let width = columns.min(terminal.width);
        let area = Area { x: (terminal.width - width) / 2, y: 0, width, height: terminal.height.max(2) - 1 };
        let margin = usize::from(settings.margin).min(width / 16);
        Stage {
            area,
            footer: Area { y: area.height, height: 1, ..area }.inset(margin),
            columns,
            margin,
            is_illustrated: illustrated.is_some(),
        }
    }

    /// All of the terminal, for a screen of our own.
    pub fn whole(terminal: Area) -> Stage {
        let mut settings = Settings::default();
        settings.max_width = 0;
        Stage::new(terminal, &settings, None)
    }

    /// The size of a cell in the story's pixels, which are not the terminal's.
    pub fn cell(self) -> (usize, usize) {
        let across = LEAST_PIXELS.div_ceil(2 * self.area.height).clamp(8, 16);
        (across, 2 * across)
    }

    pub fn metrics(self) -> Metrics {
        let (mut metrics, (across, down)) = (Metrics::default(), self.cell());
        let cell = Pair { x: across as f64, y: down as f64 };
        metrics.size = Pair { x: cell.x * self.columns as f64, y: cell.y * self.area.height.max(LEAST_SIZE.1) as f64 };
        (metrics.grid_cell, metrics.buffer_cell) = (cell, cell);
        metrics.buffer_margin.x = 2.0 * cell.x * self.margin as f64;
        // Room for a rule between windows that are side by side. One between rows would cost too much.
        metrics.inner_spacing.x = cell.x;
        metrics
    }

    pub fn support(settings: &Settings, session: &Session) -> Support {
        let mut support = Support::default().with(["timer", "hyperlinks", "colors", "stylehints", "terminators"]);
        // A C program keeps its Blorb to itself.
        support.graphics = shows_pictures(settings) && !session.is_program();
        (support.graphics_windows, support.graphics_scaling) = (support.graphics, support.graphics);
        support.overlays = support.graphics;
        support.sound = session.story().has_sounds();
        support
    }

    /// From the units of [`metrics`](Stage::metrics) to cells.
    pub(super) fn place_of(self, window: &protocol::Window) -> Area {
        let (across, down) = self.cell();
        let nearest = |units: i32, cell: usize| (units.max(0) as usize + (cell - 1) / 2) / cell;
        let (x, y) = (nearest(window.left, across), nearest(window.top, down));
        let (right, bottom) = (nearest(window.left + window.width, across), nearest(window.top + window.height, down));
        Area { x, y, width: right - x, height: bottom - y }
    }

    /// What can be seen of a window.
    pub fn area_of(self, window: &Window) -> Area {
        Area { x: self.area.x + window.place.x, ..window.place }.within(self.area)
    }

    /// Where a buffer's text goes.
    pub fn text_area_of(self, window: &Window) -> Area {
        let area = self.area_of(window);
        area.inset(self.margin.min(area.width / 4))
    }

    pub fn view_of(self, window: &Window) -> Option<View<'_>> {
        let area = self.text_area_of(window);
        Some(window.buffer().filter(|_| area.width > 0)?.view(area.width, area.height))
    }
}
