//! Both bridges, linked with C and run.
#![cfg(target_os = "linux")]

mod build;
mod client;
#[path = "../../../capi/tests/c_api/support.rs"]
mod support;

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::{env, fs};

use build::{BOTH_BRIDGES, THROCK, TOUR, on_remglk, skip, tour_on_remglk};
use client::{text, updates};
use support::{Game, SEED, command, in_repository, output_of};
use tempfile::{NamedTempFile, TempDir};
use throck::blorb;

const TOUR_COMMANDS: &str = "memory\nfiles\nnotes\nwindows\nunicode\nstraße ж\nkey\nk\ndate\nresource\nquit\n";
const TOUR_TEXT: &str = "\
Welcome.
>Lent: 1 0
aXcd---: 5 0
>one
Read: 4 116
Exists: 0 0
>Opened: 4 1
Rocks: 77 101
Closed: 0 0
>Word? STRASSE Ж
>Key: 107 0
>Date: 20000229 11016
>Hidden: 0 6
>";

fn file_of(contents: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, contents).unwrap();
    file
}

fn path(file: &NamedTempFile) -> &str {
    file.path().to_str().unwrap()
}

fn tour_blorb() -> NamedTempFile {
    file_of(&blorb::write(&[(b"Data", 1, b"TEXT", b"Hidden")], &[]))
}

#[test]
fn a_c_program_runs_over_json_as_it_does_on_remglk() {
    let blorb = tour_blorb();
    let ours = updates(&[&TOUR, "--remglk", path(&blorb)], TOUR_COMMANDS);
    assert_eq!(text(&ours), TOUR_TEXT);
    assert!(ours[0].to_string().contains("On tour") && ours.last().unwrap()["exit"] == true);
    if let Some(tour) = tour_on_remglk() {
        assert_eq!(text(&updates(&[&tour, path(&blorb)], TOUR_COMMANDS)), TOUR_TEXT);
    }
}

#[test]
fn a_c_program_runs_in_plain_mode() {
    let output = output_of(&[&TOUR], "/status\n/undo\ndate\nquit\n");
    for part in ["Welcome.", "On tour", "the game's own commands", ">date\nDate: 20000229 11016\n"] {
        assert!(output.contains(part), "no {part:?} in:\n{output}");
    }
}

#[test]
fn a_c_program_runs_on_the_full_screen() {
    let home = TempDir::new().unwrap();
    let mut terminal = Command::new("timeout");
    terminal.args(["120", "script", "-qec", r#"stty rows 24 cols 80; exec "$TOUR""#, "/dev/null"]).env_clear();
    terminal.envs(env::vars_os().filter(|(name, _)| name == "PATH")).env("HOME", home.path());
    terminal.envs([("TERM", "xterm"), ("TOUR", &TOUR)]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut terminal = terminal.spawn().unwrap();
    let (mut keyboard, mut screen) = (terminal.stdin.take().unwrap(), terminal.stdout.take().unwrap());
    let alternate_screen = "\x1b[?1049h";
    let mut seen = String::new();
    for (shown, keys) in [(alternate_screen, ""), ("Welcome.", "date\r"), ("20000229", "/quit\r"), ("autosaved", "y")] {
        while !seen.contains(shown) {
            let mut more = [0; 4096];
            let count = screen.read(&mut more).unwrap();
            assert!(count > 0, "no {shown:?} in {seen:?}");
            seen += &String::from_utf8_lossy(&more[..count]);
        }
        keyboard.write_all(keys.as_bytes()).unwrap();
    }
    screen.read_to_end(&mut Vec::new()).unwrap();
    assert!(terminal.wait().unwrap().success());
}

#[test]
fn a_c_program_can_exit_from_its_start_up_code() {
    assert_eq!(output_of(&[&TOUR, "absent.blorb"], "date\n"), "");
}

/// The C API's own tests hold C and ctypes to the same text.
#[test]
fn remglk_and_both_bridges_give_the_text_that_rust_does() {
    let mut ways = vec![vec![&**THROCK, "--remglk"], vec![&BOTH_BRIDGES, "--remglk"]];
    ways.extend(on_remglk().map(|program| vec![program]));
    for game in Game::all() {
        let arguments = ["--seed", SEED, &game.story];
        for way in &ways {
            let played = updates(&[way, &arguments[..]].concat(), &game.commands);
            assert_eq!(text(&played).trim_start(), game.text().trim_start(), "{way:?} on {}", game.story);
        }
        // Through a pipe, and not under --plain, which also announces the score where there is a world to read it from.
        let plain = |program| output_of(&[&[program], &arguments[..]].concat(), &game.commands);
        assert_eq!(plain(&BOTH_BRIDGES), plain(&THROCK));
    }
}

#[test]
fn our_machines_report_trouble_in_the_librarys_window() {
    let (probe, letter) = (in_repository("story-tests/probe.ulx"), file_of(b"Dear Sir, this is no story."));
    let cases: [(&[&str], _, _); 6] = [
        (&[&probe], "fault\n", "Last words.\n\nthrock: the story has failed: "),
        (&[&probe], "sloppy\nquit\n", "Got away with it."),
        (&["--strict", &probe], "sloppy\n", "glk_window_clear: no such window"),
        (&[path(&letter)], "", "not a Z-machine or Glulx story"),
        (&["--seed", "many", &probe], "", "--seed takes a number"),
        (&[], "", "name a story file"),
    ];
    for way in [vec![&**BOTH_BRIDGES, "--remglk"]].into_iter().chain(on_remglk().map(|program| vec![program])) {
        for (arguments, commands, expected) in cases {
            let said = text(&updates(&[&way, arguments].concat(), commands));
            assert!(said.contains(expected), "{way:?} {arguments:?}: {said}");
        }
    }
}

#[test]
fn our_machines_play_the_replay_cases_on_remglk() {
    let Some(program) = on_remglk() else { return };
    let shared = env::var("THROCK_SHARED").unwrap_or_else(|_| in_repository("../shared"));
    let Ok(cases) = fs::read_dir(format!("{shared}/stories")) else { return skip("no stories in THROCK_SHARED") };
    let replay = |words: &[&str]| command("python3").arg(format!("{shared}/tools/replay.py")).args(words).assert();
    for case in cases.map(|case| case.unwrap().path()).filter(|case| case.is_dir()) {
        let case = case.to_str().unwrap();
        match replay(&["where", case]).try_success() {
            Ok(_) => _ = replay(&["check", &format!("'{program}' --seed {{seed}} {{story}}"), case]).success(),
            Err(_) => skip(&format!("the story of {case} is not in STORY_REPOS")),
        }
    }
}
