//! The file that holds a game's past.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{Sender, channel};
use std::thread;
use std::time::Duration;

use throck::past::Storage;

use super::slot::{LATEST, PREVIOUS, Slot};

/// A turn outlives the process as soon as it is written. To outlive the power it must be synced, which is slow, and so
/// waits for this long a lull.
const LULL: Duration = Duration::from_millis(500);

pub(super) struct GameFile {
    slot: Slot,
    reader: OnceCell<File>,
    /// The file, and a way to tell the thread that syncs it of a change.
    writer: Option<(File, Sender<()>)>,
}

fn sync_in_lulls(file: File) -> io::Result<Sender<()>> {
    let (sender, changes) = channel();
    thread::Builder::new().name("autosave".into()).spawn(move || {
        while changes.recv().is_ok() {
            while changes.recv_timeout(LULL).is_ok() {}
            _ = file.sync_data();
        }
    })?;
    Ok(sender)
}

impl GameFile {
    pub fn of(slot: &Slot) -> Box<GameFile> {
        Box::new(GameFile { slot: slot.clone(), reader: OnceCell::new(), writer: None })
    }

    fn reader(&self) -> io::Result<&File> {
        match self.reader.get() {
            Some(file) => Ok(file),
            None => File::open(self.slot.file(LATEST)).map(|file| self.reader.get_or_init(|| file)),
        }
    }
}

impl Storage for GameFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.reader()?.metadata()?.len())
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut file = self.reader()?;
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(buffer))
    }

    fn append(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let (mut file, syncer) = match self.writer.take() {
            Some(writer) => writer,
            None => {
                let mut file = File::options().write(true).open(self.slot.file(LATEST))?;
                if file.metadata()?.len() < offset {
                    return Err(io::Error::other("its file has been cut short"));
                }
                file.set_len(offset).and_then(|()| file.seek(SeekFrom::Start(offset)))?;
                let syncer = sync_in_lulls(file.try_clone()?)?;
                (file, syncer)
            }
        };
        // Half a record would be taken for damage.
        file.write_all(bytes).inspect_err(|_| _ = file.set_len(offset))?;
        _ = syncer.send(());
        self.writer = Some((file, syncer));
        Ok(())
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (new, latest) = (self.slot.file("new"), self.slot.file(LATEST));
        (self.reader, self.writer) = (OnceCell::new(), None);
        let write = || {
            let mut file = File::create(&new)?;
            file.write_all(bytes)?;
            // What it replaces must not be lost to a cut in the power.
            if latest.exists() { file.sync_data() } else { Ok(()) }
        };
        write().and_then(|()| fs::rename(&new, &latest)).inspect_err(|_| _ = fs::remove_file(&new))?;
        _ = fs::remove_file(self.slot.file(PREVIOUS));
        // Held open, it can still be read if its folder is removed.
        self.reader().map(drop)
    }
}
