//! Regular expressions and wildcards in Python's syntax, which is the one that scripts are written in.
//!
//! The dialects differ in small ways (`\<`, `\Z`, `{,2}`, a lone `{`, `[[]`, `[a&&b]`), so a pattern is taken apart
//! as Python does it and written out again with every literal escaped.

use fancy_regex::{Regex, RegexBuilder};

use crate::error::Malformed;

/// How often one search may backtrack before it is given up.
const MAX_BACKTRACKS: usize = 20_000_000;

/// Compiles a pattern of Python's `re` module.
pub(crate) fn compile(pattern: &str) -> Result<Regex, Malformed> {
    let translated = Translator { rest: pattern, ..Translator::default() }.run().map_err(Malformed::Pattern)?;
    let regex = RegexBuilder::new(&translated).backtrack_limit(MAX_BACKTRACKS).build();
    regex.map_err(|error| Malformed::Pattern(error.to_string()))
}

/// Whether all of `name` matches a pattern of Python's `fnmatch` module.
pub(crate) fn wildcard_matches(pattern: &str, name: &str) -> bool {
    let (mut regex, mut rest) = (String::from(r"(?s)\A"), pattern);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        match (c, split_wildcard_set(rest)) {
            ('*', _) => regex += ".*",
            ('?', _) => regex += ".",
            ('[', Some((set, after))) => {
                let (open, set) = set.strip_prefix('!').map_or(("[", set), |set| ("[^", set));
                regex += &format!("{open}{}]", set.replace('\\', r"\\").replace('^', r"\^"));
                rest = after;
            }
            _ => regex += &escaped(c),
        }
    }
    compile(&(regex + r"\Z")).is_ok_and(|regex| regex.is_match(name).unwrap_or(false))
}

/// A `]` that comes first in a set is a member of it.
fn split_wildcard_set(text: &str) -> Option<(&str, &str)> {
    let first = usize::from(text.starts_with('!'));
    let end = text.match_indices(']').map(|(at, _)| at).find(|&at| at > first)?;
    Some((&text[..end], &text[end + 1..]))
}

/// Spelled so that it means itself in both dialects, inside a set and outside.
fn escaped(c: char) -> String {
    if c.is_alphanumeric() { c.into() } else { format!(r"\U{:08X}", u32::from(c)) }
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ascii: bool,
    verbose: bool,
}

enum Escape {
    Literal(char),
    Class(String),
}

#[derive(Default)]
struct Translator<'a> {
    rest: &'a str,
    out: String,
    flags: Flags,
    /// For each open group, where it starts in `out` and the flags outside it.
    open: Vec<(usize, Flags)>,
    /// The name of each capturing group so far.
    groups: Vec<Option<&'a str>>,
    /// Where the last thing that may be repeated starts in `out`.
    repeatable: Option<usize>,
}

impl<'a> Translator<'a> {
    fn run(mut self) -> Result<String, String> {
        while let Some(c) = self.next() {
            match c {
                ' ' | '\t'..='\r' if self.flags.verbose => {}
                '#' if self.flags.verbose => self.rest = "",
                '^' | '$' | '|' => self.unrepeatable(&c.to_string()),
                '.' => self.atom("."),
                '*' | '+' | '?' => self.repeat(&c.to_string())?,
                '{' => match self.counts() {
                    Some(counts) => self.repeat(&counts)?,
                    None => self.atom(&escaped(c)),
                },
                '(' => self.open_group()?,
                ')' => {
                    let (start, flags) = self.open.pop().ok_or("a `)` has no `(`")?;
                    self.out.push(')');
                    (self.repeatable, self.flags) = (Some(start), flags);
                }
                '[' => self.set()?,
                '\\' => self.escape_outside_set()?,
                _ => self.atom(&escaped(c)),
            }
        }
        if self.open.is_empty() { Ok(self.out) } else { Err("a `(` has no `)`".into()) }
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, end: char) -> Result<&'a str, String> {
        let (before, after) = self.rest.split_once(end).ok_or_else(|| format!("a `{end}` is missing"))?;
        self.rest = after;
        Ok(before)
    }

    fn digits(&mut self, radix: u32, at_most: usize) -> &'a str {
        let count = self.rest.chars().take(at_most).take_while(|c| c.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(count);
        digits
    }

    fn atom(&mut self, text: &str) {
        self.repeatable = Some(self.out.len());
        self.out += text;
    }

    fn unrepeatable(&mut self, text: &str) {
        self.repeatable = None;
        self.out += text;
    }

    fn repeat(&mut self, quantifier: &str) -> Result<(), String> {
        let start = self.repeatable.take().ok_or_else(|| format!("`{quantifier}` has nothing to repeat"))?;
        if self.out[start..].starts_with("(?") {
            // Python repeats even a look-around or an empty group. An alternative that never matches allows it here.
            self.out.insert_str(start, "(?:");
            self.out += r"|[^\s\S])";
        }
        self.out += quantifier;
        let manner = ["?", "+"].into_iter().find(|manner| self.eat(manner));
        self.out.extend(manner);
        Ok(())
    }

    /// What follows a `{`, if it makes a quantifier.
    fn counts(&mut self) -> Option<String> {
        let (inside, after) = self.rest.split_once('}')?;
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        if inside.is_empty() || !least.bytes().chain(most.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        self.rest = after;
        Some(format!("{{{},{most}}}", if least.is_empty() { "0" } else { least }))
    }

    fn open_group(&mut self) -> Result<(), String> {
        let outside = self.flags;
        let opening = if !self.eat("?") {
            self.groups.push(None);
            "(".to_owned()
        } else if self.eat("P<") {
            let name = self.until('>')?;
            self.groups.push(Some(name));
            "(".to_owned()
        } else if self.eat("P=") {
            let name = self.until(')')?;
            return self.back_reference(name);
        } else if self.eat("#") {
            return self.until(')').map(drop);
        } else if self.eat("(") {
            let name = self.until(')')?;
            format!("(?({})", self.group_number(name)?)
        } else if let Some(kind) = [":", "=", "!", "<=", "<!", ">"].into_iter().find(|kind| self.eat(kind)) {
            format!("(?{kind}")
        } else {
            let (switches, scoped) = self.switches()?;
            if !scoped {
                self.unrepeatable(&switches);
                return Ok(());
            }
            format!("(?:{switches}")
        };
        self.open.push((self.out.len(), outside));
        self.unrepeatable(&opening);
        Ok(())
    }

    /// Reads flags as far as `)` or `:`. Gives those that the engine must see, and whether they open a group.
    fn switches(&mut self) -> Result<(String, bool), String> {
        let (mut switches, mut sign) = (String::new(), "");
        loop {
            match self.next().ok_or("a `(` has no `)`")? {
                end @ (')' | ':') => return Ok((switches, end == ':')),
                '-' => sign = "-",
                flag @ ('a' | 'u') => self.flags.ascii = flag == 'a',
                'x' => self.flags.verbose = sign.is_empty(),
                flag @ ('i' | 'm' | 's') => switches += &format!("(?{sign}{flag})"),
                other => return Err(format!("unknown flag or extension `(?{other}`")),
            }
        }
    }

    fn group_number(&self, name: &str) -> Result<usize, String> {
        let by_name = || self.groups.iter().position(|group| *group == Some(name)).map(|index| index + 1);
        let number = name.parse().ok().or_else(by_name).filter(|number| (1..=self.groups.len()).contains(number));
        number.ok_or_else(|| format!("there is no group `{name}`"))
    }

    fn back_reference(&mut self, name: &str) -> Result<(), String> {
        self.group_number(name).map(|number| self.atom(&format!(r"(?:\{number})")))
    }

    fn escape_outside_set(&mut self) -> Result<(), String> {
        let is_octal = self.rest.get(..3).is_some_and(|digits| digits.chars().all(|c| c.is_digit(8)));
        if self.rest.starts_with(|c| matches!(c, '1'..='9')) && !is_octal {
            let number = self.digits(10, 2);
            return self.back_reference(number);
        }
        let anchors = match self.flags.ascii {
            false => [("A", r"\A"), ("Z", r"\z"), ("b", r"\b"), ("B", r"\B")],
            true => [
                ("A", r"\A"),
                ("Z", r"\z"),
                ("b", "(?:(?<=[[:word:]])(?![[:word:]])|(?<![[:word:]])(?=[[:word:]]))"),
                ("B", "(?:(?<=[[:word:]])(?=[[:word:]])|(?<![[:word:]])(?![[:word:]]))"),
            ],
        };
        match anchors.into_iter().find(|(letter, _)| self.eat(letter)) {
            Some((_, anchor)) => self.unrepeatable(anchor),
            None => match self.escape()? {
                Escape::Literal(c) => self.atom(&escaped(c)),
                Escape::Class(class) => self.atom(&class),
            },
        }
        Ok(())
    }

    fn escape(&mut self) -> Result<Escape, String> {
        let code = |digits: &str, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        if let Some(c) = code(self.digits(8, 3), 8) {
            return Ok(Escape::Literal(c));
        }
        let letter = self.next().ok_or("the pattern ends in a backslash")?;
        let mut hex = |len| Some(self.digits(16, len)).filter(|digits| digits.len() == len).and_then(|d| code(d, 16));
        let literal = match letter {
            'd' | 'D' | 's' | 'S' | 'w' | 'W' => return Ok(Escape::Class(self.class(letter))),
            'x' => hex(2),
            'u' => hex(4),
            'U' => hex(8),
            _ if letter.is_ascii_alphanumeric() => control_escape(letter),
            _ => Some(letter),
        };
        literal.map(Escape::Literal).ok_or_else(|| format!(r"bad escape `\{letter}`"))
    }

    fn class(&self, letter: char) -> String {
        let members = match (letter.to_ascii_lowercase(), self.flags.ascii) {
            ('d', true) => "0-9",
            ('d', false) => r"\d",
            ('s', true) => "[:space:]",
            ('s', false) => r"\s\x1C-\x1F",
            (_, true) => "[:word:]",
            (_, false) => r"\p{L}\p{N}_",
        };
        format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" })
    }

    fn set(&mut self) -> Result<(), String> {
        let negation = if self.eat("^") { "^" } else { "" };
        let mut members = String::new();
        while members.is_empty() || !self.eat("]") {
            let first = self.member()?;
            let last = if !self.rest.starts_with("-]") && self.eat("-") { Some(self.member()?) } else { None };
            members += &match (first, last) {
                (Escape::Literal(c), None) => escaped(c),
                (Escape::Class(class), None) => class,
                (Escape::Literal(a), Some(Escape::Literal(b))) if a <= b => format!("{}-{}", escaped(a), escaped(b)),
                _ => return Err("bad range in a set".into()),
            };
        }
        self.atom(&format!("[{negation}{members}]"));
        Ok(())
    }

    fn member(&mut self) -> Result<Escape, String> {
        match self.next().ok_or("a `[` has no `]`")? {
            '\\' => self.escape(),
            c => Ok(Escape::Literal(c)),
        }
    }
}

/// The control character that a backslash and `letter` stand for, in Python's strings and patterns.
pub(crate) fn control_escape(letter: char) -> Option<char> {
    "abtnvfr".find(letter).map(|index| char::from(7 + index as u8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_they_mean_in_python() {
        for (pattern, matching, other) in [
            (r"(?<=brass )lamp(?! oil)", "brass lamp", "brass lamp oil"),
            (r"\b(\w+) \1\b", "the the cat", "the then"),
            (r"(?P<q>['x])(b)\2(?P=q)0", "xbbx0", "xbb'0"),
            (r"^(<)?a(?(1)>|!)", "<a>", "<a!"),
            (r"\<b\>", "<b>", "b"),
            (r"a{,2}b\Z", "b", "bc"),
            (r"^x{ 1}{y}{}", "x{ 1}{y}{}", "x"),
            (r"^[[a&&b~~]+$", "[&~ab", "c"),
            (r"^[]\w-]+$", "]é-", "."),
            (r"(?a)\w\b", "aé", "é"),
            (r"(?ix) c a t \ s  # comment", "CAT S", "cats"),
            (r"(?i:c)at(?#note)\041", "Cat!", "CAT!"),
            (r"^a*+a|(?=b)?(?:)*c", "c", "aaa"),
        ] {
            let regex = compile(pattern).unwrap_or_else(|error| panic!("{pattern}: {error}"));
            assert!(regex.is_match(matching).unwrap(), "{pattern} on {matching}");
            assert!(!regex.is_match(other).unwrap(), "{pattern} on {other}");
        }
    }

    #[test]
    fn patterns_that_python_refuses_are_refused() {
        for pattern in ["(", ")", "[a", "*a", "a**", r"\q", r"\2", "[z-a]", r"\x4", "(?<n>a)", "\\"] {
            assert!(matches!(compile(pattern), Err(Malformed::Pattern(_))), "{pattern}");
        }
    }

    #[test]
    fn wildcards_match_whole_names() {
        for (pattern, matching, other) in [
            ("save*", "save/restore", "autosave"),
            ("t?st", "tést", "tst"),
            ("[!a-c]x", "dx", "bx"),
            ("[]^]", "^", "a"),
            ("a[.(", "a[.(", "a[x("),
        ] {
            assert!(wildcard_matches(pattern, matching) && !wildcard_matches(pattern, other), "{pattern}");
        }
    }
}
