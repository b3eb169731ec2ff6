//! Either machine's story, and a way to play it.

use std::sync::Arc;

use throck_formats::StoryFile;
use throck_glk::protocol::{Content, Inline, Input, Keyboard, Metrics, Support};
use throck_glk::{Display, Stop, keycode};
use throck_inform::Runtime;
use throck_memory::Memory;

/// More than any turn of a test takes.
const FUEL_PER_TURN: u64 = 200_000_000;

pub enum Story {
    Glulx(Arc<throck_glulx::Story>),
    Z(Arc<throck_zmachine::Story>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsics {
    Off,
    On,
    Proved,
}

/// How a game went.
pub struct Game {
    pub text: String,
    pub memory: Memory,
    /// Calls and backward jumps, so intrinsics lower it.
    pub fuel_used: u64,
    pub fault: Option<String>,
}

impl Story {
    pub fn new(file: Vec<u8>) -> Story {
        let image = StoryFile::from_bytes(file).unwrap().code;
        match image.starts_with(b"Glul") {
            true => Story::Glulx(Arc::new(throck_glulx::Story::new(image).unwrap())),
            false => Story::Z(Arc::new(throck_zmachine::Story::new(image).unwrap())),
        }
    }

    pub fn runtime(&self) -> &Runtime {
        match self {
            Story::Glulx(story) => story.runtime(),
            Story::Z(story) => story.runtime(),
        }
    }

    pub fn runtime_mut(&mut self) -> &mut Runtime {
        match self {
            Story::Glulx(story) => Arc::get_mut(story).unwrap().runtime_mut(),
            Story::Z(story) => Arc::get_mut(story).unwrap().runtime_mut(),
        }
    }

    /// Plays until the commands run out, or the story ends or faults.
    pub fn play(&self, intrinsics: Intrinsics, seed: u32, commands: &[&str]) -> Game {
        let (seed, native_routines, prove_natives) =
            (Some(seed), intrinsics != Intrinsics::Off, intrinsics == Intrinsics::Proved);
        match self {
            Story::Glulx(story) => {
                let options = throck_glulx::Options { seed, native_routines, prove_natives, ..Default::default() };
                let mut machine = throck_glulx::Machine::new(Arc::clone(story), options).unwrap();
                let (text, fuel_used, fault) = drive(commands, |glk, fuel| machine.run(glk, fuel));
                Game { text, memory: machine.memory().clone(), fuel_used, fault }
            }
            Story::Z(story) => {
                let options = throck_zmachine::Options { seed, native_routines, prove_natives, ..Default::default() };
                let mut machine = throck_zmachine::Machine::new(Arc::clone(story), options);
                let (text, fuel_used, fault) = drive(commands, |glk, fuel| machine.run(glk, fuel));
                Game { text, memory: machine.memory().clone(), fuel_used, fault }
            }
        }
    }
}

pub fn drive<F: ToString>(
    commands: &[&str],
    mut run: impl FnMut(&mut Display, &mut u64) -> Result<Stop, F>,
) -> (String, u64, Option<String>) {
    let mut glk = Display::default();
    glk.configure(Metrics::default(), Support::default().with(["graphics", "graphicswin", "hyperlinks"]));
    let (mut text, mut fuel_used, mut commands) = (String::new(), 0, commands.iter());
    loop {
        let mut fuel = FUEL_PER_TURN;
        let stop = run(&mut glk, &mut fuel);
        fuel_used += FUEL_PER_TURN - fuel;
        glk.update().content.iter().for_each(|content| add_text(&mut text, content));
        let input = match (stop, commands.next()) {
            (Err(fault), _) => return (text, fuel_used, Some(fault.to_string())),
            (Ok(Stop::OutOfFuel), _) => return (text, fuel_used, Some("out of fuel".into())),
            (Ok(Stop::WantsFileName), Some(&name)) => Input::FileName(Some(name.into())),
            (Ok(Stop::WantsEvent), Some(command)) => typed(&glk, command),
            _ => return (text, fuel_used, None),
        };
        glk.accept(input).unwrap();
    }
}

fn add_text(text: &mut String, content: &Content) {
    let Content::Buffer { text: paragraphs, .. } = content else { return };
    for paragraph in paragraphs {
        text.extend((!paragraph.append).then_some('\n'));
        text.extend(paragraph.content.iter().filter_map(|inline| match inline {
            Inline::Text(span) => Some(&*span.text),
            Inline::Image(_) => None,
        }));
    }
}

fn typed(glk: &Display, command: &str) -> Input {
    let requests = glk.requests();
    match requests.iter().find(|request| matches!(request.keyboard, Some(Keyboard::Line { .. }))) {
        Some(request) => Input::Line { window: request.id, text: command.into(), terminator: None },
        None => {
            let request = requests.iter().find(|request| request.keyboard.is_some()).expect("the story wants a key");
            Input::Char { window: request.id, key: command.chars().next().map_or(keycode::RETURN, u32::from) }
        }
    }
}
