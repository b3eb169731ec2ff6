//! The heap doctor: how an Inform 7 story uses its Flex heap, and whether that heap is sound.
//!
//! ```
//! use throck::heap::{HeapDoctor, ProblemKind};
//! use throck::{Options, Session, Story};
//!
//! let story = Story::open("../../story-tests/heap.ulx")?;
//! let (mut game, mut doctor) = (Session::new(&story, Options::default())?, HeapDoctor::new(&story));
//! game.advance()?;
//! assert!(doctor.examine(&game, None).is_empty());
//!
//! game.command("lose")?;
//! assert_eq!(doctor.examine(&game, Some("lose"))[0].kind, ProblemKind::Lost);
//! assert_eq!(doctor.report().lost_bytes, 64);
//! # Ok::<(), throck::Error>(())
//! ```

mod blame;

use std::collections::BTreeMap;

use blame::Past;
use throck_inform::debug::Holder;
pub use throck_inform::doctor::{
    BadBlock, Cause, GrowingCommand, Growth, Headroom, HeapReport, KindUse, Outlook, Owner, Problem, ProblemKind,
    Region, SizeClass, Turn,
};
use throck_inform::doctor::{Circumstances, Doctor, Patient, Sightings};
use throck_memory::flex::WordSize;

pub use crate::script::Ending;
use crate::script::{self, ProblemLog, Watcher};
use crate::{Error, Format, Session, Stop, Story};

/// How many of the problems, and of the owners, are traced to a rule.
const MAX_TRACED: usize = 8;
/// For how many turns a leak can be hidden by a stale pointer, and still be traced.
const TURNS_KEPT: u32 = 8;

/// Follows the heap of one game. An examination is quick enough to follow every command.
#[derive(Clone, Debug)]
pub struct HeapDoctor {
    story: Story,
    /// `None` for a story without Flex.
    doctor: Option<Doctor>,
    watches_calls: bool,
    past: Past,
    problems: ProblemLog,
}

impl HeapDoctor {
    /// A doctor for one game of `story`. The first one for a story reads all of its code, and its debug file.
    pub fn new(story: &Story) -> HeapDoctor {
        let doctor = Doctor::new(story.survey(), story.debug_symbols());
        HeapDoctor {
            story: story.clone(),
            doctor,
            watches_calls: false,
            past: Past::default(),
            problems: ProblemLog::default(),
        }
    }

    /// Also watches the intrinsics as they are called. That catches a double free that leaves no mark, and the
    /// lowest point of the heap inside a turn. A session is watched from when it is first examined or played, and so are
    /// its later forks. Other sessions of the [`Story`] go on as they were.
    #[must_use]
    pub fn watching_calls(mut self) -> HeapDoctor {
        self.watches_calls = true;
        self
    }

    /// Whether the story has a heap to examine.
    pub fn has_heap(&self) -> bool {
        self.doctor.is_some()
    }

    /// Keeps a fork of `session`, which has been given a turn's input and has not yet run. The doctor can then play that
    /// turn again, to name the rule behind a problem or an owner. It does nothing for a story without a debug file.
    pub fn before_turn(&mut self, session: &Session) {
        if self.has_heap() && self.story.debug_symbols().is_some() {
            self.past.begin_turn(session);
        }
    }

    /// Examines `session` after `command`, or at the start for `None`, and returns the problems that are new.
    /// The story must be waiting or have ended: in the middle of a turn, a sound heap can look damaged.
    ///
    /// Running out of memory is seen only with [`Options::catch_problems`](crate::Options::catch_problems).
    pub fn examine(&mut self, session: &Session, command: Option<&str>) -> &[Problem] {
        let sightings = self.sightings(session);
        let Some(doctor) = &mut self.doctor else { return &[] };
        let (machine, story) = (session.machine(), &self.story);
        let (stack, name_of) = (machine.stack_bytes(), |address| holder(story, address));
        let exhaustion = session.run_time_problems().iter().find(|problem| problem.is_out_of_memory());
        let mut circumstances = Circumstances::new(story.bytes(), machine.memory().writable(), &stack);
        circumstances.is_waiting = session.file_prompt().is_some() || !session.requests().is_empty();
        (circumstances.exhaustion, circumstances.name_of) = (exhaustion.map(|it| it.message.as_str()), &name_of);
        let patient = Patient { memory: session.memory(), allocations: &machine.allocations() };
        let first_new = doctor.problems().len();
        doctor.examine_in(Some(&circumstances), command, patient, sightings);

        let turn = doctor.turn().unwrap_or(0);
        if !self.past.is_empty() {
            let growths = doctor.last_growths(MAX_TRACED);
            self.past.end_turn(turn, |kept| kept + TURNS_KEPT > turn || growths.contains(&kept));
        }
        for index in first_new..doctor.problems().len() {
            let rule = match &doctor.problems()[index] {
                Problem { kind: ProblemKind::Exhausted, .. } => exhaustion.and_then(|it| it.calls.authors_part()),
                Problem { kind: ProblemKind::Leak | ProblemKind::Header, address, since_turn, .. }
                    if index < MAX_TRACED =>
                {
                    self.past.writers(since_turn.unwrap_or(turn), &[*address]).pop().flatten()
                }
                _ => None,
            };
            rule.into_iter().for_each(|rule| doctor.blame(index, rule));
        }
        &doctor.problems()[first_new..]
    }

    /// Runs `session` to its prompt and types each command as plain mode does, examining the heap each time.
    /// What the story prints is dropped.
    ///
    /// # Errors
    /// The story faults. The heap is examined as the fault left it.
    pub fn play(&mut self, session: &mut Session, commands: &[impl AsRef<str>]) -> Result<Ending, Error> {
        if !session.machine().probe().is_on() {
            self.sightings(session);
        }
        session.catch_problems(true);
        script::play(session, commands, self)
    }

    /// The heap as it was last examined, and its history.
    pub fn report(&self) -> HeapReport {
        let word_size = if self.story.format() == Format::Glulx { WordSize::Bits32 } else { WordSize::Bits16 };
        let Some(doctor) = &self.doctor else { return HeapReport::without_flex(word_size) };
        let mut report = doctor.report_naming(&|address| holder(&self.story, address));
        report.notes.extend(
            self.problems.lines().iter().cloned().chain(self.story.debug_file_trouble().map(|it| format!("{it}."))),
        );
        let mut by_turn = BTreeMap::<_, Vec<_>>::new();
        for owner in report.owners.iter_mut().take(MAX_TRACED) {
            owner
                .last_growth
                .into_iter()
                .zip([owner])
                .for_each(|(turn, owner)| by_turn.entry(turn).or_default().push(owner));
        }
        for (turn, owners) in by_turn {
            let blocks = Vec::from_iter(owners.iter().flat_map(|owner| owner.newest_blocks.clone()));
            let mut writers = self.past.writers(turn, &blocks).into_iter();
            for owner in owners {
                owner.rule = writers.by_ref().take(owner.newest_blocks.len()).flatten().last();
            }
        }
        report
    }

    fn sightings(&self, session: &Session) -> Sightings {
        let watched = self.doctor.as_ref().filter(|_| self.watches_calls);
        watched.map(|doctor| session.machine().probe().take_sightings(doctor.facts())).unwrap_or_default()
    }
}

fn holder(story: &Story, address: u32) -> Option<Holder> {
    story.holders().at(story.debug_symbols()?, address)
}

impl Watcher for HeapDoctor {
    fn run(&mut self, session: &mut Session) -> Result<Stop, Error> {
        self.before_turn(session);
        session.run()
    }

    fn turn_ended(&mut self, session: &Session, command: Option<&str>) {
        self.problems.note(session, command);
        self.examine(session, command);
    }
}
