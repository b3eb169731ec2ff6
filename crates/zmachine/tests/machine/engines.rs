//! Every engine must do just what the plain interpreter does.

use std::collections::HashSet;
use std::mem::discriminant;

use throck_glk::Stop;
use throck_jit::Engine;
use throck_zmachine::{Fault, Options};

use crate::assembler::assemble;
use crate::generator::Generator;
use crate::support::Setup;

/// Programs for each test. Set `THROCK_PROGRAMS` to try more.
const PROGRAMS: u64 = 250;
const MAX_TURNS: usize = 30;

/// All that can be seen of a machine when it stops.
#[derive(Debug, PartialEq)]
struct Turn {
    outcome: Result<Stop, Fault>,
    text: String,
    stack: Vec<u8>,
    memory: Vec<u8>,
}

/// Plays with `fuel` for each run. `None` if the program does not seem to end.
fn play(story: &[u8], options: Options, fuel: u64) -> Option<Vec<Turn>> {
    let mut game = Setup { options, fuel, ..Setup::default() }.load(story.to_vec());
    let mut turns = Vec::new();
    while game.outcome != Ok(Stop::OutOfFuel) {
        let (stack, memory) = (game.machine.stack_bytes(), game.bytes(0, 0x1000).to_vec());
        turns.push(Turn { outcome: game.outcome, text: game.text(), stack, memory });
        if game.outcome != Ok(Stop::WantsEvent) || turns.len() == MAX_TURNS {
            return Some(turns);
        }
        game.line("x");
    }
    None
}

/// Gives how each program ended.
fn compare(engine: Engine, programs: u64, source_of: impl Fn(u64, u8) -> String) -> Vec<Result<Stop, Fault>> {
    let mut endings = Vec::new();
    for seed in 0..programs {
        let version = [5, 3, 8, 5, 4][seed as usize % 5];
        let (source, strict) = (source_of(seed, version), seed % 7 == 0);
        let story = assemble(version, &source);
        let options = |engine| Options { engine, strict, seed: Some(seed as u32), ..Options::default() };
        let Some(expected) = play(&story, options(Engine::Reference), u64::MAX) else { continue };
        // A little fuel at a time stops compiled code in every sort of place.
        for fuel in [u64::MAX, 5 + seed % 40] {
            let turns = play(&story, options(engine), fuel).expect("it ended on the interpreter");
            for (turn, expected) in turns.iter().zip(&expected) {
                let seen = |turn: &Turn| (turn.outcome, turn.text.clone(), turn.stack.clone());
                assert_eq!(seen(turn), seen(expected), "seed {seed}, fuel {fuel}:\n{source}");
                assert!(turn == expected, "memory differs for seed {seed}, fuel {fuel}:\n{source}");
            }
        }
        endings.extend(expected.last().map(|turn| turn.outcome));
    }
    endings
}

fn programs() -> u64 {
    std::env::var("THROCK_PROGRAMS").map_or(PROGRAMS, |count| count.parse().expect("a number"))
}

#[test]
fn native_code_agrees_with_the_interpreter() {
    let endings = compare(Engine::Jit, programs(), |seed, version| Generator::program(seed, version, 20));
    let faults: HashSet<_> =
        endings.iter().filter_map(|ending| ending.err()).map(|fault| discriminant(&fault.kind)).collect();
    assert!(
        endings.iter().filter(|ending| ending.is_ok()).count() > endings.len() / 3,
        "too few programs run to the end"
    );
    assert!(faults.len() >= 6, "too few kinds of fault: {faults:?}");
}

#[test]
fn bytecode_agrees_with_the_interpreter_once_a_story_is_busy() {
    let warm_up = "busy: dec_chk &l1 -30000 ?~busy; store &l1 0; inc_chk &l2 3 ?~busy";
    let source_of = |seed, version| format!("{warm_up}\n{}", Generator::program(seed, version, 60));
    assert!(!compare(Engine::Interpreter, programs() / 10, source_of).is_empty());
}
