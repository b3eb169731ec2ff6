//! The signals that concern a full-screen program.

pub(super) use platform::{Signals, stop_job, stop_self};

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(unix), allow(dead_code))]
pub(super) enum Signal {
    Interrupt,
    Terminate,
    Suspend,
    Continue,
}

#[cfg(unix)]
mod platform {
    use std::sync::mpsc::{Receiver, channel};
    use std::{io, thread};

    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};
    use signal_hook::iterator::{self, Handle};
    use termina::PlatformWaker;

    use super::Signal;

    pub struct Signals {
        received: Receiver<Signal>,
        handle: Handle,
    }

    impl Signals {
        /// Catches signals, and for each one wakes whoever waits for the keyboard.
        pub fn catch(waker: PlatformWaker) -> io::Result<Signals> {
            let mut signals = iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT])?;
            let (handle, (sender, received)) = (signals.handle(), channel());
            thread::Builder::new().name("signals".into()).spawn(move || {
                for number in &mut signals {
                    _ = sender.send(match number {
                        SIGINT => Signal::Interrupt,
                        SIGTSTP => Signal::Suspend,
                        SIGCONT => Signal::Continue,
                        _ => Signal::Terminate,
                    });
                    _ = waker.wake();
                }
            })?;
            Ok(Signals { received, handle })
        }

        pub(in crate::tty) fn take(&self) -> Option<Signal> {
            self.received.try_recv().ok()
        }
    }

    impl Drop for Signals {
        fn drop(&mut self) {
            self.handle.close();
        }
    }

    /// Stops every process of our job, as the terminal's own Ctrl-Z would, until the shell goes on. SIGSTOP stops us at
    /// the same instant as the rest, which SIGTSTP would not, since we catch it. The job that leads the session has no
    /// shell behind it, and would stay stopped for good.
    pub fn stop_job() {
        use rustix::process::{Signal, getpgrp, getsid, kill_current_process_group};
        if getsid(None) != Ok(getpgrp()) {
            _ = kill_current_process_group(Signal::STOP);
        }
    }

    /// Returns when the shell lets the process go on.
    pub fn stop_self() -> io::Result<()> {
        signal_hook::low_level::raise(SIGSTOP)
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io;

    pub struct Signals;

    impl Signals {
        pub fn catch(_: termina::PlatformWaker) -> io::Result<Signals> {
            Ok(Signals)
        }

        pub(in crate::tty) fn take(&self) -> Option<super::Signal> {
            None
        }
    }

    pub fn stop_job() {}

    pub fn stop_self() -> io::Result<()> {
        Ok(())
    }
}
