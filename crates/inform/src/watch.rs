//! What a machine tells a debugger: that the story is about to report a run-time problem, and which code it reaches.
//!
//! Inform has many routines that report problems, and they differ in every release, but their messages begin alike. So
//! a problem is known by the string that announces it. That needs no debug file, and holds wherever the text is going.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::debug::Variable;

/// How the messages begin, after any new lines.
const ANNOUNCEMENTS: [&str; 21] = [
    // Inform 7's numbered problems, and what its runtime says without a number.
    "*** Run-time problem",
    "*** BlkValue",
    "*** Value handling failed",
    "*** Memory ",
    "*** Stack frame of ",
    "*** Couldn't add at entry",
    "*** Couldn't remove",
    "*** Couldn't read from entry",
    "*** Couldn't write to list entry",
    "*** Regular expression error",
    "*** Lookup failed: value",
    "*** Error on file",
    "*** Error on unknown file",
    "*** Error in list-writer",
    "*** Fatal programming error",
    "*** Deep copy failed",
    "*** Veneer error",
    // Inform 6's veneer, and its libraries.
    "[** Programming error",
    "** Library error",
    "[PunyInform error",
    "[Puny error",
];

/// Whether a string is the start of the report of a run-time problem.
pub fn announces_problem<C: Copy + Into<u32>>(string: &[C]) -> bool {
    // A new line is 10 on Glulx, and 13 on the Z-machine.
    let text = string.iter().map(|&character| character.into()).skip_while(|character| matches!(character, 10 | 13));
    matches!(text.clone().next(), Some(0x2A | 0x5B))
        && ANNOUNCEMENTS.iter().any(|start| text.clone().take(start.len()).eq(start.bytes().map(u32::from)))
}

/// Why a machine has stopped with fuel to spare.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alarm {
    /// The string that announces the problem.
    pub text: String,
    /// Whether that is all of the report. Otherwise the next instruction prints it, and the story goes on with the rest.
    pub is_whole: bool,
    /// Fuel that was taken away to make the machine stop, and that is owed to it.
    pub withheld_fuel: u64,
}

/// The code that the games of one story have reached: a bit for each address. A clone is another handle.
#[derive(Clone)]
pub struct Trail(Arc<[AtomicU64]>);

impl Trail {
    /// An empty trail, for a story of `len` bytes.
    pub fn new(len: usize) -> Trail {
        Trail((0..len.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    /// Whether a routine with this address has been entered, or a branch has led here.
    pub fn contains(&self, address: u32) -> bool {
        self.0.get(address as usize / 64).is_some_and(|word| word.load(Relaxed) >> (address % 64) & 1 != 0)
    }

    /// Whether the address is new.
    fn insert(&self, address: u32) -> bool {
        let (word, bit) = (self.0.get(address as usize / 64), 1 << (address % 64));
        word.is_some_and(|word| word.load(Relaxed) & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0)
    }
}

impl std::fmt::Debug for Trail {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Trail").finish_non_exhaustive()
    }
}

/// One machine's side of it. By default it watches nothing.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    /// Whether the machine stops at a run-time problem, as if it were out of fuel.
    pub stops_at_problems: bool,
    /// Where the interpreter notes the routines that it enters and the places that it branches to.
    pub trail: Option<Trail>,
    /// How many of those this machine was the first to note.
    pub discoveries: u64,
    /// The arrays that the reference interpreter holds stores to, in address order.
    pub arrays: Option<Arc<[Variable]>>,
    alarm: Option<Box<Alarm>>,
    /// Whether the machine has stopped before the instruction that it is about to run.
    has_stopped: bool,
}

impl Watch {
    /// The interpreter has entered the routine at `address`, or gone on there after a branch.
    #[inline(always)]
    pub fn note_reached(&mut self, address: u32) {
        if let Some(trail) = &self.trail {
            self.discoveries += u64::from(trail.insert(address));
        }
    }

    /// Whether compiled code must leave the printing of `string` to the interpreter.
    #[inline]
    pub fn wants<C: Copy + Into<u32>>(&self, string: &[C]) -> bool {
        self.stops_at_problems && announces_problem(string)
    }

    /// Whether the interpreter must stop with the instruction that prints `string` not yet begun.
    pub fn stops_before<C: Copy + Into<u32>>(&mut self, string: &[C]) -> bool {
        let text = || string.iter().filter_map(|&character| char::from_u32(character.into())).collect();
        self.wants(string) && self.stops_once(text(), false)
    }

    /// The same for an instruction that stores `size` bytes at `address`, which it reckons from the constant `base`. It
    /// stops if that is an array's address, and the bytes lie outside that array.
    #[inline(always)]
    pub fn stops_before_store(&mut self, base: u32, address: u32, size: u32) -> bool {
        self.arrays.is_some() && self.stops_before_overrun(base, address, size)
    }

    #[cold]
    fn stops_before_overrun(&mut self, base: u32, address: u32, size: u32) -> bool {
        let arrays = self.arrays.as_deref().filter(|_| self.stops_at_problems).unwrap_or_default();
        let array = arrays.binary_search_by_key(&base, |array| array.address).ok().map(|index| &arrays[index]);
        let offset = i64::from(address) - i64::from(base);
        let overrun =
            array.filter(|array| offset < 0 || offset + i64::from(size) > i64::from(array.len)).map(|array| {
                let (entry, last) = (offset / i64::from(size), i64::from(array.len / size) - 1);
                format!(
                    "Overrun: wrote to entry {entry} of the array \"{}\", which has entries 0 up to {last}",
                    array.name
                )
            });
        overrun.is_some_and(|text| self.stops_once(text, true))
    }

    /// Stops the first time that an instruction is met, and lets it run the next.
    fn stops_once(&mut self, text: String, is_whole: bool) -> bool {
        self.has_stopped = !self.has_stopped;
        if self.has_stopped {
            self.alarm = Some(Box::new(Alarm { text, is_whole, withheld_fuel: 0 }));
        }
        self.has_stopped
    }

    /// The machine itself has reported a problem, as an accelerated function does. It stops when `fuel` is next checked.
    pub fn complained(&mut self, text: &str, fuel: &mut u64) {
        if self.stops_at_problems && self.alarm.is_none() {
            let withheld_fuel = std::mem::take(fuel);
            self.alarm = Some(Box::new(Alarm { text: text.into(), is_whole: true, withheld_fuel }));
        }
    }

    /// The alarm that the machine has stopped for, if it has.
    pub fn take_alarm(&mut self) -> Option<Alarm> {
        self.alarm.take().map(|alarm| *alarm)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_start_of_a_report_announces_a_problem() {
        for report in ["\n*** Run-time problem P", "\r[** Programming error: ", "*** Memory "] {
            assert!(announces_problem(report.as_bytes()), "{report}");
        }
        for prose in ["", "\n", "*** You have died ***", "*** Mem", "Say *** Run-time problem", "[** Programming"] {
            assert!(!announces_problem(prose.as_bytes()), "{prose}");
        }
    }

    #[test]
    fn a_machine_stops_once_for_each_announcement() {
        let mut watch = Watch { stops_at_problems: true, ..Watch::default() };
        let stops = [0; 4].map(|_| (watch.stops_before(b"*** Memory "), watch.take_alarm().is_some()));
        assert_eq!(stops, [(true, true), (false, false), (true, true), (false, false)]);
    }

    #[test]
    fn an_address_is_discovered_by_one_machine() {
        let mut first = Watch { trail: Some(Trail::new(100)), ..Watch::default() };
        let mut second = first.clone();
        [7, 7, 64, 500].into_iter().for_each(|address| first.note_reached(address));
        [7, 8].into_iter().for_each(|address| second.note_reached(address));
        assert_eq!((first.discoveries, second.discoveries), (2, 1));
    }
}
