//! One game under test: a session, what it has shown, and the limits on a turn.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use throck::heap::HeapDoctor;
use throck::plain::Renderer;
use throck::protocol::{Input, Keyboard};
use throck::{Engine, Session, Stop, Story};
use throck_media::sound::VirtualTime;

use crate::files::TestFiles;
use crate::script::{self, Screen};
use crate::settings::{DEFAULT_TIMEOUT, Settings};

/// The fuel between looks at the clock.
const SLICE: u64 = 1 << 18;
/// To find the routine that has an endless loop, the stack is looked at after this many single steps...
const LOOP_STEPS: usize = 20_000;
/// ...and this many strides, each longer than the last...
const LOOP_STRIDES: u64 = 64;
/// ...or for this long.
const LOOP_PATIENCE: Duration = Duration::from_secs(2);
/// The most calls that are listed for an endless turn.
const MAX_CALLS_SHOWN: usize = 8;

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
        Trouble { what: "the story failed".into(), detail: format!("{error}\n") }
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
}

impl Game {
    /// A game that has not yet run.
    pub(crate) fn new(story: &Story, setup: &Setup, settings: &Settings) -> Result<Game, throck::Error> {
        let mut options = settings.machine.clone();
        (options.seed, options.coverage) = (Some(setup.seed), settings.coverage);
        let slowness = if options.coverage || options.engine == Engine::CrossCheck { 10 } else { 1 };
        // Making a transcript leaves the story's data files behind, and the game in it began without them.
        let files = TestFiles::over(&setup.folder, !setup.is_plain);
        let mut session = Session::with_host(story, options, Box::new(files))?;
        let renderer = setup.is_plain.then(|| Renderer::start_with_sound(&mut session));
        if renderer.is_none() {
            let (metrics, support) = script::front_end();
            session.configure(metrics, support);
        }
        Ok(Game {
            session,
            screen: Screen::default(),
            text: String::new(),
            keeps_json: settings.verbose >= 2,
            renderer,
            time: VirtualTime::new(story.blorb().cloned()),
            doctor: settings.check_heap.then(|| HeapDoctor::new(story)),
            timeout: settings.timeout.unwrap_or(DEFAULT_TIMEOUT * slowness),
            has_ended: false,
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
        self.run(Some(&command))
    }

    /// Runs until the story waits or ends.
    pub(crate) fn run(&mut self, command: Option<&str>) -> Result<(), Trouble> {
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
                detail: problems.iter().map(|problem| format!("{problem}\n")).collect(),
            }),
        }
    }

    fn with_last_words(&mut self, mut trouble: Trouble) -> Trouble {
        let text = self.session.take_text();
        let last = text.lines().rfind(|line| !line.trim().is_empty());
        trouble.detail.extend(last.map(|line| format!("| {}\n", line.chars().take(200).collect::<String>())));
        trouble
    }

    /// The story may be anywhere inside its loop. The calls that every sample of the stack has lead to the loop itself.
    fn endless_turn(&mut self) -> Trouble {
        let outermost_first = |session: &Session| session.backtrace().into_iter().rev().collect::<Vec<_>>();
        let mut calls = outermost_first(&self.session);
        let started = Instant::now();
        for fuel in std::iter::repeat_n(1, LOOP_STEPS).chain((1..=LOOP_STRIDES).map(|stride| 7 * stride * stride)) {
            if started.elapsed() > LOOP_PATIENCE || !matches!(self.session.run_for(fuel), Ok(Stop::OutOfFuel)) {
                break;
            }
            let now = outermost_first(&self.session);
            let shared = calls.iter().zip(&now).take_while(|(a, b)| a == b).count();
            calls.truncate(now.len().min(shared + 1));
        }
        let story = self.session.story();
        let name = |&at: &u32| story.place(at).map_or(format!("the routine at {at:#x}"), |place| place.to_string());
        let mut names = calls.iter().rev().take(MAX_CALLS_SHOWN).map(name);
        let what = format!("the story was still running in {}, {:?}", names.next().unwrap_or_default(), self.timeout);
        Trouble { what, detail: names.map(|name| format!("called from {name}\n")).collect() }
    }
}
