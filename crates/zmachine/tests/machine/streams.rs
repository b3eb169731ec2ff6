//! The four output streams.

use throck_glk::Stop;
use throck_glk::protocol::Input;
use throck_zmachine::FaultKind;

use crate::support::{fault, output, start};

#[test]
fn the_screen_can_be_turned_off() {
    assert_eq!(output(3, r#"print "a"; output_stream -1; print "b"; output_stream 1; print "c"; quit"#), "ac");
}

#[test]
fn memory_streams_nest_and_take_all_the_text() {
    let source = r#"store &g0 text; store &g1 parse; output_stream 3 text; print "a"; output_stream 3 parse; print "b^"
        print_unicode $E4; print_unicode $416; output_stream -3; print_num -1; output_stream -3; output_stream -3; print "z"; quit"#;
    let game = start(5, source);
    assert_eq!(game.bytes(game.global(0), 5), b"\0\x03a-1");
    assert_eq!(game.bytes(game.global(1), 6), b"\0\x04b\r\x9B?");
    assert_eq!(game.text(), "z");
    assert_eq!(fault(5, "more: output_stream 3 text; jump more"), FaultKind::TooManyMemoryStreams);
}

#[test]
fn a_transcript_has_the_main_window_and_the_input_and_asks_for_its_file_once() {
    for (on, off) in [("push 2; output_stream sp", "output_stream -2"), ("storeb 0 $11 1", "storew 0 8 0")] {
        let source = format!(
            r#"print "a"; {on}; print "b"; split_window 1; set_window 1; print "c"; set_window 0; aread text 0 -> sp
            {off}; print "d"; {on}; print_unicode $416; loadb 0 $11 -> g0; quit"#
        );
        let mut game = start(5, &source);
        assert_eq!((game.outcome, game.text().as_str()), (Ok(Stop::WantsFileName), "a"));
        game.file("story");
        game.line("Go");
        assert_eq!((game.outcome, game.global(0)), (Ok(Stop::Ended), 1));
        assert_eq!(game.only_file(), "bGo\nЖ".as_bytes());
    }
}

#[test]
fn a_declined_transcript_clears_its_bit() {
    let mut game = start(5, "output_stream 2; loadb 0 $11 -> sp; print_num sp; quit");
    assert_eq!(game.send(Input::FileName(None)), "0");
}

#[test]
fn in_version_6_it_is_the_story_that_transcribes_input() {
    let source = r#"output_stream 2; print ">"; aread text 0 -> sp; output_stream -1; print "go^"; quit"#;
    let mut game = start(6, source);
    game.file("story");
    game.line("go");
    assert_eq!(game.only_file(), b">go\n");
}

#[test]
fn preloaded_text_is_in_the_transcript_once() {
    let source = r#"output_stream 2; print ">go"; storew text 1 $676F; storeb text 1 2; aread text 0 -> sp; quit"#;
    for (line, transcript) in [("go north", ">go north\n"), ("wait", ">go\nwait\n")] {
        let mut game = start(5, source);
        game.file("story");
        game.line(line);
        assert_eq!(game.only_file(), transcript.as_bytes());
    }
}
