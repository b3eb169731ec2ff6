//! The public test stories that come without a script, each on every engine.

use std::fs;

use crate::support::{ENGINES, Scratch, assert_in_order, shared};

/// The output on each engine; none if the stories are not here.
fn play(name: &str, input: &str) -> Vec<String> {
    let Some(story) = shared(&format!("conformance/{name}")) else { return Vec::new() };
    let run = |engine| Scratch::new().throck(&[story.to_str().unwrap(), "--engine", engine, "--seed", "1"], input).ok();
    ENGINES.map(run).into()
}

/// Story, input, what must come out in order, and what must not come out.
const PASSES: &[(&str, &str, &[&str], &str)] = &[
    ("glulx/glulxercise.ulx", "all\n", &["All tests passed."], "FAIL"),
    ("glulx/discardundotest.ulx", "", &["All tests passed."], "FAIL"),
    ("glulx/doubleconsttest.ulx", "", &["All tests passed."], "FAIL"),
    ("glulx/numattrbytes.ulx", "", &["All tests passed."], "FAIL"),
    ("glulx/resizememstreamtest.ulx", "", &["Test passed."], "FAIL"),
    ("glulx/actionextension.ulx", "", &["All passed."], "FAIL"),
    ("glulx/actionextension.z5", "", &["All passed."], "FAIL"),
    ("glulx/forwardproptest.ulx", "", &["All passed."], "FAIL"),
    ("glulx/forwardproptest.z5", "", &["All passed."], "FAIL"),
    ("glulx/dictflagtest.z5", "", &["Passed."], "FAIL"),
    ("glulx/dynamicstringtest.ulx", "", &["0='xyzzy', 1='one', 32='plugh'"], "FAIL"),
    ("glulx/dynamicstringtest.z5", "", &["0='xyzzy', 1='one', 32='plugh'"], "FAIL"),
    ("glulx/readthreeargtest.z5", "yes\n", &["Affirmative!"], "FAIL"),
    ("glulx/arraylimittest.ulx", "", &["Go!", "7 chars: Hello.", "7 chars: Hello."], "FAIL"),
    ("glulx/randomgen.ulx", "seed 1\nprint\n", &["1144403687\n1290228702\n-643257014\n"], "FAIL"),
    ("glulx/selectvarianttest.ulx", "c\nu\n", &["1 chars written: [c]", "1 chars written: [u]"], "FAIL"),
    ("glulx/startsavetest-empty.gblorb", "", &["SlowSetUpWork has been run correctly."], "FAIL"),
    ("glulx/statusbufferwin.ulx", "take apple\n", &["You are carrying one item:\n- the apple"], "FAIL"),
    ("z/praxix.z5", "all\n", &["All tests passed."], "FAIL"),
    ("z/strictz.z5", "n\nx\n", &["(correct)", "Test completed!"], "incorrect"),
    ("z/etude.z5", "6\n", &["> 6", "appears to behave according to spec."], "(ERROR"),
    ("z/etude.z5", "13\nx\nx\n", &["supports multiple", "appears to behave according to spec."], "failed"),
    ("z/etude.z5", "14\nx\n", &["This is a final line of text. Goodbye."], "FAIL"),
    ("z/gntests.z5", "2\n \n0\n", &["155:   ä", "161:   ß", "220:   œ", "223:   ¿"], "FAIL"),
    ("z/unicode.z5", "é\n€\nescape\n", &["€ © ™", "ZSCII $00aa = é", "ZSCII $00e2 = €"], "FAIL"),
    ("z/random.z5", "1\n2\nx\nq\nq\n", &["Bellcurve", "How many drops", "====|====", "Bellcurve"], "FAIL"),
];

#[test]
fn each_story_announces_a_pass() {
    for (name, input, wanted, unwanted) in PASSES {
        for out in play(name, input) {
            assert_in_order(&out, wanted);
            assert!(!out.contains(unwanted), "{name}: {out}");
        }
    }
}

#[test]
fn abbreviations_give_the_same_speech() {
    let speech = |out: &String| {
        out[out.find("But, in a larger sense").unwrap()..].split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let names = ["", "-e", "96", "96-e"].into_iter().flat_map(|kind| ["ulx", "z5"].map(|suffix| (kind, suffix)));
    let all: Vec<_> = names.flat_map(|(kind, suffix)| play(&format!("glulx/abbrevtest{kind}.{suffix}"), "")).collect();
    for out in &all {
        assert!(speech(out).ends_with("shall not perish from the earth."), "{out}");
        assert_eq!(speech(out), speech(&all[0]));
    }
}

#[test]
fn literal_and_escaped_unicode_agree() {
    for out in play("glulx/unisourcetestb.z5", "") {
        let texts = |label| out.lines().filter_map(|line| line.strip_prefix(label)).collect::<Vec<_>>();
        assert!(texts("Lit:").len() > 5);
        assert_eq!(texts("Lit:"), texts("Esc:"));
    }
}

#[test]
fn czech_prints_its_reference_output() {
    let without_header = |text: &str| {
        let (before, rest) = text.split_once("Header (No tests)").unwrap();
        [before, &rest[rest.find("Print opcodes").unwrap()..]].concat().split_whitespace().collect::<String>()
    };
    for version in [3, 4, 5, 8] {
        let Some(reference) = shared(&format!("conformance/z/czech.out{version}")) else { return };
        let expected = without_header(&String::from_utf8_lossy(&fs::read(reference).unwrap()));
        for out in play(&format!("z/czech.z{version}"), "") {
            assert_eq!(without_header(&out), expected, "version {version}");
        }
    }
}

#[test]
fn accelerated_functions_print_what_the_slow_ones_do() {
    let new = ["core", "zregion", "new cptab", "new rapr", "new rlpr", "new occl", "new rvpr", "new oppr"];
    let old = ["old cptab", "old rapr", "old rlpr", "old occl", "old rvpr", "old oppr"];
    for (name, tests) in [("accelfunctest", [&new[..], &old].concat()), ("accelfunctest-nab11", new.into())] {
        let input: String = tests.iter().map(|test| format!("slow {test}\nfast {test}\n")).collect();
        for out in play(&format!("glulx/{name}.ulx"), &input) {
            // The command and the heading differ, and so does the wording of programming errors.
            let values = |turn: &str| {
                let pieces = turn.lines().skip(2).map(|line| line.split("[** Programming error").next().unwrap());
                pieces.collect::<String>()
            };
            let turns: Vec<_> = out.split("\n>").skip(1).take(2 * tests.len()).collect();
            assert_eq!(turns.len(), 2 * tests.len());
            for pair in turns.chunks(2) {
                assert!(pair[1].contains("ACCELERATED"), "{}", pair[1]);
                assert_eq!(values(pair[0]), values(pair[1]), "{}", pair[0]);
            }
        }
    }
}

#[test]
fn the_autosave_story_passes_across_a_restart_at_every_pause() {
    let Some(story) = shared("conformance/glulx/autosavetest.gblorb") else { return };
    for engine in ENGINES {
        let (scratch, args) = (Scratch::new(), [story.to_str().unwrap(), "--engine", engine]);
        let mut out = scratch.throck(&args, "run all\n/save pause\n").ok();
        let mut pauses = 0;
        loop {
            assert!(!out.to_lowercase().contains("fail") && pauses < 100, "{out}");
            let answer = match out.trim_end().rsplit('\n').next().unwrap() {
                ">" => break,
                "Wait for a timer event>" => "/wait",
                _ => "x",
            };
            let args = [&args[..], &["--restore", "pause.glksave"]].concat();
            (out, pauses) = (scratch.throck(&args, format!("{answer}\n/save pause\n")).ok(), pauses + 1);
        }
        assert!(pauses > 10 && out.contains("Timer events off") && out.contains("Passed."), "{out}");
    }
}
