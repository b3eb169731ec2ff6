//! Playing many tests as a tree: those that make the same moves share one game, which forks where they part.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rayon::Scope;

use crate::demands::Judge;
use crate::error::Location;
use crate::game::{Game, Move, Trouble};
use crate::outcome::{Failure, Outcome};

/// One test's side of a game.
pub(crate) trait Driver: Send {
    /// Judges the turn that `game` has just run, and gives the next move unless the test is over.
    fn respond(&mut self, game: &Game, outcome: &mut Outcome) -> Option<Move>;

    /// Where the last move is written, and words for it that can follow "after".
    fn last_input(&self) -> (Location, String);

    /// The test is over, having played to its end or not. All else that is wrong is in `outcome`.
    fn conclude(&mut self, _outcome: &mut Outcome) {}

    fn failure_here(&self, message: String) -> Failure {
        Failure { at: self.last_input().0, message, detail: String::new() }
    }
}

/// A test in progress.
pub(crate) struct Player<'a> {
    /// Its place in the suite.
    pub index: usize,
    pub driver: Box<dyn Driver + 'a>,
    pub judge: Judge<'a>,
    pub outcome: Outcome,
}

/// What the threads tell the one that reports.
pub(crate) enum News {
    Finished(usize, Outcome),
    /// The routines that the game of this test has entered.
    Entered(usize, BTreeSet<u32>),
}

#[derive(Clone)]
pub(crate) struct Tree<'a> {
    pub news: Sender<News>,
    /// Tests after this one are given up.
    pub last_wanted: &'a AtomicUsize,
    pub stops_at_failure: bool,
}

impl<'a> Tree<'a> {
    /// Plays `first`, or else the opening, and goes on until the players finish or part.
    pub(crate) fn follow(self, scope: &Scope<'a>, mut game: Game, first: Option<Move>, mut players: Vec<Player<'a>>) {
        let (mut next, witness) = (first, players[0].index);
        let mut branches = loop {
            let started = Instant::now();
            let turn = match next {
                Some(next) => game.play(next),
                None => game.run(None),
            };
            let share = started.elapsed() / players.len() as u32;
            let problems = game.problems();
            for Player { driver, judge, outcome, .. } in &mut players {
                outcome.time += share;
                judge.after_turn(&problems, || driver.last_input(), outcome);
            }
            if let Err(trouble) = turn {
                self.fail_all(players, &trouble);
                break Vec::new();
            }
            match <[_; 1]>::try_from(self.branches(&game, players)) {
                Ok([(only, together)]) => (next, players) = (Some(only), together),
                Err(branches) => break branches,
            }
        };
        if branches.is_empty() {
            _ = self.news.send(News::Entered(witness, game.session.take_routines_entered()));
            return;
        }
        // A thread takes its newest task first. Finishing the small branches first keeps few games alive at once.
        branches.sort_by_key(|(_, players)| std::cmp::Reverse((players.len(), players[0].index)));
        let parent = Arc::new(Mutex::new(game));
        for (parent, (next, players)) in std::iter::repeat_n(parent, branches.len()).zip(branches) {
            let tree = self.clone();
            scope.spawn(move |scope| tree.follow(scope, take_or_fork(parent), Some(next), players));
        }
    }

    /// Lets each player judge the turn, and groups those that go on by their next move.
    fn branches(&self, game: &Game, players: Vec<Player<'a>>) -> Vec<(Move, Vec<Player<'a>>)> {
        let mut branches = Vec::<(Move, Vec<_>)>::new();
        for mut player in players {
            if player.index > self.last_wanted.load(Ordering::Relaxed) {
                continue;
            }
            let Some(next) = player.driver.respond(game, &mut player.outcome) else {
                player.judge.at_end(&game.session, &mut player.outcome);
                self.finish(player);
                continue;
            };
            match branches.iter_mut().find(|(other, _)| *other == next) {
                Some((_, together)) => together.push(player),
                None => branches.push((next, vec![player])),
            }
        }
        branches
    }

    pub(crate) fn fail_all(&self, players: Vec<Player<'a>>, trouble: &Trouble) {
        for mut player in players {
            let (at, cause) = player.driver.last_input();
            let message = format!("{} after {cause}", trouble.what);
            player.outcome.fail(Failure { at, message, detail: trouble.detail.clone() });
            self.finish(player);
        }
    }

    fn finish(&self, mut player: Player<'a>) {
        player.driver.conclude(&mut player.outcome);
        if self.stops_at_failure && !player.outcome.has_passed() {
            self.last_wanted.fetch_min(player.index, Ordering::Relaxed);
        }
        // The receiver outlives every sender, unless it has panicked.
        _ = self.news.send(News::Finished(player.index, player.outcome));
    }
}

/// A branch forks only when it starts, and the last to start needs no copy.
fn take_or_fork(parent: Arc<Mutex<Game>>) -> Game {
    match Arc::try_unwrap(parent) {
        Ok(only) => only.into_inner().unwrap_or_else(PoisonError::into_inner),
        Err(shared) => shared.lock().unwrap_or_else(PoisonError::into_inner).fork(),
    }
}
