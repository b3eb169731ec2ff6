//! The cover, and keeping pictures and sound in step with the story.

use std::time::{Duration, Instant};

use throck::protocol::Update;

use super::{Flow, Player};
use crate::tty::{Area, Event, Key, Placement, Subject, shows_pictures};
use crate::widgets::Footer;

/// How long the cover shows, unless a key is pressed.
const COVER_TIME: Duration = Duration::from_secs(3);

impl Player<'_> {
    /// Shows the cover before a new game, or notes why the pictures are missing. A command that is begun meanwhile is not
    /// lost.
    pub(super) fn show_cover(&mut self) -> Flow {
        let problems = self.session.story().resource_problems().iter();
        self.notices.extend(problems.map(|problem| format!("Note: {problem}. See --blorb in throck --help.")));
        let settings = &self.console.settings;
        let is_new = self.script.is_empty() && !self.keeper.is_worth_keeping;
        let is_wanted = is_new && settings.cover && shows_pictures(settings);
        let blorb = self.session.story().blorb().filter(|_| is_wanted);
        let Some(number) = blorb.and_then(|blorb| blorb.frontispiece()) else { return Ok(()) };
        let size = self.console.gallery().picture(number).map(|picture| picture.size());
        let Some((width @ 1.., height @ 1..)) = size else { return Ok(()) };
        let (title, until) = (self.title(), Instant::now() + COVER_TIME);
        loop {
            let (mut frame, stage) = (self.console.blank_frame(), self.console.stage());
            let cover = stage.area.holding((width, height));
            let (x, y) =
                (cover.x + stage.area.width.saturating_sub(cover.width) / 2, (stage.area.height - cover.height) / 2);
            frame.place(Placement::whole(Subject::Picture(number), Area { x, y, ..cover }));
            Footer { text: &title, keys: "Space begins", ..Footer::default() }.draw(&mut frame, stage);
            self.console.show(frame)?;
            match self.console.wait(Some(until))? {
                Some(Event::Resize) => continue,
                Some(event @ (Event::Paste(_) | Event::Key(Key::Char('!'..)))) => self.console.put_back(event),
                _ => {}
            }
            return Ok(());
        }
    }

    pub(super) fn take_media(&mut self, update: &Update) {
        self.console.gallery().take_in(update);
        self.jukebox.take_in(update);
    }

    /// When the timer or a sound next has something to tell the story.
    pub(super) fn next_event(&self) -> Option<Instant> {
        self.next_tick.into_iter().chain(self.jukebox.due()).min().filter(|_| self.ending.is_none())
    }

    /// Tells the story of the sounds and fades that have ended, and says whether there were any.
    pub(super) fn send_sound_notices(&mut self) -> bool {
        let notices = self.jukebox.take_notices();
        let has_any = !notices.is_empty();
        notices.into_iter().for_each(|notice| self.send(notice));
        has_any
    }

    pub(super) fn send_next_event(&mut self) {
        if !self.send_sound_notices() && self.next_tick.is_some() {
            self.tick();
        }
    }
}
