//! Menus in the upper window, whose choices are found by walking a copy of the game through them.

use super::trial::{Position, Trial};

/// The keys that move down and up a menu, in the order that they are tried.
const KEYS: [(&str, &str); 2] = [("down", "up"), ("n", "p")];
const MAX_CHOICES: usize = 60;

#[derive(Debug, PartialEq)]
pub(super) struct Choice {
    pub label: String,
    /// A key, and how many presses of it lead here.
    pub way: (&'static str, usize),
    /// Where its label starts.
    position: Position,
}

#[derive(Debug, Default)]
pub(super) struct Menu {
    pub choices: Vec<Choice>,
}

fn is_marker(letter: char) -> bool {
    matches!(letter, '>' | '<' | '*' | '-' | '=' | '[' | ']' | '»' | '«' | '•' | '→' | '►' | '▶')
}

/// The words that have `column` in them, or else come next after it. Two spaces end them.
fn label_at(row: &[char], column: usize) -> Option<(usize, String)> {
    let is_word = |letter: &char| *letter != ' ' && !is_marker(*letter);
    let start = column + row.get(column..)?.iter().position(is_word)?;
    let rest: String = row[start..].iter().collect();
    Some((start, rest.split("  ").next()?.trim_end_matches(|letter| !is_word(&letter)).into()))
}

/// If all that a key did was to move a mark, where that was and where it is.
fn moved_mark(before: &Trial, after: &Trial) -> Option<[Position; 2]> {
    let changed = before.cells.iter().filter(|&(at, cell)| after.cells.get(at).is_some_and(|new| new != cell));
    let mut runs: Vec<(Position, Position)> = Vec::new();
    for (&at, &(old, _)) in changed {
        let new = after.cells[&at].0;
        if old != new && ![old, new].iter().all(|&letter| letter == ' ' || is_marker(letter)) {
            return None;
        }
        // A highlight may pass over the spaces between words.
        match runs.last_mut() {
            Some((_, last)) if (last.0, last.1) == (at.0, at.1) && at.2 <= last.2 + 2 => *last = at,
            _ => runs.push((at, at)),
        }
    }
    // A mark may be on both sides of its words.
    if runs.len() == 4 {
        runs = vec![runs[0], runs[2]];
    }
    let &[(one, _), (other, _)] = &runs[..] else { return None };
    // Of the two cells, the marked one has a marker, or else the look that is rarer among the words.
    let plainness = |at: Position| {
        let (letter, look) = before.cells[&at];
        (!is_marker(letter), before.cells.values().filter(|cell| cell.0 != ' ' && cell.1 == look).count())
    };
    Some(if plainness(one) <= plainness(other) { [one, other] } else { [other, one] })
}

impl Menu {
    /// `None` if there is no menu, or it has numbers of its own.
    pub fn of(start: &Trial) -> Option<Menu> {
        let menu = KEYS.into_iter().find_map(|(down, up)| {
            let mut menu = Menu::default();
            [down, up].into_iter().for_each(|key| menu.walk(start, key));
            (menu.choices.len() > 1).then_some(menu)
        });
        let mut menu = menu.filter(|menu| !menu.choices.iter().all(|it| it.label.starts_with(char::is_numeric)))?;
        // Down each column in turn. The labels of a centred menu start in many columns, but never share a row.
        let shares_row =
            |it: &Choice| menu.choices.iter().filter(|other| other.position.1 == it.position.1).count() > 1;
        let has_columns = menu.choices.iter().any(shares_row);
        menu.choices.sort_by_key(|&Choice { position: (window, row, column), .. }| {
            (window, has_columns.then_some(column), row)
        });
        Some(menu)
    }

    fn walk(&mut self, start: &Trial, key: &'static str) {
        let mut last: Option<Trial> = None;
        for presses in 1..MAX_CHOICES {
            let before = last.as_ref().unwrap_or(start);
            let Some((after, [from, to])) =
                before.after(key).and_then(|it| moved_mark(before, &it).map(|marks| (it, marks)))
            else {
                return;
            };
            self.add(start, from, (key, presses - 1));
            if !self.add(start, to, (key, presses)) {
                return;
            }
            last = Some(after);
        }
    }

    /// Says whether it is new.
    fn add(&mut self, screen: &Trial, (window, row, column): Position, way: (&'static str, usize)) -> bool {
        let Some((column, label)) = label_at(&screen.row(window, row), column as usize) else { return false };
        let position = (window, row, column as u32);
        let is_new = self.choices.iter().all(|known| known.position != position);
        self.choices.extend(is_new.then_some(Choice { label, way, position }));
        is_new
    }

    pub fn has_same_choices(&self, other: &Menu) -> bool {
        self.choices.iter().map(|choice| &choice.label).eq(other.choices.iter().map(|choice| &choice.label))
    }

    /// Puts each choice's number before its label in rows that are about to be read out. Says which were there.
    pub fn number(&self, text: &str) -> (String, Vec<bool>) {
        let mut is_there = vec![false; self.choices.len()];
        let mut number_field = |field: &str| {
            let bare = field.trim_matches(|letter: char| letter.is_whitespace() || is_marker(letter));
            let Some(index) = (0..is_there.len()).find(|&index| !is_there[index] && self.choices[index].label == bare)
            else {
                return field.to_owned();
            };
            is_there[index] = true;
            field.replacen(bare, &format!("{}. {bare}", index + 1), 1)
        };
        // From the end, since a heading may have the words of a choice.
        let mut fields: Vec<_> = text.split_inclusive('\n').flat_map(|row| row.split_inclusive("  ")).collect();
        fields.reverse();
        let numbered: Vec<_> = fields.into_iter().map(&mut number_field).collect();
        (numbered.into_iter().rev().collect(), is_there)
    }
}
