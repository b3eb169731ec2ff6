//! Tests that require a victory, a score or a room.

use std::fs;

use super::{errors, failed, folder_with, test, text};
use crate::support::{assert_in_order, story};

#[test]
fn a_script_can_require_an_ending_a_score_and_a_room() {
    let scratch = folder_with(&["cellar.z5", "cellar.ulx"]);
    let tests = "* right\n** ending: none\n** score: 0\n* wrong\n** ending: won\n** score: 99\n** room: Moon\n";
    scratch.write("a.regtest", format!("** pre: no\n{tests}"));
    for story in ["cellar.z5", "cellar.ulx"] {
        let out = failed(test(&scratch, &["a.regtest", "--story", story]));
        let parts = ["must be won, and is going on", "the score must be 99, and is 0", "must be in Moon, and is in "];
        assert_in_order(&out, &parts);
        assert_eq!(errors(&out), [0, 3]);
        let room = out.split(parts[2]).nth(1).unwrap().lines().next().unwrap();
        scratch.write("b.regtest", format!("** pre: no\n* t\n** room: {room}\n"));
        test(&scratch, &["b.regtest", "--story", story]).ok();
    }
    scratch.write("a.regtest", "* t\n** ending: victory\n");
    test(&scratch, &["a.regtest"]).fails(2, "expected won, lost, ended or none");
}

#[test]
fn a_transcript_that_must_win_is_not_blessed_if_it_does_not() {
    let (scratch, commands) = (folder_with(&["lamp.z5"]), fs::read_to_string(story("lamp.commands")).unwrap());
    scratch.write("win.transcript", format!("** ending: won\n{commands}"));
    test(&scratch, &["win.transcript", "--bless"]).ok();
    let broken = text(&scratch, "win.transcript").replace(">take rod", ">wait");
    scratch.write("win.transcript", &broken);
    assert_in_order(
        &failed(test(&scratch, &["win.transcript", "--bless"])),
        &["win.transcript:1: the game must be won"],
    );
    assert_eq!(text(&scratch, "win.transcript"), broken);
}
