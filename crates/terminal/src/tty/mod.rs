//! The terminal itself: taking it over, drawing on it, listening to it, and giving it back as it was.

mod easel;
mod event;
mod frame;
mod inquiry;
#[cfg(unix)]
mod last_resort;
mod palette;
mod signals;

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use termina::{PlatformTerminal, Terminal};
use throck_media::picture::{Gallery, Protocol};

use self::easel::Easel;
pub(crate) use self::easel::shows_pictures;
pub(crate) use self::event::{Event, Key};
pub(crate) use self::frame::{Area, Frame, Placement, Subject};
use self::inquiry::Answers;
use self::palette::Palette;
use self::signals::{Signal, Signals};
use crate::settings::{Background, CellSize, Pictures, Settings};

/// The alternate screen, no wrapping at the edge, and bracketed paste.
const ENTER: &str = "\x1b[?1049h\x1b[?7l\x1b[?2004h";
/// Clicks and the wheel, but not movement, which would keep us awake.
const WATCH_MOUSE: &str = "\x1b[?1000h\x1b[?1006h";
const LEAVE: &str = "\x1b[m\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
/// The most columns or rows that we draw.
const MAX_SIDE: usize = 1000;

/// The player has gone: by Ctrl-C or a command, by a signal, or with the terminal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quit;

pub(crate) struct Tty {
    terminal: PlatformTerminal,
    signals: Signals,
    #[cfg(unix)]
    last_resort: last_resort::LastResort,
    palette: Palette,
    wants_mouse: bool,
    /// Whether the terminal needs putting right. The panic hook shares it.
    is_taken: Arc<AtomicBool>,
    area: Area,
    /// The pixels in a cell, if the terminal has said.
    cell: Option<(usize, usize)>,
    /// The same, as the player has set it, and as the terminal answered at the start.
    chosen_cell: Option<(usize, usize)>,
    answered_cell: Option<(usize, usize)>,
    easel: Easel,
    shown: Frame,
}

fn area_of(terminal: &PlatformTerminal) -> Area {
    let (width, height) = terminal.get_dimensions().map_or((80, 24), |size| (size.cols, size.rows));
    let side = |cells: u16| usize::from(cells).min(MAX_SIDE);
    Area { x: 0, y: 0, width: side(width), height: side(height) }
}

fn cell_of(terminal: &PlatformTerminal) -> Option<(usize, usize)> {
    let size = terminal.get_dimensions().ok()?;
    let each = |pixels: Option<u16>, cells| pixels?.checked_div(cells).filter(|&each| each > 0).map(usize::from);
    each(size.pixel_width, size.cols).zip(each(size.pixel_height, size.rows))
}

/// The terminal's size, without taking it over.
pub(crate) fn area() -> io::Result<Area> {
    PlatformTerminal::new().map(|terminal| area_of(&terminal))
}

impl Tty {
    /// What `settings` leave to the terminal is filled in from its answers. Returns too what was typed meanwhile.
    pub fn open(settings: &mut Settings) -> io::Result<(Tty, VecDeque<Event>)> {
        let mut terminal = PlatformTerminal::new()?;
        let is_taken = Arc::new(AtomicBool::new(false));
        let is_taken_at_panic = Arc::clone(&is_taken);
        terminal.set_panic_hook(move |out| {
            if is_taken_at_panic.swap(false, Ordering::Relaxed) {
                _ = out.write_all(LEAVE.as_bytes());
            }
        });
        let mut tty = Tty {
            signals: Signals::catch(terminal.event_reader().waker())?,
            #[cfg(unix)]
            last_resort: last_resort::LastResort::install()?,
            terminal,
            palette: Palette::detect(settings, |name| std::env::var(name).ok()),
            wants_mouse: settings.mouse,
            is_taken,
            area: Area::default(),
            cell: None,
            chosen_cell: settings.cell_size.map(|CellSize(across, down)| (across.get().into(), down.get().into())),
            answered_cell: None,
            easel: Easel::new(settings),
            shown: Frame::default(),
        };
        tty.take_over()?;
        let typed = tty.inquire(settings)?;
        Ok((tty, typed))
    }

    fn inquire(&mut self, settings: &mut Settings) -> io::Result<VecDeque<Event>> {
        // A multiplexer answers for itself, and not for the terminal that would have to show the picture.
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let term = std::env::var("TERM").unwrap_or_default();
        let is_direct =
            !["TMUX", "STY"].into_iter().any(is_set) && !["tmux", "screen"].iter().any(|it| term.starts_with(it));
        let asks_graphics = settings.pictures == Pictures::Auto && is_direct && term != "linux" && !is_set("NO_COLOR");
        let answers = Answers::gather(&mut self.terminal, asks_graphics)?;
        if asks_graphics && Protocol::detect(|name| std::env::var(name).ok()).is_none() {
            settings.pictures = answers.pictures().unwrap_or(Pictures::Auto);
        }
        if let (Background::Auto, Some(color)) = (settings.background, answers.background) {
            settings.background = Background::of(color);
        }
        let cell = answers.cell.filter(|&(across, down)| across > 0 && down > 0);
        (self.answered_cell, self.easel) =
            (cell.map(|(across, down)| (across.into(), down.into())), Easel::new(settings));
        self.recolor(settings);
        let mut parser = termina::Parser::default();
        parser.parse(&answers.typed, false);
        Ok(std::iter::from_fn(|| parser.pop()).filter_map(Event::of).collect())
    }

    /// The next frame is drawn whole, in the colours that the settings now ask for.
    pub fn recolor(&mut self, settings: &Settings) {
        self.palette = Palette::detect(settings, |name| std::env::var(name).ok());
        self.measure();
    }

    pub fn set_gallery(&mut self, gallery: Gallery) {
        self.easel.set_gallery(gallery);
    }

    fn take_over(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.last_resort.set_armed(true);
        self.terminal.enter_raw_mode()?;
        if !self.is_taken.swap(true, Ordering::Relaxed) {
            write!(self.terminal, "{ENTER}{}", if self.wants_mouse { WATCH_MOUSE } else { "" })?;
        }
        self.measure();
        self.terminal.flush()
    }

    fn give_back(&mut self) -> io::Result<()> {
        if self.is_taken.swap(false, Ordering::Relaxed) {
            write!(self.terminal, "{}{LEAVE}", self.shown.erase_sprites())?;
        }
        let result = self.terminal.flush().and(self.terminal.enter_cooked_mode());
        #[cfg(unix)]
        self.last_resort.set_armed(false);
        result
    }

    /// Takes the terminal's size, and forgets what it shows.
    fn measure(&mut self) {
        self.area = area_of(&self.terminal);
        self.cell = self.chosen_cell.or(cell_of(&self.terminal)).or(self.answered_cell);
        _ = self.terminal.write_all(std::mem::take(&mut self.shown).erase_sprites().as_bytes());
    }

    pub fn gallery(&mut self) -> &mut Gallery {
        &mut self.easel.gallery
    }

    pub fn area(&self) -> Area {
        self.area
    }

    pub fn show(&mut self, mut frame: Frame) -> Result<(), Quit> {
        // A decoder that panics is forgiven, but by then the hook has given the terminal back.
        if !self.is_taken.load(Ordering::Relaxed) {
            self.take_over().map_err(|_| Quit)?;
        }
        self.easel.finish(&mut frame, self.cell);
        if frame == self.shown {
            return Ok(());
        }
        // Mode 2026 asks the terminal to show the whole change at once.
        let changes = format!("\x1b[?2026h\x1b[?25l{}\x1b[?2026l", frame.changes_since(&self.shown, self.palette));
        self.shown = frame;
        self.terminal.write_all(changes.as_bytes()).and_then(|()| self.terminal.flush()).map_err(|_| Quit)
    }

    /// Sleeps until the player does something, or until `deadline`. Ctrl-Z and Ctrl-L are dealt with here.
    pub fn wait(&mut self, deadline: Option<Instant>) -> Result<Option<Event>, Quit> {
        self.listen(deadline).unwrap_or(Err(Quit))
    }

    fn listen(&mut self, deadline: Option<Instant>) -> io::Result<Result<Option<Event>, Quit>> {
        loop {
            let timeout = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let event = match self.signals.take() {
                Some(Signal::Terminate) => return Ok(Err(Quit)),
                Some(Signal::Interrupt) => Some(Event::Key(Key::Ctrl('c'))),
                Some(Signal::Suspend) => self.give_back().and_then(|()| signals::stop_self()).map(|()| None)?,
                // Whoever had the terminal meanwhile may have changed its modes.
                Some(Signal::Continue) => self.take_over().map(|()| Some(Event::Resize))?,
                None if self.terminal.poll(|_| true, timeout)? => Event::of(self.terminal.read(|_| true)?),
                None if timeout.is_some_and(|timeout| timeout.is_zero()) => return Ok(Ok(None)),
                None => None,
            };
            match event {
                Some(Event::Key(Key::Ctrl('z'))) => {
                    self.give_back()?;
                    signals::stop_job();
                    return self.take_over().map(|()| Ok(Some(Event::Resize)));
                }
                Some(Event::Resize | Event::Key(Key::Ctrl('l'))) => {
                    self.measure();
                    return Ok(Ok(Some(Event::Resize)));
                }
                Some(event) => return Ok(Ok(Some(event))),
                None => {}
            }
        }
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        _ = self.give_back();
    }
}
