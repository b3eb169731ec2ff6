//! A map that draws itself from what the player has seen.
//!
//! Give [`Map::observe`] each [`Turn`]. The map can then be [laid out](Map::layout), [drawn](Map::svg),
//! [read aloud](Map::in_words) and [stored](Map::to_bytes).
//!
//! ```
//! use throck_world::map::{Map, Thing, Turn};
//!
//! let mut map = Map::default();
//! for (command, id, name) in [(None, 7, "Hall"), (Some("n"), 9, "Library")] {
//!     let mut turn = Turn::default();
//!     (turn.command, turn.text, turn.room) = (command.map(Into::into), name.into(), Some(Thing::new(id, name)));
//!     map.observe(&turn);
//! }
//! assert_eq!(map.ways()[0].label(), "north");
//! assert_eq!(map.here().unwrap().label(), "Library");
//! ```

mod command;
mod direction;
mod layout;
mod observe;
mod prose;
mod route;
mod stored;
mod svg;
#[cfg(test)]
mod tests;
mod things;
mod walk;
mod words;

use serde::{Deserialize, Serialize};

pub use self::direction::Direction;
use self::direction::Directions;
pub use self::layout::{Layout, Level, Passage, Point, Spot, Stub, StubKind, Traffic};
pub use self::observe::{Thing, Turn};
pub use self::route::Step;
pub use self::stored::MapError;
pub use self::things::{Sighting, Whereabouts};
pub use self::walk::{Surprise, Walk};
pub use self::words::wrap;

/// The rooms that have been visited, the ways taken between them, and where things were seen.
///
/// It grows with what has been found, and not with the number of turns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Map {
    here: Option<u32>,
    rooms: Vec<Room>,
    ways: Vec<Way>,
    things: Vec<Sighting>,
    /// Hashes of the sentences that rooms have been described with.
    sentences: Vec<u16>,
    #[serde(skip)]
    recent: observe::Recent,
}

/// A room that has been visited.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Room {
    /// The story's object.
    pub id: u32,
    /// What the story calls it, which the player may not have been told. Show a player [`label`](Room::label).
    pub name: String,
    /// What the player has seen it called.
    seen_as: String,
    /// Its place among the rooms that look the same, from 1, if there are others.
    number: Option<u32>,
    /// The directions that its description speaks of.
    mentioned: Directions,
    /// The directions that have been tried in vain.
    refused: Directions,
}

/// A move that has been made from one room to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Way {
    /// The room that was left.
    pub from: u32,
    /// The room that was reached.
    pub to: u32,
    /// What to type: a direction's full name, or the command as it was given.
    pub command: String,
    /// Its direction, unless it is an odd way, such as a magic word.
    pub direction: Option<Direction>,
    /// Whether the same command has since led somewhere else.
    is_outdated: bool,
}

impl Room {
    /// Its name as the player has seen it, with a number if other rooms look the same: `Maze 3`, `Darkness`.
    pub fn label(&self) -> String {
        self.number.map_or_else(|| self.seen_as.clone(), |number| format!("{} {number}", self.seen_as))
    }
}

impl Way {
    /// The direction's full name, or the command of an odd way.
    pub fn label(&self) -> &str {
        &self.command
    }
}

impl Map {
    /// The rooms, in the order in which they were found.
    pub fn rooms(&self) -> &[Room] {
        &self.rooms
    }

    /// The ways, in the order in which they were first taken.
    pub fn ways(&self) -> &[Way] {
        &self.ways
    }

    /// The room with this id, if it has been visited.
    pub fn room(&self, id: u32) -> Option<&Room> {
        self.rooms.iter().find(|room| room.id == id)
    }

    /// Where the player is, if that is known.
    pub fn here(&self) -> Option<&Room> {
        self.room(self.here?)
    }

    /// The ways out of a room, as they led when last taken.
    pub fn ways_from(&self, room: u32) -> impl Iterator<Item = &Way> {
        self.ways.iter().filter(move |way| way.from == room && !way.is_outdated)
    }

    /// The exits that a room's description speaks of, and that have been neither tried nor come in by.
    pub fn untried(&self, room: &Room) -> Vec<Direction> {
        let is_way_back = |direction: Direction| {
            self.ways.iter().any(|way| way.to == room.id && way.direction == Some(direction.opposite()))
                && !self.is_maze(room)
        };
        self.untaken(room).filter(|&it| !room.refused.contains(it) && !is_way_back(it)).collect()
    }

    /// The exits that a room's description speaks of, and that have not let the player through.
    pub fn barred(&self, room: &Room) -> Vec<Direction> {
        self.untaken(room).filter(|&direction| room.refused.contains(direction)).collect()
    }

    fn untaken(&self, room: &Room) -> impl Iterator<Item = Direction> {
        room.mentioned.iter().filter(|&direction| self.way_towards(room.id, direction).is_none())
    }

    fn way_towards(&self, room: u32, direction: Direction) -> Option<&Way> {
        self.ways_from(room).find(|way| way.direction == Some(direction))
    }

    fn label_of(&self, room: u32) -> String {
        self.room(room).map(Room::label).unwrap_or_default()
    }

    /// Whether the compass is no guide in this room: it is called a maze, or is one of several that look the same and
    /// whose passages twist.
    fn is_maze(&self, room: &Room) -> bool {
        const LEAST_ROOMS: u32 = 4;
        const LEAST_TWISTS: usize = 6;
        if room.number.is_none() {
            return false;
        }
        if prose::words(&room.seen_as).iter().any(|word| ["maze", "labyrinth"].contains(&word.as_str())) {
            return true;
        }
        let alike: Vec<u32> = self.rooms.iter().filter(|it| it.seen_as == room.seen_as).map(|it| it.id).collect();
        let twists = |way: &&Way| {
            let back = way.direction.and_then(|direction| self.way_towards(way.to, direction.opposite()));
            back.is_some_and(|back| back.to != way.from) || self.is_twisted(way)
        };
        let inner = self.ways.iter().filter(|way| alike.contains(&way.from) && alike.contains(&way.to));
        alike.len() >= LEAST_ROOMS as usize && inner.filter(twists).count() >= LEAST_TWISTS
    }

    /// Whether the way back is known, and is not the opposite direction.
    fn is_twisted(&self, way: &Way) -> bool {
        let mut backs = self.ways_from(way.to).filter(|back| back.to == way.from).peekable();
        backs.peek().is_some() && backs.all(|back| back.direction != way.direction.map(Direction::opposite))
    }
}
