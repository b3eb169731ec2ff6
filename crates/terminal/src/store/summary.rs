//! The facts that the terminal keeps in a past, and what a list of games shows.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use throck::FileName;
use throck::past::{Moment, Past};

/// An `OsString` in postcard, since a path need not be Unicode.
const PATH: &str = "path";
const TRANSCRIPT_FILE: &str = "transcript";
/// One byte if the story has come to its end, and else none.
const ENDED: &str = "ended";

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// The story's file.
    pub path: PathBuf,
    pub present: Moment,
    pub saved: SystemTime,
    pub has_ended: bool,
    /// The highest turn on any branch.
    pub longest: u32,
    pub has_marks: bool,
}

pub(crate) fn milliseconds(time: SystemTime) -> u64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_millis() as u64
}

pub(crate) fn time_of(moment: &Moment) -> SystemTime {
    SystemTime::UNIX_EPOCH.checked_add(Duration::from_millis(moment.time)).unwrap_or(SystemTime::UNIX_EPOCH)
}

pub(crate) fn set_story(past: &mut Past, path: &Path) {
    past.set_fact(PATH, &postcard::to_stdvec(path.as_os_str()).unwrap_or_default());
}

pub(crate) fn set_ended(past: &mut Past, has_ended: bool) {
    past.set_fact(ENDED, if has_ended { &[1] } else { &[] });
}

pub(crate) fn set_transcript_file(past: &mut Past, file: Option<&FileName>) {
    past.set_fact(TRANSCRIPT_FILE, file.map_or("", FileName::as_str).as_bytes());
}

pub(crate) fn transcript_file(past: &Past) -> Option<FileName> {
    let name = str::from_utf8(past.fact(TRANSCRIPT_FILE)).ok().filter(|name| !name.is_empty())?;
    Some(FileName::Chosen(name.into()))
}

impl Summary {
    pub fn of(past: &Past) -> Option<Summary> {
        Some(Summary {
            path: postcard::from_bytes::<OsString>(past.fact(PATH)).unwrap_or_default().into(),
            present: past.moment(past.present()?)?.clone(),
            saved: time_of(past.moment(past.newest()?)?),
            has_ended: !past.fact(ENDED).is_empty(),
            longest: past.moments().map(|(_, moment)| moment.turn).max()?,
            has_marks: past.marks().next().is_some(),
        })
    }

    /// How far the game has got, and how long ago.
    pub fn progress(&self) -> String {
        let ended = if self.has_ended { "ended after " } else { "" };
        format!("{ended}turn {}, {}", self.present.turn, crate::widgets::age(self.saved))
    }
}
