//! How pair windows share out the screen (Glk 3.1 to 3.3). Sizes are rounded as RemGlk rounds them.

use serde::{Deserialize, Serialize};

use super::window::{Body, Window};
use super::{Call, Core};
use crate::protocol::{Metrics, Pair};
use crate::{Arrangement, MisuseKind, WindowId, winmethod};

const ACROSS: usize = 0;
const DOWN: usize = 1;

/// A window's place: for each axis, its near edge and its far edge.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Area([(i32, i32); 2]);

impl Area {
    pub fn corner(self) -> (i32, i32) {
        (self.0[ACROSS].0, self.0[DOWN].0)
    }

    pub fn size(self) -> (i32, i32) {
        let [width, height] = self.0.map(|(near, far)| far.saturating_sub(near).max(0));
        (width, height)
    }
}

fn along(pair: Pair, axis: usize) -> f64 {
    if axis == ACROSS { pair.x } else { pair.y }
}

fn axis_of(method: u32) -> usize {
    if matches!(method & winmethod::DIR_MASK, winmethod::LEFT | winmethod::RIGHT) { ACROSS } else { DOWN }
}

/// Whether the size that `method` speaks of is that of the left or upper child.
fn sizes_first_child(method: u32) -> bool {
    matches!(method & winmethod::DIR_MASK, winmethod::LEFT | winmethod::ABOVE)
}

fn known_bits(method: u32) -> u32 {
    method & (winmethod::DIR_MASK | winmethod::DIVISION_MASK | winmethod::BORDER_MASK | winmethod::OVER)
}

/// The body of a pair window.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Split {
    /// The left or upper child comes first.
    pub children: [WindowId; 2],
    arrangement: Arrangement,
}

impl Split {
    pub fn check_method(method: u32) -> Call<()> {
        let has_division = matches!(method & winmethod::DIVISION_MASK, winmethod::FIXED | winmethod::PROPORTIONAL);
        if has_division && method & winmethod::DIR_MASK <= winmethod::BELOW {
            Ok(())
        } else {
            Err(MisuseKind::BadArgument("the method must have a direction, and be fixed or proportional"))
        }
    }

    pub fn new(old: WindowId, new: WindowId, method: u32, size: u32) -> Self {
        let children = if sizes_first_child(method) { [new, old] } else { [old, new] };
        Self { children, arrangement: Arrangement { method: known_bits(method), size, key: Some(new) } }
    }
}

impl Window {
    /// The size of the unit that the window is measured in, and of its margins.
    fn units(&self, metrics: &Metrics) -> Option<(Pair, Pair)> {
        match self.body {
            Body::Buffer(_) => Some((metrics.buffer_cell, metrics.buffer_margin)),
            Body::Grid(_) => Some((metrics.grid_cell, metrics.grid_margin)),
            Body::Graphics(_) => Some((Pair { x: 1.0, y: 1.0 }, metrics.graphics_margin)),
            Body::Pair(_) | Body::Blank => None,
        }
    }

    /// How many of its units fit in the window's area.
    fn capacity(&self, metrics: &Metrics) -> (u32, u32) {
        let Some((unit, margin)) = self.units(metrics) else { return (0, 0) };
        let (width, height) = self.area.size();
        (((f64::from(width) - margin.x) / unit.x) as u32, ((f64::from(height) - margin.y) / unit.y) as u32)
    }

    pub fn size(&self, metrics: &Metrics) -> (u32, u32) {
        if let Body::Grid(grid) = &self.body { grid.size() } else { self.capacity(metrics) }
    }
}

impl Core {
    pub fn split(&mut self, pair: WindowId) -> Call<&mut Split> {
        match &mut self.window(pair)?.body {
            Body::Pair(split) => Ok(split),
            _ => Err(MisuseKind::WrongWindowType),
        }
    }

    pub fn lay_out_screen(&mut self) {
        let edges = |axis| {
            let spacing = along(self.metrics.outer_spacing, axis);
            (spacing.ceil() as i32, (along(self.metrics.size, axis) - spacing).floor() as i32)
        };
        if let Some(root) = self.root {
            self.lay_out(root, Area([edges(ACROSS), edges(DOWN)]));
        }
    }

    pub fn lay_out(&mut self, id: WindowId, area: Area) {
        self.is_layout_sent = false;
        let Some(window) = self.windows.get_mut(id) else { return };
        window.area = area;
        let capacity = window.capacity(&self.metrics);
        match &mut window.body {
            Body::Grid(grid) => grid.resize(capacity),
            &mut Body::Pair(split) => {
                for (child, area) in split.children.into_iter().zip(self.divide(area, split.arrangement)) {
                    self.lay_out(child, area);
                }
            }
            _ => {}
        }
    }

    fn divide(&self, area: Area, Arrangement { method, size, key }: Arrangement) -> [Area; 2] {
        if method & winmethod::OVER != 0 && self.support.overlays {
            return [area; 2];
        }
        let axis = axis_of(method);
        let (near, far) = (f64::from(area.0[axis].0), f64::from(area.0[axis].1));
        let has_border = method & winmethod::BORDER_MASK == winmethod::BORDER;
        let border = if has_border { along(self.metrics.inner_spacing, axis).ceil() } else { 0.0 };
        let wanted = match method & winmethod::DIVISION_MASK {
            winmethod::PROPORTIONAL => ((far - near) * f64::from(size) / 100.0).round(),
            winmethod::FIXED => key
                .and_then(|key| self.windows.get(key)?.units(&self.metrics))
                .map_or(0.0, |(unit, margin)| (f64::from(size) * along(unit, axis) + along(margin, axis)).ceil()),
            _ => ((far - near) / 2.0).trunc(),
        };
        let edge = if sizes_first_child(method) { near + wanted } else { far - wanted - border };
        let edge = edge.min(far - border).max(near);
        let mut halves = [area; 2];
        halves[0].0[axis].1 = edge as i32;
        halves[1].0[axis].0 = (edge + border).min(far) as i32;
        halves
    }

    /// Takes closed windows out of the arrangements that they were the keys of, and says whether there were any.
    pub fn forget_closed_keys(&mut self) -> bool {
        let open: Vec<u32> = self.windows.iter().map(|(id, _)| id).collect();
        let mut any = false;
        for window in self.windows.values_mut() {
            if let Body::Pair(split) = &mut window.body {
                any |= split.arrangement.key.take_if(|key| !open.contains(&key.0)).is_some();
            }
        }
        any
    }

    pub fn window_get_arrangement(&mut self, pair: WindowId) -> Call<Arrangement> {
        Ok(self.split(pair)?.arrangement)
    }

    pub fn window_set_arrangement(
        &mut self,
        pair: WindowId,
        Arrangement { method, size, key }: Arrangement,
    ) -> Call<()> {
        let old = self.split(pair)?.arrangement;
        if let Some(key) = key {
            let is_pair = matches!(self.window(key)?.body, Body::Pair(_));
            let mut ancestors = std::iter::successors(Some(key), |&id| self.windows.get(id)?.parent);
            if is_pair || !ancestors.any(|id| id == pair) {
                return Err(MisuseKind::BadArgument("the key must be within the pair, and not a pair itself"));
            }
        }
        if axis_of(method) != axis_of(old.method) {
            return Err(MisuseKind::BadArgument("a split cannot turn between horizontal and vertical"));
        }
        let key = key.or(old.key);
        let is_key_blank = key.and_then(|key| self.windows.get(key)).is_some_and(|key| matches!(key.body, Body::Blank));
        if is_key_blank && method & winmethod::DIVISION_MASK == winmethod::FIXED {
            return Err(MisuseKind::BadArgument("a blank window cannot have a fixed size"));
        }
        self.split(pair)?.arrangement = Arrangement { method: known_bits(method), size, key };
        let area = self.window(pair)?.area;
        self.lay_out(pair, area);
        Ok(())
    }
}
