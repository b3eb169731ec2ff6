//! Our machines as a C Glk program: `glk_main`, and the start-up code that Unix Glk libraries call.

mod calls;
mod extensions;
mod ffi;
mod objects;
mod start;
mod state;

use std::sync::Mutex;

use throck::bridge::Machine;
use throck_glk::{Glk, Stop, style, wintype};

use self::state::CGlk;

/// The fuel between two calls of `glk_tick`, in which a library may keep its window alive.
const FUEL_PER_TICK: u64 = 1_000_000;

/// What the start-up code leaves for `glk_main`, which takes no arguments. An error waits too, since a library can show
/// nothing until then.
static STARTED: Mutex<Option<Result<Started, String>>> = Mutex::new(None);

struct Started {
    machine: Machine,
    blorb: Option<ffi::Stream>,
}

// SAFETY: the stream is only compared with others, on the thread that runs `glk_main`.
unsafe impl Send for Started {}

#[unsafe(no_mangle)]
extern "C" fn glk_main() {
    // The library may use the buffers that it has been lent until the process ends.
    let glk = Box::leak(Box::<CGlk>::default());
    let started = STARTED.lock().ok().and_then(|mut started| started.take());
    if let Err(message) = started.unwrap_or_else(|| Err(start::NO_STORY.into())).and_then(|game| play(game, glk)) {
        complain(glk, &message);
    }
}

fn play(Started { mut machine, blorb }: Started, glk: &mut CGlk) -> Result<(), String> {
    glk.blorb = blorb;
    while machine.run(glk, FUEL_PER_TICK).map_err(|fault| format!("the story has failed: {fault}"))? != Stop::Ended {
        ffi::glk_tick();
    }
    Ok(())
}

/// Tells the player in the story's oldest text buffer, or in a new one.
fn complain(glk: &mut CGlk, message: &str) {
    let windows: Vec<_> =
        std::iter::successors(glk.window_iterate(None), |&(id, _)| glk.window_iterate(Some(id))).collect();
    let buffers = windows.into_iter().map(|(id, _)| id).filter(|&id| glk.window_get_type(id) == wintype::TEXT_BUFFER);
    let window = buffers.min().or_else(|| {
        glk.window_get_root().map(|root| glk.window_close(root));
        glk.window_open(None, 0, 0, wintype::TEXT_BUFFER, 0)
    });
    let Some(window) = window else { return eprintln!("throck: {message}") };
    glk.cancel_line_event(window);
    glk.set_window(Some(window));
    glk.set_style(style::ALERT);
    glk.put_str(&format!("\nthrock: {message}\n"));
}
