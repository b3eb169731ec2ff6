//! Dispatch of the graphics and sound functions.

use super::Guest;
use super::arguments::{Call, Result, nothing, number};
use crate::{ChannelId, FULL_VOLUME, Glk, ImageScale, Rect};

pub(super) fn image_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    let draw = |glk: &mut dyn Glk, [window, image, x, y]: [u32; 4], scale| {
        glk.image_draw(window.into(), image, x as i32, y as i32, scale).into()
    };
    let rect = |[x, y, width, height]: [u32; 4]| Rect { x: x as i32, y: y as i32, width, height };
    Ok(match call.selector {
        0xE0 => {
            let [image, width, height] = call.args()?;
            let size = call.glk.image_get_info(image);
            call.store_each([width, height], size.unwrap_or_default().into())?;
            size.is_some().into()
        }
        0xE1 => {
            let place = call.args()?;
            draw(call.glk, place, ImageScale::ORIGINAL)
        }
        0xE2 => {
            let [place @ .., width, height] = call.args::<6>()?;
            draw(call.glk, place, ImageScale::fixed(width, height))
        }
        0xE8 => nothing(call.glk.window_flow_break(call.only()?)),
        0xE9 => {
            let [window, area @ ..] = call.args::<5>()?;
            nothing(call.glk.window_fill_rect(window.into(), None, rect(area)))
        }
        0xEA => {
            let [window, color, area @ ..] = call.args::<6>()?;
            nothing(call.glk.window_fill_rect(window.into(), Some(color), rect(area)))
        }
        0xEB => {
            let [window, color] = call.args()?;
            nothing(call.glk.window_set_background_color(window.into(), color))
        }
        0xEC => {
            let [place @ .., width, height, rule, max_width] = call.args::<8>()?;
            draw(call.glk, place, ImageScale { width, height, rule, max_width: Some(max_width) })
        }
        _ => call.unknown()?,
    })
}

pub(super) fn sound_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    Ok(match call.selector {
        0xF0 => call.iterate(|glk, after| glk.schannel_iterate(after))?,
        0xF1 => call.glk.schannel_get_rock(call.only()?),
        0xF2 => number(call.glk.schannel_create(call.only()?, FULL_VOLUME)),
        0xF3 => nothing(call.glk.schannel_destroy(call.only()?)),
        0xF4 => call.args().map(|[rock, volume]| number(call.glk.schannel_create(rock, volume)))?,
        0xF7 => {
            let [channels, channel_count, sounds, sound_count, notify] = call.args()?;
            let channels = call.read_codes(call.array(channels, channel_count, true)?)?;
            let sounds = call.read_codes(call.array(sounds, sound_count, true)?)?;
            call.glk.schannel_play_multi(&Vec::from_iter(channels.into_iter().map(ChannelId).zip(sounds)), notify)
        }
        0xF8 => call.args().map(|[channel, sound]| call.glk.schannel_play(channel.into(), sound, 1, 0))?.into(),
        0xF9 => {
            let [channel, sound, repeats, notify] = call.args()?;
            call.glk.schannel_play(channel.into(), sound, repeats, notify).into()
        }
        0xFA => nothing(call.glk.schannel_stop(call.only()?)),
        0xFB => {
            let [channel, volume] = call.args()?;
            nothing(call.glk.schannel_set_volume(channel.into(), volume, 0, 0))
        }
        0xFC => call.args().map(|[sound, load]| nothing(call.glk.sound_load_hint(sound, load != 0)))?,
        0xFD => {
            let [channel, volume, milliseconds, notify] = call.args()?;
            nothing(call.glk.schannel_set_volume(channel.into(), volume, milliseconds, notify))
        }
        0xFE => nothing(call.glk.schannel_set_paused(call.only()?, true)),
        0xFF => nothing(call.glk.schannel_set_paused(call.only()?, false)),
        _ => call.unknown()?,
    })
}
