//! Giving the story its input, running it, and taking in what it says.

use std::time::{Duration, Instant};

use throck::Stop;
use throck::plain::printable;
use throck::protocol::{Content, Inline, Input, InputRequest, Keyboard, Update};

use super::{Flow, Leave, Player};
use crate::screen::has_news;

/// The fuel between looks at the clock.
const SLICE: u64 = 1 << 16;
/// A turn that takes longer than this shows what it has printed so far, and can be stopped.
pub(super) const PATIENCE: Duration = Duration::from_millis(250);
/// How often such a turn is drawn.
const BUSY_FRAME: Duration = Duration::from_millis(50);
/// A story that asks for a quicker timer gets this one.
const LEAST_TICK: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(super) struct Progress {
    /// How many commands have been entered.
    pub turn: u32,
    /// Whether the story has input that it has not been run on.
    pub has_input: bool,
    /// Whether the story is in the middle of a long turn.
    pub is_busy: bool,
    /// What the player has done since the last moment was recorded, if anything.
    pub deed: Option<String>,
    /// What the story has said since the player last did anything.
    pub reply: String,
}

pub(super) fn wants_line(request: &InputRequest) -> bool {
    matches!(request.keyboard, Some(Keyboard::Line { .. }))
}

impl Player<'_> {
    /// Sends input that may interrupt a line, so the story is first told how much of that has been typed.
    pub(super) fn send(&mut self, input: Input) {
        if let Some(prompt) = self.prompt.as_ref().filter(|prompt| wants_line(prompt)) {
            _ = self.session.send(Input::Partial { window: prompt.id, text: self.line.text().into() });
        }
        // Input that the story no longer wants is simply not given.
        self.progress.has_input |= self.session.send(input).is_ok();
    }

    /// Sends something that the player did, which `deed` describes.
    pub(super) fn act(&mut self, input: Input, deed: &str) {
        self.send(input);
        self.line.set("");
        self.note_deed(deed);
    }

    pub(super) fn note_deed(&mut self, deed: &str) {
        self.progress.deed = Some(deed.into());
        self.progress.reply.clear();
        self.atlas.note_deed(deed);
        self.keeper.is_worth_keeping = true;
    }

    fn interval(&self) -> Option<Duration> {
        self.session.timer().map(|milliseconds| Duration::from_millis(milliseconds.into()).max(LEAST_TICK))
    }

    pub(super) fn tick(&mut self) {
        // Keep to the beat, but after a pause do not hurry to make up for it.
        let now = Instant::now();
        let next = |(due, interval): (Instant, Duration)| {
            if due + interval > now { due.min(now) + interval } else { now + interval }
        };
        self.next_tick = self.next_tick.zip(self.interval()).map(next);
        self.send(Input::Timer);
    }

    pub(super) fn run(&mut self) -> Flow {
        let mut next_look = Instant::now() + PATIENCE;
        let mut has_unseen_text = false;
        let stop = loop {
            let stop = self.session.run_for(SLICE);
            self.progress.is_busy = matches!(stop, Ok(Stop::OutOfFuel));
            if self.progress.is_busy && Instant::now() < next_look && !self.session.has_backlog() {
                continue;
            }
            let update = self.session.update();
            self.take_in(&update, has_unseen_text);
            if !self.progress.is_busy {
                break stop?;
            }
            has_unseen_text = update.content.iter().any(has_news) || has_unseen_text && !self.erases_main(&update);
            if Instant::now() < next_look {
                continue;
            }
            self.draw()?;
            if self.console.is_interrupted()? {
                self.interrupt()?;
                has_unseen_text = false;
            }
            // The story may be polling for one.
            self.send_sound_notices();
            next_look = Instant::now() + BUSY_FRAME;
        };
        self.progress.has_input = false;
        if stop == Stop::Ended && self.ending.is_none() {
            self.end();
        }
        self.tell_notices();
        if stop == Stop::WantsEvent {
            // This turn is on disk before the next one shows, so no more than one can ever be lost.
            self.draw()?;
            self.atlas.catch_up(self.session);
            self.record_moment();
            self.tell_notices();
        }
        Ok(())
    }

    fn tell_notices(&mut self) {
        self.notices.append(&mut self.keeper.notices);
        for notice in std::mem::take(&mut self.notices) {
            self.tell(None, &notice);
        }
    }

    /// Ctrl-C in a long turn goes back to the prompt before it, or with none leaves.
    fn interrupt(&mut self) -> Flow {
        self.script.clear();
        // An author's build has the names to say where it was stuck.
        if self.session.story().debug_symbols().is_some() {
            self.notices.push(format!("The story was {}.", self.session.calls_to_loop()));
        }
        if !self.keeper.past.stop().is_some_and(|stop| self.go_to(stop)) {
            return Err(Leave::Quit);
        }
        self.message = "Stopped the story. Ctrl-C again quits.".into();
        Ok(())
    }

    fn erases_main(&self, update: &Update) -> bool {
        let main = self.screen.main().map(|main| main.id);
        let erases =
            |content: &Content| matches!(content, Content::Buffer { id, clear: true, .. } if Some(*id) == main);
        update.erased.is_empty() && update.content.iter().any(erases)
    }

    fn take_in(&mut self, update: &Update, has_unseen_text: bool) {
        if has_unseen_text && self.erases_main(update) {
            self.pauses.push_back(self.screen.clone());
        }
        self.pauses.extend(self.screen.apply(update, self.stage));
        self.pauses.truncate(crate::screen::MAX_PAUSES);
        if update.windows.is_some() {
            self.pauses.iter_mut().for_each(|pause| pause.fit_like(&self.screen));
        }
        if update.is_refresh || !self.console.settings.more {
            self.skip_unread();
        }
        if !update.is_refresh {
            self.transcribe_update(update);
        }
        self.notices.extend(update.notices.iter().cloned());
        self.take_requests(update);
    }

    pub(super) fn take_requests(&mut self, update: &Update) {
        self.take_media(update);
        if update.timer_restarted || update.timer.is_some() || update.is_refresh {
            self.next_tick = self.interval().map(|interval| Instant::now() + interval);
        }
        self.requests = if update.exit { Vec::new() } else { update.input.clone() };
        let (old, main) = (self.prompt.as_ref().map(|old| old.id), self.screen.main().map(|main| main.id));
        let wanting = self.requests.iter().filter(|request| request.keyboard.is_some());
        let best = wanting.max_by_key(|it| (Some(it.id) == old, wants_line(it), Some(it.id) == main));
        self.focus(best.cloned());
    }

    /// Gives the keyboard to a request. A line that the story has interrupted is still there when it asks again.
    pub(super) fn focus(&mut self, request: Option<InputRequest>) {
        let identity = |request: &InputRequest| (request.id, request.generation);
        if let Some(new @ InputRequest { keyboard: Some(Keyboard::Line { max_len, initial, .. }), .. }) = &request
            && self.prompt.as_ref().map(identity) != Some(identity(new))
        {
            self.line.set_limit(*max_len as usize);
            if !initial.is_empty() && initial != self.line.text() {
                self.line.set(initial);
                self.completion = None;
            }
        }
        self.prompt = request;
    }

    fn transcribe_update(&mut self, update: &Update) {
        let main = self.screen.main().map(|main| main.id);
        for content in update.erased.iter().chain(&update.content) {
            let Content::Buffer { id, clear, text: paragraphs, .. } = content else { continue };
            if Some(*id) != main && self.screen.window(*id).is_some() {
                continue;
            }
            let mut text = String::from(if *clear { self.keeper.transcript.line_end() } else { "" });
            for paragraph in paragraphs {
                text.extend((!paragraph.append).then_some('\n'));
                text.extend(paragraph.content.iter().filter_map(|inline| match inline {
                    Inline::Text(span) => Some(printable(&span.text)),
                    Inline::Image(_) => None,
                }));
            }
            self.transcribe(&text);
            self.progress.add_to_reply(&text);
        }
    }

    pub(super) fn transcribe(&mut self, text: &str) {
        if let Err(error) = self.keeper.transcript.add(text) {
            self.notices.push(format!("The transcript has stopped: {error}"));
        }
    }

    /// Notes in the transcript why the story does not follow on, and repeats its prompt.
    pub(super) fn transcribe_jump(&mut self, note: &str) {
        let main = self.screen.main().and_then(|main| main.buffer());
        let prompt = main.and_then(|buffer| buffer.lines_backwards().next()).unwrap_or_default();
        self.transcribe(&format!("{}[{note}]\n\n{prompt}", self.keeper.transcript.line_end()));
    }
}

impl Progress {
    fn add_to_reply(&mut self, text: &str) {
        /// Only its end is ever wanted, and a timer may print for ever.
        const KEPT_BYTES: usize = 2048;
        self.reply += text;
        let excess = self.reply.len().saturating_sub(KEPT_BYTES);
        self.reply.drain(..(excess..).find(|&at| self.reply.is_char_boundary(at)).unwrap_or(0));
    }
}
