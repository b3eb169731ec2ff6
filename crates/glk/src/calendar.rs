//! Conversions between moments and dates (Glk 10.2).

use chrono::{DateTime, Datelike, NaiveDate, Timelike};

use crate::Time;

const SECONDS_PER_DAY: i64 = 86_400;
/// The Gregorian calendar repeats, weekdays included, every 400 years. Working within one cycle lets a story use years
/// that `chrono` cannot.
const YEARS_PER_CYCLE: i64 = 400;
const SECONDS_PER_CYCLE: i64 = 146_097 * SECONDS_PER_DAY;
const MICROSECONDS_PER_SECOND: i32 = 1_000_000;

/// A date and a time of day. Fields that are out of range carry into their neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Date {
    pub year: i32,
    /// January is 1.
    pub month: i32,
    pub day: i32,
    /// Sunday is 0. It is ignored on the way to a [`Time`].
    pub weekday: i32,
    pub hour: i32,
    pub minute: i32,
    pub second: i32,
    pub microsecond: i32,
}

impl Date {
    /// The date at `time`, in a place that is `utc_offset` seconds ahead of UTC.
    pub fn at(time: Time, utc_offset: i32) -> Self {
        let seconds = time.seconds.saturating_add(utc_offset.into());
        let moment = DateTime::from_timestamp(seconds.rem_euclid(SECONDS_PER_CYCLE), 0).unwrap_or_default();
        Self {
            year: (i64::from(moment.year()) + seconds.div_euclid(SECONDS_PER_CYCLE) * YEARS_PER_CYCLE) as i32,
            month: moment.month() as i32,
            day: moment.day() as i32,
            weekday: moment.weekday().num_days_from_sunday() as i32,
            hour: moment.hour() as i32,
            minute: moment.minute() as i32,
            second: moment.second() as i32,
            microsecond: time.microseconds,
        }
    }

    /// The moment of this date, in a place whose offset from UTC at any moment is given by `utc_offset`.
    pub fn to_time(self, mut utc_offset: impl FnMut(i64) -> i32) -> Time {
        let months = i64::from(self.year) * 12 + i64::from(self.month) - 1;
        let (year, month) = (months.div_euclid(12), months.rem_euclid(12) as u32 + 1);
        let month_start =
            NaiveDate::from_ymd_opt(year.rem_euclid(YEARS_PER_CYCLE) as i32, month, 1).unwrap_or_default();
        let local = month_start.and_time(Default::default()).and_utc().timestamp()
            + year.div_euclid(YEARS_PER_CYCLE) * SECONDS_PER_CYCLE
            + (i64::from(self.day) - 1) * SECONDS_PER_DAY
            + i64::from(self.hour) * 3600
            + i64::from(self.minute) * 60
            + i64::from(self.second)
            + i64::from(self.microsecond.div_euclid(MICROSECONDS_PER_SECOND));
        // The offset depends on the moment that we are looking for, so guess once and correct the guess.
        let guess = local - i64::from(utc_offset(local));
        Time {
            seconds: local - i64::from(utc_offset(guess)),
            microseconds: self.microsecond.rem_euclid(MICROSECONDS_PER_SECOND),
        }
    }
}
