//! Sound inputs for each target to start from, made of the files in `story-tests`.

use std::path::Path;

use throck::remglk::Server;
use throck::{Engine, MemoryHost, Session, Story};
use throck_formats::{blorb, iff};

use crate::game::{COMMANDS, STORIES, answer, file, folder, host, options, start};
use crate::targets::{DEBUGGED, seal};

type Seeds = Vec<Vec<u8>>;

/// Adds seeds to the corpus that `cargo fuzz run` reads.
pub fn sow(target: &str, seeds: Seeds) {
    assert!(!seeds.is_empty());
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    std::fs::create_dir_all(&corpus).expect("a folder for the corpus");
    for (number, seed) in seeds.iter().enumerate() {
        std::fs::write(corpus.join(format!("seed-{number}")), seed).expect("room for the corpus");
    }
}

fn files(suffixes: &[&str]) -> Seeds {
    let names = std::fs::read_dir(folder()).expect("story-tests").flatten().map(|entry| entry.file_name());
    let names = names.filter_map(|name| name.into_string().ok());
    names.filter(|name| suffixes.iter().any(|suffix| name.ends_with(suffix))).map(|name| file(&name)).collect()
}

fn chosen(choice: usize, data: &[u8]) -> Vec<u8> {
    [&[choice as u8], data].concat()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub fn glulx() -> Seeds {
    files(&[".ulx"])
}

/// Every version gets a turn, though a story makes sense only in its own.
pub fn zmachine() -> Seeds {
    let probe = file("probe.z5");
    let mut seeds = files(&[".z5", ".z6"]);
    seeds.extend((1..=8).map(|version| chosen(version, &probe[1..])));
    seeds
}

pub fn story() -> Seeds {
    [files(&[".ulx", ".z5", ".z6"]), blorb(), vec![zip(&file("toil.z5"))]].concat()
}

/// An archive of one member, which is stored as it is.
fn zip(member: &[u8]) -> Vec<u8> {
    let len = member.len() as u32;
    let sizes = [crc32fast::hash(member), len, len, 1].map(u32::to_le_bytes);
    let common = [&[10, 0, 0, 0, 0, 0, 0, 0, 33, 0], sizes.as_flattened()].concat();
    let local = [b"PK\x03\x04", &common[..], b"a", member].concat();
    let central = [b"PK\x01\x02\x0A\0", &common[..], &[0; 14], b"a"].concat();
    let place = [central.len() as u32, local.len() as u32].map(u32::to_le_bytes);
    [&local[..], &central, b"PK\x05\x06\0\0\0\0\x01\0\x01\0", place.as_flattened(), &[0; 2]].concat()
}

pub fn blorb() -> Seeds {
    let png = b"\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR\0\0\0\x02\0\0\0\x02\x08\x03\0\0\0....\0\0\0\x09PLTErgbrgbrgb....";
    let metadata = b"<ifindex><story><identification><ifid>A</ifid></identification><bibliographic>\
        <title>A &amp; B</title><description>C<br/>D</description></bibliographic></story></ifindex>";
    let wrap = |kind, story: &[u8]| {
        blorb::write(
            &[
                (b"Pict", 1, b"PNG ", png),
                (b"Pict", 2, b"PNG ", png),
                (b"Pict", 3, b"Rect", &words(&[4, 5])),
                (b"Snd ", 3, b"FORM", b"AIFF"),
                (b"Data", 1, b"TEXT", b"odd"),
                (b"Exec", 0, kind, story),
            ],
            &[
                (b"IFmd", metadata),
                (b"RDes", b"\0\0\0\x01Pict\0\0\0\x01\0\0\0\x03cat"),
                (b"Reso", &words(&[320, 200, 0, 0, 0, 0, 1, 1, 1, 0, 0, 2, 1])),
                (b"APal", &words(&[2])),
                (b"Loop", &words(&[3, 0])),
                (b"Fspc", &words(&[1])),
                (b"RelN", &[0, 1]),
            ],
        )
    };
    vec![wrap(b"ZCOD", &file("toil.z5")), wrap(b"GLUL", &file("toil.ulx")), wrap(b"ZCOD", &[5; 64])]
}

/// What `take` makes of each story, after each of the commands.
fn from_games(take: impl Fn(&Story, &Session, &MemoryHost) -> Option<Vec<u8>>) -> Seeds {
    let mut seeds = Seeds::new();
    for (choice, story) in STORIES.iter().enumerate() {
        let files = host();
        let mut game = start(story, options(Engine::Interpreter), files.clone()).expect("our own story");
        for command in COMMANDS {
            _ = game.run();
            game.update();
            seeds.extend(take(story, &game, &files).map(|seed| chosen(choice, &seed)));
            answer(&mut game, command);
        }
    }
    seeds.dedup();
    seeds
}

pub fn quetzal() -> Seeds {
    from_games(|_, _, files| files.get("slot.glksave"))
}

pub fn snapshot() -> Seeds {
    from_games(|story, game, _| {
        let whole = game.snapshot();
        let chunk = |id| Some(iff::chunks(&whole).ok()?.flatten().find(|chunk| chunk.id == id)?.data);
        let (machine, display) = (chunk(*b"Mach")?, chunk(*b"Glk ")?);
        assert!(seal(story, machine, display) == whole, "the target no longer gets past the checksum");
        Some([&u16::try_from(machine.len()).ok()?.to_be_bytes(), machine, display].concat())
    })
}

pub fn script() -> Seeds {
    let rare = b"** remformat: yes\n** precommand: a\n* _a\n>{char} 0x41\n!{status}{count=2}/(?i)a+(?=b)\\1\n* b\n\
        >{include} _a\n>{timer}\n>{arrange} 8 9\n>{hyperlink} 1\n>{fileref_prompt} a\n{json a: [1, 'b']}\n";
    let wide: Vec<u8> = "\u{FEFF}* a\r\n> b\r\nc\r".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let scripts = files(&[".regtest"]).into_iter().chain([rare.to_vec(), wide]).map(|script| chosen(0, &script));
    let transcripts = files(&[".transcript"]);
    scripts.chain(transcripts.iter().flat_map(|transcript| [1, 2].map(|choice| chosen(choice, transcript)))).collect()
}

/// Each kind of event, with the generation and the window that the story is then waiting for.
pub fn events() -> Seeds {
    let kinds = [
        r#""init","metrics":{"width":80,"height":24},"support":["timer","hyperlinks","graphics","graphicswin"]"#,
        r#""line","value":"save","terminator":"escape""#,
        r#""specialresponse","response":"fileref_prompt","value":{"filename":"a"}"#,
        r#""line","value":"side""#,
        r#""arrange","metrics":{"width":640.5,"height":480,"charwidth":8,"charheight":16,"margin":2,"spacing":1}"#,
        r#""hyperlink","value":1"#,
        r#""line","value":"help""#,
        r#""char","value":"down""#,
        r#""mouse","x":1,"y":1"#,
        r#""timer","partial":{"1":"ab"}"#,
        r#""redraw""#,
        r#""sound","snd":1,"notify":1"#,
        r#""refresh""#,
    ];
    let record = |(choice, story)| {
        let game = Session::with_host(story, options(Engine::Interpreter), Box::new(host())).expect("our own story");
        let (mut server, mut seed) = (Server::new(game, Default::default()), vec![choice as u8]);
        for kind in kinds {
            let game = server.session();
            let window = game.requests().first().map_or(0, |request| u32::from(request.id));
            let event = format!("{{\"type\":{kind},\"gen\":{},\"window\":{window}}}\n", game.generation());
            server.answer(event.as_bytes());
            seed.extend(event.bytes());
        }
        seed
    };
    STORIES.iter().enumerate().map(record).collect()
}

/// Only the first few of each kind of record are kept, since a long input is slow to try.
pub fn debug_file() -> Seeds {
    let shorten = |(choice, story)| {
        let mut text = String::from_utf8(file(&format!("{story}.dbg"))).expect("XML");
        for tag in ["constant", "attribute", "property", "global-variable", "sequence-point", "routine", "array"] {
            let (open, close) = (format!("<{tag}>"), format!("</{tag}>"));
            while let Some((start, _)) = text.match_indices(&open).nth(3) {
                let len = text[start..].find(&close).expect("XML") + close.len();
                text.replace_range(start..start + len, "");
            }
        }
        assert!(throck::debug::DebugSymbols::parse(text.as_bytes(), &file(story)).is_ok());
        chosen(choice, text.as_bytes())
    };
    DEBUGGED.into_iter().enumerate().map(shorten).collect()
}
