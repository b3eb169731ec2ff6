//! Which rows of the upper window are worth reading out.

use std::collections::BTreeMap;

use crate::WindowId;
use crate::protocol::{Colors, Content, InputRequest, Keyboard, Style, Update, WindowKind};

/// A grid of up to this many rows is taken for a status line.
const STATUS_ROWS: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
struct Row {
    text: String,
    /// How its words look. Some menus show the choice by this alone.
    looks: Vec<(Style, Colors)>,
}

#[derive(Clone, Debug, Default)]
struct Grid {
    rows: Vec<Row>,
    /// The rows as they were when the story last waited.
    before: Vec<Row>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Grids(BTreeMap<WindowId, Grid>);

impl Grids {
    /// Follows `update`, and if the story is now waiting, gives the rows that have changed and are not its status.
    pub(super) fn news(&mut self, update: &Update, request: Option<&InputRequest>, has_text: bool) -> Vec<String> {
        self.follow(update);
        if request.is_none() && !update.exit {
            return Vec::new();
        }
        let wants_line = request.is_some_and(|request| request.keyboard != Some(Keyboard::Char));
        let mut news = Vec::new();
        for (id, grid) in &mut self.0 {
            let has_cursor = request.is_some_and(|request| request.id == *id);
            let status_rows = match grid.rows.len() {
                _ if has_cursor && (wants_line || !has_text) => 0,
                rows @ ..=STATUS_ROWS if wants_line || has_text || update.exit || rows == 1 => rows,
                _ => usize::from(wants_line),
            };
            news.extend((status_rows..grid.rows.len()).filter_map(|index| grid.news(index)));
            grid.before.clone_from(&grid.rows);
        }
        news
    }

    fn follow(&mut self, update: &Update) {
        if let Some(windows) = &update.windows {
            let mut old = std::mem::take(&mut self.0);
            for window in windows {
                if let WindowKind::Grid { rows, .. } = window.kind {
                    let mut grid = old.remove(&window.id).unwrap_or_default();
                    grid.rows.resize(rows as usize, Row::default());
                    self.0.insert(window.id, grid);
                }
            }
        }
        for content in &update.content {
            let Content::Grid { id, lines } = content else { continue };
            for line in lines {
                if let Some(row) = self.0.get_mut(id).and_then(|grid| grid.rows.get_mut(line.line as usize)) {
                    let words = line.content.iter().filter(|span| !span.text.trim().is_empty());
                    row.looks = words.map(|span| (span.style, span.colors)).collect();
                    row.text = line.content.iter().map(|span| span.text.as_str()).collect::<String>().trim_end().into();
                }
            }
        }
    }
}

impl Grid {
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
