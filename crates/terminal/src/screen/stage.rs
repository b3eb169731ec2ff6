//! The part of the terminal that the story has, and the sizes that it is told.

use throck::protocol::{self, Metrics, Support};

use super::Window;
use super::view::View;
use crate::settings::Settings;
use crate::tty::Area;

/// A story is told of at least this many columns and rows, since few expect less. What does not fit is cut off.
const LEAST_SIZE: (usize, usize) = (20, 4);

/// A column in the middle of the terminal, above the footer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stage {
    /// What can be seen of it.
    pub area: Area,
    pub footer: Area,
    /// The columns that the story is told of.
    columns: usize,
    margin: usize,
}

impl Stage {
    pub fn new(terminal: Area, settings: &Settings) -> Stage {
        let widest = if settings.max_width == 0 { terminal.width } else { settings.max_width.into() };
        let columns = settings.width.map_or(terminal.width.min(widest).max(LEAST_SIZE.0), |width| width.get().into());
        let width = columns.min(terminal.width);
        let area = Area { x: (terminal.width - width) / 2, y: 0, width, height: terminal.height.max(2) - 1 };
        let margin = usize::from(settings.margin).min(width / 16);
        Stage { area, footer: Area { y: area.height, height: 1, ..area }.inset(margin), columns, margin }
    }

    pub fn metrics(self) -> Metrics {
        let mut metrics = Metrics::cells(self.columns as u32, self.area.height.max(LEAST_SIZE.1) as u32);
        metrics.buffer_margin.x = 2.0 * self.margin as f64;
        // Room for a rule between windows that are side by side. One between rows would cost too much.
        metrics.inner_spacing.x = 1.0;
        metrics
    }

    pub fn support() -> Support {
        Support::default().with(["timer", "hyperlinks", "colors", "stylehints", "terminators"])
    }

    /// From the units of [`metrics`](Stage::metrics) to cells.
    pub(super) fn place_of(window: &protocol::Window) -> Area {
        let cells = |units: i32| units.max(0) as usize;
        Area { x: cells(window.left), y: cells(window.top), width: cells(window.width), height: cells(window.height) }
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
