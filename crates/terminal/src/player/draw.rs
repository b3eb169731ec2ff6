//! The screen during play, and what the player program says on it.

use throck::plain::printable;
use throck::protocol::InputRequest;

use super::{Flow, Player};
use crate::editor::Completion;
use crate::screen::{Look, Paragraph, Scene, Typing, width_of};
use crate::tty::{Area, Frame};
use crate::widgets::Footer;

impl Player<'_> {
    pub(super) fn draw(&mut self) -> Flow {
        let (mut frame, stage) = (self.console.blank_frame(), self.console.stage());
        let prompt = self.prompt.as_ref().filter(|_| !self.is_paging() && !self.progress.is_busy);
        let (text, cursor) = if self.is_at_line() { (self.line.text(), self.line.cursor()) } else { ("", 0) };
        let typing = prompt.map(|prompt| Typing { window: prompt.id, cell: prompt.cursor, text, cursor });
        self.links = Scene { typing, ..Scene::of(self.shown(), stage) }.paint(&mut frame);
        let commands: String = super::commands::names().map(|name| format!("/{name} ")).collect();
        let rest = self.footer(&commands).draw(&mut frame, stage);
        if let Some(completion) = self.completion.as_ref().filter(|completion| completion.choices.len() > 1) {
            draw_choices(&mut frame, rest, completion);
        }
        self.marked_link().into_iter().for_each(|link| frame.restyle(link.area, |look| look.reverse ^= true));
        self.draw_map(&mut frame, None);
        Ok(self.console.show(frame)?)
    }

    fn footer<'a>(&'a self, commands: &'a str) -> Footer<'a> {
        let hints = |keys| if self.console.settings.hints { keys } else { "" };
        let mode = |badge, keys| Footer { badge, text: &self.message, keys: hints(keys) };
        let has_rival = self.requests.iter().filter(|request| request.keyboard.is_some()).count() > 1;
        match () {
            () if self.progress.is_busy => mode("BUSY", "Ctrl-C stops the story"),
            () if self.scrolled_window().is_some() => mode("SCROLLBACK", "Esc returns · / searches · PgUp, PgDn"),
            () if self.is_paging() => mode("MORE", "Space goes on · End skips"),
            () if self.ending.is_some() => Footer { keys: "Enter leaves · Ctrl-R rewinds", ..mode("THE END", "") },
            () if self.is_quoting => Footer { text: "The next key goes to the story.", ..Footer::default() },
            () if self.is_at_line() && self.line.text() == "/" => Footer { text: commands.trim_end(), ..mode("", "") },
            () if self.marked_link().is_some() => mode("", "Enter follows the link · Tab moves on"),
            () if self.prompt.is_none() && self.live_links().next().is_some() => mode("", "F1 help · Tab marks a link"),
            () if has_rival => mode("", "F1 help · Ctrl-O next window"),
            () if self.ends_line(crate::tty::Key::Function(1)) => mode("", "Ctrl-G help"),
            () if self.prompt.is_some() && !self.is_at_line() => mode("", "F1 help · waiting for a key"),
            () if self.console.map_area().is_some() => mode("", "F1 help · F2 hides the map · F3 explores it"),
            () if self.console.room_for_map().is_some() && self.atlas.lack().is_none() => mode("", "F1 help · F2 map"),
            () => mode("", "F1 help"),
        }
    }

    /// Says something that should stay to be read: above the prompt if there is one, or else in the footer.
    /// `command` is what the player typed to bring it about.
    pub(super) fn tell(&mut self, command: Option<&str>, text: &str) {
        let text = printable(text);
        let is_in_main = |prompt: &InputRequest| self.screen.main().is_some_and(|main| main.id == prompt.id);
        let has_prompt = self.is_at_line() && self.prompt.as_ref().is_some_and(is_in_main);
        match self.screen.main_buffer_mut().filter(|_| has_prompt) {
            Some(buffer) => buffer.interject(command, Paragraph::new(&format!("[{text}]"), Look::ASIDE)),
            None => self.message = text,
        }
    }
}

fn draw_choices(frame: &mut Frame, area: Area, completion: &Completion) {
    let chosen = completion.chosen.unwrap_or(0);
    let width_from = |first: usize| completion.choices[first..=chosen].iter().map(|word| width_of(word) + 2).sum();
    let first = (0..chosen).find(|&first| area.width >= width_from(first)).unwrap_or(chosen);
    let mut rest = area;
    for (index, word) in completion.choices.iter().enumerate().skip(first) {
        if width_of(word) >= rest.width {
            break;
        }
        rest = frame.write(rest, word, if index == chosen { Look::ACCENT } else { Look::DIM }).skip(2);
    }
}
