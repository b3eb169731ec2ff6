//! Faults, heap problems and profiles in the terms of an Inform 7 author.

use std::fs;

use serde_json::{Value, json};

use crate::support::{ENGINES, Run, Scratch, assert_in_order, shared, story, throck};

/// Our story in the shape of an Inform 7 project, on both machines.
pub fn both_builds() -> [String; 2] {
    ["ulx", "z5"].map(|suffix| story(&format!("rules.inform/Build/output.{suffix}")))
}

fn tool(name: &str, story: &str, commands: &str, flags: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.write("commands.txt", commands);
    scratch.throck(&[&[name, story, "--commands", "commands.txt"], flags].concat(), "")
}

fn heap_json(story: &str, commands: &str, flags: &[&str]) -> Value {
    serde_json::from_str(&tool("heap", story, commands, &[&["--json"], flags].concat()).ok()).unwrap()
}

#[test]
fn a_fault_names_the_phrase_and_the_rule_and_folds_the_rest() {
    let calls = "in \"To polish (D - number) deep\" (story.ni:13) at line 15, called from \"To polish (D - number) deep\" \
        (story.ni:13) at line 17, and from there 4 times more, called from \"Instead of rubbing\" (story.ni:18), called from \
        the library (3 calls: the generate action rule … Main__)";
    for story in both_builds().into_iter().chain([story("rules.inform")]) {
        ENGINES.into_iter().for_each(|engine| _ = throck(&[&story, "--engine", engine], "rub\n").fails(1, calls));
    }
}

#[test]
fn a_stale_debug_file_and_an_unbuilt_project_are_mentioned() {
    let ([glulx, z_code], scratch) = (both_builds(), Scratch::new());
    scratch.write("game.z5", fs::read(z_code).unwrap());
    scratch.write("gameinfo.dbg", fs::read(glulx + ".dbg").unwrap());
    scratch.throck(&["game.z5"], "rub\n").fails(1, "gameinfo.dbg is not used: it is stale");
    fs::create_dir(scratch.path("new.inform")).unwrap();
    scratch.throck(&["info", "new.inform"], "").fails(2, "build it first");
}

#[test]
fn the_heap_is_reported_by_owner_with_the_turns_that_are_left() {
    for story in both_builds() {
        let report = heap_json(&story, &"wait\n".repeat(10), &["--check"]);
        let [owner] = &report["owners"].as_array().unwrap()[..] else { panic!("{report}") };
        let expected = [
            json!("the list diary"),
            json!(640),
            json!(64.0),
            json!("the diary keeping rule (story.ni:22) at line 23"),
        ];
        assert_eq!(["name", "bytes", "bytes_per_turn", "rule"].map(|field| owner[field].clone()), expected);
        assert_eq!(report["outlook"]["turns_left"].as_u64(), story.ends_with("z5").then_some(54));
    }
}

#[test]
fn a_leak_and_a_scribble_are_laid_at_their_rules() {
    for story in both_builds() {
        let run = tool("heap", &story, "wait\njump\nwait\nscribble\n", &["--check"]);
        let leak = "leak after command 2 (\"jump\"): Nothing reaches 64 bytes in 1 block (list). Allocated in the leaky jump rule";
        let scribble = "Last written in Scribble (story.ni:32) at line 33, under the scribbling rule (story.ni:30)";
        assert_in_order(&run.out, &[leak, "BlkValueFree", "damaged header after command 4", scribble]);
        assert_eq!(run.status, 1);
    }
}

#[test]
fn running_out_of_memory_is_a_problem_with_its_cause_and_its_cure() {
    let run = tool("heap", &both_builds()[1], &"wait\n".repeat(70), &["--check"]);
    let cause = "100% of the heap, is held by the list diary: 4096 bytes, growing by 63 bytes a turn";
    let cure = "\"Use dynamic memory allocation of at least 8192.\"";
    assert_in_order(&run.out, &["out of memory after command 65", cause, "the diary keeping rule", cure]);
    assert_eq!(run.status, 1);
}

#[test]
fn a_mended_heap_loses_nothing_and_its_saves_travel() {
    let Some(case) = shared("stories/scriptorium-leak") else { return };
    let (story, commands) =
        (case.join("story.ulx").display().to_string(), fs::read_to_string(case.join("commands.txt")).unwrap());
    for flags in ENGINES.map(|engine| vec!["--engine", engine]).into_iter().chain([vec!["--no-native-routines"]]) {
        let report = heap_json(&story, &commands, &[&flags[..], &["--mend-heap"]].concat());
        assert_eq!(report["lost_bytes"], 0);
    }
    let scratch = Scratch::new();
    scratch.throck(&[&story, "--mend-heap"], commands + "save\nmended.glksave\n").ok();
    let unmended = scratch.throck(&[&story, "--restore", "mended.glksave", "--no-native-routines"], "heap\n").ok();
    assert_in_order(&unmended, &["Free list: 256 512 1024 2048 4096 8192."]);
}

#[test]
fn counts_are_the_same_on_every_run_and_hold_a_budget() {
    for story in both_builds() {
        let count = |engine| tool("profile", &story, "wait\nmaze\n", &["--count", "--engine", engine]).ok();
        let (report, rule) = (count("auto"), "\"Every turn when the maze is open\" (story.ni:36)");
        assert_in_order(
            &report,
            &[&format!("2: maze, mostly in {rule}"), "Your slowest rules", rule, "Slowest routines"],
        );
        assert_eq!(report, count("interpreter"));
        tool("profile", &story, "wait\nmaze\n", &["--budget", "70000"]).ok();
        tool("profile", &story, "wait\nmaze\n", &["--budget", "50000"])
            .fails(1, &format!("{rule}, and the budget is 50000"));
    }
}
