//! Saves, transcripts and settings.

use std::fs;

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, assert_in_order, both, story};

const SAVES: &str = ".local/share/throck/saves/lamp";

#[test]
fn saving_suggests_a_name_lists_the_saves_and_asks_before_it_replaces_one() {
    for lamp in both("lamp") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&lamp]);
        terminal.shows(">").enter("south").enter("save").shows("Name: jetty-2").press(ENTER).shows("Saved.");
        let first = home.read(&format!("{SAVES}/jetty-2.glksave"));

        terminal.enter("north").enter("save").shows("Name: kitchen-4").shows("jetty-2");
        terminal.enter("jetty-2").shows("jetty-2 already exists.").press(ENTER).shows("Name: jetty-2");
        terminal.press(ESCAPE).shows("The game was not saved.");
        assert_eq!(home.read(&format!("{SAVES}/jetty-2.glksave")), first);

        terminal.enter("restore").shows("Restore from file").enter("cellar").shows("There is no cellar.");
        terminal
            .press(DOWN)
            .press(ENTER)
            .shows("Restored.")
            .until("the jetty", |it| it.contents().starts_with(" Jetty"));
        terminal.enter("take rod").enter("save").press(DOWN).press(ENTER).press("y").shows(">save\n Saved.\n\n >\n");
        assert_ne!(home.read(&format!("{SAVES}/jetty-2.glksave")), first);
    }
}

#[test]
fn a_story_without_saves_is_saved_from_outside() {
    for stage in both("stage") {
        let home = Scratch::new();
        let mut terminal = Terminal::open(&home, &[&stage]);
        terminal.shows(">").enter("quote").enter("/save ./here").shows("[Saved to here.snapshot.]");
        terminal.enter("on").hides("Time flies.").enter("/restore").shows("just now").press(ENTER);
        terminal.shows("[Restored from here.snapshot.]").shows("Time flies.");
        terminal.quit();
        let restore =
            |name| _ = Terminal::open(&home, &[&stage, "--restore", name]).shows("Time flies.").shows("So they say.");
        ["here.snapshot", "here.glksave"].into_iter().for_each(restore);
        // As an earlier release named it.
        fs::rename(home.path("here.snapshot"), home.path("old.glksave")).unwrap();
        Terminal::open(&home, &[&stage]).shows("Resume").press("n").enter("/restore old").shows("Time flies.");
    }
}

#[test]
fn a_damaged_save_is_refused_and_the_game_goes_on() {
    let home = Scratch::new();
    home.write("bad.glksave", "FORM\0\0\0\x04IFZS");
    let terminal = Terminal::open(&home, &[&story("probe.ulx")]);
    terminal.shows(">").enter("count").enter("/restore bad").shows("[Cannot restore from bad.glksave: ");
    terminal.enter("count").shows("Count: 2.");
}

#[test]
fn a_full_disk_is_reported_and_the_old_files_survive() {
    for lamp in both("lamp") {
        let home = Scratch::new();
        let mut terminal = Terminal::open(&home, &[&lamp]);
        terminal.shows(">").enter("south").enter("save").enter("old").shows("Saved.");
        terminal.quit();
        let old = home.read(&format!("{SAVES}/old.glksave"));

        let mut terminal = Terminal::after(&home, "trap '' XFSZ; ulimit -f 0", &[&lamp]);
        terminal
            .shows("Resume")
            .press(ENTER)
            .enter("north")
            .enter("look")
            .shows("The game cannot be autosaved: File too");
        terminal.enter("save").enter("old").press("y").shows("The game was not saved.").shows("[cannot write");
        terminal.enter("/save old").shows("[Cannot save to ~/.local/share/throck/saves/lamp/old.snapshot: File");
        terminal.enter("/undo").shows("Took back").press(CTRL_C).shows("This game is not autosaved.");
        assert!(terminal.quit().text().starts_with("The game cannot be autosaved"));
        assert_eq!(home.read(&format!("{SAVES}/old.glksave")), old);
        Terminal::open(&home, &[&lamp]).shows("Resume: Jetty").press(ENTER).shows("Resumed at turn 2.");
    }
}

/// A file where the folder should be stops even the superuser, as permissions would not.
#[test]
fn a_folder_that_cannot_be_written_is_reported_and_the_story_plays() {
    let home = Scratch::new();
    home.write(".local", "");
    let terminal = Terminal::open(&home, &[&story("lamp.z5")]);
    terminal.shows("[The game cannot be autosaved: ").enter("save").press(ENTER).shows("Cannot make the folder: ");
    terminal.enter("./here").shows("Saved.");
    assert!(home.path("here.glksave").exists());
}

#[test]
fn a_transcript_covers_the_game_from_its_first_turn_and_is_flushed_each_turn() {
    let (home, lamp) = (Scratch::new(), story("lamp.ulx"));
    let transcript = || String::from_utf8(home.read("lamp-transcript.txt")).unwrap();
    let mut terminal = Terminal::open(&home, &[&lamp]);
    terminal.shows(">").enter("take rod").shows("Taken.");
    terminal.quit();

    let mut terminal = Terminal::open(&home, &[&lamp]);
    terminal.shows("Resume").press(ENTER).enter("/transcript").shows("Name: lamp-transcript");
    terminal.shows("In ~/").press(ENTER);
    terminal.enter("south").shows("Fog lies");
    assert!(transcript().ends_with("The kitchen is north.\n\n>"));
    terminal.enter("/undo").shows("Took back");
    terminal.quit();

    Terminal::open(&home, &[&lamp]).shows("Resume").press(ENTER).enter("wait").shows("The fog waits");
    let parts = ["Dusk, fog", ">take rod\nTaken.\n\n>south\nJetty\n", "[Back to turn 1.]", ">wait\nThe fog waits"];
    assert_in_order(&transcript(), &parts);
}

#[test]
fn settings_are_obeyed_and_a_mistake_in_them_is_named() {
    let (home, stage) = (Scratch::new(), story("stage.z5"));
    fs::create_dir_all(home.path(".config/throck")).unwrap();
    home.write(
        ".config/throck/settings.toml",
        "margin = 4\nmore = false\nhints = false\nmouse = false\nautosave = false",
    );
    let mut terminal = Terminal::open(&home, &[&stage]);
    terminal.shows(">").enter("long").shows("\n    Line 50.\n\n    >\n\n");
    assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    terminal.press(CTRL_C).shows("Quit?");
    terminal.quit();
    assert!(!home.path(".local").exists());

    home.write(".config/throck/settings.toml", "\nmargn = 4");
    Terminal::sized(&home, &[&stage], 400, 24).exits(2).shows("settings.toml: line 2: unknown field `margn`");
}

#[test]
fn a_story_plays_whatever_its_name_or_wrapping() {
    let code = fs::read(story("probe.z5")).unwrap();
    let wrapped = throck_formats::blorb::write(&[(b"Exec", 0, b"ZCOD", &code)], &[]);
    for (name, contents) in [("GAME.DAT", &code), ("bare.blb", &code), ("wrapped", &wrapped)] {
        let home = Scratch::new();
        home.write(name, contents);
        Terminal::open(&home, &[name]).shows(">").enter("count").shows("Count: 1.");
    }
}

#[test]
fn a_tilde_is_the_home_folder_in_the_settings_and_at_a_prompt() {
    let (home, lamp) = (Scratch::new(), story("lamp.z5"));
    [".config/throck", "elsewhere"].iter().for_each(|folder| std::fs::create_dir_all(home.path(folder)).unwrap());
    home.write(".config/throck/settings.toml", "saves = \"~/saves\"\n");
    let terminal = Terminal::after(&home, "cd elsewhere", &[&lamp]);
    terminal.shows(">").enter("/save one").shows("Saved to");
    assert_eq!(std::fs::read_dir(home.path("saves")).unwrap().count(), 1);

    let script = r#"cd elsewhere && "$0" "$1""#;
    home.run("sh", &["-c", script, crate::support::THROCK, &lamp], "save\n~/two\n/transcript ~/three\n").ok();
    assert!(home.path("two.glksave").exists() && home.path("three.txt").exists());
    assert_eq!(std::fs::read_dir(home.path("elsewhere")).unwrap().count(), 0);
}
