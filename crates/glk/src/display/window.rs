//! Windows: opening, closing, and what a story can ask of one (Glk 3).

use serde::{Deserialize, Serialize};

use super::budget::OBJECT_COST;
use super::buffer::Buffer;
use super::canvas::Canvas;
use super::format::Format;
use super::grid::Grid;
use super::layout::{Area, Split};
use super::requests::Requests;
use super::stream::{Backing, Stream};
use super::{Call, Core, OutputBudget};
use crate::limits::{MAX_STREAMS, MAX_WINDOWS};
use crate::protocol::StyleHints;
use crate::{Closed, MisuseKind, StreamId, Text, WindowId, wintype};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Window {
    pub rock: u32,
    pub parent: Option<WindowId>,
    pub stream: StreamId,
    pub echo: Option<StreamId>,
    pub area: Area,
    pub format: Format,
    pub hints: StyleHints,
    pub requests: Requests,
    pub body: Body,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Body {
    Pair(Split),
    Blank,
    Buffer(Buffer),
    Grid(Grid),
    Graphics(Canvas),
}

impl Window {
    #[inline]
    pub fn put(&mut self, text: Text<'_>, format: Format, budget: &mut OutputBudget) -> Call<()> {
        match &mut self.body {
            Body::Buffer(buffer) => return buffer.put(text, format, budget),
            Body::Grid(grid) => grid.put(text, format),
            _ => {}
        }
        Ok(())
    }
}

impl Core {
    #[inline]
    pub fn window(&mut self, id: WindowId) -> Call<&mut Window> {
        self.windows.get_mut(id).ok_or(MisuseKind::NoSuchWindow)
    }

    pub fn window_open(
        &mut self,
        split: Option<WindowId>,
        method: u32,
        size: u32,
        window_type: u32,
        rock: u32,
    ) -> Call<Option<WindowId>> {
        let old = match split {
            Some(split) => {
                Split::check_method(method)?;
                let old = self.window(split)?;
                Some((split, old.parent, old.area))
            }
            None if self.root.is_some() => return Err(MisuseKind::BadArgument("a second window must split another")),
            None => None,
        };
        let (body, hints) = match window_type {
            wintype::BLANK => (Body::Blank, StyleHints::default()),
            wintype::TEXT_BUFFER => (Body::Buffer(Buffer::default()), self.buffer_hints.clone()),
            wintype::TEXT_GRID => (Body::Grid(Grid::default()), self.grid_hints.clone()),
            wintype::GRAPHICS if self.support.graphics_windows => {
                (Body::Graphics(Canvas::default()), Default::default())
            }
            wintype::GRAPHICS if self.leniency.relents() => (Body::Blank, StyleHints::default()),
            wintype::PAIR => return Err(MisuseKind::BadArgument("a pair window cannot be opened directly")),
            _ => return Ok(None),
        };
        if self.windows.len() + 2 > MAX_WINDOWS || self.streams.len() + 2 > MAX_STREAMS {
            return Err(MisuseKind::TooMany("windows"));
        }
        let new = self.add_window(body, hints, rock)?;
        if let Some((old, parent, area)) = old {
            let pair = self.add_window(Body::Pair(Split::new(old, new, method, size)), StyleHints::default(), 0)?;
            self.replace_child(parent, old, pair)?;
            self.window(old)?.parent = Some(pair);
            self.window(new)?.parent = Some(pair);
            self.lay_out(pair, area);
        } else {
            self.root = Some(new);
            self.lay_out_screen();
        }
        Ok(Some(new))
    }

    fn add_window(&mut self, body: Body, hints: StyleHints, rock: u32) -> Call<WindowId> {
        let (area, format, requests) = Default::default();
        let window =
            Window { rock, parent: None, stream: StreamId(0), echo: None, area, format, hints, requests, body };
        let id = self.windows.insert(window);
        self.window(id)?.stream = self.streams.insert(Stream::new(Backing::Window(id), false, true, 0));
        Ok(id)
    }

    /// Puts `new` where `old` is in the tree.
    fn replace_child(&mut self, parent: Option<WindowId>, old: WindowId, new: WindowId) -> Call<()> {
        self.window(new)?.parent = parent;
        match parent {
            Some(parent) => {
                let children = &mut self.split(parent)?.children;
                children[usize::from(children[1] == old)] = new;
            }
            None => self.root = Some(new),
        }
        Ok(())
    }

    pub fn window_close(&mut self, id: WindowId) -> Call<Closed> {
        let stream = self.window(id)?.stream;
        let closed = self.stream(stream)?.counts();
        let family = self.window(id)?.parent.zip(self.window_get_sibling(id)?);
        self.remove_tree(id);
        let Some((pair, sibling)) = family else {
            self.root = None;
            self.is_layout_sent = false;
            return Ok(closed);
        };
        let &mut Window { parent, area, .. } = self.window(pair)?;
        self.replace_child(parent, pair, sibling)?;
        self.remove_window(pair);
        if self.forget_closed_keys() {
            self.lay_out_screen();
        } else {
            self.lay_out(sibling, area);
        }
        Ok(closed)
    }

    fn remove_tree(&mut self, id: WindowId) {
        if let Some(Body::Pair(split)) = self.remove_window(id) {
            split.children.into_iter().for_each(|child| self.remove_tree(child));
        }
    }

    fn remove_window(&mut self, id: WindowId) -> Option<Body> {
        let mut window = self.windows.remove(id)?;
        if let Body::Buffer(buffer) = &mut window.body {
            self.keep_erased(id, buffer.clear(window.format.background));
        }
        self.remove_stream(window.stream);
        self.drop_events_of(id);
        Some(window.body)
    }

    fn keep_erased(&mut self, id: WindowId, unsent: Option<Buffer>) {
        if let Some(unsent) = unsent {
            // Its text is paid for. If this is too much, the story learns so when it next prints.
            _ = self.budget.spend(OBJECT_COST);
            self.erased.push((id, unsent));
        }
    }

    pub fn window_iterate(&mut self, after: Option<WindowId>) -> Call<Option<(WindowId, u32)>> {
        Ok(self.windows.iterate(after, |window| window.rock))
    }

    pub fn window_get_root(&mut self) -> Call<Option<WindowId>> {
        Ok(self.root)
    }

    pub fn window_get_rock(&mut self, id: WindowId) -> Call<u32> {
        Ok(self.window(id)?.rock)
    }

    pub fn window_get_type(&mut self, id: WindowId) -> Call<u32> {
        Ok(match self.window(id)?.body {
            Body::Pair(_) => wintype::PAIR,
            Body::Blank => wintype::BLANK,
            Body::Buffer(_) => wintype::TEXT_BUFFER,
            Body::Grid(_) => wintype::TEXT_GRID,
            Body::Graphics(_) => wintype::GRAPHICS,
        })
    }

    pub fn window_get_parent(&mut self, id: WindowId) -> Call<Option<WindowId>> {
        Ok(self.window(id)?.parent)
    }

    pub fn window_get_sibling(&mut self, id: WindowId) -> Call<Option<WindowId>> {
        let Some(parent) = self.window(id)?.parent else { return Ok(None) };
        Ok(self.split(parent)?.children.into_iter().find(|&child| child != id))
    }

    pub fn window_get_size(&mut self, id: WindowId) -> Call<(u32, u32)> {
        Ok(self.windows.get(id).ok_or(MisuseKind::NoSuchWindow)?.size(&self.metrics))
    }

    pub fn window_clear(&mut self, id: WindowId) -> Call<()> {
        self.cancel_line_after_click(id)?;
        let window = self.windows.get_mut(id).ok_or(MisuseKind::NoSuchWindow)?;
        match &mut window.body {
            Body::Buffer(buffer) => {
                let unsent = buffer.clear(window.format.background);
                self.keep_erased(id, unsent);
            }
            Body::Grid(grid) => grid.clear(window.format.background),
            Body::Graphics(canvas) => canvas.clear(),
            Body::Pair(_) | Body::Blank => {}
        }
        Ok(())
    }

    pub fn window_move_cursor(&mut self, id: WindowId, x: u32, y: u32) -> Call<()> {
        let Body::Grid(grid) = &mut self.window(id)?.body else { return Err(MisuseKind::WrongWindowType) };
        grid.move_cursor(x, y);
        Ok(())
    }

    pub fn window_get_stream(&mut self, id: WindowId) -> Call<Option<StreamId>> {
        Ok(Some(self.window(id)?.stream))
    }

    pub fn window_set_echo_stream(&mut self, id: WindowId, echo: Option<StreamId>) -> Call<()> {
        let mut next = echo;
        for _ in 0..MAX_WINDOWS {
            let Some(stream) = next else { break };
            let Backing::Window(window) = self.stream(stream)?.backing else { break };
            if window == id {
                return Err(MisuseKind::BadArgument("a window cannot echo to itself"));
            }
            next = self.window(window)?.echo;
        }
        self.window(id)?.echo = echo;
        Ok(())
    }

    pub fn window_get_echo_stream(&mut self, id: WindowId) -> Call<Option<StreamId>> {
        Ok(self.window(id)?.echo)
    }

    pub fn set_window(&mut self, id: Option<WindowId>) -> Call<()> {
        self.current = id.map_or(Ok(None), |id| self.window_get_stream(id))?;
        Ok(())
    }

    pub fn unput(&mut self, text: &[u32]) -> Call<u32> {
        let Backing::Window(id) = self.stream(self.current.ok_or(MisuseKind::NoCurrentStream)?)?.backing else {
            return Ok(0);
        };
        Ok(match &mut self.window(id)?.body {
            Body::Buffer(buffer) => buffer.unput(text),
            _ => 0,
        })
    }
}
