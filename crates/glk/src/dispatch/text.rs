//! Dispatch of the functions that write, read, convert and style text.

use super::arguments::{Array, Call, Result, nothing, number};
use super::{Guest, NOTHING};
use crate::{StreamId, Text, unicode};

const END_OF_FILE: u32 = u32::MAX;

pub(super) fn transfer_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    let unicode = call.selector > 0x100;
    let mask = if unicode { u32::MAX } else { 0xFF };
    Ok(match call.selector {
        0x80 | 0x128 => nothing(call.glk.put_char(call.only::<u32>()? & mask)),
        0x81 | 0x12B => {
            let [stream, character] = call.args()?;
            nothing(call.glk.put_stream(stream.into(), Text::Unicode(&[character & mask])))
        }
        0x82 | 0x129 => put(call, None, call.string(call.only()?, unicode)?)?,
        0x83 | 0x12C => {
            let [stream, string] = call.args()?;
            put(call, Some(stream.into()), call.string(string, unicode)?)?
        }
        0x84 | 0x12A => {
            let [address, len] = call.args()?;
            put(call, None, call.array(address, len, unicode)?)?
        }
        0x85 | 0x12D => {
            let [stream, address, len] = call.args()?;
            put(call, Some(stream.into()), call.array(address, len, unicode)?)?
        }
        0x86 => nothing(call.glk.set_style(call.only()?)),
        0x87 => {
            let [stream, style] = call.args()?;
            nothing(call.glk.set_style_stream(stream.into(), style))
        }
        0x90 | 0x130 => {
            let mut code = [0];
            match call.glk.get_words(call.only()?, &mut code, false) {
                0 => END_OF_FILE,
                _ if unicode => code[0],
                _ => unicode::to_latin1(code[0]).into(),
            }
        }
        0x91 | 0x132 => get(call, unicode, true)?,
        0x92 | 0x131 => get(call, unicode, false)?,
        _ => call.unknown()?,
    })
}

fn put(call: &mut Call<'_, impl Guest>, stream: Option<StreamId>, array: Array) -> Result<u32> {
    let words;
    let text = if array.is_words {
        words = call.read_codes(array)?;
        Text::Unicode(&words)
    } else {
        Text::Latin1(array.bytes(call.guest)?)
    };
    match stream {
        Some(stream) => call.glk.put_stream(stream, text),
        None => call.glk.put(text),
    }
    Ok(NOTHING)
}

/// A line leaves room for a zero after it.
fn get(call: &mut Call<'_, impl Guest>, unicode: bool, one_line: bool) -> Result<u32> {
    let [stream, address, len] = call.args()?;
    let array = call.array(address, len, unicode)?;
    let Some(room) = (array.len as usize).checked_sub(one_line.into()) else { return Ok(0) };
    if unicode {
        let mut words = vec![0; array.len as usize];
        let count = call.glk.get_words(stream.into(), &mut words[..room], one_line);
        call.write_codes(array, &words[..count + usize::from(one_line)])?;
        return Ok(count as u32);
    }
    let bytes = array.bytes_mut(call.guest)?;
    let count = call.glk.get_bytes(stream.into(), &mut bytes[..room], one_line);
    if one_line {
        bytes[count] = 0;
    }
    Ok(count as u32)
}

pub(super) fn case_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    match call.selector {
        0xA0 => Ok(unicode::latin1_to_lower(call.only::<u32>()? as u8).into()),
        0xA1 => Ok(unicode::latin1_to_upper(call.only::<u32>()? as u8).into()),
        0x120 => convert(call, call.args()?, unicode::lower_case),
        0x121 => convert(call, call.args()?, unicode::upper_case),
        0x122 => {
            let [buffer @ .., lower_rest] = call.args::<4>()?;
            convert(call, buffer, |text| unicode::title_case(text, lower_rest != 0))
        }
        0x123 => convert(call, call.args()?, unicode::decompose),
        0x124 => convert(call, call.args()?, unicode::normalize),
        _ => call.unknown(),
    }
}

/// Converts text in place. The result is its whole new length, even if that does not fit.
fn convert(
    call: &mut Call<'_, impl Guest>,
    [address, len, count]: [u32; 3],
    conversion: impl Fn(&[u32]) -> Vec<u32>,
) -> Result<u32> {
    let array = call.array(address, len, true)?;
    let converted = conversion(&call.read_codes(array.prefix(count as usize))?);
    call.write_codes(array, &converted)?;
    Ok(converted.len() as u32)
}

pub(super) fn style_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    match call.selector {
        0xB0 => {
            let [wintype, style, hint, value] = call.args()?;
            call.glk.stylehint_set(wintype, style, hint, Some(value as i32));
        }
        0xB1 => {
            let [wintype, style, hint] = call.args()?;
            call.glk.stylehint_set(wintype, style, hint, None);
        }
        0xB2 => {
            let [window, first, second] = call.args()?;
            return Ok(call.glk.style_distinguish(window.into(), first, second).into());
        }
        0xB3 => {
            let [window, style, hint, result] = call.args()?;
            let measure = call.glk.style_measure(window.into(), style, hint);
            call.store(result, &[number(measure)])?;
            return Ok(measure.is_some().into());
        }
        0x100 => call.glk.set_hyperlink(None, call.only()?),
        0x101 => call.args().map(|[stream, link]| call.glk.set_hyperlink(Some(stream.into()), link))?,
        0x1100 => call.args().map(|[front, back]| call.glk.set_colors(None, front, back))?,
        0x1101 => call.args().map(|[stream, front, back]| call.glk.set_colors(Some(stream.into()), front, back))?,
        0x1102 => call.args().map(|[reverse]| call.glk.set_reverse_video(None, reverse != 0))?,
        0x1103 => call.args().map(|[stream, reverse]| call.glk.set_reverse_video(Some(stream.into()), reverse != 0))?,
        _ => call.unknown()?,
    }
    Ok(NOTHING)
}
