//! Pictures and sound without a screen.

use crate::resources::gallery;
use crate::support::{Scratch, assert_in_order};

fn plain(story: &str, input: &str) -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.write("gallery.blorb", gallery(story));
    let text = scratch.throck(&["gallery.blorb"], input).ok();
    (scratch, text)
}

#[test]
fn a_picture_is_its_description() {
    let (_, text) = plain("gallery.ulx", "hang\n");
    assert_in_order(&text, &["\n[Four panes]Words run", "\nBelow, [Four panes] stands in a line.\n"]);
}

#[test]
fn sounds_and_the_timer_keep_their_order_in_virtual_time_and_in_a_transcript() {
    let (scratch, text) = plain("gallery.ulx", "chime\ncracked\n");
    assert_in_order(&text, &["\nFaded 33. Tick. Ended 22. Tick. Ended 11. Silence.\n", "Played."]);
    scratch.write("gallery.transcript", text);
    scratch.throck(&["test", "gallery.transcript"], "").ok();
}

#[test]
fn at_a_prompt_a_script_waits_for_a_sound_only_when_it_says_so() {
    let (_, text) = plain("gallery.z5", "chime\nlook\n/wait\n");
    assert_in_order(&text, &[">look", "/wait", "The bell has stopped."]);
}
