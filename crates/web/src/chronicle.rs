//! What the page keeps of a game beyond its session: the tree of turns, and the map.

use std::io;

use serde_json::json;
use throck::completion::Completions;
use throck::past::{Moment, MomentId, Past, PastError, Pause, State, Storage};
use throck::remglk::Server;
use throck::world::map::Map;
use throck::world::{Wants, World};

use crate::attempt;
use crate::bridge::{give, give_json, take, take_text};

/// Browsers give a site less room than a disk does, and all of a past is read when the page loads.
const MAX_PAST_BYTES: u64 = 24 << 20;
const MAP: &str = "map";

/// A copy of what the browser has stored. Each change is given to JavaScript, as an offset and the bytes from there on.
struct Mirror(Vec<u8>);

impl Storage for Mirror {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.0.read(offset, buffer)
    }

    fn append(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        give_json(&offset);
        give(bytes);
        Storage::append(&mut self.0, offset, bytes)
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.append(0, bytes)
    }
}

struct Chronicle {
    past: Past,
    map: Map,
    /// The last line that was typed, and all that has been printed since, until the story asks for another.
    unmapped: (Option<String>, String),
}

impl Chronicle {
    fn observe(&mut self, world: &World<'_>) {
        self.unmapped.1.push_str(&world.text());
        if matches!(world.wants(), Wants::Key | Wants::File) {
            return self.unmapped.1.push('\n');
        }
        let mut turn = world.map_turn();
        (turn.command, turn.text) = std::mem::take(&mut self.unmapped);
        self.map.observe(&turn);
    }
}

/// Takes what was stored, or nothing for a new game.
#[unsafe(no_mangle)]
extern "C" fn chronicle_open() -> Option<Box<Chronicle>> {
    let stored = Box::new(Mirror(take()));
    attempt(|| {
        let mut past = if stored.0.is_empty() { Past::new(stored) } else { Past::open(stored)? };
        past.set_limit(MAX_PAST_BYTES);
        Ok(Some(Box::new(Chronicle { past, map: Map::default(), unmapped: Default::default() })))
    })
}

#[unsafe(no_mangle)]
extern "C" fn chronicle_free(_: Box<Chronicle>) {}

/// What led to a moment, in the order of `DEEDS` in `js/engine/chronicle.ts`.
mod deed {
    pub const LINE: u32 = 0;
    pub const INTERLUDE: u32 = 2;
    pub const LEAP: u32 = 3;
}

/// Takes the deed in words, and the text that has been shown.
#[unsafe(no_mangle)]
extern "C" fn chronicle_record(game: &Server, chronicle: &mut Chronicle, kind: u32, time: f64) {
    let (words, text, world) = (take_text(), take(), game.session().world());
    let before = chronicle.past.present().and_then(|present| chronicle.past.moment(present));
    let turn = before.map_or(0, |before| before.turn) + u32::from(kind == deed::LINE);
    let pause = match world.wants() {
        _ if kind == deed::INTERLUDE => Pause::Interlude,
        Wants::Line => Pause::Line,
        _ => Pause::Key,
    };
    if kind == deed::LINE {
        chronicle.past.add_command(&words);
    }
    if matches!(kind, deed::LINE | deed::LEAP) {
        chronicle.unmapped = ((kind == deed::LINE).then(|| words.clone()), String::new());
    }
    if pause != Pause::Interlude {
        chronicle.observe(&world);
    }
    let mut moment = Moment::new(turn, &words, pause);
    (moment.place, moment.time) = (chronicle.map.here().map(|room| room.label()).unwrap_or_default(), time as u64);
    let mut state = State::new(game.session().snapshot());
    state.extras.insert(MAP.into(), chronicle.map.to_bytes());
    chronicle.past.record(moment, &state, &text);
}

/// Gives each change to what is stored.
#[unsafe(no_mangle)]
extern "C" fn chronicle_save(chronicle: &mut Chronicle) {
    attempt(|| Ok(chronicle.past.save().map_err(PastError::from)?))
}

/// Takes a moment's id in JSON.
#[unsafe(no_mangle)]
extern "C" fn chronicle_go_to(game: &mut Server, chronicle: &mut Chronicle) {
    attempt(|| {
        let id: MomentId = serde_json::from_slice(&take())?;
        let state = chronicle.past.state(id)?;
        game.session_mut().return_to(&state.snapshot)?;
        chronicle.map = state.extras.get(MAP).and_then(|map| Map::from_bytes(map).ok()).unwrap_or_default();
        chronicle.unmapped = Default::default();
        chronicle.past.go_to(id);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn chronicle_position(Chronicle { past, .. }: &Chronicle) {
    give_json(&json!({
        "present": past.present(),
        "stop": past.stop(),
        "undo": past.undo_target(),
        "redo": past.redo_target(),
        "damaged": past.was_damaged(),
    }));
}

/// Gives the stops of the present branch, and then the ends of the others.
#[unsafe(no_mangle)]
extern "C" fn chronicle_moments(Chronicle { past, .. }: &Chronicle) {
    let line = past.stop().map(|stop| past.line_through(stop)).unwrap_or_default();
    let others = past.branches().filter(|end| line.last() != Some(end)).collect();
    for ids in [&line, &others] {
        give_json(&ids.iter().filter_map(|&id| Some((id, past.moment(id)?))).collect::<Vec<_>>());
    }
}

#[unsafe(no_mangle)]
extern "C" fn chronicle_commands(Chronicle { past, .. }: &Chronicle) {
    give_json(&past.commands().collect::<Vec<_>>());
}

/// Gives the text of each moment that led to the present, newest first.
#[unsafe(no_mangle)]
extern "C" fn chronicle_texts(Chronicle { past, .. }: &Chronicle) {
    past.present().into_iter().flat_map(|present| past.texts_back_from(present)).for_each(give);
}

/// Takes a title. Gives the map in SVG and in words, unless it is empty.
#[unsafe(no_mangle)]
extern "C" fn chronicle_map(Chronicle { map, .. }: &Chronicle) {
    let title = take_text();
    if !map.rooms().is_empty() {
        give(map.svg(&title));
        give(map.in_words());
    }
}

/// Takes what has been typed before the cursor.
#[unsafe(no_mangle)]
extern "C" fn chronicle_complete(game: &Server, Chronicle { past, .. }: &Chronicle) {
    const RECENT_MOMENTS: usize = 50;
    let typed = take_text();
    let texts = past.present().into_iter().flat_map(|present| past.texts_back_from(present)).take(RECENT_MOMENTS);
    let seen: Vec<String> = texts.filter_map(|text| String::from_utf8(text).ok()).collect();
    let found = Completions::for_command(game.session(), &typed, seen.iter().map(String::as_str));
    give_json(&json!({"before": typed.get(..found.start), "words": found.words}));
}
