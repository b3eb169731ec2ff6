//! Dispatch of the window functions.

use super::arguments::{Call, Result, nothing, number};
use super::{Dispatcher, Guest};
use crate::{Arrangement, StreamId, WindowId};

impl Dispatcher {
    pub(super) fn window_call(&mut self, call: &mut Call<'_, impl Guest>) -> Result<u32> {
        Ok(match call.selector {
            0x20 => call.iterate(|glk, after| glk.window_iterate(after))?,
            0x21 => call.glk.window_get_rock(call.only()?),
            0x22 => call.args().map(|[]| number(call.glk.window_get_root()))?,
            0x23 => {
                let [split, method, size, wintype, rock] = call.args()?;
                number(call.glk.window_open(WindowId::new(split), method, size, wintype, rock))
            }
            0x24 => {
                let [window, result] = call.args()?;
                let closed = call.glk.window_close(window.into());
                let next = |after| call.glk.window_iterate(after).map(|(window, _)| window);
                let open = all_windows(next);
                self.lines.retain(|(window, _)| open.contains(window));
                call.store(result, &[closed.read_count, closed.write_count])?
            }
            0x25 => {
                let [window, width, height] = call.args()?;
                let size = call.glk.window_get_size(window.into());
                call.store_each([width, height], size.into())?
            }
            0x26 => {
                let [pair, method, size, key] = call.args()?;
                let arrangement = Arrangement { method, size, key: WindowId::new(key) };
                nothing(call.glk.window_set_arrangement(pair.into(), arrangement))
            }
            0x27 => {
                let [pair, results @ ..] = call.args::<4>()?;
                let Arrangement { method, size, key } = call.glk.window_get_arrangement(pair.into());
                call.store_each(results, [method, size, number(key)])?
            }
            0x28 => call.glk.window_get_type(call.only()?),
            0x29 => number(call.glk.window_get_parent(call.only()?)),
            0x2A => nothing(call.glk.window_clear(call.only()?)),
            0x2B => {
                let [window, x, y] = call.args()?;
                nothing(call.glk.window_move_cursor(window.into(), x, y))
            }
            0x2C => number(call.glk.window_get_stream(call.only()?)),
            0x2D => {
                let [window, stream] = call.args()?;
                nothing(call.glk.window_set_echo_stream(window.into(), StreamId::new(stream)))
            }
            0x2E => number(call.glk.window_get_echo_stream(call.only()?)),
            0x2F => nothing(call.glk.set_window(WindowId::new(call.only()?))),
            0x30 => number(call.glk.window_get_sibling(call.only()?)),
            _ => call.unknown()?,
        })
    }
}

fn all_windows(mut next: impl FnMut(Option<WindowId>) -> Option<WindowId>) -> Vec<WindowId> {
    std::iter::successors(next(None), |&window| next(Some(window))).collect()
}
