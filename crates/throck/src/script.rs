//! Playing a list of commands with nobody watching.

use crate::plain::{MAX_IDLE_TICKS, Renderer, printable};
use crate::protocol::Input;
use crate::{Error, Session, Stop};

/// How playing a list of commands came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Every command was played.
    Played,
    /// The story ended, or wanted something that cannot be typed, with this many commands left.
    Unplayed(usize),
    /// A turn spent all of [`Options::fuel`](crate::Options::fuel).
    OutOfFuel,
}

/// Something that studies a game turn by turn.
pub(crate) trait Watcher {
    /// Runs the story until it stops.
    fn run(&mut self, session: &mut Session) -> Result<Stop, Error> {
        session.run()
    }

    /// The story has answered `command`, or played its opening; or it has faulted in doing so.
    fn turn_ended(&mut self, session: &Session, command: Option<&str>);
}

/// The first run-time problems of a game, for a report that is about something else.
#[derive(Clone, Debug, Default)]
pub(crate) struct ProblemLog {
    turns: usize,
    messages: Vec<String>,
    lines: Vec<String>,
}

impl ProblemLog {
    const MAX_PROBLEMS: usize = 5;

    /// Call it at the end of every turn.
    pub(crate) fn note(&mut self, session: &Session, command: Option<&str>) {
        self.turns += usize::from(command.is_some());
        // The doctor has more to say of running out of memory.
        for problem in session.run_time_problems().iter().filter(|problem| !problem.is_out_of_memory()) {
            if self.messages.len() <= Self::MAX_PROBLEMS && !self.messages.contains(&problem.message) {
                let when = command
                    .map_or("the opening".into(), |it| format!("command {} (\"{}\")", self.turns, printable(it)));
                self.messages.push(problem.message.clone());
                self.lines.push(match self.messages.len() > Self::MAX_PROBLEMS {
                    true => format!("There are more run-time problems, from {when} on."),
                    false => format!("In {when}: {problem}."),
                });
            }
        }
    }

    pub(crate) fn lines(&self) -> &[String] {
        &self.lines
    }
}

pub(crate) fn play(
    session: &mut Session,
    commands: &[impl AsRef<str>],
    watcher: &mut impl Watcher,
) -> Result<Ending, Error> {
    let (mut rest, mut command) = (commands.iter().map(AsRef::as_ref), None);
    loop {
        let stop = run_to_keyboard(session, watcher);
        if let Ok(Stop::OutOfFuel) = stop {
            return Ok(Ending::OutOfFuel);
        }
        watcher.turn_ended(session, command);
        let can_type = stop? != Stop::Ended && wants_keyboard(session);
        command = rest.next();
        match command {
            None => return Ok(Ending::Played),
            Some(line) if can_type => _ = Renderer::default().submit(session, line)?,
            Some(_) => return Ok(Ending::Unplayed(rest.len() + 1)),
        }
    }
}

fn wants_keyboard(session: &Session) -> bool {
    session.file_prompt().is_some() || session.requests().iter().any(|request| request.keyboard.is_some())
}

/// A story's pauses take no time.
fn run_to_keyboard(session: &mut Session, watcher: &mut impl Watcher) -> Result<Stop, Error> {
    for _ in 0..MAX_IDLE_TICKS {
        let stop = watcher.run(session)?;
        session.update();
        if stop != Stop::WantsEvent || wants_keyboard(session) || session.timer().is_none() {
            return Ok(stop);
        }
        session.send(Input::Timer)?;
    }
    watcher.run(session)
}
