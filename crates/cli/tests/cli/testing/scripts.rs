//! RegTest scripts.

use super::{errors, failed, folder_with, test, verdicts};
use crate::support::{Run, Scratch, assert_in_order, skip};

fn with_script(story: &str, script: &str) -> Scratch {
    let scratch = folder_with(&[story]);
    scratch.write("a.regtest", format!("** game: {story}\n{script}"));
    scratch
}

fn run(story: &str, script: &str, args: &[&str]) -> Run {
    test(&with_script(story, script), &[&["a.regtest"], args].concat())
}

#[test]
fn a_failed_check_names_its_line_and_shows_the_turn() {
    let out = failed(run("probe.z5", "* bad\n> count\nCount: 2.\n!Count\n> count\nCount: 2.\n* good\nReady.", &[]));
    let parts =
        ["* bad\na.regtest:4: not found: Count: 2.\n", "`> count` (line 3)", "| Count: 1.\n", "a.regtest:5: found"];
    assert_in_order(&out, &parts);
    assert!(out.ends_with("* good\n\nFAILED: 2 errors in 1 of 2 tests\n"), "{out}");
}

/// RemGlk may give a span as `["normal","x"]`, which RegTest misreads. Here no line passes through that form: a check
/// finds it by its text and by its fields, and a client is sent only objects.
#[test]
fn a_line_is_read_in_both_forms_and_one_false_check_fails_the_run() {
    let script = "** remformat: yes\n* t\n> count\nCount: 1.\n{json style:'normal' text:'Count: 1.'}\n";
    run("probe.ulx", script, &[]).ok();
    for wrong in ["Count: 2.", "{json style:'header' text:'Count: 1.'}", "normal"] {
        assert_eq!(errors(&failed(run("probe.ulx", &format!("{script}{wrong}"), &[]))), [1]);
    }
    let out = folder_with(&["probe.ulx"]).throck(&["probe.ulx", "--remglk", "--fixmetrics"], "").ok();
    assert!(out.contains(r#"{"style":"normal","text":"Ready."}"#) && !out.contains(r#"["normal""#), "{out}");
}

#[test]
fn vital_ends_a_test_and_twice_ends_the_run() {
    let script = "* a\n* b\nx\n{vital} y\nz\n* c\nx\n> count\ny";
    assert_eq!(errors(&failed(run("probe.z5", script, &[]))), [0, 2, 2]);
    assert_eq!(errors(&failed(run("probe.z5", script, &["--vital"]))), [0, 1, 1]);
    assert_eq!(errors(&failed(run("probe.z5", script, &["--vital", "--vital"]))), [0, 1]);
}

#[test]
fn tests_are_selected_by_name_and_pattern() {
    let scratch = with_script("probe.z5", "* one\n* two\n* -part\n* _other\n* top/ten");
    let list = |args: &[&str]| test(&scratch, &[&["a.regtest", "--list"], args].concat());
    assert_eq!(list(&[]).ok(), "one\ntwo\ntop/ten\n");
    assert_eq!(list(&["t*", "one"]).ok(), "one\ntwo\ntop/ten\n");
    assert_eq!(list(&["--name", "-part", "_*"]).ok(), "-part\n_other\n");
    list(&["one", "three"]).fails(1, "no file or test matches `three`");
    list(&["b.regtest"]).fails(2, "b.regtest: No such file");
}

#[test]
fn a_run_that_finds_no_test_fails() {
    run("probe.z5", "* -only-a-part", &[]).fails(1, "no tests were found");
    test(&folder_with(&["probe.z5"]), &["."]).fails(1, "no tests were found");
}

#[test]
fn nothing_runs_if_any_file_is_malformed_or_lacks_its_story() {
    let scratch = with_script("probe.z5", "* fine");
    scratch.write("b.regtest", "** game: probe.z5\n* t\n>{chr} x\n/(\n");
    let run = test(&scratch, &["."]);
    assert_eq!((run.status, run.out.as_str()), (2, ""));
    assert_in_order(&run.err, &["b.regtest:3: unknown kind of input `{chr}`\n", "b.regtest:4: bad regular expression"]);

    scratch.write("b.regtest", "\n** game: gone.z5\n* t");
    assert_eq!(test(&scratch, &["."]).fails(2, "b.regtest:2: ./gone.z5").out, "");
    test(&scratch, &["probe.z5"]).fails(2, "name a story with --story");
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_result() {
    let script = "** game: probe.z5\n* café\n> café\nTrès bien.\n/^Tr[è]s\n!Très\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{script}").encode_utf16().flat_map(unit).collect();
    let forms: [Vec<u8>; 6] = [
        script.into(),
        script.replace('\n', "\r\n").into(),
        format!("\u{FEFF}{script}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        script.chars().map(|c| c as u8).collect(),
    ];
    let scratch = folder_with(&["probe.z5"]);
    for form in forms {
        scratch.write("suite", form);
        assert!(failed(test(&scratch, &["suite"])).starts_with("* café\nsuite:6: found, but should not be: !Très\n"));
    }
}

#[test]
fn the_interpreter_is_not_run_and_the_command_line_overrides_the_script() {
    let roll = |header: &str, args: &[&str]| {
        let out = run("probe.ulx", &format!("{header}\n* t\n> roll"), &[&["-v"], args].concat()).ok();
        out.lines().find(|line| line.starts_with("Rolled")).unwrap().to_owned()
    };
    let seven = roll("** interpreter: /no/such/glulxe --rngseed 7", &[]);
    assert_eq!(roll("** interpreter: glulxe --rngseed 8", &["--seed", "7"]), seven);
    assert_eq!(roll("** interpreter: glulxe --rngseed 8", &["-i", "git --seed 7"]), seven);
    assert_ne!(roll("", &[]), seven);
    assert_eq!(roll("", &[]), roll("", &["--seed", "1"]));
    run("probe.z5", "** pre: count\n* t\n> count\nCount: 3.", &["-p", "count"]).ok();
}

#[test]
fn only_the_rem_format_sees_the_echo_and_takes_other_input() {
    let script = "* t\n> count\n!count";
    run("probe.z5", script, &[]).ok();
    failed(run("probe.z5", script, &["--rem"]));
    let out = failed(run("probe.z5", "** remformat: no\n* t\n> key\n>{char} x", &[]));
    assert!(out.contains("a.regtest:5: the cheap format has only line input"), "{out}");
}

#[test]
fn input_that_the_story_does_not_want_ends_the_test() {
    let script = "* a\n>{char} x\nz\n* b\n> key\n> look\n* c\n> quit\n>{timer}\n* d\n> save\n> look\n* e\n>{mouse} 1 1";
    let out = failed(run("probe.ulx", script, &[]));
    assert_in_order(&out, &["wants a line", "wants a key", "has ended", "wants a file name", "gives a click"]);
    assert_eq!(errors(&out), [1; 5]);
}

#[test]
fn a_silent_turn_keeps_the_text_before_it_and_a_status_row_keeps_its_spans() {
    let row = format!(" {:80}", format!("{:56}Score: 0  Turns: 0", "Kitchen"));
    let script =
        format!("* t\n> south\n>{{debug}} x\nFog\n!{{status}} Kitchen\n{{status}} {{json text:'{}'}}", &row[..80]);
    run("lamp.ulx", &script, &[]).ok();
}

#[test]
fn a_fault_or_an_endless_loop_fails_only_its_own_test() {
    let scratch = folder_with(&["scribe.ulx", "scribe.ulx.dbg", "scribe.z5", "scribe.z5.dbg", "probe.z5"]);
    let tests =
        "* loops\n>{char}\n> tangle\n* faults\n** game: probe.z5\n> fault\n* fine\n>{char}\n> wait\nThe quill waits.";
    scratch.write("a.regtest", tests);
    for story in ["scribe.ulx", "scribe.z5"] {
        let out = failed(test(&scratch, &["a.regtest", "--story", story, "--timeout", "1"]));
        let parts = [
            "a.regtest:3: the story was still running in Tangle (",
            "called from Turn",
            "a.regtest:6: ",
            "Last words.",
        ];
        assert_in_order(&out, &parts);
        assert_eq!(errors(&out), [1, 1, 0]);
    }
}

#[test]
fn tests_that_share_an_opening_give_the_verdicts_that_they_give_apart() {
    let commands = ["roll", "count", "write", "read", "undo", "grow", "blocks"];
    let mut script = String::from("** remformat: yes\n");
    for number in 0..40 {
        script += &format!("* t{number}\n");
        script.extend(
            [number / 20, number / 7 + 2, number, 0, 3].map(|n| format!("> {}\n/[13579]\\.\n", commands[n % 7])),
        );
    }
    let scratch = with_script("probe.ulx", &script);
    let game = |args: &[&str]| {
        test(&scratch, &[&["a.regtest", "-v"], args].concat()).out.rsplit_once("\n\n").unwrap().0.to_owned()
    };
    let apart: Vec<_> = (0..40).map(|number| game(&[&format!("t{number}")])).collect();
    assert_eq!(game(&["--jobs", "1"]), apart.join("\n"));
    assert_eq!(game(&["--jobs", "5"]), apart.join("\n"));
}

#[test]
fn a_test_reads_the_files_beside_its_script_and_writes_none() {
    let scratch = folder_with(&["probe.ulx"]);
    std::fs::create_dir(scratch.path("tests")).unwrap();
    scratch.throck(&["probe.ulx"], "count\nsave\ntests/one\n").ok();
    scratch.write("tests/note.glkdata", "A");
    let script = "* t\n> read\nNote: 65.\n> write\n> restore\n>{fileref_prompt} one\n> count\nCount: 2.\n> save\n>{fileref_prompt} two";
    for game in ["../probe.ulx", "probe.ulx"] {
        scratch.write("tests/a.regtest", format!("** game: {game}\n{script}"));
        // The second name leads nowhere from the script, so this is the folder that the author runs RegTest in.
        assert_eq!(test(&scratch, &["tests"]).status, i32::from(game == "probe.ulx"));
    }
    assert_eq!(scratch.read("tests/note.glkdata"), b"A");
    assert_eq!(std::fs::read_dir(scratch.path("tests")).unwrap().count(), 3);
}

#[test]
fn shards_divide_the_suite_and_keep_shared_openings_together() {
    let script: String = (0..6).map(|n| format!("* t{n}\n> {}\n> {n}\n", ["count", "roll", "wait"][n % 3])).collect();
    let scratch = with_script("probe.z5", &script);
    let names =
        |shard| Vec::from_iter(verdicts(&test(&scratch, &[".", "--shard", shard]).ok()).into_iter().map(|it| it.0));
    assert_eq!(["1/3", "2/3", "3/3"].map(names), [["t0", "t3"], ["t1", "t4"], ["t2", "t5"]]);
    assert!(names("7/7").is_empty());
    assert!(["0/3", "4/3", "2"].iter().all(|shard| test(&scratch, &[".", "--shard", shard]).status == 2));
}

#[test]
fn check_classes_run_only_when_python_is_allowed() {
    let scratch =
        with_script("probe.z5", "** checkclass: longest.py\n* t\n> count\nlongest 9\n!longest 8\nlongest 3\nCount");
    let class = "\
from __main__ import Check
class Longest(Check):
    @classmethod
    def buildcheck(cls, ln, args):
        return cls(ln[8:], **args) if ln.startswith('longest ') else None
    def subeval(self, lines):
        return None if max(map(len, lines)) == int(self.ln) else 'wrong length'
";
    scratch.write("longest.py", class);
    test(&scratch, &["a.regtest"]).fails(2, "a.regtest:2: a check class is Python code");
    if scratch.command("python3", &["--version"]).output().is_err() {
        return skip("there is no python3");
    }
    let out = failed(test(&scratch, &["a.regtest", "--allow-python"]));
    assert!(out.contains("a.regtest:7: wrong length: longest 3") && errors(&out) == [1], "{out}");
}
