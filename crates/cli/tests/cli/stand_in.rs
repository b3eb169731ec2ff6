//! Links named `glulxe` and `bocfel`, run as the clients of those programs run them.

use std::fs;

use crate::remglk::{play, replies};
use crate::support::{Scratch, THROCK, assert_in_order, story};

fn with_links() -> Scratch {
    let scratch = Scratch::new();
    ["glulxe", "bocfel"].iter().for_each(|name| std::os::unix::fs::symlink(THROCK, scratch.path(name)).unwrap());
    ["state", "files"].iter().for_each(|name| fs::create_dir(scratch.path(name)).unwrap());
    scratch
}

fn has_state(scratch: &Scratch) -> bool {
    let mut files = fs::read_dir(scratch.path("state")).unwrap();
    files.any(|file| file.unwrap().path().extension().is_some_and(|suffix| suffix == "json"))
}

/// Plays each turn in a new process. `command` is told whether a game is stored, and gives what `env` is to run.
fn turns(scratch: &Scratch, path: &str, commands: &[&str], command: impl Fn(bool) -> String) -> String {
    let updates = play(commands, |event| {
        let line = command(has_state(scratch));
        let args: Vec<_> = line.split_whitespace().chain([path]).collect();
        replies(&scratch.run("env", &args, event).ok()).remove(0)
    });
    updates.iter().map(ToString::to_string).collect()
}

const ROUND_TRIP: [&str; 8] = ["count", "save", "one", "count", "restore", "one", "count", "quit"];
const REPLIES: [&str; 6] = ["Count: 1.", "Saved.", "Count: 2.", "Restored.", "Count: 2.", "Goodbye."];

#[test]
fn glulxe_keeps_its_game_in_the_files_that_clients_look_for() {
    let (scratch, probe) = (with_links(), story("probe.ulx"));
    let command = |is_stored| {
        let resume = if is_stored { "-autometrics --autorestore" } else { "" };
        format!("./glulxe -singleturn -filedir files -onlyfiledir --undo 4 --autosave --autodir state {resume}")
    };
    assert_in_order(&turns(&scratch, &probe, &ROUND_TRIP, command), &REPLIES);
    assert!(scratch.path("files/one.glksave").exists() && !has_state(&scratch));
    turns(&scratch, &probe, &[], command);
    assert!(["json", "glksave"].iter().all(|it| scratch.path(&format!("state/autosave.{it}")).exists()));
}

#[test]
fn bocfel_takes_its_flags_and_variables() {
    let (scratch, probe) = (with_links(), story("probe.z5"));
    let command = |is_stored: bool| {
        let variables = format!("BOCFEL_AUTOSAVE_DIRECTORY=state BOCFEL_SKIP_AUTORESTORE={}", u8::from(!is_stored));
        format!("{variables} ./bocfel -C -Hm -u 9 -z7 -T log.txt -singleturn -filedir files -onlyfiledir")
    };
    assert_in_order(&turns(&scratch, &probe, &ROUND_TRIP, command), &REPLIES);
    assert!(!has_state(&scratch));

    let seeded = scratch.throck(&[&probe, "--seed", "7"], "roll\n").ok();
    assert!(
        turns(&scratch, &probe, &["roll"], command)
            .contains(seeded.split(">roll\n").nth(1).unwrap().lines().next().unwrap())
    );
    let fresh = with_links();
    turns(&fresh, &story("scribe.z5"), &["", "script", "read"], command);
    assert!(String::from_utf8_lossy(&fresh.read("files/log.txt")).contains(">read"));
}

#[test]
fn another_interpreters_stored_game_is_refused_and_left_alone() {
    let scratch = with_links();
    ["json", "glksave"].iter().for_each(|suffix| scratch.write(&format!("autosave.{suffix}"), "theirs"));
    scratch
        .run("./glulxe", &["-fm", "--autosave", "--autorestore", &story("probe.ulx")], "")
        .fails(2, "not a snapshot");
    assert!(["autosave.json", "autosave.glksave"].iter().all(|name| scratch.read(name) == b"theirs"));
}
