//! `throck heap`, and faults that name routines.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Run, Scratch, assert_in_order, both, shared, story, throck};

fn heap(story: &str, commands: &str, flags: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.write("commands.txt", commands);
    scratch.throck(&[&["heap", story, "--commands", "commands.txt"], flags].concat(), "")
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn column(list: &Value, field: &str) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|item| item[field].as_u64().unwrap()).collect()
}

/// The numbers between the last `label` in a transcript and the end of its sentence or line.
fn last_printed(transcript: &str, label: &str) -> Vec<u64> {
    let numbers = transcript.rsplit_once(label).unwrap().1.split(['.', '\n']).next().unwrap();
    numbers.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

#[test]
fn a_sound_heap_passes_and_its_free_list_is_the_storys_own() {
    let commands = "hoard\ngrow\nhoard\nwait\nhoard\n";
    for (story, word_size, regions) in [("heap.ulx", 4, &[1024, 4096][..]), ("heap.z5", 2, &[1024])] {
        let story = crate::support::story(story);
        let report = parsed(&heap(&story, commands, &["--json", "--check"]).ok());
        assert_eq!(column(&report["free_list"], "address"), last_printed(&throck(&[&story], commands).ok(), "Free:"));
        assert_eq!((&report["dialect"], &report["word_size"]), (&json!("6L02-6M62"), &json!(word_size)));
        assert_eq!(column(&report["regions"], "size"), regions);
        assert_eq!(column(&report["growth"], "turn"), &[2][..regions.len() - 1]);
        assert_eq!(report["by_kind"][1], json!({"kind": 34, "name": "list", "blocks": 3, "bytes": 192}));
        assert_eq!(report["growing_commands"], json!([{"command": "hoard", "times": 3, "bytes": 192}]));
        assert_eq!(report["headroom"]["least_free_bytes"].as_u64(), (word_size == 2).then_some(320));
        assert_eq!(report["problems"], json!([]));
    }
}

#[test]
fn damage_is_dated_and_fails_only_a_check() {
    let commands = "wait\nlose\nwait\nscribble\nquit\nwait\n";
    for story in both("heap") {
        let lost = "lost blocks after command 2 (\"lose\"): 64 bytes";
        let parts = ["only 5 of the 6 commands", "2 problems", lost, "damaged header after command 4"];
        assert_in_order(&heap(&story, commands, &[]).ok(), &parts);
        assert_eq!(heap(&story, commands, &["--check"]).status, 1);
    }
}

#[test]
fn a_save_can_be_examined_and_drawn() {
    for story in both("heap") {
        let scratch = Scratch::new();
        scratch.throck(&[&story], "grow\nlose\nsave\nlate.glksave\n").ok();
        let report = scratch.throck(&["heap", &story, "--restore", "late.glksave", "--svg", "heap.svg"], "").ok();
        assert_in_order(&report, &["lost blocks before the first command: 64 bytes"]);
        assert_in_order(&String::from_utf8(scratch.read("heap.svg")).unwrap(), &["<svg", "1 problem", "</svg>"]);
        scratch.throck(&["heap", &story, "--svg", "no/such/folder.svg"], "").fails(2, "folder.svg");
    }
}

#[test]
fn a_story_without_flex_gets_a_sentence() {
    let text = heap(&story("lamp.ulx"), "look\n", &["--check"]).ok();
    assert!(text.contains("no Flex heap") && text.lines().count() == 1, "{text}");
    let report = parsed(&heap(&story("lamp.z5"), "", &["--json"]).ok());
    assert_eq!((&report["dialect"], &report["problems"]), (&Value::Null, &json!([])));
}

#[test]
fn a_fault_names_its_routine_its_line_and_the_bad_block() {
    let source = fs::read_to_string(story("heap.inf")).unwrap();
    let line = |code| source.lines().position(|line| line.contains(code)).unwrap() + 1;
    let routine = format!("in BlkValueRead (story-tests/heap.inf:{})", line("/ zero"));
    let caller = format!("called from ReadFreedValue (story-tests/heap.inf:{})", line("BlkValueRead(short_block)"));
    for story in both("heap") {
        let examined = heap(&story, "stale\n", &[]);
        assert_in_order(&examined.out, &["after 1 command"]);
        for run in [throck(&[&story], "stale\n"), examined] {
            assert_in_order(&run.fails(1, &routine).err, &[&caller, "the block value at", "has been freed"]);
        }
    }
}

#[test]
fn a_debug_file_is_used_only_if_it_belongs() {
    let (scratch, own, other) = (Scratch::new(), story("heap.z5.dbg"), story("heap.ulx.dbg"));
    let names_routine = |flags: &[&str]| {
        let run = scratch.throck(&[&["game.z5"], flags].concat(), "stale\n");
        run.fails(1, "the story failed").err.contains("ReadFreedValue")
    };
    scratch.write("game.z5", fs::read(story("heap.z5")).unwrap());
    scratch.write("game.dbg", fs::read(&other).unwrap());
    assert!(!names_routine(&[]) && names_routine(&["--debug-file", &own]));
    scratch.write("gameinfo.dbg", fs::read(&own).unwrap());
    assert!(names_routine(&[]));

    scratch.throck(&["game.z5", "--debug-file", &other], "").fails(2, "another build");
    scratch.write("old.dbg", b"\xDE\xBF\0\0\x06\x60");
    scratch.throck(&["heap", "game.z5", "--debug-file", "old.dbg"], "").fails(2, "Inform 6.32 and earlier");
}

#[test]
fn the_scriptoriums_leak_is_found_and_laid_at_informs_door() {
    let Some(case) = shared("stories/scriptorium-leak") else { return };
    let read = |name| fs::read_to_string(case.join(name)).unwrap();
    let (story, seed) = (case.join("story.ulx").display().to_string(), read("seed.txt"));
    let run = heap(&story, &read("commands.txt"), &["--seed", seed.trim(), "--json", "--check"]);
    let report = parsed(&run.out);
    assert_eq!((run.status, &report["lost_bytes"]), (1, &json!(8192)));
    assert_eq!(column(&report["free_list"], "size"), last_printed(&read("expected.txt"), "Free list:"));
    // The story provokes it by taking seven blocks, and giving back only three.
    assert_eq!(report["leaked_bytes"], 4 * 4096);
    let [problem, _] = &report["problems"].as_array().unwrap()[..] else { panic!("{report}") };
    let expected = [json!("lost"), json!(8192), json!("leak"), json!("library")];
    assert_eq!(["kind", "bytes", "command", "cause"].map(|field| problem[field].clone()), expected);
}
