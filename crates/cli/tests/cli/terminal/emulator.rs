//! A terminal with throck in it. Tests wait for what it shows, and never for a fixed time.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::process::Child;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};

use crate::support::{Scratch, THROCK};

const TIME_LIMIT: Duration = Duration::from_secs(60);
const BEGIN_FRAME: &[u8] = b"\x1b[?2026h";
const END_FRAME: &[u8] = b"\x1b[?2026l";

/// The last of the questions that throck puts to a terminal, and the least answer to them.
const INQUIRY: &[u8] = b"\x1b[c";
const PLAIN_ANSWER: &str = "\x1b[?6c";

struct Output {
    parser: vt100::Parser,
    bytes: Vec<u8>,
    has_ended: bool,
}

impl Output {
    fn frames(&self) -> usize {
        self.bytes.windows(END_FRAME.len()).filter(|&window| window == END_FRAME).count()
    }
}

pub struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Arc<(Mutex<Output>, Condvar)>,
}

fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count).unwrap()
}

pub fn text_of(screen: &vt100::Screen) -> String {
    screen.rows(0, u16::MAX).map(|row| row.trim_end().to_owned() + "\n").collect()
}

/// Feeds the emulator whole frames only, as a terminal that knows of them would show them.
fn pump(mut pty: &Pty, (output, changed): &(Mutex<Output>, Condvar), answer: &str) {
    let (mut chunk, mut held) = ([0; 4096], Vec::new());
    while let Ok(len @ 1..) = pty.read(&mut chunk) {
        held.extend(&chunk[..len]);
        let last = |mark: &[u8]| held.windows(mark.len()).rposition(|window| window == mark);
        let whole = last(BEGIN_FRAME).filter(|&begin| last(END_FRAME) < Some(begin)).unwrap_or(held.len());
        let half_mark = (1..BEGIN_FRAME.len()).find(|&len| held[..whole].ends_with(&BEGIN_FRAME[..len]));
        let ready: Vec<u8> = held.drain(..whole - half_mark.unwrap_or(0)).collect();
        let mut output = output.lock().unwrap();
        output.parser.process(&ready);
        output.bytes.extend(ready);
        if output.bytes.ends_with(INQUIRY) {
            _ = pty.write_all(answer.as_bytes());
        }
        changed.notify_all();
    }
    output.lock().unwrap().has_ended = true;
    changed.notify_all();
}

impl Terminal {
    /// throck at 80 columns by 24 rows, with `home` as its home and its working folder.
    pub fn open(home: &Scratch, args: &[&str]) -> Terminal {
        Terminal::sized(home, args, 80, 24)
    }

    pub fn sized(home: &Scratch, args: &[&str], columns: u16, rows: u16) -> Terminal {
        Terminal::running(home, THROCK, args, columns, rows)
    }

    /// throck, started by a shell that has first done `setup`.
    pub fn after(home: &Scratch, setup: &str, args: &[&str]) -> Terminal {
        let script = format!("{setup}; exec \"$0\" \"$@\"");
        Terminal::running(home, "/bin/sh", &[&["-c", &script, THROCK], args].concat(), 80, 24)
    }

    /// throck in a terminal that gives this answer to each round of its questions.
    pub fn answering(home: &Scratch, args: &[&str], answer: &str) -> Terminal {
        Terminal::start(home, THROCK, args, (80, 24), answer.into())
    }

    pub fn running(home: &Scratch, program: &str, args: &[&str], columns: u16, rows: u16) -> Terminal {
        Terminal::start(home, program, args, (columns, rows), PLAIN_ANSWER.into())
    }

    fn start(home: &Scratch, program: &str, args: &[&str], (columns, rows): (u16, u16), answer: String) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(rows, columns)).unwrap();
        let folder = home.path("").canonicalize().unwrap();
        let command = Command::new(program).args(args).current_dir(&folder).env_clear().env("HOME", &folder);
        let child = command.env("TERM", "xterm-256color").spawn(pts).unwrap();
        let parser = vt100::Parser::new(cells(rows), cells(columns), 0);
        let output = Arc::new((Mutex::new(Output { parser, bytes: Vec::new(), has_ended: false }), Condvar::new()));
        let terminal = Terminal { pty: Arc::new(pty), child, output };
        let (pty, output) = (Arc::clone(&terminal.pty), Arc::clone(&terminal.output));
        std::thread::spawn(move || pump(&pty, &output, &answer));
        terminal
    }

    pub fn press(&self, keys: &str) -> &Terminal {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn enter(&self, command: &str) -> &Terminal {
        self.press(&format!("{command}\r"))
    }

    /// Button 0 is the left one, and 64 and 65 are the wheel.
    pub fn mouse(&self, button: u8, (row, column): (u16, u16)) -> &Terminal {
        self.press(&format!("\x1b[<{button};{};{}M", column + 1, row + 1))
    }

    pub fn resize(&self, columns: u16, rows: u16) -> &Terminal {
        self.output.0.lock().unwrap().parser.set_size(cells(rows), cells(columns));
        self.pty.resize(Size::new(rows, columns)).unwrap();
        self
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    #[track_caller]
    fn wait(&self, what: &str, is_done: impl Fn(&Output) -> bool) -> &Terminal {
        let (output, changed) = &*self.output;
        let waited = changed.wait_timeout_while(output.lock().unwrap(), TIME_LIMIT, |it| !is_done(it) && !it.has_ended);
        let (has_happened, text) =
            waited.map(|(output, _)| (is_done(&output), text_of(output.parser.screen()))).unwrap();
        assert!(has_happened, "waited for {what}\nbut the screen is\n{text}");
        self
    }

    #[track_caller]
    pub fn until(&self, what: &str, is_so: impl Fn(&vt100::Screen) -> bool) -> &Terminal {
        self.wait(what, |output| is_so(output.parser.screen()))
    }

    #[track_caller]
    pub fn shows(&self, words: &str) -> &Terminal {
        self.until(words, |screen| text_of(screen).contains(words))
    }

    #[track_caller]
    pub fn hides(&self, words: &str) -> &Terminal {
        self.until(&format!("no {words}"), |screen| !text_of(screen).contains(words))
    }

    /// Waits for a whole screen, each row of which is given between bars.
    #[track_caller]
    pub fn looks_like(&self, picture: &str) -> &Terminal {
        let rows = picture.lines().filter_map(|row| row.trim().strip_prefix('|')?.strip_suffix('|'));
        let picture: String = rows.map(|row| row.trim_end().to_owned() + "\n").collect();
        self.until(&format!("\n{picture}"), |screen| text_of(screen) == picture)
    }

    pub fn screen(&self) -> vt100::Screen {
        self.output.0.lock().unwrap().parser.screen().clone()
    }

    pub fn text(&self) -> String {
        text_of(&self.screen())
    }

    /// All that has been written to the terminal.
    pub fn stream(&self) -> String {
        String::from_utf8_lossy(&self.output.0.lock().unwrap().bytes).into_owned()
    }

    pub fn frames(&self) -> usize {
        self.output.0.lock().unwrap().frames()
    }

    #[track_caller]
    pub fn draws_more_than(&self, frames: usize) -> &Terminal {
        self.wait("another frame", |output| output.frames() > frames)
    }

    #[track_caller]
    pub fn until_written(&self, bytes: &str, times: usize) -> &Terminal {
        self.wait(bytes, |output| String::from_utf8_lossy(&output.bytes).matches(bytes).count() >= times)
    }

    /// The row and column at which `words` come to be shown.
    #[track_caller]
    pub fn find(&self, words: &str) -> (u16, u16) {
        let text = self.shows(words).text();
        let place =
            text.lines().zip(0..).find_map(|(text, row)| Some((row, text[..text.find(words)?].chars().count())));
        place.map(|(row, column)| (row, column as u16)).unwrap()
    }

    #[track_caller]
    pub fn cell_at(&self, words: &str) -> vt100::Cell {
        let (row, column) = self.find(words);
        self.screen().cell(row, column).unwrap().clone()
    }

    #[track_caller]
    pub fn assert_screen_put_right(&self) {
        self.until("the terminal's usual modes", |screen| {
            let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
            !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste() || has_mouse)
        });
    }

    #[track_caller]
    pub fn assert_put_right(&self) {
        self.assert_screen_put_right();
        let modes = tcgetattr(&*self.pty).unwrap().local_modes;
        assert!(modes.contains(LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG), "{modes:?}");
    }

    /// Waits for an exit with this status, and checks that it left the terminal as it found it.
    #[track_caller]
    pub fn exits(&mut self, status: i32) -> &Terminal {
        self.wait("an exit", |output| output.has_ended);
        assert_eq!(self.child.wait().unwrap().code(), Some(status), "{}", self.text());
        self.assert_put_right();
        self
    }

    /// Waits for the process to be ended by this signal, and checks that it left the terminal as it found it.
    #[track_caller]
    pub fn dies_of(&mut self, signal: Signal) {
        self.wait("an end", |output| output.has_ended);
        assert_eq!(std::os::unix::process::ExitStatusExt::signal(&self.child.wait().unwrap()), Some(signal.as_raw()));
        self.assert_put_right();
    }

    #[track_caller]
    pub fn quit(&mut self) -> &Terminal {
        self.press(super::CTRL_C);
        self.exits(0)
    }

    /// Afterwards the screen has all that was written before the blow.
    pub fn kill(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
        self.wait("the end of the output", |output| output.has_ended);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
