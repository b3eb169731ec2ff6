//! What Unix Glk libraries offer beside Glk: files by path (`glkstart.h`) and a Blorb's resources (`gi_blorb.h`).

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::{CStr, c_char};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Arc;

use glk::giblorb::{self, giblorb_err, giblorb_map_t};
use glk::types::strid_t;
use throck::blorb::Blorb;
use throck_glk::limits::{MAX_FILE_BYTES, MAX_MEMORY_STREAM_CELLS};
use throck_glk::{Cells, DiskHost, FileName, Glk, Host, StreamId, filemode, seekmode};

use super::Handlers;
use super::base::created;
use super::lent::id;
use super::thread::with_display;

thread_local! {
    /// A file that is opened by its path is a memory stream. These are the ones to be written when they are closed.
    static TO_STORE: RefCell<BTreeMap<StreamId, FileName>> = RefCell::default();
    static RESOURCE_MAP: Cell<*mut giblorb_map_t> = const { Cell::new(null_mut()) };
}

/// The program's paths count from the working folder, wherever the game's own files go.
fn disk() -> DiskHost {
    DiskHost::new(".")
}

/// # Safety
/// `path` must be null or end in a zero.
unsafe fn path_of<'a>(path: *const c_char) -> Option<&'a str> {
    // SAFETY: the caller's promise.
    (!path.is_null()).then(|| unsafe { CStr::from_ptr(path) })?.to_str().ok()
}

fn open(path: &str, for_writing: bool, rock: u32) -> Option<StreamId> {
    with_display(|display| display.exempt_memory_streams());
    if for_writing {
        let name = FileName::Chosen(path.into());
        disk().check_writable(&name).ok()?;
        let (cells, capacity) = (Cells::Bytes(Vec::new()), MAX_FILE_BYTES as u32);
        let stream = with_display(|display| display.stream_open_memory(cells, capacity, filemode::WRITE, rock))?;
        TO_STORE.with_borrow_mut(|files| files.insert(stream, name));
        return Some(stream);
    }
    let about = std::fs::metadata(path).ok()?;
    let bytes =
        (about.is_file() && about.len() <= MAX_MEMORY_STREAM_CELLS as u64).then(|| std::fs::read(path))?.ok()?;
    let len = bytes.len() as u32;
    with_display(|display| display.stream_open_memory(Cells::Bytes(bytes), len, filemode::READ, rock))
}

/// Writes what a closed stream held, if it stood for a file.
pub fn store(stream: StreamId, cells: Option<Cells>) {
    if let (Some(name), Some(Cells::Bytes(bytes))) = (TO_STORE.with_borrow_mut(|files| files.remove(&stream)), cells)
        && let Err(error) = disk().write(&name, &bytes)
    {
        with_display(|display| display.add_notice(format!("cannot write {:?}: {error}", name.as_str())));
    }
}

/// Writes the files that the program has left open.
pub fn close_all() {
    for stream in TO_STORE.with_borrow(|files| Vec::from_iter(files.keys().copied())) {
        store(stream, with_display(|display| display.stream_close(stream)).cells);
    }
}

/// # Safety
/// As for [`path_of`].
#[unsafe(no_mangle)]
unsafe extern "C" fn glkunix_stream_open_pathname_gen(path: *const c_char, write: u32, _: u32, rock: u32) -> strid_t {
    // SAFETY: the caller's promise.
    created(unsafe { path_of(path) }.and_then(|path| open(path, write != 0, rock)))
}

/// # Safety
/// As for [`path_of`].
#[unsafe(no_mangle)]
unsafe extern "C" fn glkunix_stream_open_pathname(path: *const c_char, text_mode: u32, rock: u32) -> strid_t {
    // SAFETY: the caller's promise.
    unsafe { glkunix_stream_open_pathname_gen(path, 0, text_mode, rock) }
}

/// Keeps the game's files beside the file at `path`.
///
/// # Safety
/// As for [`path_of`].
#[unsafe(no_mangle)]
unsafe extern "C" fn glkunix_set_base_file(path: *const c_char) {
    // SAFETY: the caller's promise.
    if let Some(folder) = unsafe { path_of(path) }.and_then(|path| Path::new(path).parent()) {
        with_display(|display| display.replace_host(Box::new(DiskHost::new(folder))));
    }
}

fn read_whole(stream: StreamId) -> Vec<u8> {
    with_display(|display| {
        display.stream_set_position(stream, 0, seekmode::END);
        let mut bytes = vec![0; display.stream_get_position(stream) as usize];
        display.stream_set_position(stream, 0, seekmode::START);
        let count = display.get_bytes(stream, &mut bytes, false);
        bytes.truncate(count);
        bytes
    })
}

impl giblorb::Handlers for Handlers {
    /// The program gets the usual C map, and the display its own view of the same bytes.
    fn giblorb_set_resource_map(&mut self, file: strid_t) -> giblorb_err {
        let Ok(blorb) = Blorb::parse(read_whole(id(file))) else { return giblorb_err::Format };
        match giblorb::create_map(file) {
            Ok(map) => RESOURCE_MAP.set(map),
            Err(error) => return error,
        }
        with_display(|display| display.set_resources(throck::bridge::resources_of(Arc::new(blorb))));
        giblorb_err::None
    }

    fn giblorb_get_resource_map(&mut self) -> *mut giblorb_map_t {
        RESOURCE_MAP.get()
    }
}
