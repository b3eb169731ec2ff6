//! Dispatch of the functions that ask for and deliver events.

use super::arguments::{Call, Result, number};
use super::{Dispatcher, Guest, NOTHING, Outcome};
use crate::limits::MAX_INITIAL_CHARS;
use crate::{Event, Stop, evtype};

impl Dispatcher {
    pub(super) fn select(&mut self, call: &mut Call<'_, impl Guest>) -> Result<Outcome> {
        let [address] = call.args()?;
        match call.glk.select() {
            None => Ok(Outcome::Wait(Stop::WantsEvent)),
            event => self.deliver(call, address, event).map(Outcome::Value),
        }
    }

    pub(super) fn event_call(&mut self, call: &mut Call<'_, impl Guest>) -> Result<u32> {
        let unicode = call.selector > 0x100;
        match call.selector {
            0xC1 => {
                let [address] = call.args()?;
                let event = call.glk.select_poll();
                self.deliver(call, address, event)?;
            }
            0xD0 | 0x141 => {
                let [window, address, len, initial_len] = call.args()?;
                let array = call.array(address, len, unicode)?;
                let initial = call.read_codes(array.prefix(MAX_INITIAL_CHARS.min(initial_len as usize)))?;
                if call.glk.request_line_event(window.into(), array.len, &initial, unicode) {
                    // Glk may have cancelled the last request by itself.
                    self.lines.retain(|(lent, _)| *lent != window.into());
                    self.lines.push((window.into(), array));
                }
            }
            0xD1 => {
                let [window, address] = call.args()?;
                let typed = call.glk.cancel_line_event(window.into());
                self.deliver(
                    call,
                    address,
                    typed.map(|text| Event::Line { window: window.into(), text, terminator: 0 }),
                )?;
            }
            0xD2 | 0x140 => call.glk.request_char_event(call.only()?, unicode),
            0xD3 => call.glk.cancel_char_event(call.only()?),
            0xD4 => call.glk.request_mouse_event(call.only()?),
            0xD5 => call.glk.cancel_mouse_event(call.only()?),
            0xD6 => call.glk.request_timer_events(call.only()?),
            0x102 => call.glk.request_hyperlink_event(call.only()?),
            0x103 => call.glk.cancel_hyperlink_event(call.only()?),
            0x150 => call.args().map(|[window, echo]| call.glk.set_echo_line_event(window.into(), echo != 0))?,
            0x151 => {
                let [window, address, len] = call.args()?;
                let keycodes = call.read_codes(call.array(address, len, true)?)?;
                call.glk.set_terminators_line_event(window.into(), &keycodes);
            }
            _ => call.unknown()?,
        }
        Ok(NOTHING)
    }

    /// Writes an `event_t`, and a line's text to the array that was lent for it.
    fn deliver(&mut self, call: &mut Call<'_, impl Guest>, address: u32, event: Option<Event>) -> Result<u32> {
        let fields = match event {
            None => [evtype::NONE, 0, 0, 0],
            Some(Event::Timer) => [evtype::TIMER, 0, 0, 0],
            Some(Event::Char { window, key }) => [evtype::CHAR_INPUT, window.0, key, 0],
            Some(Event::Line { window, text, terminator }) => {
                if let Some(index) = self.lines.iter().position(|(lent, _)| *lent == window) {
                    call.write_codes(self.lines.remove(index).1, &text)?;
                }
                [evtype::LINE_INPUT, window.0, text.len() as u32, terminator]
            }
            Some(Event::Mouse { window, x, y }) => [evtype::MOUSE_INPUT, window.0, x, y],
            Some(Event::Arrange { window }) => [evtype::ARRANGE, number(window), 0, 0],
            Some(Event::Redraw { window }) => [evtype::REDRAW, number(window), 0, 0],
            Some(Event::SoundNotify { sound, notify }) => [evtype::SOUND_NOTIFY, 0, sound, notify],
            Some(Event::Hyperlink { window, link }) => [evtype::HYPERLINK, window.0, link, 0],
            Some(Event::VolumeNotify { notify }) => [evtype::VOLUME_NOTIFY, 0, 0, notify],
        };
        call.store(address, &fields)
    }
}
