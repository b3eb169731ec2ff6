//! The report as it appears while the tests run, in the shape of RegTest's.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressStyle};

use super::{Coverage, Report, describe, describe_warning, visible};
use crate::outcome::Outcome;
use crate::suite::{Listener, Suite};

/// Prints each test as it finishes, with a progress bar on standard error if that is a terminal.
pub struct Console<W> {
    out: W,
    bar: ProgressBar,
    names_files: bool,
    file: Option<Arc<Path>>,
    /// The first failure to write. The tests still run, so that the exit status is right.
    error: Option<io::Error>,
}

impl<W: Write> Console<W> {
    /// A console for one run of `suite`.
    pub fn new(out: W, suite: &Suite) -> Console<W> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} tests, {elapsed}");
        let bar = ProgressBar::new(suite.tests().len() as u64);
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let first = suite.tests().next().map(|(file, _)| file);
        Console { out, bar, names_files: suite.tests().any(|(file, _)| Some(file) != first), file: None, error: None }
    }

    /// Prints the names of the tests, each after its file if there are several.
    ///
    /// # Errors
    /// The output cannot be written.
    pub fn list(mut self, suite: &Suite) -> io::Result<()> {
        self.bar.finish_and_clear();
        for (file, name) in suite.tests() {
            let line = if self.names_files { format!("{}: {name}", file.display()) } else { name.to_owned() };
            writeln!(self.out, "{}", visible(&line))?;
        }
        Ok(())
    }

    /// Holds the [review](Report::review) of any changes that await one.
    ///
    /// # Errors
    /// As for that.
    pub fn review(&mut self, report: &mut Report, answers: impl io::BufRead) -> io::Result<()> {
        self.bar.finish_and_clear();
        report.review(answers, &mut self.out)
    }

    /// Prints the totals.
    ///
    /// # Errors
    /// Some of the output could not be written.
    pub fn conclude(mut self, report: &Report) -> io::Result<()> {
        self.bar.finish_and_clear();
        self.error.take().map_or(Ok(()), Err)?;
        let count = |test: fn(&Outcome) -> usize| report.outcomes.iter().map(test).sum::<usize>();
        let tests = counted(report.outcomes.len(), "test");
        let warnings = match count(|it| it.warnings.len()) {
            0 => String::new(),
            warnings => format!(", with {}", counted(warnings, "warning")),
        };
        writeln!(self.out)?;
        if let Some(coverage) = &report.coverage {
            write_rules(&mut self.out, coverage)?;
            writeln!(self.out, "Coverage: {} of {} routines ran", coverage.routines_run(), coverage.routines())?;
            for name in coverage.missing_sources().map(|name| visible(&name.to_string_lossy())) {
                writeln!(self.out, "The source of `{name}` was not found, so the tracefile leaves it out.")?;
            }
        }
        match (count(|it| it.failures.len()), count(|it| it.is_blessed.into())) {
            (0, 0) => writeln!(self.out, "Passed: {tests} in {:.2?}{warnings}", report.time),
            (0, blessed) => writeln!(self.out, "Passed: {tests}, {blessed} blessed{warnings}"),
            (errors, _) => {
                writeln!(
                    self.out,
                    "FAILED: {errors} errors in {} of {tests}{warnings}",
                    count(|it| (!it.has_passed()).into())
                )
            }
        }
    }
}

fn write_rules(out: &mut impl Write, coverage: &Coverage) -> io::Result<()> {
    const RULES_SHOWN: usize = 40;
    let (all, unfired) =
        (coverage.rules().count(), Vec::from_iter(coverage.rules().filter(|(_, has_fired)| !has_fired)));
    if all > 0 {
        let rest = if unfired.is_empty() { "" } else { ". These never did:" };
        writeln!(out, "Rules: {} of your {all} fired{rest}", all - unfired.len())?;
    }
    unfired.iter().take(RULES_SHOWN).try_for_each(|(rule, _)| writeln!(out, "    {}", visible(rule)))?;
    match unfired.len().saturating_sub(RULES_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "    and {more} more, which the coverage file has"),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl<W: Write> Listener for Console<W> {
    fn advanced(&mut self) {
        self.bar.inc(1);
    }

    fn finished(&mut self, outcome: &Outcome) {
        let mut text = String::new();
        if self.names_files && self.file.replace(Arc::clone(&outcome.at.file)).as_ref() != Some(&outcome.at.file) {
            text += &format!("** {}\n", visible(&outcome.at.file.to_string_lossy()));
        }
        let state =
            if outcome.is_blessed { " (blessed)" } else { outcome.revision.as_ref().map_or("", |_| " (to review)") };
        text += &format!("* {}{state}\n", visible(&outcome.name));
        let (marker, mut shown) = (if outcome.transcript.is_empty() { "" } else { "*** " }, 0);
        let failures = outcome.failures.iter().map(Some).zip(outcome.failure_offsets.iter().copied());
        for (failure, offset) in failures.chain([(None, outcome.transcript.len())]) {
            let game = &outcome.transcript[std::mem::replace(&mut shown, offset)..offset];
            text.extend(game.lines().map(|line| visible(line) + "\n"));
            text.extend(failure.map(|failure| format!("{marker}{}", describe(failure))));
        }
        text.extend(outcome.blessing.lines().map(|line| format!("    {}\n", visible(line))));
        text.extend(outcome.warnings.iter().map(describe_warning));
        let written = self.bar.suspend(|| self.out.write_all(text.as_bytes()));
        self.error = self.error.take().or(written.err());
    }
}
