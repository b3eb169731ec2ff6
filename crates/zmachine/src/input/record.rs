//! Records of commands (§7.1.2.3), in the form that the remarks on §7 suggest and that Frotz reads and writes.
//!
//! Each read has a line of its own: the text, then whatever ended it if that was not Return. A code that is not printable
//! ASCII, and `[` itself, stands as its number in brackets. So `look unde[0]` is a tick of the timer, `[129]` is the up
//! arrow, and `[254][10][6]` is a click.

use throck_glk::{Glk, StreamId, seekmode};

use super::keys::{self, CLICK};
use super::{Input, Line};
use crate::interpreter::Exit;
use crate::text::NEWLINE;
use crate::{Machine, Story};

/// What stands in place of a key when the timer's routine is called.
pub(super) const TICK: u8 = 0;
const DOUBLE_CLICK: u8 = 253;
/// Frotz records its own hot keys with the numbers from here on.
const FIRST_HOT_KEY: u16 = 1000;
/// More of a line than this is dropped. It has room for a full buffer in brackets.
const MAX_LINE_CHARS: usize = 2048;

/// A part of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Character(char),
    Number(u16),
}

/// The first token of some text, and the text after it. A bracket that holds no number is itself.
fn split_token(text: &str) -> Option<(Token, &str)> {
    let bracketed = || {
        let (digits, rest) = text.strip_prefix('[')?.split_once(']')?;
        Some((Token::Number(digits.parse().ok().filter(|_| !digits.starts_with('+'))?), rest))
    };
    let mut characters = text.chars();
    bracketed().or_else(|| Some((Token::Character(characters.next()?), characters.as_str())))
}

fn is_click(code: u16) -> bool {
    code == CLICK.into() || code == DOUBLE_CLICK.into()
}

/// Whether a code can end a line: a tick, a function key or the mouse (§10.5.2.1).
fn can_end_line(code: u16) -> bool {
    matches!(code, 0 | 129..=154 | 252..=254)
}

/// A line of a record.
#[derive(Debug, Default)]
struct Entry {
    typed: Vec<Token>,
    /// `None` for Return.
    ending: Option<u16>,
    click: Option<(u16, u16)>,
}

impl Entry {
    fn parse(mut line: &str) -> Entry {
        let mut tokens =
            std::iter::from_fn(|| split_token(line).inspect(|&(_, rest)| line = rest)).map(|(token, _)| token);
        let mut entry = Entry::default();
        while let Some(token) = tokens.next() {
            match token {
                Token::Number(code) if can_end_line(code) || code >= FIRST_HOT_KEY => {
                    entry.ending = Some(code);
                    if let (true, Some(Token::Number(x)), Some(Token::Number(y))) =
                        (is_click(code), tokens.next(), tokens.next())
                    {
                        entry.click = Some((x, y));
                    }
                    break;
                }
                _ => entry.typed.push(token),
            }
        }
        entry
    }

    fn text(&self, story: &Story) -> String {
        let mut units = Vec::new();
        for &token in &self.typed {
            match token {
                Token::Character(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
                Token::Number(code) => {
                    units.extend(u8::try_from(code).ok().and_then(|code| story.charset.to_utf16(code)))
                }
            }
        }
        String::from_utf16_lossy(&units)
    }
}

impl Token {
    fn as_key(self, story: &Story) -> u8 {
        match self {
            Token::Number(code) => code.try_into().unwrap_or(b'?'),
            // Earlier releases wrote a key that is no character as the control code with its number.
            Token::Character(code @ ('\u{8}' | '\u{1B}' | '\u{81}'..='\u{9A}')) => code as u8,
            Token::Character(character) => keys::zscii_of_character(story, character),
        }
    }
}

/// The next line with its ending, or the start of it. It is empty at the end of the file.
fn read_text(glk: &mut dyn Glk, file: StreamId, max_len: usize) -> String {
    let mut buffer = vec![0; max_len];
    let len = glk.get_words(file, &mut buffer, true);
    buffer.into_iter().take(len).filter_map(char::from_u32).collect()
}

impl Input {
    /// The next line of the file of commands. At its end the keyboard takes over.
    fn next_entry(&mut self, glk: &mut dyn Glk, wants_key: bool) -> Option<Entry> {
        let file = self.commands?;
        let start = glk.stream_get_position(file);
        let line = read_text(glk, file, MAX_LINE_CHARS);
        if line.is_empty() {
            self.close_commands(glk);
            return None;
        }
        let mut rest = line.clone();
        while !rest.is_empty() && !rest.ends_with('\n') {
            rest = read_text(glk, file, MAX_LINE_CHARS);
        }
        let entry = Entry::parse(line.trim_start_matches('\u{FEFF}').trim_end_matches(['\r', '\n']));
        // Earlier releases gave a key no line of its own, so what follows one is for the next read.
        if let (true, [first @ Token::Character(_), _, ..]) = (wants_key, &entry.typed[..]) {
            glk.stream_set_position(file, start as i32, seekmode::START);
            read_text(glk, file, 1);
            return Some(Entry { typed: vec![*first], ..Entry::default() });
        }
        Some(entry)
    }
}

impl Machine {
    /// Writes a line of the record, if there is one. `key` is the key that was read, or that ended `line`.
    pub(super) fn record(&self, glk: &mut dyn Glk, line: Option<&Line>, key: u8, click: Option<(u16, u16)>) {
        self.state.streams.record(glk, || {
            let typed = line.map(|line| self.story.charset.encode_input(&line.typed(), false)).unwrap_or_default();
            let written = |code: u8| match code {
                b' '..=b'~' if code != b'[' => char::from(code).to_string(),
                _ => format!("[{code}]"),
            };
            let codes: String = typed.into_iter().chain(Some(key).filter(|&key| key != NEWLINE)).map(written).collect();
            format!("{codes}{}\n", click.map(|(x, y)| format!("[{x}][{y}]")).unwrap_or_default())
        });
    }

    /// Gives the waiting read the next line of the file of commands, and says whether there was one.
    pub(super) fn replay(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<bool, Exit> {
        let input = &mut self.state.input;
        let wants_key = input.read.as_ref().is_some_and(|read| read.line.is_none());
        let (Some(entry), Some(read)) = (input.next_entry(glk, wants_key), &mut input.read) else { return Ok(false) };
        let key = match (entry.ending.map(u8::try_from), entry.typed.first()) {
            (Some(Err(_)), _) => return Ok(true),
            (Some(Ok(key)), _) => key,
            (None, Some(token)) if wants_key => token.as_key(story),
            (None, _) => NEWLINE,
        };
        read.line.iter_mut().for_each(|line| line.set_typed(entry.text(story).chars()));
        match (key, read.timer) {
            (TICK, None) => {}
            (TICK, Some((_, routine))) => self.interrupt(glk, story, routine, true)?,
            _ => self.end_read(glk, story, key, entry.click)?,
        }
        Ok(true)
    }
}
