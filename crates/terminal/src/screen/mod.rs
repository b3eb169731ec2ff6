//! The story's windows and what is in them, kept up to date from its updates. It is cheap to copy.

mod budget;
mod buffer;
mod figure;
mod flow;
mod growth;
mod look;
mod paint;
mod paragraph;
mod stage;
mod view;

use throck::protocol::{self, Content, Inline, Span, Style, StyleHints, Update, WindowKind};
use throck::{ImageFormat, WindowId, stylehint};

pub(crate) use self::buffer::{Buffer, MAX_SCROLLBACK_BYTES, Place, matches};
use self::figure::Figure;
pub(crate) use self::growth::{Growth, Regrowth};
use self::look::Shape;
pub(crate) use self::look::{Look, Rgb};
pub(crate) use self::paint::{Link, Scene, Typing};
pub(crate) use self::paragraph::{Paragraph, width_of};
pub(crate) use self::stage::{Illustrated, Stage};
use crate::tty::Area;

/// The most erased screens that one turn can make the player stop at. The rest are in the scrollback.
pub(crate) const MAX_PAUSES: usize = 8;
/// A side window with fewer rows than this is taken for a status line, and is never paged.
const LEAST_PAGED_HEIGHT: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub id: WindowId,
    /// Where it is on the [`Stage`].
    place: Area,
    hints: StyleHints,
    /// The colour that it was last erased to.
    erased_to: Option<Rgb>,
    /// Whether all its text came at once since it was erased, as a panel's does. That stays in view from its top.
    is_panel: bool,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Buffer(Buffer),
    /// One character of a row's text is one of the story's cells.
    Grid(Vec<Paragraph>),
    /// Its pixels across and down. The pixels themselves are too many to copy, and the terminal keeps them.
    Graphics(u32, u32),
    Blank,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Screen {
    windows: Vec<Window>,
    /// The buffer that last asked for a line.
    last_prompted: Option<WindowId>,
    /// The windows that want the keyboard.
    listening: Vec<WindowId>,
}

/// Text as a terminal may be given it, with as many characters as before.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}'), " ")
}

fn look_of(span: &Span, hints: &StyleHints) -> Look {
    let look = Look::of(span.style, span.colors, hints);
    if span.hyperlink == 0 { look } else { look.linked() }
}

impl Window {
    pub fn buffer(&self) -> Option<&Buffer> {
        if let Body::Buffer(buffer) = &self.body { Some(buffer) } else { None }
    }

    pub fn buffer_mut(&mut self) -> Option<&mut Buffer> {
        if let Body::Buffer(buffer) = &mut self.body { Some(buffer) } else { None }
    }

    /// What the story calls the place of one of its cells, if it is a window that can be clicked.
    pub fn point(&self, column: usize, row: usize) -> Option<(u32, u32)> {
        let middle = |cell: usize, cells: usize, pixels: u32| ((2 * cell + 1) * pixels as usize / (2 * cells)) as u32;
        match self.body {
            Body::Grid(_) => Some((column as u32, row as u32)),
            Body::Graphics(width, height) => {
                Some((middle(column, self.place.width, width), middle(row, self.place.height, height)))
            }
            _ => None,
        }
    }

    fn background(&self) -> Option<Rgb> {
        let hinted = self.hints.get(Style::Normal, stylehint::BACK_COLOR);
        self.erased_to.or(hinted.map(|color| Rgb(color as u32 & 0xFF_FFFF)))
    }

    fn change(&mut self, content: &Content, stage: Stage) {
        match (&mut self.body, content) {
            (Body::Buffer(buffer), Content::Buffer { clear, background, text, .. }) => {
                if *clear {
                    buffer.erase();
                    self.erased_to = background.map(|color| Rgb(color.0));
                }
                text.iter().for_each(|paragraph| add_paragraph(buffer, paragraph, &self.hints, stage));
            }
            (Body::Grid(rows), Content::Grid { lines, .. }) => {
                for line in lines {
                    let Some(row) = rows.get_mut(line.line as usize) else { continue };
                    let old = std::mem::take(row);
                    for span in &line.content {
                        row.push(&printable(&span.text), look_of(span, &self.hints), span.hyperlink);
                    }
                    row.stretch_bar(&old);
                }
            }
            _ => {}
        }
    }
}

fn add_paragraph(buffer: &mut Buffer, paragraph: &protocol::Paragraph, hints: &StyleHints, stage: Stage) {
    if !paragraph.append {
        buffer.new_line();
    }
    if paragraph.flow_break {
        buffer.break_flow();
    }
    for inline in &paragraph.content {
        match inline {
            Inline::Text(span) => {
                let shape = Shape::of(span.style, hints);
                buffer.write(&printable(&span.text), look_of(span, hints), span.hyperlink, shape);
            }
            Inline::Image(image) if image.picture.format == ImageFormat::Other => {}
            Inline::Image(image) if image.width == Some(0) || image.height == Some(0) => {}
            Inline::Image(image) => buffer.add_figure(Figure::new(image, stage.cell())),
        }
    }
}

/// Whether there is anything to read in it, beside the echo of a command.
pub(crate) fn has_news(content: &Content) -> bool {
    let Content::Buffer { text, .. } = content else { return false };
    text.iter().flat_map(|paragraph| &paragraph.content).any(|inline| match inline {
        Inline::Text(span) => span.style != Style::Input && span.text.contains(char::is_alphanumeric),
        Inline::Image(_) => true,
    })
}

impl Screen {
    /// Takes in an update. Returns the screen as it stood before each erasure of text that the player has not seen.
    pub fn apply(&mut self, update: &Update, stage: Stage) -> Vec<Screen> {
        let mut pauses = Vec::new();
        for content in &update.erased {
            // The first turn may open a window, print and erase, all before we have heard of the window.
            if self.window(content.window()).is_none() {
                self.arrange(update.windows.as_deref(), stage);
            }
            self.change(content, stage);
            let is_main = self.main().is_some_and(|main| main.id == content.window());
            if is_main && has_news(content) && pauses.len() < MAX_PAUSES {
                pauses.push(self.clone());
            }
        }
        self.arrange(update.windows.as_deref(), stage);
        let wants_line = |request: &&protocol::InputRequest| {
            matches!(request.keyboard, Some(protocol::Keyboard::Line { .. })) && request.cursor.is_none()
        };
        self.last_prompted = update.input.iter().find(wants_line).map(|request| request.id).or(self.last_prompted);
        self.listening = update.input.iter().filter(|it| it.keyboard.is_some()).map(|request| request.id).collect();
        update.content.iter().for_each(|content| self.change(content, stage));
        self.forget_excess();
        pauses
    }

    fn change(&mut self, content: &Content, stage: Stage) {
        let is_main = self.main().is_some_and(|main| main.id == content.window());
        let Some(window) = self.window_mut(content.window()) else { return };
        if let (Some(buffer), Content::Buffer { clear, .. }) = (window.buffer_mut(), content) {
            // A side window that is erased is being redrawn, and its past is of no interest.
            if *clear && !is_main {
                *buffer = Buffer::default();
            }
            window.is_panel = buffer.is_empty();
        }
        window.change(content, stage);
    }

    /// Moves the windows of an older screen to where they are in `newer`, if that is of another size.
    pub fn fit_like(&mut self, newer: &Screen) {
        let extent = |screen: &Screen| screen.windows.iter().map(|it| (it.place.bottom(), it.place.right())).max();
        if extent(self) != extent(newer) {
            for window in &mut self.windows {
                window.place = newer.window(window.id).map_or(window.place, |newer| newer.place);
            }
        }
    }

    fn arrange(&mut self, windows: Option<&[protocol::Window]>, stage: Stage) {
        let Some(windows) = windows else { return };
        let mut old = std::mem::take(&mut self.windows);
        for new in windows {
            let kept = old.iter().position(|window| window.id == new.id).map(|index| old.swap_remove(index));
            let (erased_to, is_panel) = kept.as_ref().map_or((None, false), |kept| (kept.erased_to, kept.is_panel));
            let mut body = match (new.kind, kept.map(|kept| kept.body)) {
                (WindowKind::Buffer, Some(body @ Body::Buffer(_))) => body,
                (WindowKind::Buffer, _) => Body::Buffer(Buffer::default()),
                (WindowKind::Grid { .. }, Some(body @ Body::Grid(_))) => body,
                (WindowKind::Grid { .. }, _) => Body::Grid(Vec::new()),
                (WindowKind::Graphics { width, height }, _) => Body::Graphics(width, height),
                (WindowKind::Blank, _) => Body::Blank,
            };
            if let (Body::Grid(lines), WindowKind::Grid { rows, .. }) = (&mut body, new.kind) {
                lines.resize_with(rows as usize, Paragraph::default);
            }
            self.windows.push(Window {
                id: new.id,
                place: stage.place_of(new),
                hints: new.hints.clone(),
                erased_to,
                is_panel,
                body,
            });
        }
    }

    pub fn window(&self, id: WindowId) -> Option<&Window> {
        self.windows.iter().find(|window| window.id == id)
    }

    pub fn window_mut(&mut self, id: WindowId) -> Option<&mut Window> {
        self.windows.iter_mut().find(|window| window.id == id)
    }

    pub fn window_at(&self, stage: Stage, x: usize, y: usize) -> Option<&Window> {
        self.windows.iter().find(|window| stage.area_of(window).contains(x, y))
    }

    /// The buffer in which the story is told: the one that takes commands, or else the largest.
    pub fn main(&self) -> Option<&Window> {
        let buffers = self.windows.iter().filter(|window| window.buffer().is_some());
        buffers.max_by_key(|window| {
            let size = window.place.width * window.place.height;
            (size > 0, Some(window.id) == self.last_prompted, size)
        })
    }

    pub fn main_buffer_mut(&mut self) -> Option<&mut Buffer> {
        self.window_mut(self.main()?.id)?.buffer_mut()
    }

    pub fn buffers(&self) -> impl Iterator<Item = (WindowId, &Buffer)> {
        self.windows.iter().filter_map(|window| Some((window.id, window.buffer()?)))
    }

    pub fn buffers_mut(&mut self) -> impl Iterator<Item = &mut Buffer> {
        self.windows.iter_mut().filter_map(Window::buffer_mut)
    }

    pub fn copy_buffers(&self) -> Vec<(WindowId, Buffer)> {
        self.buffers().map(|(id, buffer)| (id, Buffer { scrolled_to: None, ..buffer.clone() })).collect()
    }

    /// Gives windows the text that they once had, unless they know more of it. Returns what they took.
    pub fn put_back(&mut self, mut buffers: Vec<(WindowId, Buffer)>) -> Vec<(WindowId, Buffer)> {
        buffers.retain(|(id, old)| {
            let buffer = self.window_mut(*id).and_then(Window::buffer_mut);
            buffer.filter(|buffer| !old.is_outdone_by(buffer)).map(|buffer| buffer.clone_from(old)).is_some()
        });
        buffers
    }

    /// The windows whose text flows on, the main one first, and whether each is worth paging.
    fn streams(&self) -> impl Iterator<Item = (&Window, bool)> {
        let others = self.windows.iter().filter(|window| !window.is_panel || self.listening.contains(&window.id));
        let others = others.map(|window| (window, window.place.height >= LEAST_PAGED_HEIGHT));
        self.main().map(|main| (main, true)).into_iter().chain(others)
    }

    pub fn mark_read(&mut self) {
        for id in self.streams().map(|(window, _)| window.id).collect::<Vec<_>>() {
            self.window_mut(id).and_then(Window::buffer_mut).into_iter().for_each(Buffer::mark_read);
        }
    }

    /// A window that has more unread text than it can show.
    pub fn overflowing(&self, stage: Stage) -> Option<WindowId> {
        let overflows = |window| stage.view_of(window).is_some_and(|view| view.has_more());
        self.streams().find(|&(window, is_paged)| is_paged && overflows(window)).map(|(window, _)| window.id)
    }

    /// The text of the main window, newest first, and that of the others.
    pub fn text_seen(&self) -> impl Iterator<Item = &str> {
        let main = self.main();
        let others = self.windows.iter().filter(move |window| Some(window.id) != main.map(|main| main.id));
        main.into_iter().chain(others).flat_map(|window| {
            let rows = if let Body::Grid(rows) = &window.body { &rows[..] } else { &[] };
            window.buffer().into_iter().flat_map(Buffer::lines_backwards).chain(rows.iter().map(Paragraph::text))
        })
    }
}
