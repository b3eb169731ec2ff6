//! Pictures and sound on the full screen.

use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, Instant};

use vt100::Color;

use super::F1;
use super::emulator::Terminal;
use crate::resources::{gallery, gallery_with};
use crate::support::{Scratch, assert_in_order};

const KITTY_SHOW: &str = "\x1b_Ga=T";

pub fn red_square() -> Vec<u8> {
    throck_media::picture::Bitmap::new(2, 2, [255, 0, 0, 255]).to_png().unwrap()
}

/// No player of sound is on the path but one that a test puts in `home`.
fn open(home: &Scratch, blorb: Vec<u8>, variables: &str) -> Terminal {
    home.write("gallery.blorb", blorb);
    Terminal::after(home, &format!("export PATH=\"$HOME\" COLORTERM=truecolor {variables}"), &["gallery.blorb"])
}

fn start(home: &Scratch, variables: &str) -> Terminal {
    let terminal = open(home, gallery("gallery.ulx"), variables);
    terminal.shows("The gallery is open.");
    terminal
}

/// The colours of the upper and lower halves of a row's first cells, by their initials.
fn halves(screen: &vt100::Screen, row: u16, columns: u16) -> [String; 2] {
    let initial = |color| match color {
        Color::Rgb(255, 255, 0) => 'y',
        Color::Rgb(255, 0, 0) => 'r',
        Color::Rgb(0, 255, 0) => 'g',
        Color::Rgb(0, 0, 255) => 'b',
        Color::Rgb(0, 0, 128) => 'n',
        Color::Rgb(192, 192, 192) => 'p',
        _ => '.',
    };
    ["▀", "▄"].map(|block| {
        let cells = (0..columns).map(|column| screen.cell(row, column).unwrap());
        cells.map(|cell| initial(if cell.contents() == block { cell.fgcolor() } else { cell.bgcolor() })).collect()
    })
}

#[test]
fn a_graphics_window_shows_in_half_blocks_takes_a_click_and_comes_back_with_the_game() {
    let home = Scratch::new();
    let is_painted = |screen: &vt100::Screen| {
        [halves(screen, 1, 12), halves(screen, 2, 12)].concat()
            == ["yyynrrggnnnn", "ynynbbnnnnnn", "yyynbbnnnppn", "nnnnnnnnnppn"]
    };
    let mut terminal = start(&home, "");
    terminal.enter("paint").until("the painting", is_painted).enter("point").shows("Point at it.");
    terminal.mouse(0, (2, 4)).shows("You point at 63, 42.").enter("hang").shows("stands in a line");
    let before = terminal.text();
    terminal.quit();
    let terminal = open(&home, gallery("gallery.ulx"), "");
    terminal.shows("Resume").press("\r").until("the painting", is_painted).shows("stands in a line");
    assert!(terminal.text().lines().take(23).eq(before.lines().take(23)));
}

#[test]
fn a_vast_picture_is_skipped_under_a_cap_on_memory_and_time() {
    let home = Scratch::new();
    // The JPEG's height and width follow its frame's marker, length and precision.
    let enlarge = |file: &mut Vec<u8>| {
        if let Some(at) = file.windows(4).position(|bytes| bytes == [0xFF, 0xC0, 0, 11]) {
            file[at + 5..][..4].fill(0xF0);
        }
    };
    let terminal = open(&home, gallery_with("gallery.ulx", false, enlarge), "; ulimit -d 100000; ulimit -t 100");
    terminal.shows("The gallery is open.").enter("paint").shows("Painted.");
    terminal.until("the other pictures", |screen| halves(screen, 1, 12)[0] == "yyynrrggnnnn");
    assert_eq!(halves(&terminal.screen(), 2, 12), ["yyynbbnnnnnn", "nnnnnnnnnnnn"]);
}

#[test]
fn text_flows_between_margins_and_around_a_picture_in_its_line() {
    let home = Scratch::new();
    let terminal = start(&home, "");
    let (top, left) = terminal.enter("hang").find("Words run between the two");
    assert_eq!((left, terminal.find("stands in a line")), (10, (top + 5, 13)));
    let screen = terminal.screen();
    assert_eq!(halves(&screen, top, 80)[0], format!(".rrrrgggg{}{}.", ".".repeat(50), "p".repeat(20)));
    assert_eq!(halves(&screen, top + 3, 10)[1], ".bbbb.....");
    assert_eq!(halves(&screen, top + 4, 13)[0], "........rrgg.");
    terminal.resize(40, 24).until("a narrower picture", |screen| halves(screen, top, 40)[0].ends_with(".pppppppppp."));
}

#[test]
fn a_picture_is_one_link_to_mark_or_click() {
    let home = Scratch::new();
    let terminal = start(&home, "");
    let (row, _) = terminal.enter("hang").find("stands in a line");
    terminal.press("\t").until("green turned to magenta, and blue to yellow", |screen| {
        screen.cell(row - 1, 10).unwrap().bgcolor() == Color::Rgb(255, 0, 255)
            && halves(screen, row, 9)[0].ends_with('y')
    });
    terminal.mouse(0, (row - 1, 9)).shows("Graphics 1, sound 1.");
}

#[test]
fn a_terminal_with_a_protocol_is_sent_each_picture_once() {
    for (variable, show) in
        [("TERM=xterm-kitty", KITTY_SHOW), ("TERM=wezterm", "\x1b]1337;"), ("TERM=foot", "\x1bP0;1q")]
    {
        let home = Scratch::new();
        let terminal = start(&home, variable);
        terminal.enter("paint").shows("Painted.").enter("senses").shows("Graphics 1, sound 1.");
        assert_eq!(terminal.stream().matches(&format!("\x1b[2;1H{show}")).count(), 1);
    }
}

#[test]
fn kitty_is_told_to_take_away_a_picture_that_a_menu_covers() {
    let home = Scratch::new();
    let terminal = start(&home, "TERM=xterm-kitty");
    terminal.enter("hang").until_written(KITTY_SHOW, 3).press(F1).until_written("\x1b_Ga=d,d=I", 1);
}

#[test]
fn without_colour_or_a_protocol_the_story_is_told_of_no_graphics() {
    start(&Scratch::new(), "NO_COLOR=1").enter("senses").shows("Graphics 0, sound 1.");
}

#[test]
fn the_cover_shows_first_and_loses_no_typing() {
    let home = Scratch::new();
    let terminal = open(&home, gallery_with("gallery.ulx", true, |_| {}), "");
    terminal.until_written("Space begins", 1).enter("senses").shows("Graphics 1, sound 1.");
    assert_in_order(&terminal.stream(), &["48;2;255;0;0", "Space begins", "The gallery is open."]);
}

#[test]
fn with_no_device_notifications_still_wait_for_their_time() {
    let home = Scratch::new();
    let (terminal, started) = (start(&home, ""), Instant::now());
    terminal.enter("chime").shows("Silence.");
    assert!(started.elapsed() >= Duration::from_millis(300));
    assert_in_order(&terminal.text(), &["Faded 33.", "Ended 22.", "Ended 11."]);
}

#[test]
fn samples_go_to_the_first_player_that_works() {
    let home = Scratch::new();
    // The second says on the terminal whether the bell's first frame has come.
    let listen = "PATH=/usr/bin:/bin; head -c 40000 | od -v -An -td2 | grep -q ' 500  *500' && printf Heard >/dev/tty";
    for (name, script) in [("pacat", "exit 1"), ("aplay", listen)] {
        home.write(name, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(home.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let terminal = open(&home, gallery("gallery.z5"), "");
    terminal.shows("The gallery is open.");
    // Whatever was written to the first before it failed is lost.
    for rung in 1..=20 {
        if !terminal.stream().contains("Heard") {
            terminal.enter("chime").until_written("The bell has stopped.", rung);
        }
    }
    terminal.until_written("Heard", 1);
}

#[test]
fn a_story_that_wants_pictures_and_has_none_says_so_on_the_screen() {
    let home = Scratch::new();
    Terminal::after(&home, "true", &[&crate::support::story("theatre.z6")]).shows("Note: the story wants pictures");
}

/// ALSA's own `file` plug-in stands in for a sound card.
#[cfg(target_os = "linux")]
#[test]
fn with_no_player_program_sound_goes_to_alsas_library() {
    if !std::path::Path::new("/usr/share/alsa/alsa.conf").exists() {
        return crate::support::skip("ALSA's library is not installed");
    }
    let home = Scratch::new();
    home.write(".asoundrc", "pcm.!default { type file; slave.pcm \"null\"; file \"heard.raw\"; format \"raw\" }");
    start(&home, "").enter("chime").shows("Silence.");
    let heard = home.read("heard.raw");
    assert!(heard.len() > 20_000 && heard.iter().any(|&byte| byte != 0), "{} bytes", heard.len());
}
