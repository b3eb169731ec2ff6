//! A profile as a short report.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::Profile;

const ROWS_SHOWN: usize = 10;

/// A routine's name, its own cost, and its cost with all that it calls.
type Row<'a> = (&'a str, [u64; 2]);

impl Profile {
    fn write_turns(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (measure, unit) = (self.measure, self.measure.unit());
        let total = measure.show(self.turns.iter().map(|turn| turn.cost).sum::<u64>() + self.since_command);
        writeln!(f, "{} turns took {total} {unit}.\n\nSlowest turns\n{unit:>10}  command", self.turns.len())?;
        let mut turns: Vec<_> = self.turns.iter().enumerate().collect();
        turns.sort_by_key(|(_, turn)| std::cmp::Reverse(turn.cost));
        turns.into_iter().take(ROWS_SHOWN).try_for_each(|(number, turn)| {
            let command = turn.command.as_ref().map_or("the opening".into(), |command| format!("{number}: {command}"));
            let dearest = self.dearest_in(turn).map(|rule| format!(", mostly in {rule}")).unwrap_or_default();
            writeln!(f, "{:>10}  {command}{dearest}", measure.show(turn.cost))
        })
    }
}

fn rows(samples: &BTreeMap<Vec<String>, u64>) -> Vec<Row<'_>> {
    let mut routines = BTreeMap::<&str, [u64; 2]>::new();
    for (stack, cost) in samples {
        for name in stack.iter().collect::<BTreeSet<_>>() {
            let [own, all] = routines.entry(name).or_default();
            *own += if stack.last() == Some(name) { *cost } else { 0 };
            *all += *cost;
        }
    }
    routines.into_iter().collect()
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_turns(f)?;
        self.problems.lines().iter().try_for_each(|problem| writeln!(f, "\n{problem}"))?;
        let (samples, authors) = self.named_samples();
        if samples.is_empty() {
            return writeln!(f, "\nThe story did too little for its routines to be timed.");
        }
        let sampled = samples.values().sum::<u64>().max(1);
        let percent = |cost: u64| 100.0 * cost as f64 / sampled as f64;
        let mut rows = rows(&samples);
        if !authors.is_empty() {
            rows.sort_by_key(|(_, [own, all])| std::cmp::Reverse((*all, *own)));
            let what = if self.story.definitions().all().is_empty() { "routines" } else { "rules and phrases" };
            writeln!(f, "\nYour slowest {what}, with all that they call\n{:>10}   share", self.measure.unit())?;
            for (name, [_, all]) in rows.iter().filter(|(name, _)| authors.contains(*name)).take(ROWS_SHOWN) {
                writeln!(f, "{:>10}  {:5.1}%  {name}", self.measure.show(*all), percent(*all))?;
            }
        }
        rows.sort_by_key(|(_, costs)| std::cmp::Reverse(*costs));
        writeln!(f, "\nSlowest routines, from {} samples\n    itself  with calls  routine", self.slices)?;
        for (name, [own, all]) in rows.into_iter().filter(|(_, [own, _])| *own > 0).take(2 * ROWS_SHOWN) {
            writeln!(f, "{:9.1}%  {:9.1}%  {name}", percent(own), percent(all))?;
        }
        self.story.debug_file_trouble().iter().try_for_each(|trouble| writeln!(f, "\n{trouble}."))
    }
}
