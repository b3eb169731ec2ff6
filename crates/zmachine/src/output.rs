//! Output streams (§7): the screen, the transcript, tables in memory, and the record of commands.

use std::task::Poll;

use serde::{Deserialize, Serialize};
use throck_glk::{FileRefId, Glk, Stop, StreamId, Text, filemode, fileusage};
use throck_memory::Memory;

use crate::header::{self, flags2};
use crate::interpreter::Exit;
use crate::screen::Screen;
use crate::services::Arguments;
use crate::text::{Charset, NEWLINE, is_printable};
use crate::{FaultKind, Machine};

/// How deeply stream 3 may nest (§7.1.2.1.1).
const MAX_MEMORY_STREAMS: usize = 16;
/// Rows may overlap, so one `@print_table`, which cannot be interrupted, could otherwise print 4 GiB.
const MAX_TABLE_CHARS: usize = 1 << 18;
/// The most text that piles up before it goes to Glk.
const MAX_PENDING_BYTES: usize = 4096;

/// A table that stream 3 is filling.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Table {
    address: u16,
    len: u16,
    /// In version 6, the characters on a line, if the text is to be broken into lines for `@print_form`.
    line_len: Option<u16>,
}

/// A stream to a file. The file stays open while the stream is off, so the player is asked only once (§7.1.1.2).
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct FileStream {
    on: bool,
    file: Option<StreamId>,
}

impl FileStream {
    fn switch(&mut self, glk: &mut dyn Glk, on: bool, usage: u32, mode: u32) -> Result<(), Exit> {
        if on && self.file.is_none() {
            self.file = ask_for_file(glk, usage | fileusage::TEXT_MODE, mode)?;
        }
        if let Some(file) = self.file.filter(|_| !on) {
            glk.stream_commit(file);
        }
        self.on = on && self.file.is_some();
        Ok(())
    }

    fn write(self, glk: &mut dyn Glk, text: &str) {
        if let Some(file) = self.file.filter(|_| self.on) {
            glk.put_stream(file, Text::Str(text));
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Streams {
    screen_is_off: bool,
    /// The header's fixed-pitch bit, as last seen.
    is_fixed: bool,
    /// The first half of a character beyond 16 bits, which stories print as a UTF-16 pair.
    high_surrogate: Option<u16>,
    transcript: FileStream,
    tables: Vec<Table>,
    record: FileStream,
}

impl Streams {
    /// The files outlast a restart.
    pub(crate) fn reset(&mut self) {
        self.screen_is_off = false;
        self.tables.clear();
    }

    pub(crate) fn transcribe(&self, glk: &mut dyn Glk, text: &str) {
        self.transcript.write(glk, text);
    }

    pub(crate) fn record(&self, glk: &mut dyn Glk, entry: impl FnOnce() -> String) {
        if self.record.on {
            self.record.write(glk, &entry());
        }
    }

    /// The character that a unit of UTF-16 completes, unless it begins a pair.
    fn join_surrogates(&mut self, unit: u16) -> Option<char> {
        let high = self.high_surrogate.take();
        if (0xD800..0xDC00).contains(&unit) {
            self.high_surrogate = Some(unit);
            return None;
        }
        char::decode_utf16(high.into_iter().chain([unit]))
            .last()
            .map(|last| last.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    #[inline]
    fn print(
        &mut self,
        memory: &mut Memory,
        charset: &Charset,
        pending: &mut String,
        zscii: &[u8],
    ) -> Result<(), FaultKind> {
        // While stream 3 is on, no other gets anything (§7.1.2.2).
        let Some(table) = self.tables.last_mut() else {
            if charset.has_surrogates() {
                let units = zscii.iter().filter_map(|&code| charset.to_utf16(code));
                pending.extend(units.filter_map(|unit| self.join_surrogates(unit)));
            } else {
                pending.extend(zscii.iter().filter_map(|&code| charset.to_unicode(code)));
            }
            return Ok(());
        };
        for &code in zscii.iter().filter(|&&code| code != 0) {
            memory.write_u8(u32::from(table.address) + 2 + u32::from(table.len), code)?;
            table.len = table.len.wrapping_add(1);
        }
        Ok(())
    }
}

/// Opens a file that the player chooses. It must be the first thing that its instruction does, since the instruction
/// starts again once the player has answered.
pub(crate) fn ask_for_file(glk: &mut dyn Glk, usage: u32, mode: u32) -> Result<Option<StreamId>, Exit> {
    match glk.fileref_create_by_prompt(usage, mode, 0) {
        Poll::Pending => Err(Exit::Stop(Stop::WantsFileName)),
        Poll::Ready(file) => Ok(open_file(glk, file, usage, mode)),
    }
}

/// Text files are Unicode, and the others bytes.
pub(crate) fn open_file(glk: &mut dyn Glk, file: Option<FileRefId>, usage: u32, mode: u32) -> Option<StreamId> {
    let stream = glk.stream_open_file(file?, mode, usage & fileusage::TEXT_MODE != 0, 0);
    glk.fileref_destroy(file?);
    stream
}

impl Machine {
    pub(crate) fn print(&mut self, glk: &mut dyn Glk, zscii: &[u8]) -> Result<(), FaultKind> {
        self.state.streams.print(&mut self.memory, &self.story.charset, &mut self.pending_text, zscii)?;
        self.printed(glk, zscii.len());
        Ok(())
    }

    pub(crate) fn print_string(&mut self, glk: &mut dyn Glk, address: u32) -> Result<(), FaultKind> {
        let zscii = self.strings.get(&mut self.memory, &self.story, address)?;
        self.state.streams.print(&mut self.memory, &self.story.charset, &mut self.pending_text, zscii)?;
        let len = zscii.len();
        self.printed(glk, len);
        Ok(())
    }

    pub(crate) fn print_unicode(&mut self, glk: &mut dyn Glk, code: u16) -> Result<(), FaultKind> {
        let Some(character) = self.state.streams.join_surrogates(code) else { return Ok(()) };
        let character = if is_printable(character) { character } else { char::REPLACEMENT_CHARACTER };
        if !self.state.streams.tables.is_empty() {
            return self.print(glk, &self.story.charset.codes_of(character).unwrap_or(vec![b'?']));
        }
        self.pending_text.push(character);
        self.printed(glk, 1);
        Ok(())
    }

    pub(crate) fn print_bytes_at(&mut self, glk: &mut dyn Glk, address: u32, len: u16) -> Result<(), FaultKind> {
        let zscii = self.memory.slice(address, len.into())?.to_vec();
        self.print(glk, &zscii)
    }

    pub(crate) fn print_table(
        &mut self,
        glk: &mut dyn Glk,
        text: u16,
        width: u16,
        height: u16,
        skip: u16,
    ) -> Result<(), FaultKind> {
        let (_, left) = self.state.screen.cursor();
        self.charge_for(height.into());
        for row in (0..height).take(MAX_TABLE_CHARS / usize::from(width.max(1))) {
            self.flush(glk);
            if row > 0 && !(self.state.streams.tables.is_empty() && self.state.screen.step_down(glk, left)) {
                self.print(glk, &[NEWLINE])?;
            }
            self.print_bytes_at(glk, u32::from(text) + u32::from(row) * u32::from(width.wrapping_add(skip)), width)?;
        }
        Ok(())
    }

    /// Prints lines that each start with their length, up to an empty one.
    pub(crate) fn print_form(&mut self, glk: &mut dyn Glk, table: u16) -> Result<(), FaultKind> {
        let mut at = u32::from(table);
        while let len @ 1.. = self.memory.read_u16(at)? {
            if at != table.into() {
                self.print(glk, &[NEWLINE])?;
            }
            self.print_bytes_at(glk, at + 2, len)?;
            at += 2 + u32::from(len);
        }
        Ok(())
    }

    #[inline]
    fn printed(&mut self, glk: &mut dyn Glk, len: usize) {
        self.charge_for(len);
        if self.pending_text.len() > MAX_PENDING_BYTES {
            self.flush(glk);
        }
    }

    /// Sends on the text that has piled up. This is due before anything changes where it goes or how it looks.
    pub(crate) fn flush(&mut self, glk: &mut dyn Glk) {
        if self.pending_text.is_empty() {
            return;
        }
        let (streams, screen) = (&self.state.streams, &mut self.state.screen);
        if !streams.screen_is_off {
            screen.print(glk, &self.pending_text, streams.is_fixed);
        }
        if screen.is_transcribed() {
            streams.transcribe(glk, &self.pending_text);
        }
        if let Screen::Windowed(stage) = &self.state.screen {
            self.charge_for(stage.work_for(&self.pending_text));
        }
        self.pending_text.clear();
    }

    /// Acts on the two bits of Flags 2 that a story sets by writing to the header (§7.3, §8.1). Neither matters until
    /// it next does something that is not quick, so stores need not look out for them.
    #[inline]
    pub(crate) fn notice_flags(&mut self, glk: &mut dyn Glk) -> Result<(), Exit> {
        let flags = self.flags2();
        let (transcript, fixed) = (flags & flags2::TRANSCRIPT != 0, flags & flags2::FIXED_PITCH != 0);
        if fixed != self.state.streams.is_fixed {
            self.flush(glk);
            self.state.streams.is_fixed = fixed;
        }
        if transcript != self.state.streams.transcript.on {
            self.flush(glk);
            self.switch_transcript(glk, transcript)?;
        }
        Ok(())
    }

    fn switch_transcript(&mut self, glk: &mut dyn Glk, on: bool) -> Result<(), Exit> {
        let transcript = &mut self.state.streams.transcript;
        transcript.switch(glk, on, fileusage::TRANSCRIPT, filemode::WRITE_APPEND)?;
        let bit = u16::from(transcript.on);
        Ok(self.set_flags2(flags2::TRANSCRIPT, bit)?)
    }

    pub(crate) fn select_output_stream(&mut self, glk: &mut dyn Glk, arguments: Arguments) -> Result<(), Exit> {
        let (streams, number) = (&mut self.state.streams, arguments.values[0] as i16);
        match number {
            0 => {}
            1 | -1 => streams.screen_is_off = number < 0,
            2 | -2 => self.switch_transcript(glk, number > 0)?,
            3 if streams.tables.len() >= MAX_MEMORY_STREAMS => return Err(FaultKind::TooManyMemoryStreams.into()),
            3 => {
                let address = arguments.values[1];
                self.memory.write_u16(address.into(), 0)?;
                let line_len = match &self.state.screen {
                    Screen::Windowed(stage) => arguments.get(2).map(|width| stage.characters_across(width)),
                    Screen::Split(_) => None,
                };
                streams.tables.push(Table { address, len: 0, line_len });
            }
            -3 => streams.tables.pop().map_or(Ok(()), |table| self.close_table(table))?,
            4 | -4 => streams.record.switch(glk, number > 0, fileusage::INPUT_RECORD, filemode::WRITE)?,
            _ => self.forgive(FaultKind::NoSuchStream(number))?,
        }
        Ok(())
    }

    fn close_table(&mut self, Table { address, len, line_len }: Table) -> Result<(), FaultKind> {
        self.memory.write_u16(address.into(), len)?;
        let Screen::Windowed(stage) = &self.state.screen else { return Ok(()) };
        let text = self.memory.slice(u32::from(address) + 2, len.into())?;
        let width = (text.iter().filter(|&&code| code != NEWLINE).count() as u16).wrapping_mul(stage.character_width());
        if let Some(line_len) = line_len {
            let form = break_into_lines(text, line_len.max(1).into());
            self.memory.overwrite(address.into(), &form)?;
        }
        self.set_header_word(header::TEXT_WIDTH, width)
    }
}

/// Wraps text at spaces, into the form that `@print_form` reads.
fn break_into_lines(text: &[u8], line_len: usize) -> Vec<u8> {
    let mut form = Vec::new();
    for paragraph in text.split_inclusive(|&code| code == NEWLINE) {
        // An empty line would end the form.
        let mut rest =
            if paragraph == [NEWLINE] { b" " } else { paragraph.strip_suffix(&[NEWLINE]).unwrap_or(paragraph) };
        while !rest.is_empty() {
            let space = rest.get(1..=line_len).and_then(|start| start.iter().rposition(|&code| code == b' '));
            let (line, after) = rest.split_at(space.map_or(line_len.min(rest.len()), |space| space + 1));
            form.extend([&(line.len() as u16).to_be_bytes(), line].concat());
            rest = after.strip_prefix(b" ").unwrap_or(after);
        }
    }
    form.extend([0, 0]);
    form
}
