//! The input that windows are waiting for (Glk 4.1 to 4.3, and 9.2).

use serde::{Deserialize, Serialize};

use super::format::Format;
use super::window::{Body, Window};
use super::{Call, Core};
use crate::limits::MAX_INITIAL_CHARS;
use crate::protocol::{InputRequest, Keyboard, Style, Support, key_name};
use crate::unicode::{is_latin1, narrow_input, to_char};
use crate::{MisuseKind, Text, WindowId, keycode};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Requests {
    pub keys: Option<KeyRequest>,
    pub mouse: bool,
    pub hyperlink: bool,
    /// The generation of the update that first told of `keys`, or of `mouse`.
    generation: u32,
    /// For lines that are requested from now on.
    options: LineOptions,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct LineOptions {
    is_hidden: bool,
    pub terminators: Vec<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum KeyRequest {
    Char { unicode: bool },
    Line(LineRequest),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LineRequest {
    max_len: u32,
    unicode: bool,
    pub typed: Vec<u32>,
    pub options: LineOptions,
}

impl LineRequest {
    /// Keeps as much of `text` as the story has room for, in the characters that it can take.
    pub fn set_typed(&mut self, text: impl Iterator<Item = u32>) {
        let max_len = self.max_len as usize;
        self.typed = match self.unicode {
            true => text.take(max_len).collect(),
            false => narrow_input(text.map(to_char), is_latin1).chars().take(max_len).map(u32::from).collect(),
        };
    }
}

pub(super) fn can_terminate_line(key: u32) -> bool {
    key_name(key).is_some() && !matches!(key, keycode::RETURN | keycode::DELETE)
}

impl Requests {
    #[inline]
    pub fn check_no_line(&self) -> Call<()> {
        if matches!(self.keys, Some(KeyRequest::Line(_))) { Err(MisuseKind::LineInputPending) } else { Ok(()) }
    }

    /// Makes any request seem new to the front end.
    pub fn renew(&mut self, generation: u32) {
        self.generation = generation;
    }

    pub fn end_keys(&mut self) -> Option<KeyRequest> {
        self.generation = 0;
        self.keys.take()
    }
}

impl Window {
    fn check_can_request_keys(&self) -> Call<()> {
        match self.body {
            _ if self.requests.keys.is_some() => Err(MisuseKind::InputAlreadyRequested),
            Body::Buffer(_) | Body::Grid(_) => Ok(()),
            _ => Err(MisuseKind::WrongWindowType),
        }
    }

    pub fn describe_requests(&self, id: WindowId, support: Support) -> Option<InputRequest> {
        let &Requests { mouse, hyperlink, generation, .. } = &self.requests;
        let keyboard = self.requests.keys.as_ref().map(|keys| match keys {
            KeyRequest::Char { .. } => Keyboard::Char,
            KeyRequest::Line(line) => Keyboard::Line {
                max_len: line.max_len,
                initial: line.typed.iter().copied().map(to_char).collect(),
                terminators: if support.terminators { line.options.terminators.clone() } else { Vec::new() },
            },
        });
        let cursor = match &self.body {
            Body::Grid(grid) if keyboard.is_some() => Some(grid.cursor),
            _ => None,
        };
        let generation = if keyboard.is_some() { generation } else { 0 };
        (keyboard.is_some() || mouse || hyperlink).then_some(InputRequest {
            id,
            generation,
            keyboard,
            cursor,
            hyperlink,
            mouse,
        })
    }
}

impl Core {
    pub fn request_keys(&mut self, id: WindowId, keys: KeyRequest) -> Call<()> {
        self.leniency.cancelled.take_if(|cancelled| cancelled.0 == id);
        let generation = self.generation.wrapping_add(1);
        let requests = &mut self.window(id)?.requests;
        (requests.keys, requests.generation) = (Some(keys), generation);
        Ok(())
    }

    pub fn request_line_event(&mut self, id: WindowId, max_len: u32, initial: &[u32], unicode: bool) -> Call<bool> {
        let window = self.window(id)?;
        window.check_can_request_keys()?;
        let max_len = if let Body::Grid(grid) = &mut window.body { max_len.min(grid.start_input()) } else { max_len };
        let mut line = LineRequest { max_len, unicode, typed: Vec::new(), options: window.requests.options.clone() };
        line.set_typed(initial.iter().copied().take(MAX_INITIAL_CHARS));
        self.request_keys(id, KeyRequest::Line(line)).map(|()| true)
    }

    pub fn cancel_line_event(&mut self, id: WindowId) -> Call<Option<Vec<u32>>> {
        self.window(id)?;
        self.leniency.cancelled.take_if(|cancelled| cancelled.0 == id);
        Ok(self.finish_line(id).or_else(|| self.withdraw_line_event(id)))
    }

    /// Ends a window's request for a line, if it has one, and echoes and returns what was typed.
    pub fn finish_line(&mut self, id: WindowId) -> Option<Vec<u32>> {
        let window = self.windows.get_mut(id)?;
        window.requests.check_no_line().err()?;
        let KeyRequest::Line(line) = window.requests.end_keys()? else { return None };
        if !line.options.is_hidden {
            // An echo that cannot be written is no reason to lose the line.
            let (typed, newline, format) = (Text::Unicode(&line.typed), Text::Str("\n"), window.format);
            _ = window.put(typed, Format { style: Style::Input, link: 0, ..format }, &mut self.budget);
            match &mut window.body {
                Body::Grid(grid) => grid.new_line(),
                _ => _ = window.put(newline, format, &mut self.budget),
            }
            if let Some(echo) = window.echo {
                _ = self.put_stream(echo, typed).and_then(|()| self.put_stream(echo, newline));
            }
        }
        Some(line.typed)
    }

    pub fn set_echo_line_event(&mut self, id: WindowId, echo: bool) -> Call<()> {
        self.window(id)?.requests.options.is_hidden = !echo;
        Ok(())
    }

    pub fn set_terminators_line_event(&mut self, id: WindowId, keycodes: &[u32]) -> Call<()> {
        let special_keys = (keycode::FUNC12..=keycode::LEFT).rev();
        let terminators = special_keys.filter(|&key| can_terminate_line(key) && keycodes.contains(&key)).collect();
        self.window(id)?.requests.options.terminators = terminators;
        Ok(())
    }

    pub fn request_char_event(&mut self, id: WindowId, unicode: bool) -> Call<()> {
        self.window(id)?.check_can_request_keys()?;
        self.request_keys(id, KeyRequest::Char { unicode })
    }

    pub fn cancel_char_event(&mut self, id: WindowId) -> Call<()> {
        let requests = &mut self.window(id)?.requests;
        if requests.check_no_line().is_ok() {
            requests.end_keys();
        }
        Ok(())
    }

    pub fn request_mouse_event(&mut self, id: WindowId) -> Call<()> {
        let generation = self.generation.wrapping_add(1);
        let Window { body: Body::Grid(_) | Body::Graphics(_), requests, .. } = self.window(id)? else {
            // Where a window takes no clicks, the request is legal and has no effect (Glk 4.3).
            return Ok(());
        };
        (requests.mouse, requests.generation) = (true, generation);
        Ok(())
    }

    pub fn cancel_mouse_event(&mut self, id: WindowId) -> Call<()> {
        self.window(id)?.requests.mouse = false;
        Ok(())
    }

    pub fn request_hyperlink_event(&mut self, id: WindowId) -> Call<()> {
        let is_supported = self.support.hyperlinks;
        let window = self.window(id)?;
        window.requests.hyperlink = is_supported && matches!(window.body, Body::Buffer(_) | Body::Grid(_));
        Ok(())
    }

    pub fn cancel_hyperlink_event(&mut self, id: WindowId) -> Call<()> {
        self.window(id)?.requests.hyperlink = false;
        Ok(())
    }
}
