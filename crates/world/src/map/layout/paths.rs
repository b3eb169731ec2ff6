//! Finding a line between two rooms that keeps clear of other rooms and, where it can, of other lines.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use super::{Point, Spot};

const COST_OF_STEP: i32 = 10;
const COST_OF_DIAGONAL_STEP: i32 = 15;
/// For each eighth of a turn.
const COST_OF_TURNING: i32 = 6;
const COST_OF_CROSSING: i32 = 25;
/// A step that another line takes too, or a side of a room that another exit has.
const COST_OF_SHARING: i32 = 120;
/// The places that may be looked at for one line, before other lines are no longer minded.
const PATIENCE: usize = 4000;

pub(super) struct Lanes {
    size: Point,
    rooms: HashSet<Point>,
    /// The places that lines pass through or stubs stand in.
    used: HashSet<Point>,
    /// The steps that are taken, each as the sum of its ends.
    steps: HashSet<Point>,
}

/// A place, and the index of the step that led to it.
type State = (Point, usize);

impl Lanes {
    pub fn new(size: Point, spots: &[Spot]) -> Lanes {
        let rooms = spots.iter().map(|spot| spot.at).collect();
        let mut lanes = Lanes { size, rooms, used: HashSet::new(), steps: HashSet::new() };
        for spot in spots {
            spot.stubs.iter().for_each(|stub| lanes.reserve(spot.at, stub.direction.step()));
        }
        lanes
    }

    /// Keeps other lines away from a side of a room.
    pub fn reserve(&mut self, room: Point, side: Option<Point>) {
        if let Some(side) = side {
            self.used.insert(room + side);
            self.steps.insert(room * 2 + side);
        }
    }

    /// Draws a line that leaves and arrives by the given sides, or by any where there is none.
    pub fn find(&mut self, start: Point, out: Option<Point>, end: Point, back: Option<Point>) -> Vec<Point> {
        let search = |is_hasty| self.search((start, out), (end, back), is_hasty);
        let points = search(false).or_else(|| search(true)).unwrap_or(vec![start, end]);
        self.used.extend(&points);
        self.steps.extend(points.windows(2).map(|step| step[0] + step[1]));
        points
    }

    fn search(
        &self,
        (start, out): (Point, Option<Point>),
        (end, back): (Point, Option<Point>),
        is_hasty: bool,
    ) -> Option<Vec<Point>> {
        const NO_STEP: usize = Point::STEPS.len();
        let mut best: HashMap<State, (i32, State)> = HashMap::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, (start, NO_STEP)))]);
        while let Some(Reverse((_, cost, state @ (at, heading)))) = queue.pop() {
            if at == end {
                let states = std::iter::successors(Some(state), |state| best.get(state).map(|&(_, before)| before));
                let mut points: Vec<Point> = states.map(|(at, _)| at).collect();
                points.reverse();
                return Some(points);
            }
            if best.len() > PATIENCE && !is_hasty {
                return None;
            }
            for (index, step) in Point::STEPS.into_iter().enumerate() {
                let next = at + step;
                let side = if at == start { out } else { back.map(|back| -back).filter(|_| next == end) };
                let eighths = if at == start { 0 } else { index.abs_diff(heading).min(8 - index.abs_diff(heading)) };
                if side.is_some_and(|side| side != step) || eighths > 3 || !self.is_open(at, step, end) {
                    continue;
                }
                // With no side to arrive by, the opposite of the way out is the natural one.
                let is_askew = next == end && back.is_none() && out.is_some_and(|out| out != step);
                let is_shared = side.is_none() && self.steps.contains(&(at + next));
                let cost = cost
                    + if step.length() == 2 { COST_OF_DIAGONAL_STEP } else { COST_OF_STEP }
                    + COST_OF_TURNING * (eighths * eighths.max(1) + usize::from(is_askew)) as i32
                    + COST_OF_CROSSING * i32::from(next != end && self.used.contains(&next))
                    + COST_OF_SHARING * i32::from(is_shared);
                if best.get(&(next, index)).is_none_or(|&(known, _)| cost < known && !is_hasty) {
                    best.insert((next, index), (cost, state));
                    let left = (end - next).x.abs().max((end - next).y.abs()) * COST_OF_STEP;
                    queue.push(Reverse((if is_hasty { left } else { cost + left }, cost, (next, index))));
                }
            }
        }
        None
    }

    fn is_open(&self, at: Point, step: Point, end: Point) -> bool {
        let next = at + step;
        let is_inside = (0..=self.size.x).contains(&next.x) && (0..=self.size.y).contains(&next.y);
        // Only a line through the corners of cells may slant. Any other would cut across a room's box.
        let cuts_corner = step.length() == 2 && (at.x + at.y) % 2 != 0;
        is_inside && !cuts_corner && (next == end || !self.rooms.contains(&next))
    }
}
