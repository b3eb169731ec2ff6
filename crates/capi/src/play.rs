//! Running a session: input in; text, updates and the heap report out.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use throck::heap::HeapDoctor;
use throck::protocol::{ClientEvent, Input, Reply};

use crate::arguments::{output, text};
use crate::error::{Failure, Outcome, guard};
use crate::{Buffer, Result, Session};

/// Why a story stopped running.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
#[allow(clippy::enum_variant_names, reason = "C has one namespace for all constants")]
pub enum Stop {
    /// It has finished.
    #[default]
    ThrockEnded = 0,
    /// It waits for a line, a key or another event.
    ThrockWantsEvent = 1,
    /// It waits for the player to choose a file.
    ThrockWantsFileName = 2,
    /// The fuel is spent. Running again carries on.
    ThrockOutOfFuel = 3,
}

/// Runs until the story needs something or ends, or its fuel is spent. While the story waits, this changes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_run(session: Option<&Session>, stop: Option<&mut MaybeUninit<Stop>>) -> Result {
    guard(|| {
        let stop = output(stop, "stop")?;
        *stop = match Session::with(session, |game| Ok(game.run()?))? {
            throck::Stop::WantsEvent => Stop::ThrockWantsEvent,
            throck::Stop::WantsFileName => Stop::ThrockWantsFileName,
            throck::Stop::OutOfFuel => Stop::ThrockOutOfFuel,
            throck::Stop::Ended => Stop::ThrockEnded,
        };
        Ok(())
    })
}

/// Sends `line` as whatever the story wants: a line, a file name or a key. A key is the line's first character, or a
/// name such as "down" or "space"; an empty line is Return. Run the story next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_session_send_line(session: Option<&Session>, line: *const c_char) -> Result {
    // SAFETY: the caller's promise.
    guard(|| Session::with(session, |game| type_line(game, unsafe { text(line, "line") }?)))
}

fn type_line(game: &mut throck::Session, line: &str) -> Outcome {
    let refusal = match game.type_line(line) {
        Err(throck::Error::NoKeyboardRequest) if game.has_ended() => {
            "the story has ended, and is not waiting for input"
        }
        Err(throck::Error::NoKeyboardRequest) => {
            "the story is not waiting for the keyboard: it must first be run, wants another kind of event, or has failed"
        }
        result => return Ok(result?),
    };
    Err(Failure(Result::ThrockErrorInput, refusal.into()))
}

/// Sends one event of the GlkOte protocol. "init" describes the screen, which is otherwise 80 by 50. Run the story
/// next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_session_send_event(session: Option<&Session>, json: *const c_char) -> Result {
    guard(|| {
        // SAFETY: the caller's promise.
        let event = serde_json::from_str(unsafe { text(json, "json") }?);
        let event = event.map_err(|error| Failure::argument(format!("malformed event: {error}")))?;
        Session::with(session, |game| send(game, event))
    })
}

fn send(game: &mut throck::Session, event: ClientEvent) -> Outcome {
    let (theirs, ours) = (event.generation, game.generation());
    if theirs != ours && !matches!(event.input, Input::Init { .. } | Input::Refresh) {
        let message = format!("the event has generation {theirs}, but the last update had {ours}");
        return Err(Failure(Result::ThrockErrorInput, message));
    }
    // Typing in a window that the story has stopped listening to is of no interest.
    event.partial.into_iter().for_each(|partial| _ = game.send(partial));
    Ok(game.send(event.input)?)
}

/// Takes all that has changed since the last time, as an update of the GlkOte protocol.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_take_update(
    session: Option<&Session>,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (json, "json"), |game| Ok(serde_json::to_vec(&Reply::Update(&game.update()))?))
}

/// Takes an update, and gives only the story's new text: with the prompt, and without the echo of the command. It may
/// hold any character, control characters included.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_take_text(
    session: Option<&Session>,
    text: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (text, "text"), |game| Ok(game.take_text()))
}

/// The rows of the status line and any other grid, trimmed, without the empty ones.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_status(session: Option<&Session>, text: Option<&mut MaybeUninit<Buffer>>) -> Result {
    Session::give(session, (text, "text"), |game| Ok(game.status()))
}

/// Examines the story's Flex heap as it is now, and gives the object that `throck heap --json` prints. Ask while the
/// story waits or has ended: in the middle of a turn, a sound heap can look damaged.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_heap_report(
    session: Option<&Session>,
    json: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (json, "json"), |game| {
        let mut doctor = HeapDoctor::new(game.story());
        doctor.examine(game, None);
        Ok(serde_json::to_vec(&doctor.report())?)
    })
}

impl From<serde_json::Error> for Failure {
    /// Writing our own values as JSON cannot fail, short of a defect.
    fn from(error: serde_json::Error) -> Failure {
        Failure(Result::ThrockErrorInternal, error.to_string())
    }
}
