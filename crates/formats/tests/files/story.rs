use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use throck_formats::{Bytes, Format, OpenError, ResourceProblem, StoryFile, blorb};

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

/// Resources that say which story they are for.
fn resources_for(story: &[u8], text: &str) -> Vec<u8> {
    let z_identity = [&story[2..4], &story[0x12..0x18], &story[0x1C..0x1E], &[0; 3]].concat();
    let identity = if story.starts_with(b"Glul") { &story[..128] } else { &z_identity };
    blorb::write(&[(b"Data", 1, b"TEXT", text.as_bytes())], &[(b"IFhd", identity)])
}

#[test]
fn a_blorb_that_says_which_story_it_is_for_is_believed() {
    for code in [z_code(1), glulx()] {
        let folder = tempfile::tempdir().unwrap();
        let put = |name: &str, bytes: &[u8]| {
            fs::write(folder.path().join(name), bytes).unwrap();
            folder.path().join(name)
        };
        let (story, wrong) = (put("cave-r1.dat", &code), put("cave-r1.blb", &resources_for(&z_code(2), "wrong")));
        put("any.blb", &resources());
        let (opened, problems) = StoryFile::open_and_check(&story, None).unwrap();
        assert_eq!((opened.blorb.is_some(), problems), (false, vec![ResourceProblem::PassedOver(wrong.clone())]));
        assert!(matches!(StoryFile::open(&wrong), Err(OpenError::ResourcesOfOtherStory)));

        for path in [story, put("Colossal.BLB", &resources_for(&code, "right"))] {
            let (opened, problems) = StoryFile::open_and_check(&path, None).unwrap();
            assert_eq!((&opened.code[..], problems), (&code[..], vec![]));
            assert_eq!(opened.blorb.unwrap().data(1).unwrap().data, "right");
        }
    }
}

#[test]
fn a_release_for_the_web_gives_its_story() {
    let decoy = BASE64_STANDARD.encode([b"\0asm".as_slice(), &[1; 2000]].concat());
    for code in [z_code(1), glulx()] {
        for file in [code.clone(), blorb::write(&[(b"Exec", 0, b"ZCOD", &code)], &[(b"AUTH", &[0xFF; 9])])] {
            let digits = BASE64_STANDARD.encode(file);
            let wrapped = |ending| {
                digits.as_bytes().chunks(76).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(ending)
            };
            for script in [
                format!("$(document).ready(function() {{\nGiLoad.load_run(null, '{digits}', 'base64');\n}});"),
                format!("processBase64Zcode('{}')", wrapped("\r\n")),
                format!("{{\"data\": \"{}\"}}", wrapped("\\n").replace('/', "\\/")),
                format!("<html><script>{decoy}</script><a href=\"data:application/x-blorb;base64,{digits}\">"),
            ] {
                assert_eq!(StoryFile::from_bytes(script).unwrap().code[..], code);
            }
        }
    }
    assert!(refusal(format!("load('{decoy}')").as_bytes()).contains("a text file"));
    let blorb = BASE64_STANDARD.encode(blorb::write(&[(b"Exec", 0, b"ZCOD", &z_code(1))], &[]));
    assert!(refusal(format!("load('{}", &blorb[..800]).as_bytes()).contains("cut short"));
}

#[test]
fn a_page_finds_the_script_that_it_loads_but_not_outside_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let release = folder.path().join("release");
    fs::create_dir_all(release.join("interpreter")).unwrap();
    for place in [folder.path().to_owned(), release.join("interpreter")] {
        fs::write(place.join("A Cave.z5.js"), format!("load('{}')", BASE64_STANDARD.encode(z_code(1)))).unwrap();
    }
    let open = |source: &str| {
        fs::write(release.join("play.html"), format!("<html><script src='main.js'></script><script src=\"{source}\">"))
            .unwrap();
        StoryFile::open(&release.join("play.html"))
    };
    assert_eq!(open("interpreter/A%20Cave.z5.js").unwrap().code[..], z_code(1));
    assert!(open("../A Cave.z5.js").unwrap_err().to_string().contains("a web page"));
}

#[cfg(feature = "zip")]
#[test]
fn a_page_may_hold_its_story_gzipped() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    std::io::Write::write_all(&mut packer, &glulx()).unwrap();
    let page =
        format!("<html><script type='text/plain;gzip'>{}</script>", BASE64_STANDARD.encode(packer.finish().unwrap()));
    assert_eq!(StoryFile::from_bytes(page).unwrap().code[..], glulx());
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

    let script = format!("load('{}')", BASE64_STANDARD.encode(z_code(1)));
    let [right, wrong] = [1, 2].map(|mark| resources_for(&z_code(mark), &mark.to_string()));
    let web = StoryFile::from_bytes(zip(&[("a.z5.js", script.as_bytes()), ("2", &wrong), ("1", &right)])).unwrap();
    assert_eq!(web.blorb.unwrap().data(1).unwrap().data, "1");
    assert!(StoryFile::from_bytes(zip(&[("a.z5", &z_code(1)), ("2", &wrong)])).unwrap().blorb.is_none());
}
