//! Times and dates (Glk 10).

use glk::traits::Datetime;
use glk::types::{glkdate_t, glktimeval_t};
use throck_glk::calendar::Date;
use throck_glk::{Display, Glk, Time};

use super::Handlers;
use super::thread::with_display;

/// How many seconds a place is ahead of UTC at a given moment.
type Zone = fn(i64) -> i32;

const UTC: Zone = |_| 0;
const LOCAL: Zone = |seconds| with_display(|display| display.utc_offset(seconds));

fn from_timeval(time: glktimeval_t) -> Time {
    Time { seconds: i64::from(time.high_sec) << 32 | i64::from(time.low_sec), microseconds: time.microsec }
}

fn to_timeval(time: Time) -> glktimeval_t {
    glktimeval_t { high_sec: (time.seconds >> 32) as i32, low_sec: time.seconds as u32, microsec: time.microseconds }
}

fn from_simple(time: i32, factor: u32) -> Time {
    Time { seconds: i64::from(time) * i64::from(factor), microseconds: 0 }
}

fn to_simple(time: Time, factor: u32) -> i32 {
    time.seconds.checked_div_euclid(factor.into()).unwrap_or(0) as i32
}

fn to_date(time: Time, zone: Zone) -> glkdate_t {
    let Date { year, month, day, weekday, hour, minute, second, microsecond } = Date::at(time, zone(time.seconds));
    glkdate_t { year, month, day, weekday, hour, minute, second, microsec: microsecond }
}

fn from_date(date: glkdate_t, zone: Zone) -> Time {
    let glkdate_t { year, month, day, weekday, hour, minute, second, microsec } = date;
    Date { year, month, day, weekday, hour, minute, second, microsecond: microsec }.to_time(zone)
}

impl Datetime for Handlers {
    fn current_time(&mut self) -> glktimeval_t {
        to_timeval(with_display(Display::current_time))
    }

    fn current_simple_time(&mut self, factor: u32) -> i32 {
        to_simple(with_display(Display::current_time), factor)
    }

    fn time_to_date_utc(&mut self, time: glktimeval_t) -> glkdate_t {
        to_date(from_timeval(time), UTC)
    }

    fn time_to_date_local(&mut self, time: glktimeval_t) -> glkdate_t {
        to_date(from_timeval(time), LOCAL)
    }

    fn simple_time_to_date_utc(&mut self, time: i32, factor: u32) -> glkdate_t {
        to_date(from_simple(time, factor), UTC)
    }

    fn simple_time_to_date_local(&mut self, time: i32, factor: u32) -> glkdate_t {
        to_date(from_simple(time, factor), LOCAL)
    }

    fn date_to_time_utc(&mut self, date: glkdate_t) -> glktimeval_t {
        to_timeval(from_date(date, UTC))
    }

    fn date_to_time_local(&mut self, date: glkdate_t) -> glktimeval_t {
        to_timeval(from_date(date, LOCAL))
    }

    fn date_to_simple_time_utc(&mut self, date: glkdate_t, factor: u32) -> i32 {
        to_simple(from_date(date, UTC), factor)
    }

    fn date_to_simple_time_local(&mut self, date: glkdate_t, factor: u32) -> i32 {
        to_simple(from_date(date, LOCAL), factor)
    }
}

// glk-rs 0.2 aborts in these two functions unless the date is null. The linker's `--wrap` sends calls here instead.

#[unsafe(no_mangle)]
extern "C" fn __wrap_glk_date_to_simple_time_utc(date: &glkdate_t, factor: u32) -> i32 {
    Handlers.date_to_simple_time_utc(*date, factor)
}

#[unsafe(no_mangle)]
extern "C" fn __wrap_glk_date_to_simple_time_local(date: &glkdate_t, factor: u32) -> i32 {
    Handlers.date_to_simple_time_local(*date, factor)
}
