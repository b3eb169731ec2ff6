//! Searching the scrollback as the player types.

use super::{Flow, Player};
use crate::editor::Line;
use crate::screen::{Place, Scene};
use crate::tty::{Event, Key};
use crate::widgets::{Footer, draw_field};

const MAX_SEARCH_CHARS: usize = 80;

impl Player<'_> {
    /// Leaves the text scrolled to the last place that was found.
    pub(super) fn search(&mut self, wanted: &str) -> Flow {
        let mut field = Line::new(wanted, MAX_SEARCH_CHARS);
        // How many matches lie between the chosen one and the end.
        let mut back = 0;
        loop {
            let main = self.shown().main().and_then(|main| main.buffer());
            let places = main.map(|buffer| buffer.find(field.text())).unwrap_or_default();
            back = back.min(places.len().saturating_sub(1));
            let place = places.iter().rev().nth(back).copied();
            self.scroll_to(place);

            let (mut frame, stage) = (self.console.blank_frame(), self.console.stage());
            let found = place.map(|place| (field.text(), place));
            Scene { found, ..Scene::of(self.shown(), stage) }.paint(&mut frame);
            let keys = match places.len() {
                0 if field.text().is_empty() => "Esc closes".into(),
                0 => "not found".into(),
                count if stage.footer.width < 60 => format!("{} of {count} ↑ ↓", count - back),
                count => format!("{} of {count} · ↑ older · ↓ newer · Esc closes", count - back),
            };
            let rest = Footer { badge: "FIND", text: "", keys: &keys }.draw(&mut frame, stage);
            draw_field(&mut frame, rest, &field);
            self.console.show(frame)?;

            match self.console.wait(None)? {
                Some(Event::Key(Key::Escape)) => break,
                Some(Event::Key(Key::Enter)) if places.is_empty() => break,
                Some(Event::Key(Key::Up | Key::Enter | Key::Ctrl('f')) | Event::Wheel { up: true, .. }) => back += 1,
                Some(Event::Key(Key::Down) | Event::Wheel { .. }) => back = back.saturating_sub(1),
                Some(Event::Key(key)) if field.press(key) => back = 0,
                Some(Event::Paste(text)) => field.insert(&text),
                _ => {}
            }
        }
        Ok(())
    }

    fn scroll_to(&mut self, place: Option<Place>) {
        let view = self.shown().main().and_then(|main| self.stage.view_of(main));
        let top = view.zip(place).and_then(|(view, place)| view.around(place));
        if let Some(buffer) = self.shown_mut().main_buffer_mut() {
            buffer.scrolled_to = top;
        }
    }
}
