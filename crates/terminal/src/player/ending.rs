//! The end of a story, and leaving.

use super::{Leave, Player};

const QUIT_WORDS: [&str; 2] = ["q", "quit"];
/// Nearly every story asks whether the player is sure, so this finds a quit in languages whose verb we do not know.
const YES_WORDS: [&str; 12] = ["y", "yes", "j", "ja", "o", "oui", "s", "si", "sí", "sì", "sim", "да"];

/// Why the story has stopped. It does not say, so this is judged from what the player last did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    /// It came to its end, and the player has that to read.
    Finished,
    /// It had come to its end, and the player has answered its last question.
    Dismissed,
    /// The player quit part of the way through, from the moment this far back.
    Left(usize),
}

impl Ending {
    pub fn was_asked_for(self) -> bool {
        self != Ending::Finished
    }
}

impl Player<'_> {
    pub(super) fn end(&mut self) {
        let deed = self.progress.deed.as_deref().unwrap_or_default().trim().to_lowercase();
        let asks_what_next = self.moment(0).and_then(|moment| moment.screen.main()?.buffer()).is_some_and(|buffer| {
            let question: String = buffer.lines_backwards().take(4).collect();
            question.contains("RESTART") && question.contains("QUIT")
        });
        let ending = match (QUIT_WORDS.contains(&&*deed), YES_WORDS.contains(&&*deed)) {
            (true, _) if asks_what_next => Ending::Dismissed,
            (true, _) => Ending::Left(0),
            (_, true) => Ending::Left(usize::from(self.timeline.len() > 1)),
            _ => Ending::Finished,
        };
        if !matches!(ending, Ending::Left(_)) {
            self.keeper.store(None);
        }
        (self.ending, self.next_tick) = (Some(ending), None);
    }

    /// Saves the game as it stands, and returns what to leave on the terminal.
    pub(super) fn part(&mut self, leave: &Leave) -> String {
        let has_stopped = self.ending.is_some() || matches!(leave, Leave::Fault(_));
        // The first line is the echo of the command.
        let reply = self.progress.reply.split_once('\n').map_or("", |(_, rest)| rest).trim().to_owned();
        let is_waiting = !self.progress.has_input && !self.progress.is_busy && self.session.file_prompt().is_none();
        let can_save = match self.ending {
            Some(Ending::Left(back)) => self.return_to_moment(back).unwrap_or(false),
            _ => is_waiting && !has_stopped,
        };
        if can_save && !self.session.is_program() {
            self.autosave(self.session.snapshot());
        }
        self.check_autosave();
        let is_kept = self.keeper.is_worth_keeping && self.keeper.is_working() && self.ending.is_none();
        let lines = [
            Some(&*reply).filter(|reply| has_stopped && !reply.is_empty()),
            self.keeper.failure.as_deref(),
            is_kept.then_some("Your place is kept. Run throck to go on."),
        ];
        lines.into_iter().flatten().map(|line| format!("{line}\n")).collect()
    }
}
