//! What a failed transcript says, and accepting its changes.

use std::fs;

use super::{failed, folder_with, test, text};
use crate::support::{Scratch, assert_in_order, story};

fn won_game() -> (Scratch, String) {
    let scratch = folder_with(&["lamp.z5"]);
    let transcript = scratch.throck(&["lamp.z5", "--seed", "1"], fs::read(story("lamp.commands")).unwrap()).ok();
    (scratch, transcript)
}

#[test]
fn a_lost_victory_is_told_first_and_so_is_blessing_it() {
    let (scratch, transcript) = won_game();
    scratch.write("walk.transcript", transcript.replace(">take rod", ">wait"));
    let ending = "The ending was \"You have won\", and is now none.";
    assert_in_order(
        &failed(test(&scratch, &["."])),
        &["the ending", "the text differs after `>wait`, the first of", ending],
    );
    assert_in_order(
        &test(&scratch, &[".", "--bless"]).ok(),
        &["(blessed)", ending, "Rewrote ", "after `>wait`:", "[-Taken.-]"],
    );
}

#[test]
fn changed_turns_past_the_limit_are_counted() {
    let scratch = folder_with(&["lamp.z5"]);
    let transcript = scratch.throck(&["lamp.z5"], "take rod\ndrop rod\n".repeat(13)).ok();
    scratch.write("walk.transcript", transcript.replace("Taken.", "Got."));
    assert_in_order(&failed(test(&scratch, &["."])), &["the first of 13 turns that differ in 27", "and 3 more turns"]);
}

#[test]
fn a_review_keeps_just_the_turns_that_are_accepted() {
    let (scratch, transcript) = won_game();
    let only_second = transcript.replace("a cat on a", "a dog on a");
    let both = only_second.replacen("Taken.", "Got it.", 1);
    for (answers, left, status) in [("?\ny\nn\nq\n", &only_second, 1), ("", &both, 1), ("a\n", &transcript, 0)] {
        scratch.write("walk.transcript", &both);
        let run = scratch.throck(&["test", ".", "--review"], answers);
        assert_in_order(&run.out, &["after `>take rod` (1 of ", "[-Got it.-]{+Taken.+}", "Accept?"]);
        assert_eq!((run.status, text(&scratch, "walk.transcript").trim()), (status, left.trim()), "{answers}");
    }
}
