//! Bytes to and from JavaScript, which keeps a queue for each direction. `js/engine/bridge.ts` is the other side.

use std::fmt::Display;

use serde::Serialize;

#[link(wasm_import_module = "bridge")]
unsafe extern "C" {
    /// The length of the first piece that JavaScript has queued.
    safe fn next_len() -> usize;
    /// Moves that piece to `to`.
    fn next(to: *mut u8);
    /// These three only copy the bytes, and JavaScript checks their bounds.
    safe fn output(from: *const u8, len: usize);
    safe fn error(from: *const u8, len: usize);
    safe fn warning(from: *const u8, len: usize);
}

/// The next argument.
pub fn take() -> Vec<u8> {
    let mut bytes = vec![0; next_len()];
    // SAFETY: JavaScript writes as many bytes as it has just said that the piece has.
    unsafe { next(bytes.as_mut_ptr()) };
    bytes
}

pub fn take_text() -> String {
    String::from_utf8_lossy(&take()).into_owned()
}

/// Adds a result.
pub fn give(bytes: impl AsRef<[u8]>) {
    output(bytes.as_ref().as_ptr(), bytes.as_ref().len());
}

pub fn give_json(value: &impl Serialize) {
    give(serde_json::to_vec(value).expect("what we give has only string keys"));
}

/// Makes the call throw when it returns.
pub fn fail(reason: &dyn Display) {
    let message = reason.to_string();
    error(message.as_ptr(), message.len());
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        let message = record.args().to_string();
        warning(message.as_ptr(), message.len());
    }

    fn flush(&self) {}
}

/// Sends errors in the log, and the message of a panic, to JavaScript.
#[unsafe(no_mangle)]
extern "C" fn start() {
    _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Error);
    std::panic::set_hook(Box::new(|panic| fail(panic)));
}
