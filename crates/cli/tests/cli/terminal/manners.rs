//! The terminal is left as it was found, and a story cannot reach it.

use std::io;

use rustix::process::{Signal, WaitOptions, waitpid};
use throck::{FileName, Host, Options, Session, Story, Time};
use throck_terminal::{FullScreen, Opening};

use super::emulator::Terminal;
use super::*;
use crate::support::{Scratch, THROCK, both, story, throck};

#[test]
fn a_fault_puts_the_terminal_right_and_the_game_resumes_before_it() {
    for probe in both("probe") {
        let home = Scratch::new();
        let mut terminal = Terminal::sized(&home, &[&probe], 300, 24);
        terminal.shows(">").enter("count").enter("fault");
        terminal.exits(1).shows("Last words.\n").shows("the story failed");
        Terminal::open(&home, &[&probe]).shows("Resume").press(ENTER).enter("count").shows("Count: 2.");
    }
}

/// A host with a defect.
struct Clockless;

impl Host for Clockless {
    fn fork(&self) -> Box<dyn Host> {
        Box::new(Clockless)
    }
    fn read(&self, _: &FileName) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
    fn write(&mut self, _: &FileName, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
    fn delete(&mut self, name: &FileName) -> io::Result<()> {
        self.write(name, &[])
    }
    fn now(&self) -> Time {
        panic!("the clock has stopped")
    }
}

/// The test runs itself again in a terminal, and there plays a story on that host.
#[test]
fn a_panic_puts_the_terminal_right_before_it_speaks() {
    const MARKER: &str = "in-the-terminal";
    if std::env::args().any(|arg| arg == MARKER) {
        let probe = Story::open(story("probe.ulx")).unwrap();
        let mut session = Session::with_host(&probe, Options::default(), Box::new(Clockless)).unwrap();
        return FullScreen::load().unwrap().play(&mut session, Opening::default()).unwrap();
    }
    let (home, tests) = (Scratch::new(), std::env::current_exe().unwrap());
    let args = ["--nocapture", "a_panic_puts_the_terminal_right_before_it_speaks", MARKER];
    let mut terminal = Terminal::running(&home, tests.to_str().unwrap(), &args, 80, 50);
    terminal.shows("Ready.").enter("clock");
    terminal.exits(101).shows("\nthe clock has stopped\n");
}

#[test]
fn a_signal_to_stop_puts_the_terminal_right() {
    for signal in [Signal::TERM, Signal::INT, Signal::QUIT] {
        let home = Scratch::new();
        let mut terminal = Terminal::open(&home, &[&story("probe.ulx")]);
        terminal.shows(">").signal(signal);
        terminal.exits(0);
    }
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_the_shell_goes_on() {
    let home = Scratch::new();
    let shell = Terminal::running(&home, "/bin/sh", &["-i"], 80, 24);
    // A wrapper must stop too, or the shell would never get its terminal.
    shell.enter(&format!("/bin/sh -c '\"$0\" \"$1\"; true' '{THROCK}' '{}'", story("probe.ulx")));
    shell.shows("Ready.").press("cou").shows(">cou").press("\x1a").shows("Stopped").assert_screen_put_right();
    shell.enter("echo $((6 * 7))nd").shows("42nd").enter("fg").shows(">cou").enter("nt").shows("Count: 1.");

    let alone = Terminal::open(&home, &[&story("probe.z5")]);
    alone.shows(">").press("\x1a").until_written("\x1b[?1049h", 2).enter("count").shows("Count: 1.");
}

#[test]
fn a_signal_to_suspend_gives_the_terminal_back_too() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("probe.ulx")]);
    terminal.shows(">").press("cou").shows(">cou").signal(Signal::TSTP);
    assert!(waitpid(Some(terminal.pid()), WaitOptions::UNTRACED).unwrap().unwrap().1.stopped());
    terminal.assert_put_right();
    terminal.signal(Signal::CONT);
    terminal.shows(">cou").enter("nt").shows("Count: 1.");
}

#[test]
fn ctrl_c_stops_an_endless_loop_and_then_quits() {
    for (probe, engine) in both("probe").iter().flat_map(|probe| [(probe, "interpreter"), (probe, "jit")]) {
        for (command, sign) in [("spin", "Spinning."), ("babble", "And another thing.")] {
            let home = Scratch::new();
            let mut terminal = Terminal::open(&home, &[probe, "--engine", engine]);
            terminal.shows(">").enter("count").enter(command).shows(sign).shows("BUSY");
            terminal.press(CTRL_C).shows("Stopped the story.").enter("count").shows("Count: 1.\n >count\n Count: 2.");
            terminal.quit();
        }
    }
}

#[test]
fn ctrl_c_names_the_rule_that_an_authors_build_is_stuck_in() {
    let home = Scratch::new();
    let mut terminal = Terminal::open(&home, &[&story("rules.inform")]);
    terminal.shows(">").enter("turn").shows("BUSY");
    terminal.press(CTRL_C).shows("The story was in the crank rule (story.ni:20)");
    terminal.quit();
}

#[test]
fn control_characters_in_a_story_never_reach_the_terminal() {
    for probe in both("probe") {
        let home = Scratch::new();
        let terminal = Terminal::open(&home, &[&probe]);
        terminal.shows(">").enter("escape").shows("Escaped.").shows("[2J").shows("Ready.");
        let stream = terminal.stream();
        assert!(!stream.contains("\x1b[2J") && !stream.contains(['\u{9b}', '\x07']), "{stream:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_idle_prompt_is_never_woken() {
    let home = Scratch::new();
    let terminal = Terminal::open(&home, &[&story("lamp.ulx")]);
    terminal.shows(">").enter("south").shows("Fog lies");
    let activity = || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", terminal.pid().as_raw_nonzero())).unwrap();
        let statuses = threads.map(|thread| std::fs::read_to_string(thread.unwrap().path().join("status")).unwrap());
        let status: String = statuses.collect();
        let switches = status.lines().filter(|line| line.contains("ctxt_switches")).collect::<String>();
        (switches, status.contains("(running)"))
    };
    // The autosave is synced a little after the turn. From then on, no thread may run for a whole second.
    let is_quiet = |_| {
        let before = activity();
        std::thread::sleep(std::time::Duration::from_secs(1));
        !before.1 && activity() == before
    };
    assert!((0..30).any(is_quiet));
}

#[test]
fn plain_mode_on_a_terminal_moves_no_cursor_and_reads_nothing_back() {
    for (setup, args) in [("true", &["--plain"][..]), ("export TERM=dumb", &[])] {
        let home = Scratch::new();
        let mut terminal = Terminal::after(&home, setup, &[&[&*story("lamp.z5")], args].concat());
        terminal.shows(">").enter("take rod").shows("Taken.\n\n>");
        assert!(!terminal.stream().contains("Turns:"));
        terminal.enter("/status").shows("Kitchen  Score: 0  Turns: 1\n>");
        terminal.enter("/find TOAST").shows("/find TOAST\nThe keeper's kitchen smells").enter("/quit");
        let stream = terminal.exits(0).stream();
        assert!(!stream.contains('\x1b') && stream.matches("take rod").count() == 1, "{stream:?}");
    }
}

#[test]
fn completions_and_the_manual_know_the_arguments() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(throck(&["completions", shell], "").ok().contains("cross-check"));
    }
    let page = throck(&["man"], "").ok();
    for part in [".TH throck 1", r"\-\-restore", ".SH THROCK INFO", r"\-\-json", "settings.toml", ".SH EXAMPLES"] {
        assert!(page.contains(part), "no {part} in\n{page}");
    }
}

#[test]
fn any_other_fatal_signal_puts_the_terminal_right() {
    for signal in
        [Signal::ABORT, Signal::SEGV, Signal::BUS, Signal::ILL, Signal::XCPU, Signal::XFSZ, Signal::USR1, Signal::ALARM]
    {
        let home = Scratch::new();
        let mut terminal = Terminal::after(&home, "ulimit -c 0", &[&story("probe.ulx")]);
        terminal.shows(">").signal(signal);
        terminal.dies_of(signal);
    }
}

#[test]
fn a_limit_on_the_size_of_files_is_reported_and_the_game_goes_on() {
    let home = Scratch::new();
    let mut terminal = Terminal::after(&home, "ulimit -f 0", &[&story("probe.ulx")]);
    terminal.shows(">").enter("count").enter("count").shows("cannot be autosaved").enter("count").shows("Count: 3.");
    terminal.signal(Signal::TERM);
    terminal.exits(0);
}

#[test]
fn a_story_that_hoards_files_or_floods_the_screen_plays_on_in_modest_memory() {
    for (command, mebibytes) in [("hoard", 200), ("lines", 150), ("hold", 450), ("wide", 450)] {
        let home = Scratch::new();
        let terminal = Terminal::after(&home, &format!("ulimit -d {}", mebibytes << 10), &[&story("glutton.ulx")]);
        terminal.shows(">").press(&format!("\x1b[200~{command}\nfilerefs\nchannels\nwhat\n\x1b[201~"));
        terminal.until("the last reply, or more to read", |it| {
            ["Pardon?", "MORE"].iter().any(|s| it.contents().contains(s))
        });
    }
}
