//! The upper window, other windows, styles, and the mouse.

use vt100::Color;

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, both, story};

#[test]
fn a_menu_in_the_upper_window_follows_the_arrow_keys() {
    for lamp in both("lamp") {
        let home = Scratch::new();
        let terminal = Terminal::sized(&home, &[&lamp], 50, 24);
        terminal.shows(">").enter("help").press(DOWN).shows("> A hint").press(ENTER).shows("FISH from");
        terminal.resize(50, 9).looks_like(
            "| N next, P previous, Return read, Q back          |
             |   How to play                                    |
             | > A hint                                         |
             |   About this story                               |
             | FISH from the jetty until you have something to  |
             | GIVE to the cat.                                 |
             |                                                  |
             |                                                  |
             |                      F1 help · waiting for a key |",
        );
        assert!(terminal.cell_at("A hint").inverse());
        terminal.press("q").shows("Back to the story.").hides("A hint");
    }
}

#[test]
fn unread_text_is_shown_before_it_is_erased() {
    for stage in both("stage") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&stage]);
        terminal.shows(">").enter("erase").shows("Line 1.\n Line 2.\n Line 3.\n").shows("MORE");
        assert!(!terminal.text().contains("A clean page."));
        terminal.press(" ").shows("A clean page.").hides("Line 3.").hides("MORE");
        assert!(!terminal.text().contains('>'), "the key that ended the pause is not the story's");
        terminal.press("x").shows(">").press(PAGE_UP).shows("Line 3.");
    }
}

#[test]
fn a_quote_box_stays_until_the_player_answers_resize_or_not() {
    for stage in both("stage") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&stage]);
        terminal.shows(">").enter("quote").shows("So they say.");
        assert!((30..40).contains(&terminal.find("Time flies.").1));
        terminal.resize(60, 20).shows("nobody on it but you and a\n").shows("Time flies.");
        terminal.enter("so").hides("Time flies.").resize(80, 24).shows("a quantity of dust");
        assert!(!terminal.text().contains("Time flies."));
    }
}

#[test]
fn the_screen_comes_back_from_one_column_and_the_story_is_told() {
    for stage in both("stage") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&stage]);
        let before = terminal.shows(">").press("wid").shows(">wid").text();
        for (columns, rows) in [(1, 24), (1, 1), (2, 2), (300, 3), (7, 5)] {
            let frames = terminal.frames();
            terminal.resize(columns, rows).draws_more_than(frames);
            // The menu must fit too. F1 opens it and closes it.
            terminal.press(F1).press(F1);
        }
        terminal.resize(80, 24).until(&before, |screen| emulator::text_of(screen) == before);
        terminal.resize(50, 24).shows("nobody on it but\n").enter("th").shows("The screen is 50 wide.");
    }
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("stage.ulx")]);
    terminal.shows(">").enter("resize").shows("Resize now.").resize(66, 20).shows("Told of 66 columns.");
}

#[test]
fn the_player_sets_the_width_that_a_story_sees() {
    for stage in both("stage") {
        let home = Scratch::new();
        Terminal::open(&home, &[&stage, "--width", "40"]).shows(">").enter("width").shows("is 40 wide.");
        let home = Scratch::new();
        let narrow = Terminal::sized(&home, &[&stage, "--width", "100"], 40, 15);
        narrow.shows("nobody\n on it").enter("width").shows("is 100 wide.");
    }
}

#[test]
fn a_wide_terminal_gets_a_column_in_its_middle() {
    let home = Scratch::new();
    let terminal = Terminal::sized(&home, &[&story("stage.z5")], 200, 24);
    terminal.shows(">").enter("width").shows("is 90 wide.");
    assert_eq!(terminal.find("The stage"), (1, 56));
    assert!([0, 199].iter().all(|&column| terminal.screen().cell(0, column).unwrap().inverse()));
}

#[test]
fn windows_side_by_side_each_wrap_by_display_width() {
    let home = Scratch::new();
    let terminal = Terminal::sized(&home, &[&story("stage.ulx")], 50, 8);
    terminal.shows(">").enter("side").enter("wide").looks_like(
        "| On stage                                    Left |
         | Opened.                          │ A narrow      |
         |                                  │ window on the |
         | >wide                            │ right.        |
         | 灯台 is wide.                    │               |
         |                                  │               |
         | >                                │               |
         |                                          F1 help |",
    );
}

#[test]
fn a_side_panel_that_is_too_small_stays_at_its_top_and_scrolls() {
    let home = Scratch::new();
    let terminal = Terminal::sized(&home, &[&story("stage.ulx")], 34, 5);
    terminal.shows("MORE").press("\x1b[F").enter("side").shows("Opened.").press("x").shows(">x").shows("│ A narrow");
    terminal.shows("↓").mouse(65, (2, 30)).shows("right.").hides("↓");
}

#[test]
fn the_status_line_stays_whole_in_a_wider_terminal() {
    let home = Scratch::new();
    let terminal = Terminal::sized(&home, &[&story("stage.z5")], 40, 24);
    terminal.shows(">").resize(80, 24).shows("a quantity of dust");
    terminal.until("a whole bar", |screen| (0..80).all(|column| screen.cell(0, column).unwrap().inverse()));
}

#[test]
fn styles_and_colours_show_unless_colour_is_refused() {
    for stage in both("stage") {
        for (setup, red) in
            [("export COLORTERM=truecolor", Color::Rgb(231, 0, 0)), ("export NO_COLOR=1", Color::Default)]
        {
            let home = Scratch::new();
            let terminal = Terminal::after(&home, setup, &[&stage]);
            terminal.shows(">").enter("styles");
            let [bold, italic, coloured, plain] = ["Bold", "Italic", "Red", "Plain"].map(|word| terminal.cell_at(word));
            assert!(bold.bold() && italic.italic() && !plain.bold() && !plain.italic());
            let is_red = matches!((coloured.fgcolor(), red), (Color::Rgb(225..=245, 0, 0), Color::Rgb(..)));
            assert!(is_red || coloured.fgcolor() == red, "{coloured:?}");
            assert_eq!((plain.fgcolor(), plain.bgcolor()), (Color::Default, Color::Default));
            assert_eq!(terminal.stream().contains("38;"), red != Color::Default);
        }
    }
}

#[test]
fn links_are_followed_by_click_or_key_and_cells_are_clicked() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("lamp.ulx")]);
    assert!(terminal.cell_at("south").underline());
    terminal.mouse(0, terminal.find("toast")).mouse(0, terminal.find("south")).shows("Fog lies").shows("Turns: 1");
    terminal.press("\t\t\x1b[Z").until("a marked link", |it| it.contents_formatted().contains("7mnorth"));
    terminal.press(ENTER).shows("north\n Kitchen");

    let terminal = Terminal::sized(&home, &[&story("stage.ulx")], 100, 24);
    terminal.shows(">").enter("click").shows("Click above.").mouse(0, (0, 12)).shows("Clicked at 7, 0.");
}

#[test]
fn a_line_is_typed_in_a_grid_or_ended_by_a_function_key() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("stage.ulx")]);
    terminal.shows(">").enter("form").press("Bartholomew").shows("Name: Bartholome\n");
    assert_eq!(terminal.screen().cursor_position(), (1, 17));
    terminal.press(ENTER).shows("Hello, Bartholome.").enter("function").press("so\x1bOQ").shows("Ended by -18.");
}
