//! Telling a story that has ended from one that was left.

use super::Keeper;

const QUIT_WORDS: [&str; 2] = ["q", "quit"];
/// Nearly every story asks whether the player is sure, so this finds a quit in languages whose verb we do not know.
const YES_WORDS: [&str; 12] = ["y", "yes", "j", "ja", "o", "oui", "s", "si", "sí", "sì", "sim", "да"];

/// Why the story has stopped. It does not say, so this is judged from what the player last did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    /// It came to its end, and the player has that to read.
    Finished,
    /// It had come to its end, and the player has answered its last question.
    Dismissed,
    /// The player quit part of the way through.
    Left,
}

impl Ending {
    pub fn was_asked_for(self) -> bool {
        self != Ending::Finished
    }
}

impl Keeper {
    /// The story has stopped after `deed`. A game that was left will resume from just before the command to quit.
    pub fn end(&mut self, deed: &str) -> Ending {
        let is_one_of = |words: &[&str], deed: &str| words.contains(&&*deed.trim().to_lowercase());
        // The last question is a few lines long, and after it come only its answer and a goodbye.
        let question = self.transcript.last_lines(8);
        let asks_what_next = question.contains("RESTART") && question.contains("QUIT");
        let is_confirmed = is_one_of(&YES_WORDS, deed);
        let ending = match is_confirmed || is_one_of(&QUIT_WORDS, deed) {
            true if asks_what_next => Ending::Dismissed,
            true => Ending::Left,
            false => Ending::Finished,
        };
        let before = self.past.stop().and_then(|stop| self.past.parent(stop));
        before.filter(|_| is_confirmed && ending == Ending::Left).into_iter().for_each(|id| self.past.go_to(id));
        self.set_ended(ending != Ending::Left);
        ending
    }
}
