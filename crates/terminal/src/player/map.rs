//! The map on the full screen: beside the story, or alone to be looked through, and walking by it.

use std::time::Duration;

use throck::protocol::{FileKind, FileMode};
use throck::world::map::{Map, Point};

use super::{Flow, Player};
use crate::map::{SVG_SUFFIX, Stride};
use crate::naming::title_of;
use crate::screen::{Look, Stage};
use crate::tty::{Area, Event, Frame, Key};
use crate::widgets::Footer;

/// The extra that a turn has if the map was open, so that it is again when the game is resumed.
pub(super) const MAP_IS_SHOWN: &str = "map is shown";
/// How often to see whether the map is ready.
pub(super) const STUDY_POLL: Duration = Duration::from_millis(200);
const KEYS: &str = "Esc returns · arrows choose · Enter goes there · Tab next level · + - zoom · S saves a picture";

impl Player<'_> {
    /// Shows or hides the map beside the story. Where there is no room for that, shows it alone.
    pub(super) fn toggle_map(&mut self) -> Flow {
        if self.console.room_for_map().is_none() {
            return self.browse_map(None);
        }
        self.console.settings.map ^= true;
        Ok(())
    }

    /// Draws a map beside the story, if the player has asked for one. `other` stands in for that of the game.
    pub(super) fn draw_map(&mut self, frame: &mut Frame, other: Option<&Map>) {
        let Some(area) = self.console.map_area() else { return };
        self.map_pane.draw(frame, area.skip(1), other.unwrap_or(&self.atlas.map), None);
        (0..area.height).for_each(|row| _ = frame.write(area.row(row), "│", Look::DIM));
    }

    /// Says whether the click was on the map.
    pub(super) fn click_map(&mut self, x: usize, y: usize) -> Flow<bool> {
        let is_on_map = self.console.map_area().is_some_and(|area| area.contains(x, y));
        if is_on_map {
            self.browse_map(self.map_pane.room_at(x, y))?;
        }
        Ok(is_on_map)
    }

    /// Gives the map the whole screen, with a room picked out, until the player leaves it.
    pub(super) fn browse_map(&mut self, room: Option<u32>) -> Flow {
        let usual = self.atlas.map.here().or(self.atlas.map.rooms().last()).map(|room| room.id);
        let Some(mut room) = room.or(usual) else {
            self.message = self.atlas.lack().unwrap_or_default().into();
            return Ok(());
        };
        loop {
            let mut frame = self.console.blank_frame();
            let stage = Stage::whole(frame.area());
            let area = Area { height: stage.area.height, ..frame.area() };
            self.map_pane.draw(&mut frame, area, &self.atlas.map, Some(room));
            Footer { badge: "MAP", text: &std::mem::take(&mut self.message), keys: KEYS }.draw(&mut frame, stage);
            self.console.show(frame)?;
            let towards = |x, y| self.map_pane.room_towards(room, Point { x, y });
            let next = match self.console.wait(None)? {
                Some(Event::Key(Key::Left)) => towards(-1, 0),
                Some(Event::Key(Key::Right)) => towards(1, 0),
                Some(Event::Key(Key::Up) | Event::Wheel { up: true, .. }) => towards(0, -1),
                Some(Event::Key(Key::Down) | Event::Wheel { .. }) => towards(0, 1),
                Some(Event::Key(Key::Tab | Key::PageDown)) => self.map_pane.room_on_next_level(room, true),
                Some(Event::Key(Key::BackTab | Key::PageUp)) => self.map_pane.room_on_next_level(room, false),
                Some(Event::Key(Key::Home)) => usual,
                Some(Event::Click { x, y }) => self.map_pane.room_at(x, y),
                Some(Event::Key(Key::Char(sign @ ('+' | '=' | '-')))) => {
                    self.map_pane.zoom(sign != '-');
                    None
                }
                Some(Event::Key(Key::Char('s' | 'S'))) => return self.export_map(None, None),
                Some(Event::Key(Key::Enter)) if Some(room) != usual => match self.atlas.go_to(room, self.session) {
                    Ok(()) => return Ok(()),
                    Err(refusal) => {
                        self.message = refusal;
                        None
                    }
                },
                Some(Event::Key(Key::Escape | Key::Enter | Key::Char('q') | Key::Function(2 | 3) | Key::Ctrl('x'))) => {
                    return Ok(());
                }
                _ => None,
            };
            room = next.unwrap_or(room);
        }
    }

    pub(super) fn export_map(&mut self, name: Option<&str>, typed: Option<&str>) -> Flow {
        if let Some(lack) = self.atlas.lack() {
            self.tell(typed, lack);
        } else if let Some(file) = self.choose_file_ending(SVG_SUFFIX, FileMode::Write, FileKind::Data, name)? {
            let reply = self.atlas.export(&file, &title_of(self.session.story(), &self.path));
            self.tell(typed, &reply);
        }
        Ok(())
    }

    pub(super) fn go(&mut self, words: &str, typed: Option<&str>) {
        if let Err(refusal) = self.atlas.go(words, self.session) {
            self.tell(typed, &refusal);
        }
    }

    /// Takes the next step of a walk. Ctrl-C ends it.
    pub(super) fn walk_on(&mut self) -> Flow {
        if self.console.is_interrupted()? || self.ending.is_some() {
            self.atlas.stop_walking();
        }
        match self.atlas.stride(self.session) {
            Some(Stride::Type(command)) => {
                self.line.set(&command);
                self.enter(None);
            }
            Some(Stride::Stop(reason)) => self.tell(None, &reason),
            None => {}
        }
        Ok(())
    }
}
