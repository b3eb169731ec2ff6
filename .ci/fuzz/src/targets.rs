//! No input may cause a panic, a hang or a large allocation, or make the engines differ.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use throck::blorb::{Blorb, Usage};
use throck::debug::DebugSymbols;
use throck::heap::HeapDoctor;
use throck::remglk::Server;
use throck::{Engine, Format, Session, Stop, Story};
use throck_formats::{iff, text};
use throck_regtest::Suite;

use crate::game::{COMMANDS, FUEL, STORIES, answer, choose, file, folder, host, options, play_on, start};

/// Any file, as a story: bare, in a Blorb or in a zip archive.
pub fn story(data: &[u8]) {
    let Ok(story) = Story::from_bytes(data.to_vec()) else { return };
    story.id();
    story.info();
    if let Some(mut game) = start(&story, options(Engine::Auto), host()) {
        _ = game.run();
        HeapDoctor::new(&story).examine(&game, None);
    }
}

pub fn blorb(data: &[u8]) {
    let Ok(blorb) = Blorb::parse(data.to_vec()) else { return };
    _ = (blorb.executable(), blorb.metadata(), blorb.frontispiece(), blorb.release());
    for number in blorb.numbers(Usage::Picture).take(8) {
        _ = (blorb.picture(number), blorb.picture_size(number), blorb.description(Usage::Picture, number));
        _ = blorb.resolution().map(|resolution| resolution.scale(number, (640, 480)));
        _ = Blorb::adapted_number(number as u16, 1).map(|adapted| blorb.picture(adapted));
    }
    blorb.numbers(Usage::Sound).take(8).for_each(|number| _ = (blorb.sound(number), blorb.loops(number)));
    blorb.numbers(Usage::Data).take(8).for_each(|number| _ = blorb.data(number));
}

/// A save that is refused must leave the game as it was.
pub fn quetzal(data: &[u8]) {
    let Some((story, save)) = choose(&STORIES, data) else { return };
    let mut game = start(story, options(Engine::Jit), host()).expect("our own story");
    game.run().expect("our own story");
    let before = game.snapshot();
    match game.restore(save) {
        Ok(()) => play_on(&mut game),
        Err(_) => assert!(game.snapshot() == before, "a refused save changed the game"),
    }
}

/// After the choice of story come two bytes of length, that much of the machine, and the display. They are given a
/// container with the right checksum, and are also tried as a container themselves.
pub fn snapshot(data: &[u8]) {
    let Some((story, data)) = choose(&STORIES, data) else { return };
    let load = |bytes: &[u8]| Session::from_snapshot(story, options(Engine::Jit), Box::new(host()), bytes);
    _ = load(data);
    let Some((len, parts)) = data.split_first_chunk() else { return };
    let Some((machine, display)) = parts.split_at_checked(u16::from_be_bytes(*len).into()) else { return };
    if let Ok(mut game) = load(&seal(story, machine, display)) {
        play_on(&mut game);
    }
}

pub(crate) fn seal(story: &Story, machine: &[u8], display: &[u8]) -> Vec<u8> {
    let id = story.id().as_bytes();
    let checksum = crc32fast::hash(&[id, machine, display].concat());
    let mut form = iff::Writer::new(b"THRK");
    form.chunk(b"Vers", &1u32.to_be_bytes()).chunk(b"Stry", id).chunk(b"Mach", machine).chunk(b"Glk ", display);
    form.chunk(b"CRC ", &checksum.to_be_bytes());
    form.finish()
}

/// A RegTest script or a transcript, in any encoding. It is then played on one of our stories, unless it names another
/// or could name a file outside its folder. Python is not allowed.
pub fn script(data: &[u8]) {
    let kinds = [("test.regtest", "lamp.ulx"), ("test.transcript", "lamp.z5"), ("test.transcript", "scribe.z5")];
    let Some((&(name, story), text)) = choose(&kinds, data) else { return };
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let (path, story) = (scratch.path().join(name), folder().join(story));
    std::fs::write(&path, text).expect("room for the script");
    let mut settings = throck_regtest::Settings::default();
    (settings.story, settings.jobs) = (Some(story.clone()), NonZeroUsize::new(1));
    settings.machine = options(Engine::Interpreter);
    // Only a script's checks may have a slash, which is how a regular expression starts.
    let is_safe = |line: &str| !line.contains('/') || (name == "test.regtest" && line.starts_with(['/', '!', '{']));
    match Suite::load(&[path], settings) {
        Ok(suite) if suite.stories().into_iter().eq([&story]) && text::decode(text).lines().all(is_safe) => {
            let report = suite.run(&mut ()).expect("our own story");
            assert_eq!(report.outcomes.len(), suite.tests().len());
        }
        Ok(_) => {}
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// All that a RemGlk front end sends.
pub fn events(data: &[u8]) {
    let Some((story, events)) = choose(&STORIES, data) else { return };
    let game = Session::with_host(story, options(Engine::Auto), Box::new(host())).expect("our own story");
    _ = Server::new(game, Default::default()).serve(events, std::io::sink());
}

pub(crate) const DEBUGGED: [&str; 2] = ["scribe.z5", "scribe.ulx"];

pub fn debug_file(data: &[u8]) {
    static FILES: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| DEBUGGED.map(file));
    let Some((story, data)) = choose(&*FILES, data) else { return };
    let Ok(symbols) = DebugSymbols::parse(data, story) else { return };
    for address in (0..story.len() as u32).step_by(61).chain([u32::MAX]) {
        _ = (symbols.place(address).map(|place| place.to_string()), symbols.variable_at(address));
    }
}

pub fn glulx(data: &[u8]) {
    compare_engines(data, Format::Glulx);
}

pub fn zmachine(data: &[u8]) {
    compare_engines(data, Format::ZCode);
}

/// The reference is the plainest interpreter, with no native routines. The cross-check engine runs native code, and
/// compares its stack too. Each engine counts fuel in its own way, so they are compared only at real stops.
fn compare_engines(data: &[u8], format: Format) {
    let Some(story) = Story::from_bytes(data.to_vec()).ok().filter(|story| story.format() == format) else { return };
    let mut plainest = options(Engine::Interpreter);
    plainest.coverage = true;
    let Some(mut reference) = start(&story, plainest, host()) else { return };
    let mut others = [Engine::Interpreter, Engine::CrossCheck]
        .map(|engine| (engine, start(&story, options(engine), host()).expect("the reference started")));
    for command in COMMANDS {
        let stop = reference.run().map_err(|error| error.to_string());
        if stop == Ok(Stop::OutOfFuel) {
            // Compiled code must come out of the loop too.
            _ = others[0].1.run();
            _ = start(&story, options(Engine::Jit), host())
                .map(|mut game| game.return_to(&reference.snapshot()).map(|()| game.run()));
            return;
        }
        let update = reference.update();
        for (engine, game) in &mut others {
            let place = format!("{engine:?}, before {command:?}");
            // Cross-check has two machines, and the last instruction of the first may use up all the fuel.
            let mut runs =
                std::iter::repeat_with(|| game.run_for(100 * FUEL).map_err(|error| error.to_string())).take(2);
            assert_eq!(runs.find(|found| *found != Ok(Stop::OutOfFuel)).as_ref(), Some(&stop), "{place}");
            assert_eq!(game.update(), update, "{place}");
            assert!(game.memory() == reference.memory(), "memory differs: {place}");
            answer(game, command);
        }
        if !matches!(stop, Ok(Stop::WantsEvent | Stop::WantsFileName)) {
            return;
        }
        answer(&mut reference, command);
    }
}
