//! Saying to a listener what a sighted player would see, and taking whole answers where a story wants keys.

use throck::Session;
use throck::protocol::{key_from_name, key_name};

use super::menu::Menu;
use super::trial::{Trial, wants_key};
use crate::naming::score_of;

#[derive(Default)]
pub(super) struct Announcer {
    score: Option<i32>,
    /// What the story was waiting for, if that was a key.
    trial: Option<Trial>,
    menu: Option<Menu>,
    /// Whether the player has done something that nothing has been said about.
    is_owed_reply: bool,
}

/// The game after a key, if all that did was to show it where the player is typing.
fn echo_of(trial: &Trial, key: char) -> Option<Trial> {
    let after = trial.after(&key.to_string())?;
    let is_key = |letter: char| letter.eq_ignore_ascii_case(&key);
    let is_in_grid = trial.cursor().is_some_and(|at| {
        after.cursor() == Some((at.0, at.1, at.2 + 1)) && after.cells.get(&at).is_some_and(|cell| is_key(cell.0))
    });
    (is_in_grid || after.text.parse().is_ok_and(is_key)).then_some(after)
}

/// The words before the cursor, if it is in a field of a form.
fn field_name(trial: &Trial) -> Option<String> {
    let (window, row, column) = trial.cursor()?;
    ['1', 'm', 'y'].into_iter().find_map(|key| echo_of(trial, key))?;
    let before: String = trial.row(window, row).into_iter().take(column as usize).collect();
    Some(before.trim_end().rsplit("  ").next().unwrap_or_default().trim().into())
}

impl Announcer {
    pub fn new() -> Announcer {
        Announcer { is_owed_reply: true, ..Announcer::default() }
    }

    /// Learns the score that later ones are compared with. The first time, that takes a while, so it is done at a prompt.
    pub fn note_prompt(&mut self, session: &Session) {
        self.score = self.score.or_else(|| score_of(session));
    }

    pub fn note_input(&mut self) {
        self.is_owed_reply = true;
    }

    /// The game has jumped, so a new score is no news.
    pub fn note_jump(&mut self) {
        (self.score, self.menu, self.is_owed_reply) = (None, None, true);
    }

    /// Adds to `text`, which is all that is new now that the story has stopped. `prompt` is its unfinished last line.
    /// Remarks go before that, so that the prompt still comes last.
    pub fn remark_on(&mut self, session: &Session, text: String, prompt: &str) -> String {
        let (mut text, mut remarks) = (text, Vec::new());
        let is_owed_reply = std::mem::take(&mut self.is_owed_reply);
        if let Some(old) = self.score
            && let Some(new) = score_of(session).filter(|&new| new != old)
        {
            self.score = Some(new);
            remarks.push(format!("[Score {new}, {} {}.]", if new > old { "up" } else { "down" }, new.abs_diff(old)));
        }
        // A tick that changes nothing needs no new look at the menu.
        if is_owed_reply || !text.is_empty() {
            self.trial = Trial::of(session);
            let old = std::mem::replace(&mut self.menu, self.trial.as_ref().and_then(Menu::of));
            if let Some(menu) = &self.menu {
                let is_there;
                (text, is_there) = menu.number(&text);
                if !old.is_some_and(|old| old.has_same_choices(menu)) {
                    let unsaid = menu.choices.iter().zip(1..).zip(is_there).filter(|&(_, is_there)| !is_there);
                    remarks.extend(unsaid.map(|((choice, number), _)| format!("{number}. {}", choice.label)));
                    remarks.push(format!("[Type a number from 1 to {} to choose.]", menu.choices.len()));
                }
            }
        }
        if is_owed_reply {
            match self.trial.as_ref().filter(|_| self.menu.is_none()).and_then(field_name) {
                Some(name) => remarks.push(format!("[Fill in {}]", if name.is_empty() { "the field." } else { &name })),
                None if wants_key(session) && text.trim().is_empty() && remarks.is_empty() => {
                    remarks.push("[The story is waiting for a key.]".into());
                }
                None => {}
            }
        }
        if remarks.is_empty() {
            return text;
        }
        let before = text.strip_suffix(prompt).map_or_else(|| format!("{text}\n"), Into::into);
        format!("{before}{}\n{prompt}", remarks.join("\n"))
    }

    /// The keys that a line stands for, if it is the number of a choice or fills in a field.
    ///
    /// One letter alone is a whole field, unless a script goes on to type the rest of it key by key, and then Return.
    pub fn keys_for(&self, line: &str, goes_on_by_keys: bool) -> Option<Vec<String>> {
        let (trial, enter) = (self.trial.as_ref()?, String::new());
        if let Some(menu) = &self.menu {
            let (key, presses) = menu.choices.get(line.trim().parse::<usize>().ok()?.checked_sub(1)?)?.way;
            return Some(std::iter::repeat_n(key.to_owned(), presses).chain([enter]).collect());
        }
        let is_one_key = line.trim() == "space" || key_from_name(line.trim()).and_then(key_name).is_some();
        let mut letters = line.chars();
        let mut echoed = echo_of(trial, letters.next().filter(|_| !is_one_key)?)?;
        // Out of a grid, an answer to a question may be echoed too.
        let is_field = trial.cursor().is_some() || line.chars().nth(1).is_some_and(|it| echo_of(&echoed, it).is_some());
        if !is_field || goes_on_by_keys && line.chars().count() == 1 {
            return None;
        }
        // What the field has no room for, or will not take, is left out.
        let mut keys: Vec<String> = line.chars().take(1).map(Into::into).collect();
        for letter in letters {
            if let Some(after) = echo_of(&echoed, letter) {
                echoed = after;
                keys.push(letter.into());
            }
        }
        Some(keys.into_iter().chain([enter]).collect())
    }
}
