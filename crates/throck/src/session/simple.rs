//! Playing in plain text.

use super::Session;
use crate::plain::{is_input, keyboard_request};
use crate::protocol::{Content, Inline, Input, Keyboard, key_from_name};
use crate::{Error, Stop, keycode};

/// What a story said in one turn.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// The new text, prompt and all, without the echo of the command. It may hold any character.
    pub text: String,
    /// The [`status`](Session::status) line.
    pub status: String,
    /// What the story needs next.
    pub stop: Stop,
}

impl Session {
    /// Runs, and gathers the text. Call it once to get the story's opening.
    ///
    /// # Errors
    /// As for [`run`](Session::run). [`take_text`](Session::take_text) then gives the text up to that point.
    pub fn advance(&mut self) -> Result<Turn, Error> {
        let stop = self.run()?;
        Ok(Turn { text: self.take_text(), status: self.status(), stop })
    }

    /// [`type_line`](Session::type_line), then [`advance`](Session::advance).
    ///
    /// # Errors
    /// As for those two.
    pub fn command(&mut self, line: &str) -> Result<Turn, Error> {
        if !self.has_started {
            self.run()?;
        }
        self.type_line(line)?;
        self.advance()
    }

    /// Sends `line` as whatever the story wants: a file name, a line, or a key. A key is the line's first character,
    /// or a name such as `down`, `escape` or `space`; an empty line is Return.
    ///
    /// # Errors
    /// The story wants none of these.
    pub fn type_line(&mut self, line: &str) -> Result<(), Error> {
        if self.file_prompt().is_some() {
            return self.send(Input::FileName(Some(line.into())));
        }
        let requests = self.requests();
        let input = match keyboard_request(&requests).and_then(|request| Some((request.id, request.keyboard.as_ref()?)))
        {
            Some((window, Keyboard::Line { .. })) => {
                // Text pasted from a page has no-break spaces, and no story splits words at those.
                Input::Line { window, text: line.replace(char::is_whitespace, " "), terminator: None }
            }
            Some((window, Keyboard::Char)) => {
                let name = match line.trim() {
                    "space" => " ",
                    "" => line,
                    word => word,
                };
                Input::Char { window, key: key_from_name(name).unwrap_or(keycode::RETURN) }
            }
            None => return Err(Error::NoKeyboardRequest),
        };
        self.send(input)
    }

    /// Takes an [`update`](Session::update), and gives the text that it adds to the story's flowing windows. After
    /// a snapshot is restored, that is only what had not been taken when it was made, and what has come since.
    ///
    /// ```
    /// # use throck::*;
    /// # let mut game = Session::new(&Story::open("../../story-tests/probe.ulx")?, Options::default())?;
    /// # game.advance()?;
    /// let Err(Error::Fault(fault)) = game.command("fault") else { panic!("it should divide by zero") };
    /// assert_eq!(fault.instruction, "div");
    /// assert_eq!(game.take_text(), "Last words.\n");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn take_text(&mut self) -> String {
        let mut all = String::new();
        self.shadow.iter_mut().for_each(|shadow| shadow.note_output_taken());
        let update = self.display.update_without_old_text();
        for content in update.erased.iter().chain(update.content.iter().rev()) {
            let Content::Buffer { text: paragraphs, .. } = content else { continue };
            let is_echo = paragraphs.first().is_some_and(|first| first.append && first.content.iter().all(is_input));
            if !all.is_empty() && !all.ends_with('\n') {
                all.push('\n');
            }
            for (index, paragraph) in paragraphs.iter().skip(usize::from(is_echo)).enumerate() {
                if index > 0 {
                    all.push('\n');
                }
                all.extend(paragraph.content.iter().filter_map(|inline| match inline {
                    Inline::Text(span) => Some(span.text.as_str()),
                    Inline::Image(image) => image.picture.alt_text.as_deref(),
                }));
            }
        }
        all
    }

    /// Whether the story has finished.
    pub fn has_ended(&self) -> bool {
        self.display.has_ended()
    }

    /// The rows of the status line and any other grid, trimmed, without the empty ones.
    pub fn status(&self) -> String {
        let rows = self.grids().into_iter().flat_map(|(_, rows)| rows).collect::<Vec<_>>();
        rows.iter().map(|row| row.trim()).filter(|row| !row.is_empty()).collect::<Vec<_>>().join("\n")
    }
}
