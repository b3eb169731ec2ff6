//! Transcripts that a story's own SCRIPT command wrote.
//!
//! Such a file starts after the command that opened it, and shows no keys or file names. So the story is made to write
//! a transcript again, and that is what is compared.

use throck::protocol::FileKind;
use throck::{FileName, Session};
use throck_formats::text::decode;

use crate::game::{Game, Move, Wish};

const TRANSCRIPT_FILE: &str = "throck-test-transcript.txt";
/// The answer to every other file prompt, so that RESTORE finds what SAVE wrote.
const OTHER_FILE: &str = "throck-test-file";
/// Tried in order, until the story asks where to write.
const COMMANDS: [&str; 3] = ["script", "transcript", "script on"];
/// The most inputs that it may take to start the story's transcript.
const MAX_OPENING_MOVES: usize = 30;

#[derive(Debug, Default)]
pub(super) struct Scripting {
    commands_tried: usize,
    is_on: bool,
    /// How much of the file has been taken.
    taken: usize,
    /// The command whose echo comes next in the file.
    pub typed: Option<String>,
}

impl Scripting {
    /// How the story's transcript begins, if it can write one.
    pub(super) fn opening(game: &Game) -> Option<String> {
        let (mut game, mut scripting) = (game.fork(), Scripting::default());
        for _ in 0..MAX_OPENING_MOVES {
            match scripting.unseen_move(&game.session) {
                Some(next) => game.play(next).ok()?,
                None => return scripting.is_on.then(|| scripting.take_text(&game.session)),
            }
        }
        None
    }

    /// The input to give now, if it is one that the transcript does not show.
    pub(super) fn unseen_move(&mut self, session: &Session) -> Option<Move> {
        let typed = match Wish::of(session)? {
            Wish::Key => "space",
            Wish::FileName if session.file_prompt()?.kind == FileKind::Transcript => {
                self.is_on = true;
                TRANSCRIPT_FILE
            }
            Wish::FileName => OTHER_FILE,
            Wish::Line if self.is_on => return None,
            Wish::Line => {
                self.commands_tried += 1;
                COMMANDS.get(self.commands_tried - 1)?
            }
        };
        Some(Move::Type(typed.into()))
    }

    /// What the story has added to its transcript, without the echo of the last command.
    pub(super) fn take_text(&mut self, session: &Session) -> String {
        let file = session.host().read(&FileName::Chosen(TRANSCRIPT_FILE.into())).unwrap_or_default();
        let text = decode(file.get(std::mem::replace(&mut self.taken, file.len())..).unwrap_or(&file));
        let Some(typed) = self.typed.take_if(|_| !text.is_empty()) else { return text };
        match text.split_once('\n') {
            // The echo may be in lower case, or have lost the characters that the file cannot hold.
            Some((echo, rest)) if echo.trim().chars().count() == typed.chars().count() => rest.to_owned(),
            _ => text,
        }
    }
}
