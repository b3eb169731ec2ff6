//! The commands typed so far, and walking back through them.

use super::Line;

const MAX_COMMANDS: usize = 1000;

#[derive(Debug, Default)]
pub(crate) struct History {
    commands: Vec<String>,
    /// The command on show, and what had been typed before the walk began.
    walk: Option<(usize, String)>,
}

impl History {
    pub fn new(commands: Vec<String>) -> History {
        History { commands, walk: None }
    }

    pub fn add(&mut self, command: &str) {
        self.walk = None;
        if !command.trim().is_empty() && self.commands.last().is_none_or(|last| last != command) {
            self.commands.push(command.to_owned());
            self.commands.drain(..self.commands.len().saturating_sub(MAX_COMMANDS));
        }
    }

    /// Shows the next older or newer command that starts with what was typed. Past the newest, that text returns.
    pub fn step(&mut self, line: &mut Line, older: bool) {
        let walk = self.walk.take().filter(|(index, _)| self.commands[*index].starts_with(line.text()));
        let (index, typed) =
            walk.filter(|_| !line.text().is_empty()).unwrap_or_else(|| (self.commands.len(), line.text().to_owned()));
        let suits = |&other: &usize| self.commands[other].starts_with(&typed) && self.commands[other] != line.text();
        let found = if older { (0..index).rfind(suits) } else { (index + 1..self.commands.len()).find(suits) };
        match found.or((older && index < self.commands.len()).then_some(index)) {
            Some(index) => {
                line.set(&self.commands[index]);
                self.walk = Some((index, typed));
            }
            None => line.set(&typed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_walk_keeps_to_what_was_typed_and_ends_where_it_began() {
        let mut history = History::default();
        ["take rod", "north", "take note", "take note", " "].into_iter().for_each(|command| history.add(command));
        let mut line = Line::new("ta", 80);
        let seen = [true, true, true, false, false].map(|older| {
            history.step(&mut line, older);
            line.text().to_owned()
        });
        assert_eq!(seen, ["take note", "take rod", "take rod", "take note", "ta"]);
    }
}
