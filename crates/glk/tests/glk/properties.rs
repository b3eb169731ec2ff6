use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use throck_glk::calendar::Date;
use throck_glk::protocol::{Input, Keyboard};

use super::dispatch::{MEMORY_SIZE, Story};
use super::*;

/// Selectors, with those that build something up given more weight.
fn selector() -> impl Strategy<Value = u32> {
    prop_oneof![
        Just(0x23u32),
        prop::sample::select(&[0x2F, 0x42, 0x43, 0x60, 0x80, 0x84, 0x128, 0x139, 0xD0, 0xF2][..]),
        0x20..0x31u32,
        0x40..0x69u32,
        0x80..0x171u32,
    ]
}

/// Mostly live ids, modes and split methods; sometimes addresses and extremes.
fn argument() -> impl Strategy<Value = u32> {
    prop_oneof![12 => 0..6u32, 2 => 0x10..0x14u32, 1 => 0x20..0x24u32, 2 => 0..MEMORY_SIZE + 8, 1 => u32::MAX - 2..]
}

type Calls = Vec<(u32, [u32; 8])>;

fn calls() -> impl Strategy<Value = Calls> {
    prop::collection::vec((selector(), prop::array::uniform8(argument())), 0..150)
}

/// Makes each call with as many arguments as it takes, and answers whatever it waits for.
fn play(story: &mut Story, calls: &Calls) {
    for &(selector, mut args) in calls {
        if selector == 0x23 {
            args[1] = args[1] % 4 + [winmethod::FIXED, winmethod::PROPORTIONAL][args[5] as usize % 2];
        }
        let mut outcome = story.try_call(selector, &[]);
        if let Err(DispatchError::ArgumentCount { expected, .. }) = outcome {
            outcome = story.try_call(selector, &args[..expected]);
        }
        if outcome == Ok(Outcome::Wait(Stop::WantsFileName)) {
            story.display.accept(Input::FileName(Some("f".into()))).unwrap();
        }
        if args[7] == 0 {
            for request in story.display.update().input {
                if let Some(Keyboard::Line { .. }) = request.keyboard {
                    story
                        .display
                        .accept(Input::Line { window: request.id, text: "é".into(), terminator: None })
                        .unwrap();
                }
            }
        }
    }
}

#[test]
fn a_stored_snapshot_still_opens() {
    let bytes = include_bytes!("display-1.snapshot");
    let mut display = Display::from_snapshot(Box::new(MemoryHost::new()), Arc::new(SampleResources), bytes).unwrap();
    assert_eq!(text_of(&display.refresh().content), "Hello[image]");
    assert_eq!(display.grids()[0].1[0].trim_end(), "Status");
    let newer = Display::from_snapshot(Box::new(MemoryHost::new()), Arc::new(NoResources), &[200]);
    assert_eq!(newer.err(), Some(SnapshotError::Version(200)));
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_restored_display_carries_on_like_the_original(before in calls(), after in calls()) {
        let mut original = Story::new();
        play(&mut original, &before);
        let mut copy = original.clone();
        copy.display = restored(&original.display);
        play(&mut original, &after);
        play(&mut copy, &after);
        prop_assert_eq!(original.display.refresh(), copy.display.refresh());
        prop_assert_eq!(original.memory, copy.memory);
    }

    #[test]
    fn a_damaged_snapshot_is_refused_or_safe(
        calls in calls(),
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..8u8), 20),
    ) {
        let mut story = Story::new();
        play(&mut story, &calls);
        let sound = story.display.snapshot();
        for (place, byte) in damage {
            let mut bytes = sound.clone();
            *place.get_mut(&mut bytes) = byte;
            if let Ok(display) = Display::from_snapshot(Box::new(MemoryHost::new()), Arc::new(SampleResources), &bytes) {
                let mut story = story.clone();
                story.display = display;
                play(&mut story, &calls);
                story.display.refresh();
                // What was accepted must stay acceptable.
                restored(&story.display);
            }
        }
    }

    #[test]
    fn windows_tile_the_screen(calls in calls(), columns in 0..90u32, rows in 0..40u32) {
        let mut story = Story::new();
        play(&mut story, &calls);
        story.display.configure(Metrics::cells(columns, rows), Support::default());
        let mut covers = vec![0; (columns * rows) as usize];
        let windows = story.display.refresh().windows.unwrap();
        for window in &windows {
            for y in window.top..window.top + window.height {
                (window.left..window.left + window.width).for_each(|x| covers[(y * columns as i32 + x) as usize] += 1);
            }
        }
        prop_assert!(windows.is_empty() || covers.iter().all(|&count| count == 1));
    }

    #[test]
    fn updates_add_up_to_what_was_printed(pieces in prop::collection::vec(("[aЖ \n]{0,400}", 0..3u32, any::<bool>()), 0..90)) {
        let (mut display, _) = story_window(&[]);
        let (mut printed, mut shown) = (String::new(), String::new());
        for (text, style, is_turn_over) in pieces {
            display.set_style(style);
            display.put_str(&text);
            printed += &text;
            if is_turn_over {
                shown += &text_of(&display.update().content);
            }
        }
        shown += &text_of(&display.update().content);
        prop_assert_eq!(shown, &printed[..]);
        prop_assert!(printed.ends_with(&text_of(&restored(&display).refresh().content)));
    }

    #[test]
    fn dates_round_trip(seconds in -(1i64 << 55)..1 << 55, offset in -50_000..50_000) {
        let time = Time { seconds, microseconds: 1 };
        prop_assert_eq!(Date::at(time, offset).to_time(|_| offset), time);
    }
}
