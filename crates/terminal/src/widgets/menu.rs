//! A box with a list to choose from, and perhaps a line to type in.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::SystemTime;

use super::draw_field;
use crate::editor::Line;
use crate::screen::{Look, Paragraph, width_of};
use crate::store::Summary;
use crate::tty::{Area, Event, Frame, Key};

const MAX_WIDTH: usize = 64;

pub(crate) struct Item {
    pub label: String,
    /// It goes on the right, if there is room.
    pub detail: String,
    /// A key that chooses it at once.
    pub shortcut: Option<char>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Choice {
    Item(usize),
    Typed(String),
}

pub(crate) struct Menu {
    title: String,
    /// Something that the player must know. It comes first.
    pub warning: Option<String>,
    field: Option<Line>,
    pub field_name: &'static str,
    /// What an empty field stands for.
    suggestion: String,
    items: Vec<Item>,
    /// `None` while the field has the keyboard.
    pub selected: Option<usize>,
    /// They come last, as far as there is room.
    pub notes: Vec<String>,
    /// How many of their rows have been scrolled past, in a menu that has no items.
    notes_skipped: usize,
    pub keys: &'static str,
    /// Where each item was last drawn.
    drawn: Vec<(Area, usize)>,
}

/// How long ago `time` was, roughly.
pub(crate) fn age(time: SystemTime) -> String {
    match time.elapsed().unwrap_or_default().as_secs() / 60 {
        0 => "just now".into(),
        minutes @ ..120 => format!("{minutes} min ago"),
        minutes @ ..2880 => format!("{} hours ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}

impl Item {
    pub fn new(label: impl Into<String>, detail: impl Into<String>) -> Item {
        Item { label: label.into(), detail: detail.into(), shortcut: None }
    }

    pub fn of_game(name: &str, game: &Summary) -> Item {
        let place = &game.present.place;
        Item::new(if place.is_empty() { name.into() } else { format!("{name}: {place}") }, game.progress())
    }

    pub fn with_shortcut(self, key: char) -> Item {
        Item { shortcut: Some(key), ..self }
    }

    fn draw(&self, frame: &mut Frame, row: Area, is_selected: bool) {
        let look = if is_selected { Look { reverse: true, ..Look::BOLD } } else { Look::PLAIN };
        frame.fill(row, look);
        let row = row.inset(1);
        let rest = frame.write_fitted(row, &self.label, look);
        let last_part = self.detail.rsplit(", ").next().unwrap_or_default();
        if let Some(detail) = [&self.detail, last_part].into_iter().find(|detail| width_of(detail) < rest.width) {
            let look = if is_selected { Look::REVERSE } else { Look::DIM };
            frame.write(rest.skip(rest.width - width_of(detail)), detail, look);
        }
    }
}

pub(crate) fn wrapped(text: &str, width: usize) -> Vec<&str> {
    Paragraph::new(text, Look::PLAIN).wrap(width.max(1)).into_iter().map(|line| &text[line.range]).collect()
}

impl Menu {
    pub fn new(title: &str, items: impl IntoIterator<Item = Item>) -> Menu {
        let items: Vec<Item> = items.into_iter().collect();
        Menu {
            title: title.into(),
            warning: None,
            field: None,
            field_name: "Name",
            notes_skipped: 0,
            suggestion: String::new(),
            selected: (!items.is_empty()).then_some(0),
            items,
            notes: Vec::new(),
            keys: "Enter chooses · Esc goes back",
            drawn: Vec::new(),
        }
    }

    /// With a suggestion, the field starts with the keyboard.
    pub fn with_field(self, suggestion: String) -> Menu {
        let selected = self.selected.filter(|_| suggestion.is_empty());
        Menu { field: Some(Line::new("", 1024)), suggestion, selected, ..self }
    }

    fn move_by(&mut self, steps: isize) {
        if self.items.is_empty() {
            self.notes_skipped = self.notes_skipped.saturating_add_signed(steps);
        }
        let first = if self.field.is_some() { -1 } else { 0 };
        let now = self.selected.map_or(-1, |selected| selected as isize);
        self.selected = usize::try_from((now + steps).max(first).min(self.items.len() as isize - 1)).ok();
    }

    pub(super) fn handle(&mut self, event: Event) -> ControlFlow<Option<Choice>> {
        let chosen = |index: Option<usize>| index.map_or(Continue(()), |index| Break(Some(Choice::Item(index))));
        match (event, &mut self.field) {
            (Event::Key(Key::Escape | Key::Function(1) | Key::Ctrl('g')), _) => return Break(None),
            (Event::Key(Key::Enter), Some(field)) if self.selected.is_none() => {
                let text = if field.text().trim().is_empty() { &self.suggestion } else { field.text().trim() };
                return Break((!text.is_empty()).then(|| Choice::Typed(text.into())));
            }
            (Event::Key(Key::Enter), _) => return chosen(self.selected),
            (Event::Click { x, y }, _) => {
                return chosen(self.drawn.iter().find(|(row, _)| row.contains(x, y)).map(|&(_, index)| index));
            }
            (Event::Key(Key::Tab | Key::Right), Some(field)) if field.text().is_empty() => {
                field.set(self.selected.take().map_or(&self.suggestion, |index| &self.items[index].label));
            }
            (Event::Key(Key::Up | Key::BackTab | Key::Ctrl('p')) | Event::Wheel { up: true, .. }, _) => {
                self.move_by(-1)
            }
            (Event::Key(Key::Down | Key::Tab | Key::Ctrl('n')) | Event::Wheel { .. }, _) => self.move_by(1),
            (Event::Key(Key::PageUp), _) => self.move_by(-8),
            (Event::Key(Key::PageDown), _) => self.move_by(8),
            (Event::Key(key), Some(field)) => {
                self.selected = self.selected.filter({
                    let has_edited = field.press(key);
                    move |_| !has_edited
                })
            }
            (Event::Paste(text), Some(field)) => {
                field.insert(&text);
                self.selected = None;
            }
            (Event::Key(Key::Char(key)), None) => {
                return chosen(self.items.iter().position(|item| item.shortcut == Some(key.to_ascii_lowercase())));
            }
            _ => {}
        }
        Continue(())
    }

    pub(super) fn draw(&mut self, frame: &mut Frame, stage: Area) {
        let width = stage.width.min(MAX_WIDTH);
        let warning = self.warning.as_deref().map(|text| wrapped(text, width.saturating_sub(4))).unwrap_or_default();
        let notes: Vec<_> = self.notes.iter().flat_map(|note| wrapped(note, width.saturating_sub(4))).collect();
        let head = warning.len() + usize::from(self.field.is_some());
        let gap = usize::from(head > 0 && !self.items.is_empty());
        let room = stage.height.saturating_sub(2);
        let listed = self.items.len().min(room.saturating_sub(head + gap).max(1));
        let noted = notes.len().min(room.saturating_sub(head + gap + listed + 1));
        self.notes_skipped = self.notes_skipped.min(notes.len() - noted);
        let unnoted = if self.items.is_empty() { notes.len() - noted - self.notes_skipped } else { 0 };
        let notes = &notes[self.notes_skipped..][..noted];
        let height = 2 + head + gap + listed + notes.len() + usize::from(!notes.is_empty());
        let y = stage.height.saturating_sub(height) / 2;
        let panel = Area { x: stage.x + (stage.width - width) / 2, y, width, height };
        frame.fill(Area { y, height, ..frame.area() }, Look::PLAIN);
        self.draw_border(frame, panel);

        let mut rows = (1..height - 1).map(|number| panel.row(number).inset(1));
        for (text, row) in warning.iter().zip(&mut rows) {
            frame.write(row.inset(1), text, Look::WARNING);
        }
        if let Some((field, row)) = self.field.iter().zip(&mut rows).next() {
            let rest = frame.write(row.inset(1), &format!("{}: ", self.field_name), Look::PLAIN);
            frame.write(rest, if field.text().is_empty() { &self.suggestion } else { "" }, Look::DIM);
            draw_field(frame, rest, field);
        }
        let first =
            self.selected.map_or(0, |selected| selected.saturating_sub(listed / 2)).min(self.items.len() - listed);
        self.drawn = (first..first + listed).zip(rows.by_ref().skip(gap)).map(|(index, row)| (row, index)).collect();
        for &(row, index) in &self.drawn {
            self.items[index].draw(frame, row, self.selected == Some(index));
        }
        for (note, row) in notes.iter().zip(rows.skip(1)) {
            frame.write(row.inset(1), note, Look::PLAIN);
        }
        let unlisted = self.items.len() - first - listed + unnoted;
        if unlisted > 0 {
            frame.write(panel.row(height - 1).inset(2), &format!(" {unlisted} more "), Look::DIM);
        }
    }

    fn draw_border(&self, frame: &mut Frame, panel: Area) {
        for number in 0..panel.height {
            let [left, middle, right] = match number {
                0 => ["╭", "─", "╮"],
                _ if number == panel.height - 1 => ["╰", "─", "╯"],
                _ => ["│", " ", "│"],
            };
            let row = [left, &middle.repeat(panel.width.saturating_sub(2)), right].concat();
            frame.write(panel.row(number), &row, Look { bold: false, ..Look::ACCENT });
        }
        frame.write_fitted(panel.inset(2), &format!(" {} ", self.title), Look::BOLD);
    }
}
