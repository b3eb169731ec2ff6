//! The directions that a player can go in.

use serde::{Deserialize, Serialize};

use self::Direction::*;
use super::Point;

/// A direction. Those of a ship are drawn with the bow to the north.
// Stored maps hold these by their place in this list, so add to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Direction {
    North,
    Northeast,
    East,
    Southeast,
    South,
    Southwest,
    West,
    Northwest,
    Up,
    Down,
    In,
    Out,
    Fore,
    Starboard,
    Aft,
    Port,
}

/// A direction, its opposite, its step on the page, and its words, of which the first is its name.
type Row = (Direction, Direction, (i32, i32), &'static [&'static str]);

const TABLE: [Row; 16] = [
    (North, South, (0, -1), &["north", "n"]),
    (Northeast, Southwest, (1, -1), &["northeast", "ne", "north-east"]),
    (East, West, (1, 0), &["east", "e"]),
    (Southeast, Northwest, (1, 1), &["southeast", "se", "south-east"]),
    (South, North, (0, 1), &["south", "s"]),
    (Southwest, Northeast, (-1, 1), &["southwest", "sw", "south-west"]),
    (West, East, (-1, 0), &["west", "w"]),
    (Northwest, Southeast, (-1, -1), &["northwest", "nw", "north-west"]),
    (Up, Down, (0, 0), &["up", "u", "upstairs"]),
    (Down, Up, (0, 0), &["down", "d", "downstairs"]),
    (In, Out, (0, 0), &["in", "inside"]),
    (Out, In, (0, 0), &["out", "outside"]),
    (Fore, Aft, (0, -1), &["fore", "f", "forward"]),
    (Starboard, Port, (1, 0), &["starboard", "sb"]),
    (Aft, Fore, (0, 1), &["aft", "a"]),
    (Port, Starboard, (-1, 0), &["port", "p"]),
];

impl Direction {
    /// The direction that a word in lower case names or abbreviates.
    pub fn named(word: &str) -> Option<Direction> {
        TABLE.iter().find(|row| row.3.contains(&word)).map(|row| row.0)
    }

    /// Its full name, in lower case.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].3[0]
    }

    /// The direction that usually leads back.
    pub fn opposite(self) -> Direction {
        TABLE[self as usize].1
    }

    /// Its step on the page, where `y` grows southwards. Up, down, in and out have none.
    pub fn step(self) -> Option<Point> {
        let (x, y) = TABLE[self as usize].2;
        ((x, y) != (0, 0)).then_some(Point { x, y })
    }

    /// How many levels it climbs.
    pub(super) fn rise(self) -> i32 {
        i32::from(self == Up) - i32::from(self == Down)
    }

    pub(super) fn is_nautical(self) -> bool {
        self >= Fore
    }
}

/// A set of directions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Directions(u32);

impl Directions {
    pub fn contains(self, direction: Direction) -> bool {
        self.0 & 1 << direction as u32 != 0
    }

    pub fn insert(&mut self, direction: Direction) {
        self.0 |= 1 << direction as u32;
    }

    pub fn remove(&mut self, direction: Direction) {
        self.0 &= !(1 << direction as u32);
    }

    pub fn iter(self) -> impl Iterator<Item = Direction> {
        TABLE.iter().map(|row| row.0).filter(move |&direction| self.contains(direction))
    }
}
