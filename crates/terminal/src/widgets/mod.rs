//! The player's own furniture: the footer, menus, and the terminal that shows them.

mod footer;
mod menu;

use std::collections::VecDeque;
use std::io;
use std::time::Instant;

use throck_media::picture::Gallery;

pub(crate) use self::footer::{Footer, draw_field};
pub(crate) use self::menu::{Choice, Item, Menu, age, wrapped};
use crate::screen::{Illustrated, Scene, Screen, Stage};
use crate::settings::Settings;
use crate::theme::Theme;
use crate::tty::{Area, Event, Frame, Key, Quit, Tty};

/// The most keys that are kept while the story is busy.
const MAX_TYPE_AHEAD: usize = 4096;
/// The columns that the story and the map need, side by side.
const LEAST_COLUMNS: (usize, usize) = (56, 44);

pub(crate) struct Console {
    tty: Tty,
    pub settings: Settings,
    pub illustrated: Option<Illustrated>,
    type_ahead: VecDeque<Event>,
    /// Whether Ctrl-C in a menu only closes it, because quitting would lose the game.
    pub is_careful: bool,
}

impl Console {
    pub fn open(mut settings: Settings) -> io::Result<Console> {
        let (tty, type_ahead) = Tty::open(&mut settings)?;
        Ok(Console { tty, settings, illustrated: None, type_ahead, is_careful: false })
    }

    pub fn stage(&self) -> Stage {
        let whole = self.tty.area();
        Stage::new(
            Area { width: self.map_area().map_or(whole.width, |map| map.x), ..whole },
            &self.settings,
            self.illustrated,
        )
    }

    /// Where the map would go beside the story, if there is room for it.
    pub fn room_for_map(&self) -> Option<Area> {
        let (whole, widest) =
            (self.tty.area(), Stage::new(self.tty.area(), &self.settings, self.illustrated).area.width);
        let is_fixed = self.settings.width.is_some() || self.illustrated.is_some();
        let story = if is_fixed { widest } else { (whole.width / 2).max(LEAST_COLUMNS.0).min(widest) };
        Some(whole.skip(story)).filter(|map| map.width >= LEAST_COLUMNS.1)
    }

    /// Where the map is, if it is shown.
    pub fn map_area(&self) -> Option<Area> {
        self.room_for_map().filter(|_| self.settings.map)
    }

    pub fn blank_frame(&self) -> Frame {
        Frame::new(self.tty.area())
    }

    pub fn show(&mut self, frame: Frame) -> Result<(), Quit> {
        self.tty.show(frame)
    }

    pub fn gallery(&mut self) -> &mut Gallery {
        self.tty.gallery()
    }

    pub fn set_gallery(&mut self, gallery: Gallery) {
        self.tty.set_gallery(gallery);
    }

    pub fn set_theme(&mut self, theme: Theme) {
        if std::mem::replace(&mut self.settings.theme, theme) != theme {
            self.tty.recolor(&self.settings);
        }
    }

    /// Makes `event` the next one.
    pub fn put_back(&mut self, event: Event) {
        self.type_ahead.push_front(event);
    }

    /// The next thing that the player does, or `None` at the deadline.
    pub fn next_event(&mut self, deadline: Option<Instant>) -> Result<Option<Event>, Quit> {
        self.type_ahead.pop_front().map_or_else(|| self.tty.wait(deadline), |event| Ok(Some(event)))
    }

    /// As `next_event`, but Ctrl-C quits, or else stands for Esc.
    pub fn wait(&mut self, deadline: Option<Instant>) -> Result<Option<Event>, Quit> {
        match self.next_event(deadline)? {
            Some(Event::Key(Key::Ctrl('c'))) if self.is_careful => Ok(Some(Event::Key(Key::Escape))),
            Some(Event::Key(Key::Ctrl('c'))) => Err(Quit),
            event => Ok(event),
        }
    }

    /// Whether Ctrl-C has been pressed. If so, what was typed before it is dropped; if not, that is kept for later.
    pub fn is_interrupted(&mut self) -> Result<bool, Quit> {
        while let Some(event) = self.tty.wait(Some(Instant::now()))? {
            if event == Event::Key(Key::Ctrl('c')) {
                self.type_ahead.clear();
                return Ok(true);
            } else if self.type_ahead.len() < MAX_TYPE_AHEAD {
                self.type_ahead.push_back(event);
            }
        }
        Ok(false)
    }

    /// Shows a menu over the story until the player chooses, or with `None` declines.
    pub fn choose(&mut self, menu: &mut Menu, behind: Option<&Screen>) -> Result<Option<Choice>, Quit> {
        self.choose_watched(menu, behind, |_, _| {})
    }

    /// As `choose`, and before each drawing tells `watch` which item is selected.
    pub fn choose_watched(
        &mut self,
        menu: &mut Menu,
        behind: Option<&Screen>,
        watch: impl Fn(&mut Console, usize),
    ) -> Result<Option<Choice>, Quit> {
        loop {
            menu.selected.into_iter().for_each(|selected| watch(self, selected));
            let (mut frame, stage) = (self.blank_frame(), self.stage());
            if let Some(screen) = behind {
                Scene::of(screen, stage).paint(&mut frame);
                frame.restyle(frame.area(), |look| (look.bold, look.dim) = (false, true));
            }
            menu.draw(&mut frame, stage.area);
            Footer { keys: menu.keys, ..Footer::default() }.draw(&mut frame, stage);
            self.show(frame)?;
            if let Some(outcome) = self.wait(None)?.and_then(|event| menu.handle(event).break_value()) {
                return Ok(outcome);
            }
        }
    }
}
