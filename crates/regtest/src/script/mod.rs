//! RegTest scripts: reading one, and expanding a test into its commands.

mod action;
mod check;
mod custom;
mod driver;
mod screen;
mod span;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

pub(crate) use action::{Action, key_text};
use check::{Check, CheckReader};
use custom::CheckClasses;
pub(crate) use driver::Plan;
pub(crate) use screen::{Screen, front_end};
use span::split_while;

use crate::demands::Demand;
use crate::discover::MAX_COMMANDS;
use crate::error::{Error, Location, Malformed};
use crate::files::beside;
use crate::settings::{Format, Settings};

/// How deeply includes may nest.
const MAX_INCLUDE_DEPTH: usize = 500;

/// An input, and the checks on the output that follows it.
#[derive(Debug)]
struct Step {
    line: usize,
    /// As it is written.
    source: String,
    action: Action,
    checks: Vec<Check>,
}

/// The parameters that a file, or one test in it, may set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub game: Option<(Location, String)>,
    pub interpreter: Option<String>,
    pub demands: Vec<(Location, Demand)>,
}

#[derive(Debug)]
pub(crate) struct Test {
    pub name: String,
    pub at: Location,
    pub parameters: Parameters,
    opening_checks: Vec<Check>,
    steps: Vec<Step>,
}

#[derive(Debug)]
pub(crate) struct Script {
    file: Arc<Path>,
    pub parameters: Parameters,
    format: Option<Format>,
    precommands: Vec<Step>,
    pub tests: Vec<Test>,
    by_name: HashMap<String, usize>,
}

impl Script {
    /// Reads a whole script, with the check classes and precommands of `settings`.
    pub(crate) fn parse(file: &Arc<Path>, text: &str, settings: &Settings) -> Result<Script, Error> {
        let mut script = Script {
            file: Arc::clone(file),
            parameters: Parameters::default(),
            format: None,
            precommands: Vec::new(),
            tests: Vec::new(),
            by_name: HashMap::new(),
        };
        let (mut reader, whole_file) = (CheckReader::default(), script.at(0));
        if let Some(line) = line_past_limit(text) {
            return Err(Malformed::TooManyCommands.at(&script.at(line)));
        }
        for classes in &settings.check_classes {
            load_classes(&mut reader, classes).map_err(|what| what.at(&whole_file))?;
        }
        let mut malformed = Vec::new();
        for (line, text) in (1..).zip(text.lines()) {
            if let Err(what) = script.read_line(strip(text), line, &mut reader, settings) {
                malformed.push((script.at(line), what));
            }
        }
        // A missing `*` line is one mistake, however many lines it leaves out.
        malformed.dedup_by(|(_, a), (_, b)| *a == Malformed::OutsideTest && a == b);
        for command in &settings.precommands {
            script.precommands.push(Step::parse(command, 0).map_err(|what| what.at(&whole_file))?);
        }
        if malformed.is_empty() { Ok(script) } else { Err(Error::Malformed(malformed)) }
    }

    fn at(&self, line: usize) -> Location {
        Location { file: Arc::clone(&self.file), line }
    }

    fn read_line(
        &mut self,
        text: &str,
        line: usize,
        reader: &mut CheckReader,
        settings: &Settings,
    ) -> Result<(), Malformed> {
        if text.is_empty() || text.starts_with('#') {
            Ok(())
        } else if text.starts_with("**") {
            parameter(text).map_or(Ok(()), |(key, value)| self.set(key, value, line, reader, settings))
        } else if let Some(name) = text.strip_prefix('*').map(strip) {
            let earlier = self.by_name.insert(name.to_owned(), self.tests.len());
            let (at, parameters) = (self.at(line), Parameters::default());
            self.tests.push(Test { name: name.into(), at, parameters, opening_checks: Vec::new(), steps: Vec::new() });
            earlier.map_or(Ok(()), |_| Err(Malformed::NameUsedTwice(name.into())))
        } else {
            let test = self.tests.last_mut().ok_or(Malformed::OutsideTest)?;
            match (text.strip_prefix('>'), test.steps.last_mut()) {
                (Some(command), _) => test.steps.push(Step::parse(command, line)?),
                (None, Some(Step { action: Action::Include(_), .. })) => {}
                (None, Some(step)) => step.checks.push(reader.read(text, line)?),
                (None, None) => test.opening_checks.push(reader.read(text, line)?),
            }
            Ok(())
        }
    }

    fn set(
        &mut self,
        key: &str,
        value: &str,
        line: usize,
        reader: &mut CheckReader,
        settings: &Settings,
    ) -> Result<(), Malformed> {
        let (at, is_late) = (self.at(line), !self.tests.is_empty());
        let parameters = self.tests.last_mut().map_or(&mut self.parameters, |test| &mut test.parameters);
        match key {
            "game" => parameters.game = Some((at, value.into())).filter(|_| !value.is_empty()),
            "interpreter" => parameters.interpreter = Some(value.into()),
            "pre" | "precommand" | "remformat" | "checkclass" if is_late => {
                return Err(Malformed::LateParameter(key.into()));
            }
            "pre" | "precommand" => self.precommands.push(Step::parse(value, line)?),
            // RegTest's own rule, which sorts yes, true and on from no, false and off.
            "remformat" => self.format = Some(if *value.to_lowercase() > *"og" { Format::Rem } else { Format::Cheap }),
            "checkclass" if settings.allow_python => load_classes(reader, &beside(&self.file, value))?,
            "checkclass" => return Err(Malformed::PythonNotAllowed),
            _ => parameters
                .demands
                .push((at, Demand::parse(key, value).ok_or_else(|| Malformed::UnknownParameter(key.into()))??)),
        }
        Ok(())
    }

    /// The format that the script was written for. Many authors say so only on RegTest's command line, so a script
    /// that does not say is judged by what it uses.
    pub(crate) fn format(&self, settings: &Settings) -> Format {
        settings.format.or(self.format).unwrap_or_else(|| {
            let mut steps = self.tests.iter().flat_map(|test| &test.steps).chain(&self.precommands);
            let mut opening_checks = self.tests.iter().flat_map(|test| &test.opening_checks);
            let interpreter = settings.interpreter.as_ref().or(self.parameters.interpreter.as_ref());
            let is_rem = interpreter.is_some_and(|command| is_remglk(command))
                || opening_checks.any(Check::needs_windows)
                || steps.any(|step| {
                    !matches!(step.action, Action::Line(_) | Action::Include(_))
                        || step.checks.iter().any(Check::needs_windows)
                });
            if is_rem { Format::Rem } else { Format::Cheap }
        })
    }

    /// The precommands and a test's own commands, with every include replaced by what it names.
    pub(crate) fn plan(self: &Arc<Self>, test: usize, format: Format) -> Result<Plan, Error> {
        let mut expansion = Expansion { script: self, steps: Vec::new(), nested: Vec::new(), visits: 0 };
        expansion.add(None)?;
        expansion.add(Some(test))?;
        Ok(Plan { script: Arc::clone(self), test, format, steps: expansion.steps })
    }

    /// A test's steps, or for `None` the precommands.
    fn steps_of(&self, test: Option<usize>) -> &[Step] {
        test.map_or(&self.precommands, |test| &self.tests[test].steps)
    }
}

/// A step, by its test and its place in it.
type StepId = (Option<usize>, usize);

struct Expansion<'a> {
    script: &'a Script,
    steps: Vec<StepId>,
    nested: Vec<usize>,
    visits: usize,
}

impl Expansion<'_> {
    fn add(&mut self, test: Option<usize>) -> Result<(), Error> {
        let script = self.script;
        for (index, step) in script.steps_of(test).iter().enumerate() {
            self.visits += 1;
            if self.visits > MAX_COMMANDS {
                return Err(Malformed::TooManyCommands.at(&script.at(step.line)));
            }
            let Action::Include(name) = &step.action else {
                self.steps.push((test, index));
                continue;
            };
            let at = script.at(step.line);
            let &included = script.by_name.get(name).ok_or_else(|| Malformed::NoSuchTest(name.clone()).at(&at))?;
            if self.nested.contains(&included) {
                return Err(Malformed::IncludesItself(name.clone()).at(&at));
            } else if self.nested.len() >= MAX_INCLUDE_DEPTH {
                return Err(Malformed::TooManyIncludes.at(&at));
            }
            self.nested.push(included);
            self.add(Some(included))?;
            self.nested.pop();
        }
        Ok(())
    }
}

impl Step {
    fn parse(command: &str, line: usize) -> Result<Step, Malformed> {
        Ok(Step { line, source: format!(">{command}"), action: Action::parse(command)?, checks: Vec::new() })
    }
}

/// The first command that is one too many for its test. It is found before anything is made of the lines.
fn line_past_limit(text: &str) -> Option<usize> {
    let mut commands = 0;
    let index = text.lines().map(strip).position(|line| {
        let starts_test = line.starts_with('*') && !line.starts_with("**");
        commands = if starts_test { 0 } else { commands + usize::from(line.starts_with('>')) };
        commands > MAX_COMMANDS
    });
    index.map(|index| index + 1)
}

fn load_classes(reader: &mut CheckReader, file: &Path) -> Result<(), Malformed> {
    let classes = reader.classes.take().map_or_else(|| CheckClasses::start().map(Arc::new), Ok)?;
    reader.classes.insert(classes).load(file)
}

/// The key and value of a line such as `** game: story.ulx`.
pub(crate) fn parameter(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.strip_prefix("**")?.split_once(':')?;
    Some((strip(key), strip(value)))
}

/// The seed in an interpreter's arguments: `--rngseed` for Glulxe, `-s` for Frotz, `-z` for Bocfel, or `--seed`.
pub(crate) fn seed_in(command: &str) -> Option<u32> {
    let mut words = command.split_whitespace().skip(1).peekable();
    let mut seed = None;
    while let Some(word) = words.next() {
        let value = match ["--rngseed", "--seed", "-seed", "-s", "-z"].iter().find_map(|it| word.strip_prefix(it)) {
            Some("") => words.peek().copied(),
            attached => attached.map(|value| value.trim_start_matches('=')),
        };
        seed = value.and_then(|value| value.parse::<i64>().ok()).map(|value| value as u32).or(seed);
    }
    seed.filter(|&seed| seed != 0)
}

fn is_remglk(command: &str) -> bool {
    command.to_lowercase().contains("remglk")
}

/// Python's `str.strip`.
pub(crate) fn strip(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\x1C'..='\x1F'))
}

/// Splits `{name}rest`, if every character of the name `belongs`.
fn split_tag(text: &str, belongs: fn(char) -> bool) -> Option<(&str, &str)> {
    let (name, rest) = split_while(text.strip_prefix('{')?, belongs);
    Some((name, rest.strip_prefix('}')?))
}

#[cfg(test)]
mod tests;
