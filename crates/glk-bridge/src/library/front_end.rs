//! `main`: chooses a front end, and starts the C program under it.

use std::error::Error;
use std::ffi::{CStr, CString, c_char, c_int};
use std::io;
use std::ptr::null_mut;

use throck::plain::{Renderer, printable};
use throck::remglk::{Server, Settings};
use throck::{DiskHost, Session};
use throck_terminal::{FullScreen, Opening, plain};

use super::Handlers;
use super::thread::{ProgramThread, end};
use crate::Startup;

unsafe extern "C" {
    fn glkunix_startup_code(startup: &Startup) -> c_int;
}

/// # Safety
/// The arguments must be those that C gives to `main`.
#[unsafe(no_mangle)]
unsafe extern "C" fn main(argc: c_int, argv: *mut *mut c_char) -> c_int {
    let startup = Startup { argc, argv };
    // SAFETY: the caller's promise.
    let arguments = unsafe { startup.arguments() };
    let (ours, theirs): (Vec<_>, Vec<_>) =
        arguments.into_iter().partition(|word| [c"--plain", c"--remglk"].contains(word));
    match play(ours.last().copied(), theirs.into_iter().map(CString::from).collect()) {
        Ok(()) => 0,
        Err(error) => {
            eprintln!("throck: {}", printable(&error.to_string()));
            2
        }
    }
}

fn play(front_end: Option<&CStr>, arguments: Vec<CString>) -> Result<(), Box<dyn Error>> {
    let mut opening = Opening::default();
    opening.path = arguments.first().map(|name| name.to_string_lossy().into_owned()).unwrap_or_default().into();
    let program = ProgramThread::spawn(move || run_program(arguments))?;
    let mut session = Session::of_program(Box::new(program), Box::new(DiskHost::new(".")))?;
    if front_end == Some(c"--remglk") {
        return Ok(Server::new(session, Settings::default()).serve(io::stdin().lock(), io::stdout().lock())?);
    }
    if front_end.is_none() && FullScreen::is_possible() {
        return Ok(FullScreen::load()?.play(&mut session, opening)?);
    }
    let renderer = Renderer::start(&mut session);
    Ok(plain::play(&mut session, renderer, Vec::new())?)
}

fn run_program(arguments: Vec<CString>) {
    glk::init(Box::new(Handlers));
    // The program may keep its arguments for as long as it likes.
    let argc = arguments.len() as c_int;
    let argv = Vec::from_iter(arguments.into_iter().map(CString::into_raw).chain([null_mut()])).leak();
    // SAFETY: `argv` holds `argc` strings.
    if unsafe { glkunix_startup_code(&Startup { argc, argv: argv.as_mut_ptr() }) } != 0 {
        glk_sys::main();
    }
}

/// glk-rs's `glk_exit` jumps to where `glk_main` was called, and so crashes in start-up code. The linker's `--wrap`
/// sends calls here instead.
#[unsafe(no_mangle)]
extern "C" fn __wrap_glk_exit() -> ! {
    end()
}
