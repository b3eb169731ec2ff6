//! The end of a story, and leaving.

use super::{Flow, Leave, Player};
use crate::keeper::Ending;
use crate::meta::Meta;
use crate::tty::Key;
use crate::widgets::{Choice, Item, Menu};

impl Player<'_> {
    pub(super) fn end(&mut self) {
        let ending = self.keeper.end(self.progress.deed.as_deref().unwrap_or_default());
        (self.ending, self.next_tick) = (Some(ending), None);
    }

    /// Ctrl-C clears a half-typed line, and with none quits.
    pub(super) fn cancel(&mut self) -> Flow {
        if !self.is_at_line() || self.is_paging() || self.line.text().is_empty() {
            return self.quit();
        }
        self.line.press(Key::Escape);
        (self.completion, self.message) = (None, "Ctrl-C again quits.".into());
        Ok(())
    }

    /// Asks first, if the game would be lost. At that question Ctrl-C does quit.
    pub(super) fn quit(&mut self) -> Flow {
        if !std::mem::take(&mut self.console.is_careful) || self.is_scripting {
            return Err(Leave::Quit);
        }
        let answers = [("No, play on", 'n'), ("Yes, quit", 'y'), ("Save first", 's')];
        let item = |&(label, key): &(&str, char)| Item::new(label, key.to_ascii_uppercase()).with_shortcut(key);
        let mut menu = Menu::new("Quit?", answers.iter().take(if self.session.is_program() { 2 } else { 3 }).map(item));
        menu.warning = Some("This game is not autosaved. What you have not saved will be lost.".into());
        menu.keys = "Enter chooses · Esc goes back · Ctrl-C quits";
        let choice = self.choose(&mut menu)?;
        self.console.is_careful = true;
        match choice {
            Some(Choice::Item(1)) => Err(Leave::Quit),
            Some(Choice::Item(2)) => self.obey(Meta::Save(None), None),
            _ => Ok(()),
        }
    }

    /// Saves the game as it stands, and returns what to leave on the terminal.
    pub(super) fn part(&mut self, leave: &Leave) -> String {
        let has_stopped = self.ending.is_some() || matches!(leave, Leave::Fault(_));
        // The first line is the echo of the command.
        let reply = self.progress.reply.split_once('\n').map_or("", |(_, rest)| rest).trim().to_owned();
        if !has_stopped {
            self.record_interlude();
        }
        let is_kept =
            self.keeper.is_worth_keeping && self.keeper.is_working() && self.ending.is_none_or(|it| it == Ending::Left);
        let lines = [
            Some(&*reply).filter(|reply| has_stopped && !reply.is_empty()),
            self.keeper.failure.as_deref(),
            is_kept.then_some("Your place is kept. Run throck to go on."),
        ];
        lines.into_iter().flatten().map(|line| format!("{line}\n")).collect()
    }
}
