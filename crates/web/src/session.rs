//! Sessions. Each is held in a RemGlk server, so that it can be played either way.

use throck::protocol::{ClientEvent, Reply};
use throck::remglk::{Progress, Server, Settings};
use throck::{Engine, Options, Session, Stop, Story};

use crate::bridge::{give, give_json, take, take_text};
use crate::host::{JsHost, Pipe};
use crate::{Failure, attempt};

fn boxed(session: Session) -> Box<Server> {
    Box::new(Server::new(session, Settings::default()))
}

/// Takes the engine's name, and a snapshot or nothing. A negative seed is none.
#[unsafe(no_mangle)]
extern "C" fn session_new(story: &Story, seed: f64, entropy: f64, is_strict: bool) -> Option<Box<Server>> {
    let (engine, snapshot) = (take_text(), take());
    attempt(|| {
        let mut options = Options::default();
        options.engine = Engine::named(&engine).ok_or(Failure::Engine(engine))?;
        (options.seed, options.entropy) = ((seed >= 0.0).then_some(seed as u32), Some(entropy as u64));
        options.strict = is_strict;
        Ok(Some(boxed(if snapshot.is_empty() {
            Session::with_host(story, options, Box::new(JsHost))?
        } else {
            Session::from_snapshot(story, options, Box::new(JsHost), &snapshot)?
        })))
    })
}

#[unsafe(no_mangle)]
extern "C" fn session_fork(game: &Server) -> Box<Server> {
    boxed(game.session().fork())
}

#[unsafe(no_mangle)]
extern "C" fn session_free(_: Box<Server>) {}

/// Takes an event in JSON, and pays no heed to its generation.
#[unsafe(no_mangle)]
extern "C" fn session_send(game: &mut Server) {
    attempt(|| {
        let event: ClientEvent = serde_json::from_slice(&take())?;
        event.partial.into_iter().for_each(|partial| _ = game.session_mut().send(partial));
        Ok(game.session_mut().send(event.input)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn session_type(game: &mut Server) {
    attempt(|| Ok(game.session_mut().type_line(&take_text())?))
}

/// Returns an index into `STOPS` in `js/engine/session.ts`.
#[unsafe(no_mangle)]
extern "C" fn session_run(game: &mut Server, fuel: u32) -> u32 {
    attempt(|| {
        Ok(match game.session_mut().run_for(fuel.into())? {
            Stop::OutOfFuel if game.session().has_backlog() => 1,
            Stop::OutOfFuel => 0,
            Stop::WantsEvent => 2,
            Stop::WantsFileName => 3,
            Stop::Ended => 4,
        })
    })
}

/// Gives the update, and then the parts of it that the protocol leaves out.
#[unsafe(no_mangle)]
extern "C" fn session_update(game: &mut Server) {
    let update = game.session_mut().update();
    give_json(&Reply::Update(&update));
    give_json(&(&update.erased, &update.notices, update.is_refresh, update.timer_restarted));
}

/// Gives the new text, and then the status line.
#[unsafe(no_mangle)]
extern "C" fn session_text(game: &mut Server) {
    give(game.session_mut().take_text());
    give(game.session().status());
}

#[unsafe(no_mangle)]
extern "C" fn session_snapshot(game: &Server) {
    give(game.session().snapshot());
}

#[unsafe(no_mangle)]
extern "C" fn session_restore(game: &mut Server) {
    attempt(|| Ok(game.session_mut().restore(&take())?))
}

#[unsafe(no_mangle)]
extern "C" fn session_restart(game: &mut Server) {
    attempt(|| Ok(game.session_mut().restart()?))
}

/// Gives the reply if there is one, and returns an index into `OUTCOMES` in `js/engine/session.ts`.
fn report(progress: Progress<'_>) -> u32 {
    let (outcome, reply) = match progress {
        Progress::Answered(reply) => (1, reply),
        Progress::Refused(reply) => (2, reply),
        Progress::Failed(reply) => (3, reply),
        _ => return 0,
    };
    give(reply);
    outcome
}

#[unsafe(no_mangle)]
extern "C" fn server_begin(game: &mut Server) -> u32 {
    report(game.begin(&take()))
}

#[unsafe(no_mangle)]
extern "C" fn server_run(game: &mut Server, fuel: u32) -> u32 {
    report(game.run_for(fuel.into()))
}

#[unsafe(no_mangle)]
extern "C" fn server_serve(game: &mut Server) {
    attempt(|| Ok(game.serve(Pipe, Pipe)?))
}
