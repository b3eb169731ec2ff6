//! Where a story's time goes: its slowest turns, rules and routines.
//!
//! The story runs in small slices of fuel. The cost of each is charged to the routines that are running at its end.

mod flame;
mod report;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Instant;

use crate::debug::{Frame, Hand};
use crate::plain::printable;
pub use crate::script::Ending;
use crate::script::{self, ProblemLog, Watcher};
use crate::{Error, Session, Stop, Story};

/// The fuel between samples. The lengths differ, so that they do not keep step with a loop.
const SLICES: [u64; 5] = [1009, 1511, 701, 1303, 857];
/// A sample keeps this many of the innermost calls.
const MAX_DEPTH: usize = 200;
/// Past this many different stacks, samples keep only the innermost routine.
const MAX_STACKS: usize = 100_000;
/// Stands in a sample for the outer calls that were not kept.
const FURTHER_CALLS: u32 = u32::MAX;
/// How many of a turn's stacks are kept, to say what it mostly did.
const STACKS_IN_TURN: usize = 64;

/// What a profile counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Measure {
    Nanoseconds,
    Steps,
}

impl Measure {
    fn show(self, cost: u64) -> String {
        match self {
            Measure::Nanoseconds => format!("{:.2}", cost as f64 / 1e6),
            Measure::Steps => cost.to_string(),
        }
    }

    fn unit(self) -> &'static str {
        if self == Measure::Steps { "steps" } else { "ms" }
    }
}

/// What one command cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TurnCost {
    /// `None` for the opening.
    pub command: Option<String>,
    /// In nanoseconds or, for a [counting](Profile::counting) profile, in steps.
    pub cost: u64,
    /// The numbers of its dearest stacks, and their shares of that.
    stacks: Vec<(usize, u64)>,
}

/// The times of one game. It prints as a short report.
///
/// ```
/// # use throck::{*, profile::*};
/// let story = Story::open("../../story-tests/lamp.z5")?;
/// let mut profile = Profile::new(&story);
/// profile.play(&mut Session::new(&story, Options::default())?, &["south", "look"])?;
/// assert!(profile.to_string().contains("3 turns"));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Profile {
    story: Story,
    measure: Measure,
    turns: Vec<TurnCost>,
    /// An address in each running routine, outermost first; and the number and the cost of that stack.
    samples: HashMap<Vec<u32>, (usize, u64)>,
    routine_starts: BTreeSet<u32>,
    slices: usize,
    slice_left: u64,
    since_sample: u64,
    since_command: u64,
    turn_stacks: BTreeMap<usize, u64>,
    problems: ProblemLog,
}

impl Profile {
    /// An empty profile of `story`, which measures time.
    pub fn new(story: &Story) -> Profile {
        Profile {
            story: story.clone(),
            measure: Measure::Nanoseconds,
            turns: Vec::new(),
            samples: HashMap::new(),
            routine_starts: BTreeSet::new(),
            slices: 0,
            slice_left: SLICES[0],
            since_sample: 0,
            since_command: 0,
            turn_stacks: BTreeMap::new(),
            problems: ProblemLog::default(),
        }
    }

    /// One that counts steps, which are units of fuel. For a session with a seed on
    /// [`Engine::Reference`](crate::Engine::Reference), they are the same on every run and every computer.
    pub fn counting(story: &Story) -> Profile {
        Profile { measure: Measure::Steps, ..Profile::new(story) }
    }

    /// Plays the commands and times them.
    ///
    /// # Errors
    /// The story faulted. The profile has all up to that point.
    pub fn play(&mut self, session: &mut Session, commands: &[impl AsRef<str>]) -> Result<Ending, Error> {
        session.catch_problems(true);
        // Without names, routines are told apart by where they start. Noting that keeps a Z-machine from compiling.
        if self.story.debug_symbols().is_none() {
            session.note_routines_entered();
        }
        let ending = script::play(session, commands, self);
        self.routine_starts.append(&mut session.take_routines_entered());
        ending
    }

    /// The opening, and then each command.
    pub fn turns(&self) -> &[TurnCost] {
        &self.turns
    }

    /// The author's rule, phrase or routine that took the most of a turn, with what it called.
    pub fn dearest_in(&self, turn: &TurnCost) -> Option<String> {
        let (costs, mut rules) = (BTreeMap::from_iter(turn.stacks.iter().copied()), BTreeMap::<_, u64>::new());
        for (stack, cost) in self.samples.iter().filter_map(|(stack, (number, _))| Some((stack, costs.get(number)?))) {
            let frames =
                Vec::from_iter(stack.iter().rev().map(|&address| self.frame(address)).filter(Frame::is_authors));
            let innermost = frames.iter().find(|frame| frame.hand == Hand::Rule).or(frames.first());
            innermost.into_iter().for_each(|frame| *rules.entry(frame.title.clone()).or_default() += cost);
        }
        let (title, cost) = rules.into_iter().max_by_key(|(_, cost)| *cost)?;
        (2 * cost > costs.values().sum()).then_some(title)
    }

    /// The samples as a flame graph, in SVG with no scripts.
    pub fn flame_graph(&self) -> String {
        flame::draw(&self.named_samples().0, self.measure)
    }

    /// The samples as the folded stacks that tools for flame graphs read: names between semicolons, outermost first,
    /// and then the microseconds or the steps.
    pub fn folded_stacks(&self) -> String {
        let scale = if self.measure == Measure::Steps { 1 } else { 1000 };
        let line = |(stack, cost): (Vec<String>, u64)| {
            let names = Vec::from_iter(stack.iter().map(|name| name.replace(';', ",")));
            format!("{} {}\n", names.join(";"), cost.div_ceil(scale))
        };
        self.named_samples().0.into_iter().map(line).collect()
    }

    fn sample(&mut self, session: &Session) {
        let (mut stack, depth) = (session.call_sites(), if self.samples.len() < MAX_STACKS { MAX_DEPTH } else { 1 });
        if stack.len() > depth {
            stack.splice(depth.., [FURTHER_CALLS]);
        }
        stack.reverse();
        let (unused, cost) = (self.samples.len(), std::mem::take(&mut self.since_sample));
        let (number, total) = self.samples.entry(stack).or_insert((unused, 0));
        *total += cost;
        *self.turn_stacks.entry(*number).or_default() += cost;
        self.slices += 1;
        self.slice_left = SLICES[self.slices % SLICES.len()];
    }

    /// The routine that holds `address`, as a whole. Its title is what the profile calls it.
    fn frame(&self, address: u32) -> Frame {
        let routine = self.story.debug_symbols().and_then(|symbols| symbols.routine_at(address));
        let mut frame = Frame::at(&self.story, routine.map_or(address, |routine| routine.start.address));
        frame.title = match (frame.hand, self.routine_starts.range(..=address).next_back()) {
            _ if address == FURTHER_CALLS => "further calls".to_owned(),
            (Hand::Unknown, Some(start)) => format!("routine at {start:#x}"),
            (Hand::Unknown, None) => format!("code at {address:#x}"),
            (Hand::Library, _) => frame.name.clone(),
            (Hand::Rule | Hand::Author, _) => frame.title,
        };
        frame
    }

    /// The cost of each stack of names, and which of the names are the author's.
    fn named_samples(&self) -> (BTreeMap<Vec<String>, u64>, BTreeSet<String>) {
        let (mut frames, mut named) = (HashMap::new(), BTreeMap::<_, u64>::new());
        for (stack, (_, cost)) in &self.samples {
            stack.iter().for_each(|&address| _ = frames.entry(address).or_insert_with(|| self.frame(address)));
            let mut stack = Vec::from_iter(stack.iter().map(|address| &frames[address]));
            stack.dedup_by(|callee, caller| caller.is_wrapper && caller.title == callee.title);
            *named.entry(stack.into_iter().map(|frame| frame.title.clone()).collect()).or_default() += cost;
        }
        (named, frames.into_values().filter(Frame::is_authors).map(|frame| frame.title).collect())
    }
}

impl Watcher for Profile {
    fn run(&mut self, session: &mut Session) -> Result<Stop, Error> {
        let limit = session.fuel_spent().saturating_add(session.options().fuel.unwrap_or(u64::MAX));
        loop {
            let (spent, started) = (session.fuel_spent(), (self.measure == Measure::Nanoseconds).then(Instant::now));
            let stop = session.run_for(self.slice_left);
            let steps = session.fuel_spent() - spent;
            let cost = started.map_or(steps, |started| started.elapsed().as_nanos() as u64);
            self.since_sample += cost;
            self.since_command += cost;
            // A slice runs on into the next turn, or the end of a turn would get far more than its share.
            self.slice_left = self.slice_left.saturating_sub(steps).max(1);
            if !matches!(stop, Ok(Stop::OutOfFuel)) || session.fuel_spent() >= limit {
                return stop;
            }
            self.sample(session);
        }
    }

    fn turn_ended(&mut self, session: &Session, command: Option<&str>) {
        self.problems.note(session, command);
        let mut stacks = Vec::from_iter(std::mem::take(&mut self.turn_stacks));
        stacks.sort_by_key(|&(_, cost)| std::cmp::Reverse(cost));
        stacks.truncate(STACKS_IN_TURN);
        let cost = std::mem::take(&mut self.since_command);
        self.turns.push(TurnCost { command: command.map(printable), cost, stacks });
    }
}
