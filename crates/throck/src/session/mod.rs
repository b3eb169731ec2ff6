//! One game of a story.

mod observer;
mod restart;
mod saving;
mod simple;
mod state;
mod watching;

use std::collections::BTreeSet;

pub use observer::Observer;
pub use simple::Turn;
pub(crate) use state::Moment;
pub use state::State;
use throck_glk::Display;

use crate::bridge::{Program, blank_story};
use crate::cross_check::Shadow;
use crate::debug::RunTimeProblem;
use crate::machine::Machine;
use crate::protocol::{FilePrompt, Input, InputRequest, Metrics, Support, Update};
use crate::{Error, Host, MemoryHost, Options, Stop, Story, WindowId};

/// One game: a machine, its windows, and the host that has its files and clock. It is `Send`.
///
/// [`advance`](Session::advance) and [`command`](Session::command) deal in plain text. A full front end takes three
/// steps in turn:
///
/// ```
/// use throck::protocol::{Input, Keyboard, Metrics, Support};
/// use throck::{Options, Session, Stop, Story};
///
/// let mut game = Session::new(&Story::open("../../story-tests/lamp.ulx")?, Options::default())?;
/// game.configure(Metrics::cells(60, 20), Support::default().with(["hyperlinks"]));
/// while game.run()? != Stop::Ended {
///     let update = game.update();
///     // Draw `update.windows` and `update.content`, then answer one of the requests.
///     let request = &update.input[0];
///     assert!(matches!(request.keyboard, Some(Keyboard::Line { .. })) && request.hyperlink);
///     game.send(Input::Line { window: request.id, text: "quit".into(), terminator: None })?;
/// }
/// assert!(game.update().exit);
/// # Ok::<(), throck::Error>(())
/// ```
#[derive(Debug)]
pub struct Session {
    story: Story,
    options: Options,
    machine: Machine,
    display: Display,
    shadow: Option<Box<Shadow>>,
    /// Runs in place of the machine, whose story is then blank.
    program: Option<Box<dyn Program>>,
    /// Whether the story has ever stopped of its own accord.
    has_started: bool,
    fuel_spent: u64,
    problems: Vec<RunTimeProblem>,
    observer: Option<Box<dyn Observer>>,
    labs: crate::world::Labs,
}

impl Session {
    /// A game at its very start, with files that are kept in memory.
    ///
    /// # Errors
    /// The story needs more memory than `options` allow.
    pub fn new(story: &Story, options: Options) -> Result<Session, Error> {
        Session::with_host(story, options, Box::new(MemoryHost::new()))
    }

    /// A game at its very start, with the files and the clock of `host`.
    ///
    /// ```
    /// # use throck::*;
    /// # let story = Story::open("../../story-tests/lamp.z5")?;
    /// let files = MemoryHost::new();
    /// let mut game = Session::with_host(&story, Options::default(), Box::new(files.clone()))?;
    /// game.advance()?;
    /// assert_eq!(game.command("save")?.stop, Stop::WantsFileName);
    /// game.command("kitchen")?;
    /// assert_eq!(files.names(), ["kitchen.glksave"]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// The story needs more memory than `options` allow.
    pub fn with_host(story: &Story, options: Options, host: Box<dyn Host>) -> Result<Session, Error> {
        let display = Display::new(host, story.resources());
        Session::assemble(story, options, display, |options| Ok(Machine::new(story.code_for(options), options)?))
    }

    /// Makes one machine with `make`, or two for a cross-check.
    fn assemble(
        story: &Story,
        options: Options,
        display: Display,
        make: impl Fn(&Options) -> Result<Machine, Error>,
    ) -> Result<Session, Error> {
        let options = options.with_shared_seed(story.format());
        let mut machine = make(&options)?;
        let watch = machine.watch_mut();
        (watch.stops_at_problems, watch.trail) = (options.catch_problems, options.trail.clone());
        watch.arrays = options.check_arrays.then(|| story.debug_symbols()).flatten().map(|it| it.arrays().into());
        let shadow = options.for_shadow().as_ref().map(make).transpose()?.map(Shadow::new).map(Box::new);
        Ok(Session {
            story: story.clone(),
            options,
            machine,
            display,
            shadow,
            program: None,
            observer: None,
            labs: Default::default(),
            has_started: false,
            fuel_spent: 0,
            problems: Vec::new(),
        })
    }

    /// A game that `program` plays. It cannot be restored from outside, and a fork or a snapshot has only its windows.
    #[doc(hidden)]
    pub fn of_program(program: Box<dyn Program>, host: Box<dyn Host>) -> Result<Session, Error> {
        Ok(Session { program: Some(program), ..Session::with_host(&blank_story(), Options::default(), host)? })
    }

    /// Whether it was made by [`of_program`](Session::of_program).
    #[doc(hidden)]
    pub fn is_program(&self) -> bool {
        self.program.is_some()
    }

    /// An independent copy, with the host that [`Host::fork`] gives. It shares the story, its compiled code and the
    /// memory that the game has not changed.
    ///
    /// ```
    /// # use throck::*;
    /// # let mut game = Session::new(&Story::open("../../story-tests/lamp.z5")?, Options::default())?;
    /// game.advance()?;
    /// assert!(game.fork().command("south")?.status.starts_with("Jetty"));
    /// assert!(game.command("look")?.status.starts_with("Kitchen"));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn fork(&self) -> Session {
        Session {
            story: self.story.clone(),
            options: self.options.clone(),
            machine: self.machine.clone(),
            display: self.display.clone(),
            shadow: self.shadow.clone(),
            problems: self.problems.clone(),
            program: None,
            observer: None,
            labs: Default::default(),
            ..*self
        }
    }

    /// Describes the front end; do it before the first run. Until then the screen has 80 columns and 50 rows, and
    /// nothing optional. A later call tells the story that its windows may have changed size.
    pub fn configure(&mut self, metrics: Metrics, support: Support) {
        let sent = self.send(Input::Init { metrics, support });
        debug_assert!(sent.is_ok(), "a front end can always introduce itself");
    }

    /// What the front end has said that it can do.
    pub(crate) fn support(&self) -> Support {
        self.display.support()
    }

    pub(crate) fn set_utc_offset(&mut self, seconds: i32) {
        self.display.set_utc_offset(seconds);
    }

    /// Runs until the story needs something or ends, or [`Options::fuel`] is spent. While the story is waiting, this
    /// changes nothing.
    ///
    /// # Errors
    /// [`Error::Fault`] or [`Error::Mismatch`]. The next [`update`](Session::update) has the text up to that point.
    pub fn run(&mut self) -> Result<Stop, Error> {
        self.run_for(self.options.fuel.unwrap_or(u64::MAX))
    }

    /// As [`run`](Session::run), with this much fuel. A story cannot tell that it ran out, so a front end may run it
    /// in slices and look at the keyboard in between.
    ///
    /// ```
    /// # use throck::*;
    /// # let mut game = Session::new(&Story::open("../../story-tests/probe.ulx")?, Options::default())?;
    /// game.advance()?;
    /// game.type_line("spin")?;
    /// assert_eq!(game.run_for(10_000)?, Stop::OutOfFuel);
    /// println!("still busy at {:#x}", game.backtrace()[0]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Session::run).
    pub fn run_for(&mut self, fuel: u64) -> Result<Stop, Error> {
        let mut left = fuel;
        if self.options.coverage {
            self.note_routines_entered();
        }
        let mut stop = self.run_watched(&mut left);
        self.fuel_spent = self.fuel_spent.saturating_add(fuel.saturating_sub(left));
        self.has_started |= !matches!(stop, Ok(Stop::OutOfFuel));
        if let Err(Error::Fault(fault)) = &mut stop {
            self.display.store_open_files();
            self.explain(fault);
        }
        if !matches!(stop, Ok(Stop::OutOfFuel)) {
            self.tell(|observer, session| observer.stopped(session));
        }
        stop
    }

    fn run_machines(&mut self, fuel: &mut u64) -> Result<Stop, Error> {
        if let Some(program) = &mut self.program {
            return Ok(program.run(&mut self.display, fuel));
        }
        let Some(shadow) = &mut self.shadow else { return Ok(self.machine.run(&mut self.display, fuel)?) };
        loop {
            let stop = shadow.run(&mut self.machine, &mut self.display, fuel)?;
            if shadow.is_mid_turn() || shadow.held_input.is_empty() {
                return Ok(stop);
            }
            // Input that the story no longer wants by now is dropped, as if the request had been cancelled first.
            shadow.held_input.drain(..).for_each(|input| _ = self.display.accept(input));
        }
    }

    /// Gives the story some input, which it sees when it next runs.
    ///
    /// # Errors
    /// The story is not waiting for such input. Nothing has changed.
    pub fn send(&mut self, input: Input) -> Result<(), Error> {
        let observed = self.observer.is_some().then(|| input.clone());
        match (&mut self.shadow, input) {
            (Some(shadow), input) if shadow.is_mid_turn() => shadow.held_input.push(input),
            (_, Input::FileName(Some(name))) => self.choose_file(name)?,
            (_, input) => self.display.accept(input)?,
        }
        self.problems.clear();
        observed.iter().for_each(|input| self.tell(|observer, _| observer.sent(input)));
        Ok(())
    }

    /// All that has changed on the screen since the last update, and what the story is waiting for.
    pub fn update(&mut self) -> Update {
        self.shadow.iter_mut().for_each(|shadow| shadow.note_output_taken());
        self.display.update()
    }

    /// An update that describes the whole screen, with the latest text of each window, for a front end that is
    /// starting afresh.
    pub fn refresh(&mut self) -> Update {
        self.shadow.iter_mut().for_each(|shadow| shadow.note_output_taken());
        self.display.refresh()
    }

    /// Whether so much text is waiting that a front end that runs the story in slices should take an
    /// [`update`](Session::update) now. What goes past the limit between two updates is dropped.
    pub fn has_backlog(&self) -> bool {
        self.display.has_backlog()
    }

    /// The [`generation`](Update::generation) of the last update, or 0 before the first.
    pub fn generation(&self) -> u32 {
        self.display.generation()
    }

    /// The windows that are waiting for input, newest first.
    pub fn requests(&self) -> Vec<InputRequest> {
        self.display.requests()
    }

    /// The file that the story wants the player to choose, if any.
    pub fn file_prompt(&self) -> Option<FilePrompt> {
        self.display.file_prompt()
    }

    /// How many milliseconds apart the story wants [`Input::Timer`], if it does.
    pub fn timer(&self) -> Option<u32> {
        self.display.timer()
    }

    /// The rows of every grid window, padded to its width. The windows are in order from the top left.
    pub fn grids(&self) -> Vec<(WindowId, Vec<String>)> {
        self.display.grids()
    }

    /// The story that it plays.
    pub fn story(&self) -> &Story {
        &self.story
    }

    /// Where its files go.
    pub fn host(&self) -> &dyn Host {
        self.display.host()
    }

    /// Story memory, from address 0.
    pub fn memory(&self) -> &[u8] {
        self.machine.memory().bytes()
    }

    /// An address in each routine that is running, innermost first.
    pub fn backtrace(&self) -> Vec<u32> {
        self.machine.backtrace()
    }

    /// Without coverage, this notes only the routines that the plain interpreter enters; but all start out in that.
    pub(crate) fn note_routines_entered(&mut self) {
        self.machine.entered_mut().get_or_insert_default();
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// The address of each routine that has been entered since the last call, if [`Options::coverage`] is on.
    pub fn take_routines_entered(&mut self) -> BTreeSet<u32> {
        self.machine.entered_mut().take().unwrap_or_default()
    }

    pub(crate) fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The fuel that all runs have used. It depends on the engine.
    pub fn fuel_spent(&self) -> u64 {
        self.fuel_spent
    }
}
