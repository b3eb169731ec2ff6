//! Sharing the rooms out among levels.
//!
//! A room joins the *region* of the room from which it was found, if that was by the compass. Stairs, odd ways and the
//! edge of a maze start a new region. A small region, such as an attic, is drawn beside the room that leads to it, and
//! a larger one has a level to itself.

use std::collections::{HashMap, HashSet};

use crate::map::{Direction, Map};

/// A region with fewer rooms shares a level.
const LEAST_ROOMS: usize = 5;

/// The rooms of one level.
pub(in crate::map) struct Sheet {
    pub name: String,
    /// Their indices in the map.
    pub rooms: Vec<usize>,
    /// The ids of those that are a maze.
    pub maze: HashSet<u32>,
}

/// Rooms, each led by the earliest of its region.
struct Regions {
    leaders: Vec<usize>,
}

impl Regions {
    fn leader(&self, mut room: usize) -> usize {
        while self.leaders[room] != room {
            room = self.leaders[room];
        }
        room
    }

    fn merge(&mut self, one: usize, other: usize) {
        let (one, other) = (self.leader(one), self.leader(other));
        self.leaders[one.max(other)] = one.min(other);
    }
}

impl Map {
    pub(in crate::map) fn levels(&self) -> Vec<Sheet> {
        let count = self.rooms.len();
        let indices: HashMap<u32, usize> =
            self.rooms.iter().enumerate().map(|(index, room)| (room.id, index)).collect();
        let mut verdicts = HashMap::new();
        let is_maze: Vec<bool> = self
            .rooms
            .iter()
            .map(|room| *verdicts.entry(&room.seen_as).or_insert_with(|| self.is_maze(room)))
            .collect();

        let mut regions = Regions { leaders: (0..count).collect() };
        // The earlier room that each was first joined to, and how far above the start that puts it.
        let (mut parents, mut heights) = (vec![None; count], vec![0; count]);
        for way in &self.ways {
            let (from, to) = (indices[&way.from], indices[&way.to]);
            let (earlier, later) = (from.min(to), from.max(to));
            if earlier != later && parents[later].is_none() {
                let rise = way.direction.map_or(0, Direction::rise);
                parents[later] = Some(earlier);
                heights[later] = heights[earlier] + if later == to { rise } else { -rise };
            }
            let is_flat = way.direction.and_then(Direction::step).is_some() && heights[from] == heights[to];
            let is_one_maze = self.rooms[from].seen_as == self.rooms[to].seen_as;
            if if is_maze[from] || is_maze[to] { is_one_maze } else { is_flat } {
                regions.merge(from, to);
            }
        }

        // A small region belongs with an earlier one that it has a way to by the compass, however it was found.
        for way in self.ways.iter().rev().filter(|way| way.direction.and_then(Direction::step).is_some()) {
            let ends = [way.from, way.to].map(|id| regions.leader(indices[&id]));
            let (earlier, later) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            if earlier != later && !is_maze[earlier] {
                parents[later] = Some(earlier);
            }
        }

        let mut sizes = vec![0; count];
        (0..count).for_each(|room| sizes[regions.leader(room)] += 1);
        let mut sheets: Vec<Sheet> = Vec::new();
        let mut homes: Vec<usize> = Vec::new();
        for (index, room) in self.rooms.iter().enumerate() {
            let leader = regions.leader(index);
            let home = if leader < index {
                homes[leader]
            } else if index == 0 || sizes[index] >= LEAST_ROOMS || is_maze[index] && sizes[index] > 1 {
                sheets.push(Sheet { name: room.seen_as.clone(), rooms: Vec::new(), maze: HashSet::new() });
                sheets.len() - 1
            } else {
                homes[parents[index].unwrap_or(index - 1)]
            };
            homes.push(home);
            sheets[home].rooms.push(index);
            sheets[home].maze.extend(is_maze[index].then_some(room.id));
        }
        sheets
    }
}
