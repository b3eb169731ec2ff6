use throck::Session;
use throck::protocol::{Content, Input, Metrics, Update};
use throck_media::DecodeError;
use throck_media::picture::{Bitmap, Gallery, Rect};

use crate::play;
use crate::resources::gallery;

/// Each letter is a square of 14 pixels.
const PAINTING: [&str; 4] = [
    "yyy.rrgg....", //
    "y.y.bb......",
    "yyy.bb...pp.",
    ".........pp.",
];

pub fn canvas_after(game: &Session, updates: &[Update]) -> Bitmap {
    let mut gallery = Gallery::new(game.story().blorb().cloned());
    updates.iter().for_each(|update| gallery.take_in(update));
    let drawing = updates[0].content.iter().find(|content| matches!(content, Content::Graphics { .. }));
    gallery.canvas(drawing.unwrap().window()).unwrap().bitmap().clone()
}

/// Beyond the first `columns` of the painting there must be only background.
#[track_caller]
fn assert_painted(bitmap: &Bitmap, size: (usize, usize), columns: usize) {
    assert_eq!(bitmap.size(), size);
    for (x, y) in (0..size.1).flat_map(|y| (0..size.0).map(move |x| (x, y))) {
        let expected = match PAINTING[y / 14].as_bytes()[..columns].get(x / 14) {
            Some(b'y') => [255, 255, 0, 255],
            Some(b'r') => [255, 0, 0, 255],
            Some(b'g') => [0, 255, 0, 255],
            Some(b'b') => [0, 0, 255, 255],
            Some(b'p') => [0xC0, 0xC0, 0xC0, 255],
            _ => [0, 0, 0x80, 255],
        };
        assert_eq!(bitmap.get(x, y), Some(expected), "at {x}, {y}");
    }
}

#[test]
fn a_window_has_its_fills_and_pictures_clipped_and_skips_a_damaged_one() {
    let (mut game, update) = play(gallery("gallery.ulx"), "paint");
    assert_painted(&canvas_after(&game, &[update]), (168, 56), 12);
    let afresh = game.refresh();
    assert_painted(&canvas_after(&game, &[afresh]), (168, 56), 12);
}

#[test]
fn a_resized_window_keeps_what_fits_and_grows_in_its_background() {
    let (mut game, update) = play(gallery("gallery.ulx"), "paint");
    let mut updates = vec![update];
    for width in [70, 200] {
        game.send(Input::Arrange { metrics: Metrics::cells(width, 200) }).unwrap();
        game.run().unwrap();
        updates.push(game.update());
    }
    assert_painted(&canvas_after(&game, &updates), (200, 56), 5);
}

#[test]
fn shrinking_averages_by_opacity_and_blends_with_what_is_below() {
    let mut picture = Bitmap::new(2, 1, [0, 255, 0, 0]);
    picture.fill(Rect { x: 0, y: 0, width: 1, height: 1 }, [255, 0, 0, 255]);
    let mut target = Bitmap::new(1, 1, [0, 0, 255, 255]);
    target.draw(&picture, Rect { x: 0, y: 0, width: 1, height: 1 });
    assert_eq!(target.get(0, 0), Some([127, 0, 128, 255]));
    target.draw(&picture, Rect { x: -5, y: i32::MIN, width: u32::MAX, height: u32::MAX });
    assert_eq!(target.get(0, 0), Some([255, 0, 0, 255]));
}

#[test]
fn a_small_file_that_claims_a_vast_picture_is_refused() {
    for side in [6000, i32::MAX as u32] {
        let mut file = Vec::new();
        drop(png::Encoder::new(&mut file, side, side).write_header().unwrap());
        assert!(matches!(Bitmap::decode(&file), Err(DecodeError::TooLarge)));
    }
    let jpeg = [0xFF, 0xD8, 0xFF, 0xC0, 0, 11, 8, 0xF0, 0, 0xF0, 0, 1, 1, 0x11, 0];
    assert!(matches!(Bitmap::decode(&jpeg), Err(DecodeError::TooLarge)));
}

#[test]
fn a_png_with_a_palette_and_a_clear_colour_is_expanded() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 1);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Four);
    encoder.set_palette(&[1, 2, 3, 4, 5, 6][..]);
    encoder.set_trns(&[0][..]);
    encoder.write_header().unwrap().write_image_data(&[0x10]).unwrap();
    let bitmap = Bitmap::decode(&file).unwrap();
    assert_eq!([bitmap.get(0, 0), bitmap.get(1, 0)], [Some([4, 5, 6, 255]), Some([1, 2, 3, 0])]);
}
