//! Asking the terminal what it can show, how large its cells are, and what its background is.
//!
//! The questions are those of xterm's "Control Sequences", and of kitty's "Terminal graphics protocol". Each round ends
//! by asking for the device attributes, which every terminal gives, so that no time is spent on what one ignores.

use std::io::{self, Write};
use std::time::Duration;

use crate::screen::Rgb;
use crate::settings::Pictures;

/// The background, the pixels of a cell, and the attributes. A late answer to any of these is not taken for typing.
const FIRST_ROUND: &str = "\x1b]11;?\x1b\\\x1b[16t\x1b[c";
/// Whether it has kitty's graphics, and its name. These are put only to a terminal that has been seen to answer.
const SECOND_ROUND: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\\x1b[>q\x1b[c";
const PATIENCE: Duration = Duration::from_millis(200);
/// For a terminal that is far away, or is known to answer.
const LONG_PATIENCE: Duration = Duration::from_secs(1);
/// The attribute that stands for sixels.
const SIXEL: &str = "4";

#[derive(Debug, Default, PartialEq)]
pub(super) struct Answers {
    pub background: Option<Rgb>,
    /// Its pixels across and down.
    pub cell: Option<(u16, u16)>,
    has_sixels: bool,
    has_kitty: bool,
    has_iterm2: bool,
    /// How many times the attributes have been given.
    rounds: usize,
    /// What came that is no answer: keys that were typed meanwhile.
    pub typed: Vec<u8>,
}

/// An X colour such as `rgb:1c1c/1c1c/1c1c`, with one to four digits to a channel.
fn color_of(name: &str) -> Option<Rgb> {
    let channel = |digits: &str| {
        let top = 16u32.pow(u32::try_from(digits.len()).ok().filter(|len| (1..=4).contains(len))?) - 1;
        Some(u32::from_str_radix(digits, 16).ok()? * 255 / top)
    };
    let mut channels = name.strip_prefix("rgb:").or(name.strip_prefix("rgba:"))?.split('/');
    (0..3).try_fold(0, |color, _| Some(color << 8 | channel(channels.next()?)?)).map(Rgb)
}

impl Answers {
    /// `graphics` is whether to ask about those too. The terminal must be in raw mode.
    pub fn gather(terminal: &mut impl Write, graphics: bool) -> io::Result<Answers> {
        let is_remote = std::env::var_os("SSH_CONNECTION").is_some();
        let rounds = [(FIRST_ROUND, if is_remote { LONG_PATIENCE } else { PATIENCE }), (SECOND_ROUND, LONG_PATIENCE)];
        let mut heard = Vec::new();
        for (round, (questions, patience)) in rounds.into_iter().enumerate().take(platform::ROUNDS) {
            if round > 0 && !(graphics && Answers::parse(&heard).rounds > 0) {
                break;
            }
            terminal.write_all(questions.as_bytes()).and_then(|()| terminal.flush())?;
            platform::listen(&mut heard, patience, |heard| Answers::parse(heard).rounds > round);
        }
        Ok(Answers::parse(&heard))
    }

    /// The best way to send it pictures, if it has owned to one.
    pub fn pictures(&self) -> Option<Pictures> {
        let ways = [
            (self.has_iterm2, Pictures::Iterm2),
            (self.has_kitty, Pictures::Kitty),
            (self.has_sixels, Pictures::Sixel),
        ];
        ways.into_iter().find_map(|(has, way)| has.then_some(way))
    }

    fn parse(mut heard: &[u8]) -> Answers {
        let mut answers = Answers::default();
        while let Some((&byte, rest)) = heard.split_first() {
            heard = answers.take(heard).unwrap_or_else(|| {
                answers.typed.push(byte);
                rest
            });
        }
        answers
    }

    /// Takes in the answer that `heard` starts with, if it does, and returns what follows.
    fn take<'a>(&mut self, heard: &'a [u8]) -> Option<&'a [u8]> {
        let (&[b'\x1b', kind], rest) = heard.split_first_chunk()? else { return None };
        let is_end = |&byte: &u8| if kind == b'[' { byte >= b'@' } else { matches!(byte, b'\x1b' | b'\x07') };
        let (body, rest) = rest.split_at(rest.iter().position(is_end)?);
        let (body, end) = (str::from_utf8(body).ok()?, rest[0]);
        let rest = if end == b'\x1b' { rest.strip_prefix(b"\x1b\\")? } else { &rest[1..] };
        match (kind, end) {
            (b'[', b'c') => {
                self.has_sixels |= body.strip_prefix('?')?.split(';').skip(1).any(|attribute| attribute == SIXEL);
                self.rounds += 1;
            }
            (b'[', b't') => {
                let (down, across) = body.strip_prefix("6;")?.split_once(';')?;
                self.cell = across.parse().ok().zip(down.parse().ok());
            }
            (b']', _) => self.background = color_of(body.strip_prefix("11;")?),
            (b'_', _) => self.has_kitty |= body.strip_prefix('G')?.ends_with(";OK"),
            (b'P', _) => {
                let name = body.strip_prefix(">|")?;
                self.has_iterm2 = ["iTerm2", "WezTerm", "mintty"].iter().any(|known| name.starts_with(known));
            }
            _ => return None,
        }
        Some(rest)
    }
}

#[cfg(unix)]
mod platform {
    use std::io::{IsTerminal, stdin};
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    pub const ROUNDS: usize = 2;
    /// Past this, what is coming is a paste.
    const MAX_BYTES: usize = 4096;

    /// Reads a byte at a time, to leave all that follows the answers where it is.
    pub fn listen(heard: &mut Vec<u8>, patience: Duration, is_enough: impl Fn(&[u8]) -> bool) {
        let (input, until, mut byte) = (stdin(), Instant::now() + patience, [0]);
        while input.is_terminal() && heard.len() < MAX_BYTES {
            let Ok(left) = Timespec::try_from(until.saturating_duration_since(Instant::now())) else { return };
            match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&left)) {
                Ok(1..) if rustix::io::read(&input, &mut byte) == Ok(1) => heard.extend(byte),
                Err(rustix::io::Errno::INTR) => continue,
                _ => return,
            }
            if byte == *b"c" && is_enough(heard) {
                return;
            }
        }
    }
}

/// A Windows console gives its input as events, among which the answers cannot be told from keys.
#[cfg(not(unix))]
mod platform {
    pub const ROUNDS: usize = 0;

    pub fn listen(_: &mut Vec<u8>, _: std::time::Duration, _: impl Fn(&[u8]) -> bool) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_told_from_the_keys_among_them() {
        let heard = "lo\x1b]11;rgb:ffff/8080/00\x1b\\\x1b[A\x1b[6;17;8tö\x1b[?64;1;4;22c\x1b\x1b[3~";
        let answers = Answers::parse(heard.as_bytes());
        assert_eq!((answers.background, answers.cell, answers.rounds), (Some(Rgb(0xFF8000)), Some((8, 17)), 1));
        assert_eq!((answers.pictures(), &*answers.typed), (Some(Pictures::Sixel), "lo\x1b[Aö\x1b\x1b[3~".as_bytes()));
    }

    #[test]
    fn the_best_graphics_are_chosen() {
        for (heard, expected) in [
            ("\x1b[?4;6c", None),
            ("\x1b_Gi=31;ENOTSUPPORTED\x1b\\\x1b[?62;44c", None),
            ("\x1b_Gi=31;OK\x1b\\\x1bP>|kitty(0.35.2)\x1b\\\x1b[?62;4c", Some(Pictures::Kitty)),
            ("\x1b_Gi=31;OK\x1b\\\x1bP>|iTerm2 3.5.0\x1b\\\x1b[?62;4c", Some(Pictures::Iterm2)),
        ] {
            let answers = Answers::parse(heard.as_bytes());
            assert_eq!((answers.pictures(), answers.typed.len()), (expected, 0));
        }
    }
}
