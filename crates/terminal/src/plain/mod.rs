//! Plain mode: lines from standard input, and only new text to standard output.

mod announcer;
mod commands;
mod lines;
mod map;
mod menu;
mod past;
mod sounds;
mod trial;

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

use throck::plain::{MAX_IDLE_TICKS, Renderer, printable};
use throck::protocol::Input;
use throck::{Session, Stop};

use self::announcer::Announcer;
use self::lines::{Lines, Next};
use self::map::Lookahead;
use self::sounds::Sounds;
use crate::Opening;
use crate::keeper::Keeper;
use crate::map::Atlas;
use crate::meta::Meta;
use crate::naming::{names_of, title_of};
use crate::settings::Settings;
use crate::store::Folders;

/// The fuel between looks at the clock.
const SLICE: u64 = 1 << 16;
/// A turn that takes longer than this shows what it has printed so far.
const PATIENCE: Duration = Duration::from_millis(500);
/// How long a pipe may take to give its next line before the story's timer starts to run.
const PIPE_GRACE: Duration = Duration::from_millis(250);

/// Why plain mode stopped before the story or the input ended.
#[derive(Debug, thiserror::Error)]
pub enum PlainError {
    /// The story failed. What it printed first has been shown.
    #[error(transparent)]
    Story(#[from] throck::Error),
    /// Standard output failed.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

/// What plain mode does beyond printing the story.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Manner {
    /// Whether to autosave every turn and to resume, whatever the settings say. The games are those of the full screen.
    pub autosaves: bool,
    /// Whether to help a listener: to announce the score, number menus, take a form's fields whole, and say when a key is
    /// wanted. That is always done for a person at a terminal.
    pub announces: bool,
}

/// Whether to go on playing.
type Flow = Result<ControlFlow<()>, PlainError>;

/// Plays `script`, and then lines from standard input, until the story or the input ends.
///
/// `renderer` comes from [`Renderer::start`], which must be called before a save is restored.
///
/// # Errors
/// The story faults, or the output cannot be written.
pub fn play(session: &mut Session, renderer: Renderer, script: Vec<String>) -> Result<(), PlainError> {
    play_with(session, renderer, Opening { script, ..Opening::default() }, &Manner::default())
}

/// As [`play`], with more to choose.
///
/// # Errors
/// The story faults, or the output cannot be written.
pub fn play_with(
    session: &mut Session,
    renderer: Renderer,
    opening: Opening,
    manner: &Manner,
) -> Result<(), PlainError> {
    // What a script does must not depend on whose settings it finds.
    let folders = (manner.autosaves || io::stdin().is_terminal()).then(Folders::find).flatten();
    let settings = folders.as_ref().and_then(|folders| Settings::load(&folders.settings()).ok());
    let own = |all: Settings| all.with(&names_of(session.story(), &opening.path), &toml::Table::new()).ok();
    let settings = settings.and_then(own).unwrap_or_default();
    let path = std::path::absolute(&opening.path).unwrap_or(opening.path);
    let autosaves = manner.autosaves || settings.plain_autosave;
    let mut player = Player {
        keeper: Keeper::new(session, &path, folders.as_ref().filter(|_| autosaves), &settings),
        title: title_of(session.story(), &path),
        atlas: Atlas::new(),
        lookahead: Lookahead::default(),
        sounds: Sounds::new(session, io::stdin().is_terminal(), settings.sound),
        session,
        renderer,
        lines: Lines::new(opening.script),
        is_interactive: io::stdin().is_terminal(),
        sees_typing: io::stdin().is_terminal() && io::stdout().is_terminal(),
        last_tick: Instant::now(),
        idle_ticks: 0,
        announcer: (manner.announces || io::stdin().is_terminal()).then(Announcer::new),
        turn: 0,
        deed: Some(String::new()),
    };
    let result = player.open_autosaves(opening.resume).and_then(|()| player.play());
    let ending = player.renderer.end_line();
    result.and(player.show(ending))
}

struct Player<'a> {
    session: &'a mut Session,
    renderer: Renderer,
    lines: Lines,
    /// Whether standard input is a person.
    is_interactive: bool,
    /// Whether what that person types appears in the output without our help.
    sees_typing: bool,
    sounds: Sounds,
    last_tick: Instant,
    /// Timer events and sound notifications since the last line.
    idle_ticks: u32,
    announcer: Option<Announcer>,
    keeper: Keeper,
    title: String,
    atlas: Atlas,
    lookahead: Lookahead,
    /// How many commands have been entered.
    turn: u32,
    /// What the player has done since the last moment was recorded, if anything.
    deed: Option<String>,
}

impl Player<'_> {
    fn play(&mut self) -> Result<(), PlainError> {
        while self.run()? != Stop::Ended {
            if self.answer()?.is_break() {
                self.record_interlude();
                return self.show_notices();
            }
        }
        self.keeper.end(self.deed.as_deref().unwrap_or_default());
        self.show_notices()
    }

    fn show_notices(&mut self) -> Result<(), PlainError> {
        for notice in std::mem::take(&mut self.keeper.notices) {
            let prompt = self.renderer.prompt();
            let line_end = if prompt.is_empty() { "" } else { "\n" };
            self.show(&format!("{line_end}[{}]\n{prompt}", printable(&notice)))?;
        }
        Ok(())
    }

    fn run(&mut self) -> Result<Stop, PlainError> {
        let mut shown = Instant::now();
        loop {
            let stop = self.session.run_for(SLICE);
            let is_busy = matches!(stop, Ok(Stop::OutOfFuel));
            if !is_busy || shown.elapsed() > PATIENCE || self.session.has_backlog() {
                let update = self.session.update();
                if update.timer_restarted {
                    self.last_tick = Instant::now();
                }
                self.sounds.take_in(&update);
                let mut text = self.renderer.render(&update);
                if let (Some(announcer), Ok(Stop::WantsEvent | Stop::Ended)) = (&mut self.announcer, &stop) {
                    text = announcer.remark_on(self.session, text, self.renderer.prompt());
                }
                self.show(&text)?;
                shown = Instant::now();
                // The story may be polling for the end of a sound.
                if is_busy && self.sounds.due().is_some_and(|due| due <= shown || !self.is_interactive) {
                    self.send_next_events(None)?;
                }
            }
            if !is_busy {
                return Ok(stop?);
            }
        }
    }

    fn answer(&mut self) -> Flow {
        let wants_file = self.session.file_prompt().is_some();
        let due = self.due().filter(|_| !wants_file);
        if !wants_file && self.session.requests().iter().all(|request| request.keyboard.is_none()) {
            return self.pass_time(due);
        }
        if self.keeper.is_stored() && !wants_file {
            self.atlas.catch_up(self.session);
            self.record_moment();
            if self.keeper.is_interlude_due() {
                self.record_interlude();
            }
            self.show_notices()?;
        }
        if let Some(command) = self.walk_on()? {
            return self.take_turn(&command);
        }
        if self.announcer.is_some() && self.wants_line() {
            self.announcer.iter_mut().for_each(|announcer| announcer.note_prompt(self.session));
        }
        let grace = (!self.is_interactive && self.idle_ticks == 0).then(|| Instant::now() + PIPE_GRACE);
        let deadline = due.map(|due| due.max(grace.unwrap_or(due)));
        let line = match self.read(deadline)? {
            Next::Line(text) => text,
            Next::TimedOut => return self.tick(),
            Next::End => return Ok(Break(())),
        };
        self.idle_ticks = 0;
        // A file's path may well start with a slash.
        if let Some(prompt) = self.session.file_prompt() {
            return self.answer_file_prompt(&prompt, &line).map(Continue);
        }
        if self.keeper.is_stored() && self.wants_line() {
            self.keeper.past.add_command(&line);
        }
        self.update_map(&line);
        match Meta::parse(&line) {
            Some(command) => self.obey(command),
            None => self.take_turn(&line),
        }
    }

    fn take_turn(&mut self, line: &str) -> Flow {
        self.leave_moment();
        self.turn += u32::from(self.wants_line());
        self.note_deed(line);
        if self.wants_line() {
            self.atlas.note_line(line);
        }
        self.submit(line).map(Continue)
    }

    /// A line may stand for several keys. What the story draws between them is not read out.
    fn submit(&mut self, line: &str) -> Result<(), PlainError> {
        let goes_on_by_keys = self.lines.ready().find(|next| next.chars().count() != 1).is_some_and(String::is_empty);
        let keys = self.announcer.as_mut().and_then(|announcer| {
            announcer.note_input();
            announcer.keys_for(line, goes_on_by_keys)
        });
        let Some((last, keys)) = keys.as_deref().and_then(<[String]>::split_last) else {
            return Ok(self.renderer.submit(self.session, line).map(drop)?);
        };
        for key in keys {
            self.renderer.submit(self.session, key)?;
            while self.session.run_for(SLICE)? == Stop::OutOfFuel {}
            if !trial::wants_key(self.session) {
                return Ok(());
            }
            let update = self.session.update();
            self.sounds.take_in(&update);
            self.renderer.render(&update);
        }
        Ok(self.renderer.submit(self.session, last).map(drop)?)
    }

    /// The story wants nothing from the keyboard. With nobody watching, its pauses take no time.
    fn pass_time(&mut self, due: Option<Instant>) -> Flow {
        match due {
            Some(due) if self.is_interactive && self.lines.ready().len() == 0 => {
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            Some(_) if self.idle_ticks < MAX_IDLE_TICKS => {}
            _ => {
                let ending = self.renderer.end_line();
                self.show(&format!("{ending}[The story is waiting for something that cannot be typed.]\n"))?;
                return Ok(Break(()));
            }
        }
        self.tick()
    }

    /// When the timer or a sound next has something to tell the story.
    fn due(&self) -> Option<Instant> {
        let tick = self.session.timer().map(|interval| self.last_tick + Duration::from_millis(interval.into()));
        tick.into_iter().chain(self.sounds.due()).min()
    }

    fn tick(&mut self) -> Flow {
        self.idle_ticks = self.idle_ticks.saturating_add(1);
        self.send_next_events(self.session.timer()).map(Continue)
    }

    fn send_next_events(&mut self, timer: Option<u32>) -> Result<(), PlainError> {
        for input in self.sounds.next_events(timer) {
            if input == Input::Timer {
                self.last_tick = Instant::now();
            }
            self.session.send(input)?;
        }
        Ok(())
    }

    /// Reads a line, and echoes it unless the player has seen it being typed.
    fn read(&mut self, deadline: Option<Instant>) -> Result<Next, PlainError> {
        let mut next = self.lines.next(deadline);
        if let Next::Line(text) = &mut next {
            *text = printable(text);
            let echo = format!("{text}\n");
            if self.sees_typing && !self.lines.was_scripted() { self.record(&echo)? } else { self.show(&echo)? }
        }
        Ok(next)
    }

    fn show(&mut self, text: &str) -> Result<(), PlainError> {
        write_out(text)?;
        self.record(text)
    }

    fn record(&mut self, text: &str) -> Result<(), PlainError> {
        match self.keeper.transcript.add(text) {
            Ok(()) => Ok(()),
            Err(error) => Ok(write_out(&format!("\n[The transcript has stopped: {error}]\n"))?),
        }
    }
}

fn write_out(text: &str) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(text.as_bytes())?;
    output.flush()
}
