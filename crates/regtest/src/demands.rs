//! What a test asks of the game beyond its text: which run-time problems it may raise, and how it must come out.

use throck::Session;
use throck::debug::RunTimeProblem;
use throck::world::Ending;

use crate::error::{Location, Malformed};
use crate::outcome::{Failure, Outcome};

/// The most problems that are listed for one test.
const MAX_PROBLEMS: usize = 20;

/// One `**` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    /// Words that the message of some problem must have.
    Problem(String),
    /// `None` for a game that goes on.
    Ending(Option<Ending>),
    Score(i32),
    Room(String),
}

impl Demand {
    /// `None` for a parameter of another kind.
    pub(crate) fn parse(key: &str, value: &str) -> Option<Result<Demand, Malformed>> {
        let mut endings = [Ending::Won, Ending::Lost, Ending::Ended].into_iter();
        let (demand, expected) = match key {
            "problem" => ((!value.is_empty()).then(|| Demand::Problem(value.into())), "some of the problem's message"),
            "room" => ((!value.is_empty()).then(|| Demand::Room(value.into())), "the name of a room"),
            "score" => (value.parse().ok().map(Demand::Score), "a number"),
            "ending" => {
                let ending = endings.find(|ending| ending.name() == value);
                ((ending.is_some() || value == "none").then_some(Demand::Ending(ending)), "won, lost, ended or none")
            }
            _ => return None,
        };
        Some(demand.ok_or_else(|| Malformed::expected(expected, value)))
    }
}

/// Whether `words` are in `message`. So that P1 is not taken for P10, they must not end in the middle of a word.
fn mentions(message: &str, words: &str) -> bool {
    message.match_indices(words).any(|(at, _)| !message[at + words.len()..].starts_with(char::is_alphanumeric))
}

/// Holds one test to its demands.
pub(crate) struct Judge<'a> {
    demands: &'a [(Location, Demand)],
    /// Whether a problem that is not expected is a failure.
    is_strict: bool,
    /// Each problem so far, once.
    seen: Vec<RunTimeProblem>,
    unexpected: usize,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(demands: &'a [(Location, Demand)], is_strict: bool) -> Judge<'a> {
        Judge { demands, is_strict, seen: Vec::new(), unexpected: 0 }
    }

    /// Reports the problems of a turn. `last_input` says where the turn's command is, and what it was.
    pub(crate) fn after_turn(
        &mut self,
        problems: &[RunTimeProblem],
        last_input: impl Fn() -> (Location, String),
        outcome: &mut Outcome,
    ) {
        for problem in problems {
            // One place can be reached by many ways, and say something a little different each time.
            let is_same =
                |old: &RunTimeProblem| old.message == problem.message && old.calls.culprit() == problem.calls.culprit();
            let is_expected = self.expected().any(|(_, words)| mentions(&problem.message, words));
            if self.seen.iter().any(is_same) || (!is_expected && self.unexpected > MAX_PROBLEMS) {
                continue;
            }
            self.seen.push(problem.clone());
            if is_expected {
                continue;
            }
            self.unexpected += 1;
            let (at, cause) = last_input();
            let (message, detail) = match self.unexpected > MAX_PROBLEMS {
                true => (format!("more run-time problems from {cause} on are not listed"), String::new()),
                false => {
                    (format!("a run-time problem after {cause}"), format!("{}\n{:#}", problem.message, problem.calls))
                }
            };
            let failure = Failure { at, message, detail };
            if self.is_strict { outcome.fail(failure) } else { outcome.warnings.push(failure) }
        }
    }

    fn expected(&self) -> impl Iterator<Item = (&'a Location, &'a str)> + use<'a> {
        let words = |(at, demand): &'a (Location, Demand)| match demand {
            Demand::Problem(words) => Some((at, words.as_str())),
            _ => None,
        };
        self.demands.iter().filter_map(words)
    }

    /// Reports what is amiss now that the test has made its last move.
    pub(crate) fn at_end(&self, session: &Session, outcome: &mut Outcome) {
        let world = session.world();
        let ending = |ending: Option<Ending>| ending.map_or("going on", Ending::name);
        for (at, demand) in self.demands {
            let message = match demand {
                Demand::Problem(words) if self.seen.iter().any(|problem| mentions(&problem.message, words)) => continue,
                Demand::Problem(words) => format!("the expected problem was not raised: {words}"),
                Demand::Ending(wanted) => match world.ending() {
                    found if found == *wanted => continue,
                    found => format!("the game must be {}, and is {}", ending(*wanted), ending(found)),
                },
                Demand::Score(wanted) => match world.score() {
                    Some(found) if found == *wanted => continue,
                    Some(found) => format!("the score must be {wanted}, and is {found}"),
                    None => format!("the score must be {wanted}, and the story shows none"),
                },
                Demand::Room(wanted) => match world.location().and_then(|room| world.name(room)) {
                    Some(found) if found.to_lowercase() == wanted.to_lowercase() => continue,
                    Some(found) => format!("the player must be in {wanted}, and is in {found}"),
                    None => format!("the player must be in {wanted}, and throck cannot tell this story's rooms"),
                },
            };
            outcome.fail(Failure { at: at.clone(), message, detail: String::new() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_not_the_start_of_another() {
        assert!(mentions("Run-time problem P10: No.", "P10") && !mentions("Run-time problem P10: No.", "P1"));
    }
}
