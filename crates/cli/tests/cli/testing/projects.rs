//! Run-time problems, the coverage of rules, and the tests that an Inform 7 project already has.

use std::fs;

use super::{failed, test, text, verdicts};
use crate::authors::both_builds;
use crate::support::{ENGINES, Scratch, assert_in_order, story};

fn with_script(script: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.regtest", script);
    scratch
}

#[test]
fn a_problem_warns_fails_a_strict_run_and_can_be_expected() {
    let scratch =
        with_script("* rings\n> ring\n> ring\n* expects\n** problem: P10\n> ring\n* hopes\n** problem: P1\n> wait\n");
    let calls = "P10: The bell has no such thing.\n    in the bell ringing rule (story.ni:9) at line 11\n";
    for story in both_builds() {
        let out = test(&scratch, &["a.regtest", "rings", "expects", "--story", &story]).ok();
        assert_in_order(&out, &["a.regtest:2: warning: a run-time problem after `> ring`", calls, "with 1 warning"]);
        let out = failed(test(&scratch, &["a.regtest", "--story", &story, "--strict"]));
        assert_eq!(verdicts(&out), [("rings".into(), 1), ("expects".into(), 0), ("hopes".into(), 1)]);
    }
}

#[test]
fn a_problem_is_caught_in_compiled_code_in_a_buffer_and_when_it_is_deferred() {
    let scratch = with_script(&format!(
        "* t\n** problem: P10\n{}> mutter\n!Programming\n* deferred\n> whisper\n",
        "> ring\n".repeat(30)
    ));
    for (story, engine) in both_builds().iter().flat_map(|story| ENGINES.map(|engine| (story, engine))) {
        let out = failed(test(&scratch, &["a.regtest", "--story", story, "--strict", "--engine", engine]));
        let deferred = ["in the text \"Psst, [mood of the bell].\" (story.ni:26)", "called from the whispering rule"];
        assert_in_order(&out, &["Programming error: tried to read 7 entries\n", deferred[0], deferred[1], "2 errors"]);
    }
}

#[test]
fn a_problem_needs_no_debug_file_and_is_never_blessed_silently() {
    for (story, name) in both_builds().iter().zip(["game.ulx", "game.z5"]) {
        let scratch = Scratch::new();
        scratch.write(name, fs::read(story).unwrap());
        scratch.write("a.transcript", ">ring\n");
        failed(test(&scratch, &["a.transcript", "--bless", "--strict"]));
        assert_eq!(text(&scratch, "a.transcript"), ">ring\n");
        let out = test(&scratch, &["a.transcript", "--bless"]).ok();
        assert_in_order(&out, &["(blessed)", "warning: a run-time problem", "P10", "in the routine at 0x"]);
    }
}

#[test]
fn an_endless_loop_is_named_by_its_rule() {
    let scratch = with_script("* t\n> turn\n");
    for story in both_builds() {
        let out = failed(test(&scratch, &["a.regtest", "--story", &story, "--timeout", "0.5"]));
        assert_in_order(&out, &["still running in the crank rule (story.ni:20)", "called from the library"]);
    }
}

#[test]
fn a_rule_whose_guard_was_only_tested_has_not_fired() {
    let scratch = with_script("* t\n> ring\n> whisper\n> jump\n> maze\n");
    for story in both_builds() {
        let out = test(&scratch, &["a.regtest", "--story", &story, "--coverage", "lcov.info"]).ok();
        let unfired = "Rules: 5 of your 10 fired. These never did:\n    \"Instead of rubbing\" (story.ni:18)\n    the crank rule \
            (story.ni:20)\n    the scribbling rule (story.ni:30)\n    \"Instead of singing\" (story.ni:39)\n    the chiming rule \
            (Chimes.i7x:3)\n";
        assert_in_order(&out, &[unfired]);
        assert_in_order(
            &text(&scratch, "lcov.info"),
            &["story.ni\n", "FNDA:1,the bell ringing rule", "FNDA:0,the crank rule"],
        );
    }
}

#[test]
fn a_project_runs_its_skein_and_its_test_scripts() {
    let out = test(&Scratch::new(), &[&story("rules.inform"), "-v"]).ok();
    let nested = "* test me\n\nRules\nRelease 1 / Serial number 261225 / By hand\n\n>wait\nTime passes.\n\n>chime\nTing.\n\n>wait";
    assert_in_order(
        &out.replace("\n\nRules", "\nRules"),
        &["* The chimes", "* thread 2: wait", &nested.replacen("\n\n", "\n", 1), "4 tests"],
    );
}

#[test]
fn a_knot_that_differs_is_reported_once_and_a_damaged_skein_is_refused() {
    let (scratch, skein) = (Scratch::new(), fs::read_to_string(story("rules.inform/Skein.skein")).unwrap());
    let run = |skein: String, flags: &[&str]| {
        scratch.write("Skein.skein", skein);
        test(&scratch, &[&["Skein.skein", "--story", &story("rules.inform")], flags].concat())
    };
    let out = failed(run(skein.replace("Time passes", "Time flies"), &[]));
    assert_in_order(
        &out,
        &["Skein.skein:8: the text differs from the blessed text after `>wait`", "[-flies.-]{+passes.+}", "1 errors"],
    );
    failed(run(skein.replace("Time passes", "Time flies"), &["thread 2*"]));
    run(skein.replace("child nodeId=\"again\"", "child nodeId=\"root\""), &[])
        .fails(2, "a knot that no other leads to");
    run(skein.replace("</annotation>", ""), &[]).fails(2, "expected a Skein");
}

#[test]
fn a_write_past_an_array_is_caught_in_a_build_that_does_not_check() {
    let scratch = with_script("* sound\n> wait\n> jump\n* spills\n> spill\n");
    for story in both_builds() {
        test(&scratch, &["a.regtest", "--story", &story, "--strict"]).ok();
        let out = failed(test(&scratch, &["a.regtest", "--story", &story, "--strict", "--check-arrays"]));
        assert_in_order(
            &out,
            &["entry 100 of the array \"text_buffer\", which has entries 0 up to 99", "in Main (", "1 errors"],
        );
    }
}
