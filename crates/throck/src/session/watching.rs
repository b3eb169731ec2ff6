//! Running a story under a watch for run-time problems, and for the code that it reaches.

use throck_inform::watch::Alarm;

use super::Session;
use crate::debug::RunTimeProblem;
use crate::{Error, MemoryHost, Stop};

/// The most problems that are kept from one turn.
const MAX_PROBLEMS: usize = 16;
/// The fuel that a story gets to finish its report.
const REPORT_FUEL: u64 = 20_000;

impl Session {
    /// The problems that the story has raised since its last input, each cause once, if [`Options::catch_problems`] is
    /// on.
    ///
    /// [`Options::catch_problems`]: crate::Options::catch_problems
    pub fn run_time_problems(&self) -> &[RunTimeProblem] {
        &self.problems
    }

    /// How many places in the code this game, or the one that it was forked from, was the first to add to
    /// [`Options::trail`](crate::Options::trail). A turn that raises it has done something new.
    pub fn discoveries(&self) -> u64 {
        self.machine.watch().discoveries
    }

    pub(crate) fn catch_problems(&mut self, is_on: bool) {
        (self.options.catch_problems, self.machine.watch_mut().stops_at_problems) = (is_on, is_on);
    }

    /// A fork to try something on, which nothing checks.
    pub(crate) fn quiet_fork(&self) -> Session {
        let mut fork = Session { shadow: None, ..self.fork() };
        fork.catch_problems(false);
        fork
    }

    pub(super) fn run_watched(&mut self, fuel: &mut u64) -> Result<Stop, Error> {
        loop {
            let stop = self.run_machines(fuel);
            let Some(alarm) = self.machine.watch_mut().take_alarm() else { return stop };
            *fuel += alarm.withheld_fuel;
            self.note_problem(&alarm);
            if !matches!(stop, Ok(Stop::OutOfFuel)) || *fuel == 0 {
                return stop;
            }
        }
    }

    #[cold]
    fn note_problem(&mut self, alarm: &Alarm) {
        let sites = self.call_sites();
        if self.problems.len() >= MAX_PROBLEMS || self.problems.iter().any(|known| known.addresses == sites) {
            return;
        }
        let report = if alarm.is_whole { String::new() } else { self.text_to_come() };
        let problem = RunTimeProblem::new(self, &alarm.text, &report);
        if !self.problems.last_mut().is_some_and(|last| last.absorb(&problem)) {
            self.problems.push(problem);
        }
    }

    /// What the story prints next, even if that is bound for a buffer or the status line.
    fn text_to_come(&mut self) -> String {
        let mut fork = self.quiet_fork();
        fork.display.replace_host(Box::new(MemoryHost::new()));
        fork.machine.print_to_main_window(&mut fork.display);
        fork.update();
        _ = fork.run_machines(&mut { REPORT_FUEL });
        // The fork has been first to code that this game is about to run.
        self.machine.watch_mut().discoveries = fork.discoveries();
        fork.take_text()
    }
}
