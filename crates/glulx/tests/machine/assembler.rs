//! A small Glulx assembler.
//!
//! Statements end at a newline or `;`. Operands are numbers, names, `[name]` for memory, `l0` and on for locals,
//! `@offset` for a local by its offset, `sp`, `_` to discard, and `?label`, `?true` or `?false` to branch.
//! `.function name locals`, `.varargs name locals`, `.byte`, `.short`, `.word`, `.space` and `.text` lay out data;
//! `.ram` and `.rom` choose where; `.stack` sets the stack's size. The story starts at `main`, and `strings` is its
//! decoding table.

use std::collections::HashMap;

use throck_glulx::decode::Opcode;

const HEADER_SIZE: usize = 36;

#[derive(Default)]
struct Assembler<'a> {
    /// ROM and RAM.
    sections: [Vec<u8>; 2],
    section: usize,
    names: HashMap<&'a str, (usize, usize)>,
    /// Where a word goes, the name that it is the address of, and whether it is a branch offset.
    references: Vec<(usize, usize, &'a str, bool)>,
    stack: u32,
}

/// A story file, and the address of each name in it.
pub struct Assembled {
    pub file: Vec<u8>,
    pub names: HashMap<String, u32>,
}

fn number(word: &str) -> Option<u32> {
    match word.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => word.parse::<i64>().ok().map(|value| value as u32),
    }
}

pub fn assemble(source: &str) -> Assembled {
    let opcodes: HashMap<_, _> =
        (0..0x240).filter_map(Opcode::from_number).map(|opcode| (opcode.name(), opcode)).collect();
    let mut assembler = Assembler { sections: [vec![0; HEADER_SIZE], Vec::new()], stack: 8192, ..Assembler::default() };
    for statement in source.split(['\n', ';']) {
        let mut words: Vec<&str> = statement.split_whitespace().collect();
        while let Some(name) = words.first().and_then(|word| word.strip_suffix(':')) {
            assembler.define(name);
            words.remove(0);
        }
        match words[..] {
            [] => {}
            [directive, ref rest @ ..] if directive.starts_with('.') => assembler.directive(directive, rest),
            [name, ref operands @ ..] => assembler.instruction(*opcodes.get(name).expect(name), operands),
        }
    }
    assembler.link()
}

impl<'a> Assembler<'a> {
    fn emit(&mut self, bytes: &[u8]) {
        self.sections[self.section].extend(bytes);
    }

    fn define(&mut self, name: &'a str) {
        let place = (self.section, self.sections[self.section].len());
        assert!(self.names.insert(name, place).is_none(), "{name} is defined twice");
    }

    fn word(&mut self, word: &'a str, is_branch: bool) {
        if number(word).is_none() {
            self.references.push((self.section, self.sections[self.section].len(), word, is_branch));
        }
        self.emit(&number(word).unwrap_or(0).to_be_bytes());
    }

    fn directive(&mut self, directive: &str, words: &[&'a str]) {
        let value = |word: &str| number(word).expect(word);
        match directive {
            ".rom" | ".ram" => self.section = usize::from(directive == ".ram"),
            ".stack" => self.stack = value(words[0]),
            ".byte" => words.iter().for_each(|word| self.emit(&[value(word) as u8])),
            ".short" => words.iter().for_each(|word| self.emit(&(value(word) as u16).to_be_bytes())),
            ".word" => words.iter().for_each(|word| self.word(word, false)),
            ".space" => self.emit(&vec![0; value(words[0]) as usize]),
            ".text" => self.emit(&[&[0xE0], words.join(" ").as_bytes(), &[0]].concat()),
            ".function" | ".varargs" => {
                self.define(words[0]);
                self.emit(&[if directive == ".function" { 0xC1 } else { 0xC0 }]);
                self.emit(&[4, value(words[1]) as u8, 0, 0][if words[1] == "0" { 2 } else { 0 }..]);
            }
            _ => panic!("{directive}"),
        }
    }

    fn instruction(&mut self, opcode: Opcode, operands: &[&'a str]) {
        assert_eq!(operands.len(), usize::from(opcode.shape().count), "{opcode:?} {operands:?}");
        match opcode.number() {
            short @ ..0x80 => self.emit(&[short as u8]),
            long => self.emit(&(0x8000 | long as u16).to_be_bytes()),
        }
        let modes = self.sections[self.section].len();
        self.emit(&vec![0; operands.len().div_ceil(2)]);
        for (index, operand) in operands.iter().enumerate() {
            let mode = self.operand(operand);
            self.sections[self.section][modes + index / 2] |= mode << (index % 2 * 4);
        }
    }

    /// Emits an operand's data and gives its mode.
    fn operand(&mut self, operand: &'a str) -> u8 {
        let local = operand.strip_prefix('l').and_then(number).map(|index| 4 * index);
        if let Some(offset) = local.or_else(|| operand.strip_prefix('@').and_then(number)) {
            self.emit(&(offset as u16).to_be_bytes());
            return 10;
        }
        match (operand, number(operand).map(|value| value as i32)) {
            ("sp", _) => return 8,
            ("_" | "?false", _) | (_, Some(0)) => return 0,
            ("?true", _) => return self.operand("1"),
            (_, Some(value @ -128..128)) => {
                self.emit(&[value as u8]);
                return 1;
            }
            (_, Some(value @ -32768..32768)) => {
                self.emit(&(value as u16).to_be_bytes());
                return 2;
            }
            _ => self.word(operand.trim_matches(['[', ']', '?']), operand.starts_with('?')),
        }
        if operand.starts_with('[') { 7 } else { 3 }
    }

    fn link(mut self) -> Assembled {
        self.sections.iter_mut().for_each(|section| section.resize((section.len() + 1).next_multiple_of(256), 0));
        let starts = [0, self.sections[0].len()];
        let names: HashMap<_, _> =
            self.names.iter().map(|(name, (section, at))| (name.to_string(), (starts[*section] + at) as u32)).collect();
        let mut file = self.sections.concat();
        for (section, at, name, is_branch) in self.references {
            let (at, address) = (starts[section] + at, *names.get(name).expect(name));
            let word = if is_branch { address.wrapping_sub(at as u32 + 2) } else { address };
            file[at..at + 4].copy_from_slice(&word.to_be_bytes());
        }
        let (size, strings) = (file.len() as u32, names.get("strings").copied().unwrap_or(0));
        let header = [
            u32::from_be_bytes(*b"Glul"),
            0x0003_0103,
            starts[1] as u32,
            size,
            size,
            self.stack,
            names["main"],
            strings,
        ];
        file[..32].copy_from_slice(header.map(u32::to_be_bytes).as_flattened());
        let sum = file.as_chunks().0.iter().fold(0u32, |sum, word| sum.wrapping_add(u32::from_be_bytes(*word)));
        file[32..36].copy_from_slice(&sum.to_be_bytes());
        Assembled { file, names }
    }
}
