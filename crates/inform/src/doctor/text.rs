//! The short report.

use std::fmt::{self, Display, Formatter};

use super::problem::When;
use super::{Growth, HeapReport, Outlook, ProblemKind};
use crate::one_line;

pub(super) const NO_FLEX: &str = "This story has no Flex heap that throck knows, so there is nothing to examine.";

/// A longer list is cut; the JSON has all of it.
const MAX_ROWS: usize = 8;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// In bytes, or from 10 KB on in those.
pub(super) fn size(bytes: u32) -> String {
    if bytes < 10_000 { counted(bytes as usize, "byte") } else { format!("{:.0} KB", f64::from(bytes) / 1000.0) }
}

fn section<T>(f: &mut Formatter<'_>, title: &str, items: &[T], row: impl Fn(&T) -> String) -> fmt::Result {
    if !items.is_empty() {
        writeln!(f, "\n{title}")?;
    }
    items.iter().take(MAX_ROWS).try_for_each(|item| writeln!(f, "  {}", row(item)))?;
    match items.len().saturating_sub(MAX_ROWS) {
        0 => Ok(()),
        more => writeln!(f, "  and {more} more"),
    }
}

impl HeapReport {
    /// What was examined, in one line.
    pub(super) fn headline(&self) -> String {
        let Some(dialect) = self.dialect else { return NO_FLEX.to_owned() };
        let (bytes, regions) = (self.heap_bytes(), counted(self.regions.len(), "region"));
        let commands = counted(self.turns.last().map_or(0, |last| last.turn as usize), "command");
        format!("Flex heap ({dialect}, {}-bit): {bytes} bytes in {regions}, after {commands}", 8 * self.word_size)
    }

    fn percent(&self, bytes: u32) -> f64 {
        100.0 * f64::from(bytes) / f64::from(self.heap_bytes().max(1))
    }

    fn write_totals(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let share = |name: &str, bytes: u32| format!("  {name:<10} {bytes:>9} {:>5.1}%", self.percent(bytes));
        writeln!(f, "{}", share("used", self.used_bytes))?;
        if self.leaked_bytes > 0 {
            writeln!(f, "{}  of those", share("leaked", self.leaked_bytes))?;
        }
        write!(f, "{}  in {}", share("free", self.free_bytes), counted(self.free_list.len(), "block"))?;
        writeln!(f, ", the largest {}; {:.0}% fragmented", self.largest_free, 100.0 * self.fragmentation)?;
        for (name, bytes) in [("lost", self.lost_bytes), ("unreadable", self.unreadable_bytes)] {
            if bytes > 0 {
                writeln!(f, "{}", share(name, bytes))?;
            }
        }
        let Some(least) = &self.headroom else { return Ok(()) };
        let (bytes, when) = (least.least_free_bytes, When(least.turn, least.command.as_deref()));
        writeln!(f, "  Nearest to running out: {bytes} bytes free ({:.1}%), {}.", self.percent(bytes), when.during())?;
        let Some(Outlook { bytes_per_turn, turns_left, advice }) = &self.outlook else { return Ok(()) };
        let left = counted(*turns_left as usize, "turn");
        writeln!(f, "  At {bytes_per_turn:.0} bytes a turn, the heap will be full in about {left}.\n  {advice}")
    }

    fn write_sizes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.by_size.is_empty() {
            writeln!(f, "\nBlocks by size\n  {:>8} {:>7} {:>7} {:>7}", "size", "used", "free", "lost")?;
        }
        self.by_size
            .iter()
            .try_for_each(|of| writeln!(f, "  {:>8} {:>7} {:>7} {:>7}", of.size, of.used, of.free, of.lost))
    }
}

impl Display for HeapReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        if self.dialect.is_none() {
            return Ok(());
        }
        self.write_totals(f)?;
        section(f, "In use by owner", &self.owners, |owner| {
            owner.summary() + &owner.rule.as_ref().map(|rule| format!("; allocated in {rule}")).unwrap_or_default()
        })?;
        self.write_sizes(f)?;
        section(f, "In use by kind of value", &self.by_kind, |usage| {
            format!("{:<14} {:>9} bytes in {}", usage.name, usage.bytes, counted(usage.blocks as usize, "block"))
        })?;
        let by_turn: Vec<&[Growth]> = self.growth.chunk_by(|one, next| one.turn == next.turn).collect();
        section(f, "Growth through @malloc", &by_turn, |regions| {
            let bytes: u32 = regions.iter().map(|region| region.size).sum();
            format!("{bytes} bytes {}", When(regions[0].turn, regions[0].command.as_deref()).during())
        })?;
        section(f, "Commands that leave more allocated each time", &self.growing_commands, |growing| {
            format!("\"{}\": {} bytes in {} runs", one_line(&growing.command), growing.bytes, growing.times)
        })?;
        section(f, "Notes", &self.notes, String::clone)?;
        if self.problems.is_empty() {
            return writeln!(f, "\nNo problems: the invariants held throughout.");
        }
        // Running out ends a game, so it comes last and would be cut.
        let mut problems = Vec::from_iter(&self.problems);
        problems.sort_by_key(|problem| problem.kind != ProblemKind::Exhausted);
        section(f, &counted(problems.len(), "problem"), &problems, |problem| format!("{problem:#}"))
    }
}
