//! Lays a paragraph out in rows: around the pictures in the margins, and with room for those in its lines.
//!
//! A paragraph that has pictures in its margins starts below any earlier ones. So a row depends on no paragraph more
//! than a window's height before it.

use std::ops::Range;

use super::figure::{Figure, MARK, Position};
use super::paragraph::{Line, Paragraph, width_of};
use super::view::{Row, View};

/// One row of a figure.
#[derive(Clone, Copy)]
pub(super) struct Strip<'a> {
    pub figure: &'a Figure,
    /// The column where it starts.
    pub x: usize,
    /// The columns and rows of the whole figure, and which of those rows this is.
    pub size: (usize, usize),
    pub row: usize,
}

/// The next row of each picture in the margins.
#[derive(Default)]
struct Margins<'a>(Vec<Strip<'a>>);

impl<'a> Margins<'a> {
    /// They leave a third of the window for text.
    fn of(paragraph: &'a Paragraph, view: View<'_>) -> Margins<'a> {
        let figures = || paragraph.figures.iter().filter(|figure| figure.is_in_margin());
        let share = (view.width * 2 / 3 / figures().count().max(1)).max(2);
        let (mut left, mut right) = (0, view.width);
        let strips = figures().take(view.width / 3).map(|figure| {
            let size = figure.size(view.width, (share - 1, view.figure_rows()));
            let x = if figure.position == Position::LeftMargin {
                left += size.0 + 1;
                left - size.0 - 1
            } else {
                right -= size.0 + 1;
                right + 1
            };
            Strip { figure, x, size, row: 0 }
        });
        Margins(strips.collect())
    }

    /// The columns that are left for text, so many rows further down.
    fn room(&self, rows: usize, width: usize) -> Range<usize> {
        let beside = self.0.iter().filter(|strip| strip.row + rows < strip.size.1);
        beside.fold(0..width, |room, strip| match strip.figure.position {
            Position::LeftMargin => room.start.max(strip.x + strip.size.0 + 1)..room.end,
            _ => room.start..room.end.min(strip.x - 1),
        })
    }

    fn take_row(&mut self) -> Vec<Strip<'a>> {
        let strips = self.0.clone();
        self.0.iter_mut().for_each(|strip| strip.row += 1);
        self.0.retain(|strip| strip.row < strip.size.1);
        strips
    }
}

impl Paragraph {
    fn starts_below_margins(&self) -> bool {
        self.breaks_flow || self.figures.first().is_some_and(Figure::is_in_margin)
    }
}

impl Row<'_> {
    /// The column at which the text from `offset` starts.
    pub(super) fn column_of(&self, offset: usize) -> usize {
        let before = self.line.range.start..offset;
        let marks = self.marks.iter().filter(|(mark, _)| before.contains(mark));
        let text = self.line.indent + width_of(&self.paragraph.text()[before.clone()]);
        marks.fold(text, |column, (_, width)| (column + width).saturating_sub(1))
    }

    /// Its text between figures.
    pub(super) fn pieces(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [self.line.range.start].into_iter().chain(self.marks.iter().map(|(mark, _)| mark + MARK.len()));
        let ends = self.marks.iter().map(|&(mark, _)| mark).chain([self.line.range.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|piece| !piece.is_empty())
    }
}

impl<'a> View<'a> {
    /// A picture leaves a row for text, so that the whole of it can be seen at once.
    fn figure_rows(self) -> usize {
        self.height.saturating_sub(1).max(1)
    }

    pub(super) fn lay_out(self, paragraph: &'a Paragraph, number: usize) -> Vec<Row<'a>> {
        let mut margins = self.margins_at(paragraph, number);
        let mut rows = self.flow(paragraph, number, &mut margins);
        let next = self.buffer.paragraphs.get(number + 1);
        while !margins.0.is_empty() && next.is_none_or(Paragraph::starts_below_margins) {
            let (start, depth) = rows.last().map_or((0, 0), |last| (last.line.range.start, last.depth + 1));
            let line = Line { range: start..start, indent: 0 };
            rows.push(Row { paragraph, number, line, depth, marks: Vec::new(), strips: margins.take_row() });
        }
        rows
    }

    fn margins_at(self, paragraph: &'a Paragraph, number: usize) -> Margins<'a> {
        if paragraph.starts_below_margins() {
            return Margins::of(paragraph, self);
        }
        let paragraphs = &self.buffer.paragraphs;
        let numbered = |number| Some((number, paragraphs.get(number)?));
        let mut earlier = (number.saturating_sub(self.height)..number).rev().map_while(numbered);
        let Some((first, opener)) = earlier.find(|(_, earlier)| earlier.starts_below_margins()) else {
            return Margins::default();
        };
        let mut margins = Margins::of(opener, self);
        for (number, earlier) in (first..number).map_while(numbered) {
            if !margins.0.is_empty() {
                self.flow(earlier, number, &mut margins);
            }
        }
        margins
    }

    fn flow(self, paragraph: &'a Paragraph, number: usize, margins: &mut Margins<'a>) -> Vec<Row<'a>> {
        let (text, width) = (paragraph.text(), self.width.max(1));
        let narrowest = margins.room(0, width).len();
        let most = (if narrowest < width { narrowest } else { usize::MAX }, self.figure_rows());
        let size_of = |figure: &Figure| if figure.is_in_margin() { (0, 1) } else { figure.size(width, most) };
        let columns_of = |figure: &Figure| size_of(figure).0.min(narrowest);
        let measure = |range: Range<usize>| {
            let figures = paragraph.figures_in(range.clone()).iter();
            figures.fold(width_of(&text[range]), |sum, figure| (sum + columns_of(figure)).saturating_sub(1))
        };
        let mut rows = Vec::new();
        for line in paragraph.wrap_within(|row| margins.room(row, width), measure) {
            let figures = paragraph.figures_in(line.range.clone());
            let marks = figures.iter().map(|figure| (figure.offset, columns_of(figure))).collect();
            let of_text = Row { paragraph, number, line, depth: 0, marks, strips: Vec::new() };
            let inline = figures.iter().filter(|figure| !figure.is_in_margin());
            let inline: Vec<_> = inline
                .map(|figure| Strip { figure, x: of_text.column_of(figure.offset), size: size_of(figure), row: 0 })
                .collect();
            let rise = |strip: &Strip| strip.figure.rise(strip.size.1);
            let above = inline.iter().map(rise).max().unwrap_or(0);
            let height = above + inline.iter().map(|strip| strip.size.1 - rise(strip)).max().unwrap_or(1);
            let (start, mut of_text) = (of_text.line.range.start, Some(of_text));
            for depth in 0..height {
                let crossing = inline.iter().filter_map(|strip| {
                    let row = (depth + rise(strip)).checked_sub(above).filter(|&row| row < strip.size.1)?;
                    Some(Strip { row, ..*strip })
                });
                let strips = crossing.chain(margins.take_row()).collect();
                let blank = || (Line { range: start..start, indent: 0 }, Vec::new());
                let (line, marks) = of_text.take_if(|_| depth == above).map_or_else(blank, |row| (row.line, row.marks));
                rows.push(Row { paragraph, number, line, depth, marks, strips });
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::look::{Look, Shape};
    use super::super::{Buffer, Place};
    use super::*;

    const POSITIONS: [Position; 5] =
        [Position::Up, Position::Down, Position::Center, Position::LeftMargin, Position::RightMargin];

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn pictures_show_whole_and_cover_no_text(
            pieces in prop::collection::vec((0..8usize, 0..50u8, 0..20u8, "[a-c ]{0,30}"), 1..12),
            width in 3..40usize,
            height in 1..12usize,
        ) {
            let mut buffer = Buffer::default();
            for (image, (kind, columns, rows, text)) in (0..).zip(pieces) {
                match POSITIONS.get(kind) {
                    Some(&position) => buffer.add_figure(Figure::sized(image, position, columns, rows)),
                    None => buffer.new_line(),
                }
                buffer.write(&text, Look::PLAIN, 0, Shape::default());
            }
            let view = buffer.view(width, height);
            let rows = buffer.paragraphs.numbers().flat_map(|it| view.lay_out(buffer.paragraphs.get(it).unwrap(), it));
            let (mut rows_left, mut last) = (std::collections::BTreeMap::new(), None::<Place>);
            for row in rows {
                prop_assert!(last.replace(row.place()) < Some(row.place()));
                let ink = |piece: Range<usize>| {
                    (row.column_of(piece.start), width_of(row.paragraph.text()[piece].trim_end()))
                };
                let pictures = row.strips.iter().map(|strip| (strip.x, strip.size.0));
                let mut taken: Vec<_> = row.pieces().map(ink).filter(|ink| ink.1 > 0).chain(pictures).collect();
                taken.sort_unstable();
                taken.push((width, 0));
                prop_assert!(taken.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0), "{taken:?}");
                for strip in &row.strips {
                    let left = rows_left.entry(strip.figure.image).or_insert(strip.size.1);
                    prop_assert_eq!(*left, strip.size.1 - strip.row);
                    *left -= 1;
                }
            }
            prop_assert!(rows_left.values().all(|&left| left == 0));
        }
    }
}
