//! Reading the sentences such as `Test me with "east / take key".` in Inform 7 source text.

use std::sync::Arc;

use super::{Knot, Thread};
use crate::discover::MAX_COMMANDS;
use crate::error::Malformed;

/// How deeply one script may run another.
const MAX_NESTING: usize = 20;

struct Script {
    name: String,
    line: usize,
    commands: Vec<String>,
    /// Whether it says "in" some room or "holding" something, which only the story's own TEST command can arrange.
    has_setting: bool,
}

/// A thread for each script, with the commands of those that it runs in their place.
pub(super) fn threads(
    source: &str,
    thread: impl Fn(String, Vec<Arc<Knot>>) -> Thread,
) -> Result<Vec<Thread>, (usize, Malformed)> {
    let scripts = scripts_in(source);
    let threads = scripts.iter().map(|script| {
        let knot =
            |command| Arc::new(Knot { line: script.line, command, blessed: String::new(), ends_at_prompt: true });
        let (mut knots, mut needs_test_build) = (vec![knot(String::new())], false);
        let mut pending = vec![(format!("test {}", script.name), 0)];
        for _ in 0..MAX_COMMANDS {
            let Some((command, depth)) = pending.pop() else {
                return Ok(Thread { needs_test_build, ..thread(format!("test {}", script.name), knots) });
            };
            let named = command.to_lowercase().strip_prefix("test ").map(|name| name.trim().to_owned());
            match scripts.iter().find(|other| Some(&other.name) == named.as_ref()) {
                Some(other) if depth == MAX_NESTING => {
                    return Err((script.line, Malformed::IncludesItself(other.name.clone())));
                }
                Some(other) if !other.has_setting => {
                    pending.extend(other.commands.iter().rev().map(|command| (command.clone(), depth + 1)));
                }
                other => {
                    needs_test_build |= other.is_some();
                    knots.push(knot(command));
                }
            }
        }
        Err((script.line, Malformed::TooManyCommands))
    });
    threads.collect()
}

fn scripts_in(source: &str) -> Vec<Script> {
    let (mut scripts, mut sentence, mut line) = (Vec::new(), String::new(), 1);
    let (mut first_line, mut comments, mut is_quoted, mut previous) = (1, 0u32, false, ' ');
    for character in source.chars().chain(['.']) {
        let ends_sentence = match character {
            '[' if !is_quoted => {
                comments += 1;
                false
            }
            _ if comments > 0 => {
                comments -= u32::from(character == ']');
                false
            }
            // A script may go on over several lines, up to its text.
            '\n' if !is_quoted => {
                sentence.trim_end().ends_with('"') || !starts_script(&sentence) || sentence.ends_with('\n')
            }
            '.' | ';' if !is_quoted => true,
            _ => {
                is_quoted ^= character == '"';
                first_line = if sentence.trim().is_empty() { line } else { first_line };
                sentence.push(character);
                character == '"' && !is_quoted && matches!(previous, '.' | '!' | '?') && !starts_script(&sentence)
            }
        };
        if ends_sentence {
            scripts.extend(script_of(&std::mem::take(&mut sentence), first_line));
        } else if character == '\n' && !is_quoted && comments == 0 {
            sentence.push('\n');
        }
        (line, previous) = (line + usize::from(character == '\n'), character);
    }
    scripts
}

fn starts_script(sentence: &str) -> bool {
    sentence.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("test"))
}

fn script_of(sentence: &str, line: usize) -> Option<Script> {
    let (before, rest) = sentence.split_once('"').filter(|_| starts_script(sentence))?;
    let (commands, after) = rest.split_once('"')?;
    let words = Vec::from_iter(before.split_whitespace().map(str::to_lowercase));
    let [_, name, with, setting @ ..] = &words[..] else { return None };
    // A slash in brackets is part of a command.
    let commands = commands.replace("[']", "'").replace("[/]", "\0");
    let commands = commands.split('/').map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ").replace('\0', "/"));
    let has_setting = !setting.is_empty() || !after.trim().is_empty();
    (with == "with" || setting.last().is_some_and(|last| last == "with")).then(|| Script {
        name: name.clone(),
        line,
        commands: commands.filter(|it| !it.is_empty()).collect(),
        has_setting,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scripts_are_found_outside_comments_and_texts() {
        let source = "The Hall is a room. \"Test a with 'x'.\" Test me with \"e / say it[']s 1[/]2 /\n\ttest two\".\n\
            [Test old with \"w\".]\nTest tubes are here.\r\nTest two with\r\n\"s\" in the Hall holding the lamp\n\nTest end with \"n.\"";
        let found = scripts_in(source).into_iter().map(|it| (it.name, it.line, it.commands.join("|"), it.has_setting));
        let expected = [("me", 1, "e|say it's 1/2|test two", false), ("two", 5, "s", true), ("end", 8, "n.", false)];
        assert_eq!(Vec::from_iter(found), expected.map(|(name, line, all, has)| (name.into(), line, all.into(), has)));
    }
}
