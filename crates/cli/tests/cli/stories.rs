//! What a story is, where its resources are, and the forms that it comes in.

use std::fs;

use serde_json::Value;
use throck::blorb;

use crate::support::{Scratch, both, story};

fn info(scratch: &Scratch, file: &[u8]) -> Value {
    scratch.write("story", file);
    serde_json::from_str(&scratch.throck(&["info", "story", "--json"], "").ok()).unwrap()
}

fn changed(path: &str, at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = fs::read(path).unwrap();
    file[at..][..bytes.len()].copy_from_slice(bytes);
    file
}

#[test]
fn the_release_of_inform_7_is_the_one_that_the_story_states() {
    let scratch = Scratch::new();
    for path in both("guise") {
        let file = fs::read(&path).unwrap();
        let found = info(&scratch, &file);
        assert!(found["compiler"].as_str().unwrap().starts_with("Inform 7 5J39 (Inform 6."), "{found}");
        assert_eq!(found["dialect"], "unknown");

        let brand = file.windows(7).position(|bytes| bytes == b"UUID://").unwrap();
        assert_eq!(info(&scratch, &changed(&path, brand, b"UUID:////"))["compiler"], found["compiler"]);
        let found = info(&scratch, &changed(&path, brand, b"X"));
        assert!(found["compiler"].as_str().unwrap().starts_with("Inform 6.") && found["dialect"].is_null(), "{found}");
    }
    for (stamp, compiler) in [(b"\0Dia1a01", "Dialog".into()), (b"\0\0\0\0ZAPF", "ZILF".into()), (&[0; 8], Value::Null)]
    {
        assert_eq!(info(&scratch, &changed(&story("guise.z5"), 0x38, stamp))["compiler"], compiler);
    }
}

#[test]
fn an_ifid_follows_the_treaty_and_an_id_stays_as_it_was_released() {
    let scratch = Scratch::new();
    let with_serial = |name: &str, serial: &str| {
        let mut file = changed(&story(name), 0x12, serial.as_bytes());
        file[0x1C..0x1E].copy_from_slice(&[0x0A, 0xBC]);
        file
    };
    for (name, serial, ifid) in [
        ("lamp.z5", "999999", "ZCODE-1-999999"),
        ("lamp.z5", "000000", "ZCODE-1-000000"),
        ("lamp.z5", "870101", "ZCODE-1-870101"),
        ("lamp.z5", "\0\0\0\0\0\0", "ZCODE-1-------"),
        ("lamp.z5", "990101", "ZCODE-1-990101-0ABC"),
        ("guise.z5", "051231", "ZCODE-1-051231-0ABC"),
        ("guise.z5", "060101", "6A0F3C52-7D14-4B8E-9C21-5E7A90B4D3F6"),
    ] {
        assert_eq!(info(&scratch, &with_serial(name, serial))["ifid"], ifid);
    }
    let story = throck::Story::from_bytes(with_serial("lamp.z5", "999999")).unwrap();
    assert!(story.id().starts_with("ZCODE-1-999999-0ABC-"), "{}", story.id());
}

#[test]
fn a_player_is_told_of_missing_pictures_and_can_name_them() {
    let scratch = Scratch::new();
    let rectangle = [0, 0, 0, 9, 0, 0, 0, 9];
    scratch.write("theatre.z6", fs::read(story("theatre.z6")).unwrap());
    let play = |args: &[&str]| scratch.throck(&[&["theatre.z6"], args].concat(), "pictures\n");
    assert!(play(&[]).fails(0, "wants pictures").out.contains("There are no pictures."));

    scratch.write("theatre.blb", blorb::write(&[(b"Pict", 1, b"Rect", &rectangle)], &[(b"IFhd", &[7; 13])]));
    let run = play(&[]);
    assert!(run.err.contains("theatre.blb is for another story") && run.out.contains("no pictures"), "{run:?}");
    assert!(play(&["--blorb", "theatre.blb"]).fails(0, "for another story").out.contains("1 pictures"));

    scratch.write("art", blorb::write(&[(b"Pict", 1, b"Rect", &rectangle)], &[]));
    assert!(play(&["--blorb", "art"]).ok().contains("1 pictures"));
    scratch.write("a.regtest", "* a\n>pictures\n1 pictures\n");
    scratch.throck(&["test", "a.regtest", "--story", "theatre.z6", "--blorb", "art"], "").ok();
    play(&["--blorb", "a.regtest"]).fails(2, "a.regtest: it is not a Blorb");
}
