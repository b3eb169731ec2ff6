//! The light saved state, and the other means of a search.

use std::fmt;

use throck_glk::{Display, Scene};

use super::Session;
use crate::cross_check::Shadow;
use crate::machine::Machine;
use crate::{Error, Host, MemoryHost, Options, RestoreError, Stop, Story};

/// A game at one stop, without its scrollback or its levels of undo. Its cost does not grow as the game goes on, and any
/// session of the same story can [go to it](Session::set_state), on any thread.
#[derive(Clone)]
pub struct State {
    story: Story,
    pub(crate) moment: Moment,
}

/// A state without its story, so that the story can keep one.
#[derive(Clone)]
pub(crate) struct Moment {
    machine: MachineMoment,
    scene: Scene,
    has_started: bool,
}

#[derive(Clone)]
enum MachineMoment {
    ZCode(Box<throck_zmachine::Moment>),
    Glulx(Box<throck_glulx::Moment>),
}

impl State {
    /// About how many bytes it takes.
    pub fn size(&self) -> usize {
        match &self.moment.machine {
            MachineMoment::ZCode(moment) => moment.size(),
            MachineMoment::Glulx(moment) => moment.size(),
        }
    }

    /// The state as a [snapshot](Session::snapshot), to store or to send. It is smaller so, and slower to go back to.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut game = Session::new(&self.story, roomy()).expect("a game of this story has been started before");
        game.set_moment(&self.moment);
        game.snapshot()
    }

    /// The state in any [snapshot](Session::snapshot) of `story`. As there, it remembers the paths of the files that its
    /// player chose.
    ///
    /// # Errors
    /// The snapshot is damaged, belongs to another story, or needs more memory than [`Options`] allow by default.
    pub fn from_bytes(story: &Story, bytes: &[u8]) -> Result<State, Error> {
        Ok(Session::from_snapshot(story, Options::default(), Box::new(MemoryHost::new()), bytes)?.state())
    }
}

/// For a game whose memory some other has already been allowed.
fn roomy() -> Options {
    Options { max_memory: u32::MAX, seed: Some(1), ..Options::default() }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State").field("story", &self.story).finish_non_exhaustive()
    }
}

impl Machine {
    fn set_moment(&mut self, moment: &MachineMoment) {
        match (self, moment) {
            (Machine::ZCode(machine), MachineMoment::ZCode(moment)) => machine.set_moment(moment),
            (Machine::Glulx(machine), MachineMoment::Glulx(moment)) => machine.set_moment(moment),
            _ => unreachable!("a moment is given only to a game of its own story"),
        }
    }
}

impl Session {
    /// The game as it is now: memory, random numbers, windows and open files. This is the quick way to come back to a
    /// place many times.
    ///
    /// ```
    /// # use throck::*;
    /// # let mut game = Session::new(&Story::open("../../story-tests/lamp.z5")?, Options::default())?;
    /// game.advance()?;
    /// let kitchen = game.state();
    /// game.command("south")?;
    /// game.set_state(&kitchen)?;
    /// assert!(game.command("look")?.status.starts_with("Kitchen"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn state(&self) -> State {
        State { story: self.story.clone(), moment: self.moment() }
    }

    /// Goes to a [state](Session::state), even after a fault or the end. The host stays as it is, and nothing is left
    /// to undo. The next update has only what the story prints from then on, so a front end with a screen needs a
    /// [`refresh`](Session::refresh).
    ///
    /// # Errors
    /// The state belongs to another story. Nothing has changed.
    pub fn set_state(&mut self, state: &State) -> Result<(), Error> {
        if self.is_program() {
            return Err(RestoreError::NotAStory.into());
        }
        if !std::ptr::eq(self.story.code(), state.story.code()) && self.story.id() != state.story.id() {
            return Err(RestoreError::OtherStory.into());
        }
        self.set_moment(&state.moment);
        self.tell(|observer, session| observer.restored(session));
        Ok(())
    }

    pub(crate) fn moment(&self) -> Moment {
        let machine = match &self.machine {
            Machine::ZCode(machine) => MachineMoment::ZCode(Box::new(machine.moment())),
            Machine::Glulx(machine) => MachineMoment::Glulx(Box::new(machine.moment())),
        };
        Moment { machine, scene: self.display.scene(), has_started: self.has_started }
    }

    pub(crate) fn set_moment(&mut self, moment: &Moment) {
        self.machine.set_moment(&moment.machine);
        self.display.set_scene(&moment.scene);
        self.has_started = moment.has_started;
        self.problems.clear();
        if let Some(shadow) = &mut self.shadow {
            let mut machine = shadow.machine.clone();
            machine.set_moment(&moment.machine);
            **shadow = Shadow::new(machine);
        }
    }

    /// A new game that logs nothing, for experiments.
    pub(crate) fn quiet(story: &Story, options: Options, host: Box<dyn Host>) -> Session {
        let options = Options { catch_problems: false, trail: None, ..options };
        let mut game = Session::with_host(story, options, host).expect("a game of this story has been started before");
        game.display.keep_quiet();
        if let Machine::ZCode(machine) = &mut game.machine {
            machine.keep_quiet();
        }
        game
    }

    /// Runs without finding out where a fault happened, which can take long.
    pub(crate) fn run_bare(&mut self, fuel: &mut u64) -> Result<Stop, Error> {
        self.has_started = true;
        self.run_machines(fuel)
    }

    pub(crate) fn labs(&self) -> &crate::world::Labs {
        &self.labs
    }

    pub(crate) fn display(&self) -> &Display {
        &self.display
    }

    pub(crate) fn parts_mut(&mut self) -> (&mut Machine, &mut Display) {
        (&mut self.machine, &mut self.display)
    }
}
