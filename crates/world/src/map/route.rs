//! Finding a room by its name, and the way there.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::{Map, Room, command, prose};

/// A route prefers this many more steps by ways that have been taken to one that has only been come in by.
const COST_OF_RETRACING: u32 = 1000;
/// A command such as PRAY may have done more than move the player.
const COST_OF_ODD_WAY: u32 = 4;

/// One move of a route.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What to type.
    pub command: String,
    /// The room that it should lead to.
    pub to: u32,
    /// Whether it goes back along a way that has only been taken in the other direction.
    pub is_retraced: bool,
}

impl Map {
    /// The rooms that these words name best: by a whole label, else by a whole name, else by the starts of words.
    pub fn rooms_called(&self, words: &str) -> Vec<&Room> {
        let plain = |text: &str| {
            let mut words = prose::words(text);
            words.retain(|word| word != "the");
            words
        };
        let mut wanted = plain(words);
        if wanted.len() > 1 && wanted[0] == "to" {
            wanted.remove(0);
        }
        let fit = |room: &Room| {
            let label = plain(&room.label());
            let has =
                |is_like: fn(&str, &str) -> bool| wanted.iter().all(|it| label.iter().any(|word| is_like(word, it)));
            let fits =
                [label == wanted, plain(&room.seen_as) == wanted, has(|a, b| a == b), has(|a, b| a.starts_with(b))];
            fits.iter().position(|&fits| fits).filter(|_| !wanted.is_empty())
        };
        let best = self.rooms.iter().filter_map(fit).min();
        self.rooms.iter().filter(|room| best.is_some() && fit(room) == best).collect()
    }

    /// The shortest route between two rooms by ways that have been taken. Where there is none, it may go back the way
    /// that the player came, unless that has been tried or is in a maze.
    pub fn route(&self, from: u32, to: u32) -> Option<Vec<Step>> {
        let mut reached: HashMap<u32, (u32, Step)> = HashMap::new();
        let mut costs = HashMap::from([(from, 0)]);
        let mut queue = BinaryHeap::from([Reverse((0, from))]);
        while let Some(Reverse((cost, room))) = queue.pop().filter(|next| next.0.1 != to) {
            for (step, step_cost) in self.steps_from(room) {
                if costs.get(&step.to).is_none_or(|&known| cost + step_cost < known) {
                    costs.insert(step.to, cost + step_cost);
                    queue.push(Reverse((cost + step_cost, step.to)));
                    reached.insert(step.to, (room, step));
                }
            }
        }
        let (mut steps, mut room) = (Vec::new(), to);
        while room != from {
            let (before, step) = reached.remove(&room)?;
            steps.push(step);
            room = before;
        }
        steps.reverse();
        Some(steps)
    }

    fn steps_from(&self, id: u32) -> Vec<(Step, u32)> {
        let Some(room) = self.room(id) else { return Vec::new() };
        let taken = self.ways_from(id).filter(|way| command::is_repeatable(&way.command)).map(|way| {
            let cost = if way.direction.is_some() { 1 } else { COST_OF_ODD_WAY };
            (Step { command: way.command.clone(), to: way.to, is_retraced: false }, cost)
        });
        let retraced = self.ways.iter().filter(|way| way.to == id && !way.is_outdated).filter_map(|way| {
            let back = way.direction?.opposite();
            let is_open = !room.refused.contains(back) && self.way_towards(id, back).is_none() && !self.is_maze(room);
            is_open.then(|| (Step { command: back.name().into(), to: way.from, is_retraced: true }, COST_OF_RETRACING))
        });
        taken.chain(retraced).collect()
    }
}
