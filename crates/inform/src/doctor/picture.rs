//! The report as an SVG picture: a map of the heap, and a chart of its use turn by turn.

use std::fmt::{self, Display, Formatter};

use super::examine::{Block, State};
use super::text::counted;
use super::{HeapReport, Turn};
use crate::one_line;

const LEFT: f64 = 90.0;
const WIDTH: f64 = 1024.0;
const ROW_HEIGHT: f64 = 22.0;
const MAX_ROWS: u32 = 16;
const CHART_HEIGHT: f64 = 200.0;
const MAX_LISTED_PROBLEMS: usize = 8;

/// For the kinds that take the most room; the last is for all the others.
const KIND_COLOURS: [&str; 6] = ["#3b6fb6", "#4ba3a0", "#8e6bbf", "#6aa84f", "#86b4e6", "#5c6773"];
const FREE: &str = "#e3e6ea";
const LOST: &str = "#d7301f";
const UNREADABLE: &str = "#f29e2e";
const INK: &str = "#222222";

impl HeapReport {
    /// A picture of the heap and of its use turn by turn, as an SVG document. Its size is bounded.
    pub fn svg(&self) -> String {
        Picture(self).to_string()
    }
}

struct Picture<'a>(&'a HeapReport);

fn text(f: &mut Formatter<'_>, (x, y): (f64, f64), attributes: &str, words: &str) -> fmt::Result {
    let words: String = words.chars().map(crate::printable).collect();
    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#, quick_xml::escape::escape(words))
}

fn rectangle(f: &mut Formatter<'_>, (x, y): (f64, f64), (width, height): (f64, f64), fill: &str) -> fmt::Result {
    writeln!(f, r#"<rect x="{x:.2}" y="{y:.1}" width="{width:.2}" height="{height:.1}" fill="{fill}"/>"#)
}

fn heading(f: &mut Formatter<'_>, y: f64, words: &str) -> fmt::Result {
    text(f, (LEFT, y), r#"font-weight="bold" font-size="15""#, words)
}

fn axis_label(f: &mut Formatter<'_>, y: f64, words: &str) -> fmt::Result {
    text(f, (LEFT - 8.0, y), r#"text-anchor="end""#, words)
}

fn legend(f: &mut Formatter<'_>, y: f64, entries: &[(&str, String)]) -> fmt::Result {
    let mut x = LEFT;
    for (colour, label) in entries {
        rectangle(f, (x, y - 11.0), (12.0, 12.0), colour)?;
        text(f, (x + 17.0, y), "", label)?;
        x += 36.0 + 7.0 * label.chars().count() as f64;
    }
    Ok(())
}

impl Picture<'_> {
    fn bytes_per_row(&self) -> u32 {
        self.0.heap_bytes().div_ceil(MAX_ROWS).max(WIDTH as u32).next_power_of_two()
    }

    fn rows(&self) -> u32 {
        self.0.heap_bytes().div_ceil(self.bytes_per_row())
    }

    fn colour(&self, state: State) -> &'static str {
        match state {
            State::Used(kind) => {
                let rank = self.0.by_kind.iter().take(KIND_COLOURS.len()).position(|usage| usage.kind == kind);
                KIND_COLOURS[rank.unwrap_or(KIND_COLOURS.len() - 1)]
            }
            State::Free | State::Wasted => FREE,
            State::Lost => LOST,
            State::Unreadable => UNREADABLE,
        }
    }

    /// The regions are laid end to end and wrapped into rows, each labelled with its first address.
    fn map(&self, f: &mut Formatter<'_>, top: f64) -> fmt::Result {
        let (per_row, mut offset, mut drawn_to) = (self.bytes_per_row(), 0, 0);
        let pixels = |bytes: u32| f64::from(bytes) * WIDTH / f64::from(per_row);
        for block @ &Block { state, .. } in self.0.blocks.iter().filter(|block| block.state != State::Wasted) {
            let mut address = block.address;
            while address < block.end() {
                let len = (block.end() - address).min(per_row - offset % per_row);
                let y = top + f64::from(offset / per_row) * ROW_HEIGHT;
                if offset % per_row == 0 {
                    axis_label(f, y + 14.0, &format!("{address:#x}"))?;
                    drawn_to = offset;
                }
                (address, offset) = (address + len, offset + len);
                // Blocks narrower than a pixel are drawn as one, in the colour of the last.
                let width = pixels(offset - drawn_to);
                if width >= 1.0 || offset % per_row == 0 {
                    let size = (if width >= 4.0 { width - 1.0 } else { width }, ROW_HEIGHT - 3.0);
                    rectangle(f, (LEFT + pixels(drawn_to % per_row), y), size, self.colour(state))?;
                    drawn_to = offset;
                }
            }
        }
        Ok(())
    }

    fn map_legend(&self) -> Vec<(&'static str, String)> {
        let report = self.0;
        let mut entries: Vec<_> =
            KIND_COLOURS.into_iter().zip(report.by_kind.iter().map(|usage| one_line(&usage.name))).collect();
        if report.by_kind.len() > entries.len() {
            entries[KIND_COLOURS.len() - 1].1 = "other kinds".to_owned();
        }
        let others =
            [(FREE, "free", 1), (LOST, "lost", report.lost_bytes), (UNREADABLE, "unreadable", report.unreadable_bytes)];
        entries.extend(
            others.into_iter().filter(|(.., bytes)| *bytes > 0).map(|(colour, name, _)| (colour, name.to_owned())),
        );
        entries
    }

    /// Used, lost and free bytes are stacked, so the top edge is the size of the heap.
    fn chart(&self, f: &mut Formatter<'_>, top: f64) -> fmt::Result {
        type Layer = (&'static str, fn(&Turn) -> u32);
        let total = |turn: &Turn| turn.used_bytes + turn.lost_bytes + turn.free_bytes;
        let layers: [Layer; 3] = [
            (FREE, total),
            (LOST, |turn| turn.used_bytes + turn.lost_bytes),
            (KIND_COLOURS[0], |turn| turn.used_bytes),
        ];
        let (turns, bottom) = (&self.0.turns, top + CHART_HEIGHT);
        let highest = turns.iter().map(total).max().unwrap_or(0).max(1);
        let x = |index: usize| LEFT + WIDTH * index as f64 / turns.len().max(1) as f64;
        let y = |bytes: u32| bottom - CHART_HEIGHT * f64::from(bytes) / f64::from(highest);
        let step = turns.len().div_ceil(WIDTH as usize).max(1);
        for (colour, height) in layers {
            write!(f, r#"<path fill="{colour}" d="M{LEFT} {bottom}"#)?;
            for (index, column) in turns.chunks(step).enumerate() {
                let end = x(index * step + column.len());
                write!(f, "V{:.1}H{end:.1}", y(column.iter().map(height).max().unwrap_or(0)))?;
            }
            writeln!(f, r#"V{bottom}Z"/>"#)?;
        }
        [0, highest / 2, highest]
            .into_iter()
            .try_for_each(|bytes| axis_label(f, y(bytes) + 4.0, &bytes.to_string()))?;
        let middle = |index: usize| f64::midpoint(x(index), x(index + 1));
        for (index, turn) in turns.iter().enumerate().step_by(tick_step(turns.len())) {
            text(f, (middle(index), bottom + 16.0), r#"text-anchor="middle""#, &turn.turn.to_string())?;
        }
        for problem in &self.0.problems {
            let at = middle(turns.partition_point(|turn| turn.turn < problem.turn));
            rectangle(f, (at - 0.75, top - 6.0), (1.5, CHART_HEIGHT + 6.0), INK)?;
        }
        let entries = [(KIND_COLOURS[0], "used"), (LOST, "lost"), (FREE, "free"), (INK, "a problem appears")];
        legend(f, bottom + 40.0, &entries.map(|(colour, label)| (colour, label.to_owned())))
    }
}

/// A round number of turns that gives at most a dozen labels.
fn tick_step(turns: usize) -> usize {
    let round = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    round.into_iter().find(|step| turns <= 12 * step).unwrap_or(1)
}

impl Display for Picture<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let report = self.0;
        let map_bottom = 50.0 + f64::from(self.rows()) * ROW_HEIGHT;
        let (chart_top, listed) = (map_bottom + 74.0, report.problems.len().min(MAX_LISTED_PROBLEMS));
        let list_top = chart_top + CHART_HEIGHT + 78.0;
        let height = if report.dialect.is_some() { list_top + 20.0 * listed as f64 + 20.0 } else { 56.0 };
        let width = LEFT + WIDTH + 40.0;
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
        writeln!(f, r#"viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="{INK}">"#)?;
        rectangle(f, (0.0, 0.0), (width, height), "#ffffff")?;
        heading(f, 32.0, &report.headline())?;
        if report.dialect.is_some() {
            self.map(f, 50.0)?;
            legend(f, map_bottom + 18.0, &self.map_legend())?;
            heading(f, chart_top - 18.0, "Bytes after each command")?;
            self.chart(f, chart_top)?;
            heading(f, list_top, &counted(report.problems.len(), "problem"))?;
            for (row, problem) in (1..).zip(&report.problems[..listed]) {
                text(f, (LEFT, list_top + 20.0 * f64::from(row)), "", &problem.summary())?;
            }
        }
        writeln!(f, "</svg>")
    }
}
