//! The tree of turns: every turn of every sitting can be reached.

use std::fs;

use super::autosaves::{autosave_file, count_to};
use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, assert_in_order, both, story};

fn resume(home: &Scratch, story: &str) -> Terminal {
    let terminal = Terminal::open(home, &[story]);
    terminal.shows("Start a new game").press(ENTER).shows("Resumed");
    terminal
}

#[test]
fn undo_redo_rewind_and_history_reach_earlier_sittings() {
    for probe in both("probe") {
        let home = Scratch::new();
        count_to(&home, &probe, 140);
        let mut terminal = resume(&home, &probe);
        terminal.press(UP).shows("Count: 140.\n >count\n").press("\x15");
        terminal.enter("/undo").enter("/undo").shows("Count: 138.\n >\n");
        terminal.quit();

        let terminal = resume(&home, &probe);
        terminal.enter("/redo").shows("Redid “count”.").shows("Count: 138.\n >count\n Count: 139.\n >\n");
        terminal.press(CTRL_R).shows("turn 138 of 140").press(HOME).shows("turn 0 of 140").press(RIGHT).press(ENTER);
        terminal.shows("Back at turn 1.").shows("Ready.\n >count\n Count: 1.\n >\n");
        terminal.enter("/rewind 140").shows("On at turn 140.").enter("/redo").shows("There is nothing to redo.");
        terminal.enter("count").shows("Count: 141.").enter("/find Ready").shows("Ready.\n >count\n Count: 1.");
    }
}

#[test]
fn the_end_of_a_game_can_be_undone_in_the_next_sitting() {
    let (home, lamp) = (Scratch::new(), story("lamp.ulx"));
    let mut terminal = Terminal::open(&home, &[&lamp, "--seed", "1", "--commands", &story("lamp.commands")]);
    terminal.shows("You have won").enter("quit");
    terminal.exits(0);
    let mut terminal = resume(&home, &lamp);
    terminal.shows("You have won").enter("/undo").hides("You have won").enter("i").shows("You have:");
    terminal.quit();
    Terminal::open(&home, &[&lamp]).shows("Resume").hides("ended");
}

#[test]
fn a_branch_that_was_left_is_kept_and_found_again() {
    let (home, lamp) = (Scratch::new(), story("lamp.z5"));
    let mut terminal = Terminal::open(&home, &[&lamp]);
    terminal.shows(">").enter("take rod").enter("/mark Armed").shows("[Marked turn 1. To come back: /rewind Armed]");
    terminal.enter("south").enter("wait").enter("/rewind a\t").shows("Back at turn 1.").enter("read note");
    terminal.shows("herring");
    terminal.quit();

    let terminal = resume(&home, &lamp);
    terminal.press(CTRL_R).shows("turn 1 of 2, mark “Armed”, branch 2 of 2");
    terminal.press(UP).shows("turn 1 of 3, mark “Armed”, branch 1 of 2").press(ENTER).enter("/redo").shows("Fog lies");
    terminal.enter("/branches").shows("Mark “Armed”, Kitchen");
    let list = ["Mark “Armed”", "Kitchen, after “read note”", "turn 2, just now", "Jetty, after “wait”", "turn 3,"];
    assert_in_order(&terminal.text(), &list);
    terminal.press(DOWN).press(ENTER).shows("herring").hides("Fog lies");
    terminal.enter("/unmark armed").shows("Removed").enter("/rewind armed").shows("There is no mark or turn “armed”.");
}

#[test]
fn a_restart_can_be_undone_and_notes_outlast_both() {
    for probe in both("probe") {
        let home = Scratch::new();
        let mut terminal = Terminal::open(&home, &[&probe]);
        terminal.shows(">").enter("count").enter("count").enter("/note two so far").shows("[Noted.]");
        terminal
            .enter("/restart")
            .shows("Restarted.")
            .hides("Count")
            .enter("count")
            .shows("Ready.\n >count\n Count: 1.");
        terminal.quit();
        let terminal = resume(&home, &probe);
        terminal.enter("/note").shows("Turn 2: two so far").enter("one again").shows("[Noted.]");
        terminal.enter("/undo").enter("/undo").shows("Took back “/restart”.").enter("count").shows("Count: 3.");
        terminal.enter("/note").shows("Turn 1: one again").shows("Turn 2: two so far");
    }
}

#[test]
fn a_turn_is_appended_and_the_limit_purges_all_but_marks() {
    let (home, probe) = (Scratch::new(), story("probe.ulx"));
    count_to(&home, &probe, 2);
    let early = fs::read(autosave_file(&home, "autosave")).unwrap();
    let mut terminal = resume(&home, &probe);
    terminal.enter("/mark two").enter("count").shows("Count: 3.");
    terminal.quit();
    let later = fs::read(autosave_file(&home, "autosave")).unwrap();
    assert!(later.starts_with(&early) && later.len() < early.len() + 1000, "{} to {}", early.len(), later.len());

    fs::create_dir_all(home.path(".config/throck")).unwrap();
    home.write(".config/throck/settings.toml", "past-limit = 1");
    // Long commands that do not compress fill a mebibyte soonest.
    let mut random = fastrand::Rng::with_seed(1);
    let noise = |_| std::iter::repeat_with(|| random.alphabetic()).take(4000).chain(['\n']).collect::<String>();
    let lines: String = (0..120).map(noise).collect();
    home.throck(&[&probe, "--autosave"], lines + "count\n").ok();
    assert!(fs::metadata(autosave_file(&home, "autosave")).unwrap().len() < 1 << 20);
    let terminal = resume(&home, &probe);
    terminal
        .enter("/rewind 3")
        .shows("There is no mark or turn")
        .enter("/rewind two")
        .enter("count")
        .shows("Count: 3.");
}

#[test]
fn the_games_of_old_builds_are_pruned_unless_they_have_marks() {
    let home = Scratch::new();
    count_to(&home, &story("probe.z5"), 1);
    let mut build = fs::read(story("probe.ulx")).unwrap();
    let last_word = build.iter().rposition(|&byte| byte != 0).unwrap();
    let mut play = |number: u8, commands: &str| {
        build[last_word] = number;
        home.write("game.ulx", &build);
        home.throck(&["game.ulx", "--autosave"], commands).ok()
    };
    play(1, "count\n/mark keep\n");
    (2..=7).for_each(|number| _ = play(number, "count\n"));
    let is_kept = [1, 2, 3, 4, 5, 6, 7].map(|number| play(number, "").contains("Resumed"));
    assert_eq!(is_kept, [true, false, false, true, true, true, true]);
    resume(&home, &story("probe.z5"));
}

/// The samples are of `probe.z5` as it was when they were made, and so is the copy beside them.
#[test]
fn autosaves_of_every_version_resume() {
    let samples = |name: &str| story(&format!("../crates/terminal/tests/samples/{name}"));
    for version in [1, 2] {
        let (home, probe) = (Scratch::new(), samples("probe.z5"));
        count_to(&home, &probe, 1);
        fs::copy(samples(&format!("probe.z5.{version}.autosave")), autosave_file(&home, "autosave")).unwrap();
        let mut terminal = resume(&home, &probe);
        terminal.shows("Count: 2.\n >count\n Count: 3.\n >cou\n").enter("nt").shows("Count: 4.");
        terminal.quit();
        let terminal = resume(&home, &probe);
        terminal.enter("/undo").shows("Count: 3.\n >").enter("/transcript log").shows("Writing");
        assert!(String::from_utf8(home.read("log.txt")).unwrap().contains("Ready.\n>count\nCount: 1."));
        if version == 2 {
            terminal.enter("/note").shows("Turn 1: a note").press(ESCAPE).hides("Notes");
            terminal.enter("/rewind one").shows("Back at turn 1.").enter("/branches").shows("after “roll”");
        }
    }
}

#[test]
fn plain_mode_has_the_same_past_and_autosaves_when_asked() {
    let (home, probe) = (Scratch::new(), story("probe.z5"));
    let script =
        "count\n/mark one\ncount\ncount\n/undo\n/redo\n/rewind one\nroll\n/branches\n3\ncount\n/restart\ncount\n";
    let replies =
        ["[Undone.]", "[Redone.]", "[Now at turn 1.]", "3. after “count”, turn 3", "Count: 4.", "Ready.", "Count: 1."];
    assert_in_order(&home.throck(&[&probe], script).ok(), &replies);
    assert!(!home.path(".local").exists());

    home.throck(&[&probe, "--autosave"], "count\ncount\n/note hello\n").ok();
    let out = home.throck(&[&probe, "--autosave"], "/undo\n/note\n/redo\ncount\n").ok();
    assert_in_order(&out, &["[Resumed at turn 2.]\nCount: 2.\n>", "Count: 1.", "Turn 2: hello", "Count: 3."]);
    let mut terminal = resume(&home, &probe);
    terminal.shows("Count: 3.").enter("count").shows("Count: 4.");
    terminal.quit();

    fs::create_dir_all(home.path(".config/throck")).unwrap();
    home.write(".config/throck/settings.toml", "plain-autosave = true");
    let mut terminal = Terminal::open(&home, &[&probe, "--plain"]);
    terminal.shows("1. Resume at turn 4, just now\n2. Start a new game\nWhich").enter("").shows("Count: 4.");
    terminal.enter("count").shows("Count: 5.").enter("/status").shows("no status line");
    terminal.kill();
    resume(&home, &probe).shows("Count: 5.");
}
