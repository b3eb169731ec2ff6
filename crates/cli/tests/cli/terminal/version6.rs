//! Version 6 on the full screen and in plain mode, in `story-tests/masque.inf`.

use throck::blorb;
use throck_media::picture::Bitmap;
use vt100::Color;

use super::emulator::Terminal;
use crate::support::{Scratch, assert_in_order, story, throck};

const NAVY: Color = Color::Rgb(0, 0, 128);
const BLACK: Color = Color::Rgb(0, 0, 0);

/// The story with one picture, which is all navy, and as large as the screen that it was made for.
fn open(home: &Scratch, variables: &str) -> Terminal {
    let (code, picture) = (std::fs::read(story("masque.z6")).unwrap(), Bitmap::new(32, 20, [0, 0, 128, 255]));
    let resolution = [32_u32, 20, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0].map(u32::to_be_bytes).concat();
    let resources = [(b"Exec", 0, b"ZCOD", &code[..]), (b"Pict", 1, b"PNG ", &picture.to_png().unwrap())];
    home.write("masque.blorb", blorb::write(&resources, &[(b"Reso", &resolution)]));
    let terminal = Terminal::after(home, &format!("export COLORTERM=truecolor {variables}"), &["masque.blorb"]);
    terminal.shows("The masque begins.");
    terminal
}

#[test]
fn text_stays_on_its_banner_and_borders_reach_the_foot_of_a_black_page() {
    let home = Scratch::new();
    let terminal = open(&home, "");
    assert_eq!(terminal.find("The Ballroom").0, 1);
    assert_eq!(terminal.cell_at("Ballroom").bgcolor(), NAVY);
    let text = terminal.cell_at("masque begins");
    assert_eq!((text.fgcolor(), text.bgcolor()), (Color::Rgb(255, 255, 255), BLACK));
    // 23 rows have the picture's shape at 73 columns, so the stage starts in the fourth.
    let color = |row, column| terminal.screen().cell(row, column).unwrap().bgcolor();
    assert_eq!([color(1, 3), color(4, 3), color(21, 3), color(21, 2), color(21, 7)], [NAVY, NAVY, NAVY, BLACK, BLACK]);
}

#[test]
fn text_is_not_rubbed_out_by_the_sixels_that_it_lies_on() {
    let home = Scratch::new();
    let terminal = open(&home, "TERM=xterm-sixel");
    assert_eq!(terminal.cell_at("The Ballroom").bgcolor(), NAVY);
    // The banner is 730 pixels wide, and the text leaves a gap of 120 in some of its bands.
    assert_in_order(&terminal.stream(), &["\"1;1;730;60", "!730~", "!120?"]);
}

#[test]
fn running_text_in_another_window_is_paged() {
    let home = Scratch::new();
    open(&home, "").enter("speech").shows("Verse 1.").shows("MORE").press("   ").shows("Verse 60.");
}

#[test]
fn plain_mode_reads_out_messages_menus_and_running_text() {
    let out = throck(&[&story("masque.z6")], "blorp\nblorp\nbow\nmenu\n\nspeech\n").out;
    let message = ">blorp\nNobody knows that word.\n";
    assert_in_order(&out, &[message, message, ">bow\nYou bow.\n", "Waltz\n> Gavotte\nJig\n", "Verse 1.\nVerse 2.\n"]);
    assert!(!out.contains("Ballroom"), "{out}");
}
