//! Writes autosaves on a thread of its own, while the player reads.

use std::fs::File;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;
use std::{io, thread};

use super::{Autosave, Slot};

/// An autosave outlives the process as soon as it is written. To outlive the power it must be synced, which is slow,
/// and so waits for this long a lull.
const LULL: Duration = Duration::from_millis(500);

pub(crate) struct Writer {
    /// `None` empties the slot.
    jobs: Sender<Option<Autosave>>,
    results: Receiver<io::Result<()>>,
    unfinished: usize,
}

impl Writer {
    pub fn new(slot: Slot) -> io::Result<Writer> {
        let ((jobs, queue), (report, results)) = (channel::<Option<Autosave>>(), channel());
        thread::Builder::new().name("autosave".into()).spawn(move || {
            let mut unsynced: Option<File> = None;
            loop {
                let job = match unsynced.take().map(|file| (queue.recv_timeout(LULL), file)) {
                    Some((Ok(job), _)) => Some(job),
                    Some((Err(RecvTimeoutError::Timeout), file)) => {
                        // The next autosave must not have to wait for the disk.
                        _ = thread::Builder::new().spawn(move || file.sync_all());
                        queue.recv().ok()
                    }
                    _ => queue.recv().ok(),
                };
                _ = report.send(match job {
                    Some(Some(autosave)) => slot.write(&autosave).map(|file| unsynced = Some(file)),
                    Some(None) => slot.clear(),
                    None => return,
                });
            }
        })?;
        Ok(Writer { jobs, results, unfinished: 0 })
    }

    /// Starts to replace the autosave or, with `None`, to remove it.
    pub fn start(&mut self, autosave: Option<Autosave>) {
        self.unfinished += usize::from(self.jobs.send(autosave).is_ok());
    }

    /// Waits for all that has been started, and gives the result of the last.
    pub fn finish(&mut self) -> Option<io::Result<()>> {
        self.results.iter().take(std::mem::take(&mut self.unfinished)).last()
    }
}
