//! Which rows of a buffer are in sight, and how paging and scrolling move them. Only those rows are ever wrapped.

use super::buffer::{Buffer, Place};
use super::flow::Strip;
use super::paragraph::{Line, Paragraph};

/// One row of wrapped text.
pub(crate) struct Row<'a> {
    pub paragraph: &'a Paragraph,
    pub number: usize,
    pub line: Line,
    /// How many rows before it start at the same offset.
    pub depth: usize,
    /// Where each figure is in its text, and the columns that it takes.
    pub marks: Vec<(usize, usize)>,
    pub(super) strips: Vec<Strip<'a>>,
}

impl Row<'_> {
    fn is_blank(&self) -> bool {
        self.paragraph.is_blank() && self.strips.is_empty()
    }

    pub fn place(&self) -> Place {
        Place { paragraph: self.number, offset: self.line.range.start, depth: self.depth }
    }
}

/// A buffer, as it falls in a window of some size.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub buffer: &'a Buffer,
    pub width: usize,
    pub height: usize,
    /// Stands in for the last paragraph, to show what is being typed.
    pub typing: Option<&'a Paragraph>,
}

impl<'a> View<'a> {
    fn rows_of(self, number: usize) -> impl DoubleEndedIterator<Item = Row<'a>> {
        let typing = self.typing.filter(|_| number == self.buffer.end().paragraph);
        typing
            .or(self.buffer.paragraphs.get(number))
            .into_iter()
            .flat_map(move |paragraph| self.lay_out(paragraph, number))
    }

    /// The start of the row that `place` is in.
    fn row_start(self, place: Place) -> Place {
        let place = place.max(Place::start_of(self.buffer.paragraphs.numbers().start));
        self.rows_of(place.paragraph).map(|row| row.place()).rfind(|&start| start <= place).unwrap_or(place)
    }

    fn rows_from(self, place: Place) -> impl Iterator<Item = Row<'a>> {
        let first = self.row_start(place);
        let rows = (first.paragraph..=self.buffer.end().paragraph).flat_map(move |number| self.rows_of(number));
        rows.skip_while(move |row| row.place() < first)
    }

    /// Where the rows before `place` start, nearest first.
    fn starts_before(self, place: Place) -> impl Iterator<Item = Place> {
        let numbers = (self.buffer.paragraphs.numbers().start..=place.paragraph).rev();
        let starts = numbers.flat_map(move |number| self.rows_of(number).rev().map(|row| row.place()));
        starts.skip_while(move |&start| start >= place)
    }

    /// The first unread row, if the window cannot show all from there on, and whether that leaves any text out.
    fn overflow(self) -> Option<(Place, bool)> {
        let rows = View { typing: None, ..self }.rows_from(self.buffer.unread);
        let mut rows = rows.skip_while(Row::is_blank);
        let top = rows.next()?.place();
        let mut beyond = rows.skip(self.height.checked_sub(1)?).peekable();
        beyond.peek()?;
        Some((top, beyond.any(|row| !row.is_blank())))
    }

    /// Whether more is unread than the window can show.
    pub fn has_more(self) -> bool {
        self.overflow().is_some_and(|(_, has_text)| has_text)
    }

    pub fn hides_text_below(self) -> bool {
        self.height > 0 && self.rows_from(self.top()).skip(self.height).any(|row| !row.is_blank())
    }

    /// The top of the window when it is not scrolled back.
    fn live_top(self) -> Place {
        self.overflow().map(|(top, _)| top).unwrap_or_else(|| {
            let page = Place::start_of(self.buffer.page);
            let beyond_end = Place { offset: usize::MAX, ..self.buffer.end() };
            self.starts_before(beyond_end).take(self.height).take_while(|&start| start >= page).last().unwrap_or(page)
        })
    }

    pub fn top(self) -> Place {
        self.buffer.scrolled_to.map_or_else(|| self.live_top(), |place| self.row_start(place))
    }

    pub fn rows(self) -> impl Iterator<Item = Row<'a>> {
        self.rows_from(self.top()).take(self.height)
    }

    /// How far a page moves: a row stays in sight, so that the eye can find its place.
    pub fn page_rows(self) -> usize {
        if self.height > 3 { self.height - 1 } else { self.height }
    }

    /// The top of the window `rows` further back, if there is anything there.
    pub fn above(self, rows: usize) -> Option<Place> {
        self.starts_before(self.top()).take(rows).last()
    }

    /// A top that puts `place` in the middle of the window, unless it is in sight without scrolling.
    pub fn around(self, place: Place) -> Option<Place> {
        let row = self.row_start(place);
        let is_in_sight = self.rows_from(self.live_top()).take(self.height).any(|live| live.place() == row);
        (!is_in_sight).then(|| self.starts_before(row).take(self.height / 2).last().unwrap_or(row))
    }
}

impl Buffer {
    pub fn view(&self, width: usize, height: usize) -> View<'_> {
        View { buffer: self, width, height, typing: None }
    }

    /// Moves down through the scrollback, or else on into unread text.
    pub fn scroll_down(&mut self, width: usize, height: usize, rows: usize) {
        let view = self.view(width, height);
        let lower = view.rows_from(view.top()).nth(rows).map(|row| row.place());
        if self.scrolled_to.is_some() {
            self.scrolled_to = lower.filter(|&lower| lower < view.live_top());
        } else if view.has_more() {
            self.unread = lower.unwrap_or(self.end());
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::look::{Look, Shape};
    use super::*;

    fn print<S: AsRef<str>>(buffer: &mut Buffer, lines: impl IntoIterator<Item = S>) {
        for line in lines {
            buffer.new_line();
            buffer.write(line.as_ref(), Look::PLAIN, 0, Shape::default());
        }
    }

    fn shown(buffer: &Buffer, width: usize, height: usize) -> Vec<&str> {
        buffer.view(width, height).rows().map(|row| row.paragraph.text()[row.line.range].trim_end()).collect()
    }

    #[test]
    fn erased_text_is_found_only_by_scrolling_back() {
        let mut buffer = Buffer::default();
        print(&mut buffer, ["one", "two"]);
        buffer.erase();
        buffer.write("three", Look::PLAIN, 0, Shape::default());
        assert_eq!(shown(&buffer, 20, 5), ["three"]);
        buffer.scrolled_to = buffer.view(20, 5).above(4);
        assert_eq!(shown(&buffer, 20, 5), ["one", "two", "three"]);
        buffer.scroll_down(20, 5, 4);
        assert_eq!((buffer.scrolled_to, shown(&buffer, 20, 5)), (None, vec!["three"]));
    }

    #[test]
    fn blank_lines_alone_are_no_reason_to_pause() {
        let mut buffer = Buffer::default();
        print(&mut buffer, ["", "one", "two", "", ""]);
        assert_eq!((buffer.view(20, 2).has_more(), shown(&buffer, 20, 2)), (false, vec!["one", "two"]));
    }

    #[test]
    fn a_search_ignores_case_in_any_script() {
        let mut buffer = Buffer::default();
        print(&mut buffer, ["Ärger, ÄRGER", "none"]);
        assert_eq!(buffer.find("ärger"), [Place::start_of(0), Place::at(0, 8)]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn paging_shows_every_word_however_the_window_changes(
            lengths in prop::collection::vec(0..30usize, 1..20),
            sizes in prop::collection::vec((4..40usize, 1..12usize), 1..5),
        ) {
            let mut words = 0..;
            let mut buffer = Buffer::default();
            let mut line = |len| words.by_ref().take(len).map(|word| format!("{word} ")).collect::<String>();
            print(&mut buffer, lengths.iter().map(|&len| line(len)));
            let mut seen = std::collections::BTreeSet::new();
            for &(width, height) in sizes.iter().cycle() {
                seen.extend(shown(&buffer, width, height).join(" ").split_whitespace().map(str::to_owned));
                let view = buffer.view(width, height);
                if !view.has_more() {
                    break;
                }
                buffer.scroll_down(width, height, view.page_rows());
            }
            prop_assert_eq!(seen.len(), lengths.iter().sum::<usize>());
        }
    }
}
