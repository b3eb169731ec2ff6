//! Blessing rewrites tests, and nothing else.

use super::{failed, folder_with, test, text};
use crate::support::{Scratch, story};

fn lamp_and_transcript() -> (Scratch, String) {
    let scratch = folder_with(&["lamp.ulx"]);
    let transcript = scratch.throck(&["lamp.ulx", "--seed", "1"], "take rod\nsouth\n").ok();
    (scratch, transcript)
}

#[track_caller]
fn assert_refused(scratch: &Scratch, name: &str, contents: &str, words: &str) {
    scratch.write(name, contents);
    let out = failed(test(scratch, &[name, "--bless"]));
    assert!(out.contains(words) && text(scratch, name) == contents, "{name}: {out}");
}

#[test]
fn a_file_that_is_no_test_is_left_alone() {
    let (scratch, transcript) = lamp_and_transcript();
    let (opening, turns) = transcript.split_once("\n>").unwrap();
    let source = std::fs::read_to_string(story("lamp.inf")).unwrap();
    for (name, contents) in [
        ("plans.txt", "The second act\nSomebody said:\n> too slow\nSpeed it up.\n"),
        ("plans", "more rooms\na better ending\nask about the cover\n"),
        ("chores.txt", "Look at the fog again.\nTake out the cat.\n"),
        ("report.txt", &format!("This went wrong for me:\n>{turns}")),
        ("design.txt", &format!("{opening}\nThat is how it starts.\n")),
        ("mail.txt", "> I liked the cat a lot.\n> Could the fog be thicker?\n"),
        ("title.txt", "The Last Lamp\n> look\n"),
        ("guide.md", &format!("Play like this.\n{transcript}")),
        ("Skein", &format!("<?xml version=\"1.0\"?>\n<Skein><result>{opening}\n></result></Skein>\n")),
        ("source.inf", &source),
        ("source.txt", &source),
    ] {
        assert_refused(&scratch, name, contents, "not blessed");
    }
    let before = ["plans.txt", "report.txt"].map(|name| text(&scratch, name));
    failed(test(&scratch, &[".", "--bless"]));
    assert_eq!(["plans.txt", "report.txt"].map(|name| text(&scratch, name)), before);
}

#[test]
fn a_line_that_was_not_understood_is_never_dropped() {
    let (scratch, transcript) = lamp_and_transcript();
    assert_refused(&scratch, "a.transcript", ">take rod\nnow for the fish\n>south\n", "a.transcript:2: not blessed");
    assert_refused(&scratch, "a.transcript", "** seed: 1\n> south\nJetty\n!dog\n", "a.transcript:4: not blessed");
    assert_refused(&scratch, "a.transcript", "Steps for part one\n>take rod\n", "leave only the commands");
    assert_refused(&scratch, "a.txt", &transcript.replace(">south", "# on to the fish\n>south"), "would be lost");

    scratch.write("a.txt", "** seed: 1\n# Gets the rod.\n\n>take rod\n>/quit\n>south\nFor later.\n");
    test(&scratch, &["a.txt", "--bless"]).ok();
    let blessed = text(&scratch, "a.txt");
    assert!(blessed.starts_with("** seed: 1\n# Gets the rod.\n\n") && blessed.contains("Taken."), "{blessed}");
    assert!(blessed.ends_with(">/quit\n>south\nFor later.\n"), "{blessed}");
    test(&scratch, &["a.txt"]).ok();
}

#[test]
fn transcripts_and_commands_are_blessed_under_any_plain_name() {
    let (scratch, transcript) = lamp_and_transcript();
    let outdated = transcript.replace("Taken.", "You have it now.").replace("Dusk", "Noon");
    for contents in ["take rod\nsouth\n", ">take rod\n\n>south\n", &outdated] {
        for name in ["walk.txt", "walk.out"] {
            scratch.write(name, contents);
            test(&scratch, &[name, "--bless"]).ok();
            assert_eq!(text(&scratch, name).trim(), transcript.trim());
        }
    }
}
