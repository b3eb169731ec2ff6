//! The command line, as a Unix Glk library passes it on.

use std::ffi::{CStr, CString, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null;

use throck::bridge::Machine;
use throck::{Engine, Options, Story};

use super::{STARTED, Started, ffi};

pub const NO_STORY: &str = "name a story file to play";

const END: c_int = 0;
const VALUE_FOLLOWS: c_int = 1;
const NO_VALUE: c_int = 2;

#[repr(C)]
struct Argument {
    name: *const c_char,
    kind: c_int,
    help: *const c_char,
}

// SAFETY: the pointers are to constant strings.
unsafe impl Sync for Argument {}

const fn argument(name: &'static CStr, kind: c_int, help: &'static CStr) -> Argument {
    Argument { name: name.as_ptr(), kind, help: help.as_ptr() }
}

#[unsafe(export_name = "glkunix_arguments")]
static ARGUMENTS: [Argument; 5] = [
    argument(c"--seed", VALUE_FOLLOWS, c"Make the random numbers repeatable."),
    argument(c"--engine", VALUE_FOLLOWS, c"auto, interpreter or jit."),
    argument(c"--strict", NO_VALUE, c"Stop at the small illegal acts that are otherwise forgiven."),
    argument(c"", VALUE_FOLLOWS, c"filename: A Z-machine or Glulx story, bare or in a Blorb."),
    Argument { name: null(), kind: END, help: null() },
];

/// # Safety
/// `startup` must hold `argc` strings that end in a zero.
#[unsafe(no_mangle)]
unsafe extern "C" fn glkunix_startup_code(startup: &crate::Startup) -> c_int {
    // SAFETY: the caller's promise.
    let arguments = unsafe { startup.arguments() };
    let started = parse(arguments.into_iter().skip(1)).and_then(|(path, options)| start(path, &options));
    STARTED.lock().map(|mut slot| *slot = Some(started)).is_ok().into()
}

fn parse<'a>(mut arguments: impl Iterator<Item = &'a CStr>) -> Result<(&'a CStr, Options), String> {
    let (mut path, mut options) = (None, Options::default());
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().and_then(|value| value.to_str().ok()).unwrap_or_default();
        match argument.to_bytes() {
            b"--seed" => {
                options.seed = Some(value().parse().map_err(|_| "--seed takes a number from 0 to 4294967295")?)
            }
            b"--engine" => {
                let engine = Engine::named(value()).filter(|&engine| engine != Engine::CrossCheck);
                options.engine = engine.ok_or("--engine takes auto, interpreter or jit")?;
            }
            b"--strict" => options.strict = true,
            _ if path.is_some() => return Err("name only one story file".into()),
            _ => path = Some(argument),
        }
    }
    Ok((path.ok_or(NO_STORY)?, options))
}

fn start(name: &CStr, options: &Options) -> Result<Started, String> {
    let path = Path::new(OsStr::from_bytes(name.to_bytes()));
    let explain = |error: throck::Error| format!("{}: {error}", path.display());
    let story = Story::open(path).map_err(explain)?;
    let machine = Machine::new(&story, options).map_err(explain)?;
    // SAFETY: the name ends in a zero, and the library only reads it.
    unsafe { ffi::glkunix_set_base_file(name.as_ptr().cast_mut()) };
    Ok(Started { machine, blorb: story.blorb().and_then(|blorb| share_resources(blorb.path()?)) })
}

/// Lets the library find pictures, sounds and data by itself. If it cannot, the story plays without them.
fn share_resources(path: &Path) -> Option<ffi::Stream> {
    let path = CString::new(path.as_os_str().as_bytes()).ok()?;
    // SAFETY: the path ends in a zero, and the library only reads it.
    let stream = unsafe { ffi::glkunix_stream_open_pathname(path.as_ptr().cast_mut(), 0, 0) }?;
    ffi::giblorb_set_resource_map(stream);
    Some(stream)
}
