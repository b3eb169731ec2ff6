//! Placing the rooms of one level on a grid, one link at a time.
//!
//! A link that is *held* keeps its rooms where the compass says, though at any distance. Pushing a room takes along
//! whatever the held links need. After each new link a short search tries such pushes, and keeps those that make the
//! picture better by more than they disturb it. No two rooms are ever left in one cell.

use super::Point;

const COST_OF_OVERLAP: i32 = 100_000;
/// A room that stands on the straight line between two others.
const COST_OF_BLOCKING: i32 = 240;
const COST_OF_CROSSING: i32 = 140;
/// A link that is no straight line, across, down or at 45 degrees.
const COST_OF_KINK: i32 = 25;
/// For each cell of a link's length.
const COST_OF_HELD_LENGTH: i32 = 14;
const COST_OF_LOOSE_LENGTH: i32 = 8;
/// For each step by which a link that is not held points away from where the compass says.
const COST_OF_STRAYING: i32 = 40;
/// Stairs that go up are best drawn going up the page.
const COST_OF_WRONG_SLOPE: i32 = 18;
/// For each row and column.
const COST_OF_SPREAD: i32 = 2;
/// For each room that a push moves.
const COST_OF_MOVING: i32 = 1;
/// How much worse the picture may get so that one more link is held.
const WORTH_OF_HOLDING: i32 = 300;

/// The pushes that are kept for one link, and the rooms that are tried for each.
const MAX_ROUNDS: usize = 10;
const MAX_SUSPECTS: usize = 8;
/// The links that may be looked at for one level. After that, rooms only go to free cells.
const EFFORT: usize = 3_000_000;

/// Where a link wants its second room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wish {
    Towards(Point),
    Near { rise: i32 },
}

#[derive(Clone, Copy, Debug)]
struct Link {
    from: usize,
    to: usize,
    wish: Wish,
    is_held: bool,
}

type Places = Vec<Point>;

#[derive(Default)]
pub(super) struct Grid {
    places: Places,
    links: Vec<Link>,
    /// The links of each room.
    links_of: Vec<Vec<usize>>,
    effort: std::cell::Cell<usize>,
}

/// What is wrong with a picture.
struct Verdict {
    cost: i32,
    /// The rooms that overlap, block a line, or end a blocked one.
    suspects: Vec<usize>,
}

impl Link {
    fn other(self, room: usize) -> usize {
        if room == self.from { self.to } else { self.from }
    }

    fn held_step(self) -> Option<Point> {
        match self.wish {
            Wish::Towards(step) if self.is_held => Some(step),
            _ => None,
        }
    }
}

impl Grid {
    /// Makes sure that a room has a place. Rooms come in order, and one that nothing leads to starts a new row.
    pub fn include(&mut self, room: usize) {
        if room == self.places.len() {
            let (least, most) = bounds(&self.places);
            self.places.push(Point { x: least.x, y: most.y + 2 });
            self.links_of.push(Vec::new());
        }
    }

    /// Adds the link with this index, or changes its wish.
    pub fn join(&mut self, index: usize, (from, to): (usize, usize), wish: Wish) {
        let old = self.links.get(index).map(|link| link.wish);
        if old == Some(wish) {
            return;
        }
        self.add(index, (from, to), wish);
        // Rooms were placed on a wrong idea of this link. Starting again moves many, so it must hold more links.
        let is_bent = |&index: &usize| matches!(self.links[index], Link { wish: Wish::Towards(_), is_held: false, .. });
        if old.is_some() && self.links_of[from].iter().chain(&self.links_of[to]).any(is_bent) && !self.is_tired() {
            let mut fresh = Grid { effort: self.effort.clone(), ..Grid::default() };
            (0..).zip(&self.links).for_each(|(index, link)| fresh.add(index, (link.from, link.to), link.wish));
            self.effort = fresh.effort.clone();
            let held = |grid: &Grid| grid.links.iter().filter(|link| link.is_held).count();
            if held(&fresh) > held(self) {
                *self = fresh;
            }
        }
    }

    fn add(&mut self, index: usize, (from, to): (usize, usize), wish: Wish) {
        self.include(from.min(to));
        self.include(from.max(to));
        // Of two parts that this link is the first to join, the smaller is free to move as a whole.
        let parts = [from, to].map(|room| self.part_of(room, |other, link| other != index && link.is_held));
        let (fixed, free) = if parts[0].len() < parts[1].len() || parts[0].len() == parts[1].len() && from > to {
            (to, &parts[0])
        } else {
            (from, &parts[1])
        };
        let is_apart = !free.contains(&fixed);
        let is_alone = self.links_of[from + to - fixed].iter().all(|&link| link == index);
        let link = Link { from, to, wish, is_held: false };
        if index == self.links.len() {
            self.links.push(link);
            self.links_of[from].push(index);
            self.links_of[to].push(index);
        }
        self.links[index] = link;

        if is_alone {
            self.move_beside(from + to - fixed, fixed);
        }
        if let Wish::Towards(step) = wish {
            let (before, cost) = (self.places.clone(), self.judge(&self.places).cost);
            if is_apart {
                let gap = self.places[from] + step - self.places[to];
                free.iter()
                    .for_each(|&room| self.places[room] = self.places[room] + if fixed == from { gap } else { -gap });
            }
            if self.satisfy(link, step) {
                self.links[index].is_held = true;
                if self.improve(&before, [from, to], cost) <= cost + WORTH_OF_HOLDING {
                    return;
                }
            }
            (self.places, self.links[index].is_held) = (before, false);
        }
        if !is_alone {
            self.improve(&self.places.clone(), [from, to], 0);
        }
    }

    /// Where the rooms stand among the lanes, and the last lanes.
    pub fn finish(mut self) -> (Vec<Point>, Point) {
        // Pushes leave behind a room that hangs by one loose link.
        for room in 0..self.places.len() {
            let &[index] = &self.links_of[room][..] else { continue };
            let (link, span) = (self.links[index], self.places[self.links[index].other(room)] - self.places[room]);
            if !link.is_held && span != span.signum() {
                self.move_beside(room, link.other(room));
            }
        }
        // A row or column with no room in it only makes lines longer.
        let ranks = |along: fn(&Point) -> i32| {
            let mut used: Vec<i32> = self.places.iter().map(along).collect();
            used.sort_unstable();
            used.dedup();
            used
        };
        let (columns, rows) = (ranks(|place| place.x), ranks(|place| place.y));
        let lane = |used: &[i32], at: i32| 2 * used.partition_point(|&other| other < at) as i32 + 1;
        let places = self.places.iter().map(|at| Point { x: lane(&columns, at.x), y: lane(&rows, at.y) }).collect();
        (places, Point { x: 2 * columns.len() as i32, y: 2 * rows.len() as i32 })
    }

    fn is_tired(&self) -> bool {
        self.effort.get() > EFFORT
    }

    /// The rooms that can be reached from one by the links that `passes` lets through.
    fn part_of(&self, room: usize, passes: impl Fn(usize, Link) -> bool) -> Vec<usize> {
        let (mut part, mut is_in, mut next) = (vec![room], vec![false; self.places.len()], 0);
        is_in[room] = true;
        while let Some(&room) = part.get(next) {
            for &index in self.links_of[room].iter().filter(|&&index| passes(index, self.links[index])) {
                let other = self.links[index].other(room);
                part.extend((!std::mem::replace(&mut is_in[other], true)).then_some(other));
            }
            next += 1;
        }
        part
    }

    /// Puts a room in the best free cell near another.
    fn move_beside(&mut self, room: usize, neighbour: usize) {
        let mut trial = self.places.clone();
        for distance in 1.. {
            let ring = (-distance..=distance).flat_map(|y| (-distance..=distance).map(move |x| Point { x: -x, y }));
            let mut free: Vec<Point> = (ring.map(|step| self.places[neighbour] + step))
                .filter(|cell| self.places.iter().enumerate().all(|(other, place)| other == room || place != cell))
                .collect();
            free.truncate(if self.is_tired() { 1 } else { free.len() });
            let cost = |cell: &Point| {
                trial[room] = *cell;
                self.judge(&trial).cost
            };
            if let Some(cell) = free.into_iter().min_by_key(cost) {
                self.places[room] = cell;
                return;
            }
        }
    }

    /// Pushes a link's rooms until they lie as it wishes. Fails if the held links forbid that.
    fn satisfy(&mut self, link: Link, step: Point) -> bool {
        for axis in [Point { x: 1, y: 0 }, Point { x: 0, y: 1 }] {
            loop {
                let (wanted, found) = (step.dot(axis), (self.places[link.to] - self.places[link.from]).dot(axis));
                if wanted == found.signum() {
                    break;
                }
                let push = axis * (wanted - found).signum();
                let trials = [(link.to, link.from, push), (link.from, link.to, -push)].into_iter().flat_map(
                    |(room, other, push)| {
                        self.groups(room, push)
                            .into_iter()
                            .filter(move |group| !group[other])
                            .map(move |group| (group, push))
                    },
                );
                let trials = trials.map(|(group, push)| self.pushed(&group, push));
                match trials.min_by_key(|(trial, moved)| self.judge(trial).cost + moved * COST_OF_MOVING) {
                    Some((best, _)) if !self.is_tired() => self.places = best,
                    _ => return false,
                }
            }
        }
        true
    }

    /// Makes the best push for as long as one helps, unless the picture is as good as `enough`. Returns its cost.
    fn improve(&mut self, before: &Places, ends: [usize; 2], enough: i32) -> i32 {
        let mut verdict = self.judge(&self.places);
        for _ in 0..MAX_ROUNDS {
            let span = self.places[ends[0]] - self.places[ends[1]];
            if verdict.cost <= enough + 2 * (COST_OF_HELD_LENGTH + COST_OF_SPREAD) && span == span.signum()
                || self.is_tired()
            {
                break;
            }
            let is_stretched = |link: &&Link| {
                (self.places[link.to] - self.places[link.from]).length()
                    > (before[link.to] - before[link.from]).length()
            };
            let stretched = self.links.iter().rev().filter(is_stretched).flat_map(|link| [link.to, link.from]);
            verdict.suspects.sort_by_key(|&room| (self.places[room] - self.places[ends[1]]).length());
            let mut suspects = Vec::new();
            for room in ends.into_iter().chain(verdict.suspects.iter().copied().take(4)).chain(stretched) {
                suspects.extend((suspects.len() < MAX_SUSPECTS && !suspects.contains(&room)).then_some(room));
            }
            let mut moves: Vec<_> = suspects.iter().flat_map(|&room| self.moves(room)).collect();
            moves.sort_unstable();
            moves.dedup();
            let trials = moves.iter().map(|(group, push)| {
                let (trial, moved) = self.pushed(group, *push);
                let verdict = self.judge(&trial);
                (verdict.cost + moved * COST_OF_MOVING, trial, verdict)
            });
            match trials.min_by_key(|trial| trial.0) {
                Some((cost, best, better)) if cost < verdict.cost => (self.places, verdict) = (best, better),
                _ => break,
            }
        }
        verdict.cost
    }

    /// The groups that might be pushed for a room's sake, and how far.
    fn moves(&self, room: usize) -> Vec<(Vec<bool>, Point)> {
        let pushes = Point::STEPS.into_iter().step_by(2);
        let mut moves: Vec<_> =
            pushes.flat_map(|push| self.groups(room, push).into_iter().map(move |it| (it, push))).collect();
        let part = self.part_of(room, |_, link| link.is_held);
        if 2 * part.len() <= self.places.len() {
            let group: Vec<bool> = (0..self.places.len()).map(|room| part.contains(&room)).collect();
            let leaps = (-2..=2).flat_map(|y| (-2..=2).map(move |x| Point { x, y }));
            moves.extend(leaps.map(|leap| (group.clone(), leap)));
        }
        moves
    }

    /// Groups that can be pushed a step with this room: the least that must, that with the rooms in its way, each of
    /// those with what hangs from it, and all that lie as far that way.
    fn groups(&self, room: usize, push: Point) -> Vec<Vec<bool>> {
        let [least, shoving] = [false, true].map(|shoves| self.dragged(vec![room], push, shoves));
        let is_beyond = |&other: &usize| {
            let offset = self.places[other] - self.places[room];
            other == room || offset.dot(push) >= 0 && offset != Point::default()
        };
        let beyond = self.dragged((0..self.places.len()).filter(is_beyond).collect(), push, false);
        let mut groups = vec![self.with_hangers_on(&least), self.with_hangers_on(&shoving), least, shoving, beyond];
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    fn dragged(&self, mut rooms: Vec<usize>, push: Point, shoves: bool) -> Vec<bool> {
        let mut group = vec![false; self.places.len()];
        while let Some(room) = rooms.pop() {
            if std::mem::replace(&mut group[room], true) {
                continue;
            }
            for link in self.links_of[room].iter().map(|&index| self.links[index]).filter(|link| link.is_held) {
                let other = link.other(room);
                // Either the link keeps them level, or the other is the next step along.
                if (0..=1).contains(&(self.places[other] - self.places[room]).dot(push)) {
                    rooms.push(other);
                }
            }
            if shoves {
                rooms.extend(self.places.iter().position(|&place| place == self.places[room] + push));
            }
        }
        group
    }

    /// Adds the rooms that the group cuts off from the greater part of the rest.
    fn with_hangers_on(&self, group: &[bool]) -> Vec<bool> {
        let (mut is_seen, mut greatest) = (group.to_vec(), Vec::new());
        while let Some(room) = is_seen.iter().position(|&is_seen| !is_seen) {
            let part = self.part_of(room, |_, link| !group[link.from] && !group[link.to]);
            part.iter().for_each(|&room| is_seen[room] = true);
            greatest = if part.len() > greatest.len() { part } else { greatest };
        }
        greatest.iter().for_each(|&room| is_seen[room] = false);
        is_seen
    }

    /// The places after a push, and how many rooms seem to have moved.
    fn pushed(&self, group: &[bool], push: Point) -> (Places, i32) {
        let places = self.places.iter().zip(group).map(|(&place, &moves)| if moves { place + push } else { place });
        let moved = group.iter().filter(|&&moves| moves).count();
        (places.collect(), moved.min(group.len() - moved) as i32)
    }

    fn judge(&self, places: &[Point]) -> Verdict {
        const EMPTY: u16 = u16::MAX;
        const LINE: u16 = u16::MAX - 1;
        // Cells and the lanes between them.
        let (least, most) = bounds(places);
        let size = (most - least) * 2 + Point { x: 1, y: 1 };
        let cell = |room: usize| ((places[room].y - least.y) * size.x + places[room].x - least.x) * 2;
        let mut cells = vec![EMPTY; (size.x * size.y) as usize];
        self.effort.set(self.effort.get() + self.links.len() + cells.len() / 64);
        let mut verdict = Verdict { cost: COST_OF_SPREAD * (most - least).length(), suspects: Vec::new() };
        for room in 0..places.len() {
            let other = std::mem::replace(&mut cells[cell(room) as usize], room as u16);
            if other != EMPTY {
                verdict.cost += COST_OF_OVERLAP;
                verdict.suspects.extend([room, other.into()]);
            }
        }
        for link in &self.links {
            let span = places[link.to] - places[link.from];
            let (step, steps) = (span.signum(), span.x.abs().max(span.y.abs()));
            verdict.cost += match link.wish {
                _ if link.held_step().is_some() => COST_OF_HELD_LENGTH * span.length(),
                Wish::Towards(wished) => {
                    COST_OF_LOOSE_LENGTH * span.length() + COST_OF_STRAYING * (wished - step).length()
                }
                Wish::Near { rise } => {
                    // The four sides are wanted for the compass, so a corner is better.
                    COST_OF_LOOSE_LENGTH * 2 * steps + COST_OF_WRONG_SLOPE * i32::from(rise != 0 && step.y != -rise)
                        - (COST_OF_SPREAD + 1) * i32::from(step.length() == 2)
                }
            };
            if step * steps != span {
                verdict.cost += COST_OF_KINK;
                continue;
            }
            for along in 1..2 * steps {
                match &mut cells[(cell(link.from) + along * (step.y * size.x + step.x)) as usize] {
                    cell @ &mut EMPTY => *cell = LINE,
                    &mut LINE => verdict.cost += COST_OF_CROSSING,
                    &mut blocker => {
                        verdict.cost += if link.is_held { COST_OF_BLOCKING } else { COST_OF_CROSSING };
                        verdict.suspects.extend([blocker.into(), link.from, link.to]);
                    }
                }
            }
        }
        verdict
    }
}

/// The least and the greatest of each coordinate.
fn bounds(places: &[Point]) -> (Point, Point) {
    let first = places.first().copied().unwrap_or_default();
    places.iter().fold((first, first), |(least, most), at| {
        (Point { x: least.x.min(at.x), y: least.y.min(at.y) }, Point { x: most.x.max(at.x), y: most.y.max(at.y) })
    })
}
