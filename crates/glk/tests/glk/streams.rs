use super::*;

#[test]
fn a_memory_stream_counts_what_does_not_fit() {
    let mut display = Display::default();
    let stream = display.stream_open_memory(Cells::Bytes(vec![]), 3, filemode::WRITE, 0).unwrap();
    display.stream_set_current(Some(stream));
    display.put_str("aЖ");
    assert!(display.stream_commit(stream));
    display.put_str("cd");
    assert!(!display.stream_commit(stream));
    let closed = display.stream_close(stream);
    assert_eq!((closed.write_count, closed.cells), (4, Some(Cells::Bytes(b"a?c".to_vec()))));
    assert_eq!(display.stream_get_current(), None);
}

#[test]
fn a_write_only_stream_seeks_only_within_what_was_written() {
    let mut display = Display::default();
    let stream = display.stream_open_memory(Cells::Words(vec![]), 1024, filemode::WRITE, 0).unwrap();
    display.put_stream(stream, Text::Str("abc"));
    display.stream_set_position(stream, 500, seekmode::START);
    assert_eq!(display.stream_get_position(stream), 3);
    display.stream_set_position(stream, -2, seekmode::END);
    display.put_stream(stream, Text::Str("X"));
    assert_eq!(display.stream_close(stream).cells, Some(Cells::Words(codes("aXc"))));
}

#[test]
fn reading_a_line_stops_after_the_newline() {
    let mut display = Display::default();
    let stream = display.stream_open_memory(Cells::Words(codes("Ж\nb")), 3, filemode::READ, 0).unwrap();
    let mut line = [0; 8];
    assert_eq!((display.get_bytes(stream, &mut line, true), &line[..3]), (2, &b"?\n\0"[..]));
    assert_eq!(display.stream_close(stream), Closed { read_count: 2, ..Closed::default() });
}

#[test]
fn resources_are_read_in_the_encoding_of_their_chunk() {
    let mut display = display_with(MemoryHost::new(), &[]);
    for (number, unicode, text) in [(1, true, "é!"), (2, true, "é!"), (1, false, "Ã©!")] {
        let stream = display.stream_open_resource(number, unicode, 0).unwrap();
        assert_eq!(read_all(&mut restored(&display), stream), codes(text));
    }
    assert_eq!(display.stream_open_resource(9, false, 0), None);
}

#[test]
fn streams_are_listed_newest_first_and_stale_ids_find_nothing() {
    let mut display = Display::default();
    let mut open = |rock| display.stream_open_memory(Cells::Bytes(vec![]), 0, filemode::WRITE, rock).unwrap();
    let streams: Vec<_> = (0..40).map(&mut open).collect();
    streams.iter().step_by(2).for_each(|&stream| drop(display.stream_close(stream)));
    let listed = std::iter::successors(display.stream_iterate(None), |last| display.stream_iterate(Some(last.0)));
    assert!(listed.map(|(_, rock)| rock).eq((1..40).step_by(2).rev()));
    display.stream_set_current(Some(streams[0]));
    assert_eq!(misuse_kind(&mut display), Some(MisuseKind::NoSuchStream));
}

#[test]
fn a_memory_stream_is_cut_to_its_share_of_the_budget_unless_it_is_exempt() {
    use throck_glk::limits::MAX_HELD_BYTES;
    use throck_glk::{Cells, Display, Glk, Text, filemode};

    for (is_exempt, held) in [(false, MAX_HELD_BYTES / 4), (true, MAX_HELD_BYTES / 4 + 8)] {
        let mut display = Display::default();
        if is_exempt {
            display.exempt_memory_streams();
        }
        let stream = display.stream_open_memory(Cells::Words(Vec::new()), 1 << 28, filemode::WRITE, 0).unwrap();
        display.put_stream(stream, Text::Unicode(&vec![0; MAX_HELD_BYTES / 16 + 2]));
        assert_eq!(4 * display.stream_get_position(stream) as usize, held);
    }
}
