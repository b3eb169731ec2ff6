//! Where a story's time goes: its slowest turns and routines.
//!
//! The story runs in small slices of fuel. The time of each is charged to the routines that are running at its end.

mod flame;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;
use std::time::{Duration, Instant};

use crate::plain::printable;
pub use crate::script::Ending;
use crate::script::{self, Watcher};
use crate::{Error, Format, Session, Stop, Story};

/// The fuel between samples. The lengths differ, so that they do not keep step with a loop.
const SLICES: [u64; 5] = [1009, 1511, 701, 1303, 857];
/// A sample keeps this many of the innermost calls.
const MAX_DEPTH: usize = 200;
/// Past this many different stacks, samples keep only the innermost routine.
const MAX_STACKS: usize = 100_000;
const ROWS_SHOWN: usize = 10;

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
    /// Each command, or `None` for an opening, and how long it took.
    turns: Vec<(Option<String>, Duration)>,
    /// By the address in each running routine, outermost first.
    samples: HashMap<Vec<u32>, Duration>,
    routine_starts: BTreeSet<u32>,
    slices: usize,
    slice_left: u64,
    since_sample: Duration,
    since_command: Duration,
}

impl Profile {
    /// An empty profile of `story`.
    pub fn new(story: &Story) -> Profile {
        Profile {
            story: story.clone(),
            turns: Vec::new(),
            samples: HashMap::new(),
            routine_starts: BTreeSet::new(),
            slices: 0,
            slice_left: SLICES[0],
            since_sample: Duration::ZERO,
            since_command: Duration::ZERO,
        }
    }

    /// Plays the commands and times them.
    ///
    /// # Errors
    /// The story faulted. The profile has all up to that point.
    pub fn play(&mut self, session: &mut Session, commands: &[impl AsRef<str>]) -> Result<Ending, Error> {
        session.note_routines_entered();
        let ending = script::play(session, commands, self);
        self.routine_starts.append(&mut session.take_routines_entered());
        ending
    }

    /// The samples as a flame graph, in SVG.
    pub fn flame_graph(&self) -> String {
        flame::draw(&self.named_samples())
    }

    fn sample(&mut self, session: &Session) {
        // The Z-machine gives return addresses, which may be just past the end of their routine.
        let back = u32::from(self.story.format() == Format::ZCode);
        let depth = if self.samples.len() < MAX_STACKS { MAX_DEPTH } else { 1 };
        let calls = session.backtrace().into_iter().take(depth).enumerate();
        let stack = calls.map(|(depth, address)| if depth == 0 { address } else { address.saturating_sub(back) }).rev();
        *self.samples.entry(stack.collect()).or_default() += std::mem::take(&mut self.since_sample);
        self.slices += 1;
        self.slice_left = SLICES[self.slices % SLICES.len()];
    }

    fn name(&self, address: u32) -> String {
        match (self.story.place(address), self.routine_starts.range(..=address).next_back()) {
            (Some(place), _) => printable(&place.routine),
            (None, Some(start)) => format!("routine at {start:#x}"),
            (None, None) => format!("code at {address:#x}"),
        }
    }

    fn named_samples(&self) -> BTreeMap<Vec<String>, Duration> {
        let (mut names, mut named) = (HashMap::new(), BTreeMap::<_, Duration>::new());
        for (stack, time) in &self.samples {
            let stack =
                stack.iter().map(|address| names.entry(*address).or_insert_with(|| self.name(*address)).clone());
            *named.entry(stack.collect()).or_default() += *time;
        }
        named
    }
}

impl Watcher for Profile {
    fn run(&mut self, session: &mut Session) -> Result<Stop, Error> {
        let limit = session.fuel_spent().saturating_add(session.options().fuel.unwrap_or(u64::MAX));
        loop {
            let (spent, started) = (session.fuel_spent(), Instant::now());
            let stop = session.run_for(self.slice_left);
            let time = started.elapsed();
            self.since_sample += time;
            self.since_command += time;
            // A slice runs on into the next turn, or the end of a turn would get far more than its share.
            self.slice_left = self.slice_left.saturating_sub(session.fuel_spent() - spent).max(1);
            if !matches!(stop, Ok(Stop::OutOfFuel)) || session.fuel_spent() >= limit {
                return stop;
            }
            self.sample(session);
        }
    }

    fn turn_ended(&mut self, _: &Session, command: Option<&str>) {
        self.turns.push((command.map(printable), std::mem::take(&mut self.since_command)));
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = milliseconds(self.turns.iter().map(|turn| turn.1).sum::<Duration>() + self.since_command);
        writeln!(f, "{} turns took {total:.1} ms.\n\nSlowest turns\n        ms  command", self.turns.len())?;
        let mut turns: Vec<_> = self.turns.iter().enumerate().collect();
        turns.sort_by_key(|(_, turn)| std::cmp::Reverse(turn.1));
        for (number, (command, time)) in turns.into_iter().take(ROWS_SHOWN) {
            let command = command.as_ref().map_or("the opening".into(), |command| format!("{number}: {command}"));
            writeln!(f, "{:10.2}  {command}", milliseconds(*time))?;
        }
        let samples = self.named_samples();
        if samples.is_empty() {
            return writeln!(f, "\nThe story did too little for its routines to be timed.");
        }
        // A routine's own time, and its time with all that it calls.
        let mut routines = BTreeMap::<&str, [Duration; 2]>::new();
        for (stack, time) in &samples {
            for name in stack.iter().collect::<BTreeSet<_>>() {
                let [own, all] = routines.entry(name).or_default();
                *own += if stack.last() == Some(name) { *time } else { Duration::ZERO };
                *all += *time;
            }
        }
        let mut routines: Vec<_> = routines.into_iter().filter(|(_, [own, _])| !own.is_zero()).collect();
        routines.sort_by_key(|(_, times)| std::cmp::Reverse(*times));
        let sampled: Duration = samples.values().sum();
        writeln!(f, "\nSlowest routines, from {} samples\n    itself  with calls  routine", self.slices)?;
        routines.into_iter().take(2 * ROWS_SHOWN).try_for_each(|(name, times)| {
            let [own, all] = times.map(|time| 100.0 * time.div_duration_f64(sampled));
            writeln!(f, "{own:9.1}%  {all:9.1}%  {name}")
        })
    }
}
