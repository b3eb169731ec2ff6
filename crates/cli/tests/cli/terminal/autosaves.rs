//! Progress is never lost.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use rustix::process::Signal;

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, both, story};

/// A file of the first game of the only story that has been played.
pub fn autosave_file(home: &Scratch, suffix: &str) -> PathBuf {
    let mut stories = fs::read_dir(home.path(".local/share/throck/autosaves")).unwrap();
    stories.next().unwrap().unwrap().path().join("1").with_extension(suffix)
}

pub fn count_to(home: &Scratch, probe: &str, count: usize) {
    let mut terminal = Terminal::open(home, &[probe]);
    terminal.shows("Ready.").press(&"count\r".repeat(count)).shows(&format!("Count: {count}."));
    terminal.quit();
}

fn last_count(terminal: &Terminal) -> Option<u32> {
    terminal.text().rsplit_once("Count: ")?.1.split_once('.')?.0.parse().ok()
}

#[test]
fn after_a_kill_the_screen_is_as_it_was() {
    for lamp in both("lamp") {
        let home = Scratch::new();
        let mut terminal = Terminal::open(&home, &[&lamp]);
        terminal.shows(">").enter("take rod").enter("help").press(DOWN).press(DOWN).shows("> About");
        let before = terminal.screen();
        // The menu ignores this key, so the last two turns look alike, and the player has got as far as taking it.
        terminal.press("x").press(F1).shows("Commands for every story");
        terminal.kill();

        let terminal = Terminal::open(&home, &[&lamp]);
        let after = terminal.shows("Start a new game").press(ENTER).shows("Resumed").screen();
        let look =
            |cell: &vt100::Cell| (cell.contents().trim().to_owned(), cell.inverse(), cell.bold(), cell.fgcolor());
        for (row, column) in (0..23).flat_map(|row| (0..80).map(move |column| (row, column))) {
            assert_eq!(after.cell(row, column).map(look), before.cell(row, column).map(look), "at {row}, {column}");
        }
        assert_eq!(after.cursor_position(), before.cursor_position());
        terminal.press(UP).shows("> A hint").press("q").enter("i").shows("  a fishing rod");
    }
}

#[test]
fn a_kill_at_any_moment_loses_no_more_than_the_last_turn() {
    let mut random = fastrand::Rng::with_seed(8);
    for probe in both("probe") {
        let home = Scratch::new();
        count_to(&home, &probe, 1);
        let mut last_seen = 1;
        for kill in 0..=100 {
            let mut terminal = Terminal::open(&home, &[&probe]);
            terminal.shows("Resume").press(ENTER).shows("Resumed");
            let resumed = last_count(&terminal).unwrap();
            assert!(resumed == last_seen || resumed + 1 == last_seen, "kill {kill}: saw {last_seen}, got {resumed}");
            // The story itself must be where the screen says.
            let turns = random.u32(1..4);
            terminal.press(&"count\r".repeat(turns as usize + 3));
            terminal
                .until("the next turns", |screen| screen.contents().contains(&format!("Count: {}.", resumed + turns)));
            assert!(terminal.text().contains(&format!("Count: {resumed}.\n >count\n Count: {}.", resumed + 1)));
            std::thread::sleep(Duration::from_micros(random.u64(0..8000)));
            terminal.kill();
            last_seen = last_count(&terminal).unwrap();
        }
    }
}

#[test]
fn a_closed_terminal_keeps_even_the_half_typed_line() {
    let (home, probe) = (Scratch::new(), story("probe.ulx"));
    let mut terminal = Terminal::open(&home, &[&probe]);
    terminal.shows(">").enter("count").press("cou").shows("Count: 1.\n >cou").signal(Signal::HUP);
    terminal.exits(0);
    let terminal = Terminal::open(&home, &[&probe]);
    terminal.shows("turn 1, just now").press(ENTER).enter("nt").shows("Count: 2.").press(UP).shows("2.\n >count");
}

#[test]
fn a_damaged_autosave_falls_back_to_the_one_before() {
    let (home, probe) = (Scratch::new(), story("probe.z5"));
    let mut terminal = Terminal::open(&home, &[&probe]);
    terminal.shows(">").press(&"count\r".repeat(4)).shows("Count: 4.");
    terminal.quit();
    let whole = fs::read(autosave_file(&home, "autosave")).unwrap();
    fs::write(autosave_file(&home, "autosave"), &whole[..whole.len() - 5]).unwrap();
    let mut terminal = Terminal::open(&home, &[&probe]);
    terminal.shows("it is damaged. The").press(ENTER).enter("count").shows("Count: 5.");
    terminal.quit();
    Terminal::open(&home, &[&probe]).shows("turn 5,").hides("damaged");

    fs::write(autosave_file(&home, "autosave"), "").unwrap();
    Terminal::open(&home, &[&probe])
        .shows("Ready.")
        .shows("An autosave cannot be read")
        .enter("count")
        .shows("Count: 1.");
}

#[test]
fn a_new_build_is_not_resumed() {
    let home = Scratch::new();
    let mut build = fs::read(story("probe.ulx")).unwrap();
    home.write("game.ulx", &build);
    count_to(&home, "game.ulx", 2);
    let last_word = build.iter().rposition(|&byte| byte != 0).unwrap();
    build[last_word] ^= 1;
    home.write("game.ulx", &build);
    count_to(&home, "game.ulx", 1);
}

#[test]
fn two_players_at_once_each_keep_their_own_game() {
    let (home, probe) = (Scratch::new(), story("probe.ulx"));
    let mut first = Terminal::open(&home, &[&probe]);
    first.shows(">").press(&"count\r".repeat(3)).shows("Count: 3.");
    count_to(&home, &probe, 7);
    first.enter("count").shows("Count: 4.");
    first.quit();
    let terminal = Terminal::open(&home, &[&probe]);
    assert!(terminal.find("turn 4,") < terminal.find("turn 7,"));
    terminal.press(DOWN).press(ENTER).enter("count").shows("Count: 8.");
}

#[test]
fn a_player_at_the_menu_hides_no_game_and_one_that_is_in_use_is_said_to_be() {
    let (home, probe) = (Scratch::new(), story("probe.ulx"));
    count_to(&home, &probe, 3);
    let (first, second) = (Terminal::open(&home, &[&probe]), Terminal::open(&home, &[&probe]));
    first.shows("turn 3,");
    second.shows("turn 3,").press(ENTER).shows("Resumed");
    first.press(ENTER).shows("[Cannot resume that game: another throck is playing it.]");
    Terminal::open(&home, &[&probe]).shows("[Another throck is playing the game at turn 3.]");
}

#[test]
fn a_game_resumes_where_its_reader_was() {
    for is_killed in [false, true] {
        let (home, stage) = (Scratch::new(), story("stage.z5"));
        let mut terminal = Terminal::open(&home, &[&stage]);
        terminal.shows(">").press(&format!("\x1b[200~{}\x1b[201~", "long\n".repeat(2)));
        terminal.shows("Line 1.").shows("MORE").press("  ").shows("Line 45.").shows("MORE").press(F1).shows("Rewind");
        let before = terminal.press(F1).hides("Rewind").text();
        if is_killed {
            terminal.kill()
        } else {
            _ = terminal.quit()
        }
        let terminal = Terminal::open(&home, &[&stage]);
        let after = terminal.shows("Resume").press(ENTER).shows("MORE").text();
        assert_eq!(after.split_once("MORE").unwrap().0, before.split_once("MORE").unwrap().0);
    }
}

#[test]
fn ctrl_c_clears_the_line_and_asks_before_a_game_is_lost() {
    let (home, probe) = (Scratch::new(), story("probe.z5"));
    fs::create_dir_all(home.path(".config/throck")).unwrap();
    home.write(".config/throck/settings.toml", "autosave = false");
    Terminal::open(&home, &[&probe]).shows(">").press(CTRL_C).assert_screen_put_right();
    let mut terminal = Terminal::open(&home, &[&probe]);
    terminal.shows(">").enter("count").press("cou").shows(">cou\n").press(CTRL_C).hides(">cou\n");
    terminal.press(F1).shows("Rewind").press(CTRL_C).hides("Rewind");
    for way_out in [CTRL_C, "\x04", "/quit\r"] {
        terminal.press(way_out).shows("This game is not autosaved.").press(ENTER).hides("autosaved");
    }
    terminal.enter("count").shows("Count: 2.").press(CTRL_C).press("y");
    terminal.exits(0);
}

#[test]
fn a_new_game_leaves_the_old_one_to_come_back_to() {
    let (home, probe) = (Scratch::new(), story("probe.z5"));
    count_to(&home, &probe, 3);
    let mut terminal = Terminal::open(&home, &[&probe]);
    terminal.shows("Resume").press("n").enter("count").shows("Count: 1.");
    terminal.quit();
    Terminal::open(&home, &[&probe]).shows("turn 1,").shows("turn 3,");
}

#[test]
fn the_storys_own_quit_is_resumed_and_a_finished_game_is_called_so() {
    let (home, lamp) = (Scratch::new(), story("lamp.z5"));
    let mut terminal = Terminal::open(&home, &[&lamp]);
    terminal.shows(">").enter("south").enter("quit");
    terminal.exits(0);
    Terminal::open(&home, &[&lamp]).shows("Resume: Jetty").press(ENTER).shows("The kitchen is north.\n\n >\n");

    let home = Scratch::new();
    let mut terminal = Terminal::open(&home, &[&lamp, "--commands", &story("lamp.commands")]);
    terminal.shows("You have won").enter("quit");
    terminal.exits(0);
    Terminal::open(&home, &[&lamp]).shows("ended after turn").press("n").shows("Dusk, fog");

    let mut terminal = Terminal::open(&home, &[&story("stage.ulx")]);
    terminal.shows(">").enter("end").shows("THE END").press(CTRL_R).press(ENTER).hides("That is all.");
    terminal.enter("end").shows("THE END").press(ENTER);
    terminal.exits(0);
    Terminal::open(&home, &[&story("stage.ulx")]).shows("ended after turn 0").press(ENTER).shows("The stage is set");
}

#[test]
fn an_autosave_from_a_later_release_outlasts_any_number_of_new_games() {
    const HEADER: usize = "throck autosave\n".len() + 8;
    for is_snapshot_later in [false, true] {
        let (home, probe) = (Scratch::new(), story("probe.z5"));
        count_to(&home, &probe, 2);
        let mut later = fs::read(autosave_file(&home, "autosave")).unwrap();
        if is_snapshot_later {
            // Only in version 1 does the snapshot lie unpacked, where it can be changed.
            later = fs::read(story("../crates/terminal/tests/samples/probe.z5.1.autosave")).unwrap();
            let version = later.windows(4).position(|id| id == b"Vers").unwrap() + 11;
            later[version] = 99;
            let checksum = crc32fast::hash(&later[HEADER..]);
            later[HEADER - 4..HEADER].copy_from_slice(&checksum.to_be_bytes());
        } else {
            later[HEADER - 5] = 99;
        }
        fs::write(autosave_file(&home, "autosave"), &later).unwrap();
        home.write("commands", "count\ncount\ncount\n");
        for _ in 0..8 {
            let mut terminal = Terminal::open(&home, &[&probe, "--commands", "commands"]);
            terminal.shows("Count: 3.");
            terminal.quit();
        }
        assert_eq!(fs::read(autosave_file(&home, "autosave")).unwrap(), later);
        let games = (2..10).filter(|it| autosave_file(&home, "x").with_file_name(format!("{it}.autosave")).exists());
        assert_eq!(games.count(), 6);
    }
}
