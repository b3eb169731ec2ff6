use serde_json::json;
use throck_glk::protocol::Input;

use super::*;

const HALF_WIDTH: ImageScale = ImageScale {
    width: 0x8000,
    height: 0x10000,
    rule: imagerule::WIDTH_RATIO | imagerule::ASPECT_RATIO,
    max_width: Some(0),
};

#[test]
fn pictures_in_a_buffer_carry_their_size_rules_and_description() {
    let (mut display, story) = story_window(&["graphics"]);
    assert!(!display.image_draw(story, 2, 1, 0, ImageScale::ORIGINAL));
    assert!(display.image_draw(story, 1, imagealign::MARGIN_LEFT as i32, 0, ImageScale::ORIGINAL));
    display.image_draw(story, 1, 0, 0, HALF_WIDTH);
    display.window_flow_break(story);
    assert_eq!(
        update_json(&mut display)["content"][0]["text"],
        json!([{"append": true, "flowbreak": true, "content": [
            {"special": "image", "image": 1, "alttext": "a \"map\"", "width": 200, "height": 100, "alignment": "marginleft"},
            {"special": "image", "image": 1, "alttext": "a \"map\"", "widthratio": 0.5, "aspectwidth": 200.0,
             "aspectheight": 100.0, "winmaxwidth": null, "alignment": "inlineup"},
        ]}])
    );
}

#[test]
fn clearing_a_canvas_drops_all_but_its_background() {
    let (mut display, story) = story_window(&["graphics", "graphicswin"]);
    let canvas = split_above(&mut display, story, 8, wintype::GRAPHICS);
    display.window_fill_rect(canvas, Some(1), Rect { x: 0, y: 0, width: 1, height: 1 });
    display.window_set_background_color(canvas, 0xABCDEF);
    display.window_clear(canvas);
    display.image_draw(canvas, 1, -1, 2, HALF_WIDTH);
    let content = json!([{"id": canvas, "draw": [
        {"special": "setcolor", "color": "#ABCDEF"},
        {"special": "fill"},
        {"special": "image", "image": 1, "alttext": "a \"map\"", "x": -1, "y": 2, "width": 10, "height": 5},
    ]}]);
    assert_eq!(update_json(&mut display)["content"], content);
    assert_eq!(serde_json::to_value(&display.refresh().content[0]).unwrap(), content[0]);
}

#[test]
fn a_sound_notifies_unless_it_was_stopped() {
    let (mut display, _) = story_window(&["schannels"]);
    let channel = display.schannel_create(0, FULL_VOLUME).unwrap();
    assert!(display.schannel_play(channel, 3, 2, 77));
    display.schannel_set_volume(channel, FULL_VOLUME / 2, 300, 78);
    assert_eq!(
        update_json(&mut display)["schannels"],
        json!([{"id": channel, "ops": [
            {"op": "play", "snd": 3, "repeats": 2, "notify": 77},
            {"op": "volume", "vol": 0.5, "dur": 300, "notify": 78},
        ]}])
    );
    let mut stopped = display.clone();
    stopped.schannel_stop(channel);
    for (mut display, event) in [(display, Some(Event::SoundNotify { sound: 3, notify: 77 })), (stopped, None)] {
        display.accept(Input::SoundFinished { sound: 3, notify: 77 }).unwrap();
        assert_eq!(display.select(), event);
        display.accept(Input::VolumeFinished { notify: 78 }).unwrap();
        assert_eq!(display.select_poll(), Some(Event::VolumeNotify { notify: 78 }));
    }
}

#[test]
fn gestalt_follows_the_declared_support() {
    for (name, selector) in [
        ("timer", gestalt::TIMER),
        ("hyperlinks", gestalt::HYPERLINKS),
        ("graphics", gestalt::GRAPHICS),
        ("schannels", gestalt::SOUND2),
        ("colors", gestalt::GARGLK_TEXT),
        ("terminators", gestalt::LINE_TERMINATORS),
    ] {
        assert_eq!([&[][..], &[name]].map(|support| story_window(support).0.gestalt(selector, 0)), [0, 1], "{name}");
    }
    assert_eq!(story_window(&[]).0.schannel_create(0, FULL_VOLUME), None);
}
