//! Puts the terminal right when the process ends with no chance to unwind: by an abort, a crash, `exit` or a signal.
//!
//! A signal handler is given no argument, so what it needs is static. A process has only one terminal.
#![allow(unsafe_code, reason = "a handler that works after a crash can use only raw system calls")]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::{self, IsTerminal};
use std::mem::{MaybeUninit, zeroed};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::ptr::null_mut;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::LEAVE;

/// Ends any sequence or frame that was being written.
const BREAK_OFF: &str = "\x18\x1b\\\x1b[?2026l";
/// The signals whose default is to end the process, but for those that the player itself catches.
const FATAL: [c_int; 14] = {
    use libc::*;
    [
        SIGABRT, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS, SIGXCPU, SIGXFSZ, SIGUSR1, SIGUSR2, SIGALRM,
        SIGVTALRM, SIGPROF,
    ]
};

/// The terminal as it was found.
struct Found {
    terminal: OwnedFd,
    modes: libc::termios,
}

/// Null unless the terminal needs putting right.
static ARMED: AtomicPtr<Found> = AtomicPtr::new(null_mut());

pub(super) struct LastResort {
    /// Never freed, since a handler on another thread may be reading it.
    found: &'static Found,
    replaced: Vec<(c_int, libc::sigaction)>,
}

impl LastResort {
    /// Call it before the terminal's modes are changed.
    pub fn install() -> io::Result<LastResort> {
        let terminal = match io::stdout() {
            out if out.is_terminal() => out.as_fd().try_clone_to_owned()?,
            _ => File::options().write(true).open("/dev/tty")?.into(),
        };
        let mut modes = MaybeUninit::uninit();
        // SAFETY: the descriptor is open, and `modes` is read only if the call has filled it.
        let modes = unsafe {
            if libc::tcgetattr(terminal.as_raw_fd(), modes.as_mut_ptr()) != 0 {
                return Err(io::Error::last_os_error());
            }
            modes.assume_init()
        };
        static AT_EXIT: Once = Once::new();
        // SAFETY: the function lasts as long as the process.
        AT_EXIT.call_once(|| _ = unsafe { libc::atexit(at_exit) });
        let signals = FATAL.into_iter();
        #[cfg(target_os = "linux")]
        let signals =
            signals.chain([libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
        Ok(LastResort {
            found: Box::leak(Box::new(Found { terminal, modes })),
            replaced: signals.filter_map(catch).collect(),
        })
    }

    pub fn set_armed(&self, is_armed: bool) {
        ARMED.store(if is_armed { std::ptr::from_ref(self.found).cast_mut() } else { null_mut() }, Ordering::SeqCst);
    }
}

impl Drop for LastResort {
    fn drop(&mut self) {
        self.set_armed(false);
        for (signal, old) in &self.replaced {
            // SAFETY: the system gave us this action, for this signal.
            unsafe { libc::sigaction(*signal, old, null_mut()) };
        }
    }
}

/// Gives the action that was replaced. A signal that the program ignores or handles is left to it, except that Rust's own
/// handlers for a bad address only name a stack overflow, and that a write past a size limit must not be fatal.
fn catch(signal: c_int) -> Option<(c_int, libc::sigaction)> {
    // SAFETY: zeros are a valid action with an empty mask, and the handler makes only calls that are safe in one.
    unsafe {
        let (mut old, mut new): (libc::sigaction, libc::sigaction) = (zeroed(), zeroed());
        libc::sigaction(signal, null_mut(), &mut old);
        new.sa_sigaction = on_signal as *const () as usize;
        new.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
        let is_ours =
            old.sa_sigaction == libc::SIG_DFL || [libc::SIGSEGV, libc::SIGBUS, libc::SIGXFSZ].contains(&signal);
        (is_ours && libc::sigaction(signal, &new, null_mut()) == 0).then_some((signal, old))
    }
}

/// Says whether there was anything to do.
fn put_right() -> bool {
    // SAFETY: it is null, or leads to what is never freed.
    let Some(found) = (unsafe { ARMED.swap(null_mut(), Ordering::SeqCst).as_ref() }) else { return false };
    [BREAK_OFF, LEAVE].into_iter().for_each(|text| write(found.terminal.as_raw_fd(), text));
    // SAFETY: the descriptor is open, and the modes came from it.
    unsafe { libc::tcsetattr(found.terminal.as_raw_fd(), libc::TCSANOW, &found.modes) };
    true
}

fn write(file: c_int, text: &str) {
    // SAFETY: the bytes are there.
    unsafe { libc::write(file, text.as_ptr().cast(), text.len()) };
}

extern "C" fn at_exit() {
    put_right();
}

extern "C" fn on_signal(signal: c_int, about: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the system passes a valid description, and each of these calls is safe in a handler.
    unsafe {
        // A write of our own has passed the limit on a file's size. It fails, and the player is told.
        if signal == libc::SIGXFSZ && [0, libc::getpid()].contains(&(*about).si_pid()) {
            return;
        }
        // Rust has given its reason on the screen that has just gone.
        if put_right() && signal == libc::SIGABRT {
            write(libc::STDERR_FILENO, "throck: aborted, most likely for lack of memory\n");
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
