//! Making fingerprints from two builds of the same routines, whose debug files name everything.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use throck_memory::flex::WordSize;

use super::shape::{Hole, Shape};
use super::{Capture, Fingerprint, Sample, hash_literals, table};
use crate::facts::{Builds, Fact, RELEASES};
use crate::routine::{Reach, Routine};

/// Why two samples teach nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// The release has no bit in the table.
    #[error("unknown release {0}")]
    Release(String),
    /// The samples do not have the same code for a routine.
    #[error("{0} differs between the two stories, or cannot be decoded")]
    Differs(&'static str),
    /// Recognition could not choose between two forms of a routine.
    #[error("{0} has the code of a known form, but its constants mean other things")]
    Ambiguous(&'static str),
}

/// The compiled forms that can be recognised.
#[derive(Clone, Debug)]
pub struct Fingerprints {
    /// In order of their openings.
    rows: Cow<'static, [Fingerprint]>,
}

impl Fingerprints {
    /// Those that are built in.
    pub fn known() -> Fingerprints {
        Fingerprints { rows: Cow::Borrowed(table::KNOWN) }
    }

    /// None at all.
    pub fn none() -> Fingerprints {
        Fingerprints { rows: Cow::Borrowed(&[]) }
    }

    /// Those whose openings start with the bits of `opening` under `mask`.
    #[inline]
    pub(super) fn opening_with(&self, opening: u32, mask: u32) -> impl Iterator<Item = &Fingerprint> {
        let first = self.rows.partition_point(|row| row.opening < opening);
        self.rows[first..].iter().take_while(move |row| row.opening & mask == opening)
    }

    /// Adds every routine that both samples have under a known name, as part of `release`.
    ///
    /// A constant that is the same in both is taken to be the same in every story, so all addresses
    /// and story-specific constants must differ. Returns, for review, each routine's name with the
    /// symbols that its fingerprint ignores: the intrinsic must decline before it needs one.
    pub fn learn(
        &mut self,
        release: &str,
        strict: bool,
        samples: &[Sample; 2],
    ) -> Result<Vec<(&'static str, BTreeSet<String>)>, LearnError> {
        let bit = RELEASES.iter().position(|(name, _)| *name == release).ok_or(LearnError::Release(release.into()))?;
        let checks = if strict { Builds::STRICT } else { Builds::PLAIN };
        let version_at = if samples[0].code.word_size() == WordSize::Bits16 { 0x3C } else { 0x2C };
        let is_new = samples[0].code.image().get(version_at..version_at + 4) >= Some(b"6.43");
        let compiler = if is_new { Builds::NEW_COMPILER } else { Builds::OLD_COMPILER };
        let mut report = Vec::new();
        for &routine in Routine::ALL {
            let builds = match routine.reach() {
                Reach::Uniform => Builds(Builds::ANY_RELEASE.0 | Builds::PLAIN.0 | Builds::STRICT.0 | compiler.0),
                Reach::PlainOnly if strict => continue,
                Reach::PlainOnly | Reach::Release => Builds(1 << bit | checks.0 | compiler.0),
            };
            let Some((name, values)) = routine.names().iter().find_map(|&name| Some((name, values(samples, name)?)))
            else {
                continue;
            };
            let shape =
                |index: usize| Shape::of(samples[index].code, samples[index].code.unpack(values[index]), |_, _| true);
            let shapes = shape(0).zip(shape(1)).filter(|(first, second)| first.hash == second.hash);
            let (first, second) = shapes.ok_or(LearnError::Differs(name))?;
            let (mut captures, mut ignored) = (Vec::new(), BTreeSet::new());
            for (index, (&hole, other)) in (0..).zip(first.holes.iter().zip(&second.holes)) {
                if hole.is_global || hole != *other {
                    let capture = explain(samples, routine, hole, other.value).unwrap_or_else(|| {
                        ignored.insert(describe(samples, hole, other.value));
                        Capture::Any
                    });
                    captures.push((index, capture));
                }
            }
            let literals = hash_literals(&first.holes, &captures);
            let captures = Cow::Owned(captures);
            let new = Fingerprint { opening: first.opening, shape: first.hash, literals, routine, builds, captures };
            if self.rows.iter().any(|row| row.is_confused_with(&new)) {
                return Err(LearnError::Ambiguous(name));
            }
            self.add(new);
            report.push((name, ignored));
        }
        Ok(report)
    }

    fn add(&mut self, new: Fingerprint) {
        let rows = self.rows.to_mut();
        match rows.iter_mut().find(|row| **row == Fingerprint { builds: row.builds, ..new.clone() }) {
            Some(row) => row.builds.0 |= new.builds.0,
            None => rows.push(new),
        }
        rows.sort_by_key(|row| (row.opening, row.routine, row.shape, row.literals));
    }

    /// The source of `recognise/table.rs`.
    pub fn to_source(&self) -> String {
        let mut source = String::from(
            "//! Hashes of the routines that are known. `make fingerprints` writes this file.\n\n\
             use super::Capture::*;\nuse super::{Fingerprint, row};\nuse crate::facts::Fact::*;\n\
             use crate::routine::Routine::*;\n\npub(super) static KNOWN: &[Fingerprint] = &[\n",
        );
        for Fingerprint { opening, shape, literals, routine, builds: Builds(builds), captures } in self.rows.iter() {
            let hashes = format!("{opening:#010x}, {shape:#018x}, {literals:#018x}");
            let _ = writeln!(source, "    row({hashes}, {routine:?}, {builds:#05x}, &{captures:?}),");
        }
        source + "];\n"
    }
}

impl Fingerprint {
    /// Two forms that fit the same code can be told apart only by which routines they call.
    fn is_confused_with(&self, other: &Fingerprint) -> bool {
        let agree = |(first, second): (&(u16, Capture), &(u16, Capture))| {
            first == second || matches!((first.1, second.1), (Capture::Calls(_), Capture::Calls(_)))
        };
        (self.routine, self.shape, self.literals) == (other.routine, other.shape, other.literals)
            && !self.captures.iter().zip(&*other.captures).all(agree)
    }
}

fn values(samples: &[Sample; 2], name: &str) -> Option<[u32; 2]> {
    Some([*samples[0].values.get(name)?, *samples[1].values.get(name)?])
}

fn table_of<'a>(sample: &'a Sample, hole: Hole) -> &'a BTreeMap<String, u32> {
    if hole.is_global { &sample.globals } else { &sample.values }
}

/// Whether `name` is `over` more than the hole in each sample.
fn names_hole(samples: &[Sample; 2], name: &str, hole: Hole, other: u32, over: u32) -> bool {
    let holds = |sample, value: u32| table_of(sample, hole).get(name) == Some(&value.wrapping_add(over));
    holds(&samples[0], hole.value) && holds(&samples[1], other)
}

fn explain(samples: &[Sample; 2], routine: Routine, hole: Hole, other: u32) -> Option<Capture> {
    let named = |names: &[&str], over| names.iter().any(|name| names_hole(samples, name, hole, other, over));
    let fact = |over| Fact::ALL.iter().copied().find(|fact| named(fact.names(), over));
    let callee = routine.callees().find(|callee| named(callee.names(), 0));
    let bound = || fact(1).filter(|fact| fact.names()[0].ends_with(".size"));
    callee.map(Capture::Calls).or_else(|| fact(0).map(Capture::Is)).or_else(|| bound().map(Capture::Below))
}

fn describe(samples: &[Sample; 2], hole: Hole, other: u32) -> String {
    let name = table_of(&samples[0], hole).keys().find(|name| names_hole(samples, name, hole, other, 0));
    name.cloned().unwrap_or_else(|| if hole.is_global { "an unnamed global" } else { "an unnamed constant" }.into())
}
