//! A small assembler, so that each test can show the whole of its story.
//!
//! Statements end at a new line or a `;`. An instruction is its name, its operands, then `-> variable` and `?label`
//! (or `?~label`; the labels `true` and `false` return). An operand is a number, `'c'`, `sp`, `l1` to `l15`, `g0` to
//! `g239`, the packed address of a routine, or the address of another label. `&` before a variable gives its number.
//! In a quoted string `^` is a new line and `@` the first abbreviation.
//!
//! `name:` is a label. `.routine name locals` starts a routine, and `.bytes` and `.words` lay down data, which goes
//! with the code in static memory. What stands between `.ram` and `.rom` is in dynamic memory.
//! `.header offset value` sets a word of the header. `.dictionary` lists words in order.
//!
//! There are four objects: 1 holds 2 and 3. Each has attribute 1 and, as properties, the byte 7 as number 5, the word
//! 1000 + its own number as 4, and two words as 2. The default for property 3 is 33.

use std::collections::HashMap;

use throck_zmachine::decode::Opcode;

pub const GLOBALS: usize = 0x40;
const ABBREVIATIONS: usize = GLOBALS + 480;
pub const OBJECTS: usize = ABBREVIATIONS + 192;
pub const RAM: usize = 0x500;
pub const ROM: usize = 0x1000;

const PUNCTUATION: &str = "\0^0123456789.,!?_#'\"/\\-:()";

/// In the encoding of version 3 and later.
fn z_characters(text: &str) -> Vec<u8> {
    let encode = |c: char| match (c, PUNCTUATION.find(c)) {
        (' ', _) => vec![0],
        ('@', _) => vec![1, 0],
        ('a'..='z', _) => vec![c as u8 - b'a' + 6],
        ('A'..='Z', _) => vec![4, c as u8 - b'A' + 6],
        (_, Some(index)) => vec![5, index as u8 + 6],
        _ => vec![5, 6, c as u8 >> 5, c as u8 & 31],
    };
    text.chars().flat_map(encode).collect()
}

/// Pads or cuts to `len` Z-characters, and marks the end.
pub fn pack(z_characters: &[u8], len: usize) -> Vec<u8> {
    let padded: Vec<u8> = z_characters.iter().copied().chain(std::iter::repeat(5)).take(len).collect();
    let mut bytes: Vec<u8> = padded.chunks(3).flat_map(|z| [z[0] << 2 | z[1] >> 3, z[1] << 5 | z[2]]).collect();
    bytes[len / 3 * 2 - 2] |= 0x80;
    bytes
}

fn string(text: &str) -> Vec<u8> {
    let z_characters = z_characters(text);
    pack(&z_characters, z_characters.len().max(1).next_multiple_of(3))
}

/// Splits at `separators` outside double quotes.
fn split<'a>(text: &'a str, separators: &[char]) -> Vec<&'a str> {
    let mut quoted = false;
    let parts = text.split(|c| {
        quoted ^= c == '"';
        !quoted && separators.contains(&c)
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn variable(word: &str) -> Option<u8> {
    let numbered = |prefix| word.strip_prefix(prefix)?.parse::<u8>().ok();
    (word == "sp").then_some(0).or(numbered('l')).or(numbered('g').map(|global| global + 16))
}

fn number(word: &str) -> Option<u16> {
    match word.as_bytes() {
        [b'\'', character, b'\''] => Some((*character).into()),
        [b'$', ..] => u16::from_str_radix(&word[1..], 16).ok(),
        [b'&', ..] => variable(&word[1..]).map(u16::from),
        _ => word.parse::<i32>().ok().map(|number| number as u16),
    }
}

struct Assembler {
    version: u8,
    story: Vec<u8>,
    at: usize,
    /// Where the other section has got to.
    other: usize,
    labels: HashMap<String, u16>,
    is_last_pass: bool,
}

impl Assembler {
    fn emit(&mut self, bytes: &[u8]) {
        self.story.resize(self.story.len().max(self.at + bytes.len()), 0);
        self.story[self.at..][..bytes.len()].copy_from_slice(bytes);
        self.at += bytes.len();
    }

    fn set_word(&mut self, at: usize, value: usize) {
        self.story[at..at + 2].copy_from_slice(&(value as u16).to_be_bytes());
    }

    fn value(&self, word: &str) -> u16 {
        let value = number(word).or(self.labels.get(word).copied());
        assert!(value.is_some() || !self.is_last_pass, "no label {word}");
        value.unwrap_or(0)
    }

    fn packing(&self) -> usize {
        [2, 2, 2, 4, 4, 4, 4, 8][usize::from(self.version) - 1]
    }

    fn objects(&mut self) {
        let small = self.version <= 3;
        self.set_word(OBJECTS + 4, 33);
        let (first, entry_len) = if small { (OBJECTS + 62, 9) } else { (OBJECTS + 126, 14) };
        for (index, links) in [[0, 0, 2], [1, 3, 0], [1, 0, 0], [0, 0, 0]].into_iter().enumerate() {
            let table = first + 4 * entry_len + 24 * index;
            self.at = first + index * entry_len;
            self.emit(&[0x40, 0, 0, 0, 0, 0][..if small { 4 } else { 6 }]);
            links.into_iter().for_each(|link| self.emit(&[0, link][usize::from(small)..]));
            self.emit(&(table as u16).to_be_bytes());
            self.at = table;
            self.emit(&[2]);
            self.emit(&pack(&z_characters(["room", "lamp", "key", "void"][index]), 6));
            self.emit(&[5, 7, if small { 0x24 } else { 0x44 }]);
            self.emit(&(1001 + index as u16).to_be_bytes());
            self.emit(if small { &[0x62] } else { &[0x82, 0x84] });
            self.emit(&[0, 21, 0, 22, 0]);
        }
    }

    fn statement(&mut self, words: &[&str]) {
        match *words {
            [] => {}
            [label, ref rest @ ..] if label.ends_with(':') => {
                self.labels.insert(label.trim_end_matches(':').into(), self.at as u16);
                self.statement(rest);
            }
            [".ram" | ".rom"] => std::mem::swap(&mut self.at, &mut self.other),
            [".header", offset, value] => self.set_word(self.value(offset).into(), self.value(value).into()),
            [".bytes", ref values @ ..] => values.iter().for_each(|value| self.emit(&[self.value(value) as u8])),
            [".words", ref values @ ..] => values.iter().for_each(|value| self.emit(&self.value(value).to_be_bytes())),
            [".space", len] => self.emit(&vec![0; self.value(len).into()]),
            [".string", text] => self.emit(&string(text.trim_matches('"'))),
            [".align"] => self.at = self.at.next_multiple_of(self.packing()),
            [".routine", name, locals, ref defaults @ ..] => {
                self.statement(&[".align"]);
                self.labels.insert(name.into(), (self.at / self.packing()) as u16);
                self.statement(&[".bytes", locals]);
                for index in 0..if self.version <= 4 { self.value(locals).into() } else { 0 } {
                    self.statement(&[".words", defaults.get::<usize>(index).unwrap_or(&"0")]);
                }
            }
            [".dictionary", ref entries @ ..] => {
                let len = if self.version <= 3 { 6 } else { 9 };
                self.set_word(0x08, self.at);
                self.emit(&[2, b'.', b',', len as u8 / 3 * 2, 0, entries.len() as u8]);
                for entry in entries {
                    self.labels.insert(format!("#{entry}"), self.at as u16);
                    self.emit(&pack(&z_characters(entry), len));
                }
            }
            ["print" | "print_ret", text] => {
                self.emit(&[if words[0] == "print" { 0xB2 } else { 0xB3 }]);
                self.statement(&[".string", text]);
            }
            ["jump", label] if variable(label).is_none() => {
                let offset = self.value(label).wrapping_sub(self.at as u16 + 1).to_be_bytes();
                self.emit(&[0x8C, offset[0], offset[1]]);
            }
            [name, ref rest @ ..] => self.instruction(name, rest),
        }
    }

    fn instruction(&mut self, name: &str, words: &[&str]) {
        let count = words.iter().take_while(|word| !word.starts_with('?') && **word != "->").count();
        let operands: Vec<(u8, Vec<u8>)> = (words[..count].iter())
            .map(|word| match (variable(word), number(word)) {
                (Some(variable), _) => (2, vec![variable]),
                (_, Some(small @ 0..256)) => (1, vec![small as u8]),
                _ => (0, self.value(word).to_be_bytes().to_vec()),
            })
            .collect();
        let kind = |index: usize| operands.get(index).map_or(3, |operand| operand.0);
        let kinds = |from: usize| (from..from + 4).fold(0, |all, index| all << 2 | kind(index));
        let version = self.version;
        let find = |bytes: std::ops::RangeInclusive<u8>| {
            bytes.into_iter().find(|&byte| Opcode::of(byte, version).name() == name)
        };
        match (find(0x00..=0x1F), find(0x80..=0x8F), find(0xB0..=0xBF), find(0xC0..=0xFF)) {
            (Some(long), ..) if count == 2 && kind(0) != 0 && kind(1) != 0 => {
                self.emit(&[long | (kind(0) - 1) << 6 | (kind(1) - 1) << 5]);
            }
            (_, Some(short), ..) => self.emit(&[short | kind(0) << 4]),
            (_, _, Some(bare), _) => self.emit(&[bare]),
            (.., Some(byte)) if Opcode::of(byte, version).is_wide() => self.emit(&[byte, kinds(0), kinds(4)]),
            (.., Some(byte)) => self.emit(&[byte, kinds(0)]),
            _ => {
                let number = (0..32).find(|&number| Opcode::extended(number, version).name() == name);
                self.emit(&[0xBE, number.unwrap_or_else(|| panic!("no opcode {name}")), kinds(0)]);
            }
        }
        operands.iter().for_each(|operand| self.emit(&operand.1));
        for word in words[count..].iter().filter(|word| **word != "->") {
            let Some(branch) = word.strip_prefix('?') else {
                self.emit(&[variable(word).expect("a variable")]);
                continue;
            };
            let (condition, label) = branch.strip_prefix('~').map_or((0x80, branch), |label| (0, label));
            match label {
                "false" | "true" => self.emit(&[condition | 0x40 | u8::from(label == "true")]),
                _ => {
                    let [high, low] = self.value(label).wrapping_sub(self.at as u16).to_be_bytes();
                    self.emit(&[condition | high & 0x3F, low]);
                }
            }
        }
    }
}

/// A story whose main routine is the start of `source`. It has `text` and `parse` buffers for input.
pub fn assemble(version: u8, source: &str) -> Vec<u8> {
    let source = format!(
        ".routine first 0; call_vs main -> sp; quit
        .ram; text: .bytes 40; .space 43; parse: .bytes 8; .space 35; .rom
        .dictionary; .routine main 15; {source}"
    );
    let mut assembler =
        Assembler { version, story: Vec::new(), at: 0, other: 0, labels: HashMap::new(), is_last_pass: false };
    for is_last_pass in [false, true] {
        assembler.story = vec![0; ROM];
        assembler.story[0] = version;
        assembler.story[0x12..0x18].copy_from_slice(b"260101");
        let start = if version == 6 { ROM / 4 } else { ROM + 1 };
        for (field, value) in [(0x06, start), (0x0A, OBJECTS), (0x0C, GLOBALS), (0x0E, ROM), (0x18, ABBREVIATIONS)] {
            assembler.set_word(field, value);
        }
        assembler.objects();
        (assembler.at, assembler.other, assembler.is_last_pass) = (ROM, RAM, is_last_pass);
        split(&source, &['\n', ';']).into_iter().for_each(|statement| assembler.statement(&split(statement, &[' '])));
    }
    let len = assembler.story.len().next_multiple_of(8);
    assembler.story.resize(len, 0);
    assembler.set_word(0x1A, len / if version >= 6 { 8 } else { assembler.packing() });
    assembler.set_word(0x1C, assembler.story[0x40..].iter().map(|&byte| usize::from(byte)).sum());
    assembler.story
}
