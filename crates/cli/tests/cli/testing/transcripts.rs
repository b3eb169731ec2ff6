//! Golden transcripts, blessing and recording.

use super::{failed, folder_with, test, text};
use crate::support::{Scratch, assert_in_order};

const SCRIBES: [&str; 2] = ["scribe.ulx", "scribe.z5"];
const PLAY: &str = "\nread\nsign\nAda\ndoze\nq\ndoze\n\n\nroll\nsave\nnight\nrestore\nnight\nroll\n";

/// A folder with a story, and `walk.txt` as plain mode prints it.
fn played(story: &str, input: &str) -> (Scratch, String) {
    let scratch = folder_with(&[story]);
    let transcript = scratch.throck(&[story, "--seed", "1"], input).ok();
    scratch.write("walk.txt", &transcript);
    (scratch, transcript)
}

#[test]
fn what_plain_mode_prints_is_a_test() {
    let meta = "south\n/status\n/undo\nlook\n/save here\nup\n/restore\nhere\n/help\n/wait\nlisten\n/wait\nx\n/transcript t\nlook\n/quit\n";
    let menu = "help\ndown\n\nq\nquit\n";
    for (story, input) in
        SCRIBES.map(|it| (it, PLAY)).into_iter().chain([("lamp.ulx", meta), ("lamp.z5", meta), ("lamp.z5", menu)])
    {
        let (scratch, transcript) = played(story, input);
        test(&scratch, &["walk.txt", "--story", story]).ok();
        assert!(test(&scratch, &["walk.txt", "--bless"]).ok().starts_with("* walk.txt\n"));
        assert_eq!(text(&scratch, "walk.txt"), transcript);
    }
}

#[test]
fn a_failure_shows_each_command_its_line_and_the_words_that_differ() {
    let (scratch, transcript) = played("lamp.z5", "south\nnorth\ntake rod\n");
    scratch.write("walk.txt", transcript.replace("a cat on a", "a dog on a").replace("Taken.", "Got it."));
    let (out, line) = (failed(test(&scratch, &["."])), transcript.lines().position(|it| it == ">south").unwrap() + 1);
    let first = format!("walk.txt:{line}: the text differs after `>south`, the first of 2 turns that differ in 4\n");
    assert_in_order(&out, &[&first, "like a [-dog-]{+cat+} on a", "after `>take rod`:", "[-Got it.-]{+Taken.+}"]);
    assert!(!failed(test(&scratch, &[".", "--vital"])).contains("Got it"));
}

#[test]
fn no_line_can_be_lost_or_added_unnoticed_and_blessing_mends_it() {
    let (scratch, transcript) = played("scribe.z5", PLAY);
    let lines: Vec<_> = transcript.lines().collect();
    let is_prose = |line: &str| line.ends_with('.') && !line.starts_with('>');
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| is_prose(line)) {
        for wrong in [format!("{line} More."), format!("Other words.\n{line}"), line.replace('.', "!")] {
            scratch.write("walk.txt", [&lines[..index], &[&wrong], &lines[index + 1..], &[""]].concat().join("\n"));
            failed(test(&scratch, &["walk.txt"]));
            assert!(test(&scratch, &["walk.txt", "--bless"]).ok().contains("1 blessed"));
            assert_eq!(text(&scratch, "walk.txt").trim(), transcript.trim(), "{wrong}");
        }
    }
}

#[test]
fn blessing_records_a_transcript_from_commands() {
    let (scratch, transcript) = played("scribe.ulx", "\nsign\nAda\ndoze\n\nroll\n");
    for commands in [">sign\n>Ada\n>doze\n>roll\n", "sign\nAda\ndoze\nroll"] {
        scratch.write("new.transcript", format!("** seed: 1\n{commands}"));
        failed(test(&scratch, &["new.transcript"]));
        test(&scratch, &["new.transcript", "--bless"]).ok();
        assert_eq!(text(&scratch, "new.transcript"), format!("** seed: 1\n{}", transcript.trim_start()));
    }
    test(&scratch, &["absent.transcript", "--bless"]).ok();
    assert!(text(&scratch, "absent.transcript").starts_with("A desk"));
}

#[test]
fn blessing_loses_no_command() {
    let scratch = folder_with(&["probe.z5"]);
    for commands in [">count\n>quit\n>count\n", ">fault\n>count\n"] {
        scratch.write("a.transcript", commands);
        failed(test(&scratch, &["a.transcript", "--bless"]));
        assert_eq!(text(&scratch, "a.transcript"), commands);
    }
}

#[test]
fn masked_text_may_change_and_is_kept_by_blessing() {
    let (scratch, transcript) = played("scribe.z5", "\nwait\n");
    let old = transcript.replace("261221", "990101");
    scratch.write("walk.txt", &old);
    failed(test(&scratch, &["walk.txt"]));
    test(&scratch, &["walk.txt", "--mask", r"(?<=Serial number )\d+"]).ok();

    let masked = format!("** mask: Serial number \\d+\n{old}").replace('\n', "\r\n");
    scratch.write("walk.txt", masked.replace("waits", "rests"));
    test(&scratch, &["walk.txt", "--bless"]).ok();
    assert_eq!(text(&scratch, "walk.txt"), masked);
    scratch.write("walk.txt", "** game: scribe.z5\n** mask: (\n** sed: 1\n>wait\n");
    assert_in_order(&test(&scratch, &["walk.txt"]).err, &["walk.txt:2: bad regular", "walk.txt:3: unknown parameter"]);
}

#[test]
fn what_the_storys_script_command_writes_is_a_test_however_it_is_wrapped() {
    for story in SCRIBES {
        let scratch = folder_with(&[story]);
        scratch
            .throck(
                &[story, "--seed", "1"],
                format!("\nscript\nown\n{}unscript\nread\n", &PLAY[1..].replace("q\n", "\n")),
            )
            .ok();
        let own = text(&scratch, "own.txt");
        assert!(own.starts_with("Start of a transcript"), "{own}");
        scratch.write("own.txt", own.replace("well-", "well-\n").replace("small and ", "small\nand "));
        test(&scratch, &["own.txt"]).ok();

        scratch.write("own.txt", own.replace("flourish", "blot"));
        assert!(failed(test(&scratch, &["own.txt"])).contains("[-blot.-]{+flourish.+}"));
        test(&scratch, &["own.txt", "--bless"]).ok();
        assert_eq!(text(&scratch, "own.txt"), own);
    }
}

#[test]
fn a_data_file_that_was_left_by_making_a_transcript_does_not_change_it() {
    let (scratch, transcript) = played("probe.ulx", "read\nwrite\nread\n");
    assert!(transcript.contains("No note.") && scratch.path("note.glkdata").exists());
    test(&scratch, &["walk.txt"]).ok();
}

#[test]
fn other_text_files_in_a_folder_are_left_alone() {
    let (scratch, _) = played("lamp.z5", "look\n");
    scratch.write("README.txt", "Try this:\n>look\n");
    scratch.write("commands.txt", "look\n");
    assert_eq!(test(&scratch, &[".", "--bless", "--list"]).ok(), "walk.txt\n");
}

#[test]
fn a_player_records_a_test_without_what_was_taken_back() {
    for (file, kept) in [
        ("a.transcript", ["\n>south\n", "/wait\n1...\n", "space\n"]),
        ("a.regtest", ["> south\nJetty\n", ">{timer}\n1...\n", ">{char} space\n"]),
    ] {
        let scratch = folder_with(&["lamp.ulx"]);
        let input = "take rod\nup\n/undo\nsouth\nfish\nlisten\n/wait\nspace\nsave\nhere\nhelp\nq\n";
        scratch.throck(&["lamp.ulx", "--seed", "9", "--record", file], input).ok();
        let recorded = text(&scratch, file);
        assert!(recorded.starts_with("** game: lamp.ulx\n") && !recorded.contains("Halfway"), "{recorded}");
        assert_in_order(&recorded, &kept);
        test(&scratch, &[file]).ok();
        scratch.throck(&["lamp.ulx", "--record", file], "").fails(2, "already exists");
    }
}

#[test]
fn a_recording_stops_at_a_game_from_elsewhere() {
    let (scratch, _) = played("lamp.z5", "up\n/save stairs\n");
    scratch
        .throck(&["lamp.z5", "--record", "a.transcript"], "south\n/restore stairs\nup\n")
        .fails(2, "recording stopped");
    assert!(text(&scratch, "a.transcript").ends_with("north.\n\n>"));
    test(&scratch, &["a.transcript"]).ok();
}
