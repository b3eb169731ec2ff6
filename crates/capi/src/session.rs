//! Making, copying and storing sessions.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::{Mutex, TryLockError};

use crate::arguments::{bytes, output, required};
use crate::error::{Failure, Outcome, guard};
use crate::{Buffer, Options, Result, Story};

/// One game. Any thread may use it, one at a time.
#[derive(Debug)]
pub struct Session(Mutex<throck::Session>);

impl Session {
    fn boxed(game: throck::Session) -> *mut Session {
        Box::into_raw(Box::new(Session(Mutex::new(game))))
    }

    /// The lock never waits. It catches a callback that calls back in, and remembers a panic.
    pub(crate) fn with<T>(
        session: Option<&Session>,
        action: impl FnOnce(&mut throck::Session) -> Outcome<T>,
    ) -> Outcome<T> {
        match required(session, "session")?.0.try_lock() {
            Ok(mut game) => action(&mut game),
            Err(TryLockError::WouldBlock) => Err(Failure(Result::ThrockErrorBusy, "the session is in use".into())),
            Err(TryLockError::Poisoned(_)) => {
                Err(Failure(Result::ThrockErrorInternal, "the session was lost to an earlier defect in throck".into()))
            }
        }
    }

    /// The whole of a function that gives some bytes.
    pub(crate) fn give<T: Into<Vec<u8>>>(
        session: Option<&Session>,
        (buffer, name): (Option<&mut MaybeUninit<Buffer>>, &str),
        make: impl FnOnce(&mut throck::Session) -> Outcome<T>,
    ) -> Result {
        guard(|| {
            let buffer = output(buffer, name)?;
            *buffer = Buffer::new(Session::with(session, make)?);
            Ok(())
        })
    }
}

/// Starts a game, which does nothing until it is run. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_session_new(
    story: Option<&Story>,
    options: *const Options,
    session: Option<&mut MaybeUninit<*mut Session>>,
) -> Result {
    guard(|| {
        let session = output(session, "session")?;
        // SAFETY: the caller's promise.
        let (options, host) = unsafe { Options::read(options) }?;
        *session = Session::boxed(throck::Session::with_host(&required(story, "story")?.0, options, host)?);
        Ok(())
    })
}

/// Goes on with the game that gave a snapshot, exactly as it was. `options` may be NULL. Its random numbers go on
/// too, whatever `options.seed` is; throck_session_reseed changes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_session_from_snapshot(
    story: Option<&Story>,
    options: *const Options,
    snapshot: *const c_void,
    len: usize,
    session: Option<&mut MaybeUninit<*mut Session>>,
) -> Result {
    guard(|| {
        let session = output(session, "session")?;
        // SAFETY: the caller's promise.
        let ((options, host), snapshot) = unsafe { (Options::read(options)?, bytes(snapshot, len, "snapshot")?) };
        *session =
            Session::boxed(throck::Session::from_snapshot(&required(story, "story")?.0, options, host, snapshot)?);
        Ok(())
    })
}

/// Draws random numbers from now on as a new game with this seed does. Any seed is repeatable, so call it straight
/// after throck_session_new for seed 0, which `options.seed` cannot give.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_reseed(session: Option<&Session>, seed: u32) -> Result {
    guard(|| {
        Session::with(session, |game| {
            game.reseed(seed);
            Ok(())
        })
    })
}

/// Makes an independent copy of a game, cheaply. Files in memory are copied; a folder and callbacks are shared.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_fork(
    session: Option<&Session>,
    copy: Option<&mut MaybeUninit<*mut Session>>,
) -> Result {
    guard(|| {
        let copy = output(copy, "copy")?;
        *copy = Session::with(session, |game| Ok(Session::boxed(game.fork())))?;
        Ok(())
    })
}

/// Frees a session, which may be NULL. It must not be in use.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_free(session: Option<Box<Session>>) {
    guard(|| {
        drop(session);
        Ok(())
    });
}

/// The whole game as bytes, at any stop.
#[unsafe(no_mangle)]
pub extern "C" fn throck_session_snapshot(
    session: Option<&Session>,
    snapshot: Option<&mut MaybeUninit<Buffer>>,
) -> Result {
    Session::give(session, (snapshot, "snapshot"), |game| Ok(game.snapshot()))
}

/// Restores a snapshot, or a Quetzal save from any interpreter, in place. Run the story next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throck_session_restore(session: Option<&Session>, save: *const c_void, len: usize) -> Result {
    // SAFETY: the caller's promise.
    guard(|| Session::with(session, |game| Ok(game.restore(unsafe { bytes(save, len, "save") }?)?)))
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;
    use crate::throck_last_error;

    #[test]
    fn a_panic_is_an_error_and_poisons_only_its_session() {
        let story = throck::Story::open("../../story-tests/lamp.z5").unwrap();
        let [lost, sound] = [(); 2].map(|()| throck::Session::new(&story, Default::default()).unwrap());
        let [lost, sound] = [lost, sound].map(|game| Some(Box::new(Session(Mutex::new(game)))));

        assert_eq!(guard(|| Session::with(lost.as_deref(), |_| panic!("two\nlines"))), Result::ThrockErrorInternal);
        // SAFETY: the message lasts until the next failure.
        assert_eq!(unsafe { CStr::from_ptr(throck_last_error()) }, c"a defect in throck: two lines");
        assert_eq!(guard(|| Session::with(lost.as_deref(), |_| Ok(()))), Result::ThrockErrorInternal);
        assert_eq!(guard(|| Session::with(sound.as_deref(), |_| Ok(()))), Result::ThrockOk);
        throck_session_free(lost);
    }
}
