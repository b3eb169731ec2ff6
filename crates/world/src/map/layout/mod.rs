//! Where the rooms go on a page, and the lines between them, for any front end to draw.
//!
//! `levels` shares the rooms out among pages, `grid` places those of one page, and `paths` finds the lines. Ways are
//! laid out in the order in which they were taken, each disturbing the rest as little as it can, so a map that has
//! grown by a room looks as it did with one room more.

mod grid;
mod levels;
mod paths;

use std::collections::{HashMap, HashSet};
use std::ops::{Add, Mul, Neg, Sub};

use self::grid::{Grid, Wish};
use self::levels::Sheet;
use self::paths::Lanes;
use super::{Direction, Map, Way};

/// A place on a level, or a step. Rooms stand where both numbers are odd, and the rest are the lanes between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    /// Grows eastwards.
    pub x: i32,
    /// Grows southwards.
    pub y: i32,
}

/// A map, laid out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// In the order in which they were found.
    pub levels: Vec<Level>,
}

/// The rooms that share a page: a floor, a region or a maze.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// The name of the first of them to be found.
    pub name: String,
    /// The last lanes to the east and south. The first are at zero.
    pub size: Point,
    /// Its rooms, and those of other levels that they lead to.
    pub spots: Vec<Spot>,
    /// At most one for each two rooms.
    pub passages: Vec<Passage>,
}

/// A room's place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spot {
    /// The room's id.
    pub room: u32,
    /// Where it stands.
    pub at: Point,
    /// The index of the level that it belongs to, if it is here only as a signpost to that.
    pub elsewhere: Option<usize>,
    /// Its exits that no line shows.
    pub stubs: Vec<Stub>,
}

/// An exit that is marked at its room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stub {
    /// Which exit.
    pub direction: Direction,
    /// What is known of it.
    pub kind: StubKind,
}

/// What is known of an exit that no line shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StubKind {
    /// The description speaks of it, and it has not been tried.
    Untried,
    /// The description speaks of it, and it has not let the player through.
    Barred,
    /// It leads back to the same room.
    Loop,
    /// It leads to the room of the same maze that has this number.
    To(u32),
}

/// The line between two rooms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage {
    /// The room from which it was first taken.
    pub from: u32,
    /// The room at its other end.
    pub to: u32,
    /// From the one room's place to the other's, each a step from the last. It leaves a room on the side that the
    /// compass says.
    pub points: Vec<Point>,
    /// Its direction from `from`, unless it is an odd way.
    pub direction: Option<Direction>,
    /// The command that takes it.
    pub command: String,
    /// What is known of the way back.
    pub traffic: Traffic,
}

/// Whether a passage leads back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Traffic {
    /// It has been taken both ways.
    TwoWay,
    /// The way back has not been tried.
    Unreturned,
    /// The opposite direction has been tried, and does not lead back.
    OneWay,
}

impl Layout {
    /// The index of the level that a room belongs to.
    pub fn level_of(&self, room: u32) -> Option<usize> {
        self.levels.iter().position(|level| level.spot(room).is_some_and(|spot| spot.elsewhere.is_none()))
    }
}

impl Level {
    /// A room's place on this level.
    pub fn spot(&self, room: u32) -> Option<&Spot> {
        self.spots.iter().find(|spot| spot.room == room)
    }

    /// How many rooms belong to it.
    pub fn room_count(&self) -> usize {
        self.spots.iter().filter(|spot| spot.elsewhere.is_none()).count()
    }
}

/// The ways between two rooms of a level, which are known by their places in its list of spots.
struct Pair<'a> {
    ends: (usize, usize),
    ways: Vec<&'a Way>,
}

impl Map {
    /// Lays the map out. The result depends only on [`rooms`](Map::rooms) and [`ways`](Map::ways), so keep it while
    /// those stay the same.
    pub fn layout(&self) -> Layout {
        let sheets = self.levels();
        let mut homes = HashMap::new();
        for (number, sheet) in sheets.iter().enumerate() {
            homes.extend(sheet.rooms.iter().map(|&index| (self.rooms[index].id, number)));
        }
        Layout {
            levels: sheets.iter().enumerate().map(|(number, sheet)| self.lay_out(sheet, number, &homes)).collect(),
        }
    }

    fn lay_out(&self, sheet: &Sheet, number: usize, homes: &HashMap<u32, usize>) -> Level {
        let (mut grid, mut pairs) = (Grid::default(), Vec::<Pair>::new());
        let (mut ids, mut sides) = (Vec::new(), HashSet::new());
        let place_of = |id: u32, ids: &mut Vec<u32>| {
            ids.iter().position(|&known| known == id).unwrap_or_else(|| {
                ids.push(id);
                ids.len() - 1
            })
        };
        let is_home = |id: u32| homes[&id] == number;
        for way in self.ways.iter().filter(|way| way.from != way.to && (is_home(way.from) || is_home(way.to))) {
            let is_placed = ids.contains(&way.from) && ids.contains(&way.to);
            let is_in_maze = sheet.maze.contains(&way.from) && sheet.maze.contains(&way.to);
            let (from, to) = (place_of(way.from, &mut ids), place_of(way.to, &mut ids));
            let known = pairs.iter().position(|pair| pair.ends == (from, to) || pair.ends == (to, from));
            // Lines for all of a maze's passages would be a tangle, so only those that found a room have one.
            if is_in_maze && is_placed {
                continue;
            }
            let index = known.unwrap_or_else(|| {
                pairs.push(Pair { ends: (from, to), ways: Vec::new() });
                pairs.len() - 1
            });
            pairs[index].ways.push(way);
            // An earlier passage that came in by this side of the room now has to bend.
            sides.extend(way.direction.and_then(Direction::step).map(|step| (from, step)));
            let earlier = (0..pairs.len()).filter(|&other| other != index && pairs[other].ends.1 == from);
            for index in earlier.chain([index]) {
                grid.join(index, pairs[index].ends, pairs[index].wish(&pairs, &sides));
            }
        }
        for &index in &sheet.rooms {
            grid.include(place_of(self.rooms[index].id, &mut ids));
        }

        let (places, size) = grid.finish();
        let spot = |(&room, &at): (&u32, &Point)| {
            let elsewhere = Some(homes[&room]).filter(|&home| home != number);
            let stubs = if elsewhere.is_none() { self.stubs(room, sheet, &pairs) } else { Vec::new() };
            Spot { room, at, elsewhere, stubs }
        };
        let spots: Vec<Spot> = ids.iter().zip(&places).map(spot).collect();
        let passages = self.passages(&pairs, &spots, size);
        Level { name: sheet.name.clone(), size, spots, passages }
    }

    fn stubs(&self, id: u32, sheet: &Sheet, pairs: &[Pair]) -> Vec<Stub> {
        let Some(room) = self.room(id) else { return Vec::new() };
        let has_line = |way: &Way| pairs.iter().any(|pair| pair.ways.contains(&way));
        let taken = self.ways_from(id).filter_map(|way| {
            let kind = match self.room(way.to)?.number {
                _ if way.to == id => StubKind::Loop,
                Some(number) if sheet.maze.contains(&way.to) && !has_line(way) => StubKind::To(number),
                _ => return None,
            };
            Some(Stub { direction: way.direction?, kind })
        });
        let untried = self.untried(room).into_iter().map(|direction| Stub { direction, kind: StubKind::Untried });
        let barred = self.barred(room).into_iter().map(|direction| Stub { direction, kind: StubKind::Barred });
        taken.chain(untried).chain(barred).collect()
    }

    fn passages(&self, pairs: &[Pair], spots: &[Spot], size: Point) -> Vec<Passage> {
        let mut lanes = Lanes::new(size, spots);
        let mut plans: Vec<_> = (pairs.iter())
            .map(|pair| {
                let (start, end) = (&spots[pair.ends.0], &spots[pair.ends.1]);
                (start, end, pair.best_way(start, end), pair.best_way(end, start))
            })
            .collect();
        let side = |way: Option<&Way>| way?.direction?.step();
        // Lines that must leave by a certain side come first, and short ones before long.
        plans.sort_by_key(|&(start, end, out, _)| (side(out).is_none(), (end.at - start.at).length()));
        for &(start, end, out, back) in &plans {
            lanes.reserve(start.at, side(out));
            lanes.reserve(end.at, side(back));
        }
        let passage = |(start, end, out, back): (&Spot, &Spot, Option<&Way>, Option<&Way>)| {
            let out = out?;
            let traffic = match back {
                Some(_) => Traffic::TwoWay,
                None if self.is_one_way(out) => Traffic::OneWay,
                None => Traffic::Unreturned,
            };
            let points = lanes.find(start.at, side(Some(out)), end.at, side(back));
            let (direction, command) = (out.direction, out.command.clone());
            Some(Passage { from: start.room, to: end.room, points, direction, command, traffic })
        };
        plans.into_iter().filter_map(passage).collect()
    }

    /// Whether the opposite direction has been tried and does not lead back, and no other way is known to.
    pub(super) fn is_one_way(&self, way: &Way) -> bool {
        let Some((room, back)) = self.room(way.to).zip(way.direction.map(Direction::opposite)) else { return false };
        let is_tried = room.refused.contains(back) || self.way_towards(way.to, back).is_some();
        is_tried && self.ways_from(way.to).all(|other| other.to != way.from)
    }
}

impl<'a> Pair<'a> {
    /// Where the ways say that the second room lies from the first. Out by north and back by west is north-east.
    /// `sides` has those by which rooms have been left.
    fn wish(&self, pairs: &[Pair], sides: &HashSet<(usize, Point)>) -> Wish {
        let sign = |way: &Way| if way.from == self.ways[0].from { 1 } else { -1 };
        let steps = || self.ways.iter().filter_map(|way| Some(way.direction?.step()? * sign(way)));
        let sum = steps().fold(Point::default(), Add::add).signum();
        let rise: i32 = self.ways.iter().map(|way| way.direction.map_or(0, Direction::rise) * sign(way)).sum();
        let is_unreturned = self.ways.iter().all(|way| sign(way) == 1);
        if is_unreturned && sum.length() == 1 && sides.contains(&(self.ends.1, -sum)) {
            // It bends on the way. Paths that go round something keep turning the same way.
            let entry =
                pairs.iter().find(|pair| pair.ends.1 == self.ends.0).and_then(|pair| pair.ways[0].direction?.step());
            let aside = entry.filter(|entry| entry.length() == 1 && entry.dot(sum) == 0).map(Neg::neg);
            return Wish::Towards(sum + aside.unwrap_or(Point { x: -sum.y, y: sum.x }));
        }
        if sum == Point::default() { Wish::Near { rise: rise.signum() } } else { Wish::Towards(sum) }
    }

    /// Of the ways from one room to the other, that which points most nearly at it.
    fn best_way(&self, start: &Spot, end: &Spot) -> Option<&'a Way> {
        let towards = (end.at - start.at).signum();
        let miss = |way: &&Way| match way.direction {
            Some(direction) => direction.step().map_or(5, |step| (step - towards).length()),
            None => 6,
        };
        self.ways.iter().copied().filter(|way| way.from == start.room).min_by_key(miss)
    }
}

impl Point {
    /// The eight steps, clockwise from north.
    const STEPS: [Point; 8] = {
        const fn step(x: i32, y: i32) -> Point {
            Point { x, y }
        }
        [step(0, -1), step(1, -1), step(1, 0), step(1, 1), step(0, 1), step(-1, 1), step(-1, 0), step(-1, -1)]
    };

    fn signum(self) -> Point {
        Point { x: self.x.signum(), y: self.y.signum() }
    }

    /// Across plus down.
    fn length(self) -> i32 {
        self.x.abs() + self.y.abs()
    }

    fn dot(self, other: Point) -> i32 {
        self.x * other.x + self.y * other.y
    }
}

impl Add for Point {
    type Output = Point;
    fn add(self, other: Point) -> Point {
        Point { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Point;
    fn sub(self, other: Point) -> Point {
        Point { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Neg for Point {
    type Output = Point;
    fn neg(self) -> Point {
        self * -1
    }
}

impl Mul<i32> for Point {
    type Output = Point;
    fn mul(self, times: i32) -> Point {
        Point { x: self.x * times, y: self.y * times }
    }
}
