//! The text of a buffer window: all that it has held, and how much of it the player has read.

use serde::{Deserialize, Serialize};

use super::figure::{Figure, MARK};
use super::look::{Look, Shape};
use super::paragraph::Paragraph;
use crate::log::Log;

/// About how much memory one window's scrollback may take. Beyond it, the oldest text is forgotten.
pub(crate) const MAX_SCROLLBACK_BYTES: usize = 8 << 20;
/// A paragraph is wrapped whenever it is drawn, so one that grows past this is ended.
const MAX_PARAGRAPH_BYTES: usize = 16 << 10;

/// A position in the text. Unlike a row, it means the same at any width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Place {
    pub paragraph: usize,
    pub offset: usize,
    /// Which of the rows that start there. Pictures make more than one.
    #[serde(skip)]
    pub depth: usize,
}

impl Place {
    pub fn start_of(paragraph: usize) -> Place {
        Place::at(paragraph, 0)
    }

    pub fn at(paragraph: usize, offset: usize) -> Place {
        Place { paragraph, offset, depth: 0 }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Buffer {
    pub(super) paragraphs: Log<Paragraph>,
    /// The first paragraph since the window was erased. Only scrolling shows those before it.
    pub(super) page: usize,
    pub(super) unread: Place,
    /// The top of the window, while the player has scrolled back.
    #[serde(skip)]
    pub scrolled_to: Option<Place>,
}

impl Buffer {
    pub fn new_line(&mut self) {
        self.paragraphs.push(Paragraph::default(), MAX_SCROLLBACK_BYTES);
    }

    /// Adds text, which must have no control characters, to the last paragraph. Its first text gives it its shape.
    pub fn write(&mut self, mut text: &str, look: Look, link: u32, shape: Shape) {
        while !text.is_empty() {
            if self.paragraphs.last().is_none_or(|last| last.text().len() >= MAX_PARAGRAPH_BYTES) {
                self.new_line();
            }
            let Some(last) = self.paragraphs.last_mut() else { return };
            if last.text().is_empty() {
                last.shape = shape;
            }
            let cut = (MAX_PARAGRAPH_BYTES..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len());
            last.push(&text[..cut], look, link);
            text = &text[cut..];
        }
    }

    /// A picture for a margin shows only if its line has nothing else yet (Glk 7.3).
    pub(super) fn add_figure(&mut self, mut figure: Figure) {
        let is_bare = |last: &Paragraph| {
            last.text().len() == last.figures.iter().take_while(|figure| figure.is_in_margin()).count() * MARK.len()
        };
        if !figure.is_in_margin() || self.paragraphs.last().is_none_or(is_bare) {
            self.write(MARK, Look::PLAIN, 0, Shape::default());
            let Some(last) = self.paragraphs.last_mut() else { return };
            figure.offset = last.text().len() - MARK.len();
            last.figures.push(figure);
        }
    }

    /// Puts the last paragraph below any pictures in the margins.
    pub(super) fn break_flow(&mut self) {
        self.paragraphs.last_mut().into_iter().for_each(|last| last.breaks_flow = true);
    }

    /// Ends the prompt's line with a command that the story did not see.
    pub fn echo(&mut self, command: &str) {
        self.write(command, Look::ACCENT, 0, Shape::default());
        self.new_line();
    }

    /// Says something above the story's prompt, after the `command` that asked for it.
    pub fn interject(&mut self, command: Option<&str>, remark: Paragraph) {
        let prompt = self.paragraphs.last().cloned().unwrap_or_default();
        command.into_iter().for_each(|command| self.echo(command));
        self.paragraphs.last_mut().into_iter().for_each(|last| last.clone_from(&remark));
        self.new_line();
        self.paragraphs.push(prompt, MAX_SCROLLBACK_BYTES);
    }

    /// Starts a blank page, and keeps the old text for scrolling back.
    pub fn erase(&mut self) {
        if self.paragraphs.last().is_none_or(|last| !last.text().is_empty()) {
            self.new_line();
        }
        self.page = self.end().paragraph;
        self.break_flow();
        self.mark_read();
    }

    pub fn end(&self) -> Place {
        let offset = self.paragraphs.last().map_or(0, |last| last.text().len());
        Place::at(self.paragraphs.numbers().end.saturating_sub(1), offset)
    }

    pub fn mark_read(&mut self) {
        self.unread = self.end();
    }

    pub fn is_empty(&self) -> bool {
        self.end() == Place::default()
    }

    /// The text of each paragraph, newest first.
    pub fn lines_backwards(&self) -> impl Iterator<Item = &str> {
        self.paragraphs.iter().rev().map(Paragraph::text)
    }

    /// Where `wanted` occurs, in any letter case, oldest first.
    pub fn find(&self, wanted: &str) -> Vec<Place> {
        let numbered = self.paragraphs.numbers().zip(self.paragraphs.iter());
        let places = numbered.flat_map(|(number, paragraph)| {
            matches(paragraph.text(), wanted).map(move |found| Place::at(number, found.start))
        });
        places.collect()
    }
}

/// Each range of `text` that spells `wanted` in any letter case.
pub(crate) fn matches<'a>(text: &'a str, wanted: &'a str) -> impl Iterator<Item = std::ops::Range<usize>> + 'a {
    text.char_indices().filter(|_| !wanted.is_empty()).filter_map(move |(start, _)| {
        let mut rest = text[start..].chars();
        let is_next = |want: char| rest.next().is_some_and(|have| have.to_lowercase().eq(want.to_lowercase()));
        wanted.chars().all(is_next).then(|| start..text.len() - rest.as_str().len())
    })
}
