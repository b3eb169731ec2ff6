//! Plain mode's own commands, such as `/undo`, where a transcript has them.

use std::collections::HashMap;

use throck::Session;

use super::first_line;
use crate::game::{Game, Move};

/// What a command comes to.
pub(super) enum Effect {
    /// The story is not involved. This text must follow, and then the prompt again.
    Shows(String),
    Moves(Move),
    Quits,
}

/// The states that the transcript may go back to.
pub(super) struct Meta {
    keeps_turns: bool,
    turns: Vec<Vec<u8>>,
    saves: HashMap<String, Vec<u8>>,
}

impl Meta {
    pub(super) fn for_transcript(text: &str) -> Meta {
        Meta { keeps_turns: text.to_ascii_lowercase().contains("/undo"), turns: Vec::new(), saves: HashMap::new() }
    }

    pub(super) fn remember_turn(&mut self, session: &Session) {
        self.turns.extend(self.keeps_turns.then(|| session.snapshot()));
    }

    /// If `line` is such a command, its effect, and how much of the text that `follows` is throck's own reply.
    pub(super) fn obey(&mut self, line: &str, follows: &str, game: &Game) -> Option<(Effect, usize)> {
        let session = &game.session;
        let command = line.strip_prefix('/')?;
        let (word, file) = command.split_once(' ').map_or((command, None), |(word, file)| (word, Some(file.trim())));
        let lines_while = |belongs: fn(&str) -> bool| {
            follows.split_inclusive('\n').take_while(|line| belongs(line)).map(str::len).sum::<usize>()
        };
        // A file that is not named is asked for, and the reply in brackets comes after that.
        let question = lines_while(|line| line.contains(" file: ") || line.contains(" Overwrite it? "));
        let answer = first_line(&follows[..question]).split_once(": ").map_or("", |(_, answer)| answer.trim());
        let reply =
            question + Some(first_line(&follows[question..])).filter(|it| it.starts_with('[')).map_or(0, str::len);
        let nothing = || Effect::Shows(String::new());
        let return_to = |snapshot: Option<Vec<u8>>| snapshot.map(Move::ReturnTo).map_or_else(nothing, Effect::Moves);
        Some(match (word.to_ascii_lowercase().as_str(), file) {
            ("quit", None) => (Effect::Quits, 0),
            ("wait", None) if game.has_events_to_come() => (Effect::Moves(Move::Wait), 0),
            ("status", None) if !session.status().is_empty() => (Effect::Shows(session.status() + "\n"), 0),
            ("wait" | "status", None) | ("transcript" | "script", _) => (nothing(), reply),
            ("help" | "?", None) => (nothing(), lines_while(|line| line.trim_end().ends_with('.'))),
            ("undo", None) => (return_to(self.turns.pop()), reply),
            ("save", _) => {
                self.saves.insert(file.unwrap_or(answer).into(), session.snapshot());
                (nothing(), reply)
            }
            ("restore", _) => {
                let save = self.saves.get(file.unwrap_or(answer)).cloned();
                (return_to(save.inspect(|_| self.remember_turn(session))), reply)
            }
            _ => return None,
        })
    }
}
