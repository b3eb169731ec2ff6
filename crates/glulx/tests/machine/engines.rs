//! Every engine does what the reference interpreter does.

use std::sync::Arc;

use throck_glk::Stop;
use throck_glulx::{Fault, Machine};
use throck_jit::Engine;

use crate::generator::program;
use crate::support::{ENGINES, Game, options, prints};

/// All that can be seen of a game at a stop.
#[derive(Debug, PartialEq)]
struct Seen {
    stop: Result<Stop, Fault>,
    text: String,
    memory: Vec<u8>,
    /// While it can go on, the stack; after a fault, the backtrace.
    stack: Vec<u8>,
}

fn play(source: &str, engine: Engine, slice: u64, is_reloaded: bool) -> Vec<Seen> {
    play_after(|_| {}, source, engine, slice, is_reloaded)
}

fn play_after(set_up: fn(&mut Machine), source: &str, engine: Engine, slice: u64, is_reloaded: bool) -> Vec<Seen> {
    let (mut game, mut stops) = (Game::new(source, options(engine)), Vec::new());
    loop {
        set_up(&mut game.machine);
        let stop = game.run_in_slices(slice);
        let stack = match stop {
            Ok(Stop::Ended) => Vec::new(),
            Ok(_) => game.machine.stack_bytes(),
            Err(_) => game.machine.backtrace().into_iter().flat_map(u32::to_be_bytes).collect(),
        };
        stops.push(Seen {
            stop: stop.clone(),
            text: game.text(),
            memory: game.machine.memory().bytes().to_vec(),
            stack,
        });
        if stop != Ok(Stop::WantsEvent) {
            return stops;
        }
        if is_reloaded {
            let story = Arc::clone(game.machine.story());
            game.machine =
                Machine::from_snapshot(story, options(engine), &game.machine.snapshot()).expect("its own snapshot");
        }
        game.wake();
    }
}

/// Set `THROCK_PROGRAMS` to try more.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("THROCK_PROGRAMS").map_or(200, |count| count.parse().expect("a number"))
}

#[test]
fn random_programs_run_alike() {
    let (mut ended, mut faulted) = (0, 0);
    for seed in seeds() {
        let source = program(seed);
        let expected = play(&source, Engine::Reference, 1 << 22, false);
        let slice = [1 << 22, 1 << 22, 3, 200][seed as usize % 4];
        for engine in &ENGINES[1..] {
            let found = play(&source, *engine, slice, seed % 3 == 0);
            for (index, (found, expected)) in found.iter().zip(&expected).enumerate() {
                let place = format!("seed {seed}, {engine:?}, stop {index}");
                assert_eq!((&found.stop, &found.text), (&expected.stop, &expected.text), "{place}\n{source}");
                assert_eq!(found.stack, expected.stack, "{place}\n{source}");
                assert_eq!(
                    found.memory.iter().zip(&expected.memory).position(|(a, b)| a != b),
                    None,
                    "{place}\n{source}"
                );
            }
            assert!(found == expected, "seed {seed}, {engine:?}");
        }
        ended += usize::from(expected.last().is_some_and(|last| last.stop == Ok(Stop::Ended)));
        faulted += usize::from(expected.last().is_some_and(|last| last.stop.is_err()));
    }
    assert!(
        ended > faulted && faulted > ended / 20,
        "the generator has lost its balance: {ended} ended, {faulted} faulted"
    );
}

#[test]
fn it_makes_no_difference_when_another_thread_has_the_code_ready() {
    for seed in seeds() {
        let (source, engine) = (program(seed), [Engine::Auto, Engine::Auto, Engine::Interpreter][seed as usize % 3]);
        let found = play_after(Machine::compile_in_background, &source, engine, 1 << 22, seed % 5 == 0);
        assert!(found == play(&source, Engine::Reference, 1 << 22, false), "seed {seed}\n{source}");
    }
}

#[test]
fn compiled_code_lowers_the_capitals_of_latin_1() {
    let source = ".function start 1
        again: copy l0 sp; glk 0xA0 1 sp; streamnum sp; streamchar 32; add l0 1 l0; jlt l0 600 ?again; return 0";
    let lowered =
        (0..600).flat_map(|code| char::from(code as u8).to_lowercase()).map(|lower| u32::from(lower).to_string());
    prints(source, &lowered.collect::<Vec<_>>().join(" "));
}

#[test]
fn characters_keep_their_place_among_other_output() {
    let source = ".function letters 1; more: add l0 96 sp; streamchar sp; sub l0 1 l0; jnz l0 ?more; return 0
        .function shout 1; sub l0 32 sp; glk 0x80 1 _; return 0
        .function start 1
        again: callfi letters 3 _; streamnum 1; callfi letters 2 _; copy 33 sp; glk 0x80 1 _; callfi letters 2 _
        setiosys 0 0; callfi letters 9 _; setiosys 1 shout; callfi letters 4 _; setiosys 2 0; callfi letters 2 _
        add l0 1 l0; jlt l0 60 ?again; return 0";
    prints(source, &"cba1ba!baDCBAba".repeat(60));
}

#[test]
fn a_long_run_of_characters_is_cut_alike_by_a_stream_and_by_a_fault() {
    let spell =
        ".function spell 1; more: mod l0 26 sp; add sp 97 sp; streamchar sp; sub l0 1 l0; jnz l0 ?more; return 0";
    let endings = [
        "copy 0 sp; copy 1 sp; copy 300 sp; copy words sp; glk 0x139 4 l0; copy l0 sp; glk 0x47 1 _; callfi spell 900 _
            copy event sp; copy l0 sp; glk 0x44 2 _; return 0; .ram; words: .space 1300",
        "more_yet: streamchar 66; add l0 1 l0; sub 700 l0 sp; div 1 sp _; jump ?more_yet",
    ];
    for ending in endings {
        let source = format!("{spell}; .function start 1; {ending}");
        assert!(
            play(&source, Engine::Jit, 1 << 22, false) == play(&source, Engine::Reference, 1 << 22, false),
            "{ending}"
        );
    }
}

#[test]
fn division_by_constants_is_exact() {
    let dividends = [0, 1, -1, 6, -7, 1000, -99_999, 0x4000_0000, i32::MAX, i32::MIN + 1, i32::MIN];
    let divisors = [2, 3, 7, 8, 10, 641, 0x1_0000, 0x4000_0001, i32::MAX, -2, i32::MIN];
    let mut source =
        format!("values: .word {}\n.function divide 1\n", dividends.map(|value| value.to_string()).join(" "));
    source.extend(divisors.map(|by| format!("div l0 {by} sp; callfi say sp _; mod l0 {by} sp; callfi say sp _\n")));
    source += "return 0; .function start 1; next: mod l0 11 sp; aload values sp sp; callfi divide sp _; add l0 1 l0; jlt l0 33 ?next; return 0";
    let expected: String = dividends.iter().flat_map(|a| divisors.map(|b| format!("{} {} ", a / b, a % b))).collect();
    prints(&source, expected.repeat(3).trim_end());
}

#[test]
fn endless_loops_run_out_of_fuel() {
    let spins = [
        "spin: jump ?spin",
        "spin: jumpabs spin",
        "tailcall start 0",
        "callfi fork 60 _; .function fork 1; jz l0 ?false; sub l0 1 l0; callfi fork l0 _; callfi fork l0 _; return 0",
        "spin: catch [event] ?out; jump ?spin; out: throw 0 [event]",
        "restart",
    ];
    for (spin, engine) in spins.iter().flat_map(|spin| ENGINES.map(|engine| (spin, engine))) {
        let (mut game, mut fuel) = (Game::new(&format!(".function start 0; {spin}"), options(engine)), 20_000);
        assert_eq!(game.machine.run(&mut game.display, &mut fuel), Ok(Stop::OutOfFuel), "{spin} on {engine:?}");
        assert_eq!(fuel, 0);
    }
}

#[test]
fn deep_recursion_needs_little_of_the_hosts_stack() {
    let source =
        ".stack 16777216; .function deep 1; jz l0 ?false; sub l0 1 sp; callfi deep sp sp; add sp 1 sp; return sp
        .function start 0; callfi deep 400000 sp; callfi say sp _; return 0";
    let small = std::thread::Builder::new().stack_size(1 << 20);
    small.spawn(move || prints(source, "400000")).unwrap().join().unwrap();
}

#[test]
fn forks_on_several_threads_share_their_code() {
    let source = program(0);
    let game = Game::new(&source, options(Engine::Jit));
    let expected = &play(&source, Engine::Reference, 1 << 22, false)[0];
    std::thread::scope(|scope| {
        for mut fork in vec![game; 4] {
            scope.spawn(move || {
                assert_eq!((&fork.run(), &fork.text()), (&expected.stop, &expected.text));
                assert!(fork.machine.memory().bytes() == expected.memory);
            });
        }
    });
}

#[cfg(all(feature = "jit", target_arch = "x86_64", target_os = "linux"))]
#[test]
fn native_code_is_never_mapped_writable() {
    let mut game = Game::new(".function start 1; more: add l0 1 l0; jlt l0 999 ?more; return 0", options(Engine::Auto));
    assert_eq!(game.run(), Ok(Stop::Ended));
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let code: Vec<_> = maps.lines().filter(|line| line.contains("throck-code")).collect();
    assert!(!code.is_empty() && code.iter().all(|line| line.contains(" r-xs ")), "{maps}");
    assert!(!maps.contains(" rwx"), "{maps}");
}

#[test]
fn a_glk_call_costs_fuel_in_proportion_to_its_work() {
    let source = ".function start 1; malloc 640000 l0
        more: add [calls] 1 [calls]; copy 640000 sp; copy l0 sp; glk 0x84 2 _; jlt [calls] 20 ?more; return 0
        .ram; calls: .word 0";
    for engine in ENGINES {
        let mut game = Game::new(source, options(engine));
        assert_eq!(game.machine.run(&mut game.display, &mut 100_000), Ok(Stop::OutOfFuel), "{engine:?}");
    }
}
