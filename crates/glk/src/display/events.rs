//! From the front end's input to the story's events, and the timer (Glk 4).

use serde::{Deserialize, Serialize};

use super::leniency::Leniency;
use super::requests::{KeyRequest, LineRequest, Requests};
use super::{Call, Core};
use crate::limits::MAX_QUEUED_EVENTS;
use crate::protocol::Input;
use crate::unicode::{is_latin1, narrow_key, to_char};
use crate::{Event, Time, WindowId, keycode};

/// Why input was refused. Nothing has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum InputError {
    #[error("there is no window {}", .0.0)]
    NoSuchWindow(WindowId),
    #[error("window {} is not waiting for {kind}", .window.0)]
    NotRequested { window: WindowId, kind: &'static str },
    #[error("the story is waiting for a file name")]
    WantsFileName,
    #[error("the story is not waiting for a file name")]
    NoFilePrompt,
    #[error("the story has {MAX_QUEUED_EVENTS} events that it has not read")]
    QueueFull,
    #[error("the story has ended")]
    Ended,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Timer {
    /// In milliseconds; 0 when it is stopped.
    pub interval: u32,
    /// The interval that the front end is counting, unless it must be told afresh.
    pub sent_interval: u32,
    pub is_restarted: bool,
    /// When the current interval began.
    started: Time,
}

impl Core {
    pub fn accept(&mut self, input: Input) -> Result<(), InputError> {
        let is_from_player =
            matches!(input, Input::Line { .. } | Input::Char { .. } | Input::Hyperlink { .. } | Input::Mouse { .. });
        if is_from_player && self.has_ended {
            return Err(InputError::Ended);
        } else if is_from_player && self.prompt.is_waiting() {
            return Err(InputError::WantsFileName);
        } else if is_from_player && self.events.len() >= MAX_QUEUED_EVENTS {
            return Err(InputError::QueueFull);
        }
        // A story that has fallen behind needs to hear only once that time has passed or the screen has changed.
        let event = self.event_for(input)?.filter(|event| is_from_player || !self.events.contains(event));
        self.events.extend(event);
        Ok(())
    }

    fn event_for(&mut self, input: Input) -> Result<Option<Event>, InputError> {
        let unwanted = |window, kind| InputError::NotRequested { window, kind };
        Ok(match input {
            Input::Line { window, text, terminator } => {
                let line = self.line_request(window)?;
                line.set_typed(text.chars().map(u32::from));
                let terminator = terminator.filter(|key| line.options.terminators.contains(key)).unwrap_or(0);
                self.finish_line(window).map(|text| Event::Line { window, text, terminator })
            }
            Input::Partial { window, text } => {
                self.line_request(window)?.set_typed(text.chars().map(u32::from));
                None
            }
            Input::Char { window, key } => {
                let requests = self.requests(window)?;
                let Some(KeyRequest::Char { unicode }) = requests.keys else { return Err(unwanted(window, "a key")) };
                requests.end_keys();
                let is_special = key >= keycode::COUNT.wrapping_neg();
                let key = if unicode || is_special { key } else { narrow_key(to_char(key), is_latin1).into() };
                Some(Event::Char { window, key })
            }
            Input::Hyperlink { window, link } => {
                let was_wanted = std::mem::take(&mut self.requests(window)?.hyperlink);
                Some(was_wanted.then_some(Event::Hyperlink { window, link }).ok_or(unwanted(window, "a link"))?)
            }
            Input::Mouse { window, x, y } => {
                let was_wanted = std::mem::take(&mut self.requests(window)?.mouse);
                Some(was_wanted.then_some(Event::Mouse { window, x, y }).ok_or(unwanted(window, "a click"))?)
            }
            Input::Timer => {
                self.timer.started = self.outside.host.now();
                Some(Event::Timer)
            }
            Input::Init { metrics, support } => {
                self.support = support;
                return self.event_for(Input::Arrange { metrics }).map(|event| event.filter(|_| self.root.is_some()));
            }
            Input::Arrange { metrics } => {
                self.metrics = metrics;
                self.lay_out_screen();
                Some(Event::Arrange { window: None })
            }
            Input::Redraw { window } => {
                Some(Event::Redraw { window: window.filter(|&window| self.windows.get(window).is_some()) })
            }
            Input::FileName(name) => {
                self.prompt.answer(name)?;
                None
            }
            Input::SoundFinished { sound, notify } => self.finish_sound(sound, notify),
            Input::VolumeFinished { notify } => self.finish_fade(notify),
            Input::Refresh => {
                self.wants_refresh = true;
                None
            }
            Input::Other => None,
        })
    }

    fn requests(&mut self, window: WindowId) -> Result<&mut Requests, InputError> {
        Ok(&mut self.windows.get_mut(window).ok_or(InputError::NoSuchWindow(window))?.requests)
    }

    fn line_request(&mut self, window: WindowId) -> Result<&mut LineRequest, InputError> {
        match &mut self.requests(window)?.keys {
            Some(KeyRequest::Line(line)) => Ok(line),
            _ => Err(InputError::NotRequested { window, kind: "a line" }),
        }
    }

    /// Takes back a line that was entered in `id`, but that the story has not yet heard of.
    pub fn withdraw_line_event(&mut self, id: WindowId) -> Option<Vec<u32>> {
        let index =
            self.events.iter().position(|event| matches!(event, Event::Line { window, .. } if *window == id))?;
        match self.events.remove(index)? {
            Event::Line { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn drop_events_of(&mut self, id: WindowId) {
        self.events.retain(|event| match *event {
            Event::Line { window, .. }
            | Event::Char { window, .. }
            | Event::Mouse { window, .. }
            | Event::Hyperlink { window, .. }
            | Event::Redraw { window: Some(window) } => window != id,
            _ => true,
        });
    }

    pub fn select(&mut self) -> Call<Option<Event>> {
        self.make_up_for_cancelling();
        let event = self.events.pop_front();
        self.leniency = Leniency::after(event.as_ref());
        if event.is_none() {
            self.prompt = Default::default();
            self.store_files();
        }
        Ok(event)
    }

    pub fn select_poll(&mut self) -> Call<Option<Event>> {
        let is_internal = |event: &Event| {
            !matches!(event, Event::Line { .. } | Event::Char { .. } | Event::Mouse { .. } | Event::Hyperlink { .. })
        };
        if let Some(index) = self.events.iter().position(is_internal) {
            return Ok(self.events.remove(index));
        }
        if self.timer.interval == 0 {
            return Ok(None);
        }
        // The front end cannot speak while the story runs, so a story that polls for the timer needs the clock.
        let microseconds = |time: Time| i128::from(time.seconds) * 1_000_000 + i128::from(time.microseconds);
        let now = self.outside.host.now();
        if microseconds(now) - microseconds(self.timer.started) < i128::from(self.timer.interval) * 1000 {
            return Ok(None);
        }
        self.timer = Timer { sent_interval: u32::MAX, is_restarted: true, started: now, ..self.timer };
        Ok(Some(Event::Timer))
    }

    pub fn request_timer_events(&mut self, milliseconds: u32) -> Call<()> {
        if self.support.timer {
            let started = self.outside.host.now();
            self.timer = Timer { interval: milliseconds, is_restarted: milliseconds != 0, started, ..self.timer };
        }
        Ok(())
    }
}
