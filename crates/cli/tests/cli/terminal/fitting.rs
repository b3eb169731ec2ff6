//! Fitting the terminal and the player: what the terminal says of itself, themes, and settings for one story.

use std::fs;

use vt100::Color;

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, both, story};

fn with_settings(text: &str) -> Scratch {
    let home = Scratch::new();
    fs::create_dir_all(home.path(".config/throck")).unwrap();
    home.write(".config/throck/settings.toml", text);
    home
}

/// A story whose cover is a square.
fn covered() -> Scratch {
    let (home, code, cover) = (Scratch::new(), fs::read(story("stage.z5")).unwrap(), super::media::red_square());
    let resources = [(b"Exec", 0, b"ZCOD", &code[..]), (b"Pict", 1, b"PNG ", &cover)];
    home.write("stage.zblorb", throck_formats::blorb::write(&resources, &[(b"Fspc", &[0, 0, 0, 1])]));
    home
}

#[test]
fn the_terminal_is_asked_for_its_graphics_and_cells_and_flags_overrule_it() {
    let (sixels, kitty) = ("\x1b[6;16;8t\x1b[?62;4c", "\x1b_Gi=31;OK\x1b\\\x1b[?62c");
    // The cover takes 46 columns and 23 rows.
    for (answer, flags, expected) in [
        (sixels, &[][..], "\"1;1;368;368"),
        (sixels, &["--cell-size", "6x12"], "\"1;1;276;276"),
        (kitty, &[], "\x1b_Ga=T"),
        (kitty, &["--pictures", "iterm2"], "\x1b]1337;File="),
        (sixels, &["--pictures", "blocks"], "48;5;196m"),
        ("", &[], "48;5;196m"),
    ] {
        let home = covered();
        Terminal::answering(&home, &[&["stage.zblorb"], flags].concat(), answer).until_written(expected, 1);
    }
    Terminal::sized(&covered(), &["stage.zblorb", "--cell-size", "0x9"], 200, 9).exits(2).shows("such as 10x20");
}

#[test]
fn the_terminal_is_asked_for_its_background_and_keys_typed_meanwhile_are_kept() {
    let yellow_on = |background: &str, flags: &[&str]| {
        let (home, answer) = (Scratch::new(), format!("ye\x1b]11;rgb:{background}\x1b\\l\x1b[?6c"));
        let terminal =
            Terminal::answering(&home, &[&[&*story("desk.z5"), "--pictures", "off"], flags].concat(), &answer);
        terminal.shows(">yel").enter("low").cell_at("Yellow").fgcolor()
    };
    assert_eq!(yellow_on("0000/0000/0000", &[]), Color::Idx(226));
    assert_ne!(yellow_on("ffff/ffff/ffff", &[]), Color::Idx(226));
    assert_eq!(yellow_on("ffff/ffff/ffff", &["--background", "dark"]), Color::Idx(226));
}

#[test]
fn a_theme_colours_every_cell_and_can_be_changed_in_play() {
    let home = with_settings("theme = \"paper\"");
    let terminal = Terminal::after(&home, "export COLORTERM=truecolor", &[&story("stage.ulx")]);
    let is_all = |color| {
        let cells = || (0..24).flat_map(|row| (0..80).map(move |column| (row, column)));
        move |screen: &vt100::Screen| cells().all(|(row, column)| screen.cell(row, column).unwrap().bgcolor() == color)
    };
    terminal.shows(">").enter("width").shows("80 wide").until("paper", is_all(Color::Rgb(0xF7, 0xF1, 0xE3)));
    assert_eq!(terminal.cell_at("The screen").fgcolor(), Color::Rgb(0x2E, 0x2A, 0x24));
    assert_eq!(terminal.cell_at("width").fgcolor(), Color::Rgb(0x9A, 0x34, 0x12));
    terminal.enter("/theme").shows("amber").press(DOWN).until("night", is_all(Color::Rgb(0x1D, 0x20, 0x26)));
    terminal.press(ESCAPE).until("paper again", is_all(Color::Rgb(0xF7, 0xF1, 0xE3)));
    terminal.enter("/theme terminal").until("no theme", is_all(Color::Default));
    Terminal::open(&home, &[&story("stage.z5"), "--theme", "contrast"]).until("black", is_all(Color::Idx(16)));
}

#[test]
fn one_story_has_settings_of_its_own() {
    let home =
        with_settings("width = 70\nhints = false\n[story.STAGE]\nwidth = 60\n[story.\"stage.z5\"]\nhints = true");
    let [ulx, z5] = both("stage");
    Terminal::open(&home, &[&ulx]).shows(">").enter("width").shows("60 wide").hides("F1 help");
    Terminal::open(&home, &[&z5, "--width", "50"]).shows(">").enter("width").shows("50 wide").shows("F1 help");
    home.write("other.z5", fs::read(&z5).unwrap());
    Terminal::open(&home, &["other.z5", "--commands", "/dev/null"]).shows(">").enter("width").shows("70 wide");

    let home = with_settings("[story.other]\n\nmargn = 1");
    Terminal::sized(&home, &[&z5], 400, 24).exits(2).shows("line 3: unknown field `margn`");
}

#[test]
fn a_verb_is_completed_unseen_and_a_noun_is_not() {
    for cellar in both("cellar") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&cellar]);
        assert!(!terminal.shows("instructions?").enter("no").shows("Kitchen").text().contains("inventory"));
        terminal.press("inv\t").shows(">inventory\n").press(". inv\t").shows(">inventory. inventory\n");
        terminal.press(" inv\t!").shows(">inventory. inventory inv!\n");
    }
}

#[test]
fn printing_after_a_click_cancels_the_line() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("desk.ulx")]);
    let (row, column) = terminal.shows(">").enter("bell").find("Ring the bell");
    terminal.press("ab").shows(">ab").mouse(0, (row, column + 10)).shows(">ab\n Ding.");
    let (row, column) = terminal.enter("order").find("Or else doze");
    terminal.mouse(0, (row, column + 9)).shows(">doze\n").shows("waiting for a key").press("x").shows("You wake.");
}

#[test]
fn a_story_that_insists_on_a_graphics_window_plays_without_pictures() {
    let (home, desk) = (Scratch::new(), story("desk.ulx"));
    Terminal::after(&home, "export NO_COLOR=1", &[&desk]).shows(">").enter("picture").shows("Hung.");
    assert!(home.throck(&[&desk, "--plain"], "picture\n").ok().contains("Hung."));
}

#[test]
fn a_frame_in_the_status_line_is_not_taken_for_the_room() {
    let (home, desk) = (Scratch::new(), story("desk.z5"));
    let mut terminal = Terminal::open(&home, &[&desk]);
    terminal.shows(">").enter("wait").shows("Pardon?");
    terminal.quit();
    Terminal::open(&home, &[&desk]).shows("Resume: Lobby ");
}
