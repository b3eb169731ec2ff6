//! Draws the windows in a frame.

use throck::WindowId;
use throck::protocol::Cursor;
use unicode_segmentation::UnicodeSegmentation;

use super::buffer::matches;
use super::flow::Strip;
use super::view::{Row, View};
use super::{Body, Look, Paragraph, Place, Rgb, Screen, Stage, Window, width_of};
use crate::tty::{Area, Frame, Placement, Subject};

/// Where the keyboard is going, and what has been typed there.
#[derive(Clone, Copy)]
pub(crate) struct Typing<'a> {
    pub window: WindowId,
    /// Where it starts, in a grid.
    pub cell: Option<Cursor>,
    pub text: &'a str,
    /// A byte offset in the text.
    pub cursor: usize,
}

/// A piece of a link, as it was drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub area: Area,
    pub window: WindowId,
    pub value: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub screen: &'a Screen,
    pub stage: Stage,
    pub typing: Option<Typing<'a>>,
    /// Text to mark wherever it occurs, and the occurrence to mark most.
    pub found: Option<(&'a str, Place)>,
}

struct Painter<'a> {
    frame: &'a mut Frame,
    links: &'a mut Vec<Link>,
    window: &'a Window,
    /// Whether it is a grid that lies on a picture.
    is_overlay: bool,
    typing: Option<Typing<'a>>,
    found: Option<(&'a str, Place)>,
}

impl<'a> Scene<'a> {
    pub fn of(screen: &'a Screen, stage: Stage) -> Scene<'a> {
        Scene { screen, stage, typing: None, found: None }
    }

    pub fn paint(self, frame: &mut Frame) -> Vec<Link> {
        let Scene { screen, stage, .. } = self;
        let mut links = Vec::new();
        let backdrop = Look::PLAIN.on(screen.main().and_then(Window::background));
        frame.fill(stage.area, backdrop);
        let mut windows: Vec<&Window> = screen.windows.iter().filter(|window| window.place.width > 0).collect();
        windows.sort_by_key(|window| screen.is_overlay(window));
        for window in windows {
            let area = stage.area_of(window);
            let is_overlay = screen.is_overlay(window);
            if !is_overlay {
                frame.fill(area, Look::PLAIN.on(window.background()));
            }
            let typing = self.typing.filter(|typing| typing.window == window.id);
            let mut painter = Painter { frame, links: &mut links, window, is_overlay, typing, found: self.found };
            match (&window.body, stage.view_of(window)) {
                (Body::Grid(rows), _) => painter.grid(rows, area),
                (Body::Graphics(..), _) => {
                    let size = (window.place.width, window.place.height);
                    frame.place(Placement { subject: Subject::Window(window.id), size, area, first_row: 0 });
                }
                (_, Some(view)) => painter.buffer(view, stage.text_area_of(window)),
                _ => {}
            }
            self.mark_edges(frame, window, backdrop);
        }
        if stage.is_illustrated {
            self.mount(frame);
        } else {
            frame.extend_sideways(stage.area);
        }
        links
    }

    /// The pictures of version 6 were made for the story's own colours, which are white on black unless it says
    /// otherwise. So those stand in for the terminal's, and the page runs out to its edges.
    fn mount(self, frame: &mut Frame) {
        let (white, black) = (Rgb(0xFF_FFFF), Rgb(0));
        let page = self.screen.main().and_then(Window::background).unwrap_or(black);
        frame.restyle(Area { height: self.stage.area.height, ..frame.area() }, |look| {
            let background = *look.background.get_or_insert(page);
            look.foreground.get_or_insert(if background == white { black } else { white });
        });
    }

    /// Shows where a window ends: by a rule in the gap beside it, by underlining if more text starts right below it,
    /// and by an arrow if it is a panel with more to show.
    fn mark_edges(self, frame: &mut Frame, window: &Window, backdrop: Look) {
        let Scene { screen, stage, .. } = self;
        let area = stage.area_of(window);
        let gap = Area { x: area.right(), width: 1, ..area }.within(stage.area);
        for row in (0..gap.height).map(|row| gap.row(row)) {
            if gap.right() < stage.area.right() && screen.window_at(stage, row.x, row.y).is_none() {
                frame.write(row, "│", Look::DIM.on(backdrop.background));
            }
        }
        let Some(view) = stage.view_of(window).filter(|view| view.height > 0) else { return };
        let last_row = area.row(area.height - 1);
        if window.is_panel && screen.main().is_some_and(|main| main.id != window.id) && view.hides_text_below() {
            frame.write(last_row.skip(area.width - 1), "↓", Look::DIM.on(window.background()));
        }
        let below = screen.window_at(stage, area.x, area.bottom());
        if below.is_some_and(|below| below.buffer().is_some() && below.background() == window.background()) {
            frame.restyle(last_row, |look| look.underline = true);
        }
    }
}

impl Screen {
    fn is_overlay(&self, window: &Window) -> bool {
        let is_under = |other: &Window| matches!(other.body, Body::Graphics(..)) && other.place == window.place;
        matches!(window.body, Body::Grid(_)) && self.windows.iter().any(is_under)
    }
}

impl Painter<'_> {
    fn write(&mut self, area: Area, text: &str, look: Look, link: u32) -> Area {
        let rest = match self.is_overlay {
            true => self.frame.inscribe(area, text, look),
            false => self.frame.write(area, text, look.on(self.window.background())),
        };
        if link != 0 {
            let area = Area { width: rest.x.saturating_sub(area.x), ..area };
            match self.links.last_mut() {
                Some(last) if last.value == link && (last.area.right(), last.area.y) == (area.x, area.y) => {
                    last.area.width += area.width;
                }
                _ if area.width == 0 => {}
                _ => self.links.push(Link { area, window: self.window.id, value: link }),
            }
        }
        rest
    }

    fn put_cursor(&mut self, row: Area, column: usize) {
        if row.height > 0 && row.width > 0 {
            self.frame.cursor = Some((row.x + column.min(row.width - 1), row.y));
        }
    }

    fn grid(&mut self, rows: &[Paragraph], area: Area) {
        for (number, row) in rows.iter().enumerate().take(area.height) {
            let (mut rest, mut cell) = (area.row(number), 0_usize);
            let letters: Vec<char> = if self.is_overlay { row.text().chars().collect() } else { Vec::new() };
            let is_letter = |cell: usize| letters.get(cell).is_some_and(|&letter| letter != ' ');
            for span in row.spans(0..row.text().len()) {
                for grapheme in span.text.graphemes(true) {
                    let is_between_words = is_letter(cell.wrapping_sub(1)) && is_letter(cell + 1);
                    // The story gave a wide character one cell. Giving up a space brings the columns back in line.
                    if self.is_overlay && grapheme == " " && !span.look.reverse && !is_between_words {
                        rest = rest.skip(usize::from(rest.x <= area.x + cell));
                    } else if grapheme != " " || rest.x <= area.x + cell {
                        rest = self.write(rest, grapheme, span.look, span.link);
                    }
                    cell += grapheme.chars().count();
                    let shortfall = (area.x + cell).saturating_sub(rest.x).min(rest.width);
                    rest = self.write(rest, &" ".repeat(shortfall), span.look, 0);
                }
            }
        }
        let Some(Typing { cell: Some(cell), text, cursor, .. }) = self.typing else { return };
        let field = area.row(cell.y as usize).skip(cell.x as usize);
        let row = rows.get(cell.y as usize);
        let under = row.and_then(|row| row.spans(row.text().char_indices().nth(cell.x as usize)?.0..usize::MAX).next());
        self.write(field, text, Look { bold: true, ..under.map_or(Look::PLAIN, |span| span.look) }, 0);
        self.put_cursor(field, width_of(&text[..cursor]));
    }

    fn buffer(&mut self, view: View<'_>, area: Area) {
        let end = view.buffer.end();
        let typed = self.typing.map(|typing| {
            let mut paragraph = view.buffer.paragraphs.last().cloned().unwrap_or_default();
            let prompt = paragraph.spans(0..end.offset).last().map_or(Look::PLAIN, |span| span.look);
            let foreground = prompt.foreground.or(Look::ACCENT.foreground);
            paragraph.push(typing.text, Look { foreground, background: prompt.background, ..Look::BOLD }, 0);
            // A space that cannot be broken at keeps a cell for the cursor.
            paragraph.push("\u{A0}", Look::PLAIN, 0);
            paragraph
        });
        for (number, mut row) in (View { typing: typed.as_ref(), ..view }).rows().enumerate() {
            let line = area.row(number);
            if let Some(typing) = self.typing.filter(|_| row.number == end.paragraph) {
                let (range, cursor) = (row.line.range.clone(), end.offset + typing.cursor);
                if range.contains(&cursor) {
                    self.put_cursor(line, row.column_of(cursor));
                }
                row.line.range.end = range.end.min(end.offset + typing.text.len());
            }
            self.row(&row, line);
        }
    }

    fn strip(&mut self, &Strip { figure, x, size, row }: &Strip<'_>, line: Area) {
        let area = Area { width: size.0, ..line.skip(x) }.within(line);
        self.frame.place(Placement { subject: Subject::Picture(figure.image), size, area, first_row: row });
        let is_above = |link: &Link| (link.value, link.area.x, link.area.bottom()) == (figure.link, area.x, area.y);
        match self.links.iter_mut().find(|link| is_above(link)) {
            Some(link) => link.area.height += area.height,
            None if figure.link != 0 => self.links.push(Link { area, window: self.window.id, value: figure.link }),
            None => {}
        }
    }

    fn row(&mut self, row: &Row<'_>, area: Area) {
        let (text, range) = (row.paragraph.text(), &row.line.range);
        for piece in row.pieces() {
            let mut rest = area.skip(row.column_of(piece.start));
            for span in row.paragraph.spans(piece) {
                rest = self.write(rest, span.text, span.look, span.link);
            }
        }
        row.strips.iter().for_each(|strip| self.strip(strip, area));
        let Some((wanted, chosen)) = self.found else { return };
        for found in matches(text, wanted).filter(|found| found.start < range.end && found.end > range.start) {
            let is_chosen = chosen == Place::at(row.number, found.start);
            let look = if is_chosen { Look { reverse: true, ..Look::WARNING } } else { Look::REVERSE };
            let shown = found.start.max(range.start)..found.end.min(range.end);
            self.write(area.skip(row.column_of(shown.start)), &text[shown], look, 0);
        }
    }
}
