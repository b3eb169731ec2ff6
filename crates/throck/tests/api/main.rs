//! The library as an embedder uses it.

mod past;
mod remglk;
mod sessions;
mod snapshots;
mod world;

use throck::{Engine, MemoryHost, Options, Session, Story};

fn story(name: &str) -> Story {
    Story::open(format!("{}/../../story-tests/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn options(engine: Engine) -> Options {
    let mut options = Options::default();
    (options.seed, options.engine) = (Some(42), engine);
    options
}

/// A game at its first prompt, and a handle on its files.
fn start(name: &str, options: Options) -> (Session, MemoryHost) {
    let files = MemoryHost::new();
    let mut game = Session::with_host(&story(name), options, Box::new(files.clone())).unwrap();
    game.advance().unwrap();
    (game, files)
}

/// The probe story at its first prompt, on each machine and each engine.
fn probes() -> impl Iterator<Item = Session> {
    Engine::ALL.iter().flat_map(|&engine| ["probe.ulx", "probe.z5"].map(|name| start(name, options(engine)).0))
}

/// The first line of the answer to a command.
fn ask(game: &mut Session, command: &str) -> String {
    game.command(command).unwrap().text.lines().next().unwrap_or_default().to_owned()
}
