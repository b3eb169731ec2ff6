//! The libraries, as C and Python see them.
#![cfg(unix)]

mod forks;
mod support;

use std::env::consts::DLL_SUFFIX;

use support::{Game, SEED, command, compile, dependencies, in_repository, output_of};

fn library(suffix: &str) -> String {
    dependencies().join(format!("libthrock_capi{suffix}")).display().to_string()
}

fn example(name: &str, library: &str) -> String {
    compile(
        name,
        &["-I", &in_repository("crates/capi/include"), &in_repository("crates/capi/examples/play.c"), library],
    )
}

#[test]
fn c_and_ctypes_give_the_text_that_rust_does() {
    let shared = library(DLL_SUFFIX);
    let (with_static, with_shared) = (example("static", &library(".a")), example("shared", &shared));
    let script = in_repository("crates/capi/examples/play.py");
    for game in Game::all() {
        for way in [&[&*with_static][..], &[&with_shared], &["python3", &script, &shared]] {
            assert_eq!(output_of(&[way, &[&game.story, SEED]].concat(), &game.commands), game.text(), "{way:?}");
        }
    }
}

#[test]
fn the_c_example_reports_a_fault_and_prints_only_text() {
    let mut play = command(example("faults", &library(DLL_SUFFIX)));
    let run = play.arg(in_repository("story-tests/probe.ulx")).write_stdin("escape\nfault\n").assert().code(1);
    let error = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
    run.stdout("Ready.\n>[2JEscaped.\n>Last words.\n");
    assert!(error.contains("play: ") && error.contains("@div"), "{error}");
}

#[test]
fn the_whole_api_works_through_ctypes() {
    let mut python = command("python3");
    python.env("THROCK_LIBRARY", library(DLL_SUFFIX)).env("PYTHONPATH", in_repository("crates/capi/examples"));
    python.arg(in_repository("crates/capi/tests/c_api/test_ctypes.py")).assert().success();
}
