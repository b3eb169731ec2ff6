//! Playing one test of a script.

use std::sync::Arc;

use throck::protocol::Input;

use super::check::Check;
use super::screen::{Pane, Screen};
use super::{Action, Script, Step, StepId, strip};
use crate::error::Location;
use crate::game::{Game, Move};
use crate::outcome::{Failure, Outcome};
use crate::settings::{Format, Settings};
use crate::tree::Driver;

/// The most lines of output that are quoted under a failure.
const MAX_QUOTED_LINES: usize = 30;

/// A test, ready to play.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(super) script: Arc<Script>,
    pub(super) test: usize,
    pub(super) format: Format,
    pub(super) steps: Vec<StepId>,
}

impl Plan {
    fn step(&self, index: usize) -> Option<&Step> {
        self.steps.get(index).map(|&(test, step)| &self.script.steps_of(test)[step])
    }

    pub(crate) fn actions(&self) -> impl Iterator<Item = &Action> {
        (0..).map_while(|index| self.step(index)).map(|step| &step.action)
    }

    pub(crate) fn driver<'a>(&'a self, settings: &'a Settings) -> impl Driver + 'a {
        ScriptDriver { plan: self, settings, sent: 0 }
    }
}

struct ScriptDriver<'a> {
    plan: &'a Plan,
    settings: &'a Settings,
    /// How many commands have been given.
    sent: usize,
}

impl<'a> ScriptDriver<'a> {
    fn last_step(&self) -> Option<&'a Step> {
        self.plan.step(self.sent.checked_sub(1)?)
    }

    fn lines(&self, screen: &Screen, pane: Pane) -> Vec<String> {
        match self.plan.format {
            Format::Rem => screen.lines(pane),
            Format::Cheap => screen.cheap_lines(pane),
        }
    }

    /// Says whether the test may go on.
    fn apply_checks(&self, screen: &Screen, outcome: &mut Outcome) -> bool {
        let opening_checks = &self.plan.script.tests[self.plan.test].opening_checks;
        let mut panes = [None, None, None];
        let mut quoted = None;
        for check in self.last_step().map_or(opening_checks, |step| &step.checks) {
            let pane = check.modifiers.pane;
            let lines = panes[pane as usize].get_or_insert_with(|| self.lines(screen, pane));
            let raw_lines = || if self.plan.format == Format::Rem { screen.raw_lines(pane) } else { Vec::new() };
            let Some(complaint) = check.complaint(lines, raw_lines) else { continue };
            let is_new = quoted.replace(pane) != Some(pane);
            outcome.fail(self.failure(check, &complaint, is_new.then_some(lines)));
            if check.modifiers.vital || self.settings.vital > 0 {
                return false;
            }
        }
        true
    }

    fn failure(&self, check: &Check, complaint: &str, lines: Option<&Vec<String>>) -> Failure {
        let mut detail = String::new();
        if let Some(lines) = lines.filter(|_| self.settings.verbose == 0) {
            detail = format!("after {}:\n", self.last_input().1);
            detail.extend(lines.iter().take(MAX_QUOTED_LINES).map(|line| format!("| {}\n", line.trim_end())));
            if lines.len() > MAX_QUOTED_LINES {
                detail += &format!("and {} more lines\n", lines.len() - MAX_QUOTED_LINES);
            }
        }
        Failure { at: self.plan.script.at(check.line), message: format!("{complaint}: {}", check.source), detail }
    }

    fn input_for(&self, action: &Action, screen: &Screen) -> Result<Input, String> {
        match (self.plan.format, action) {
            (Format::Rem, _) => screen.input_for(action),
            // An interpreter with no windows takes a key from the start of a line.
            (Format::Cheap, Action::Line(line)) => screen.input_for(action).or_else(|refusal| {
                let is_prompted = screen.lines(Pane::Story).last().is_some_and(|last| last.starts_with('>'));
                let key = Action::Key(line.chars().next().map_or(throck::keycode::RETURN, u32::from));
                screen.input_for(&key).ok().filter(|_| is_prompted).ok_or(refusal)
            }),
            (Format::Cheap, _) => Err("the cheap format has only line input; say `** remformat: yes`".into()),
        }
    }
}

impl Driver for ScriptDriver<'_> {
    fn respond(&mut self, Game { screen, text: json, .. }: &Game, outcome: &mut Outcome) -> Option<Move> {
        outcome.transcript += json;
        if self.settings.verbose == 1 && !screen.is_stale() {
            let mut lines = screen.cheap_lines(Pane::Story);
            lines.pop_if(|last| strip(last) == ">");
            outcome.transcript.extend(lines.into_iter().map(|line| line + "\n"));
        }
        if screen.has_rival_requests() {
            outcome.fail(self.failure_here("the story wants the same kind of input in two windows".into()));
            return None;
        }
        let step = self.apply_checks(screen, outcome).then(|| self.plan.step(self.sent))??;
        self.sent += 1;
        if self.settings.verbose > 0 {
            outcome.transcript += &format!("{}\n", step.source);
        }
        let input = self.input_for(&step.action, screen);
        input.map(Move::Send).map_err(|refusal| outcome.fail(self.failure_here(refusal))).ok()
    }

    fn last_input(&self) -> (Location, String) {
        match self.last_step() {
            Some(Step { line: 0, source, .. }) => (self.plan.script.at(0), format!("`{source}`")),
            Some(step) => (self.plan.script.at(step.line), format!("`{}` (line {})", step.source, step.line)),
            None => (self.plan.script.tests[self.plan.test].at.clone(), "the start".into()),
        }
    }
}
