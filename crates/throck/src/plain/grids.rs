//! Which rows of the upper window are worth reading out.

use std::collections::BTreeMap;

use super::frames::Framed;
use super::{ends_in_input, text_of};
use crate::protocol::{Colors, Content, InputRequest, Keyboard, Span, Style, Update, WindowKind};
use crate::{Format, Story, WindowId};

/// A grid of up to this many rows is taken for a status line.
const STATUS_ROWS: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
struct Row {
    text: String,
    /// How its words look. Some menus show the choice by this alone.
    looks: Vec<(Style, Colors)>,
    /// The column at which each phrase starts, and whether it stands out.
    starts: Vec<(usize, bool)>,
}

#[derive(Clone, Debug, Default)]
struct Grid {
    rows: Vec<Row>,
    /// The rows as they were when the story last waited.
    before: Vec<Row>,
    /// Whether it lies below the running text of a version 6 story, where there are messages and menus but no status.
    is_below: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Grids {
    grids: BTreeMap<WindowId, Grid>,
    /// Version 6 has one screen, which is cut into new grids whenever its parts change.
    is_one_screen: bool,
}

impl Grids {
    pub(super) fn of(story: &Story) -> Grids {
        Grids {
            is_one_screen: story.format() == Format::ZCode && story.bytes().first() == Some(&6),
            ..Grids::default()
        }
    }

    /// Follows `update`, and if the story is now waiting, gives the rows that have changed and are not its status.
    pub(super) fn news(&mut self, update: &Update, request: Option<&InputRequest>, has_text: bool) -> Vec<String> {
        self.follow(update);
        if request.is_none() && !update.exit {
            return Vec::new();
        }
        let wants_line = request.is_some_and(|request| request.keyboard != Some(Keyboard::Char));
        let mut news = Vec::new();
        for (id, grid) in &mut self.grids {
            let has_cursor = request.is_some_and(|request| request.id == *id);
            let status_rows = match grid.rows.len() {
                _ if grid.is_below || has_cursor && (wants_line || !has_text) => 0,
                rows @ ..=STATUS_ROWS if wants_line || has_text || update.exit || rows == 1 => rows,
                // Where a picture would be, the rows are blank.
                _ if wants_line && self.is_one_screen => {
                    1 + grid.rows.iter().take_while(|row| row.text.is_empty()).count()
                }
                _ => usize::from(wants_line),
            };
            // A command that has no other answer has had the same message again.
            if grid.is_below && wants_line && has_echo_alone(update) {
                grid.before.clear();
            }
            news.extend(grid.all_news(status_rows, !wants_line));
            grid.before.clone_from(&grid.rows);
        }
        news
    }

    fn follow(&mut self, update: &Update) {
        if let Some(windows) = &update.windows {
            let mut old = std::mem::take(&mut self.grids);
            let buffer = windows.iter().find(|window| window.kind == WindowKind::Buffer && window.height > 0);
            for window in windows {
                if let WindowKind::Grid { rows, .. } = window.kind {
                    let is_below = self.is_one_screen && buffer.is_some_and(|buffer| window.top > buffer.top);
                    let is_replaced = |(id, grid): &(&WindowId, &Grid)| {
                        self.is_one_screen && grid.is_below == is_below && windows.iter().all(|open| open.id != **id)
                    };
                    let before = old.iter().find(is_replaced).map(|(_, grid)| grid.before.clone()).unwrap_or_default();
                    let mut grid = old.remove(&window.id).unwrap_or(Grid { before, ..Grid::default() });
                    grid.is_below = is_below;
                    grid.rows.resize(rows as usize, Row::default());
                    self.grids.insert(window.id, grid);
                }
            }
        }
        for content in &update.content {
            let Content::Grid { id, lines } = content else { continue };
            for line in lines {
                if let Some(row) = self.grids.get_mut(id).and_then(|grid| grid.rows.get_mut(line.line as usize)) {
                    let words = line.content.iter().filter(|span| !span.text.trim().is_empty());
                    row.looks = words.map(|span| (span.style, span.colors)).collect();
                    row.starts = starts_of(&line.content, self.is_one_screen);
                    row.text = line.content.iter().map(|span| span.text.as_str()).collect::<String>().trim_end().into();
                }
            }
        }
    }
}

/// Version 6 may mark a choice in bold, which elsewhere is more likely a heading.
fn starts_of(spans: &[Span], is_bold_a_mark: bool) -> Vec<(usize, bool)> {
    let (mut starts, mut column) = (Vec::new(), 0);
    for span in spans {
        // Where a display has no colours, the Z-machine's reverse video is the alert style.
        let is_marked =
            span.colors.reverse || span.style == Style::Alert || is_bold_a_mark && span.style == Style::Subheader;
        let mut gap = 2;
        for letter in span.text.chars() {
            starts.extend((letter != ' ' && gap >= 2).then_some((column, is_marked)));
            (gap, column) = (if letter == ' ' { gap + 1 } else { 0 }, column + 1);
        }
    }
    starts
}

/// Whether the running text has the echo of a command, and no word after it.
fn has_echo_alone(update: &Update) -> bool {
    update.content.iter().any(|content| match content {
        Content::Buffer { text, .. } => text.split_first().is_some_and(|(first, rest)| {
            ends_in_input(first) && !rest.iter().any(|paragraph| text_of(paragraph).contains(char::is_alphanumeric))
        }),
        _ => false,
    })
}

impl Grid {
    /// The news from the row `first` on.
    fn all_news(&self, first: usize, wants_key: bool) -> Vec<String> {
        let framed = |rows: &[Row]| Framed::find(&rows.iter().map(|row| row.text.as_str()).collect::<Vec<_>>());
        let (mut frame, mut news) = (framed(&self.rows), Vec::new());
        let framed_rows = frame.as_ref().map_or(0..0, |frame| frame.rows.clone());
        for index in first..self.rows.len() {
            if framed_rows.contains(&index) {
                news.extend(frame.take().into_iter().flat_map(|frame| frame.news(framed(&self.before))));
            } else if let Some(column) = self.choice(index).filter(|_| wants_key) {
                let row = &self.rows[index];
                let (left, choice) = row.text.split_at(row.text.char_indices().nth(column).map_or(0, |(at, _)| at));
                let left = if left.trim().is_empty() { "" } else { left };
                news.extend((self.before.get(index) != Some(row)).then(|| format!("{left}> {choice}")));
            } else {
                news.extend(self.news(index));
            }
        }
        news
    }

    /// The column of a menu's choice in this row: the only item that stands out, of several that start one below another.
    fn choice(&self, index: usize) -> Option<usize> {
        let is_choice = |column: usize| {
            let item = |row: &Row| row.starts.iter().find(|start| start.0 == column).map(|start| start.1);
            let above = self.rows[..index].iter().rev().map_while(item);
            let others: Vec<bool> = above.chain(self.rows[index + 1..].iter().map_while(item)).collect();
            !others.is_empty() && !others.contains(&true)
        };
        let marked = self.rows[index].starts.iter().filter(|start| start.1);
        marked.map(|start| start.0).find(|&column| is_choice(column))
    }

    fn news(&self, index: usize) -> Option<String> {
        let (row, before) = (&self.rows[index], self.before.get(index));
        if row.text.is_empty() || before == Some(row) {
            return None;
        }
        if before.is_none_or(|before| before.text != row.text) {
            return Some(row.text.clone());
        }
        let count = |looks| self.rows.iter().filter(|other| Some(&other.looks) == looks).count();
        let stands_out = count(Some(&row.looks)) <= count(before.map(|before| &before.looks));
        stands_out.then(|| format!("> {}", row.text.trim_start()))
    }
}
