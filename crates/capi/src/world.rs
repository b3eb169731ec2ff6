//! The view of a game's world, and the means of a search.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard};

use serde_json::json;
use throck::world::{self, Search, World};

use crate::arguments::{optional_text, output, required, text};
use crate::error::{Failure, Outcome, guard};
use crate::{Buffer, Result, Session};

/// How a game has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
#[allow(clippy::enum_variant_names, reason = "C has one namespace for all constants")]
pub enum Ending {
    /// It goes on.
    #[default]
    ThrockEndingNone = 0,
    /// In victory.
    ThrockEndingWon = 1,
    /// In death or defeat.
    ThrockEndingLost = 2,
    /// In some other way, or the story does not say which.
    ThrockEndingOther = 3,
}

/// What can be typed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
#[allow(clippy::enum_variant_names, reason = "C has one namespace for all constants")]
pub enum Keyboard {
    /// Nothing: the story has ended, is in the middle of a turn, or waits for a timer or a click.
    #[default]
    ThrockKeyboardNothing = 0,
    /// A line of text.
    ThrockKeyboardLine = 1,
    /// One key.
    ThrockKeyboardKey = 2,
    /// The name of a file.
    ThrockKeyboardFile = 3,
}

/// A game at one stop, without its scrollback or its levels of undo. Threads can share it freely.
#[derive(Debug)]
pub struct State(throck::State);

/// The turns of a game and its map. Any thread may use it, one at a time.
#[derive(Debug, Default)]
pub struct Journal(Mutex<world::Journal>);

impl Journal {
    fn open(&self) -> Outcome<MutexGuard<'_, world::Journal>> {
        self.0.try_lock().map_err(|_| Failure(Result::ThrockErrorBusy, "the journal is in use".into()))
    }
}

fn unknown(what: &str) -> Failure {
    Failure(Result::ThrockErrorNotFound, format!("the {what} is not known"))
}

/// The whole of a function that gives one value.
fn read<T: Default>(
    session: Option<&Session>,
    (place, name): (Option<&mut MaybeUninit<T>>, &str),
    ask: impl FnOnce(&World) -> Option<T>,
) -> Result {
    guard(|| {
        let place = output(place, name)?;
        *place = Session::with(session, |game| ask(&game.world()).ok_or_else(|| unknown(name)))?;
        Ok(())
    })
}

fn search(jobs: u32, fuel: u64) -> Search {
    let mut search = Search::default();
    search.jobs = jobs as usize;
    search.fuel = if fuel == 0 { search.fuel } else { fuel };
    search
}

/// The player's object: its number on the Z-machine, and its address on Glulx. Like every throck_world function, this
/// changes nothing, and gives THROCK_ERROR_NOT_FOUND for what is not known.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_player(session: Option<&Session>, player: Option<&mut MaybeUninit<u32>>) -> Result {
    read(session, (player, "player"), |world| world.player())
}

/// The room that holds the player, at any depth.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_location(session: Option<&Session>, room: Option<&mut MaybeUninit<u32>>) -> Result {
    read(session, (room, "room"), |world| world.location())
}

/// The score.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_score(session: Option<&Session>, score: Option<&mut MaybeUninit<i32>>) -> Result {
    read(session, (score, "score"), |world| world.score())
}

/// The highest score.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_max_score(session: Option<&Session>, maximum: Option<&mut MaybeUninit<i32>>) -> Result {
    read(session, (maximum, "maximum"), |world| world.max_score())
}

/// The count of moves.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_moves(session: Option<&Session>, count: Option<&mut MaybeUninit<i32>>) -> Result {
    read(session, (count, "count"), |world| world.moves())
}

/// Whether the game is over, and how.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_ending(session: Option<&Session>, ending: Option<&mut MaybeUninit<Ending>>) -> Result {
    read(session, (ending, "ending"), |world| {
        Some(match world.ending() {
            None => Ending::ThrockEndingNone,
            Some(world::Ending::Won) => Ending::ThrockEndingWon,
            Some(world::Ending::Lost) => Ending::ThrockEndingLost,
            Some(_) => Ending::ThrockEndingOther,
        })
    })
}

/// What the story is waiting for the player to type.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_wants(session: Option<&Session>, wants: Option<&mut MaybeUninit<Keyboard>>) -> Result {
    read(session, (wants, "wants"), |world| {
        Some(match world.wants() {
            world::Wants::Line => Keyboard::ThrockKeyboardLine,
            world::Wants::Key => Keyboard::ThrockKeyboardKey,
            world::Wants::File => Keyboard::ThrockKeyboardFile,
            _ => Keyboard::ThrockKeyboardNothing,
        })
    })
}

/// A hash of the world, without the count of moves, what was typed or the screen.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_hash(session: Option<&Session>, hash: Option<&mut MaybeUninit<u64>>) -> Result {
    read(session, (hash, "hash"), |world| Some(world.hash()))
}

/// What the story has printed since the player last typed, without the prompt. It takes nothing from the next update.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_text(session: Option<&Session>, text: Option<&mut MaybeUninit<Buffer>>) -> Result {
    Session::give(session, (text, "text"), |game| Ok(game.world().text()))
}

/// What the player carries or wears directly, as a JSON array of {id, name}.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_inventory(session: Option<&Session>, json: Option<&mut MaybeUninit<Buffer>>) -> Result {
    Session::give(session, (json, "json"), |game| {
        let world = game.world();
        world.player().ok_or_else(|| unknown("player"))?;
        Ok(serde_json::to_vec(&world.things(&world.inventory()))?)
    })
}

/// One object, as JSON: {id, name, parent, words, attributes, properties}.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_object(
    session: Option<&Session>,
    id: u32,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    let absent = || Failure(Result::ThrockErrorNotFound, format!("there is no object {id}"));
    Session::give(session, (json, "json"), |game| Ok(serde_json::to_vec(&game.world().object(id).ok_or_else(absent)?)?))
}

/// The object that `throck world --json` prints. `journal` gives its turns and its map, and may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_report(
    session: Option<&Session>,
    journal: Option<&Journal>,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (json, "json"), |game| {
        Ok(serde_json::to_vec(&game.world().report(&*journal.unwrap_or(&Journal::default()).open()?))?)
    })
}

/// How the world differs from that of another session of the same story, as a JSON array.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_changes(
    session: Option<&Session>,
    earlier: Option<&Session>,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (json, "json"), |game| {
        let changes = Session::with(earlier, |earlier| Ok(game.world().changes_since(&earlier.world())))?;
        Ok(serde_json::to_vec(&changes.ok_or_else(|| Failure::argument("the sessions play different stories"))?)?)
    })
}

/// The commands that would change the world, as JSON: `{valid: [command], failed: [{command, message}], tried}`.
///
/// `jobs` threads try them, and may call the read_file and clock callbacks; 0 is one for each core. A command that
/// spends `fuel` is taken never to end; 0 is a limit that no sound turn reaches.
#[unsafe(no_mangle)]
pub extern "C" fn throck_world_valid_actions(
    session: Option<&Session>,
    jobs: u32,
    fuel: u64,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (json, "json"), |game| {
        let actions = game.world().valid_actions(&search(jobs, fuel));
        let failed = actions
            .failed
            .iter()
            .map(|(command, failure)| json!({ "command": command, "message": failure.to_string() }));
        Ok(json!({ "valid": actions.valid, "failed": failed.collect::<Vec<_>>(), "tried": actions.tried }).to_string())
    })
}

/// Tries each line of `commands` from here, and gives a JSON array of {command, failure, text, location, score, ending,
/// hash}. `jobs` and `fuel` are as for throck_world_valid_actions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_world_try_commands(
    session: Option<&Session>,
    commands: *const c_char,
    jobs: u32,
    fuel: u64,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (json, "json"), |game| {
        // SAFETY: the caller's promise.
        let commands: Vec<&str> = unsafe { text(commands, "commands") }?.lines().collect();
        let trials = game.world().try_commands(&commands, &search(jobs, fuel)).into_iter().map(|trial| {
            json!({
                "command": trial.command,
                "failure": trial.failure.map(|failure| failure.to_string()),
                "text": trial.text,
                "location": trial.location,
                "score": trial.score,
                "ending": trial.ending,
                "hash": format!("{:016x}", trial.hash),
            })
        });
        Ok(serde_json::to_vec(&trials.collect::<Vec<_>>())?)
    })
}

/// Takes the game's light state, whose cost does not grow as the game goes on.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_state(
    session: Option<&Session>,
    state: Option<&mut MaybeUninit<*mut State>>,
) -> Result {
    guard(|| {
        let state = output(state, "state")?;
        *state = Session::with(session, |game| Ok(Box::into_raw(Box::new(State(game.state())))))?;
        Ok(())
    })
}

/// Goes to a state of any session of the same story, even after a fault or the end. Nothing is left to undo.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_set_state(session: Option<&Session>, state: Option<&State>) -> Result {
    guard(|| Session::with(session, |game| Ok(game.set_state(&required(state, "state")?.0)?)))
}

/// Frees a state, which may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn throck_state_free(state: Option<Box<State>>) {
    drop(state);
}

/// Starts an empty journal.
#[unsafe(no_mangle)]
pub extern "C" fn throck_journal_new(journal: Option<&mut MaybeUninit<*mut Journal>>) -> Result {
    guard(|| output(journal, "journal").map(|journal| *journal = Box::into_raw(Box::default())))
}

/// Notes how things stand once the story has answered `command`, which is NULL after the opening or a restore.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_journal_record(
    journal: Option<&Journal>,
    session: Option<&Session>,
    command: *const c_char,
) -> Result {
    guard(|| {
        // SAFETY: the caller's promise.
        let (mut journal, command) =
            (required(journal, "journal")?.open()?, unsafe { optional_text(command, "command") }?);
        Session::with(session, |game| {
            journal.record(game, command);
            Ok(())
        })
    })
}

/// Draws the journal's map as SVG.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_journal_svg(
    journal: Option<&Journal>,
    title: *const c_char,
    svg: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    guard(|| {
        let svg = output(svg, "svg")?;
        // SAFETY: the caller's promise.
        *svg = Buffer::new(required(journal, "journal")?.open()?.map().svg(unsafe { text(title, "title") }?));
        Ok(())
    })
}

/// Frees a journal, which may be NULL. It must not be in use.
#[unsafe(no_mangle)]
pub extern "C" fn throck_journal_free(journal: Option<Box<Journal>>) {
    drop(journal);
}
