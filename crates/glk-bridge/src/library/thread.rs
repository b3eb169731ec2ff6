//! A C program blocks in `glk_select`, and a session must not. So the program has a thread of its own, and the two take
//! turns: the display is handed over for each run and handed back when the program has to wait.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{io, mem, thread};

use throck::bridge::Program;
use throck_glk::{Display, Glk, Stop};

/// C programs expect the stack of a main thread, or more.
const STACK_BYTES: usize = 64 << 20;

#[derive(Debug, Default)]
struct Turn {
    display: Display,
    fuel: u64,
}

/// The session's end of the exchange.
#[derive(Debug)]
pub struct ProgramThread {
    turns: Sender<Turn>,
    stops: Receiver<(Stop, Turn)>,
}

/// The program's end.
struct Link {
    turn: Turn,
    turns: Receiver<Turn>,
    stops: Sender<(Stop, Turn)>,
}

thread_local! {
    // C Glk's functions take no context, so they can find it only here.
    static LINK: RefCell<Option<Link>> = const { RefCell::new(None) };
}

impl ProgramThread {
    /// `body` starts at the first run.
    pub fn spawn(body: impl FnOnce() + Send + 'static) -> io::Result<ProgramThread> {
        let ((give_turn, turns), (stops, take_stop)) = (channel(), channel());
        thread::Builder::new().name("glk_main".into()).stack_size(STACK_BYTES).spawn(move || {
            if let Ok(turn) = turns.recv() {
                LINK.set(Some(Link { turn, turns, stops }));
                body();
                end();
            }
        })?;
        Ok(ProgramThread { turns: give_turn, stops: take_stop })
    }
}

impl Program for ProgramThread {
    fn run(&mut self, display: &mut Display, fuel: &mut u64) -> Stop {
        let sent = self.turns.send(Turn { display: mem::take(display), fuel: *fuel });
        let (stop, turn) = sent.ok().and_then(|()| self.stops.recv().ok()).unwrap_or((Stop::Ended, Turn::default()));
        (*display, *fuel) = (turn.display, turn.fuel);
        stop
    }
}

fn with_link<T>(action: impl FnOnce(&mut Link) -> T) -> T {
    LINK.with_borrow_mut(|link| action(link.as_mut().expect("Glk is only for the thread that runs glk_main")))
}

/// Makes calls on the display. `action` must not call the C program, which might call Glk in turn.
pub fn with_display<T>(action: impl FnOnce(&mut Display) -> T) -> T {
    with_link(|link| action(&mut link.turn.display))
}

/// Gives the display back, and returns when the session runs again. If it never does, nor does this.
fn pause(stop: Stop) {
    let resumed = with_link(|link| {
        link.stops.send((stop, mem::take(&mut link.turn))).ok()?;
        link.turn = link.turns.recv().ok()?;
        Some(())
    });
    if resumed.is_none() {
        // C frames cannot be unwound. The thread goes when the process does.
        loop {
            thread::park();
        }
    }
}

/// Repeats a call until it has an answer, stopping the session between tries.
pub fn wait_for<T>(stop: Stop, mut call: impl FnMut(&mut Display) -> Option<T>) -> T {
    loop {
        match with_display(&mut call) {
            Some(answer) => return answer,
            None => pause(stop),
        }
    }
}

/// Uses one unit of fuel, so that a front end can break into a program that is busy.
pub fn spend_fuel() {
    while with_link(|link| link.turn.fuel.checked_sub(1).map(|left| link.turn.fuel = left)).is_none() {
        pause(Stop::OutOfFuel);
    }
}

/// Stores the program's files, and tells the session that it has ended.
pub fn end() -> ! {
    super::unix::close_all();
    with_display(Display::exit);
    loop {
        pause(Stop::Ended);
    }
}
