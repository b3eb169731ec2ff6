//! Keys and pastes that are meant for the story.

use throck::completion::Completions;
use throck::keycode;
use throck::protocol::{Input, InputRequest, Keyboard};

use super::turn::wants_line;
use super::{Flow, Leave, Player};
use crate::editor::Completion;
use crate::meta::Meta;
use crate::tty::{Event, Key};

/// Glk's code for a key (Glk 2.4).
fn code_of(key: Key) -> Option<u32> {
    Some(match key {
        Key::Char(letter) => letter.into(),
        Key::Enter => keycode::RETURN,
        Key::Escape => keycode::ESCAPE,
        Key::Tab => keycode::TAB,
        Key::Backspace | Key::Delete => keycode::DELETE,
        Key::Left => keycode::LEFT,
        Key::Right => keycode::RIGHT,
        Key::Up => keycode::UP,
        Key::Down => keycode::DOWN,
        Key::Home => keycode::HOME,
        Key::End => keycode::END,
        Key::PageUp => keycode::PAGE_UP,
        Key::PageDown => keycode::PAGE_DOWN,
        Key::Function(number @ 1..=12) => keycode::FUNC1 - u32::from(number - 1),
        _ => return None,
    })
}

impl Player<'_> {
    pub(super) fn handle(&mut self, event: Event) -> Flow {
        self.message.clear();
        // One space too many, after a run of pages, does not start a command.
        let is_typing = self.is_at_line() && !self.is_paging() && self.scrolled_window().is_none();
        self.is_spacing_on = event == Event::Key(Key::Char(' ')) && (!is_typing || self.is_spacing_on);
        if self.is_spacing_on && is_typing || self.read_on(&event)? {
            return Ok(());
        }
        match event {
            Event::Key(key) => return self.press(key),
            Event::Paste(text) => self.paste(&text),
            Event::Click { x, y } => return self.click(x, y),
            Event::Wheel { .. } | Event::Resize => {}
        }
        Ok(())
    }

    pub(super) fn is_at_line(&self) -> bool {
        self.prompt.as_ref().is_some_and(wants_line)
    }

    /// Whether the story has asked that `key` end its line. The keys that edit do so while there is text to edit.
    pub(super) fn ends_line(&self, key: Key) -> bool {
        let Some(InputRequest { keyboard: Some(Keyboard::Line { terminators, .. }), .. }) = &self.prompt else {
            return false;
        };
        let is_ours = matches!(key, Key::Left | Key::Right | Key::Home | Key::End) && !self.line.text().is_empty();
        code_of(key).is_some_and(|code| terminators.contains(&code)) && (self.is_quoting || !is_ours)
    }

    fn press(&mut self, key: Key) -> Flow {
        let (completion, ends_line) = (self.completion.take(), self.ends_line(key));
        if let Some(link) = self.marked_link().filter(|_| key == Key::Enter) {
            self.link_mark = None;
            self.follow(link);
            return Ok(());
        }
        let (link_mark, has_links) = (self.link_mark.take(), self.live_links().next().is_some());
        let is_quoted = std::mem::take(&mut self.is_quoting);
        let is_inside_line = self.is_at_line() && self.line.cursor() < self.line.text().len();
        match key {
            _ if ends_line => self.enter(code_of(key)),
            _ if is_quoted => self.give_key(key),
            Key::Function(1) | Key::Ctrl('g') => return self.obey(Meta::Help, None),
            Key::Ctrl('r') => return self.obey(Meta::Rewind, None),
            Key::Ctrl('f') if !is_inside_line => return self.obey(Meta::Find(None), None),
            Key::Function(2) | Key::Ctrl('x') => return self.toggle_map(),
            Key::Function(3) => return self.browse_map(None),
            Key::Ctrl('v') => self.is_quoting = true,
            Key::Ctrl('o') => self.focus_next(),
            Key::Ctrl('d') if self.line.text().is_empty() => return self.quit(),
            Key::Enter | Key::Escape | Key::Char('q' | ' ') if self.ending.is_some() => return Err(Leave::Quit),
            Key::Tab | Key::BackTab if has_links && self.line.text().is_empty() => {
                self.mark_link(link_mark, key == Key::Tab);
            }
            Key::Escape if link_mark.is_some() => {}
            _ if !self.is_at_line() => self.give_key(key),
            Key::Enter => return self.submit(),
            Key::Up | Key::Ctrl('p') => self.history.step(&mut self.line, true),
            Key::Down | Key::Ctrl('n') => self.history.step(&mut self.line, false),
            Key::Tab | Key::BackTab => self.complete(completion, key == Key::Tab),
            _ => _ = self.line.press(key),
        }
        Ok(())
    }

    fn give_key(&mut self, key: Key) {
        if let (Some(prompt), Some(code), false) = (&self.prompt, code_of(key), self.is_at_line()) {
            let deed = if let Key::Char(letter) = key { letter.to_string() } else { format!("{key:?}") };
            self.act(Input::Char { window: prompt.id, key: code }, &deed);
        }
    }

    fn submit(&mut self) -> Flow {
        let text = self.line.text().to_owned();
        self.history.add(&text);
        self.keeper.past.add_command(&text);
        match Meta::parse(&text) {
            Some(command) => {
                self.line.set("");
                return self.obey(command, Some(&text));
            }
            None => self.enter(None),
        }
        Ok(())
    }

    pub(super) fn enter(&mut self, terminator: Option<u32>) {
        let Some(prompt) = &self.prompt else { return };
        let text = self.line.text().to_owned();
        self.progress.turn += 1;
        self.act(Input::Line { window: prompt.id, text: text.clone(), terminator }, &text);
        self.atlas.note_line(&text);
    }

    fn complete(&mut self, under_way: Option<Completion>, forwards: bool) {
        let is_meta = self.line.text().starts_with('/') && !self.line.text().contains(' ');
        let typed = &self.line.text()[..self.line.cursor()];
        self.completion = under_way.or_else(|| {
            Completion::of(match typed.split_once(' ') {
                _ if is_meta => Completions::among(typed, super::commands::names()),
                Some(("/rewind" | "/unmark", name)) => {
                    let mut found = Completions::default();
                    let marks = self.keeper.past.marks().map(|(mark, _)| mark.to_lowercase());
                    found.words.extend(marks.filter(|mark| mark.starts_with(&name.to_lowercase())));
                    found.start = typed.len() - name.len();
                    found
                }
                _ => Completions::for_command(self.session, typed, self.screen.text_seen()),
            })
        });
        if let Some(completion) = &mut self.completion {
            completion.step(&mut self.line, forwards);
        }
    }

    /// Each whole line is a command.
    fn paste(&mut self, text: &str) {
        (self.completion, self.link_mark) = (None, None);
        self.screen.buffers_mut().for_each(|buffer| buffer.scrolled_to = None);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        match text.rsplit_once('\n') {
            Some((lines, rest)) => {
                self.script.extend(lines.split('\n').map(str::to_owned));
                self.after_script = rest.into();
            }
            None if self.is_at_line() => self.line.insert(&text),
            None => text.chars().take(1).for_each(|letter| self.give_key(Key::Char(letter))),
        }
    }

    pub(super) fn play_scripted(&mut self, text: &str) -> Flow {
        if self.console.is_interrupted()? || self.ending.is_some() {
            self.script.clear();
        } else if let Some(prompt) = self.session.file_prompt() {
            self.answer_file_prompt(&prompt, Some(text))?;
        } else if self.is_at_line() {
            self.line.insert(text);
            self.submit()?;
        } else if let Some(command) = Meta::parse(text) {
            self.obey(command, None)?;
        } else if self.session.type_line(text).is_ok() {
            self.note_deed(text);
            self.progress.has_input = true;
        } else if let Some(due) = self.next_event() {
            // The story is in one of its own pauses.
            std::thread::sleep(due.saturating_duration_since(std::time::Instant::now()).min(super::turn::PATIENCE));
            self.script.push_front(text.into());
            self.send_next_event();
        }
        if self.script.is_empty() && !self.after_script.is_empty() {
            self.line.set(&std::mem::take(&mut self.after_script));
        }
        Ok(())
    }
}
