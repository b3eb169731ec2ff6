//! A line of styled text, and where it breaks.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::figure::Figure;
use super::look::{Align, Look, Shape};
use crate::log::Weighed;

/// The runs divide all of the text, in order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Paragraph {
    text: String,
    runs: Vec<Run>,
    pub shape: Shape,
    /// In order, and those in the margins first.
    pub(super) figures: Vec<Figure>,
    pub(super) breaks_flow: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Run {
    end: usize,
    look: Look,
    link: u32,
}

/// Text that all looks alike.
pub(crate) struct Span<'a> {
    pub text: &'a str,
    pub look: Look,
    pub link: u32,
}

/// The part of a paragraph that fills one row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    /// It includes the spaces at the break, which may not fit.
    pub range: Range<usize>,
    pub indent: usize,
}

/// The columns that text takes, counted as it is drawn: a grapheme at a time.
pub(crate) fn width_of(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.graphemes(true).map(|grapheme| grapheme.width().min(2)).sum() }
}

impl Paragraph {
    pub fn new(text: &str, look: Look) -> Paragraph {
        let mut paragraph = Paragraph::default();
        paragraph.push(text, look, 0);
        paragraph
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Adds text, which must have no control characters.
    pub fn push(&mut self, text: &str, look: Look, link: u32) {
        if text.is_empty() {
            return;
        }
        self.text.push_str(text);
        let end = self.text.len();
        match self.runs.last_mut() {
            Some(last) if (last.look, last.link) == (look, link) => last.end = end,
            _ => self.runs.push(Run { end, look, link }),
        }
    }

    /// Where this is a grid's row that has only been widened since it was `old`, and that ended in a reversed bar,
    /// carries the bar on. Many stories redraw their status line only after the next command.
    pub fn stretch_bar(&mut self, old: &Paragraph) {
        let Some(bar) = old.runs.last().filter(|run| run.look.reverse && old.text.ends_with(' ')) else { return };
        let added = self.text.strip_prefix(&old.text).filter(|added| !added.is_empty() && added.trim().is_empty());
        if let Some(added) = added.map(str::to_owned).filter(|_| self.runs.last().is_some_and(|it| !it.look.reverse)) {
            self.clone_from(old);
            self.push(&added, bar.look, 0);
        }
    }

    pub fn spans(&self, range: Range<usize>) -> impl Iterator<Item = Span<'_>> {
        let first = self.runs.partition_point(|run| run.end <= range.start);
        self.runs[first..].iter().scan(range.start, move |next, run| {
            let start = std::mem::replace(next, run.end);
            let text = self.text.get(start..run.end.min(range.end)).filter(|text| !text.is_empty())?;
            Some(Span { text, look: run.look, link: run.link })
        })
    }

    pub(super) fn figures_in(&self, range: Range<usize>) -> &[Figure] {
        let count_before = |offset| self.figures.partition_point(|figure| figure.offset < offset);
        &self.figures[count_before(range.start)..count_before(range.end)]
    }

    /// Its rows, if it has no figures.
    pub fn wrap(&self, width: usize) -> Vec<Line> {
        self.wrap_within(|_| 0..width, |range| width_of(&self.text[range]))
    }

    /// Breaks it into one or more rows, where Unicode allows (UAX 14), or else where a word overflows.
    /// `columns` are those that each row may use, and `measure` gives the width of a part of the text.
    pub fn wrap_within(
        &self,
        columns: impl Fn(usize) -> Range<usize>,
        measure: impl Fn(Range<usize>) -> usize,
    ) -> Vec<Line> {
        let indent_of = |row| usize::from(if row == 0 { self.shape.first_indent } else { self.shape.indent });
        let indent_of = |row| indent_of(row).min(columns(row).len() / 4);
        let room_in = |row| columns(row).len() - indent_of(row);
        let ink_of = |start, end| measure(start..start + self.text[start..end].trim_end_matches(' ').len());
        let mut starts = vec![0];
        let (mut used, mut word_start) = (0, 0);
        for (word_end, _) in unicode_linebreak::linebreaks(&self.text) {
            let word = &self.text[word_start..word_end];
            let ink = word.trim_end_matches(' ');
            let (ink_width, room) = (ink_of(word_start, word_end), room_in(starts.len() - 1));
            if used > 0 && used + ink_width > room && (ink_width <= room || used >= room) {
                starts.push(word_start);
                used = 0;
            }
            if used + ink_width <= room_in(starts.len() - 1) {
                used += ink_width;
            } else {
                for (offset, grapheme) in ink.grapheme_indices(true) {
                    let start = word_start + offset;
                    let width = measure(start..start + grapheme.len());
                    if used > 0 && used + width > room_in(starts.len() - 1) {
                        starts.push(start);
                        used = 0;
                    }
                    used += width;
                }
            }
            used += word.len() - ink.len();
            word_start = word_end;
        }
        let ends = starts.iter().skip(1).copied().chain([self.text.len()]);
        let lines = starts.iter().zip(ends).enumerate().map(|(row, (&start, end))| {
            let spare = || columns(row).len().saturating_sub(ink_of(start, end));
            let indent = match self.shape.align {
                Align::Left => indent_of(row),
                Align::Center => spare() / 2,
                Align::Right => spare(),
            };
            Line { range: start..end, indent: columns(row).start + indent }
        });
        lines.collect()
    }
}

impl Weighed for Paragraph {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.text.len() + size_of_val(&*self.runs) + size_of_val(&*self.figures)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn rows(text: &str, width: usize) -> Vec<&str> {
        Paragraph::new(text, Look::PLAIN).wrap(width).into_iter().map(|line| text[line.range].trim_end()).collect()
    }

    #[test]
    fn rows_break_between_words_and_keep_their_opening_spaces() {
        assert_eq!(rows("  a well-worn rope lies here", 10), ["  a well-", "worn rope", "lies here"]);
        assert_eq!(rows("", 10), [""]);
    }

    #[test]
    fn a_word_wider_than_the_window_is_cut() {
        assert_eq!(rows("say aaaaaaaaaaaa!", 8), ["say aaaa", "aaaaaaaa", "!"]);
    }

    #[test]
    fn width_is_counted_in_columns() {
        assert_eq!(rows("東の海に灯台", 5), ["東の", "海に", "灯台"]);
        assert_eq!(rows("cafe\u{301} noir", 9), ["cafe\u{301} noir"]);
    }

    #[test]
    fn centred_rows_are_indented_by_half_of_what_is_spare() {
        let mut title = Paragraph::new("Part One", Look::PLAIN);
        title.shape.align = Align::Center;
        assert_eq!(title.wrap(20), [Line { range: 0..8, indent: 6 }]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_row_fits_and_no_text_is_lost(text in "[a-c .é灯—-]{0,80}", width in 2..30usize, indent in 0..9u8) {
            let mut paragraph = Paragraph::new(&text, Look::PLAIN);
            paragraph.shape.indent = indent;
            let mut joined = String::new();
            for line in paragraph.wrap(width) {
                prop_assert!(line.indent + width_of(text[line.range.clone()].trim_end()) <= width);
                joined.extend(paragraph.spans(line.range).map(|span| span.text));
            }
            prop_assert_eq!(joined, text);
        }
    }
}
