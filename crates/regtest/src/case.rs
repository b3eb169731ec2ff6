//! From one file to the tests in it that are selected.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use throck::debug::story_in_project;

use crate::demands::Demand;
use crate::discover::{Found, is_script, read_text, story_for};
use crate::error::{Error, Location, Malformed};
use crate::files::{beside, folder_of};
use crate::game::Setup;
use crate::golden::Transcript;
use crate::ide::{self, Thread};
use crate::pattern::wildcard_matches;
use crate::script::{Action, Plan, Script, seed_in};
use crate::settings::{DEFAULT_SEED, Settings};
use crate::tree::Driver;

#[derive(Debug)]
enum Kind {
    Script(Plan),
    Golden(Box<Transcript>),
    Thread(Thread),
}

/// A test of either kind.
#[derive(Debug)]
pub(crate) struct Case {
    pub name: String,
    pub at: Location,
    pub setup: Setup,
    /// Where its story is named.
    pub story_at: Location,
    pub demands: Vec<(Location, Demand)>,
    kind: Kind,
}

impl Case {
    pub(crate) fn all_in(found: &Found, settings: &Settings) -> Result<Vec<Case>, Error> {
        let file = Arc::from(found.path.as_path());
        let text = match read_text(&file) {
            Err(Error::NotText(_)) if found.is_doubtful => return Ok(Vec::new()),
            Err(Error::Unreadable { cause, .. })
                if cause.kind() == io::ErrorKind::NotFound && settings.revises() && !is_script(&file, "") =>
            {
                String::new()
            }
            other => other?,
        };
        // With blessing, a file that is named is taken for a transcript, and refused as one.
        if ide::is_projects(&file) && (found.is_doubtful || !settings.revises()) {
            return Case::of_project(found, &file, &text, settings);
        }
        if found.is_doubtful && !text.lines().any(|line| line.starts_with('>') || line.starts_with("** game:")) {
            return Ok(Vec::new());
        }
        if is_script(&file, &text) {
            return Case::of_script(&Arc::new(Script::parse(&file, &text, settings)?), settings);
        }
        let transcript = Transcript::parse(&file, text, settings)?;
        let (at, name) = (Location { file, line: 0 }, found.path.file_name().unwrap_or_default().to_string_lossy());
        if !is_selected(&name, settings) || (transcript.is_blank() && !settings.revises()) {
            return Ok(Vec::new());
        }
        let story = find_story(None, transcript.game.as_ref(), &at, settings);
        let Some((story_at, story, folder)) = story.or_else(|| story_beside(&at)) else {
            return if found.is_doubtful { Ok(Vec::new()) } else { Err(Malformed::NoStory.at(&at)) };
        };
        let seed = settings.machine.seed.or(transcript.seed).unwrap_or(DEFAULT_SEED);
        let setup = Setup { story, seed, folder, is_plain: true };
        let demands = transcript.demands.clone();
        Ok(vec![Case { name: name.into(), at, setup, story_at, demands, kind: Kind::Golden(Box::new(transcript)) }])
    }

    fn of_project(found: &Found, file: &Arc<Path>, text: &str, settings: &Settings) -> Result<Vec<Case>, Error> {
        let whole = Location { file: Arc::clone(file), line: 0 };
        let Some((story_at, story, folder)) = find_story(None, None, &whole, settings).or_else(|| story_beside(&whole))
        else {
            return if found.is_doubtful { Ok(Vec::new()) } else { Err(Malformed::NoStory.at(&whole)) };
        };
        let setup = Setup { story, seed: settings.machine.seed.unwrap_or(DEFAULT_SEED), folder, is_plain: true };
        let threads = Thread::all_in(file, text, settings)?.into_iter();
        let cases = threads.filter(|thread| is_selected(&thread.name, settings)).map(|thread| Case {
            name: thread.name.clone(),
            at: thread.at.clone(),
            setup: setup.clone(),
            story_at: story_at.clone(),
            demands: Vec::new(),
            kind: Kind::Thread(thread),
        });
        Ok(cases.collect())
    }

    fn of_script(script: &Arc<Script>, settings: &Settings) -> Result<Vec<Case>, Error> {
        let format = script.format(settings);
        let selected = script.tests.iter().enumerate().filter(|(_, test)| is_selected(&test.name, settings));
        let cases = selected.map(|(index, test)| {
            let (own, shared) = (&test.parameters, &script.parameters);
            let story = find_story(own.game.as_ref(), shared.game.as_ref(), &test.at, settings);
            let (story_at, story, folder) = story.ok_or_else(|| Malformed::NoStory.at(&test.at))?;
            let interpreter =
                [&own.interpreter, &settings.interpreter, &shared.interpreter].into_iter().flatten().next();
            let seed = settings.machine.seed.or_else(|| seed_in(interpreter?)).unwrap_or(DEFAULT_SEED);
            let (setup, kind) =
                (Setup { story, seed, folder, is_plain: false }, Kind::Script(script.plan(index, format)?));
            let demands = [&shared.demands[..], &own.demands].concat();
            Ok(Case { name: test.name.clone(), at: test.at.clone(), setup, story_at, demands, kind })
        });
        cases.collect()
    }

    /// Its moves, as far as they are known before it is played.
    pub(crate) fn actions(&self) -> Vec<Action> {
        match &self.kind {
            Kind::Script(plan) => plan.actions().cloned().collect(),
            Kind::Golden(transcript) => transcript.commands().map(|line| Action::Line(line.into())).collect(),
            Kind::Thread(thread) => thread.commands().map(|line| Action::Line(line.into())).collect(),
        }
    }

    pub(crate) fn driver<'a>(&'a self, settings: &'a Settings) -> Box<dyn Driver + 'a> {
        match &self.kind {
            Kind::Script(plan) => Box::new(plan.driver(settings)),
            Kind::Golden(transcript) => Box::new(transcript.driver(settings)),
            Kind::Thread(thread) => Box::new(thread.driver(settings)),
        }
    }
}

/// As in RegTest, a bare `*` leaves out the tests that are only there to be included.
pub(crate) fn selects(pattern: &str, name: &str) -> bool {
    if pattern == "*" { !name.starts_with(['-', '_']) } else { wildcard_matches(pattern, name) }
}

fn is_selected(name: &str, settings: &Settings) -> bool {
    match &settings.patterns[..] {
        [] => selects("*", name),
        patterns => patterns.iter().any(|pattern| selects(pattern, name)),
    }
}

/// Where the story is named, its path, and the folder that the test takes to be the current one.
fn find_story(
    own: Option<&(Location, String)>,
    shared: Option<&(Location, String)>,
    test: &Location,
    settings: &Settings,
) -> Option<(Location, PathBuf, PathBuf)> {
    let folder = folder_of(&test.file);
    let named = |(at, name): &(Location, String)| {
        let path = beside(&test.file, name);
        let is_from_here = path == Path::new(name) && path.is_relative();
        (at.clone(), path, if is_from_here { PathBuf::new() } else { folder.into() })
    };
    let given = || Some((Location { line: 0, ..test.clone() }, settings.story.clone()?, folder.into()));
    let (at, story, folder) = own.map(named).or_else(given).or_else(|| shared.map(named))?;
    Some((at, story_in_project(&story).unwrap_or(story), folder))
}

/// The same, for a test that does not name its story.
fn story_beside(test: &Location) -> Option<(Location, PathBuf, PathBuf)> {
    Some((test.clone(), story_for(&test.file)?, folder_of(&test.file).into()))
}
