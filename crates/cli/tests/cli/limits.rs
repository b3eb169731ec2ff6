//! Each limit of `docs/limits.md`, under a cap on memory and on time.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use throck_formats::blorb;

use crate::crowd;
use crate::support::{ENGINES, Run, Scratch, THROCK, assert_in_order, both, story};

const CPU_SECONDS: u32 = 100;
const INIT: &str = r#"{"type": "init", "gen": 0, "metrics": {"width": 80, "height": 24}}"#;

/// Runs throck with this many MiB for all that it can write to, touched or not.
fn capped(scratch: &Scratch, mebibytes: u32, args: &[&str], input: &str) -> Run {
    scratch.run("sh", &[&["-c", &capping(mebibytes), THROCK], args].concat(), input)
}

pub fn capping(mebibytes: u32) -> String {
    format!(r#"ulimit -d {} && ulimit -t {CPU_SECONDS} && exec "$0" "$@""#, mebibytes << 10)
}

/// How much the glutton got of what `command` asks for. The game must go on afterwards.
fn got(scratch: &Scratch, mebibytes: u32, command: &str) -> usize {
    let out = capped(scratch, mebibytes, &[&story("glutton.ulx")], &format!("{command}\nquit\n")).ok();
    assert_in_order(&out, &["Got ", "Goodbye."]);
    out.split("Got ").nth(1).and_then(|rest| rest.split('.').next()?.parse().ok()).unwrap()
}

#[test]
fn memory_stops_growing_at_its_limit() {
    for command in ["memory", "large"] {
        assert_eq!(got(&Scratch::new(), 800, command), 255);
    }
}

#[test]
fn a_limit_on_the_size_of_files_does_not_stop_a_game_that_writes_none() {
    let (scratch, mut padded) = (Scratch::new(), fs::read(story("lamp.ulx")).unwrap());
    padded.resize(400_000, 0);
    scratch.write("padded.ulx", padded);
    let script = r#"ulimit -f 1 && "$0" padded.ulx --engine jit --seed 1 | cat"#;
    let expected = scratch.throck(&[&story("lamp.ulx"), "--seed", "1"], "look\nlook\n").ok();
    assert_eq!(scratch.run("sh", &["-c", script, THROCK], "look\nlook\n").ok(), expected);
}

#[test]
fn growth_that_the_system_refuses_fails_as_the_spec_says() {
    for command in ["memory", "large"] {
        assert!((1..100).contains(&got(&Scratch::new(), 100, command)));
    }
}

#[test]
fn undo_that_the_system_has_no_room_for_fails_and_works_again_later() {
    assert_eq!(got(&Scratch::new(), 300, "churn"), 0);
    let scratch = Scratch::new();
    scratch.write("commands", "churn\nlevels\n");
    let out = capped(&scratch, 100, &[&story("glutton.ulx"), "--remglk", "--commands", "commands"], INIT).ok();
    assert_in_order(&out, &["Undo is lost.", "Got 1.", "Got 1"]);
}

#[test]
fn a_save_or_a_story_that_the_system_has_no_room_for_is_refused() {
    let (scratch, glutton) = (Scratch::new(), story("glutton.ulx"));
    assert_in_order(&capped(&scratch, 300, &[&glutton], "block\nsave\ns\nrestore\ns\n").ok(), &["Restored."]);
    let out = capped(&scratch, 100, &[&glutton], "restore\ns\nquit\n").ok();
    assert_in_order(&out, &["not enough memory", "The game was not restored.", "Goodbye."]);

    let mut code = fs::read(glutton).unwrap();
    code[16] = 0x08;
    scratch.write("game", code);
    capped(&scratch, 100, &["game"], "").fails(2, "the system will not give");
}

#[test]
fn live_blocks_are_limited() {
    assert_eq!(got(&Scratch::new(), 300, "small"), 1 << 22);
}

#[test]
fn undo_keeps_to_its_budget() {
    assert!((10..=17).contains(&got(&Scratch::new(), 64, "levels")));
}

#[test]
fn endless_recursion_is_a_fault() {
    let scratch = Scratch::new();
    let mut greedy = fs::read(story("glutton.ulx")).unwrap();
    greedy[20..24].copy_from_slice(&[0xFF, 0xFF, 0xFF, 0]);
    scratch.write("greedy", greedy);
    for (path, engine) in ["greedy", &story("glutton.z5")].iter().flat_map(|path| ENGINES.map(|engine| (path, engine)))
    {
        capped(&scratch, 300, &[path, "--engine", engine], "stack\n").fails(1, "stack overflow");
    }
}

#[test]
fn windows_streams_and_open_files_are_limited() {
    // The story starts with three windows. Each new one is inside the one before, and comes with a pair window.
    for (command, count) in [("windows", 126), ("streams", 4093), ("filerefs", 4096), ("open", 32)] {
        assert_eq!(got(&Scratch::new(), 64, command), count, "{command}");
    }
    capped(&Scratch::new(), 64, &[&story("glutton.z5")], "streams\n").fails(1, "@output_stream");
}

#[test]
fn memory_streams_are_limited_in_their_size_together() {
    let input = format!(r#"{INIT} {{"type": "line", "gen": 1, "window": 1, "value": "buffers"}}"#);
    assert_in_order(&capped(&Scratch::new(), 150, &[&story("glutton.ulx"), "--remglk"], &input).ok(), &["Got 64."]);
    assert_eq!(got(&Scratch::new(), 400, "wide"), 16);
}

#[test]
fn all_of_a_storys_files_share_one_budget() {
    assert_eq!(got(&Scratch::new(), 150, "hoard"), 16);
    assert!((62..=62 + 31 * 2).contains(&got(&Scratch::new(), 400, "hold")));
}

#[test]
fn a_later_run_removes_what_a_kill_during_a_write_left() {
    let (scratch, probe) = (Scratch::new(), story("probe.ulx"));
    fs::create_dir(scratch.path("kept")).unwrap();
    let leftovers = [".throckA1b2C3.tmp", "kept/.throckA1b2C3.tmp"];
    leftovers.iter().for_each(|name| scratch.write(name, "half"));
    scratch.throck(&[&probe], "").ok();
    scratch.throck(&[&probe, "--remglk", "--autosave", "--autodir", "kept"], INIT).ok();
    assert!(leftovers.iter().all(|name| !scratch.path(name).exists()));
}

#[test]
fn a_save_past_the_limit_on_the_size_of_files_fails_and_leaves_nothing() {
    let scratch = Scratch::new();
    let script = r#"ulimit -f 0 && "$0" "$1" | cat"#;
    let out = scratch.run("sh", &["-c", script, THROCK, &story("lamp.ulx")], "save\na\nsouth\n").ok();
    assert_in_order(&out, &["File too large", "Jetty"]);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 0);
}

#[test]
fn sound_channels_and_the_sides_of_a_grid_are_limited() {
    let init = r#"{"type": "init", "gen": 0, "metrics": {"width": 9e6, "height": 9e6}, "support": ["schannels"]}"#;
    let input = format!(r#"{init} {{"type": "line", "gen": 1, "window": 1, "value": "channels"}}"#);
    let out = capped(&Scratch::new(), 64, &[&story("glutton.ulx"), "--remglk"], &input).ok();
    assert_in_order(&out, &[r#""gridwidth":2048"#, "Got 256."]);
}

#[test]
fn a_story_cannot_fill_the_disk() {
    for (command, files, reason) in [("huge", 0, "too large"), ("litter", 1024, "quota")] {
        let scratch = Scratch::new();
        let out = capped(&scratch, 64, &[&story("glutton.ulx")], &format!("{command}\n")).ok();
        assert_in_order(&out, &["[cannot write", reason]);
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), files);
    }
}

/// A file that a story left under an earlier release cannot be told from the player's.
#[test]
fn a_story_reads_a_text_that_it_names_and_changes_it_only_in_a_folder_of_its_own() {
    let glutton = story("glutton.ulx");
    let modes: [(&[&str], &str); 4] = [
        (&["--plain"], "aaa.story-copy.txt"),
        (&["--remglk", "--fixmetrics"], "aaa.story-copy.txt"),
        (&["--remglk", "--fixmetrics", "--onlyfiledir"], "aaa.story-copy.txt"),
        (&["--remglk", "--fixmetrics", "--filedir", "."], "aaa.txt"),
    ];
    for (mode, changed) in modes {
        let scratch = Scratch::new();
        scratch.write("aaa.txt", "mine");
        scratch.write("commands", "scrawl\n");
        for len in ["Got 5.", "Got 6."] {
            assert_in_order(&scratch.throck(&[&[&glutton, "--commands", "commands"], mode].concat(), "").ok(), &[len]);
        }
        assert_eq!(scratch.read(changed), b"mine++");
        assert!(changed == "aaa.txt" || scratch.read("aaa.txt") == b"mine");
    }
}

#[test]
fn one_turns_output_is_limited() {
    let input = format!(r#"{INIT} {{"type": "line", "gen": 1, "window": 1, "value": "flood"}}"#);
    let out = capped(&Scratch::new(), 200, &[&story("glutton.ulx"), "--remglk"], &input).ok();
    assert!((15 << 20..17 << 20).contains(&out.len()), "{}", out.len());
}

#[test]
fn short_lines_control_characters_and_erasures_count_for_what_they_cost() {
    let (scratch, glutton) = (Scratch::new(), story("glutton.ulx"));
    for command in ["blanks", "bells", "wipe"] {
        let input = format!(r#"{INIT} {{"type": "line", "gen": 1, "window": 1, "value": "{command}"}}"#);
        assert!(capped(&scratch, 150, &[&glutton, "--remglk"], &input).ok().len() < 17 << 20, "{command}");
    }
    scratch.write("a.regtest", "* a\n> drone\n");
    scratch.write("a.transcript", "Ready.\n>drone\n");
    let run = capped(&scratch, 200, &["test", ".", "--story", &glutton, "--timeout", "1", "--jobs", "1"], "");
    assert!(run.status == 1 && run.out.matches("still running").count() == 2, "{run:?}");
}

#[test]
fn plain_mode_prints_a_long_turn_whole_and_holds_little_of_it() {
    let out = capped(&Scratch::new(), 100, &[&story("glutton.ulx")], "lines\n").ok();
    assert!(out.matches("line\n").count() == 300_000 && out.contains("Got 300000."));
}

#[test]
fn an_input_that_is_too_large_is_refused_unread_and_the_limit_is_named() {
    let (scratch, probe) = (Scratch::new(), story("probe.ulx"));
    scratch.write("a.regtest", "* a\n");
    for name in ["vast", "vast.transcript"] {
        fs::File::create(scratch.path(name)).unwrap().set_len(600 << 20).unwrap();
    }
    for flag in ["--commands", "--restore", "--debug-file"] {
        capped(&scratch, 64, &[&probe, flag, "vast"], "").fails(2, "the limit of 512 MiB");
    }
    let test = |args: &[&str]| capped(&scratch, 64, &[&["test", "--jobs", "1", "--story", &probe], args].concat(), "");
    test(&["a.regtest", "--debug-file", "vast"]).fails(2, "the limit of 512 MiB");
    test(&["vast.transcript"]).fails(2, "the limit of 256 MiB");

    let (prompted, bare) = (">count\n".repeat(1_200_000), "z\n".repeat(4_200_000));
    let included = format!("* a\n{}* _b\n{}", ">{include} _b\n".repeat(1001), ">z\n".repeat(1000));
    let long = format!("* a\n{prompted}");
    for (name, text) in [("a.regtest", long), ("b.regtest", included), ("a.txt", prompted), ("b.txt", bare)] {
        scratch.write(name, text);
        test(&[name]).fails(2, "the limit of 1,000,000 commands");
    }
    capped(&scratch, 64, &[&probe, "--commands", "b.txt"], "").fails(2, "the limit of 4,000,000 commands");
}

#[test]
fn a_vast_picture_costs_nothing_where_it_is_not_shown() {
    let (scratch, code) = (Scratch::new(), fs::read(story("glutton.ulx")).unwrap());
    let png = b"\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR\x7F\xFF\xFF\xFF\x7F\xFF\xFF\xFF\x08\x06\0\0\0....";
    scratch.write("game", blorb::write(&[(b"Exec", 0, b"GLUL", &code), (b"Pict", 1, b"PNG ", png)], &[]));
    assert_in_order(&capped(&scratch, 64, &["game"], "picture\n").ok(), &["Got 1."]);
}

#[test]
fn a_story_that_is_too_large_is_refused_unread() {
    let (scratch, mut code) = (Scratch::new(), fs::read(story("glutton.ulx")).unwrap());
    code[16] = 0x70;
    scratch.write("game", code);
    capped(&scratch, 64, &["game"], "").fails(2, "the limit is");
    fs::File::options().write(true).open(scratch.path("game")).unwrap().set_len(600 << 20).unwrap();
    capped(&scratch, 64, &["game"], "").fails(2, "512 MiB");
}

#[test]
fn a_zip_that_would_unpack_to_too_much_is_refused_by_its_word() {
    let scratch = Scratch::new();
    let pack = "import sys, zipfile; z = zipfile.ZipFile('a.zip', 'w', zipfile.ZIP_DEFLATED); z.write(sys.argv[1], 'a.ulx'); z.close()";
    scratch.run("python3", &["-c", pack, &story("lamp.ulx")], "").ok();
    let mut zip = scratch.read("a.zip");
    // The unpacked size, in the central directory.
    let size = zip.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap() + 24;
    zip[size..][..4].copy_from_slice(&(600u32 << 20).to_le_bytes());
    scratch.write("a.zip", zip);
    capped(&scratch, 64, &["a.zip"], "").fails(2, "the limit of 512 MiB");
}

#[test]
fn deep_nesting_in_an_event_a_script_or_a_debug_file_is_an_error() {
    let (scratch, probe, deep) = (Scratch::new(), story("probe.ulx"), "[".repeat(100_000));
    let event = format!(r#"{{"type": "line", "gen": 0, "value": {deep}{}}} {INIT}"#, "]".repeat(deep.len()));
    assert_in_order(&capped(&scratch, 64, &[&probe, "--remglk"], &event).ok(), &["malformed event", "Ready."]);

    scratch.write("a.dbg", format!("<inform-story-file version=\"1.0\">{}", "<routine>".repeat(100_000)));
    capped(&scratch, 64, &[&probe, "--debug-file", "a.dbg"], "").fails(2, "a.dbg");

    let includes: String = (0..10_000).map(|number| format!("* _{number}\n>{{include}} _{}\n", number + 1)).collect();
    for script in [format!("* a\n>{{include}} _0\n{includes}* _10000\n"), format!("* a\n{{json a: {deep}}}\n")] {
        scratch.write("a.regtest", script);
        let run = capped(&scratch, 100, &["test", "a.regtest", "--story", &probe, "--jobs", "1"], "");
        assert!(run.status == 2 && run.err.contains("a.regtest"), "{run:?}");
    }
}

/// The story has more routines than get entry points, and more instructions than there is room for as bytecode.
#[test]
fn code_past_the_compilers_limits_is_interpreted() {
    let scratch = Scratch::new();
    scratch.write("crowd", crowd::story(140_000, 16));
    for engine in ["jit", "interpreter"] {
        capped(&scratch, 400, &["crowd", "--engine", engine], "").ok();
    }
}

/// Native code lies in a file of its own, which is measured while the story waits.
#[test]
#[cfg(target_arch = "x86_64")]
fn native_code_stops_growing_at_its_limit_and_the_story_goes_on() {
    // `copy -1 sp`, and `glk select 1 _`.
    const SELECT: [u8; 10] = [0x40, 0x81, 0xFF, 0x81, 0x30, 0x12, 0x00, 0x00, 0xC0, 1];
    let scratch = Scratch::new();
    scratch.write("crowd", crowd::story_that_ends_with(3000, 1000, &SELECT));
    let args = ["-c", &capping(600), THROCK, "crowd", "--engine", "jit", "--remglk", "--fixmetrics"];
    let mut child = scratch.command("sh", &args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(replies.next().unwrap().contains(r#""update""#));

    let files = fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().map(|entry| entry.unwrap().path());
    let code = files.filter(|file| fs::read_link(file).unwrap().to_string_lossy().contains("throck-code"));
    let bytes: u64 = code.map(|file| fs::metadata(file).unwrap().len()).sum();
    assert!((63 << 20..=64 << 20).contains(&bytes), "{bytes}");

    let arrange = r#"{"type": "arrange", "gen": 1, "metrics": {"width": 70, "height": 24}}"#;
    writeln!(child.stdin.take().unwrap(), "{arrange}").unwrap();
    assert!(replies.any(|reply| reply.contains(r#""exit":true"#)) && child.wait().unwrap().success());
}

/// The full-screen player has a test of its own.
#[test]
fn ctrl_c_stops_an_endless_loop_in_every_other_mode() {
    let_children_be_interrupted();
    let scratch = Scratch::new();
    scratch.write("commands", "spin\n");
    scratch.write("a.regtest", "* a\n>spin\n");
    for probe in both("probe") {
        let modes: [&[&str]; 5] = [
            &[&probe, "--plain", "--commands", "commands"],
            &[&probe, "--remglk", "--fixmetrics", "--commands", "commands"],
            &["test", "a.regtest", "--story", &probe],
            &["profile", &probe, "--commands", "commands"],
            &[&probe, "--commands", "commands", "--engine", "cross-check"],
        ];
        for args in modes {
            let mut child = scratch.command(THROCK, args).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
            thread::sleep(Duration::from_millis(200));
            assert_interruptible(&mut child);
        }
    }
}

#[test]
fn a_story_that_waits_for_a_graphics_window_can_be_left() {
    let_children_be_interrupted();
    let scratch = Scratch::new();
    let mut command = scratch.command(THROCK, &[&story("glutton.ulx")]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"canvas\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "Spinning."));
    assert_interruptible(&mut child);
}

/// Tests that run in a shell's background inherit an ignored SIGINT, and would pass it on. A handler is not passed on.
fn let_children_be_interrupted() {
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, std::sync::Arc::new(true.into()))
        .unwrap();
}

fn assert_interruptible(child: &mut std::process::Child) {
    assert_eq!(child.try_wait().unwrap(), None, "it should still be busy");
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
    let deadline = Instant::now() + Duration::from_secs(5);
    while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
}

/// What a turn costs is timed by the benchmark. This checks that nothing that a turn handles piles up.
#[test]
fn a_late_turn_does_no_more_work_than_an_early_one_and_stores_no_more() {
    for probe in both("probe") {
        let mut game = throck::Session::new(&throck::Story::open(probe).unwrap(), Default::default()).unwrap();
        let thousands = [(); 5].map(|()| {
            let fuel = game.fuel_spent();
            (0..1000).for_each(|_| _ = game.command("roll").unwrap());
            [game.fuel_spent() - fuel, game.snapshot().len() as u64]
        });
        let early = thousands[0];
        assert!(thousands.iter().all(|late| late[0] <= 2 * early[0] && late[1] <= 2 * early[1]), "{thousands:?}");
    }
}

#[test]
fn the_text_that_lines_start_with_is_limited() {
    let input = format!(r#"{INIT} {{"type": "line", "gen": 1, "window": 1, "value": "prefill"}}"#);
    let out = capped(&Scratch::new(), 64, &[&story("glutton.ulx"), "--remglk"], &input).ok();
    assert!(out.matches(r#""initial""#).count() == 126 && out.len() < 4 << 20, "{}", out.len());
}

#[test]
fn an_event_just_past_its_limit_gets_an_error_and_the_game_goes_on() {
    let event = |value: &str| format!(r#"{{"type": "line", "gen": 1, "window": 1, "value": "{value}"}}"#);
    let input = [INIT, &event(&"x".repeat(1 << 20)), &event("count")].join("\n");
    let out = capped(&Scratch::new(), 64, &[&story("probe.ulx"), "--remglk"], &input).ok();
    assert_in_order(&out, &["longer than 1048576 bytes", "Count: 1."]);
}
