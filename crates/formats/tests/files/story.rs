use std::fs;

use throck_formats::{Bytes, Format, OpenError, StoryFile, blorb};

use crate::{glulx, z_code};

fn refusal(file: &[u8]) -> String {
    StoryFile::from_bytes(file.to_vec()).unwrap_err().to_string()
}

fn resources() -> Vec<u8> {
    blorb::write(&[(b"Data", 1, b"TEXT", b"hello")], &[])
}

#[test]
fn a_story_is_found_by_content_and_not_copied() {
    for (code, format) in [(z_code(1), Format::ZCode), (glulx(), Format::Glulx)] {
        // The chunk type is wrong for one of the two.
        for file in [code.clone(), blorb::write(&[(b"Exec", 0, b"ZCOD", &code)], &[])] {
            let file = Bytes::from([file, vec![0x1A; 77]].concat());
            let story = StoryFile::from_bytes(file.clone()).unwrap();
            assert_eq!(story.format, format);
            assert!(story.code.starts_with(&code) && file.as_ptr_range().contains(&story.code.as_ptr()));
        }
    }
}

#[test]
fn other_files_are_named_as_what_they_are() {
    for (file, name) in [
        (&b"TADS2 bin\n\r\x1A"[..], "a TADS 2 game"),
        (b"T3-image\r\n\x1A", "a TADS 3 game"),
        (b"\x1Fja09-30-05\0\0", "a Hugo game"),
        (b"\x3C\x42\x3F\xC9\x6A\x87\xC2\xCF\x93\x45", "an ADRIFT game"),
        (&blorb::write(&[(b"Exec", 0, b"ADRI", b"....")], &[]), "an ADRIFT game"),
        (b"\xEF\xBB\xBF\n<!DOCTYPE HTML><title>404</title>", "a web page"),
        (b"FORM\0\0\0\x04IFZS", "a saved game"),
        (b"Glulx notes\n", "a text file"),
        (b"", "empty"),
        (&[0; 100], "not a Z-machine or Glulx story"),
        (&resources(), "only resources"),
    ] {
        assert!(refusal(file).contains(name), "{name}: {}", refusal(file));
    }
}

#[test]
fn a_story_and_the_blorb_beside_it_find_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let put = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let story = put("Cave.DAT", &z_code(1));
    put("cave.zblorb", &blorb::write(&[(b"Exec", 0, b"ZCOD", &z_code(2))], &[]));
    assert!(StoryFile::open(&story).unwrap().blorb.is_none(), "another build is not this story's Blorb");
    for path in [story, put("CAVE.BLB", &resources())] {
        let opened = StoryFile::open(&path).unwrap();
        assert_eq!(opened.code[..], z_code(1));
        assert_eq!(opened.blorb.unwrap().data(1).unwrap().data, "hello");
    }
    assert!(matches!(StoryFile::open(&put("other.blb", &resources())), Err(OpenError::OnlyResources)));
}

#[cfg(feature = "zip")]
#[test]
fn a_zip_gives_its_one_story() {
    use std::io::{Cursor, Write};

    let zip = |members: &[(&str, &[u8])]| {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in members {
            archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(bytes).unwrap();
        }
        archive.finish().unwrap().into_inner()
    };
    let one = zip(&[("README", b"Enjoy."), ("a/../GAME.1", &z_code(1)), ("art", &resources())]);
    let story = StoryFile::from_bytes(one.clone()).unwrap();
    assert!(story.code[..] == z_code(1) && story.blorb.is_some());
    assert!(refusal(&one[..one.len() / 2]).contains("zip archive cannot be read"));
    assert!(refusal(&zip(&[("a.z5", &z_code(1)), ("b.z5", &z_code(2))])).contains(r#"["a.z5", "b.z5"]"#));
    assert!(refusal(&zip(&[("a.t3", b"T3-image")])).contains("holds a TADS 3 game"));
    assert!(refusal(&zip(&[])).contains("holds no"));
}
