//! The map as an SVG picture, with a panel for each level. It follows the reader's choice of light or dark.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::{Direction, Level, Map, Passage, Point, Spot, Stub, StubKind, Traffic, prose, wrap};

/// The size of a room's box, and of a box with the gap after it.
const BOX: Xy = Xy(118.0, 54.0);
const PITCH: Xy = Xy(176.0, 100.0);
const MARGIN: f64 = 28.0;
const TITLE_HEIGHT: f64 = 52.0;
const HEADING_HEIGHT: f64 = 30.0;
const LEGEND_HEIGHT: f64 = 44.0;
/// About how much wider than high a page of several levels is, were they to fill it.
const ASPECT: f64 = 2.2;
const LEAST_WIDTH: f64 = 760.0;
/// The letters in a row of a room's name, and of the smaller type.
const NAME_COLUMNS: usize = 16;
const NOTE_COLUMNS: usize = 21;
/// How far from a bend a line starts to curve.
const BEND: f64 = 14.0;

const STYLE: &str = "\
text{font-family:system-ui,'Segoe UI',Helvetica,'DejaVu Sans',sans-serif;font-size:12px;text-anchor:middle}
path{fill:none;stroke-width:1.6;stroke-linecap:round;stroke-linejoin:round}
.title{font-size:22px;font-weight:600}.heading{font-size:14px;font-weight:600}.start{text-anchor:start}
.note,.tag{font-size:9.5px}.note{font-style:italic}.room rect{stroke-width:1.3}.here rect{stroke-width:2.4}
.here text{font-weight:600}.stairs{stroke-dasharray:6 4}.odd{stroke-dasharray:.1 5;stroke-width:2.2}
.elsewhere rect{stroke-dasharray:4 3}
";
/// Paper, panel, box, ink, faint ink, line, accent, the accent's wash, and stairs.
const LIGHT: [&str; 9] =
    ["#f4f0e6", "#fbf9f3", "#fff", "#2b2925", "#756f62", "#6b665b", "#b4530a", "#ffedcf", "#1f7a8c"];
const DARK: [&str; 9] =
    ["#17191d", "#1f2227", "#2b2f36", "#e8e6e1", "#9da1a8", "#969ba4", "#f2a74b", "#4a3618", "#62bfd1"];

/// A place or a size in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Xy(f64, f64);

impl Xy {
    fn plus(self, x: f64, y: f64) -> Xy {
        Xy(self.0 + x, self.1 + y)
    }

    fn distance(self, other: Xy) -> f64 {
        (other.0 - self.0).hypot(other.1 - self.1)
    }

    /// The place that is `distance` towards `other`.
    fn towards(self, other: Xy, distance: f64) -> Xy {
        let share = distance / self.distance(other).max(f64::EPSILON);
        self.plus((other.0 - self.0) * share, (other.1 - self.1) * share)
    }
}

impl std::fmt::Display for Xy {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:.1} {:.1}", self.0, self.1)
    }
}

impl Map {
    /// The whole map as an SVG document under a title. It has no scripts or links, and all names in it are text.
    pub fn svg(&self, title: &str) -> String {
        let layout = self.layout();
        let width_of = |level: &Level| f64::from(level.size.x) / 2.0 * PITCH.0 + 2.0 * MARGIN;
        let height_of = |level: &Level| f64::from(level.size.y) / 2.0 * PITCH.1 + HEADING_HEIGHT + MARGIN;
        let area: f64 = layout.levels.iter().map(|level| width_of(level) * height_of(level)).sum();
        let room = layout.levels.iter().map(width_of).fold((area * ASPECT).sqrt(), f64::max);
        let mut pen = Pen { map: self, out: String::new(), origin: Xy(0.0, 0.0) };
        pen.text(Xy(MARGIN, 40.0), "title start", title);
        let (mut panels, mut far) = (Vec::new(), Xy(LEAST_WIDTH, TITLE_HEIGHT));
        for level in &layout.levels {
            let size = Xy(width_of(level), height_of(level));
            let corner = highest_place(&panels, size, room);
            pen.level(level, corner, size);
            panels.push((corner, corner.plus(size.0 + MARGIN / 2.0, size.1 + MARGIN / 2.0)));
            far = Xy(far.0.max(corner.0 + size.0), far.1.max(corner.1 + size.1));
        }
        pen.legend(Xy(MARGIN, far.1 + LEGEND_HEIGHT / 2.0));
        let (width, height) = (far.0 + MARGIN, far.1 + LEGEND_HEIGHT);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\">\n<title>{}</title>\n<desc>{}</desc>\n\
             <style>\n{STYLE}{}@media (prefers-color-scheme:dark){{\n{}}}\n</style>\n\
             <rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n{}</svg>\n",
            escaped(&prose::one_line(title)),
            escaped(&self.in_words()),
            colors(LIGHT),
            colors(DARK),
            pen.out,
        )
    }
}

/// Where a panel goes, below or beside those that have these opposite corners, in a page of that much `room`.
fn highest_place(panels: &[(Xy, Xy)], size: Xy, room: f64) -> Xy {
    let lefts = panels.iter().map(|(_, far)| far.0).filter(|left| left + size.0 <= MARGIN + room);
    let place = |left: f64| {
        let above = panels.iter().filter(|(near, far)| near.0 < left + size.0 + MARGIN / 2.0 && left < far.0);
        Xy(left, above.map(|(_, far)| far.1).fold(TITLE_HEIGHT + 8.0, f64::max))
    };
    lefts.map(place).fold(place(MARGIN), |best, other| if other.1 < best.1 { other } else { best })
}

fn colors([paper, panel, fill, ink, faint, line, accent, wash, stairs]: [&str; 9]) -> String {
    format!(
        ".paper{{fill:{paper}}}.panel,.plate{{fill:{panel}}}text{{fill:{ink}}}.note{{fill:{faint}}}\n\
         path{{stroke:{line}}}.solid{{fill:{line}}}.room rect{{fill:{fill};stroke:{line}}}\n\
         .here rect{{fill:{wash};stroke:{accent}}}.elsewhere rect{{fill:{panel}}}.elsewhere text{{fill:{faint}}}\n\
         .stairs,.odd{{stroke:{stairs}}}text.tag{{fill:{stairs}}}path.untried{{stroke:{accent}}}text.untried{{fill:{accent}}}\n"
    )
}

/// Text for an element or an attribute, without the characters that XML forbids.
fn escaped(text: &str) -> String {
    let allowed =
        |&letter: &char| letter == '\n' || !letter.is_control() && !('\u{FFFE}'..='\u{FFFF}').contains(&letter);
    let text: String = text.chars().filter(allowed).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

struct Pen<'a> {
    map: &'a Map,
    out: String,
    /// Where the first lanes of the level in hand cross.
    origin: Xy,
}

impl Pen<'_> {
    fn text(&mut self, at: Xy, class: &str, text: &str) {
        let text = escaped(&prose::one_line(text));
        _ = writeln!(self.out, "<text class=\"{class}\" x=\"{:.1}\" y=\"{:.1}\">{text}</text>", at.0, at.1);
    }

    fn path(&mut self, class: &str, data: &str) {
        _ = writeln!(self.out, "<path class=\"{class}\" d=\"{data}\"/>");
    }

    fn rect(&mut self, class: &str, Xy(x, y): Xy, Xy(width, height): Xy, radius: u8) {
        _ = writeln!(
            self.out,
            "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\"/>"
        );
    }

    fn centre(&self, at: Point) -> Xy {
        self.origin.plus(f64::from(at.x) * PITCH.0 / 2.0, f64::from(at.y) * PITCH.1 / 2.0)
    }

    /// Where a line meets the side or the rounded corner of a box.
    fn port(&self, room: Point, side: Point) -> Xy {
        let inset = if side.x != 0 && side.y != 0 { 2.0 } else { 0.0 };
        self.centre(room).plus(f64::from(side.x) * (BOX.0 / 2.0 - inset), f64::from(side.y) * (BOX.1 / 2.0 - inset))
    }

    fn level(&mut self, level: &Level, corner: Xy, size: Xy) {
        self.rect("panel", corner, size, 12);
        self.text(corner.plus(16.0, 24.0), "heading start", &level.name);
        self.origin = corner.plus(MARGIN, HEADING_HEIGHT + MARGIN / 4.0);
        let tags: Vec<_> = level.passages.iter().filter_map(|passage| self.passage(passage)).collect();
        level.spots.iter().for_each(|spot| self.room(spot));
        for (at, tag) in tags {
            let rows = wrap(&tag, 10, 2);
            let size =
                Xy(rows.iter().map(|row| row.width()).max().unwrap_or(0) as f64 * 5.4 + 4.0, rows.len() as f64 * 11.0);
            self.rect("plate", at.plus(-size.0 / 2.0, -size.1 / 2.0), size, 4);
            for (number, row) in (0..).zip(&rows) {
                self.text(at.plus(0.0, 8.5 - size.1 / 2.0 + 11.0 * f64::from(number)), "tag", row);
            }
        }
    }

    /// Returns the words that go on the line, and where.
    fn passage(&mut self, passage: &Passage) -> Option<(Xy, String)> {
        let (&[start, second, ..], &[.., last_but_one, end]) = (&passage.points[..], &passage.points[..]) else {
            return None;
        };
        let mut line: Vec<Xy> = passage.points.iter().map(|&at| self.centre(at)).collect();
        let last = line.len() - 1;
        (line[0], line[last]) = (self.port(start, second - start), self.port(end, last_but_one - end));
        let mut data = format!("M{}", line[0]);
        for (bend, points) in line.windows(3).zip(passage.points.windows(3)) {
            if points[1] - points[0] != points[2] - points[1] {
                _ = write!(data, "L{}Q{} {}", bend[1].towards(bend[0], BEND), bend[1], bend[1].towards(bend[2], BEND));
            }
        }
        _ = write!(data, "L{}", line[last]);
        let is_compass = passage.direction.and_then(Direction::step).is_some();
        let class = if passage.direction.is_some() { "stairs" } else { "odd" };
        self.path(if is_compass { "way" } else { class }, &data);
        if passage.traffic != Traffic::TwoWay {
            self.arrowhead(line[last - 1], line[last], passage.traffic == Traffic::OneWay);
        }
        let (from, to) = (line[0], line[last]);
        let tag = match passage.direction {
            _ if is_compass => return None,
            // Stairs that go up the page need only say that they are stairs.
            Some(Direction::Up) if to.1 < from.1 => "↑ up".into(),
            Some(Direction::Down) if to.1 > from.1 => "↓ down".into(),
            Some(_) if passage.traffic == Traffic::TwoWay => format!("{} {}", arrow(line[0], line[1]), passage.command),
            _ => passage.command.clone(),
        };
        Some((line[1], tag))
    }

    fn arrowhead(&mut self, from: Xy, tip: Xy, is_solid: bool) {
        let (tip, length) = (tip.towards(from, 1.5), if is_solid { 9.0 } else { 6.0 });
        let base = tip.towards(from, length);
        let (x, y) = ((base.1 - tip.1) * 0.5, (tip.0 - base.0) * 0.5);
        let data = format!("M{}L{tip}L{}", base.plus(x, y), base.plus(-x, -y));
        if is_solid { self.path("solid", &(data + "Z")) } else { self.path("way", &data) }
    }

    fn room(&mut self, spot: &Spot) {
        let (map, centre) = (self.map, self.centre(spot.at));
        let Some(room) = map.room(spot.room) else { return };
        let class = match spot.elsewhere {
            Some(_) => " elsewhere",
            None if map.here == Some(room.id) => " here",
            None => "",
        };
        let about = escaped(&[vec![room.label()], map.room_in_words(room)].concat().join("\n"));
        _ = writeln!(self.out, "<g class=\"room{class}\" data-room=\"{}\"><title>{about}</title>", room.id);
        self.rect("box", centre.plus(-BOX.0 / 2.0, -BOX.1 / 2.0), BOX, 7);
        let left: Vec<&str> = map.left_in(room.id).filter(|_| spot.elsewhere.is_none()).map(|it| &*it.name).collect();
        let note = match left[..] {
            [] => None,
            [only] => wrap(only, NOTE_COLUMNS, 1).pop(),
            [first, ..] => wrap(first, NOTE_COLUMNS - 4, 1).pop().map(|first| format!("{first} +{}", left.len() - 1)),
        };
        let rows = wrap(&room.label(), NAME_COLUMNS, if note.is_some() { 2 } else { 3 });
        let mut at = centre.plus(0.0, 11.0 - 7.0 * rows.len() as f64 - if note.is_some() { 6.0 } else { 0.0 });
        for row in &rows {
            self.text(at, "name", row);
            at.1 += 14.0;
        }
        note.iter().for_each(|note| self.text(at.plus(0.0, -1.0), "note", note));
        self.out += "</g>\n";
        spot.stubs.iter().for_each(|&stub| self.stub(spot.at, stub));
    }

    fn stub(&mut self, room: Point, Stub { direction, kind }: Stub) {
        let (class, mark) = match kind {
            StubKind::Untried => ("tag untried", "?".into()),
            StubKind::Barred => ("note", "×".into()),
            StubKind::Loop => ("note", "↺".into()),
            StubKind::To(number) => ("tag", number.to_string()),
        };
        if let Some(side) = direction.step() {
            let (port, lane) = (self.port(room, side), self.centre(room + side));
            self.path(
                if kind == StubKind::Untried { "untried" } else { "way" },
                &format!("M{port}L{}", port.towards(lane, 7.0)),
            );
            self.text(port.towards(lane, 14.0).plus(0.0, 3.5), class, &mark);
        } else {
            let (x, y, sign) = match direction {
                Direction::Up => (1.0, -1.0, "↑"),
                Direction::Down => (1.0, 1.0, "↓"),
                Direction::In => (-1.0, -1.0, "in "),
                _ => (-1.0, 1.0, "out "),
            };
            let at = self.centre(room).plus(x * BOX.0 / 4.0, y * (BOX.1 / 2.0 + 8.0) + 3.5);
            self.text(at, class, &format!("{sign}{mark}"));
        }
    }

    fn legend(&mut self, mut at: Xy) {
        let entries = ["way back not tried", "one way", "up, down, in, out", "other command", "not tried", "barred"];
        for (number, words) in entries.into_iter().enumerate() {
            let end = at.plus(if number < 4 { 26.0 } else { 7.0 }, 0.0);
            self.path(["way", "way", "stairs", "odd", "untried", "way"][number], &format!("M{at}L{end}"));
            match number {
                0 | 1 => self.arrowhead(at, end, number == 1),
                4 => self.text(end.plus(7.0, 3.5), "tag untried", "?"),
                5 => self.text(end.plus(7.0, 3.5), "note", "×"),
                _ => {}
            }
            self.text(at.plus(if number < 4 { 32.0 } else { 24.0 }, 3.5), "note start", words);
            at.0 += 54.0 + 5.2 * words.len() as f64;
        }
    }
}

/// The arrow that points most nearly from one place to another.
fn arrow(from: Xy, to: Xy) -> char {
    let eighths = ((to.1 - from.1).atan2(to.0 - from.0) / std::f64::consts::FRAC_PI_4).round() as i32;
    ['→', '↘', '↓', '↙', '←', '↖', '↑', '↗'][eighths.rem_euclid(8) as usize]
}
