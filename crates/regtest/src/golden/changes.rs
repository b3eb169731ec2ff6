//! The turns in which a story no longer prints its transcript, and what that has done to the score and the ending.

use std::ops::Range;

use crate::error::Location;

/// How many changed turns are shown.
pub(crate) const TURNS_SHOWN: usize = 10;
/// How many lines of each, if there are several.
const LINES_OF_EACH: usize = 10;

/// One turn that differs.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub at: Location,
    /// Words for its command that can follow "after".
    pub cause: String,
    pub diff: String,
    /// Its text in the file as it is, and as it should be.
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// The first of some changes, each under its command but the very first, and how many there are in all.
pub(crate) fn listing(changes: &[Change], count: usize, names_first: bool) -> String {
    let mut text = String::new();
    for (index, change) in changes.iter().take(TURNS_SHOWN).enumerate() {
        if index > 0 || names_first {
            text += &format!("line {}, after {}:\n", change.at.line, change.cause);
        }
        let (lines, limit) = (change.diff.lines().count(), if count == 1 { usize::MAX } else { LINES_OF_EACH });
        text.extend(change.diff.split_inclusive('\n').take(limit));
        text.extend((lines > limit).then(|| format!("and {} more lines of this turn\n", lines - limit)));
    }
    text.extend((count > TURNS_SHOWN).then(|| format!("and {} more turns that differ\n", count - TURNS_SHOWN)));
    text
}

/// How the course of a game differs between two records of it. The old one has only its text to go by.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Upshot {
    ending: Option<String>,
    score: Option<String>,
}

impl Upshot {
    pub(crate) fn of(old: &str, new: &str) -> Upshot {
        let quoted = |banner: Option<&str>| banner.map_or("none".into(), |banner| format!("\"{banner}\""));
        let (was, is) = (banner(old), banner(new));
        let ending = (was != is).then(|| format!("The ending was {}, and is now {}.", quoted(was), quoted(is)));
        let (was, is) = (Scoring::of(old), Scoring::of(new));
        let score = match (was.total, is.total) {
            (Some(was), Some(is)) if was != is => Some(format!("The score was last given as {was}, and now as {is}.")),
            _ if was.notices.len() != is.notices.len() => {
                Some(format!("The score changed {} times, and now changes {}.", was.notices.len(), is.notices.len()))
            }
            _ if was.notices != is.notices => Some("The score changes by other amounts.".into()),
            (Some(was), None) => Some(format!("The score was last given as {was}, and is now never given.")),
            _ => None,
        };
        Upshot { ending, score }
    }

    /// Words to start a message with.
    pub(crate) fn lead(&self) -> &'static str {
        match (&self.ending, &self.score) {
            (Some(_), Some(_)) => "the ending and the score have changed: ",
            (Some(_), None) => "the ending has changed: ",
            (None, Some(_)) => "the score has changed: ",
            (None, None) => "",
        }
    }

    /// A line for each that has changed.
    pub(crate) fn lines(&self) -> String {
        self.ending.iter().chain(&self.score).map(|line| format!("{line}\n")).collect()
    }
}

/// The words of the last line between stars, such as `*** You have won ***`, that is not a report of a problem.
fn banner(text: &str) -> Option<&str> {
    let starred = text.lines().map(str::trim).filter(|line| line.starts_with("**") && line.ends_with("**"));
    let is_report =
        |words: &str| words.contains(':') || words.starts_with("Couldn't") || words.starts_with("Library error");
    starred.map(|line| line.trim_matches(['*', ' '])).rfind(|words| !words.is_empty() && !is_report(words))
}

/// What a record says of the score.
struct Scoring {
    total: Option<i32>,
    /// What follows "gone" in each line such as "[Your score has just gone up by five points.]".
    notices: Vec<String>,
}

impl Scoring {
    fn of(text: &str) -> Scoring {
        let (mut total, mut notices) = (None, Vec::new());
        for line in text.lines().filter(|line| !line.starts_with('>')).map(str::to_lowercase) {
            let number_after = |lead: &&str| {
                let rest = line.split_once(*lead)?.1.trim_start();
                rest.split(|c: char| !c.is_ascii_digit() && c != '-').next()?.parse().ok()
            };
            total = ["scored ", "score is ", "score of ", "score:", "earned "].iter().find_map(number_after).or(total);
            let notice = line.split_once("score").and_then(|(_, rest)| rest.split_once(" gone "));
            notices.extend(notice.map(|(_, how)| how.split(" point").next().unwrap_or(how).to_owned()));
        }
        Scoring { total, notices }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_victory_and_another_score_are_told() {
        let old =
            "[Your score has just gone up by five points.]\n  *** You have won ***\nYou scored 5 out of 5, in 9 turns.";
        let upshot =
            Upshot::of(old, "*** Couldn't read from entry 7 ***\n* * *\n>score\nYou have so far scored 0 out of 5.");
        assert_eq!(upshot.lead(), "the ending and the score have changed: ");
        let lines = "The ending was \"You have won\", and is now none.\nThe score was last given as 5, and now as 0.\n";
        assert_eq!(upshot.lines(), lines);
        assert_eq!(Upshot::of(old, &old.replace("9 turns", "10 turns")), Upshot::default());
        assert_eq!(Upshot::of(old, &old.replace("five", "six")).lead(), "the score has changed: ");
    }
}
