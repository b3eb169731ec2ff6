//! Telling Inform's routines by their code.
//!
//! A routine is known when its [shape](shape) and its literal constants hash to a fingerprint, all
//! the callees that its intrinsic stands in for are known too, and they agree on every fact.

mod learn;
mod sample;
mod shape;
#[rustfmt::skip]
mod table;

use std::borrow::Cow;
use std::sync::Arc;

pub use learn::{Fingerprints, LearnError};
use rustc_hash::FxHashMap;
pub use sample::Sample;
use shape::{Hash, Hole, Shape};

use crate::code::Code;
use crate::facts::{Builds, Fact, Facts};
use crate::routine::Routine;

/// What a constant or global stands for, where it is not the same in every story.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Capture {
    /// A fact.
    Is(Fact),
    /// One less than a fact, as in the bounds checks of a strict build.
    Below(Fact),
    /// A routine that must be known in turn.
    Calls(Routine),
    /// Something on a path where the intrinsic declines.
    Any,
}

/// One compiled form of one routine.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Fingerprint {
    opening: u32,
    shape: u64,
    /// A hash of the holes that are not captured.
    literals: u64,
    routine: Routine,
    builds: Builds,
    /// By the number of the hole, in rising order.
    captures: Cow<'static, [(u16, Capture)]>,
}

const fn row(
    opening: u32,
    shape: u64,
    literals: u64,
    routine: Routine,
    builds: u16,
    captures: &'static [(u16, Capture)],
) -> Fingerprint {
    Fingerprint { opening, shape, literals, routine, builds: Builds(builds), captures: Cow::Borrowed(captures) }
}

fn hash_literals(holes: &[Hole], captures: &[(u16, Capture)]) -> u64 {
    let (mut hash, mut captured) = (Hash::START, captures.iter().map(|&(index, _)| usize::from(index)).peekable());
    for (index, hole) in holes.iter().enumerate() {
        if captured.next_if_eq(&index).is_none() {
            hash.add(0, hole.value);
        }
    }
    hash.0
}

/// A fingerprint that fits a routine, and the values of its captures.
struct Match {
    routine: Routine,
    builds: Builds,
    captured: Vec<(Capture, u32)>,
}

/// Recognises the routines of one story, and remembers what it has matched.
pub(crate) struct Recogniser {
    fingerprints: Fingerprints,
    /// Tiny routines of different names can have the same code, so an address has a list.
    matches: FxHashMap<u32, Arc<[Match]>>,
}

impl Recogniser {
    pub(crate) fn new(fingerprints: Fingerprints) -> Recogniser {
        Recogniser { fingerprints, matches: FxHashMap::default() }
    }

    /// Each `wanted` routine that the code at `address` is, with the facts of its whole call tree.
    pub(crate) fn recognise(
        &mut self,
        code: &dyn Code,
        address: u32,
        wanted: impl Fn(&Routine) -> bool,
    ) -> Vec<(Routine, Facts)> {
        let routines: Vec<Routine> =
            self.matches_at(code, address).iter().map(|found| found.routine).filter(wanted).collect();
        let facts = |routine| {
            let facts = self.facts_of_tree(code, routine, address, true);
            Some((routine, facts.or_else(|| self.facts_of_tree(code, routine, address, false))?))
        };
        routines.into_iter().filter_map(facts).collect()
    }

    /// The facts in a routine's own code, whatever its callees are.
    pub(crate) fn own_facts(&mut self, code: &dyn Code, address: u32) -> Option<(Routine, Facts)> {
        self.matches_at(code, address).iter().find_map(|found| {
            let mut facts = Facts::default();
            found.add_to(&mut facts, |_, _| ()).map(|()| (found.routine, facts))
        })
    }

    fn facts_of_tree(&mut self, code: &dyn Code, routine: Routine, address: u32, whole: bool) -> Option<Facts> {
        let (mut facts, mut tree, mut done) = (Facts::default(), vec![(routine, address)], 0);
        while let Some(&(routine, address)) = tree.get(done) {
            done += 1;
            let candidates = self.matches_at(code, address);
            let mut fitting = candidates.iter().filter(|found| found.routine == routine).peekable();
            // Two releases can differ only in which routine a call is to.
            let found = loop {
                let found = fitting.next()?;
                if fitting.peek().is_none() || self.knows_callees(code, found) {
                    break found;
                }
            };
            found.add_to(&mut facts, |callee, value| {
                let callee = (callee, code.unpack(value));
                if (whole || routine.needs(callee.0)) && !tree.contains(&callee) {
                    tree.push(callee);
                }
            })?;
            // A story has each routine once, or twice when it has copied one.
            if tree.len() > 2 * Routine::ALL.len() {
                return None;
            }
        }
        facts.is_whole = whole;
        Some(facts)
    }

    fn knows_callees(&mut self, code: &dyn Code, found: &Match) -> bool {
        found.captured.iter().all(|&(capture, value)| match capture {
            Capture::Calls(callee) => self.matches_at(code, code.unpack(value)).iter().any(|its| its.routine == callee),
            _ => true,
        })
    }

    fn matches_at(&mut self, code: &dyn Code, address: u32) -> Arc<[Match]> {
        let known = &self.fingerprints;
        Arc::clone(self.matches.entry(address).or_insert_with(|| {
            let shape = Shape::of(code, address, |opening, mask| known.opening_with(opening, mask).next().is_some());
            let fitting =
                |shape: Shape| known.opening_with(shape.opening, u32::MAX).filter_map(|row| row.fit(&shape)).collect();
            shape.map(fitting).unwrap_or_default()
        }))
    }
}

impl Fingerprint {
    fn fit(&self, shape: &Shape) -> Option<Match> {
        if self.shape != shape.hash || self.literals != hash_literals(&shape.holes, &self.captures) {
            return None;
        }
        let value = |&(index, capture): &(u16, Capture)| Some((capture, shape.holes.get(usize::from(index))?.value));
        let captured = self.captures.iter().map(value).collect::<Option<_>>()?;
        Some(Match { routine: self.routine, builds: self.builds, captured })
    }
}

impl Match {
    fn add_to(&self, facts: &mut Facts, mut callee: impl FnMut(Routine, u32)) -> Option<()> {
        for &(capture, value) in &self.captured {
            match capture {
                Capture::Is(fact) => facts.agree(fact, value)?,
                Capture::Below(fact) => facts.agree(fact, value.wrapping_add(1))?,
                Capture::Calls(routine) => callee(routine, value),
                Capture::Any => {}
            }
        }
        facts.narrow(self.builds)
    }
}
