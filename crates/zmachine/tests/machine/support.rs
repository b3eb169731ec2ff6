//! A story and a display, driven as a player would.

use std::collections::BTreeMap;
use std::sync::Arc;

use throck_formats::blorb::Blorb;
use throck_glk::protocol::{Content, Inline, Input, InputRequest, Metrics, Span, Support, Update, Window};
use throck_glk::{Display, ImageFormat, ImageResource, MemoryHost, Resources, Stop, WindowId};
use throck_memory::Image;
use throck_zmachine::{Fault, FaultKind, Machine, Options, Story};

use crate::assembler::{GLOBALS, assemble};

/// More than any test needs, and little enough to spend at once.
const FUEL: u64 = 1_000_000;

/// The Blorb's pictures and sounds, with no contents.
struct Outlines(Option<Arc<Blorb>>);

impl Resources for Outlines {
    fn image(&self, number: u32) -> Option<ImageResource<'_>> {
        let picture = self.0.as_ref()?.picture(number)?;
        Some(ImageResource {
            bytes: &[],
            format: ImageFormat::Png,
            width: picture.width,
            height: picture.height,
            alt_text: None,
        })
    }

    fn sound(&self, number: u32) -> Option<&[u8]> {
        self.0.as_ref()?.sound(number).map(|_| &[][..])
    }
}

pub struct Setup {
    pub options: Options,
    pub metrics: Metrics,
    pub support: Vec<&'static str>,
    pub blorb: Option<Arc<Blorb>>,
    /// The most fuel that the machine is given at once.
    pub fuel: u64,
}

impl Default for Setup {
    fn default() -> Setup {
        let options = Options { seed: Some(1), ..Options::default() };
        Setup {
            options,
            metrics: Metrics::cells(40, 20),
            support: vec!["timer", "terminators"],
            blorb: None,
            fuel: FUEL,
        }
    }
}

impl Setup {
    pub fn strict() -> Setup {
        Setup { options: Options { strict: true, ..Setup::default().options }, ..Setup::default() }
    }

    pub fn supporting(support: &[&'static str]) -> Setup {
        Setup { support: support.to_vec(), ..Setup::default() }
    }

    pub fn start(self, version: u8, source: &str) -> Game {
        self.load(assemble(version, source))
    }

    /// Runs a story file until it first stops.
    pub fn load(self, file: Vec<u8>) -> Game {
        let story = Story::new(Arc::new(Image::new(file))).expect("a story").with_blorb(self.blorb.clone());
        let files = MemoryHost::new();
        let mut display = Display::new(Box::new(files.clone()), Arc::new(Outlines(self.blorb)));
        display.configure(self.metrics, Support::default().with(self.support));
        let machine = Machine::new(Arc::new(story), self.options);
        let (update, windows, grids) = Default::default();
        let mut game = Game {
            machine,
            display,
            files,
            fuel: self.fuel.min(FUEL),
            outcome: Ok(Stop::OutOfFuel),
            update,
            windows,
            grids,
        };
        game.run();
        game
    }
}

#[derive(Clone)]
pub struct Game {
    pub machine: Machine,
    pub display: Display,
    pub files: MemoryHost,
    pub fuel: u64,
    pub outcome: Result<Stop, Fault>,
    /// The latest.
    pub update: Update,
    pub windows: Vec<Window>,
    pub grids: BTreeMap<(WindowId, u32), String>,
}

pub fn start(version: u8, source: &str) -> Game {
    Setup::default().start(version, source)
}

/// All that a story prints before it ends well.
#[track_caller]
pub fn output(version: u8, source: &str) -> String {
    let game = start(version, source);
    assert_eq!(game.outcome, Ok(Stop::Ended));
    game.text()
}

/// What `instructions`, each of which stores, give.
#[track_caller]
pub fn results(version: u8, instructions: &[&str]) -> Vec<i16> {
    let lines = instructions.iter().map(|line| format!("{line} -> sp; print_num sp; new_line;"));
    output(version, &(lines.collect::<String>() + "quit")).lines().map(|line| line.parse().unwrap()).collect()
}

#[track_caller]
pub fn fault(version: u8, source: &str) -> FaultKind {
    start(version, source).outcome.expect_err("a fault").kind
}

impl Game {
    /// Gives the text that was added to the story window.
    pub fn run(&mut self) -> String {
        for _ in 0..FUEL.div_ceil(self.fuel) {
            self.outcome = self.machine.run(&mut self.display, &mut { self.fuel });
            if self.outcome != Ok(Stop::OutOfFuel) {
                break;
            }
        }
        self.update = self.display.update();
        self.windows = self.update.windows.clone().unwrap_or(self.windows.clone());
        for content in &self.update.content {
            let Content::Grid { id, lines } = content else { continue };
            for line in lines {
                self.grids.insert((*id, line.line), line.content.iter().map(|span| span.text.as_str()).collect());
            }
        }
        self.text()
    }

    #[track_caller]
    pub fn send(&mut self, input: Input) -> String {
        self.display.accept(input).expect("the story is waiting for this");
        self.run()
    }

    #[track_caller]
    pub fn request(&self) -> &InputRequest {
        self.update.input.iter().find(|request| request.keyboard.is_some()).expect("a request for the keyboard")
    }

    #[track_caller]
    pub fn line(&mut self, text: &str) -> String {
        self.send(Input::Line { window: self.request().id, text: text.into(), terminator: None })
    }

    #[track_caller]
    pub fn key(&mut self, key: impl Into<u32>) -> String {
        self.send(Input::Char { window: self.request().id, key: key.into() })
    }

    #[track_caller]
    pub fn file(&mut self, name: &str) -> String {
        self.send(Input::FileName(Some(name.into())))
    }

    pub fn resize(&mut self, columns: u32, rows: u32) -> String {
        self.send(Input::Arrange { metrics: Metrics::cells(columns, rows) })
    }

    /// What the latest update added to the story window, with `None` for the end of a line.
    pub fn inlines(&self) -> Vec<Option<&Inline>> {
        let paragraphs = self.update.content.iter().flat_map(|content| match content {
            Content::Buffer { text, .. } => &text[..],
            _ => &[],
        });
        let each = paragraphs
            .map(|paragraph| (!paragraph.append).then_some(None).into_iter().chain(paragraph.content.iter().map(Some)));
        each.flatten().collect()
    }

    pub fn spans(&self) -> Vec<&Span> {
        let inlines = self.inlines().into_iter().flatten();
        inlines.filter_map(|inline| if let Inline::Text(span) = inline { Some(span) } else { None }).collect()
    }

    pub fn text(&self) -> String {
        let pieces = self.inlines().into_iter().map(|inline| match inline {
            None => "\n",
            Some(Inline::Text(span)) => &span.text,
            Some(Inline::Image(_)) => "[picture]",
        });
        pieces.collect()
    }

    /// The rows of all the grids, from the top of the screen, without their final spaces.
    pub fn rows(&self) -> Vec<&str> {
        let mut windows: Vec<_> = self.windows.iter().collect();
        windows.sort_by_key(|window| (window.top, window.left));
        let places = windows.into_iter().flat_map(|window| match window.kind {
            throck_glk::protocol::WindowKind::Grid { rows, .. } => (0..rows).map(|row| (window.id, row)).collect(),
            _ => Vec::new(),
        });
        places.map(|place| self.grids.get(&place).map_or("", |row| row.trim_end())).collect()
    }

    pub fn global(&self, number: u32) -> u16 {
        self.machine.memory().read_u16(GLOBALS as u32 + 2 * number).unwrap()
    }

    pub fn bytes(&self, address: u16, len: u32) -> &[u8] {
        self.machine.memory().slice(address.into(), len).unwrap()
    }

    /// The only file that the story has written.
    #[track_caller]
    pub fn only_file(&self) -> Vec<u8> {
        let [name] = &self.files.names()[..] else { panic!("not one file: {:?}", self.files.names()) };
        self.files.get(name).unwrap()
    }
}
