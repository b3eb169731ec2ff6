//! Flags, exit statuses and error lines.

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use serde_json::{Value, json};
use throck_formats::blorb;

use crate::support::{ENGINES, Scratch, THROCK, assert_in_order, both, story, throck};

#[test]
fn our_story_can_be_won_alike_on_every_engine() {
    for lamp in both("lamp") {
        let play = |engine| {
            throck(&[&lamp, "--seed", "3", "--engine", engine, "--strict", "--commands", &story("lamp.commands")], "")
                .ok()
        };
        let transcripts = ENGINES.map(play);
        assert_in_order(&transcripts[0], &[">light lamp\n", "You have won", "3 out of 3"]);
        assert!(transcripts.iter().all(|other| *other == transcripts[0]));
    }
}

#[test]
fn a_seed_gives_the_numbers_of_glulxe_and_dfrotz() {
    for (probe, numbers) in both("probe").iter().zip(["Rolled 626 47 731.", "Rolled 545 57 926."]) {
        assert_in_order(&throck(&[probe, "--seed", "42", "--no-native-routines"], "roll\n").ok(), &[numbers]);
        assert_ne!(throck(&[probe], "roll\nroll\n").ok(), throck(&[probe], "roll\nroll\n").ok());
    }
}

#[test]
fn a_story_plays_whatever_its_name_or_wrapping() {
    for (probe, kind) in both("probe").iter().zip([b"GLUL", b"ZCOD"]) {
        let (scratch, code) = (Scratch::new(), fs::read(probe).unwrap());
        scratch.write("GAME.DAT", [&code[..], &[0x1A; 333]].concat());
        scratch.write("bare.blb", &code);
        scratch.write("wrapped", blorb::write(&[(b"Exec", 0, kind, &code)], &[(b"ODD!", b"x")]));
        scratch.throck(&["wrapped"], "count\nsave\ns\n/save t\n").ok();
        scratch.write("a.regtest", "* a\n>count\nCount: 1.\n");
        scratch.run("python3", &["-m", "zipfile", "-c", "zipped", "a.regtest", "GAME.DAT"], "").ok();
        for name in ["GAME.DAT", "bare.blb", "wrapped", "zipped"] {
            assert_in_order(&scratch.throck(&[name, "--remglk", "--fixmetrics"], "").ok(), &["Ready."]);
            scratch.throck(&["test", "a.regtest", "--story", name], "").ok();
            for save in ["s.glksave", "t.glksave"] {
                assert_in_order(&scratch.throck(&[name, "--restore", save], "count\n").ok(), &["Count: 2."]);
            }
        }
    }
}

#[test]
fn a_header_with_no_length_or_a_wrong_checksum_plays_and_saves() {
    let changes = [("probe.z5", 0x1A..0x1E, 0), ("probe.z5", 0x1C..0x1E, 0xFF), ("probe.ulx", 32..36, 0xFF)];
    for (name, field, byte) in changes {
        let (scratch, mut code) = (Scratch::new(), fs::read(story(name)).unwrap());
        code[field].fill(byte);
        scratch.write("game", code);
        scratch.throck(&["game"], "count\nsave\ns\n").ok();
        assert_in_order(&scratch.throck(&["game"], "restore\ns\ncount\n").ok(), &["Restored.", "Count: 2."]);
    }
}

#[test]
fn a_file_that_is_no_story_gets_one_line_and_status_2() {
    let scratch = Scratch::new();
    let [glulx, z_code] = both("lamp").map(|path| fs::read(path).unwrap());
    for (contents, cause) in [
        (&glulx[..5000], "cut short"),
        (&glulx[..20], "cut short"),
        (&z_code[..5000], "cut short"),
        (&z_code[..20], "cut short"),
        (b"", "empty"),
        (b"<!doctype html>", "a web page"),
        (b"T3-image\r\n\x1A", "a TADS 3 game"),
    ] {
        scratch.write("story.z5", contents);
        for args in [&["story.z5"][..], &["info", "story.z5"]] {
            assert_eq!(scratch.throck(args, "").fails(2, cause).out, "");
        }
    }
    scratch.throck(&["no\x1B[2J\nsuch"], "").fails(2, "throck: no[2Jsuch: No such file");
    scratch.throck(&["."], "").fails(2, "directory");
}

#[test]
fn bad_usage_gives_status_2() {
    let lamp = story("lamp.z5");
    for args in [&[&lamp, "--engine", "steam"][..], &[&lamp, "--seed", "x"], &[&lamp, "--nonsense"], &["info"]] {
        let run = throck(args, "");
        assert!(run.status == 2 && run.out.is_empty() && !run.err.is_empty(), "{run:?}");
    }
    throck(&[&lamp, "--commands", "missing"], "").fails(2, "missing: No such file");
    throck(&[&lamp, "--commands", &story("lamp.ulx")], "").fails(2, "not a text file");
    throck(&[&lamp, "--restore", "missing"], "").fails(2, "missing: No such file");
    assert_in_order(&throck(&["--help"], "").ok(), &["--plain", "Examples:"]);
}

#[test]
fn a_fault_names_its_instruction_after_the_text_before_it() {
    for (probe, engine) in both("probe").iter().flat_map(|probe| ENGINES.map(|engine| (probe, engine))) {
        let run = throck(&[probe, "--engine", engine], "fault\ncount\n").fails(1, "division by zero, in @div at 0x");
        assert!(run.out.ends_with(">fault\nLast words.\n"), "{run:?}");
    }
}

#[test]
fn strict_makes_a_fault_of_what_is_otherwise_forgiven() {
    for probe in both("probe") {
        assert_in_order(&throck(&[&probe], "sloppy\n").ok(), &["Got away with it."]);
        assert!(!throck(&[&probe, "--strict"], "sloppy\n").fails(1, "the story failed").out.contains("Got away"));
    }
}

#[test]
fn a_closed_pipe_ends_even_an_endless_story_quietly() {
    let scratch = Scratch::new();
    let mut command = scratch.command(THROCK, &[&story("probe.ulx")]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"babble\n").unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 1000]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn output_to_a_full_disk_is_reported() {
    let script = r#"exec "$0" "$1" > /dev/full"#;
    Scratch::new().run("sh", &["-c", script, THROCK, &story("lamp.z5")], "").fails(2, "cannot write the output");
}

#[test]
fn info_describes_a_story() {
    let scratch = Scratch::new();
    let record = "<ifindex><story><bibliographic><title>Lamp\u{9B}</title></bibliographic></story></ifindex>";
    let code = fs::read(story("lamp.ulx")).unwrap();
    scratch.write("lamp", blorb::write(&[(b"Exec", 0, b"GLUL", &code)], &[(b"IFmd", record.as_bytes())]));
    assert_in_order(
        &scratch.throck(&["info", "lamp"], "").ok(),
        &["Lamp\n", "Glulx 3.1", "1, serial 261221", "Inform 6."],
    );

    for (path, format, title) in [("lamp", "glulx", json!("Lamp\u{9B}")), (&story("lamp.z5"), "zcode", Value::Null)] {
        let text = scratch.throck(&["info", path, "--json"], "").ok();
        let info: Value = serde_json::from_str(&text).unwrap();
        assert_eq!((&info["format"], &info["title"]), (&json!(format), &title));
        assert_eq!((info.get("dialect"), info["native_routines"].is_array()), (Some(&Value::Null), true));
        assert!(info["compiler"].as_str().unwrap().starts_with("Inform 6.") && !text.contains('\u{9B}'));
    }
}

#[test]
fn a_tests_turn_ends_when_the_story_waits_whatever_the_prompt() {
    let scratch = Scratch::new();
    scratch.write("a.regtest", "* a\n>{char} x\n>sign\nSign as whom?\n!Signed\n>ada\nwith a flourish\n");
    for scribe in both("scribe") {
        scratch.throck(&["test", "a.regtest", "--story", &scribe], "").ok();
    }
}
