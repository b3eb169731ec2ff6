//! Playing through ALSA's library, which is looked for when it is needed, so that no build needs its headers.
#![allow(unsafe_code, reason = "it calls a C library")]

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};

use libloading::Library;

use super::RATE;

// The constants and the signatures are those of `alsa/pcm.h` and `alsa/error.h`.
const STREAM_PLAYBACK: c_int = 0;
const FORMAT_S16: c_int = if cfg!(target_endian = "little") { 2 } else { 3 };
const ACCESS_RW_INTERLEAVED: c_int = 3;
const LATENCY_MICROSECONDS: c_uint = 80_000;
/// How many gaps in a row are recovered from before the device is given up.
const MAX_RECOVERIES: usize = 3;

type Pcm = *mut c_void;
type SetErrorHandler = unsafe extern "C" fn(extern "C" fn()) -> c_int;
type Open = unsafe extern "C" fn(*mut Pcm, *const c_char, c_int, c_int) -> c_int;
type SetParams = unsafe extern "C" fn(Pcm, c_int, c_int, c_uint, c_uint, c_int, c_uint) -> c_int;
type Write = unsafe extern "C" fn(Pcm, *const c_void, c_ulong) -> c_long;
type Recover = unsafe extern "C" fn(Pcm, c_int, c_int) -> c_int;
type Close = unsafe extern "C" fn(Pcm) -> c_int;

/// ALSA's default output. `pcm` is open for as long as this exists.
pub(super) struct Device {
    pcm: Pcm,
    write: Write,
    recover: Recover,
    close: Close,
}

/// ALSA would print its complaints over the story.
extern "C" fn say_nothing() {}

impl Device {
    pub fn open() -> Option<Device> {
        // SAFETY: each function is given its declared type, and the library is never unloaded, since its plug-ins may keep
        // threads. A C function may ignore its arguments, as the handler does.
        unsafe {
            let library: &Library = Box::leak(Box::new(Library::new("libasound.so.2").ok()?));
            library.get::<SetErrorHandler>(b"snd_lib_error_set_handler\0").ok()?(say_nothing);
            let (open, set_params) = (
                *library.get::<Open>(b"snd_pcm_open\0").ok()?,
                *library.get::<SetParams>(b"snd_pcm_set_params\0").ok()?,
            );
            let write = *library.get(b"snd_pcm_writei\0").ok()?;
            let (recover, close) = (*library.get(b"snd_pcm_recover\0").ok()?, *library.get(b"snd_pcm_close\0").ok()?);
            let mut pcm = std::ptr::null_mut();
            if open(&mut pcm, c"default".as_ptr(), STREAM_PLAYBACK, 0) < 0 {
                return None;
            }
            let device = Device { pcm, write, recover, close };
            (set_params(pcm, FORMAT_S16, ACCESS_RW_INTERLEAVED, 2, RATE, 1, LATENCY_MICROSECONDS) >= 0)
                .then_some(device)
        }
    }

    /// Says whether the device is still there.
    pub fn write(&mut self, mut frames: &[[i16; 2]]) -> bool {
        let mut recoveries = 0..MAX_RECOVERIES;
        while !frames.is_empty() {
            // SAFETY: the device is open, and takes frames of this layout.
            let written = unsafe { (self.write)(self.pcm, frames.as_ptr().cast(), frames.len() as c_ulong) };
            match usize::try_from(written) {
                Ok(count @ 1..) => frames = frames.get(count..).unwrap_or_default(),
                // SAFETY: the device is open. It has run dry, as it does after each silence.
                _ if recoveries.next().is_some() && unsafe { (self.recover)(self.pcm, written as c_int, 1) } >= 0 => {}
                _ => return false,
            }
        }
        true
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: the device is open, and is not used again.
        unsafe { (self.close)(self.pcm) };
    }
}
