//! Pressing keys in a copy of the game, to learn what they would do.

use std::collections::BTreeMap;

use throck::protocol::{Colors, Content, Cursor, Inline, Keyboard, Style, Update};
use throck::{MemoryHost, Options, Session, Stop, WindowId};

/// The work that one key may take. Redrawing a menu takes a small part of it.
const FUEL: u64 = 2_000_000;

/// A window, a row and a column.
pub(super) type Position = (WindowId, u32, u32);
pub(super) type Cell = (char, (Style, Colors));

/// A game that is waiting for a key, has no files of the player's, and is never shown.
pub(super) struct Trial {
    session: Session,
    /// Every cell of every grid.
    pub cells: BTreeMap<Position, Cell>,
    /// What the last key added to the story's text.
    pub text: String,
}

/// Whether the story wants a key, and no line.
pub(super) fn wants_key(session: &Session) -> bool {
    let keyboards: Vec<_> = session.requests().into_iter().filter_map(|request| request.keyboard).collect();
    session.file_prompt().is_none() && !keyboards.is_empty() && keyboards.iter().all(|it| *it == Keyboard::Char)
}

impl Trial {
    pub fn of(game: &Session) -> Option<Trial> {
        if !wants_key(game) || game.is_program() {
            return None;
        }
        let host = Box::new(MemoryHost::new());
        let mut session = Session::from_snapshot(game.story(), Options::default(), host, &game.snapshot()).ok()?;
        let update = session.refresh();
        let mut trial = Trial { session, cells: BTreeMap::new(), text: String::new() };
        trial.take_in(&update);
        Some(trial)
    }

    /// The game after a key, named as for `type_line`, if it then wants another.
    pub fn after(&self, key: &str) -> Option<Trial> {
        let mut next = Trial { session: self.session.fork(), cells: self.cells.clone(), text: String::new() };
        next.session.type_line(key).ok()?;
        next.session.run_for(FUEL).ok().filter(|&stop| stop == Stop::WantsEvent && wants_key(&next.session))?;
        let update = next.session.update();
        next.take_in(&update);
        Some(next)
    }

    fn take_in(&mut self, update: &Update) {
        if let Some(windows) = &update.windows {
            self.cells.retain(|(id, ..), _| windows.iter().any(|window| window.id == *id));
        }
        for content in &update.content {
            match content {
                Content::Grid { id, lines } => lines.iter().for_each(|line| {
                    let cells = line
                        .content
                        .iter()
                        .flat_map(|span| span.text.chars().map(|it| (it, (span.style, span.colors))));
                    self.cells.extend((0..).map(|column| (*id, line.line, column)).zip(cells));
                }),
                Content::Buffer { text, .. } => {
                    for paragraph in text {
                        self.text.extend((!paragraph.append).then_some('\n'));
                        self.text.extend(paragraph.content.iter().filter_map(|inline| match inline {
                            Inline::Text(span) => Some(&*span.text),
                            _ => None,
                        }));
                    }
                }
                _ => {}
            }
        }
    }

    /// Where the next key would show, if the story is reading in a grid.
    pub fn cursor(&self) -> Option<Position> {
        let requests = self.session.requests();
        requests.iter().find_map(|request| request.cursor.map(|Cursor { x, y }| (request.id, y, x)))
    }

    pub fn row(&self, window: WindowId, row: u32) -> Vec<char> {
        self.cells.range((window, row, 0)..=(window, row, u32::MAX)).map(|(_, &(letter, _))| letter).collect()
    }
}
