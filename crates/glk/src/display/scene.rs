//! A display at one moment, without its scrollback: quick to take, and to go back to.

use std::collections::VecDeque;

use super::window::{Body, Window};
use super::{Core, Display, Table, events, file, fileref, sound, stream};
use crate::protocol::{Metrics, StyleHints, Support};
use crate::{Event, Glk, StreamId, WindowId};

/// Lists once the parts of a display that a story can see, apart from its windows.
macro_rules! scene {
    ($($field:ident: $type:ty,)*) => {
        /// What a story can see of a [`Display`], with the text of its last turn. The host's files are not in it.
        #[derive(Clone, Debug)]
        pub struct Scene {
            windows: Table<Window>,
            $($field: $type,)*
        }

        impl Core {
            fn scene(&self) -> Scene {
                Scene { windows: self.windows.map(Window::without_scrollback), $($field: self.$field.clone(),)* }
            }

            fn set_scene(&mut self, scene: &Scene) {
                self.windows.clone_from(&scene.windows);
                $(self.$field.clone_from(&scene.$field);)*
            }
        }
    };
}

scene! {
    metrics: Metrics,
    support: Support,
    root: Option<WindowId>,
    buffer_hints: StyleHints,
    grid_hints: StyleHints,
    streams: Table<stream::Stream>,
    current: Option<StreamId>,
    memory_stream_bytes: usize,
    filerefs: Table<fileref::FileRef>,
    files: Table<file::OpenFile>,
    temporary_count: u64,
    prompt: fileref::Prompt,
    channels: Table<sound::Channel>,
    events: VecDeque<Event>,
    timer: events::Timer,
    has_ended: bool,
}

impl Window {
    fn without_scrollback(&self) -> Window {
        let Body::Buffer(buffer) = &self.body else { return self.clone() };
        let body = Body::Buffer(buffer.without_scrollback());
        Window { body, hints: self.hints.clone(), requests: self.requests.clone(), ..*self }
    }
}

impl Display {
    /// The display as it is now.
    pub fn scene(&self) -> Scene {
        self.core.scene()
    }

    /// Goes to `scene`, and keeps the host. The next update has only what the story prints from then on, so a front
    /// end with a screen needs a [`refresh`](Display::refresh).
    pub fn set_scene(&mut self, scene: &Scene) {
        let core = &mut self.core;
        core.set_scene(scene);
        core.erased.clear();
        (core.budget, core.is_ahead_of_front_end, self.misuse) = (Default::default(), true, None);
        let next = core.generation.wrapping_add(1);
        core.windows.values_mut().for_each(|window| window.requests.renew(next));
    }

    /// Stops logging the story's illegal calls.
    pub fn keep_quiet(&mut self) {
        self.is_quiet = true;
    }

    /// The buffer window where the story is told: one that waits for the keyboard, or else the oldest.
    fn story_window(&self) -> Option<(u32, &Window)> {
        let buffers = self.core.windows.iter().filter(|(_, window)| matches!(window.body, Body::Buffer(_)));
        buffers.min_by_key(|&(id, window)| (window.requests.keys.is_none(), id))
    }

    /// What the story has printed in its main window since the player last typed, whether or not an update has taken
    /// it. Each picture is U+FFFC.
    pub fn reply(&self) -> &str {
        match self.story_window() {
            Some((_, Window { body: Body::Buffer(buffer), .. })) => buffer.reply(),
            _ => "",
        }
    }

    /// Ends every wait for the keyboard, and makes the main window current, with an empty [reply](Display::reply).
    pub fn interrupt(&mut self) {
        let window = self.story_window().map(|(id, _)| WindowId(id));
        self.withdraw_requests();
        self.set_window(window);
        self.start_turn();
    }

    pub(super) fn start_turn(&mut self) {
        for window in self.core.windows.values_mut() {
            if let Body::Buffer(buffer) = &mut window.body {
                buffer.start_turn();
            }
        }
    }
}
