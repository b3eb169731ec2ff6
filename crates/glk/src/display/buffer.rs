//! The contents of a text buffer window.

use serde::{Deserialize, Serialize};

use super::budget::cost_of;
use super::format::{Format, color};
use super::image::PlacedImage;
use super::{Call, OPERATION_COST, OutputBudget};
use crate::limits::SCROLLBACK_BYTES;
use crate::protocol::{Content, Inline, Paragraph, Style};
use crate::unicode::lower_case;
use crate::{Resources, Text, WindowId, zcolor};

/// Holds the place of a picture or a flow break in the text.
const PLACEHOLDER: char = '\u{FFFC}';

/// `runs` divides all of `text` into pieces that are not empty. Their starts, and `sent`, are character boundaries.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Buffer {
    text: String,
    runs: Vec<Run>,
    /// How much of the text has gone out in updates.
    sent: usize,
    is_cleared: bool,
    /// The colour that the window was last erased to.
    background: u32,
    /// How much text there was when the player last typed. A snapshot does not say.
    #[serde(skip)]
    turn_start: Option<usize>,
    /// The first half of a UTF-16 pair, and the length of the text with its stand-in.
    #[serde(skip)]
    high_surrogate: Option<(u16, usize)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Run {
    start: usize,
    piece: Piece,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Piece {
    Text(Format),
    Image(Box<PlacedImage>),
    FlowBreak,
}

impl Default for Buffer {
    fn default() -> Self {
        Self {
            text: String::new(),
            runs: Vec::new(),
            sent: 0,
            is_cleared: false,
            background: zcolor::DEFAULT,
            turn_start: Some(0),
            high_surrogate: None,
        }
    }
}

impl Buffer {
    #[inline]
    pub fn put(&mut self, text: Text<'_>, format: Format, budget: &mut OutputBudget) -> Call<()> {
        let size = cost_of(text);
        if size == 0 {
            return Ok(());
        }
        budget.spend(size)?;
        if !matches!(self.runs.last(), Some(Run { piece: Piece::Text(last), .. }) if *last == format) {
            budget.spend(OPERATION_COST)?;
            self.runs.push(Run { start: self.text.len(), piece: Piece::Text(format) });
        }
        match text {
            Text::Str(text) => self.text.push_str(text),
            _ => {
                _ = text.for_each(|code| match char::from_u32(code) {
                    Some(character) => self.text.push(character),
                    None => self.put_non_character(code),
                })
            }
        }
        Ok(())
    }

    /// Joins the halves of a UTF-16 pair, as a front end in JavaScript would, if they are in one run and one update.
    #[cold]
    fn put_non_character(&mut self, code: u32) {
        let (len, unit) = (self.text.len(), u16::try_from(code).ok());
        let is_open = self.sent < len && self.runs.last().is_some_and(|run| run.start < len);
        let high = self
            .high_surrogate
            .take()
            .filter(|&(_, end)| is_open && end == len && self.text.ends_with(char::REPLACEMENT_CHARACTER));
        match high.zip(unit).and_then(|((high, _), low)| char::decode_utf16([high, low]).next()?.ok()) {
            Some(joined) => {
                self.text.pop();
                self.text.push(joined);
            }
            None => {
                self.text.push(char::REPLACEMENT_CHARACTER);
                self.high_surrogate = unit.map(|unit| (unit, self.text.len()));
            }
        }
    }

    pub fn put_special(&mut self, piece: Piece, budget: &mut OutputBudget) -> Call<()> {
        budget.spend(OPERATION_COST)?;
        self.runs.push(Run { start: self.text.len(), piece });
        self.text.push(PLACEHOLDER);
        Ok(())
    }

    /// Only text that has not been sent can be taken back.
    pub fn unput(&mut self, ending: &[u32]) -> u32 {
        let unsent = &self.text[self.sent..];
        let Some((offset, _)) = ending.len().checked_sub(1).and_then(|last| unsent.char_indices().nth_back(last))
        else {
            return 0;
        };
        let tail: Vec<u32> = unsent[offset..].chars().map(u32::from).collect();
        if lower_case(&tail) != lower_case(ending) {
            return 0;
        }
        self.text.truncate(self.sent + offset);
        self.runs.truncate(self.runs.partition_point(|run| run.start < self.text.len()));
        ending.len() as u32
    }

    /// Returns the old contents if some of them were never sent.
    pub fn clear(&mut self, background: u32) -> Option<Self> {
        let old = std::mem::replace(self, Self { is_cleared: true, background, ..Self::default() });
        (old.sent < old.text.len()).then_some(old)
    }

    /// The last line that is in the style of a command.
    pub fn last_input(&self) -> &str {
        let is_input =
            |run: &Run| matches!(run.piece, Piece::Text(format) if format.style == crate::protocol::Style::Input);
        let Some(index) = self.runs.iter().rposition(is_input) else { return "" };
        let end = self.runs.get(index + 1).map_or(self.text.len(), |next| next.start);
        self.text[self.runs[index].start..end].trim().lines().next_back().unwrap_or_default()
    }

    pub fn resend(&mut self) {
        (self.sent, self.is_cleared) = (0, true);
    }

    pub fn take_changes(&mut self, id: WindowId, resources: &dyn Resources) -> Option<Content> {
        if self.sent == self.text.len() && !self.is_cleared {
            return None;
        }
        let mut finished = Vec::new();
        let mut paragraph = Paragraph { append: true, ..Paragraph::default() };
        for (index, run) in self.runs.iter().enumerate().skip(self.run_at(self.sent)) {
            let end = self.runs.get(index + 1).map_or(self.text.len(), |next| next.start);
            match &run.piece {
                _ if end <= self.sent => {}
                Piece::Text(format) => {
                    for (number, line) in self.text[run.start.max(self.sent)..end].split('\n').enumerate() {
                        if number > 0 {
                            finished.push(std::mem::take(&mut paragraph));
                        }
                        if !line.is_empty() {
                            // Most lines have one span, and a first push would make room for four.
                            paragraph.content.reserve_exact(usize::from(paragraph.content.is_empty()));
                            paragraph.content.push(Inline::Text(format.span(line.to_owned())));
                        }
                    }
                }
                Piece::Image(image) => paragraph.content.extend(image.describe(resources).map(Inline::Image)),
                Piece::FlowBreak => paragraph.flow_break = true,
            }
        }
        finished.push(paragraph);
        self.trim();
        self.sent = self.text.len();
        let clear = std::mem::take(&mut self.is_cleared);
        Some(Content::Buffer { id, clear, background: color(self.background).filter(|_| clear), text: finished })
    }

    fn run_at(&self, offset: usize) -> usize {
        self.runs.partition_point(|run| run.start <= offset).saturating_sub(1)
    }

    /// Forgets the oldest text.
    fn trim(&mut self) {
        if self.text.len() <= 2 * SCROLLBACK_BYTES {
            return;
        }
        let (earliest, latest) = (self.text.len() - 2 * SCROLLBACK_BYTES, self.text.len() - SCROLLBACK_BYTES);
        let line_start = (earliest..=latest).rfind(|&offset| self.text.as_bytes()[offset - 1] == b'\n');
        let cut = line_start.or_else(|| (0..=latest).rfind(|&offset| self.text.is_char_boundary(offset))).unwrap_or(0);
        self.runs.drain(..self.run_at(cut));
        self.runs.iter_mut().for_each(|run| run.start = run.start.saturating_sub(cut));
        self.runs.shrink_to(SCROLLBACK_BYTES);
        self.text.drain(..cut);
        self.turn_start = self.turn_start.map(|start| start.saturating_sub(cut));
        self.text.shrink_to(4 * SCROLLBACK_BYTES);
    }

    pub fn start_turn(&mut self) {
        self.turn_start = Some(self.text.len());
    }

    /// Where the text starts that follows what the player last typed, and any echo of that.
    fn reply_start(&self) -> usize {
        let is_echo = |run: &Run| matches!(run.piece, Piece::Text(format) if format.style == Style::Input);
        let (start, echo) = match self.turn_start.filter(|&start| self.text.is_char_boundary(start)) {
            Some(start) => {
                let run = self.run_at(start);
                (start, self.runs.get(run).is_some_and(is_echo).then_some(run))
            }
            None => (0, self.runs.iter().rposition(is_echo)),
        };
        let line_end = |from: usize| Some(from + self.text[from..].find('\n')? + 1);
        echo.and_then(|run| line_end(self.runs[run].start.max(start))).unwrap_or(start)
    }

    /// The text since the player last typed. Pictures are U+FFFC.
    pub fn reply(&self) -> &str {
        &self.text[self.reply_start()..]
    }

    /// A copy with only the end of the [reply](Buffer::reply), which counts as sent.
    pub fn without_scrollback(&self) -> Self {
        let earliest = self.reply_start().max(self.text.len().saturating_sub(SCROLLBACK_BYTES / 2));
        let cut = (earliest..self.text.len()).find(|&at| self.text.is_char_boundary(at)).unwrap_or(self.text.len());
        let kept = if cut < self.text.len() { &self.runs[self.run_at(cut)..] } else { &[] };
        let runs =
            kept.iter().map(|run| Run { start: run.start.saturating_sub(cut), piece: run.piece.clone() }).collect();
        let text = self.text[cut..].to_owned();
        Self { sent: text.len(), text, runs, background: self.background, ..Self::default() }
    }

    pub fn is_valid(&self) -> bool {
        self.text.is_char_boundary(self.sent)
            && self.runs.first().map_or(self.text.is_empty(), |first| first.start == 0)
            && self.runs.is_sorted_by(|earlier, later| earlier.start < later.start)
            && self.runs.iter().all(|run| run.start < self.text.len() && self.text.is_char_boundary(run.start))
    }
}
