//! One line of text being edited, with the keys that Readline has taught everyone.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use crate::tty::Key;

/// The cursor is a byte offset, on a character boundary.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    text: String,
    cursor: usize,
    max_chars: usize,
    /// What was last cut, for Ctrl-Y.
    cut: String,
}

impl Line {
    pub fn new(text: &str, max_chars: usize) -> Line {
        let mut line = Line { text: String::new(), cursor: 0, max_chars, cut: String::new() };
        line.insert(text);
        line
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn cursor(&self) -> usize {
        self.cursor
    }

    pub fn set_limit(&mut self, max_chars: usize) {
        self.max_chars = max_chars;
        if self.text.chars().count() > max_chars {
            self.set(&self.text.clone());
        }
    }

    pub fn set(&mut self, text: &str) {
        self.replace(0..self.text.len(), text);
    }

    pub fn insert(&mut self, text: &str) {
        self.replace(self.cursor..self.cursor, text);
    }

    /// Puts as much of `text` as there is room for in place of `range`, and the cursor after it.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        self.text.replace_range(range.clone(), "");
        let room = self.max_chars.saturating_sub(self.text.chars().count());
        let typeable = text.chars().map(|letter| if letter == '\t' { ' ' } else { letter });
        let text: String = typeable.filter(|letter| !letter.is_control()).take(room).collect();
        self.text.insert_str(range.start, &text);
        self.cursor = range.start + text.len();
    }

    fn previous(&self) -> usize {
        self.text[..self.cursor].grapheme_indices(true).next_back().map_or(0, |(start, _)| start)
    }

    fn next(&self) -> usize {
        self.cursor + self.text[self.cursor..].graphemes(true).next().map_or(0, str::len)
    }

    fn previous_word(&self) -> usize {
        self.text[..self.cursor].trim_end_matches(' ').trim_end_matches(|letter| letter != ' ').len()
    }

    fn next_word(&self) -> usize {
        let rest = self.text[self.cursor..].trim_start_matches(' ').trim_start_matches(|letter| letter != ' ');
        self.text.len() - rest.len()
    }

    fn cut(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.cut = self.text[range.clone()].to_owned();
            self.replace(range, "");
        }
    }

    /// Says whether the key is one that edits.
    pub fn press(&mut self, key: Key) -> bool {
        match key {
            Key::Char(letter) => self.insert(letter.encode_utf8(&mut [0; 4])),
            Key::Left | Key::Ctrl('b') => self.cursor = self.previous(),
            Key::Right | Key::Ctrl('f') => self.cursor = self.next(),
            Key::WordLeft | Key::Alt('b') => self.cursor = self.previous_word(),
            Key::WordRight | Key::Alt('f') => self.cursor = self.next_word(),
            Key::Home | Key::Ctrl('a') => self.cursor = 0,
            Key::End | Key::Ctrl('e') => self.cursor = self.text.len(),
            Key::Backspace => self.replace(self.previous()..self.cursor, ""),
            Key::Delete | Key::Ctrl('d') => self.replace(self.cursor..self.next(), ""),
            Key::WordBackspace | Key::Ctrl('w') => self.cut(self.previous_word()..self.cursor),
            Key::Alt('d') => self.cut(self.cursor..self.next_word()),
            Key::Ctrl('u') => self.cut(0..self.cursor),
            Key::Ctrl('k') => self.cut(self.cursor..self.text.len()),
            Key::Escape => self.cut(0..self.text.len()),
            Key::Ctrl('y') => self.insert(&self.cut.clone()),
            Key::Ctrl('t') => {
                if self.cursor == self.text.len() {
                    self.cursor = self.previous();
                }
                let (start, end) = (self.previous(), self.next());
                self.replace(start..end, &[&self.text[self.cursor..end], &self.text[start..self.cursor]].concat());
            }
            _ => return false,
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(text: &str, keys: &[Key]) -> String {
        let mut line = Line::new(text, 16);
        assert!(keys.iter().all(|&key| line.press(key)));
        format!("{}|{}", &line.text[..line.cursor], &line.text[line.cursor..])
    }

    #[test]
    fn words_are_skipped_cut_and_put_back() {
        assert_eq!(after("take red box", &[Key::WordLeft, Key::Ctrl('w')]), "take |box");
        assert_eq!(after("take red box", &[Key::Home, Key::Alt('d'), Key::End, Key::Ctrl('y')]), " red boxtake|");
        assert_eq!(after("take red box", &[Key::Home, Key::WordRight, Key::Ctrl('k')]), "take|");
        assert_eq!(after("loko", &[Key::Ctrl('t')]), "look|");
        assert_eq!(after("", &[Key::Ctrl('t'), Key::Backspace, Key::Delete]), "|");
    }

    #[test]
    fn a_letter_and_its_accent_move_and_go_together() {
        assert_eq!(after("cafe\u{301}s", &[Key::Left, Key::Backspace]), "caf|s");
    }

    #[test]
    fn it_takes_no_control_characters_and_no_more_than_its_limit() {
        assert_eq!(after("a\x1b\tbcdefghijklmnopqrs", &[Key::Home, Key::Char('x')]), "|a bcdefghijklmno");
    }
}
