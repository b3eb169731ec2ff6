//! Open files. Each is held whole, shared by the streams on it, and stored when one closes or the story waits.

use std::io::{self, ErrorKind};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::encoding::Encoding;
use super::fileref::Target;
use super::stream::{Backing, Source, Stream};
use super::table::Table;
use super::{Call, Core, Outside};
use crate::limits::{MAX_FILE_BYTES, MAX_HELD_BYTES, MAX_OPEN_FILES, MAX_TEMPORARY_BYTES};
use crate::{FileName, FileRefId, MisuseKind, StreamId, Text, filemode};

/// Postcard writes bytes just as it does a sequence of them, but all at once.
mod shared_bytes {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(bytes: &Arc<Vec<u8>>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytes)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<Vec<u8>>, D::Error> {
        <&[u8]>::deserialize(deserializer).map(|bytes| Arc::new(bytes.into()))
    }
}

/// The most notices that one update carries.
const MAX_NOTICES: usize = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct OpenFile {
    /// `None` once the file has been deleted.
    pub target: Option<Target>,
    #[serde(with = "shared_bytes")]
    contents: Arc<Vec<u8>>,
    /// If the host's file is the start of `contents`, its length.
    stored_len: Option<usize>,
    /// Whether a write was dropped. Such a file is never stored, so the old one survives.
    is_truncated: bool,
    /// Whether the last attempt to store it failed. The player is told only once.
    is_failing: bool,
}

fn no_room() -> io::Error {
    let reason = format!("it is too large: a story's open files may have {} MiB together", MAX_HELD_BYTES >> 20);
    io::Error::new(ErrorKind::FileTooLarge, reason)
}

impl OpenFile {
    pub fn contents(&self) -> &[u8] {
        &self.contents
    }

    fn is_temporary(&self) -> bool {
        matches!(self.target, Some(Target::Temporary(_)))
    }

    /// Writes `text`, unless the file would grow by more than `room`.
    fn put(&mut self, text: Text<'_>, encoding: Encoding, position: &mut usize, room: usize) -> Call<()> {
        if self.is_truncated {
            return Err(MisuseKind::TooMany("bytes in files"));
        }
        let most = MAX_FILE_BYTES.min(self.contents.len() + room);
        self.stored_len = self.stored_len.filter(|&len| len <= *position);
        let contents = Arc::make_mut(&mut self.contents);
        let mut write = |bytes: &[u8]| {
            let end = position.saturating_add(bytes.len());
            self.is_truncated |= end > most;
            if !self.is_truncated {
                contents.resize(contents.len().max(end), 0);
                contents[*position..end].copy_from_slice(bytes);
                *position = end;
            }
        };
        match (text, encoding) {
            (Text::Latin1(bytes), Encoding::Latin1) => write(bytes),
            _ => _ = text.for_each(|code| write(encoding.encode(code, &mut [0; 4]))),
        }
        if self.is_truncated && !self.is_temporary() {
            // It will never be stored, so it need not take the room that a save may want.
            (self.contents, self.stored_len) = Default::default();
        }
        if self.is_truncated { Err(MisuseKind::TooMany("bytes in files")) } else { Ok(()) }
    }

    fn store(&mut self, Outside { host, quota, .. }: &mut Outside) -> io::Result<()> {
        match (&self.target, self.stored_len) {
            _ if self.is_truncated => return Err(no_room()),
            (_, Some(len)) if len == self.contents.len() => {}
            (Some(Target::Named(FileName::Own(name))), _) if !quota.take(name, self.contents.len()) => {
                return Err(ErrorKind::QuotaExceeded.into());
            }
            (Some(Target::Named(name)), Some(len)) if host.exists(name) => host.append(name, &self.contents[len..])?,
            (Some(Target::Named(name)), _) => host.write(name, &self.contents)?,
            _ => {}
        }
        self.stored_len = Some(self.contents.len());
        Ok(())
    }

    pub fn is_valid(&self) -> bool {
        self.stored_len.is_none_or(|len| len <= self.contents.len())
            && self.contents.len() <= MAX_FILE_BYTES
            && self.target.as_ref().is_none_or(Target::is_valid)
    }
}

impl Table<OpenFile> {
    fn bytes(&self, counts: fn(&OpenFile) -> bool) -> usize {
        self.values().filter(|file| counts(file)).map(|file| file.contents.len()).sum()
    }

    /// How many more bytes the display may hold, when its memory streams take `others`.
    pub fn room(&self, others: usize) -> usize {
        MAX_HELD_BYTES.saturating_sub(others.saturating_add(self.bytes(|_| true)))
    }

    #[inline(never)]
    pub fn put(
        &mut self,
        id: u32,
        text: Text<'_>,
        encoding: Encoding,
        position: &mut usize,
        others: usize,
    ) -> Call<()> {
        let mut room = self.room(others);
        if self.get(id).is_some_and(OpenFile::is_temporary) {
            room = room.min(MAX_TEMPORARY_BYTES.saturating_sub(self.bytes(OpenFile::is_temporary)));
        }
        self.get_mut(id).ok_or(MisuseKind::NoSuchStream)?.put(text, encoding, position, room)
    }
}

impl Core {
    pub fn find_file(&self, target: &Target) -> Option<u32> {
        self.files.iter().find(|(_, file)| file.target.as_ref() == Some(target)).map(|(id, _)| id)
    }

    pub fn stream_open_file(&mut self, file: FileRefId, mode: u32, unicode: bool, rock: u32) -> Call<Option<StreamId>> {
        let reference = self.fileref(file)?.clone();
        if !matches!(mode, filemode::READ | filemode::WRITE | filemode::READ_WRITE | filemode::WRITE_APPEND) {
            return Err(MisuseKind::BadArgument("there is no such file mode"));
        }
        self.check_room_for_stream()?;
        let id = match self.find_file(&reference.target) {
            Some(id) => id,
            None if self.files.len() >= MAX_OPEN_FILES => return Err(MisuseKind::TooMany("open files")),
            None => match self.load_file(reference.target, mode) {
                Some(file) => self.files.insert(file),
                None => return Ok(None),
            },
        };
        let file = self.files.get_mut(id).ok_or(MisuseKind::NoSuchFileRef)?;
        if mode == filemode::WRITE {
            (file.contents, file.stored_len, file.is_truncated) = Default::default();
        }
        let position = if mode == filemode::WRITE_APPEND { file.contents.len() } else { 0 };
        let encoding = Encoding::new(unicode, reference.is_text);
        let backing = Backing::Encoded { source: Source::File(id), encoding, position };
        let is_readable = matches!(mode, filemode::READ | filemode::READ_WRITE);
        Ok(Some(self.streams.insert(Stream::new(backing, is_readable, mode != filemode::READ, rock))))
    }

    fn load_file(&mut self, target: Target, mode: u32) -> Option<OpenFile> {
        let old = match &target {
            Target::Named(name) => {
                self.read_for_opening(name, mode).inspect_err(|error| self.notify("open", name, error)).ok()?
            }
            Target::Temporary(_) => None,
        };
        if old.is_none() && mode == filemode::READ {
            return None;
        }
        let stored_len = old.as_ref().map(Vec::len);
        let contents = Arc::new(old.unwrap_or_default());
        Some(OpenFile { target: Some(target), contents, stored_len, is_truncated: false, is_failing: false })
    }

    /// The file's contents, if it has any that the stream needs.
    fn read_for_opening(&self, name: &FileName, mode: u32) -> io::Result<Option<Vec<u8>>> {
        if mode != filemode::READ {
            self.outside.host.check_writable(name)?;
        }
        if mode == filemode::WRITE {
            return Ok(None);
        }
        match self.outside.host.read(name) {
            Ok(contents) if contents.len() > self.files.room(self.outside.counted(self.memory_stream_bytes)) => {
                Err(no_room())
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            result => result.map(Some),
        }
    }

    /// Says whether the host now has all of the file.
    pub fn store_file(&mut self, id: u32) -> bool {
        let Some(file) = self.files.get_mut(id) else { return false };
        let result = file.store(&mut self.outside);
        let was_failing = std::mem::replace(&mut file.is_failing, result.is_err());
        if let (Err(error), false, Some(Target::Named(name))) = (&result, was_failing, &file.target) {
            let name = name.clone();
            self.notify("write", &name, error);
        }
        result.is_ok()
    }

    pub fn store_files(&mut self) {
        for id in self.file_ids() {
            self.store_file(id);
        }
    }

    fn file_ids(&self) -> Vec<u32> {
        self.files.iter().map(|(id, _)| id).collect()
    }

    /// Lets go of files that no stream has open, unless they are temporary and a reference still leads to them.
    pub fn drop_unused_files(&mut self) {
        for id in self.file_ids() {
            let is_reachable = self.files.get(id).and_then(|file| file.target.as_ref()).is_some_and(|target| {
                matches!(target, Target::Temporary(_)) && self.filerefs.values().any(|other| other.target == *target)
            });
            if !is_reachable && !self.streams.values().any(|stream| stream.file() == Some(id)) {
                self.files.remove(id);
            }
        }
    }

    pub fn chosen_file_of(&self, stream: StreamId) -> Option<FileName> {
        match &self.files.get(self.streams.get(stream)?.file()?)?.target {
            Some(Target::Named(name @ FileName::Chosen(_))) => Some(name.clone()),
            _ => None,
        }
    }

    pub fn notify(&mut self, action: &str, name: &FileName, error: &dyn std::error::Error) {
        if self.notices.len() < MAX_NOTICES {
            self.notices.push(format!("cannot {action} {:?}: {error}", name.as_str()));
        }
    }
}
