//! A story and a display, driven as a player would.

use std::collections::HashMap;
use std::sync::Arc;

use throck_glk::protocol::{Content, Inline, Metrics, Support};
use throck_glk::{Display, MemoryHost, NoResources, Stop};
use throck_glulx::{Fault, Machine, Options, Story};
use throck_jit::Engine;
use throck_memory::Image;

use crate::assembler::assemble;

pub const ENGINES: [Engine; 4] = [Engine::Reference, Engine::Interpreter, Engine::Auto, Engine::Jit];
/// More than any test needs.
const FUEL: u64 = 50_000_000;

/// Opens a window and calls `start`. `say` prints a number and a space, and `wait` waits for an event.
const PRELUDE: &str = "
    .function main 0
        setiosys 2 0; copy 0 sp; copy 3 sp; copy 0 sp; copy 0 sp; copy 0 sp; glk 0x23 5 sp; glk 0x2F 1 _
        copy 1 sp; glk 0xD6 1 _; callf start _; return 0
    .function say 1
        streamnum l0; streamchar 32; return 0
    .function wait 0
        copy event sp; glk 0xC0 1 _; return 0
    .ram; event: .space 16; .rom
";

#[derive(Clone)]
pub struct Game {
    pub machine: Machine,
    pub display: Display,
    pub names: HashMap<String, u32>,
}

pub fn options(engine: Engine) -> Options {
    Options { seed: Some(1), engine, ..Options::default() }
}

impl Game {
    pub fn new(source: &str, options: Options) -> Game {
        let assembled = assemble(&format!("{PRELUDE}{source}"));
        let story = Story::new(Arc::new(Image::new(assembled.file))).expect("a story");
        let mut display = Display::new(Box::new(MemoryHost::new()), Arc::new(NoResources));
        display.configure(Metrics::cells(80, 24), Support::default().with(["timer"]));
        Game { machine: Machine::new(Arc::new(story), options).expect("room"), display, names: assembled.names }
    }

    /// Runs to the next real stop, with at most `slice` fuel at a time.
    pub fn run_in_slices(&mut self, slice: u64) -> Result<Stop, Fault> {
        for _ in 0..FUEL / slice {
            match self.machine.run(&mut self.display, &mut slice.clone()) {
                Ok(Stop::OutOfFuel) => {}
                stop => return stop,
            }
        }
        Ok(Stop::OutOfFuel)
    }

    pub fn run(&mut self) -> Result<Stop, Fault> {
        self.run_in_slices(FUEL)
    }

    /// Ends a `wait`.
    pub fn wake(&mut self) {
        self.display.accept(throck_glk::protocol::Input::Timer).expect("the timer is running");
    }

    /// What has been printed since this was last asked.
    pub fn text(&mut self) -> String {
        let mut text = String::new();
        for content in self.display.update().content {
            let Content::Buffer { text: paragraphs, .. } = content else { continue };
            for (index, paragraph) in paragraphs.into_iter().enumerate() {
                text.extend((index > 0).then_some('\n'));
                for inline in paragraph.content {
                    if let Inline::Text(span) = inline {
                        text.push_str(&span.text);
                    }
                }
            }
        }
        text
    }
}

/// Asserts that on every engine the story prints `expected` and ends.
#[track_caller]
pub fn prints(source: &str, expected: &str) {
    for engine in ENGINES {
        let mut game = Game::new(source, options(engine));
        assert_eq!(game.run(), Ok(Stop::Ended), "{engine:?}");
        assert_eq!(game.text().trim_end(), expected, "{engine:?}");
    }
}
