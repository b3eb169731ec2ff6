//! The past in plain mode: keeping turns, going to others, and resuming.

use throck::past::{Moment, MomentId, Pause, State};
use throck::protocol::Keyboard;

use super::{PlainError, Player};
use crate::Resume;
use crate::meta::Meta;
use crate::store::Game;

/// How many lines ahead a script is searched for a use of the past, and so the most turns that it can take back.
const MAX_LOOKAHEAD: usize = 200;
/// How many marks and branches are read out.
const MAX_LISTED: usize = 20;

/// What to say, and whether the game has moved.
pub(super) type Reply = (String, bool);

fn needs_past(line: &str) -> bool {
    let command = Meta::parse(line);
    matches!(command, Some(Meta::Undo | Meta::Redo | Meta::Rewind | Meta::RewindTo(_) | Meta::Branches))
}

impl Player<'_> {
    /// All that goes back and forth with the game.
    fn state_now(&self) -> State {
        self.atlas.keep_in(State::new(self.session.snapshot()))
    }

    pub(super) fn wants_line(&self) -> bool {
        self.session.requests().iter().any(|request| matches!(request.keyboard, Some(Keyboard::Line { .. })))
    }

    /// Keeps the game as it is, if it has come to a new prompt.
    pub(super) fn record_moment(&mut self) {
        if !self.session.is_program()
            && let Some(deed) = self.deed.take()
        {
            let moment = Moment::new(self.turn, &deed, if self.wants_line() { Pause::Line } else { Pause::Key });
            self.keeper.record(self.session, moment, &self.state_now(), Vec::new());
        }
    }

    /// Autosaves what the story's timer has done since the last prompt.
    pub(super) fn record_interlude(&mut self) {
        if self.keeper.is_stored() && self.deed.is_none() && self.session.file_prompt().is_none() {
            let moment = Moment::new(self.turn, "", Pause::Interlude);
            self.keeper.record(self.session, moment, &self.state_now(), Vec::new());
        }
    }

    /// Call it before the game moves on. A snapshot each turn would slow a long script, so none is taken while the
    /// lines ahead have no use for it.
    pub(super) fn leave_moment(&mut self) {
        let is_at_end = self.lines.ready().len() == 0;
        if is_at_end || self.deed.is_none() || self.lines.ready().take(MAX_LOOKAHEAD).any(|line| needs_past(line)) {
            self.record_moment();
        } else {
            self.keeper.past.break_off();
        }
    }

    pub(super) fn note_deed(&mut self, deed: &str) {
        self.atlas.note_deed(deed);
        (self.deed, self.keeper.is_worth_keeping) = (Some(deed.into()), true);
    }

    /// The session is now at that moment.
    fn take_up(&mut self, id: MomentId, state: &State) {
        self.atlas.take_up(state);
        (self.turn, self.deed) = (self.keeper.past.moment(id).map_or(0, |moment| moment.turn), None);
    }

    pub(super) fn go_to(&mut self, target: Option<MomentId>, success: Option<&str>, if_none: &str) -> Reply {
        let Some(id) = target else { return (format!("[{if_none}]"), false) };
        match self.keeper.go_to(id, self.session) {
            Ok(state) => self.take_up(id, &state),
            Err(error) => return (format!("[Cannot go to that turn: {error}.]"), false),
        }
        (success.map_or_else(|| format!("[Now at turn {}.]", self.turn), |words| format!("[{words}]")), true)
    }

    pub(super) fn restart(&mut self) -> Result<Reply, PlainError> {
        self.session.restart()?;
        self.session.refresh();
        self.note_deed("/restart");
        self.turn = 0;
        Ok(("[Restarted. /undo takes that back.]".into(), true))
    }

    pub(super) fn choose_landmark(&mut self) -> Result<Reply, PlainError> {
        let mut landmarks = self.keeper.landmarks();
        landmarks.truncate(MAX_LISTED.max(self.keeper.past.marks().count() + 1));
        let lines =
            landmarks.iter().map(|(_, what, when)| [&**what, when].join(if what.is_empty() { "" } else { ", " }));
        let chosen = self.choose_from(&lines.collect::<Vec<_>>(), "Go to which number? (Return stays here) ")?;
        Ok(self.go_to(chosen.ok().map(|index| landmarks[index].0), None, "Staying here."))
    }

    /// Reads out a numbered list. Gives the index of the number that is typed, or else what is typed.
    fn choose_from(&mut self, lines: &[String], question: &str) -> Result<Result<usize, String>, PlainError> {
        for (line, number) in lines.iter().zip(1..) {
            self.show(&format!("{number}. {}\n", throck::plain::printable(line)))?;
        }
        let answer = self.ask(question)?.trim().to_owned();
        let index = answer.parse().ok().and_then(|number: usize| number.checked_sub(1));
        Ok(index.filter(|&index| index < lines.len()).ok_or(answer))
    }

    /// Finds the game that is to be played a place among the autosaves. A pipe goes on with the latest that has not ended.
    pub(super) fn open_autosaves(&mut self, resume: Resume) -> Result<(), PlainError> {
        let games = if resume == Resume::Never { Vec::new() } else { self.keeper.games() };
        self.show_notices()?;
        let game = match resume {
            Resume::Offer if self.is_interactive && !games.is_empty() => self.offer(&games)?,
            _ => games.first().filter(|game| !game.summary.has_ended),
        };
        match game.map(|game| self.keeper.resume(game, self.session)) {
            Some(Ok((present, state))) => {
                self.take_up(present, &state);
                return self.show(&format!("[Resumed at turn {}.]\n", self.turn));
            }
            Some(Err(error)) => self.keeper.notices.push(format!("Cannot resume that game: {error}.")),
            None => {}
        }
        self.keeper.start_new_game(self.session);
        self.show_notices()
    }

    fn offer<'a>(&mut self, games: &'a [Game]) -> Result<Option<&'a Game>, PlainError> {
        let line = |game: &Game| {
            format!("Resume {}", [&*game.summary.present.place, &game.summary.progress()].join(" at ").trim())
        };
        let lines: Vec<_> = games.iter().map(line).chain(["Start a new game".into()]).collect();
        loop {
            match self.choose_from(&lines, "Which number? (Return takes the first) ")? {
                Ok(index) => return Ok(games.get(index)),
                Err(answer) if answer.is_empty() => return Ok(games.first()),
                Err(_) => {}
            }
        }
    }
}
