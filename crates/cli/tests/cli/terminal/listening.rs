//! What plain mode adds for a screen reader.

use super::emulator::Terminal;
use crate::support::{Scratch, assert_in_order, both, story, throck};

#[test]
fn a_change_of_score_is_announced_but_not_after_an_undo_nor_in_a_bare_pipe() {
    let walk = std::fs::read_to_string(story("lamp.commands")).unwrap();
    for lamp in both("lamp") {
        let out = throck(&[&lamp, "--plain", "--seed", "1"], &walk).ok();
        assert!(out.contains("\n[Score 1, up 1.]\n>") && out.contains("\n[Score 2, up 1.]\n>"), "{out}");
        assert!(!throck(&[&lamp, "--seed", "1"], &walk).ok().contains("[Score"));
        let (before, _) = out.split_once("[Score").unwrap();
        let turns: String = walk.lines().take(before.matches("\n>").count()).map(|line| format!("{line}\n")).collect();
        let out = throck(&[&lamp, "--plain", "--seed", "1"], turns + "/undo\nwait\n").ok();
        assert_eq!(out.matches("[Score").count(), 1, "{out}");
    }
}

#[test]
fn a_menus_choices_are_numbered_and_chosen_by_number() {
    for lamp in both("lamp") {
        let out = throck(&[&lamp, "--plain"], "help\n2\n").ok();
        let menu =
            [" > 1. How to play\n", "2. A hint\n", "3. About this story\n", "[Type a number from 1 to 3 to choose.]"];
        assert_in_order(&out, &[&menu[..], &["FISH from the jetty"]].concat());
    }
    for desk in both("desk") {
        let out = throck(&[&desk, "--plain"], "lunch\n4\nlunch\n1\nlunch\n9\ndown\n\n").ok();
        let replies = ["You have Nothing.", "You have Soup.", "[The story is waiting for a key.]", "You have Tea."];
        assert_in_order(&out, &[&["1. Soup", "3. Tea", "2. Cold pie", "4. Nothing"][..], &replies].concat());
    }
}

#[test]
fn a_line_fills_in_a_field_that_is_read_key_by_key() {
    for desk in both("desk") {
        let out = throck(&[&desk, "--plain"], "form\nJo 3Ann\nLlanfairpwll\nform\nA\nl\n\nB\nwait\n").ok();
        let whole = ["[Fill in Name:]", "Name: Jo Ann\n", "[Fill in Town:]", "Town: Llanfair\n"];
        assert_in_order(&out, &[&whole[..], &["Name: Al\n", "Town: B\n", "Pardon?"]].concat());
    }
}

#[test]
fn a_person_is_told_when_a_key_is_wanted_in_silence() {
    let home = Scratch::new();
    let terminal = Terminal::after(&home, "export TERM=dumb", &[&story("desk.ulx")]);
    terminal.shows(">").enter("doze").shows(">doze\n[The story is waiting for a key.]\n").enter("").shows("You wake.");
    terminal.enter("form").shows("[Fill in Name:]").enter("X").shows("Name: X\n").shows("[Fill in Town:]");
}
