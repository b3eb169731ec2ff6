//! Loading a suite, and running it on all cores.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use throck::Story;
use throck::blorb::Blorb;
use throck::debug::Trail;

use crate::case::{Case, selects};
use crate::demands::Judge;
use crate::discover;
use crate::error::Error;
use crate::game::{Game, Setup};
use crate::outcome::Outcome;
use crate::report::{Coverage, Report};
use crate::settings::{Settings, Shard};
use crate::tree::{News, Player, Tree};

/// Hears of tests while a suite runs, on the thread that runs it.
pub trait Listener {
    /// One more test has finished, in whatever order.
    fn advanced(&mut self) {}
    /// The next test in the suite's order has finished.
    fn finished(&mut self, _outcome: &Outcome) {}
}

impl Listener for () {}

/// Tests that have been read and found well formed.
///
/// ```
/// use throck_regtest::{Settings, Suite};
///
/// let suite = Suite::load(&["../../story-tests/lamp.regtest".into()], Settings::default())?;
/// let report = suite.run(&mut ())?;
/// assert!(report.has_passed() && report.outcomes.len() == suite.tests().len());
/// # Ok::<(), throck_regtest::Error>(())
/// ```
#[derive(Debug)]
pub struct Suite {
    settings: Settings,
    cases: Vec<Case>,
    pool: ThreadPool,
}

impl Suite {
    /// Reads the scripts and transcripts in these files and folders.
    ///
    /// # Errors
    /// A file is unreadable or malformed, or nothing is selected. A shard may be empty.
    pub fn load(paths: &[PathBuf], settings: Settings) -> Result<Suite, Error> {
        /// Compiled code calls on the thread's own stack, so each gets what a main thread has.
        const STACK_BYTES: usize = 8 << 20;
        let threads = ThreadPoolBuilder::new().num_threads(settings.jobs.map_or(0, usize::from));
        let pool = threads.stack_size(STACK_BYTES).build().map_err(|error| Error::Threads(error.to_string()))?;
        let files = discover::find(paths)?;
        let loaded: Vec<_> = pool.install(|| files.par_iter().map(|file| Case::all_in(file, &settings)).collect());
        let (mut cases, mut malformed) = (Vec::new(), Vec::new());
        for file in loaded {
            match file {
                Err(Error::Malformed(lines)) => malformed.extend(lines),
                other => cases.extend(other?),
            }
        }
        let is_unused = |pattern: &&String| !cases.iter().any(|case| selects(pattern, &case.name));
        if !malformed.is_empty() {
            return Err(Error::Malformed(malformed));
        } else if let Some(pattern) = settings.patterns.iter().find(is_unused) {
            return Err(Error::NoMatch(pattern.clone()));
        } else if cases.is_empty() {
            return Err(Error::NoTests);
        }
        if let Some(shard) = settings.shard {
            cases = part_of(cases, shard);
        }
        Ok(Suite { settings, cases, pool })
    }

    /// The file and name of each test, in order.
    pub fn tests(&self) -> impl ExactSizeIterator<Item = (&Path, &str)> {
        self.cases.iter().map(|case| (&*case.at.file, case.name.as_str()))
    }

    /// The story of each test.
    pub fn stories(&self) -> BTreeSet<&Path> {
        self.cases.iter().map(|case| case.setup.story.as_path()).collect()
    }

    /// Plays every test. Failures are in the report.
    ///
    /// # Errors
    /// A story or its debug file cannot be used. No test has run.
    pub fn run(&self, listener: &mut dyn Listener) -> Result<Report, Error> {
        let (started, stories) = (Instant::now(), self.open_stories()?);
        let trail = |story: &Story| self.settings.coverage.then(|| Trail::new(story.bytes().len()));
        let trails = BTreeMap::from_iter(stories.iter().filter_map(|(&path, story)| Some((path, trail(story)?))));
        let (sender, receiver) = mpsc::channel();
        let last_wanted = AtomicUsize::new(usize::MAX);
        let tree = Tree { news: sender, last_wanted: &last_wanted, stops_at_failure: self.settings.vital >= 2 };
        let (mut outcomes, mut early, mut entered) = (Vec::new(), BTreeMap::new(), BTreeMap::<_, BTreeSet<_>>::new());
        self.pool.in_place_scope(|scope| {
            for (setup, players) in self.roots() {
                let (tree, story) = (tree.clone(), &stories[setup.story.as_path()]);
                let trail = trails.get(setup.story.as_path()).cloned();
                scope.spawn(move |scope| match Game::new(story, setup, &self.settings, trail) {
                    Ok(game) => tree.follow(scope, game, None, players),
                    Err(error) => tree.fail_all(players, &error.into()),
                });
            }
            drop(tree);
            for news in receiver {
                match news {
                    News::Entered(index, routines) => {
                        entered.entry(self.cases[index].setup.story.as_path()).or_default().extend(routines);
                    }
                    News::Finished(index, outcome) => {
                        listener.advanced();
                        early.insert(index, outcome);
                    }
                }
                while outcomes.len() <= last_wanted.load(Ordering::Relaxed)
                    && let Some(outcome) = early.remove(&outcomes.len())
                {
                    listener.finished(&outcome);
                    outcomes.push(outcome);
                }
            }
        });
        let coverage = self.settings.coverage.then(|| {
            let covered =
                entered.iter().filter_map(|(path, entered)| Some((*path, stories[path].debug_symbols()?, entered)));
            let mut coverage = Coverage::of(covered);
            trails.iter().for_each(|(path, trail)| coverage.add_definitions(stories[path].definitions(), trail));
            coverage
        });
        Ok(Report { outcomes, coverage, time: started.elapsed() })
    }

    fn open_stories(&self) -> Result<BTreeMap<&Path, Story>, Error> {
        let named: BTreeMap<_, _> = self.cases.iter().rev().map(|case| (case.setup.story.as_path(), case)).collect();
        let open = |(&path, case): (&&Path, &&Case)| {
            let unusable = |path: &Path, cause| Error::Story { at: case.story_at.clone(), path: path.into(), cause };
            let story = match &self.settings.blorb {
                Some(file) => {
                    Story::open_with_blorb(path, Blorb::open(file).map_err(|error| unusable(file, error.into()))?)
                }
                None => Story::open(path),
            };
            let story = story.map_err(|error| unusable(path, error.into()))?;
            if let Some(file) = &self.settings.debug_file {
                let bytes = throck_formats::read_bounded(file, throck::debug::MAX_DEBUG_FILE);
                let bytes = bytes.map_err(|cause| Error::Unreadable { path: file.clone(), cause })?;
                story.use_debug_file_from(&bytes, file).map_err(|error| unusable(file, error.into()))?;
            }
            if (self.settings.coverage || self.settings.machine.check_arrays) && story.debug_symbols().is_none() {
                let what = if self.settings.coverage { "coverage" } else { "checking arrays" };
                let trouble = story.debug_file_trouble().map(|trouble| format!("; {trouble}")).unwrap_or_default();
                let need =
                    format!("{what} needs the gameinfo.dbg of this build, beside it or in --debug-file{trouble}");
                return Err(unusable(path, need.into()));
            }
            Ok(story)
        };
        let opened: Vec<_> = self.pool.install(|| named.par_iter().map(open).collect());
        named.into_keys().zip(opened).map(|(path, story)| Ok((path, story?))).collect()
    }

    /// The tests, grouped by how they start, in the order of each group's first.
    fn roots(&self) -> Vec<(&Setup, Vec<Player<'_>>)> {
        let mut roots = BTreeMap::<_, Vec<_>>::new();
        for (index, case) in self.cases.iter().enumerate() {
            let (driver, outcome) = (case.driver(&self.settings), Outcome::new(&case.name, &case.at));
            let judge = Judge::new(&case.demands, self.settings.machine.strict);
            roots.entry(&case.setup).or_default().push(Player { index, driver, judge, outcome });
        }
        let mut roots = Vec::from_iter(roots);
        roots.sort_by_key(|(_, players)| players[0].index);
        roots
    }
}

/// Cuts the suite where few openings are shared: sorted by their moves, tests that start alike are neighbours.
/// The order depends on nothing but the files, so every machine makes the same cuts.
fn part_of(cases: Vec<Case>, Shard { number, count }: Shard) -> Vec<Case> {
    let mut order = Vec::from_iter(0..cases.len());
    order.sort_by_cached_key(|&index| {
        let Setup { story, seed, is_plain, .. } = &cases[index].setup;
        (story.file_name(), seed, is_plain, cases[index].actions())
    });
    let cut = |number: usize| (number * order.len()).div_ceil(count);
    let mine = BTreeSet::from_iter(&order[cut(number - 1)..cut(number)]);
    cases.into_iter().enumerate().filter(|(index, _)| mine.contains(index)).map(|(_, case)| case).collect()
}
