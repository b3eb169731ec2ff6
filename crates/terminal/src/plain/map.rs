//! The map in plain mode: in words, as a picture in a file, and walking by it.

use std::time::Duration;

use throck::plain::printable;
use throck::protocol::FileMode;

use super::{PlainError, Player};
use crate::files::file_named;
use crate::map::{SVG_SUFFIX, Stride};
use crate::meta::Meta;

/// So many lines that come at once from a pipe are a script.
const LEAST_SCRIPT_LINES: usize = 50;

/// Keeping a map would slow a long script, so none is kept for the lines of one that has no use for it.
#[derive(Default)]
pub(super) struct Lookahead {
    /// How many of the lines to come have been looked at, and whether they want a map.
    lines: usize,
    wants_map: bool,
    /// Whether one of them is a command of the map's.
    uses_map: bool,
}

fn uses_map(line: &str) -> bool {
    matches!(Meta::parse(line), Some(Meta::Map(_) | Meta::Go(_) | Meta::Where(_)))
}

impl Player<'_> {
    /// Brings the map up to date, now that `line` has been read and before it is obeyed.
    pub(super) fn update_map(&mut self, line: &str) {
        if self.lookahead.lines == 0 {
            let lines = self.lines.ready().len() + 1;
            let is_script = lines >= LEAST_SCRIPT_LINES && !self.is_interactive;
            let uses_map = uses_map(line) || self.lines.ready().any(|line| uses_map(line));
            self.lookahead = Lookahead { lines, wants_map: uses_map || !is_script, uses_map };
        }
        self.lookahead.lines = (self.lookahead.lines - 1).min(self.lines.ready().len());
        if self.lookahead.wants_map {
            self.atlas.catch_up(self.session);
            // A turn that is kept for `/undo` should have its map, so a script that uses the map always waits.
            if uses_map(line) || self.lookahead.uses_map {
                self.atlas.await_study(Duration::MAX);
            }
        } else {
            self.atlas.lose_track();
        }
    }

    /// The whole map, the room that the player is in, or a picture in the file that is named.
    pub(super) fn say_map(&mut self, name: Option<&str>) -> Result<String, PlainError> {
        let map = &self.atlas.map;
        Ok(match (self.atlas.lack(), name) {
            (Some(lack), _) => format!("[{lack}]"),
            (_, None) => map.in_words(),
            (_, Some("here")) => self.atlas.here_in_words(),
            (_, Some(name)) => {
                let file = file_named(name, SVG_SUFFIX);
                let is_allowed = self.may_use(&file, FileMode::Write)?;
                format!("[{}]", if is_allowed { self.atlas.export(&file, &self.title) } else { "Not written.".into() })
            }
        })
    }

    /// The next command of a walk, shown as if the player had typed it.
    pub(super) fn walk_on(&mut self) -> Result<Option<String>, PlainError> {
        match self.atlas.stride(self.session) {
            Some(Stride::Type(command)) => self.show(&format!("{}\n", printable(&command))).map(|()| Some(command)),
            Some(Stride::Stop(reason)) => {
                self.keeper.notices.push(reason);
                self.show_notices().map(|()| None)
            }
            None => Ok(None),
        }
    }
}
