//! Cross-check mode: a second machine repeats each turn of the reference, and must end it in the same state.

mod tape;

use std::hash::{BuildHasher, RandomState};

use throck_glk::Display;

use self::tape::Tape;
use crate::machine::Machine;
use crate::{Engine, Error, Fault, Options, Stop};

/// How native code differed from the reference interpreter.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum Mismatch {
    #[error("the engines differ in memory at {address:#x}: the reference has {}, and native code {}", byte(.reference), byte(.native))]
    Memory { address: u32, reference: Option<u8>, native: Option<u8> },
    #[error("the engines differ in the stack, at byte {offset:#x}")]
    Stack { offset: u32 },
    #[error("the engines differ in their output: the reference has {reference:?}, and native code {native:?}")]
    Output { reference: String, native: String },
    #[error(
        "the engines differ in why they stopped: the reference with {reference:?}, and native code with {native:?}"
    )]
    Stop { reference: Box<Result<Stop, Fault>>, native: Box<Result<Stop, Fault>> },
}

fn byte(value: &Option<u8>) -> String {
    value.map_or("nothing".into(), |value| format!("{value:#04x}"))
}

/// Where two slices first differ, counting the end of the shorter as a difference.
fn first_difference(a: &[u8], b: &[u8]) -> Option<usize> {
    (a != b).then(|| a.iter().zip(b).take_while(|(a, b)| a == b).count())
}

impl Options {
    /// Under cross-check, both machines must draw the same numbers even if the caller does not care which.
    pub(crate) fn with_shared_seed(self, format: crate::Format) -> Options {
        let any_seed = || RandomState::new().hash_one(()) as u32 | 1;
        let is_unseeded = self.seed.is_none_or(|seed| seed == 0 && format == crate::Format::Glulx);
        let needs_seed = self.engine == Engine::CrossCheck && is_unseeded;
        Options { seed: if needs_seed { Some(any_seed()) } else { self.seed }, ..self }
    }

    /// The options of the second machine, if there is to be one.
    pub(crate) fn for_shadow(&self) -> Option<Options> {
        (self.engine == Engine::CrossCheck).then(|| Options {
            engine: Engine::Jit,
            coverage: false,
            check_arrays: false,
            ..self.clone()
        })
    }
}

/// The machine that is being checked. The player never sees it.
#[derive(Debug)]
pub(crate) struct Shadow {
    pub(crate) machine: Machine,
    turn: Option<Turn>,
    /// Input that came in the middle of a turn, and that waits for its end so that both machines see it at one point.
    pub(crate) held_input: Vec<crate::protocol::Input>,
}

/// A turn that has begun, and has not been compared. Fuel may run out in either machine's half.
#[derive(Debug)]
struct Turn {
    /// Starts as a copy of the session's.
    display: Display,
    tape: Tape,
    reference_stop: Option<Result<Stop, Fault>>,
    is_output_whole: bool,
}

impl Clone for Shadow {
    fn clone(&self) -> Shadow {
        let turn = self.turn.as_ref().map(|turn| {
            let (mut display, tape) = (turn.display.clone(), turn.tape.copy());
            display.replace_host(tape.player());
            Turn { display, tape, reference_stop: turn.reference_stop.clone(), ..*turn }
        });
        Shadow { machine: self.machine.clone(), turn, held_input: self.held_input.clone() }
    }
}

impl Shadow {
    pub(crate) fn new(machine: Machine) -> Shadow {
        Shadow { machine, turn: None, held_input: Vec::new() }
    }

    pub(crate) fn is_mid_turn(&self) -> bool {
        self.turn.is_some()
    }

    /// Output that the front end takes in the middle of a turn cannot be compared.
    pub(crate) fn note_output_taken(&mut self) {
        self.turn.iter_mut().for_each(|turn| turn.is_output_whole = false);
    }

    /// Runs `reference` on `display`, and once it has stopped, this machine on a copy.
    pub(crate) fn run(
        &mut self,
        reference: &mut Machine,
        display: &mut Display,
        fuel: &mut u64,
    ) -> Result<Stop, Error> {
        let turn = self.turn.get_or_insert_with(|| {
            let (mut display, tape) = (display.clone(), Tape::default());
            display.replace_host(tape.player());
            Turn { display, tape, reference_stop: None, is_output_whole: true }
        });
        let expected = match turn.reference_stop.take() {
            Some(stop) => stop,
            None => turn.tape.record(display, |display| reference.run(display, fuel)),
        };
        if expected == Ok(Stop::OutOfFuel) {
            return Ok(Stop::OutOfFuel);
        }
        let found = self.machine.run(&mut turn.display, fuel);
        if found == Ok(Stop::OutOfFuel) {
            turn.reference_stop = Some(expected);
            return Ok(Stop::OutOfFuel);
        }
        // What a faulting instruction has already popped is nothing that a story can see.
        let compared = compare_state(reference, &self.machine, expected.is_ok());
        let output = if turn.is_output_whole { compare_output(display, &mut turn.display) } else { Ok(()) };
        self.turn = None;
        compared?;
        if found != expected {
            return Err(Mismatch::Stop { reference: expected.into(), native: found.into() }.into());
        }
        output?;
        Ok(expected?)
    }
}

fn compare_state(reference: &Machine, native: &Machine, with_stack: bool) -> Result<(), Mismatch> {
    let (ours, theirs) = (reference.memory().bytes(), native.memory().bytes());
    if let Some(at) = first_difference(ours, theirs) {
        let (reference, native) = (ours.get(at).copied(), theirs.get(at).copied());
        return Err(Mismatch::Memory { address: at as u32, reference, native });
    }
    match first_difference(&reference.stack_bytes(), &native.stack_bytes()) {
        Some(at) if with_stack => Err(Mismatch::Stack { offset: at as u32 }),
        _ => Ok(()),
    }
}

fn compare_output(reference: &Display, native: &mut Display) -> Result<(), Mismatch> {
    const CONTEXT: usize = 40;
    let (ours, theirs) = (reference.clone().update(), native.update());
    if ours == theirs {
        return Ok(());
    }
    let (ours, theirs) = (format!("{ours:?}").into_bytes(), format!("{theirs:?}").into_bytes());
    let start = first_difference(&ours, &theirs).unwrap_or(0).saturating_sub(CONTEXT);
    let excerpt = |text: &[u8]| String::from_utf8_lossy(&text[start..text.len().min(start + 2 * CONTEXT)]).into_owned();
    Err(Mismatch::Output { reference: excerpt(&ours), native: excerpt(&theirs) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Story;
    use crate::protocol::Input;

    /// The difference that is found when two machines with different seeds are given `command`.
    fn difference(story: &str, commands: &[&str]) -> Error {
        let story = Story::open(format!("../../story-tests/{story}")).unwrap();
        let machine = |seed| Machine::new(story.code(), &Options { seed: Some(seed), ..Options::default() }).unwrap();
        let (mut reference, mut shadow, mut display) = (machine(1), Shadow::new(machine(2)), Display::default());
        let mut run = |display: &mut Display| shadow.run(&mut reference, display, &mut { u64::MAX });
        run(&mut display).unwrap();
        let found = commands.iter().find_map(|&text| {
            let window = display.update().input[0].id;
            display.accept(Input::Line { window, text: text.into(), terminator: None }).unwrap();
            run(&mut display).err()
        });
        found.expect("the machines differ")
    }

    #[test]
    fn a_difference_in_output_alone_is_found() {
        let error = difference("probe.z5", &["count", "roll"]);
        assert!(matches!(&error, Error::Mismatch(Mismatch::Output { reference, .. }) if reference.contains("Rolled")));
    }

    #[test]
    fn a_difference_in_memory_is_found_with_its_address() {
        let story = std::fs::read("../../story-tests/probe.ulx").unwrap();
        let mut changed = story.clone();
        let last = story.len() - 1;
        changed[last] = 9;
        let machine = |bytes| Machine::new(Story::from_bytes(bytes).unwrap().code(), &Options::default()).unwrap();
        let error = Shadow::new(machine(changed)).run(&mut machine(story), &mut Display::default(), &mut { u64::MAX });
        let expected = Mismatch::Memory { address: last as u32, reference: Some(0), native: Some(9) };
        assert!(matches!(error, Err(Error::Mismatch(found)) if found == expected));
    }
}
