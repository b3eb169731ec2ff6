//! Whole suites: our own, and the public test stories' beside RegTest itself.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{failed, test, verdicts};
use crate::support::{ENGINES, Scratch, THROCK, shared, skip, story};

fn scripts_in(conformance: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut scripts: Vec<_> = entries(conformance).flat_map(|folder| entries(&folder)).collect();
    scripts.retain(|path| path.extension().is_some_and(|suffix| suffix == "regtest"));
    assert!(!scripts.is_empty());
    scripts
}

/// A folder with the story that `script` names.
fn folder_for(script: &Path) -> (Scratch, String) {
    let (scratch, text) = (Scratch::new(), fs::read_to_string(script).unwrap());
    let game = text.lines().find_map(|line| line.strip_prefix("** game:")).unwrap().trim();
    scratch.write(game, fs::read(script.with_file_name(game)).unwrap());
    (scratch, text)
}

/// Turns round every third check, from the first on.
fn made_wrong(script: &str) -> String {
    let mut checks = 0;
    let lines = script.lines().map(str::trim).map(|line| {
        let is_check = !line.is_empty() && !line.starts_with(['#', '*', '>']);
        checks += usize::from(is_check);
        match line.strip_prefix('!') {
            _ if !is_check || checks % 3 != 1 => format!("{line}\n"),
            Some(plain) => format!("{plain}\n"),
            None => format!("!{line}\n"),
        }
    });
    lines.collect()
}

#[test]
fn our_own_suite_passes_on_every_engine() {
    for engine in ENGINES {
        let out = test(&Scratch::new(), &[&story(""), "--engine", engine, "--strict"]).ok();
        assert!(out.contains("* winning\n") && out.contains("* lamp.transcript\n"), "{out}");
        test(&Scratch::new(), &[&story("lamp.regtest"), "--story", &story("lamp.z5"), "--engine", engine]).ok();
    }
}

#[test]
fn the_public_scripts_pass_on_every_engine() {
    let Some(conformance) = shared("conformance") else { return };
    let scripts = scripts_in(&conformance).into_iter().map(|path| fs::read_to_string(path).unwrap());
    let count: usize = scripts.map(|text| text.lines().filter(|line| line.starts_with("* ")).count()).sum();
    for engine in ENGINES {
        let out = test(&Scratch::new(), &[conformance.to_str().unwrap(), "--engine", engine, "--timeout", "200"]).ok();
        assert_eq!(verdicts(&out).len(), count, "{out}");
    }
}

/// `REGTEST` is the path of regtest.py. Its interpreter is throck, and also `GLULXE` or `BOCFEL` where those are set.
#[test]
fn verdicts_are_regtests_own_also_when_checks_are_made_wrong() {
    let Some(conformance) = shared("conformance") else { return };
    let given = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let regtest = given("REGTEST");
    if regtest.is_none() {
        skip("REGTEST is not set, so only our side runs");
    }
    for script in scripts_in(&conformance) {
        let (scratch, right) = folder_for(&script);
        let peer = given(if right.contains(".z5") { "BOCFEL" } else { "GLULXE" });
        for text in [made_wrong(&right), right.clone()] {
            scratch.write("a.regtest", &text);
            let run = test(&scratch, &["a.regtest", "--rem", "--timeout", "200"]);
            let ours = verdicts(&if text == right { run.ok() } else { failed(run) });
            let Some(regtest) = &regtest else { continue };
            for interpreter in peer.iter().cloned().chain([format!("{THROCK} --remglk --seed 1")]) {
                let theirs = scratch.run("python3", &[regtest, "-r", "-t", "200", "-i", &interpreter, "a.regtest"], "");
                assert_eq!(ours, verdicts(&theirs.out), "{script:?} on {interpreter}: {theirs:?}");
            }
        }
    }
}
