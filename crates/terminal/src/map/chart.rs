//! One level of the map, drawn in characters.

use std::collections::HashMap;

use throck::world::map::{Direction, Level, Map, Passage, Point, Spot, Stub, StubKind, Traffic, wrap};

use crate::screen::{Look, width_of};
use crate::tty::{Area, Frame};

/// The cells between two rooms. The lanes run down their middle.
const GAP: Point = Point { x: 3, y: 1 };
/// Lines, by the sides of a cell that they touch: 1 is north, 2 east, 4 south and 8 west.
const SOLID: [&str; 16] = [" ", "│", "─", "╰", "│", "│", "╭", "├", "─", "╯", "─", "┴", "╮", "┤", "┬", "┼"];
const STAIRS: Look = Look { bold: false, ..Look::ACCENT };
const UNTRIED: Look = Look::WARNING;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scale {
    /// Each room is a box with two rows of text.
    Boxes,
    /// Each room is a short name.
    Names,
}

impl Scale {
    pub fn room_size(self) -> Point {
        if self == Scale::Boxes { Point { x: 13, y: 4 } } else { Point { x: 11, y: 1 } }
    }

    pub fn pitch(self) -> Point {
        self.room_size() + GAP
    }

    /// The cells that a whole level takes.
    pub fn size_of(self, level: &Level) -> Point {
        self.cell_of(level.size) + Point { x: GAP.x / 2 + 1, y: 1 }
    }

    /// The cell in the middle of a room's place or of a lane.
    pub fn cell_of(self, at: Point) -> Point {
        let along = |at: i32, size: i32, gap: i32| {
            at / 2 * (size + gap) + if at % 2 == 0 { gap / 2 } else { gap + (size - 1) / 2 }
        };
        Point { x: along(at.x, self.room_size().x, GAP.x), y: along(at.y, self.room_size().y, GAP.y) }
    }

    /// The cell at a side or corner of a room.
    pub fn edge_of(self, room: Point, side: Point) -> Point {
        let reach = |side: i32, size: i32| if side < 0 { -((size - 1) / 2) } else { side * (size / 2) };
        self.cell_of(room) + Point { x: reach(side.x, self.room_size().x), y: reach(side.y, self.room_size().y) }
    }
}

/// Draws a level in an area of a frame.
pub(super) struct Chart<'a> {
    pub frame: &'a mut Frame,
    pub area: Area,
    /// The level's cell that is at the area's top left.
    pub origin: Point,
    pub scale: Scale,
    pub map: &'a Map,
    /// The room that the player has picked out.
    pub selected: Option<u32>,
}

impl Chart<'_> {
    pub fn draw(&mut self, level: &Level) {
        self.lines(&level.passages);
        level.spots.iter().for_each(|spot| self.room(spot));
        level.passages.iter().for_each(|passage| self.ends(passage));
        level.spots.iter().for_each(|spot| spot.stubs.iter().for_each(|&stub| self.stub(spot.at, stub)));
    }

    fn write(&mut self, at: Point, text: &str, look: Look) {
        let (mut at, mut letters) = (at - self.origin, text.chars());
        while at.x < 0
            && let Some(letter) = letters.next()
        {
            at.x += width_of(letter.encode_utf8(&mut [0; 4])) as i32;
        }
        if let (Ok(x), Ok(y)) = (usize::try_from(at.x), usize::try_from(at.y)) {
            self.frame.write(self.area.row(y).skip(x), letters.as_str(), look);
        }
    }

    fn lines(&mut self, passages: &[Passage]) {
        let mut sides: HashMap<Point, (usize, bool)> = HashMap::new();
        let mut slants: HashMap<Point, (&str, bool)> = HashMap::new();
        for passage in passages {
            let is_solid = passage.direction.and_then(Direction::step).is_some();
            for (index, ends) in passage.points.windows(2).enumerate() {
                let last_step = index.checked_sub(1).map(|last| ends[0] - passage.points[last]);
                let (step, from, to) = (ends[1] - ends[0], self.scale.cell_of(ends[0]), self.scale.cell_of(ends[1]));
                if step.x != 0 && step.y != 0 {
                    let glyph = [["⋰", "╱"], ["⋱", "╲"]][usize::from(step.x == step.y)][usize::from(is_solid)];
                    let rows = (to.y - from.y).abs();
                    for row in 0..=rows {
                        let at = Point { x: from.x + (to.x - from.x) * row / rows, y: from.y + step.y * row };
                        let is_crossed = slants.get(&at).is_some_and(|old| old.0 != glyph);
                        // A line that meets itself has only turned.
                        let meeting = if last_step.is_some_and(|last| last != step) && row == 0 { "·" } else { "╳" };
                        slants.insert(at, (if is_crossed { meeting } else { glyph }, is_solid));
                    }
                    continue;
                }
                let (ahead, behind) = if step.x == 0 { (4, 1) } else { (2, 8) };
                let (mut at, last, step) = if step.x + step.y > 0 { (from, to, step) } else { (to, from, -step) };
                while at != last {
                    for (cell, side) in [(at, ahead), (at + step, behind)] {
                        let old = sides.entry(cell).or_default();
                        *old = (old.0 | side, old.1 || is_solid);
                    }
                    at = at + step;
                }
            }
        }
        let straight = sides.into_iter().map(|(at, (sides, is_solid))| match (SOLID[sides], is_solid) {
            ("│", false) => (at, ("┆", false)),
            ("─", false) => (at, ("╌", false)),
            (glyph, _) => (at, (glyph, is_solid)),
        });
        for (at, (glyph, is_solid)) in straight.chain(slants) {
            self.write(at, glyph, if is_solid { Look::PLAIN } else { STAIRS });
        }
    }

    fn is_here(&self, room: u32) -> bool {
        self.map.here().is_some_and(|here| here.id == room)
    }

    fn room(&mut self, spot: &Spot) {
        let Some(room) = self.map.room(spot.room) else { return };
        let (is_here, size) = (self.is_here(room.id), self.scale.room_size());
        let (look, border) = match spot.elsewhere {
            Some(_) => (Look::ASIDE, ["╭╌╮", "┆ ┆", "╰╌╯"]),
            None if is_here => (Look::ACCENT, ["┏━┓", "┃ ┃", "┗━┛"]),
            None => (Look::PLAIN, ["╭─╮", "│ │", "╰─╯"]),
        };
        let name_look = Look { reverse: self.selected == Some(room.id), ..look };
        let has_things = spot.elsewhere.is_none() && self.map.left_in(room.id).next().is_some();
        let corner = self.scale.edge_of(spot.at, Point { x: -1, y: -1 });
        if self.scale == Scale::Names {
            let mark = if has_things { "•" } else { "" };
            let name = shortened(&room.label(), size.x as usize) + mark;
            let indent = Point { x: (size.x - width_of(&name) as i32).max(0) / 2, y: 0 };
            let look = if self.selected.is_none() { Look { reverse: is_here, ..look } } else { name_look };
            return self.write(corner + indent, &name, look);
        }
        let inner = size.x as usize - 2;
        for (y, row) in (0..).zip([border[0], border[1], border[1], border[2]]) {
            let parts: Vec<String> = row.chars().map(Into::into).collect();
            let row = [&*parts[0], &parts[1].repeat(inner), &parts[2]].concat();
            self.write(corner + Point { x: 0, y }, &row, Look { italic: false, ..look });
        }
        for (y, row) in (1..).zip(wrap(&room.label(), inner, 2)) {
            self.write(corner + Point { x: 1 + (inner - width_of(&row).min(inner)) as i32 / 2, y }, &row, name_look);
        }
        if has_things {
            self.write(corner + Point { x: 2, y: 3 }, "•", Look::BOLD);
        }
    }

    /// Joins a line to its boxes, and marks which way it goes.
    fn ends(&mut self, passage: &Passage) {
        let (&[start, second, ..], &[.., last_but_one, end]) = (&passage.points[..], &passage.points[..]) else {
            return;
        };
        let is_compass = passage.direction.and_then(Direction::step).is_some();
        let back = passage.direction.map(Direction::opposite).filter(|_| passage.traffic != Traffic::OneWay);
        let ends =
            [(passage.from, start, second - start, passage.direction), (passage.to, end, last_but_one - end, back)];
        for (room, at, side, direction) in ends.into_iter().filter(|_| self.scale == Scale::Boxes).collect::<Vec<_>>() {
            let (edge, is_here) = (self.scale.edge_of(at, side), self.is_here(room));
            let joints = if is_here { ["┷", "┠", "┯", "┨"] } else { ["┴", "├", "┬", "┤"] };
            let joint = [(0, -1), (1, 0), (0, 1), (-1, 0)].iter().position(|&step| step == (side.x, side.y));
            match (direction, joint) {
                (Some(direction), _) if !is_compass => self.write(edge, initial(direction), Look::ACCENT),
                (None, _) if passage.direction.is_none() && at == start => self.write(edge, "*", Look::ACCENT),
                (_, Some(joint)) => self.write(edge, joints[joint], if is_here { Look::ACCENT } else { Look::PLAIN }),
                _ => {}
            }
        }
        let step = end - last_but_one;
        let heads = match passage.traffic {
            Traffic::OneWay => ["◤", "▲", "◥", "◀", "", "▶", "◣", "▼", "◢"],
            Traffic::Unreturned => ["↖", "↑", "↗", "←", "", "→", "↙", "↓", "↘"],
            _ => return,
        };
        let is_slanted = step.x != 0 && step.y != 0;
        let at = if is_slanted { self.scale.cell_of(last_but_one) } else { self.scale.edge_of(end, -step) - step };
        let head = heads.get((step.y * 3 + step.x + 4) as usize).unwrap_or(&"");
        self.write(at, head, if is_compass { Look::PLAIN } else { STAIRS });
    }

    fn stub(&mut self, room: Point, Stub { direction, kind, .. }: Stub) {
        let (mark, look) = match kind {
            StubKind::Untried => ("?".into(), UNTRIED),
            StubKind::To(number) => (number.to_string(), STAIRS),
            StubKind::Loop => ("↺".into(), Look::DIM),
            _ => ("×".into(), Look::DIM),
        };
        if let Some(side) = direction.step() {
            // A number of two digits grows away from the box, or at a corner away from the lane.
            let grows_left = if side.y == 0 { side.x < 0 } else { side.x > 0 };
            let indent = Point { x: if grows_left { 1 - width_of(&mark) as i32 } else { 0 }, y: 0 };
            return self.write(self.scale.edge_of(room, side) + side + indent, &mark, look);
        }
        let y = if matches!(direction, Direction::Up | Direction::In) { -1 } else { 1 };
        let x = if matches!(direction, Direction::Up | Direction::Down) { 2 } else { -3 };
        let y_offset = if self.scale == Scale::Names { y } else { 0 };
        let at = self.scale.edge_of(room, Point { x: 0, y }) + Point { x, y: y_offset };
        self.write(at, &format!("{}{mark}", initial(direction)), look);
    }
}

fn initial(direction: Direction) -> &'static str {
    match direction {
        Direction::Up => "U",
        Direction::Down => "D",
        Direction::In => "I",
        _ => "O",
    }
}

/// A label in few columns: "West of the House" is "W House".
fn shortened(label: &str, width: usize) -> String {
    const SMALL_WORDS: [&str; 8] = ["the", "of", "a", "an", "in", "at", "on", "to"];
    const COMPASS: [(&str, &str); 8] = [
        ("north", "N"),
        ("south", "S"),
        ("east", "E"),
        ("west", "W"),
        ("northeast", "NE"),
        ("northwest", "NW"),
        ("southeast", "SE"),
        ("southwest", "SW"),
    ];
    let mut words: Vec<String> = label.split(' ').map(Into::into).collect();
    let is_too_long = |words: &[String]| width_of(&words.join(" ")) > width;
    if is_too_long(&words) && words.iter().any(|word| !SMALL_WORDS.contains(&&*word.to_lowercase())) {
        words.retain(|word| !SMALL_WORDS.contains(&&*word.to_lowercase()));
        for word in &mut words {
            let point = COMPASS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name));
            point.into_iter().for_each(|&(_, letters)| *word = letters.into());
        }
    }
    wrap(&words.join(" "), width, 1).pop().unwrap_or_default()
}
