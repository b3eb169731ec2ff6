//! The title and author of a story that has no record of them, from the banner that it prints.
//!
//! By a custom that Inform, Dialog and ZILF all keep, a banner is the title, a line or two that name the author, and then
//! a line with the release and the serial number.

use throck::protocol::Keyboard;
use throck::{Engine, Options, Session, Stop, Story};

/// The work that a story may do before it is given up on. Few take a tenth of it to reach their banner.
const FUEL: u64 = 3_000_000;
/// How many keys and commands it is given.
const MAX_INPUTS: usize = 8;
/// A banner may have this many lines before its release, or twice as many under a title in capitals.
const MAX_LINES: usize = 5;
const MAX_TITLE_CHARS: usize = 80;
const MAX_AUTHOR_CHARS: usize = 60;

#[derive(Debug, PartialEq)]
pub(super) struct Banner {
    pub title: String,
    pub headline: Option<String>,
    pub author: Option<String>,
}

/// What stands before "by" in a line, and the name after it.
fn credit(line: &str) -> Option<(&str, &str)> {
    let at = format!(" {}", line.to_ascii_lowercase()).find(" by ")?;
    let name = &line[at + 3..];
    let ends = [" (", " <", ", 19", ", 20", ". Copy", ". All", ". Type", " Copyright", "  "];
    let name = ends.iter().fold(name, |name, end| name.split(end).next().unwrap_or(name)).trim_matches([' ', '.', ',']);
    (1..=MAX_AUTHOR_CHARS).contains(&name.chars().count()).then_some((line[..at].trim_matches([' ', ',', '.']), name))
}

impl Banner {
    /// The story runs unseen, with no files.
    pub fn of(story: &Story) -> Option<Banner> {
        let mut options = Options::default();
        (options.seed, options.engine, options.max_memory) = (Some(1), Engine::Interpreter, 64 << 20);
        let mut session = Session::new(story, options).ok()?;
        let mut commands = ["version", "no", "version"].into_iter();
        for _ in 0..=MAX_INPUTS {
            let stop = session.run_for(FUEL.saturating_sub(session.fuel_spent()));
            if let banner @ Some(_) = Banner::parse(&session.take_text()) {
                return banner;
            }
            stop.ok().filter(|&stop| stop == Stop::WantsEvent)?;
            let wants_key = session.requests().iter().any(|request| request.keyboard == Some(Keyboard::Char));
            session.type_line(if wants_key { "space" } else { commands.next()? }).ok()?;
        }
        None
    }

    fn parse(text: &str) -> Option<Banner> {
        let lines: Vec<_> = text.lines().map(str::trim).collect();
        let is_release = |line: &&str| {
            let line = line.to_lowercase();
            line.contains("serial n") && (line.starts_with("release ") || line.contains(" / "))
        };
        let before = &lines[..lines.iter().position(is_release)?];
        let before = &before[..before.iter().rposition(|line| !line.is_empty())? + 1];
        let banner = &before[before.iter().rposition(|line| line.is_empty()).map_or(0, |blank| blank + 1)..];
        let (&title, rest) = banner.split_first()?;
        let max_lines = if title.contains(char::is_lowercase) { MAX_LINES } else { 2 * MAX_LINES };
        let is_notice = |line: &str| ["copyright", "(c)", "©"].iter().any(|word| line.to_lowercase().contains(word));
        if banner.len() > max_lines
            || is_notice(title)
            || title.chars().count() > MAX_TITLE_CHARS
            || !title.contains(char::is_alphanumeric)
        {
            return None;
        }
        let author = rest.iter().find_map(|line| credit(line)).map(|(_, name)| name.to_owned());
        let headline = rest.first().map(|&line| credit(line).map_or(line, |(headline, _)| headline));
        let headline = headline.filter(|line| !line.is_empty() && !is_notice(line)).map(Into::into);
        Some(Banner { title: title.into(), headline, author })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(text: &str) -> Option<[String; 3]> {
        Banner::parse(text).map(|it| [it.title, it.headline.unwrap_or_default(), it.author.unwrap_or_default()])
    }

    #[test]
    fn each_compilers_custom_is_read() {
        let inform7 =
            "It is dark.\n\nSalt\nAn Outing by Ann O. Nym (type HELP)\nRelease 2 / Serial number 240101 / Inform 7\n";
        assert_eq!(parts(inform7).unwrap(), ["Salt", "An Outing", "Ann O. Nym"]);
        let inform6 = "TAR\nA Voyage\nCopyright (c) 1996 by Nobody.\n\nRelease 1 / Serial number 960101\n";
        assert_eq!(parts(inform6).unwrap(), ["TAR", "A Voyage", "Nobody"]);
        assert_eq!(parts("Rope\nBy Nobody.\nRelease 1. Serial number 200101.").unwrap(), ["Rope", "", "Nobody"]);
    }

    #[test]
    fn other_text_is_no_banner() {
        assert_eq!(parts("Salt\nby Nobody\n"), None);
        assert_eq!(parts("Release 1 / Serial number 960101"), None);
        assert_eq!(parts("Salt\n\nCopyright 1996\nRelease 1 / Serial number 960101"), None);
    }
}
