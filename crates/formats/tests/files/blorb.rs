use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use throck_formats::StoryFile;
use throck_formats::blorb::{self, Blorb, PictureFormat, SoundFormat, Usage};

use crate::{glulx, words};

const PNG: &[u8] = b"\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR\0\0\x01\x40\0\0\0\xC8\x08\x02\0\0\0";
const JPEG: &[u8] = b"\xFF\xD8\xFF\xE0\0\x04xx\xFF\xC0\0\x11\x08\0\x30\0\x40\x03";

fn sample() -> Vec<u8> {
    blorb::write(
        &[
            (b"Exec", 0, b"GLUL", &glulx()),
            (b"Pict", 1, b"PNG ", PNG),
            (b"Pict", 2, b"PNG ", JPEG),
            (b"Pict", 3, b"Rect", &words(&[7, 0])),
            (b"Pict", 4, b"PNG ", b"rubbish"),
            (b"Snd ", 3, b"FORM", b"AIFFdata"),
            (b"Data", 1, b"TEXT", b"odd"),
            (b"Huh?", 1, b"WHAT", b"?"),
        ],
        &[
            (b"XYZZ", b"unknown"),
            (b"Fspc", &words(&[2])),
            (b"RelN", &[0, 9]),
            (b"RDes", b"\0\0\0\x01Pict\0\0\0\x01\0\0\0\x05A map"),
            (b"APal", &words(&[1])),
            (b"Loop", &words(&[3, 0, 4, 1])),
            (b"Reso", &words(&[600, 400, 0, 0, 0, 0, 1, 1, 2, 0, 0, 1, 1])),
            (b"IFmd", b"<ifindex><story><bibliographic><title>T</title></bibliographic></story></ifindex>"),
        ],
    )
}

#[test]
fn pictures_are_known_by_content() {
    let blorb = Blorb::parse(sample()).unwrap();
    let about = |number| blorb.picture(number).map(|picture| (picture.format, picture.width, picture.height));
    assert_eq!(about(1), Some((PictureFormat::Png, 320, 200)));
    assert_eq!(about(2), Some((PictureFormat::Jpeg, 64, 48)));
    assert_eq!(about(3), Some((PictureFormat::Rect, 7, 0)));
    assert_eq!((about(4), about(5), blorb.picture_size(1)), (None, None, Some((320, 200))));
    assert!(blorb.numbers(Usage::Picture).eq(1..=4));
}

#[test]
fn a_nested_form_keeps_its_header() {
    let blorb = Blorb::parse(sample()).unwrap();
    let (sound, data) = (blorb.sound(3).unwrap(), blorb.data(1).unwrap());
    assert_eq!((sound.format, &sound.data[..]), (SoundFormat::Aiff, &b"FORM\0\0\0\x08AIFFdata"[..]));
    assert_eq!((data.is_text, &data.data[..]), (true, &b"odd"[..]));
}

#[test]
fn optional_chunks_are_read_whatever_length_the_form_claims() {
    let mut file = sample();
    file[4..8].fill(0);
    let blorb = Blorb::parse(file).unwrap();
    assert_eq!((blorb.frontispiece(), blorb.release()), (Some(2), 9));
    assert_eq!(blorb.description(Usage::Picture, 1), Some("A map"));
    assert_eq!([1, 2].map(|picture| blorb.has_adaptive_palette(picture)), [true, false]);
    assert_eq!([3, 4].map(|sound| blorb.loops(sound)), [true, false]);
    assert_eq!(blorb.metadata().unwrap().title.as_deref(), Some("T"));
    let scale = |picture, window| blorb.resolution().unwrap().scale(picture, window);
    assert_eq!([scale(1, (900, 400)), scale(1, (6000, 4000)), scale(2, (60, 40))], [0.5, 1.0, 1.0]);
}

#[test]
fn a_cut_loses_only_what_lies_after_it() {
    let file = sample();
    let story = StoryFile::from_bytes(file[..750].to_vec()).unwrap();
    assert_eq!(story.blorb.unwrap().picture(1), None);
    for len in [12, 30, 122, 400] {
        let error = StoryFile::from_bytes(file[..len].to_vec()).unwrap_err();
        assert!(error.to_string().contains("cut short"), "{len}: {error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damage_never_gives_more_than_the_file_holds(damage in prop::collection::vec(any::<(usize, u8)>(), 1..30)) {
        let mut file = sample();
        let len = file.len();
        damage.into_iter().for_each(|(at, byte)| file[at % len] = byte);
        if let Ok(blorb) = Blorb::parse(file) {
            blorb.metadata();
            for number in 0..5 {
                let sizes = [
                    blorb.picture(number).map(|picture| picture.data.len()),
                    blorb.sound(number).map(|sound| sound.data.len()),
                    blorb.data(number).map(|data| data.data.len()),
                ];
                prop_assert!(sizes.into_iter().flatten().all(|size| size < len));
            }
        }
    }
}
