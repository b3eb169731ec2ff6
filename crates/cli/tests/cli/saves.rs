//! Saves: our own, damaged ones, and those that other interpreters write and read.

use std::env;
use std::io::Write;
use std::path::PathBuf;
use std::process::Stdio;

use serde_json::{Value, json};
use throck_formats::{blorb, iff, quetzal};

use crate::support::{ENGINES, Scratch, THROCK, assert_in_order, both, skip, story};

#[test]
fn a_save_is_restored_at_the_start_without_the_opening() {
    for lamp in both("lamp") {
        let scratch = Scratch::new();
        scratch.throck(&[&lamp], "take rod\nsouth\nsave\njetty\n").ok();
        for engine in ENGINES {
            let args = [&lamp, "--restore", "jetty.glksave", "--engine", engine, "--strict"];
            let out = scratch.throck(&args, "i\n/status\n").ok();
            assert!(out.trim_start().starts_with("Restored."), "{out}");
            assert_in_order(&out, &["fishing rod", "Jetty  Score: 0  Turns: 3"]);
        }
    }
}

#[test]
fn either_kind_of_save_is_restored_by_either_command() {
    for probe in both("probe") {
        let scratch = Scratch::new();
        scratch.throck(&[&probe], "count\nsave\nown\n/save outside\n").ok();
        for restore in ["restore\nown", "restore\noutside", "/restore own", "/restore\noutside"] {
            let out = scratch.throck(&[&probe], format!("count\ncount\ncount\n{restore}\ncount\n")).ok();
            assert!(out.ends_with("Count: 2.\n>\n"), "{restore}: {out}");
        }
    }
}

#[test]
fn a_bad_save_is_refused_with_the_reason_and_the_game_goes_on() {
    for (probe, lamp) in both("probe").iter().zip(both("lamp")) {
        for (save, file) in [("save\ns\n", "s.glksave"), ("/save s\n", "s.snapshot")] {
            let scratch = Scratch::new();
            scratch.throck(&[&lamp], save).ok();
            scratch.write("other.sav", scratch.read(file));
            scratch.throck(&[probe], save).ok();
            let whole = scratch.read(file);
            scratch.write("cut.sav", &whole[..whole.len() - 20]);
            scratch.write("text.sav", "Dear diary, today I saved the game.");
            for (name, reason) in
                [("other.sav", "another story"), ("cut.sav", "it is "), ("text.sav", "not a saved game")]
            {
                scratch.throck(&[probe, "--restore", name], "").fails(2, reason);
                let out = scratch.throck(&[probe], format!("count\n/restore {name}\nrestore\n{name}\ncount\n")).ok();
                assert_in_order(
                    &out,
                    &[reason, "[cannot restore from", reason, "The game was not restored.", "Count: 2."],
                );
            }
        }
    }
}

/// The save again, without our checksums, and with the chunks that `change` makes of its own.
fn rewritten(save: &[u8], change: impl FnOnce(&mut Vec<(iff::Id, Vec<u8>)>)) -> Vec<u8> {
    let chunks = iff::chunks(save).unwrap().flatten().filter(|chunk| chunk.id != *b"ThCk");
    let mut chunks = chunks.map(|chunk| (chunk.id, chunk.data.to_vec())).collect();
    change(&mut chunks);
    let mut file = quetzal::writer();
    for (id, data) in &chunks {
        file.chunk(id, data);
    }
    file.finish()
}

/// A folder with the save `s.glksave`, made at the count of 1.
fn with_save(probe: &str) -> (Scratch, Vec<u8>) {
    let scratch = Scratch::new();
    scratch.throck(&[probe], "count\nsave\ns\n").ok();
    let save = scratch.read("s.glksave");
    (scratch, save)
}

#[test]
fn a_whole_save_that_leads_nowhere_leaves_the_game_untouched() {
    for probe in both("probe") {
        let (scratch, save) = with_save(&probe);
        let damaged = rewritten(&save, |chunks| {
            let stack = &mut chunks.last_mut().unwrap().1;
            if probe.ends_with("ulx") {
                // The result of `@save` is to be stored at address 0.
                let stub = stack.len() - 16;
                stack[stub..][..8].copy_from_slice(&[0, 0, 0, 1, 0, 0, 0, 0]);
            } else {
                // Only the dummy frame is left, which has no local to store it in.
                *stack = vec![0; 8];
            }
        });
        scratch.write("s.glksave", damaged);
        let out = scratch.throck(&[&probe], "count\ncount\n/restore s\nrestore\ns\ncount\n").ok();
        assert_in_order(&out, &["[Cannot restore", "[cannot restore from", "was not restored.", "Count: 3."]);
    }
}

#[test]
fn under_remglk_the_reason_for_a_refusal_stays_out_of_the_storys_text() {
    for probe in both("probe") {
        let scratch = Scratch::new();
        scratch.write("s.glksave", "Dear diary, today I saved the game.");
        let mut command = scratch.command(THROCK, &[&probe, "--remglk"]);
        command.stderr(std::fs::File::create(scratch.path("errors")).unwrap());
        let out = play_remglk(command, &["restore", "s"]);
        assert!(out.contains("The game was not restored.") && !out.contains("saved game"), "{out}");
        assert_in_order(&String::from_utf8_lossy(&scratch.read("errors")), &["s.glksave", "not a saved game"]);
    }
}

#[test]
fn extra_chunks_any_order_and_uncompressed_memory_are_accepted() {
    for probe in both("probe") {
        let (scratch, save) = with_save(&probe);
        let (code, is_glulx) = (std::fs::read(&probe).unwrap(), probe.ends_with("ulx"));
        let foreign = rewritten(&save, |chunks| {
            let word = |bytes: &[u8]| u32::from_be_bytes(bytes[..4].try_into().unwrap()) as usize;
            let (size, memory) = chunks[1].1.split_at(if is_glulx { 4 } else { 0 });
            let ram = if is_glulx { word(&code[8..])..word(size) } else { 0..word(&code[12..]) & 0xFFFF };
            let memory = quetzal::decompress(memory, &code[ram.start..], ram.len()).unwrap();
            chunks[1] = (*b"UMem", [size, &memory].concat());
            chunks[1..].reverse();
            for id in [b"ANNO", b"AUTH", b"IntD", b"QFun", b"Scrn", b"MAll"] {
                chunks.insert(1, (*id, if id == b"MAll" { vec![0; 8] } else { b"odd".to_vec() }));
            }
        });
        scratch.write("s.glksave", foreign);
        assert_in_order(&scratch.throck(&[&probe], "restore\ns\ncount\n").ok(), &["Restored.", "Count: 2."]);
    }
}

#[test]
fn a_save_in_a_data_resource_is_restored_before_any_input() {
    let (scratch, glutton) = (Scratch::new(), story("glutton.ulx"));
    scratch.throck(&[&glutton], "save\ns\n").ok();
    let (code, save) = (std::fs::read(&glutton).unwrap(), scratch.read("s.glksave"));
    for (data, opening) in [(&save[8..], "Restored.\n>"), (&b"IFZS"[..], "Ready.\n>")] {
        scratch.write("game", blorb::write(&[(b"Exec", 0, b"GLUL", &code), (b"Data", 1, b"FORM", data)], &[]));
        assert_eq!(scratch.throck(&["game"], "").ok().trim(), opening);
    }
}

#[test]
fn a_save_that_is_declined_or_cannot_be_written_fails() {
    for probe in both("probe") {
        let out = Scratch::new().throck(&[&probe], "save\n\nsave\nno/such/folder\n/save no/such/folder\n").ok();
        assert_in_order(&out, &["not saved.", "[cannot ", "not saved.", "[Cannot save"]);
    }
}

/// A library that is loaded first stands for a disk that takes every write, and fails when it has to keep one.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[cfg_attr(target_feature = "crt-static", ignore = "a static binary loads no library")]
fn a_save_counts_only_once_the_disk_has_it_and_no_turn_waits_for_that() {
    let (probe, (scratch, old)) = (story("probe.ulx"), with_save(&story("probe.ulx")));
    scratch.write("disk.c", "#include <errno.h>\nint fsync(int file) { errno = EIO; return -1; }\n");
    scratch.run("cc", &["-shared", "-fPIC", "-o", "disk.so", "disk.c"], "").ok();
    let run = |args: &[&str], input| {
        scratch.run("env", &[&["LD_PRELOAD=./disk.so", THROCK, &probe], args].concat(), input).ok()
    };
    let out = run(&[], "count\ncount\nsave\ns\ny\n/save s\ny\nwrite\nread\n");
    assert_in_order(&out, &["[cannot write", "not saved.", "[Cannot save", "Note: 2."]);
    assert_eq!(scratch.read("s.glksave"), old);
    run(&["--remglk", "--fixmetrics", "--singleturn", "--autosave"], "");
    assert!(scratch.path("autosave.throck").exists());
}

/// The program that an environment variable names, or else the first of `usual` that exists.
fn peer(variable: &str, usual: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
    let named = env::var_os(variable).filter(|name| !name.is_empty()).map(PathBuf::from);
    let found = named.or_else(|| usual.into_iter().find(|path| path.is_file()));
    if found.is_none() {
        skip(&format!("set {variable} to that interpreter"));
    }
    found
}

#[test]
fn saves_go_both_ways_with_dfrotz() {
    let folders: Vec<_> =
        env::split_paths(&env::var_os("PATH").unwrap_or_default()).chain(["/usr/games".into()]).collect();
    let Some(dfrotz) = peer("DFROTZ", folders.iter().map(|folder| folder.join("dfrotz"))) else { return };
    let (scratch, probe) = (Scratch::new(), story("probe.z5"));
    scratch.throck(&[&probe], "count\ncount\nsave\nours.qzl\n").ok();
    let theirs = scratch.run(dfrotz, &["-m", &probe], "restore\nours.qzl\ncount\nsave\ntheirs.qzl\nquit\n").out;
    assert_in_order(&theirs, &["Restored.", "Count: 3.", "Saved."]);
    assert_in_order(&scratch.throck(&[&probe], "restore\ntheirs.qzl\ncount\n").ok(), &["Restored.", "Count: 4."]);
    assert_in_order(&scratch.throck(&[&probe, "--restore", "theirs.qzl"], "count\n").ok(), &["Count: 4."]);
}

/// Types `lines` at a RemGlk interpreter, and gives all its updates as JSON.
fn play_remglk(mut command: std::process::Command, lines: &[&str]) -> String {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "{}", json!({"type": "init", "gen": 0, "metrics": {"width": 80, "height": 24}})).unwrap();
    let (mut all, mut lines) = (String::new(), lines.iter());
    for update in serde_json::Deserializer::from_reader(child.stdout.take().unwrap()).into_iter::<Value>() {
        let update = update.unwrap();
        all += &update.to_string();
        let Some(line) = lines.next() else { break };
        let kind = if update["specialinput"].is_null() { "line" } else { "specialresponse" };
        let window = update["input"][0]["id"].as_u64().unwrap_or(0);
        let event =
            json!({"type": kind, "gen": update["gen"], "window": window, "response": "fileref_prompt", "value": line});
        writeln!(input, "{event}").unwrap();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    all
}

#[test]
fn saves_go_both_ways_with_bocfel() {
    let Some(bocfel) = peer("BOCFEL", []) else { return };
    let (scratch, probe) = (Scratch::new(), story("probe.z5"));
    let [ours, theirs] = ["ours.glksave", "theirs.glksave"].map(|name| scratch.path(name).display().to_string());
    scratch.write("wrapped.zblorb", blorb::write(&[(b"Exec", 0, b"ZCOD", &std::fs::read(&probe).unwrap())], &[]));
    scratch.throck(&["wrapped.zblorb"], "count\nsave\nours\n").ok();
    let out = play_remglk(scratch.command(bocfel, &[&probe]), &["restore", &ours, "count", "save", &theirs]);
    assert_in_order(&out, &["Restored.", "Count: 2.", "Saved."]);
    assert_in_order(&scratch.throck(&[&probe], "restore\ntheirs\ncount\n").ok(), &["Restored.", "Count: 3."]);
}

#[test]
fn saves_with_a_grown_heap_go_both_ways_with_glulxe() {
    swap_a_grown_heap_with("GLULXE");
}

#[test]
fn saves_with_a_grown_heap_go_both_ways_with_git() {
    swap_a_grown_heap_with("GIT_TERP");
}

fn swap_a_grown_heap_with(variable: &str) {
    // One on the path is most likely built for curses, not RemGlk.
    let Some(other) = peer(variable, []) else { return };
    let (scratch, probe) = (Scratch::new(), story("probe.ulx"));
    let ours = scratch.path("ours.glksave").display().to_string();
    let theirs = scratch.path("theirs.glksave").display().to_string();
    scratch.throck(&[&probe], "grow\ngrow\nsave\nours\n").ok();
    let out = play_remglk(scratch.command(other, &[&probe]), &["restore", &ours, "grow", "blocks", "save", &theirs]);
    assert_in_order(&out, &["Restored.", "Blocks: 3 2 1.", "Saved."]);
    for (args, first) in [(&[&probe, "--restore", &theirs][..], ""), (&[&probe], "restore\ntheirs\n")] {
        let out = scratch.throck(args, format!("{first}grow\nblocks\n")).ok();
        assert_in_order(&out, &["Restored.", "Blocks: 4 3 2 1."]);
    }
}

#[test]
fn saves_with_a_grown_heap_go_both_ways_with_quixe() {
    let Some(quixe) = peer("QUIXE", []) else { return };
    let (scratch, probe) = (Scratch::new(), story("probe.ulx"));
    scratch.write("quixe.js", include_str!("quixe.js"));
    scratch.throck(&[&probe], "grow\ngrow\nsave\nours\n").ok();
    let lines = ["restore", "ours.glksave", "grow", "blocks", "save", "theirs.glksave"];
    let out = scratch.run("node", &[&["quixe.js", quixe.to_str().unwrap(), &probe], &lines[..]].concat(), "").ok();
    assert_in_order(&out, &["Restored.", "Blocks: 3 2 1.", "Saved."]);
    let out = scratch.throck(&[&probe], "restore\ntheirs\ngrow\nblocks\n").ok();
    assert_in_order(&out, &["Restored.", "Blocks: 4 3 2 1."]);
}
