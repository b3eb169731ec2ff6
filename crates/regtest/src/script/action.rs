//! The `>` lines of a script: what the player does.

use std::fmt;

use throck::keycode;
use throck::plain::printable;
use throck::protocol::{Input, key_from_name, key_name};

use super::{split_tag, strip};
use crate::error::Malformed;

/// The size of RegTest's screen, in pixels.
pub(super) const SCREEN_SIZE: (u32, u32) = (800, 480);

/// One input, before it is addressed to a window.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Action {
    Line(String),
    Key(u32),
    Timer,
    Hyperlink(u32),
    Mouse(u32, u32),
    FileName(String),
    Arrange(u32, u32),
    Refresh,
    Debug,
    /// Stands for the commands of the named test.
    Include(String),
}

impl Action {
    /// Reads what follows the `>`.
    pub(crate) fn parse(text: &str) -> Result<Action, Malformed> {
        let (kind, value) = split_tag(text, |c| c.is_ascii_lowercase() || c == '_').unwrap_or(("line", text));
        let value = strip(value);
        let mut numbers = value.split_whitespace().map(integer);
        Ok(match kind {
            "line" => Action::Line(value.into()),
            "char" => Action::Key(key(value).ok_or_else(|| Malformed::expected("a key, or its name or code", value))?),
            "timer" => Action::Timer,
            "hyperlink" => Action::Hyperlink(integer(value).ok_or_else(|| Malformed::expected("a number", value))?),
            "mouse" => match (numbers.next(), numbers.next()) {
                (Some(Some(x)), Some(Some(y))) => Action::Mouse(x, y),
                _ => return Err(Malformed::expected("two numbers, x and y", value)),
            },
            "fileref_prompt" => Action::FileName(value.into()),
            "arrange" => {
                let mut sizes = numbers.map_while(|number| number).fuse();
                let mut size_or = |usual| sizes.next().filter(|&size| size != 0).unwrap_or(usual);
                Action::Arrange(size_or(SCREEN_SIZE.0), size_or(SCREEN_SIZE.1))
            }
            "refresh" => Action::Refresh,
            "debug" => Action::Debug,
            "include" => Action::Include(value.into()),
            _ => return Err(Malformed::UnknownInput(kind.into())),
        })
    }

    /// What a player did, unless it was the front end's doing.
    pub(crate) fn of(input: &Input) -> Option<Action> {
        Some(match *input {
            Input::Line { ref text, .. } => Action::Line(printable(text)),
            Input::Char { key, .. } => Action::Key(key),
            Input::Timer | Input::SoundFinished { .. } | Input::VolumeFinished { .. } => Action::Timer,
            Input::Hyperlink { link, .. } => Action::Hyperlink(link),
            Input::Mouse { x, y, .. } => Action::Mouse(x, y),
            Input::FileName(ref name) => Action::FileName(printable(name.as_deref().unwrap_or(""))),
            _ => return None,
        })
    }
}

/// As it is written after the `>`.
impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Action::Line(line) => write!(f, " {line}"),
            Action::Key(keycode::RETURN) => write!(f, "{{char}} return"),
            Action::Key(key) => write!(f, "{{char}} {}", key_text(*key).unwrap_or(format!("{key:#x}"))),
            Action::Timer => write!(f, "{{timer}}"),
            Action::Hyperlink(link) => write!(f, "{{hyperlink}} {link}"),
            Action::Mouse(x, y) => write!(f, "{{mouse}} {x} {y}"),
            Action::FileName(name) => write!(f, "{{fileref_prompt}} {name}"),
            Action::Arrange(width, height) => write!(f, "{{arrange}} {width} {height}"),
            Action::Refresh => write!(f, "{{refresh}}"),
            Action::Debug => write!(f, "{{debug}}"),
            Action::Include(name) => write!(f, "{{include}} {name}"),
        }
    }
}

/// How a key is typed, both in a script and in plain mode, if it can be.
pub(crate) fn key_text(key: u32) -> Option<String> {
    match (key, char::from_u32(key)) {
        (keycode::RETURN, _) => Some(String::new()),
        (_, Some(' ')) => Some("space".into()),
        (_, Some(c)) => (!c.is_control() && !c.is_whitespace()).then(|| c.into()),
        (_, None) => key_name(key).map(Into::into),
    }
}

/// A negative number wraps, as it does on its way to a story.
fn integer(text: &str) -> Option<u32> {
    text.replace('_', "").parse::<i64>().ok().map(|number| number as u32)
}

fn key(text: &str) -> Option<u32> {
    let lower = text.to_lowercase();
    let code = match (text.chars().count(), lower.strip_prefix("0x")) {
        (0, _) => '\n'.into(),
        (1, _) => return key_from_name(text),
        _ if lower == "space" => ' '.into(),
        (_, Some(hex)) => u32::from_str_radix(hex, 16).ok()?,
        _ => match key_from_name(&lower).filter(|&key| key_name(key).is_some()) {
            Some(named) => return Some(named),
            None => integer(text)?,
        },
    };
    match char::from_u32(code)? {
        '\n' => Some(keycode::RETURN),
        _ => Some(code),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_are_read_as_regtest_reads_them() {
        for (text, action) in [
            (" {char} x ", Action::Line("{char} x".into())),
            ("{Char} x", Action::Line("{Char} x".into())),
            ("{line} {x}", Action::Line("{x}".into())),
            ("{char}", Action::Key(0xFFFF_FFFA)),
            ("{char} 10", Action::Key(0xFFFF_FFFA)),
            ("{char} 5", Action::Key(53)),
            ("{char}N", Action::Key(78)),
            ("{char} 32", Action::Key(32)),
            ("{char} SPACE", Action::Key(32)),
            ("{char} 0X1F0", Action::Key(0x1F0)),
            ("{char} PageUp", Action::Key(0xFFFF_FFF6)),
            ("{mouse} 1 2 more", Action::Mouse(1, 2)),
            ("{arrange} 640", Action::Arrange(640, 480)),
            ("{arrange} 0 100", Action::Arrange(800, 100)),
            ("{arrange} wide 100", Action::Arrange(800, 480)),
        ] {
            assert_eq!(Action::parse(text).as_ref(), Ok(&action), "{text}");
            assert_eq!(Action::parse(&action.to_string()), Ok(action), "{text}, written out");
        }
        for text in ["{}", "{shout} x", "{char} enter", "{char} 0x110000", "{mouse} 1", "{hyperlink} north"] {
            assert!(Action::parse(text).is_err(), "{text}");
        }
    }
}
