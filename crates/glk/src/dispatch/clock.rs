//! Dispatch of the date and time functions.

use super::Guest;
use super::arguments::{Call, Result};
use crate::Time;
use crate::calendar::Date;

pub(super) fn clock_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    // The conversions come in pairs, with the one for UTC first.
    let is_local = call.selector % 2 == 1;
    match call.selector {
        0x160 => {
            let now = call.glk.current_time();
            store_time(call, call.only()?, now)
        }
        0x161 => Ok(simple_time(call.glk.current_time(), call.only()?)),
        0x168 | 0x169 => {
            let [time, date] = call.args()?;
            let [high, low, microseconds] = call.load(time)?;
            let seconds = (u64::from(high) << 32 | u64::from(low)) as i64;
            store_date(call, date, Time { seconds, microseconds: microseconds as i32 }, is_local)
        }
        0x16A | 0x16B => {
            let [time, factor, date] = call.args()?;
            let seconds = i64::from(time as i32) * i64::from(factor);
            store_date(call, date, Time { seconds, microseconds: 0 }, is_local)
        }
        0x16C | 0x16D => {
            let [date, result] = call.args()?;
            let time = load_date(call, date, is_local)?;
            store_time(call, result, time)
        }
        0x16E | 0x16F => {
            let [date, factor] = call.args()?;
            Ok(simple_time(load_date(call, date, is_local)?, factor))
        }
        _ => call.unknown(),
    }
}

/// Rounds down. A factor of 0 is illegal, and gives 0.
fn simple_time(time: Time, factor: u32) -> u32 {
    time.seconds.checked_div_euclid(factor.into()).unwrap_or(0) as u32
}

fn store_time(call: &mut Call<'_, impl Guest>, address: u32, time: Time) -> Result<u32> {
    call.store(address, &[(time.seconds >> 32) as u32, time.seconds as u32, time.microseconds as u32])
}

fn store_date(call: &mut Call<'_, impl Guest>, address: u32, time: Time, is_local: bool) -> Result<u32> {
    let offset = if is_local { call.glk.utc_offset(time.seconds) } else { 0 };
    let Date { year, month, day, weekday, hour, minute, second, microsecond } = Date::at(time, offset);
    call.store(address, &[year, month, day, weekday, hour, minute, second, microsecond].map(|field| field as u32))
}

fn load_date(call: &mut Call<'_, impl Guest>, address: u32, is_local: bool) -> Result<Time> {
    let [year, month, day, weekday, hour, minute, second, microsecond] = call.load(address)?.map(|field| field as i32);
    let date = Date { year, month, day, weekday, hour, minute, second, microsecond };
    Ok(date.to_time(|seconds| if is_local { call.glk.utc_offset(seconds) } else { 0 }))
}
