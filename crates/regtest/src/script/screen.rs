//! RegTest's idea of the screen: one story window, one status window and one graphics window.
//!
//! Verdicts depend on its oddities, so they are kept:
//! - A turn that prints nothing leaves the text of the turn before.
//! - If several buffers change in one turn, only the oldest counts.
//! - Grids are stacked, newest first, into one status window.
//! - A status row's text is replaced, but its spans pile up.

use serde::Serialize;
use serde_json::Value;
use throck::WindowId;
use throck::protocol::{
    Content, Draw, Inline, Input, InputRequest, Keyboard, Metrics, Pair, Paragraph, Span, Style, Support, Update,
    WindowKind,
};

use super::action::{Action, SCREEN_SIZE};

/// What a check looks at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Pane {
    #[default]
    Story,
    Status,
    Graphics,
}

/// For each line, the pieces in which it arrived, each a list of spans in the protocol's JSON.
pub(super) type RawLines = Vec<Vec<Vec<Value>>>;

/// How RegTest introduces itself.
pub(crate) fn front_end() -> (Metrics, Support) {
    let support = Support::default().with(["timer", "hyperlinks", "graphics", "graphicswin", "graphicsext"]);
    (metrics(SCREEN_SIZE.0, SCREEN_SIZE.1), support)
}

fn metrics(width: u32, height: u32) -> Metrics {
    let mut metrics = Metrics::cells(width, height);
    metrics.grid_cell = Pair { x: 10.0, y: 12.0 };
    metrics.buffer_cell = metrics.grid_cell;
    metrics
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Screen {
    story: Vec<Paragraph>,
    /// Whether `story` is left over from an earlier turn.
    is_stale: bool,
    /// For each row, everything that it has held.
    status: Vec<Vec<Vec<Span>>>,
    first_rows: Vec<(WindowId, usize)>,
    drawing: Vec<Draw>,
    requests: Vec<InputRequest>,
    wants_file_name: bool,
    has_ended: bool,
}

impl Screen {
    pub(crate) fn show(&mut self, update: &Update) {
        if let Some(windows) = &update.windows {
            let mut height = 0;
            self.first_rows.clear();
            for window in windows {
                if let WindowKind::Grid { rows, .. } = window.kind {
                    self.first_rows.push((window.id, height));
                    height += rows as usize;
                }
            }
            self.status.resize(height, Vec::new());
        }
        self.is_stale = true;
        for content in &update.content {
            match content {
                Content::Buffer { text, .. } => (self.story, self.is_stale) = (text.clone(), false),
                Content::Graphics { draw, .. } => self.drawing.clone_from(draw),
                Content::Grid { id, lines } => {
                    let Some(&(_, first)) = self.first_rows.iter().find(|(grid, _)| grid == id) else { continue };
                    for line in lines {
                        if let Some(row) = self.status.get_mut(first + line.line as usize) {
                            row.push(line.content.clone());
                        }
                    }
                }
            }
        }
        self.requests.clone_from(&update.input);
        (self.wants_file_name, self.has_ended) = (update.file_prompt.is_some(), update.exit);
    }

    pub(super) fn is_stale(&self) -> bool {
        self.is_stale
    }

    fn story_lines(&self) -> impl Iterator<Item = &[Paragraph]> {
        self.story.chunk_by(|_, next| next.append)
    }

    pub(super) fn lines(&self, pane: Pane) -> Vec<String> {
        let row_text = |row: &Vec<Vec<Span>>| row.last().into_iter().flatten().map(|span| &*span.text).collect();
        match pane {
            Pane::Story => self.story_lines().map(|line| spans(line).map(|span| &*span.text).collect()).collect(),
            Pane::Status => self.status.iter().map(row_text).collect(),
            Pane::Graphics => Vec::new(),
        }
    }

    /// What comes down the pipe from an interpreter with no windows: only this turn's text, and no echo of the command.
    pub(super) fn cheap_lines(&self, pane: Pane) -> Vec<String> {
        if pane != Pane::Story || self.is_stale {
            return Vec::new();
        }
        let is_echo = |line| spans(line).all(|span| span.style == Style::Input);
        self.lines(pane).split_off(usize::from(self.story_lines().next().is_some_and(is_echo)))
    }

    /// A check for each line that the turn printed.
    pub(crate) fn as_checks(&self) -> String {
        let lines = self.cheap_lines(Pane::Story);
        let lines = lines.iter().map(|line| super::strip(line)).filter(|line| !["", ">"].contains(line));
        // A count is the one prefix after which any text is literal.
        let prefix = |line: &str| if line.starts_with(['#', '*', '>', '!', '{', '/']) { "{count=1} " } else { "" };
        lines.filter(|line| !line.contains(char::is_control)).map(|line| format!("{}{line}\n", prefix(line))).collect()
    }

    pub(super) fn raw_lines(&self, pane: Pane) -> RawLines {
        match pane {
            Pane::Story => self.story_lines().map(|line| line.iter().map(|p| json(&p.content)).collect()).collect(),
            Pane::Status => self.status.iter().map(|row| row.iter().map(|spans| json(spans)).collect()).collect(),
            Pane::Graphics if self.drawing.is_empty() => Vec::new(),
            Pane::Graphics => vec![vec![json(&self.drawing)]],
        }
    }

    fn windows_wanting(&self, wants: fn(&InputRequest) -> bool) -> impl Iterator<Item = WindowId> {
        self.requests.iter().filter(move |request| !self.wants_file_name && wants(request)).map(|request| request.id)
    }

    /// RegTest gives up on a story that takes the same kind of typing in two windows.
    pub(super) fn has_rival_requests(&self) -> bool {
        [wants_line, wants_key].into_iter().any(|wants| self.windows_wanting(wants).count() > 1)
    }

    /// Addresses `action` to the window that is waiting for it, or says what the story wants instead.
    pub(crate) fn input_for(&self, action: &Action) -> Result<Input, String> {
        let refusal = |offered| format!("the script gives {offered}, but the story {}", self.state());
        let window = |wants, offered| self.windows_wanting(wants).last().ok_or_else(|| refusal(offered));
        Ok(match *action {
            Action::Line(ref text) => {
                Input::Line { window: window(wants_line, "a line")?, text: text.clone(), terminator: None }
            }
            Action::Key(key) => Input::Char { window: window(wants_key, "a key")?, key },
            Action::Hyperlink(link) => Input::Hyperlink { window: window(|it| it.hyperlink, "a link")?, link },
            Action::Mouse(x, y) => Input::Mouse { window: window(|it| it.mouse, "a click")?, x, y },
            Action::FileName(ref name) if self.wants_file_name => Input::FileName(Some(name.clone())),
            Action::FileName(_) => return Err(refusal("a file name")),
            _ if self.has_ended || self.wants_file_name => return Err(refusal("an event")),
            Action::Timer => Input::Timer,
            Action::Arrange(width, height) => Input::Arrange { metrics: metrics(width, height) },
            Action::Refresh => Input::Refresh,
            Action::Debug | Action::Include(_) => Input::Other,
        })
    }

    fn state(&self) -> &'static str {
        match () {
            () if self.has_ended => "has ended",
            () if self.wants_file_name => "wants a file name",
            () if self.requests.iter().any(wants_line) => "wants a line",
            () if self.requests.iter().any(wants_key) => "wants a key",
            () => "wants no typing",
        }
    }
}

fn wants_line(request: &InputRequest) -> bool {
    matches!(request.keyboard, Some(Keyboard::Line { .. }))
}

fn wants_key(request: &InputRequest) -> bool {
    request.keyboard == Some(Keyboard::Char)
}

fn spans(line: &[Paragraph]) -> impl Iterator<Item = &Span> {
    line.iter().flat_map(|paragraph| &paragraph.content).filter_map(|inline| match inline {
        Inline::Text(span) => Some(span),
        Inline::Image(_) => None,
    })
}

fn json(spans: &[impl Serialize]) -> Vec<Value> {
    spans.iter().map(|span| serde_json::to_value(span).unwrap_or_default()).collect()
}
