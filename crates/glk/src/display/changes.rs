//! Gathers what has changed into an update.

use std::mem::{replace, take};

use super::window::{Body, Window};
use super::{Core, OutputBudget};
use crate::WindowId;
use crate::protocol::{self, Metrics, Update, WindowKind};

impl Window {
    fn describe(&self, id: WindowId, metrics: &Metrics) -> Option<protocol::Window> {
        let (across, down) = self.size(metrics);
        let kind = match self.body {
            Body::Pair(_) => return None,
            Body::Blank => WindowKind::Blank,
            Body::Buffer(_) => WindowKind::Buffer,
            Body::Grid(_) => WindowKind::Grid { columns: across, rows: down },
            Body::Graphics(_) => WindowKind::Graphics { width: across, height: down },
        };
        let ((left, top), (width, height)) = (self.area.corner(), self.area.size());
        Some(protocol::Window { id, kind, rock: self.rock, left, top, width, height, hints: self.hints.clone() })
    }
}

impl Core {
    /// A refresh has the text that buffers keep only if `with_old_text`.
    pub fn update(&mut self, with_old_text: bool) -> Update {
        let is_refresh = take(&mut self.wants_refresh);
        if is_refresh {
            self.resend_everything(with_old_text);
        }
        if !is_refresh || self.is_ahead_of_front_end {
            self.generation = self.generation.wrapping_add(1);
        }
        self.is_ahead_of_front_end = false;
        self.budget = OutputBudget::default();
        let interval = self.timer.interval;
        let has_timer_changed = replace(&mut self.timer.sent_interval, interval) != interval;
        let mut update = Update {
            generation: self.generation,
            is_refresh,
            windows: (!replace(&mut self.is_layout_sent, true)).then(Vec::new),
            file_prompt: self.prompt.describe(),
            timer: has_timer_changed.then_some((interval != 0).then_some(interval)),
            timer_restarted: take(&mut self.timer.is_restarted),
            channels: self.take_sound_changes(),
            exit: self.has_ended,
            notices: take(&mut self.notices),
            ..Update::default()
        };
        let resources = &*self.outside.resources;
        update.erased.extend(self.erased.drain(..).filter_map(|(id, mut old)| old.take_changes(id, resources)));
        for (id, window) in self.windows.newest_first() {
            let id = WindowId(id);
            if let Some(windows) = &mut update.windows {
                windows.extend(window.describe(id, &self.metrics));
            }
            update.content.extend(match &mut window.body {
                Body::Buffer(buffer) => buffer.take_changes(id, resources),
                Body::Grid(grid) => grid.take_changes(id),
                Body::Graphics(canvas) => canvas.take_changes(id, resources),
                Body::Pair(_) | Body::Blank => None,
            });
            update.input.extend(window.describe_requests(id, self.support));
        }
        update
    }

    fn resend_everything(&mut self, with_old_text: bool) {
        self.is_layout_sent = false;
        if self.timer.interval != 0 {
            self.timer.sent_interval = 0;
        }
        for window in self.windows.values_mut() {
            match &mut window.body {
                Body::Buffer(buffer) if with_old_text => buffer.resend(),
                Body::Grid(grid) => grid.resend(),
                Body::Graphics(canvas) => canvas.resend(),
                Body::Buffer(_) | Body::Pair(_) | Body::Blank => {}
            }
        }
        self.has_sound_changed |= self.channels.len() > 0;
        self.channels.values_mut().for_each(|channel| channel.resend());
    }
}
