//! A story as a stream of plain text, for a screen reader, a pipe or a transcript.
//!
//! Only new text comes out, and no control character but the newline. Nothing is wrapped. The status line stays out
//! of it; a menu or a quotation in the upper window comes out row by row, as it changes.
//!
//! ```
//! use throck::{Options, Session, Story, plain};
//!
//! let mut game = Session::new(&Story::open("../../story-tests/lamp.z5")?, Options::default())?;
//! let mut renderer = plain::Renderer::start(&mut game);
//! game.run()?;
//! let mut transcript = renderer.render(&game.update());
//! transcript += &renderer.submit(&mut game, "take rod")?;
//! game.run()?;
//! transcript += &renderer.render(&game.update());
//! assert!(transcript.ends_with("\n>take rod\nTaken.\n\n>"));
//! # Ok::<(), throck::Error>(())
//! ```

mod frames;
mod grids;

use std::collections::BTreeMap;

use self::grids::Grids;
use crate::protocol::{
    Content, FileKind, FileMode, FilePrompt, Inline, InputRequest, Keyboard, Metrics, Paragraph, Style, Support, Update,
};
use crate::{Error, Session, WindowId};

/// How many timer events in a row to give a story that asks for nothing else, when nobody is there to watch it.
pub const MAX_IDLE_TICKS: u32 = 10_000;

/// The most lines that are shown again after a snapshot is restored.
const MAX_REPEATED_LINES: usize = 20;

/// `text` as one line that cannot act on a terminal: a tab becomes a space, and other control characters go.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c == '\t' { ' ' } else { c }).filter(|c| !c.is_control()).collect()
}

/// What to ask the player, as the start of a line.
pub fn file_question(mode: FileMode, kind: FileKind) -> &'static str {
    match (kind, mode) {
        (FileKind::Save, FileMode::Read) => "Restore from file: ",
        (FileKind::Save, _) => "Save to file: ",
        (FileKind::Transcript, FileMode::Write | FileMode::WriteAppend) => "Write the transcript to file: ",
        (_, FileMode::Read) => "Read from file: ",
        _ => "Write to file: ",
    }
}

/// Turns one session's updates into text.
#[derive(Clone, Debug, Default)]
pub struct Renderer {
    /// The text since the last newline.
    line: String,
    /// The window that `line` came from.
    line_window: Option<WindowId>,
    /// A line that has been shown already, and whose echo must not be.
    typed: Option<(WindowId, String)>,
    /// Whether the question for a file name, or the text that a line starts with, has been shown.
    has_asked: bool,
    /// What each side window was last redrawn with. Many are redrawn every turn.
    redrawn: BTreeMap<WindowId, Vec<Paragraph>>,
    grids: Grids,
}

impl Renderer {
    /// Tells the story of a screen of 80 columns by 50 rows, with a timer and with pictures, which come out as their
    /// descriptions.
    pub fn start(session: &mut Session) -> Renderer {
        Renderer::start_with(session, false)
    }

    /// As [`start`](Renderer::start), and a story that has sounds may play them. The caller must tell it when they end.
    pub fn start_with_sound(session: &mut Session) -> Renderer {
        Renderer::start_with(session, session.story().has_sounds())
    }

    fn start_with(session: &mut Session, has_sound: bool) -> Renderer {
        let mut support = Support::default().with(["timer", "graphics", "keysaslines"]);
        support.sound = has_sound;
        session.configure(Metrics::cells(80, 50), support);
        Renderer { grids: Grids::of(session.story()), ..Renderer::default() }
    }

    /// The text to add for `update`. It ends in the middle of a line if the story has printed a prompt.
    pub fn render(&mut self, update: &Update) -> String {
        let mut out = String::new();
        let request = keyboard_request(&update.input);
        if let Some(windows) = &update.windows {
            self.redrawn.retain(|id, _| windows.iter().any(|window| window.id == *id));
        }
        for notice in &update.notices {
            out += &self.aside(&format!("[{notice}]"));
        }
        for erased in &update.erased {
            self.add_buffer(&mut out, erased, false);
        }
        let has_text = |content: &Content| match content {
            Content::Buffer { text, .. } => text.iter().any(|paragraph| !text_of(paragraph).trim().is_empty()),
            _ => false,
        };
        for row in self.grids.news(update, request, update.content.iter().any(has_text)) {
            out += &self.aside(&row);
        }
        // The window with the prompt goes last.
        let is_main = |content: &Content| request.is_some_and(|request| request.id == content.window());
        let (main, others): (Vec<_>, Vec<_>) = update.content.iter().rev().partition(|content| is_main(content));
        for content in others.into_iter().chain(main.iter().copied()) {
            if is_main(content) || main.is_empty() || !self.is_redrawn_unchanged(content) {
                self.add_buffer(&mut out, content, update.is_refresh);
            }
        }
        self.ask(&mut out, update.file_prompt.as_ref(), request);
        if update.exit {
            out += self.end_line();
        }
        out
    }

    /// Sends `line` as [`Session::type_line`] does, after any text that the story has typed for the player. Returns
    /// the line as a transcript has it, newline and all; the story's own echo of it will be left out.
    ///
    /// # Errors
    /// The story wants no line, key or file name.
    pub fn submit(&mut self, session: &mut Session, line: &str) -> Result<String, Error> {
        let (line, requests) = (printable(line), session.requests());
        let typed = match keyboard_request(&requests).filter(|_| session.file_prompt().is_none()) {
            Some(InputRequest { id, keyboard: Some(Keyboard::Line { initial, .. }), .. }) => {
                Some((*id, format!("{initial}{line}")))
            }
            _ => None,
        };
        session.type_line(typed.as_ref().map_or(&line, |(_, whole)| whole))?;
        (self.typed, self.has_asked) = (typed, false);
        self.line.clear();
        Ok(line + "\n")
    }

    /// The unfinished last line, such as `>`, to show again after something has interrupted it.
    pub fn prompt(&self) -> &str {
        &self.line
    }

    /// Notes that the front end has ended the line itself.
    pub fn forget_prompt(&mut self) {
        self.line.clear();
        self.has_asked = false;
    }

    /// A newline, if the text so far does not end in one.
    pub fn end_line(&mut self) -> &'static str {
        if std::mem::take(&mut self.line).is_empty() { "" } else { "\n" }
    }

    fn aside(&mut self, text: &str) -> String {
        format!("{}{}\n", self.end_line(), printable(text))
    }

    fn add(&mut self, out: &mut String, text: &str) {
        /// A story may print for ever without a newline, and no prompt is this long.
        const MAX_PROMPT_BYTES: usize = 4096;
        if self.line.len() > MAX_PROMPT_BYTES && !text.is_empty() {
            self.line.clear();
        }
        self.line += text;
        *out += text;
    }

    fn is_redrawn_unchanged(&mut self, content: &Content) -> bool {
        let Content::Buffer { id, clear: true, text, .. } = content else { return false };
        self.redrawn.insert(*id, text.clone()).is_some_and(|last| last == *text)
    }

    fn add_buffer(&mut self, out: &mut String, content: &Content, is_refresh: bool) {
        let Content::Buffer { id, clear, text, .. } = content else { return };
        let typed = self.typed.take_if(|(window, _)| window == id);
        let known = match (typed, &text[..]) {
            // Of text that is sent afresh, the last turn is enough to say where the player is.
            _ if is_refresh => {
                let last_turn = text.iter().rposition(ends_in_input).map_or(0, |last| last + 1);
                last_turn.max(text.len().saturating_sub(MAX_REPEATED_LINES))
            }
            (Some((_, typed)), [first, ..]) if !clear && is_echo(first, &typed) => 1,
            _ => 0,
        };
        if self.line_window.replace(*id) != Some(*id) || *clear {
            *out += self.end_line();
        }
        for (index, paragraph) in text[known..].iter().enumerate() {
            if index > 0 {
                out.push('\n');
                self.line.clear();
            }
            self.add(out, &text_of(paragraph));
        }
    }

    fn ask(&mut self, out: &mut String, file: Option<&FilePrompt>, request: Option<&InputRequest>) {
        if self.has_asked && out.is_empty() {
            return;
        }
        let question = match (file, request.and_then(|request| request.keyboard.as_ref())) {
            (Some(file), _) => {
                *out += self.end_line();
                file_question(file.mode, file.kind).to_owned()
            }
            (None, Some(Keyboard::Line { initial, .. })) => printable(initial),
            _ => String::new(),
        };
        self.has_asked = !question.is_empty();
        self.add(out, &question);
    }
}

/// The request that a typed line answers: one for a line if there is one, or else one for a key.
pub(crate) fn keyboard_request(requests: &[InputRequest]) -> Option<&InputRequest> {
    let wanting = requests.iter().filter(|request| request.keyboard.is_some());
    wanting.min_by_key(|request| request.keyboard == Some(Keyboard::Char))
}

fn text_of(paragraph: &Paragraph) -> String {
    let piece = |inline: &Inline| match inline {
        Inline::Text(span) => printable(&span.text),
        Inline::Image(image) => {
            image.picture.alt_text.as_ref().map_or(String::new(), |alt| format!("[{}]", printable(alt)))
        }
    };
    paragraph.content.iter().map(piece).collect()
}

pub(crate) fn is_input(inline: &Inline) -> bool {
    matches!(inline, Inline::Text(span) if span.style == Style::Input)
}

fn ends_in_input(paragraph: &Paragraph) -> bool {
    paragraph.content.last().is_some_and(is_input)
}

/// Glk's echo may be cut short or narrowed to Latin-1. A story that echoes for itself may use any style.
fn is_echo(paragraph: &Paragraph, typed: &str) -> bool {
    let text = text_of(paragraph);
    let is_from_glk = paragraph.content.iter().all(is_input) && text.chars().count() <= typed.chars().count();
    is_from_glk || text.trim().eq_ignore_ascii_case(typed.trim())
}
