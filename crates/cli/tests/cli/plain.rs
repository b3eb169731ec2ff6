//! What `--plain` prints, and its own commands.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::{Scratch, THROCK, assert_in_order, both, throck};

#[test]
fn piped_input_is_echoed_once_and_its_end_ends_the_run() {
    for probe in both("probe") {
        let out = throck(&[&probe], "count\n\nkey\nescape key\nkey\ndown\ncount").ok();
        let down = if probe.ends_with("z5") { 130 } else { -5 };
        let keys = format!(">key\nKey: escape key\n101.\n>key\nKey: down\n{down}.\n");
        assert_eq!(out.trim_start(), format!("Ready.\n>count\nCount: 1.\n>\n{keys}>count\nCount: 2.\n>\n"));
    }
}

#[test]
fn no_control_character_gets_out() {
    for probe in both("probe") {
        let out = throck(&[&probe], "escape\n\x1B[31mcount\x07\n").ok();
        assert_in_order(&out, &["[2J", "Escaped.", ">[31mcount\n"]);
        assert!(out.chars().all(|c| c == '\n' || !c.is_control()), "{out:?}");
    }
}

#[test]
fn commands_may_have_any_encoding_and_line_ending() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for probe in both("probe") {
        let expected = throck(&[&probe], "café\ncount\n").ok();
        assert_in_order(&expected, &["Très bien.", "Count: 1."]);
        for bytes in ["\u{FEFF}café\r\ncount".as_bytes(), b"caf\xE9\rcount\r", &utf16("\u{FEFF}café\r\ncount\r\n")] {
            let scratch = Scratch::new();
            scratch.write("commands", bytes);
            assert_eq!(scratch.throck(&[&probe, "--commands", "commands"], "").ok(), expected);
            assert_eq!(scratch.throck(&[&probe], bytes).ok(), expected);
        }
    }
}

#[test]
fn a_no_break_space_separates_words() {
    for lamp in both("lamp") {
        assert_in_order(&throck(&[&lamp], "take\u{A0}rod\n").ok(), &["rod\nTaken."]);
    }
}

#[test]
fn standard_input_follows_the_command_file() {
    let scratch = Scratch::new();
    scratch.write("commands", "count\n");
    let out = scratch.throck(&[&both("probe")[0], "--commands", "commands"], "count\nquit\ncount\n").ok();
    assert!(out.ends_with("Count: 2.\n>quit\nGoodbye.\n"), "{out}");
}

#[test]
fn the_status_line_comes_only_on_request() {
    for lamp in both("lamp") {
        let out = throck(&[&lamp], "south\n/status\nlisten\nx\n").ok();
        assert_in_order(&out, &[">/status\nJetty  Score: 0  Turns: 1\n>listen"]);
        assert_eq!(out.matches("Score:").count(), 1);
    }
}

#[test]
fn a_menu_is_read_out_and_then_only_its_changes() {
    for lamp in both("lamp") {
        let out = throck(&[&lamp], "help\ndown\n\nq\n").ok();
        let moved = "About this story\ndown\n   How to play\n > A hint\n\nFISH from the jetty";
        assert_in_order(&out, &[" > How to play\n", moved, "q\nBack to the story."]);
    }
}

#[test]
fn a_script_passes_time_only_when_it_says_so() {
    for lamp in both("lamp") {
        let out = throck(&[&lamp], "/wait\nlisten\nx\nlisten\n/wait\n/wait\n/wait\n").ok();
        assert_in_order(&out, &["no timer", "stops.)\nx\nYou breathe again.", "1...", "2...", "3...", "Hoooom"]);
    }
}

#[test]
fn the_timer_runs_while_no_input_comes() {
    for lamp in both("lamp") {
        let scratch = Scratch::new();
        let mut child = scratch.command(THROCK, &[&lamp]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"listen\n").unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("Hoooom")));
        input.write_all(b"quit\n").unwrap();
        assert_eq!(lines.last().as_deref(), Some("Goodbye."));
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn undo_goes_back_many_turns_and_no_further() {
    for probe in both("probe") {
        let out =
            throck(&[&probe], "count\ncount\ncount\n/undo\n/undo\ncount\n/undo\n/undo\n/undo\n/quit\ncount\n").ok();
        assert_in_order(&out, &["Count: 3.", ">count\nCount: 2.", "[Undone.]", "[Undone.]", "nothing to undo"]);
        assert!(out.ends_with(">/quit\n"));
    }
}

#[test]
fn a_transcript_covers_the_game_from_its_first_turn() {
    let scratch = Scratch::new();
    let out = scratch.throck(&[&both("probe")[1]], "count\n/transcript\nlog\n/help\n/other\n").ok();
    assert_in_order(&out, &["/status reads out", "/other\nPardon?"]);
    assert_eq!(scratch.read("log.txt"), out.as_bytes());
}
