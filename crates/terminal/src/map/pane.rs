//! The map's part of the screen: a heading, the part of a level round one room, and that room in words.

use throck::world::map::{Layout, Level, Map, Point, Room, Spot, Way, wrap};

use super::chart::{Chart, Scale};
use crate::screen::{Look, width_of};
use crate::tty::{Area, Frame};

/// The rooms across and down that must fit as boxes, for a level that does not fit whole to be drawn in them.
const LEAST_BOXES: Point = Point { x: 4, y: 5 };

#[derive(Default)]
pub(crate) struct Pane {
    layout: Layout,
    /// What that was made from.
    source: (Vec<Room>, Vec<Way>),
    /// The scale that the player has asked for.
    chosen_scale: Option<Scale>,
    last: Option<View>,
}

/// What was last drawn.
struct View {
    area: Area,
    scale: Scale,
    /// Each room of the level, with the cell of its middle in the area.
    rooms: Vec<(u32, Point)>,
    level_name: String,
}

impl Pane {
    fn keep_up_with(&mut self, map: &Map) {
        if (&self.source.0[..], &self.source.1[..]) != (map.rooms(), map.ways()) {
            (self.layout, self.source) = (map.layout(), (map.rooms().into(), map.ways().into()));
        }
    }

    /// Draws the level of the selected room, or else of the player's.
    pub fn draw(&mut self, frame: &mut Frame, area: Area, map: &Map, selected: Option<u32>) {
        frame.fill(area, Look::PLAIN);
        let area = area.inset(1);
        self.keep_up_with(map);
        let room = selected.and_then(|id| map.room(id)).or(map.here()).or(map.rooms().last());
        let Some((room, number)) = room.and_then(|room| Some((room, self.layout.level_of(room.id)?))) else {
            frame.write_fitted(area.row(area.height / 2), "No room is on the map yet.", Look::ASIDE);
            return;
        };
        let (level, levels) = (&self.layout.levels[number], self.layout.levels.len());
        let rooms = format!("{} room{}", level.room_count(), if level.room_count() == 1 { "" } else { "s" });
        let count = if levels > 1 { format!("level {} of {levels} · {rooms}", number + 1) } else { rooms };
        frame.write(area.row(0).skip(area.width.saturating_sub(width_of(&count))), &count, Look::DIM);
        let heading = Area { width: area.width.saturating_sub(width_of(&count) + 1), ..area.row(0) };
        frame.write_fitted(heading, if levels > 1 { &level.name } else { "Map" }, Look::BOLD);

        let word_rows = (area.height / 7).min(4);
        let words = [vec![format!("{}.", room.label())], map.room_in_words(room)].concat().join(" ");
        for (row, line) in (area.height - word_rows..).zip(wrap(&words, area.width, word_rows).iter().take(word_rows)) {
            frame.write(area.row(row), line, Look::DIM);
        }
        frame.write_fitted(area.row(area.height - word_rows), &format!("{}.", room.label()), Look::BOLD);

        let area = Area { y: area.y + 1, height: area.height.saturating_sub(1 + word_rows), ..area };
        let scale = self.chosen_scale.unwrap_or_else(|| best_scale(level, area));
        let origin = self.origin(level, room.id, area, scale);
        Chart { frame, area, origin, scale, map, selected }.draw(level);
        let rooms = level.spots.iter().map(|spot| (spot.room, scale.cell_of(spot.at) - origin)).collect();
        self.last = Some(View { area, scale, rooms, level_name: level.name.clone() });
    }

    /// The level stays where it was on the screen, and moves only as far as it must to show the room with its
    /// neighbours, and to leave nothing out of sight that would fit.
    fn origin(&self, level: &Level, room: u32, area: Area, scale: Scale) -> Point {
        let (size, view) = (scale.size_of(level), size_of(area));
        let focus = level.spot(room).map_or(Point::default(), |spot| scale.cell_of(spot.at));
        let last = self.last.as_ref().filter(|it| (it.area, it.scale, &it.level_name) == (area, scale, &level.name));
        let was_at = |&(room, cell): &(u32, Point)| Some(scale.cell_of(level.spot(room)?.at) - cell);
        let kept =
            last.and_then(|last| last.rooms.iter().filter(|shown| shown.0 == room).chain(&last.rooms).find_map(was_at));
        let along = |axis: fn(Point) -> i32| {
            let (size, view, focus) = (axis(size), axis(view), axis(focus));
            let margin = if size <= view { 0 } else { (axis(scale.pitch()) * 3 / 2 + 1).min((view - 1).max(0) / 2) };
            let centred = if size <= view { (size - view) / 2 } else { focus - view / 2 };
            let origin = kept.map_or(centred, axis).max(focus + margin + 1 - view).min(focus - margin);
            origin.clamp((size - view).min(0), (size - view).max(0))
        };
        Point { x: along(|point| point.x), y: along(|point| point.y) }
    }

    pub fn zoom(&mut self, is_closer: bool) {
        self.chosen_scale = Some(if is_closer { Scale::Boxes } else { Scale::Names });
    }

    /// The room that was drawn at this cell of the screen.
    pub fn room_at(&self, x: usize, y: usize) -> Option<u32> {
        let view = self.last.as_ref().filter(|view| view.area.contains(x, y))?;
        let (at, size) = (Point { x: (x - view.area.x) as i32, y: (y - view.area.y) as i32 }, view.scale.room_size());
        let is_within = |offset: i32, size: i32| (-((size - 1) / 2)..=size / 2).contains(&offset);
        let hit =
            |(_, middle): &&(u32, Point)| is_within(at.x - middle.x, size.x) && is_within(at.y - middle.y, size.y);
        view.rooms.iter().find(hit).map(|&(room, _)| room)
    }

    /// The nearest room that lies that way from another. One that is a signpost leads on to its own level.
    pub fn room_towards(&self, room: u32, step: Point) -> Option<u32> {
        let level = &self.layout.levels[self.layout.level_of(room)?];
        let from = level.spot(room)?.at;
        let distance = |spot: &Spot| {
            let offset = spot.at - from;
            let (ahead, aside) = (offset.x * step.x + offset.y * step.y, (offset.x * step.y + offset.y * step.x).abs());
            (ahead > 0).then_some((ahead + 2 * aside, spot.room))
        };
        level.spots.iter().filter_map(distance).min().map(|(_, room)| room)
    }

    /// The first room of the level after or before that of another.
    pub fn room_on_next_level(&self, room: u32, forwards: bool) -> Option<u32> {
        let (levels, number) = (&self.layout.levels, self.layout.level_of(room)?);
        let next = &levels[(number + if forwards { 1 } else { levels.len() - 1 }) % levels.len()];
        next.spots.iter().find(|spot| spot.elsewhere.is_none()).map(|spot| spot.room)
    }
}

fn size_of(area: Area) -> Point {
    Point { x: area.width as i32, y: area.height as i32 }
}

fn best_scale(level: &Level, area: Area) -> Scale {
    let (size, pitch, view) = (Scale::Boxes.size_of(level), Scale::Boxes.pitch(), size_of(area));
    let fits = view.x >= size.x.min(LEAST_BOXES.x * pitch.x) && view.y >= size.y.min(LEAST_BOXES.y * pitch.y);
    if fits { Scale::Boxes } else { Scale::Names }
}
