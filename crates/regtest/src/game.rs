//! One game under test: a session, what it has shown, and the limits on a turn.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use throck::debug::{RunTimeProblem, Trail};
use throck::heap::HeapDoctor;
use throck::plain::Renderer;
use throck::protocol::{Input, Keyboard};
use throck::{Engine, Options, Session, Stop, Story};
use throck_media::sound::VirtualTime;

use crate::files::TestFiles;
use crate::script::{self, Screen};
use crate::settings::{DEFAULT_TIMEOUT, Settings};

/// The fuel between looks at the clock.
const SLICE: u64 = 1 << 18;
/// How many deferred problems of one game are traced. Each means playing the game again.
const MAX_TRACES: usize = 4;

/// All that decides how a game starts. Tests with the same setup can share an opening.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Setup {
    pub story: PathBuf,
    pub seed: u32,
    /// The folder whose files the story can read.
    pub folder: PathBuf,
    /// Whether the front end is plain mode rather than RegTest.
    pub is_plain: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Move {
    Send(Input),
    /// A line of plain mode, which answers whatever the story wants.
    Type(String),
    /// Plain mode's `/wait`.
    Wait,
    ReturnTo(Vec<u8>),
}

/// What a story wants from the keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wish {
    FileName,
    Line,
    Key,
}

impl Wish {
    pub(crate) fn of(session: &Session) -> Option<Wish> {
        let keyboards = session.requests().into_iter().filter_map(|request| request.keyboard);
        let wishes = keyboards.map(|keyboard| if keyboard == Keyboard::Char { Wish::Key } else { Wish::Line });
        wishes.chain(session.file_prompt().map(|_| Wish::FileName)).min()
    }
}

/// What ends every test in a game.
#[derive(Debug)]
pub(crate) struct Trouble {
    pub what: String,
    pub detail: String,
}

impl From<throck::Error> for Trouble {
    fn from(error: throck::Error) -> Trouble {
        let throck::Error::Fault(fault) = &error else {
            return Trouble { what: "the story failed".into(), detail: format!("{error}\n") };
        };
        let (kind, instruction, address, place) = (&fault.kind, fault.instruction, fault.address, &fault.whereabouts);
        let bad_block = place.bad_block.as_ref().map(|bad| format!("{bad}\n")).unwrap_or_default();
        let detail = format!("{kind}, in @{instruction} at {address:#x}\n{:#}{bad_block}", place.backtrace);
        Trouble { what: "the story failed".into(), detail }
    }
}

pub(crate) struct Game {
    pub session: Session,
    /// What RegTest sees.
    pub screen: Screen,
    /// What plain mode printed in the last turn, or for RegTest the update as JSON if that was asked for.
    pub text: String,
    renderer: Option<Renderer>,
    time: VirtualTime,
    keeps_json: bool,
    doctor: Option<HeapDoctor>,
    timeout: Duration,
    has_ended: bool,
    /// How it started, and every move since.
    origin: Arc<(Setup, Options)>,
    moves: Vec<Arc<Move>>,
    /// The deferred problems that have been traced.
    traced: Vec<RunTimeProblem>,
}

impl Game {
    /// A game that has not yet run.
    pub(crate) fn new(
        story: &Story,
        setup: &Setup,
        settings: &Settings,
        trail: Option<Trail>,
    ) -> Result<Game, throck::Error> {
        let mut options = settings.machine.clone();
        (options.seed, options.coverage) = (Some(setup.seed), settings.coverage);
        (options.catch_problems, options.trail) = (true, trail);
        let slowness =
            if options.coverage || options.check_arrays || options.engine == Engine::CrossCheck { 10 } else { 1 };
        Ok(Game {
            keeps_json: settings.verbose >= 2,
            doctor: settings.check_heap.then(|| HeapDoctor::new(story)),
            timeout: settings.timeout.unwrap_or(DEFAULT_TIMEOUT * slowness),
            ..Game::unchecked(story, Arc::new((setup.clone(), options)))?
        })
    }

    fn unchecked(story: &Story, origin: Arc<(Setup, Options)>) -> Result<Game, throck::Error> {
        let (setup, options) = &*origin;
        // Making a transcript leaves the story's data files behind, and the game in it began without them.
        let files = TestFiles::over(&setup.folder, !setup.is_plain);
        let mut session = Session::with_host(story, options.clone(), Box::new(files))?;
        let renderer = setup.is_plain.then(|| Renderer::start_with_sound(&mut session));
        if renderer.is_none() {
            let (metrics, support) = script::front_end();
            session.configure(metrics, support);
        }
        Ok(Game {
            session,
            screen: Screen::default(),
            text: String::new(),
            keeps_json: false,
            renderer,
            time: VirtualTime::new(story.blorb().cloned()),
            doctor: None,
            timeout: DEFAULT_TIMEOUT,
            has_ended: false,
            origin,
            moves: Vec::new(),
            traced: Vec::new(),
        })
    }

    pub(crate) fn fork(&self) -> Game {
        Game {
            session: self.session.fork(),
            screen: self.screen.clone(),
            text: String::new(),
            renderer: self.renderer.clone(),
            time: self.time.clone(),
            doctor: self.doctor.clone(),
            origin: Arc::clone(&self.origin),
            moves: self.moves.clone(),
            traced: self.traced.clone(),
            ..*self
        }
    }

    pub(crate) fn wish(&self) -> Option<Wish> {
        Wish::of(&self.session).filter(|_| !self.has_ended)
    }

    /// Whether its timer or a sound will have something to tell the story.
    pub(crate) fn has_events_to_come(&self) -> bool {
        self.session.timer().is_some() || self.time.until_notice().is_some()
    }

    /// Whether the story is waiting only for those.
    pub(crate) fn is_idling(&self) -> bool {
        !self.has_ended && self.has_events_to_come() && self.wish().is_none()
    }

    /// Makes a move, and runs the turn that follows.
    pub(crate) fn play(&mut self, next: Move) -> Result<(), Trouble> {
        let command = self.make(next)?;
        self.run(Some(&command))
    }

    /// Gives the story a move, and returns words for it.
    fn make(&mut self, next: Move) -> Result<String, throck::Error> {
        self.moves.push(Arc::new(next.clone()));
        let mut unused = Renderer::default();
        let renderer = self.renderer.as_mut().unwrap_or(&mut unused);
        if matches!(next, Move::Wait | Move::ReturnTo(_)) {
            renderer.forget_prompt();
        }
        let command = match &next {
            Move::Type(line) | Move::Send(Input::Line { text: line, .. }) => line.clone(),
            _ => "(an event)".to_owned(),
        };
        match next {
            Move::Send(Input::Timer) | Move::Wait => {
                self.session.send(self.time.next_event(self.session.timer()).unwrap_or(Input::Timer))?;
            }
            Move::Send(input) => self.session.send(input)?,
            Move::Type(line) => _ = renderer.submit(&mut self.session, &line)?,
            Move::ReturnTo(snapshot) => self.session.return_to(&snapshot)?,
        }
        Ok(command)
    }

    /// The run-time problems of the last turn, each with the calls that raised it.
    pub(crate) fn problems(&mut self) -> Vec<RunTimeProblem> {
        let mut problems = self.session.run_time_problems().to_vec();
        for problem in problems.iter_mut().filter(|problem| problem.may_be_deferred()) {
            if let Some(known) = self.traced.iter().find(|known| known.message == problem.message) {
                problem.clone_from(known);
            } else if self.traced.len() < MAX_TRACES && self.session.story().debug_symbols().is_some() {
                self.before_last_turn().iter().for_each(|game| problem.trace(&game.session));
                self.traced.push(problem.clone());
            }
        }
        problems
    }

    /// This game played again from its start, up to the giving of its last move.
    fn before_last_turn(&self) -> Option<Game> {
        let mut game =
            Game { timeout: self.timeout, ..Game::unchecked(self.session.story(), Arc::clone(&self.origin)).ok()? };
        for next in &self.moves {
            game.run(None).ok()?;
            game.make(Move::clone(next)).ok()?;
        }
        Some(game)
    }

    /// Runs until the story waits or ends.
    pub(crate) fn run(&mut self, command: Option<&str>) -> Result<(), Trouble> {
        self.doctor.iter_mut().for_each(|doctor| doctor.before_turn(&self.session));
        let started = Instant::now();
        while self.session.run_for(SLICE).map_err(|error| self.with_last_words(error.into()))? == Stop::OutOfFuel {
            if started.elapsed() > self.timeout {
                let trouble = self.endless_turn();
                return Err(self.with_last_words(trouble));
            }
        }
        let update = self.session.update();
        self.has_ended = update.exit;
        self.time.take_in(&update);
        match &mut self.renderer {
            Some(renderer) => self.text = renderer.render(&update),
            None => self.screen.show(&update),
        }
        if self.keeps_json && self.renderer.is_none() {
            self.text = serde_json::to_string_pretty(&update).unwrap_or_default() + "\n";
        }
        match self.doctor.as_mut().map_or(&[][..], |doctor| doctor.examine(&self.session, command)) {
            [] => Ok(()),
            problems => Err(Trouble {
                what: "the heap has a problem".into(),
                detail: problems.iter().map(|problem| format!("{problem:#}\n")).collect(),
            }),
        }
    }

    fn with_last_words(&mut self, mut trouble: Trouble) -> Trouble {
        let text = self.session.take_text();
        let last = text.lines().rfind(|line| !line.trim().is_empty());
        trouble.detail.extend(last.map(|line| format!("| {}\n", line.chars().take(200).collect::<String>())));
        trouble
    }

    fn endless_turn(&self) -> Trouble {
        let calls = format!("{:#}", self.session.calls_to_loop());
        let (innermost, callers) = calls.split_once('\n').unwrap_or_default();
        Trouble { what: format!("the story was still running {innermost}, {:?}", self.timeout), detail: callers.into() }
    }
}
