//! Dispatch of the functions that open and close streams and files.

use std::task::Poll;

use super::arguments::{Call, Result, nothing, number};
use super::{Dispatcher, Guest, Outcome};
use crate::{Cells, Stop, StreamId, filemode};

/// Storage larger than this is freed rather than kept for the next stream.
const MAX_SPARE_WORDS: usize = 16 << 10;

/// A file is read or written whole, and may be on a disk.
const OPENING_A_FILE: u32 = 256 << 10;

impl Dispatcher {
    pub(super) fn stream_call(&mut self, call: &mut Call<'_, impl Guest>) -> Result<u32> {
        let unicode = call.selector > 0x100;
        Ok(match call.selector {
            0x40 => call.iterate(|glk, after| glk.stream_iterate(after))?,
            0x41 => call.glk.stream_get_rock(call.only()?),
            0x42 | 0x138 => {
                let [file, mode, rock] = call.args()?;
                call.guest.note_work(OPENING_A_FILE);
                number(call.glk.stream_open_file(file.into(), mode, unicode, rock))
            }
            0x43 | 0x139 => self.open_memory(call, unicode)?,
            0x44 => self.close(call)?,
            0x45 => {
                let [stream, position, seekmode] = call.args()?;
                nothing(call.glk.stream_set_position(stream.into(), position as i32, seekmode))
            }
            0x46 => call.glk.stream_get_position(call.only()?),
            0x47 => nothing(call.glk.stream_set_current(StreamId::new(call.only()?))),
            0x48 => call.args().map(|[]| number(call.glk.stream_get_current()))?,
            0x49 | 0x13A => {
                let [resource, rock] = call.args()?;
                number(call.glk.stream_open_resource(resource, unicode, rock))
            }
            _ => call.unknown()?,
        })
    }

    fn open_memory(&mut self, call: &mut Call<'_, impl Guest>, unicode: bool) -> Result<u32> {
        let [address, len, mode, rock] = call.args()?;
        let array = call.array(address, len, unicode)?;
        let cells = match (mode, unicode) {
            (filemode::WRITE, true) => Cells::Words(std::mem::take(&mut self.spare_words)),
            (filemode::WRITE, false) => Cells::Bytes(Vec::new()),
            (_, true) => Cells::Words(call.read_codes(array)?),
            (_, false) => Cells::Bytes(array.bytes(call.guest)?.to_vec()),
        };
        let stream = call.glk.stream_open_memory(cells, array.len, mode, rock);
        self.streams.extend(stream.filter(|_| mode != filemode::READ).map(|stream| (stream, array)));
        Ok(number(stream))
    }

    fn close(&mut self, call: &mut Call<'_, impl Guest>) -> Result<u32> {
        let [stream, result] = call.args()?;
        let closed = call.glk.stream_close(stream.into());
        if let Some(index) = self.streams.iter().rposition(|(lent, _)| lent.0 == stream) {
            let (_, array) = self.streams.remove(index);
            match closed.cells {
                Some(Cells::Bytes(bytes)) => {
                    let target = array.prefix(bytes.len()).bytes_mut(call.guest)?;
                    target.iter_mut().zip(bytes).for_each(|(cell, byte)| *cell = byte);
                }
                Some(Cells::Words(mut words)) => {
                    call.write_codes(array, &words)?;
                    if words.capacity() <= MAX_SPARE_WORDS {
                        words.clear();
                        self.spare_words = words;
                    }
                }
                None => {}
            }
        }
        call.store(result, &[closed.read_count, closed.write_count])
    }
}

pub(super) fn fileref_call(call: &mut Call<'_, impl Guest>) -> Result<u32> {
    Ok(match call.selector {
        0x60 => {
            let [usage, rock] = call.args()?;
            number(call.glk.fileref_create_temp(usage, rock))
        }
        0x61 => {
            let [usage, name, rock] = call.args()?;
            let name: String = call.string(name, false)?.bytes(call.guest)?.iter().copied().map(char::from).collect();
            number(call.glk.fileref_create_by_name(usage, &name, rock))
        }
        0x63 => nothing(call.glk.fileref_destroy(call.only()?)),
        0x64 => call.iterate(|glk, after| glk.fileref_iterate(after))?,
        0x65 => call.glk.fileref_get_rock(call.only()?),
        0x66 => nothing(call.glk.fileref_delete_file(call.only()?)),
        0x67 => call.glk.fileref_does_file_exist(call.only()?).into(),
        0x68 => {
            let [usage, file, rock] = call.args()?;
            number(call.glk.fileref_create_from_fileref(usage, file.into(), rock))
        }
        _ => call.unknown()?,
    })
}

pub(super) fn prompt(call: &mut Call<'_, impl Guest>) -> Result<Outcome> {
    let [usage, mode, rock] = call.args()?;
    Ok(match call.glk.fileref_create_by_prompt(usage, mode, rock) {
        Poll::Ready(file) => Outcome::Value(number(file)),
        Poll::Pending => Outcome::Wait(Stop::WantsFileName),
    })
}
