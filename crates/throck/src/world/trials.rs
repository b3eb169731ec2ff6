//! Trying many commands from one state.

use std::sync::atomic::{AtomicUsize, Ordering};

use throck_world::Id;
use throck_world::prose::Ending;

use super::World;
use super::lab::{Lab, TURN_FUEL};
use crate::{Error, State, Stop};

/// How many commands a thread takes at a time.
const BATCH: usize = 16;

/// How commands are tried.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// How many threads try them: by default one, which is the caller's. 0 is one for each core.
    pub jobs: usize,
    /// The [fuel](crate::Options::fuel) after which a command is taken never to end.
    pub fuel: u64,
    /// Whether each [`Trial`] keeps the state that it led to. By default it does not.
    pub keep_states: bool,
}

impl Default for Search {
    fn default() -> Search {
        Search { jobs: 1, fuel: TURN_FUEL, keep_states: false }
    }
}

/// Why a command came to no prompt.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The story faulted, or could take no such input.
    #[error(transparent)]
    Error(#[from] Error),
    /// It spent all of [`Search::fuel`].
    #[error("the turn never ends")]
    Endless,
}

/// What one command led to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The command.
    pub command: String,
    /// What went wrong, if anything did. The rest is then as things stood at that point.
    pub failure: Option<Failure>,
    /// As [`World::text`].
    pub text: String,
    /// As [`World::location`].
    pub location: Option<Id>,
    /// As [`World::score`].
    pub score: Option<i32>,
    /// As [`World::ending`].
    pub ending: Option<Ending>,
    /// As [`World::hash`].
    pub hash: u64,
    /// The game after it, with [`Search::keep_states`].
    pub state: Option<State>,
}

impl Failure {
    /// The failure of the run that has just ended so.
    pub(super) fn of(lab: &Lab, stop: Result<Stop, Error>) -> Option<Failure> {
        match stop {
            Ok(Stop::OutOfFuel) => Some(Failure::Endless),
            Ok(_) => None,
            Err(Error::Fault(mut fault)) => {
                lab.game.explain(&mut fault);
                Some(Error::Fault(fault).into())
            }
            Err(error) => Some(error.into()),
        }
    }
}

impl World<'_> {
    /// Tries each command from here, and leaves the game as it is. A command is a line of a command file, so it may
    /// answer a key or a question.
    pub fn try_commands(&self, commands: &[impl AsRef<str> + Sync], search: &Search) -> Vec<Trial> {
        let now = self.now();
        self.each(commands, search, |lab, command| {
            let stop = lab.go_to(now).play(command.as_ref());
            let world = lab.game.world();
            Some(Trial {
                command: command.as_ref().into(),
                failure: Failure::of(lab, stop),
                text: world.text(),
                location: world.location(),
                score: world.score(),
                ending: world.ending(),
                hash: world.hash(),
                state: search.keep_states.then(|| lab.game.state()),
            })
        })
    }

    /// What `work` makes of each item, in order, on as many threads as the search has.
    pub(super) fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        search: &Search,
        work: impl Fn(&mut Lab, &T) -> Option<R> + Sync,
    ) -> Vec<R> {
        let jobs =
            if search.jobs == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { search.jobs };
        let (batches, next) = (items.chunks(BATCH).collect::<Vec<_>>(), AtomicUsize::new(0));
        let mut labs: Vec<Lab> = (0..jobs.clamp(1, batches.len().max(1))).map(|_| self.take_lab()).collect();
        let drain = |lab: &mut Lab| {
            lab.fuel = search.fuel;
            let mut done = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(batch) = batches.get(index) else { return done };
                done.extend(batch.iter().filter_map(|item| Some((index, work(lab, item)?))));
            }
        };
        let mut done = match &mut labs[..] {
            [only] => drain(only),
            [own, others @ ..] => std::thread::scope(|scope| {
                // Where there are no threads to be had, this one does all the work.
                let start = |lab| std::thread::Builder::new().spawn_scoped(scope, || drain(lab)).ok();
                let threads: Vec<_> = others.iter_mut().filter_map(start).collect();
                let mut done = drain(own);
                done.extend(
                    threads
                        .into_iter()
                        .flat_map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
                );
                done
            }),
            [] => Vec::new(),
        };
        labs.into_iter().for_each(|lab| self.give_back(lab));
        done.sort_by_key(|&(index, _)| index);
        done.into_iter().map(|(_, result)| result).collect()
    }
}
