//! Whole playthroughs of real games, each turn compared with a recording made on another interpreter.

use std::fs;
use std::process::Command;

use crate::support::{THROCK, shared, skip};

fn replay_all(engine: &str) {
    let Some((tool, cases)) = shared("tools/replay.py").zip(shared("stories")) else { return };
    let replay = || {
        let mut command = Command::new("python3");
        command.arg(&tool);
        command
    };
    let mut cases: Vec<_> = fs::read_dir(cases).unwrap().map(|entry| entry.unwrap().path()).collect();
    cases.retain(|case| case.join("commands.txt").exists());
    assert!(!cases.is_empty());
    cases.retain(|case| {
        let Ok(found) = replay().arg("where").arg(case).output().inspect_err(|_| skip("no python3")) else {
            return false;
        };
        if !found.status.success() {
            skip(&format!("{}: {}", case.display(), String::from_utf8_lossy(&found.stderr).trim()));
        }
        found.status.success()
    });
    if !cases.is_empty() {
        let throck = format!("'{THROCK}' --remglk --engine {engine} --seed {{seed}} {{story}}");
        let output = replay().args(["check", &throck]).args(cases).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(output.status.success(), "{out}{err}");
    }
}

#[test]
fn by_default() {
    replay_all("auto");
}

#[test]
fn on_the_interpreter() {
    replay_all("interpreter");
}

#[test]
fn as_native_code() {
    replay_all("jit");
}

#[test]
fn cross_checked() {
    replay_all("cross-check");
}
