//! Golden transcripts: a plain record of a game, which the story must print again.
//!
//! Nothing in a transcript marks the player's input. It is whatever follows the story's text, to the end of that line.

mod changes;
mod diff;
mod driver;
mod evidence;
mod foreign;
mod meta;
mod scripting;
mod seek;
mod text;

use std::path::Path;
use std::sync::Arc;

pub(crate) use changes::{Change, Upshot};
use fancy_regex::Regex;
pub(crate) use seek::is_key;
pub(crate) use text::Comparison;

use crate::demands::Demand;
use crate::discover::MAX_COMMANDS;
use crate::error::{Error, Location, Malformed};
use crate::pattern;
use crate::script::{parameter, strip};
use crate::settings::Settings;

/// The parts of Inform's banner that describe the interpreter rather than the story.
pub(crate) const INTERPRETER_MASK: &str =
    r"Interpreter version \S+ / VM \S+|Standard interpreter \S+ \(.*?\)|Interpreter \d+ Version \S";

#[derive(Debug)]
pub(crate) struct Transcript {
    file: Arc<Path>,
    /// The whole file.
    text: String,
    /// Where the header ends.
    body: usize,
    pub game: Option<(Location, String)>,
    pub seed: Option<u32>,
    pub demands: Vec<(Location, Demand)>,
    masks: Vec<Regex>,
    precommands: Vec<String>,
}

impl Transcript {
    pub(crate) fn parse(file: &Arc<Path>, text: String, settings: &Settings) -> Result<Transcript, Error> {
        let mut transcript = Transcript {
            file: Arc::clone(file),
            text: String::new(),
            body: 0,
            game: None,
            seed: None,
            demands: Vec::new(),
            masks: Vec::new(),
            precommands: Vec::new(),
        };
        let mut malformed = Vec::new();
        for mask in settings.masks.iter().map(String::as_str).chain([INTERPRETER_MASK]) {
            malformed.extend(transcript.set("mask", mask, 0).err());
        }
        let mut end = 0;
        for (number, line) in (1..).zip(text.split_inclusive('\n')) {
            end += line.len();
            match parameter(strip(line)) {
                Some((key, value)) if key.chars().all(|c| c.is_ascii_lowercase()) => {
                    malformed.extend(transcript.set(key, value, number).err());
                    transcript.body = end;
                }
                _ if strip(line).is_empty() || strip(line).starts_with('#') => {}
                _ => break,
            }
        }
        let prompts = text.lines().filter(|line| line.starts_with('>')).count();
        // With no prompts, every line may be a command.
        if prompts > MAX_COMMANDS || (prompts == 0 && text[transcript.body..].lines().count() > MAX_COMMANDS) {
            malformed.push((Location { file: Arc::clone(file), line: 0 }, Malformed::TooManyCommands));
        }
        if malformed.is_empty() { Ok(Transcript { text, ..transcript }) } else { Err(Error::Malformed(malformed)) }
    }

    fn set(&mut self, key: &str, value: &str, line: usize) -> Result<(), (Location, Malformed)> {
        let at = Location { file: Arc::clone(&self.file), line };
        match key {
            "game" => self.game = Some((at, value.into())),
            "seed" => self.seed = Some(value.parse().map_err(|_| (at, Malformed::expected("a number", value)))?),
            "mask" => self.masks.push(pattern::compile(value).map_err(|what| (at, what))?),
            "pre" | "precommand" => self.precommands.push(value.into()),
            _ => {
                let demand = Demand::parse(key, value).unwrap_or_else(|| Err(Malformed::UnknownParameter(key.into())));
                self.demands.push((at.clone(), demand.map_err(|what| (at, what))?));
            }
        }
        Ok(())
    }

    /// Whether it has nothing below its header.
    pub(crate) fn is_blank(&self) -> bool {
        self.text[self.body..].trim().is_empty()
    }

    /// The lines that look like commands.
    pub(crate) fn commands(&self) -> impl Iterator<Item = &str> {
        commands_in(&self.text[self.body..])
    }

    /// The line that holds a byte offset.
    fn at(&self, offset: usize) -> Location {
        Location { file: Arc::clone(&self.file), line: self.text[..offset].matches('\n').count() + 1 }
    }
}

fn commands_in(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.strip_prefix('>')).map(str::trim).filter(|command| !command.is_empty())
}

/// The first line, with its newline.
fn first_line(text: &str) -> &str {
    text.split_inclusive('\n').next().unwrap_or("")
}
