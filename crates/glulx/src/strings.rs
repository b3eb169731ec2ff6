//! Reading strings of all three kinds (Glulx 1.6.1), and a cache of those that cannot change.

use std::ops::Range;

use rustc_hash::FxHashMap;
use throck_glk::unicode::to_char;
use throck_memory::Memory;

use crate::FaultKind;
use crate::stack::Stub;

/// The longest string that is decoded in one piece; a longer one is printed as it is read.
const LONGEST_WHOLE: usize = 1 << 16;
/// The cache starts again when it holds this many characters.
const CACHE_LIMIT: usize = 1 << 17;
const DEEPEST_WHOLE: u32 = 8;

/// A place in something that is being printed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cursor {
    Compressed { address: u32, bit: u32 },
    Latin1(u32),
    Unicode(u32),
    Number { value: u32, position: u32 },
}

/// What comes next in a string.
pub(crate) enum Piece {
    End,
    Character(u32),
    /// Another string, to be printed before the rest of this one.
    Nested(Cursor),
    /// A string or a function, with the address of its count of arguments and the arguments.
    Reference {
        target: u32,
        arguments: Option<u32>,
    },
}

impl Cursor {
    /// The start of the string at `address`.
    pub(crate) fn start(memory: &Memory, address: u32) -> Result<Cursor, FaultKind> {
        match memory.read_u8(address) {
            Ok(0xE0) => Ok(Cursor::Latin1(address + 1)),
            Ok(0xE1) => Ok(Cursor::Compressed { address: address + 1, bit: 0 }),
            Ok(0xE2) => Ok(Cursor::Unicode(address.wrapping_add(4))),
            _ => Err(FaultKind::NotAString(address)),
        }
    }

    pub(crate) fn to_stub(self) -> Stub {
        let (kind, detail, pc) = match self {
            Cursor::Compressed { address, bit } => (Stub::IN_COMPRESSED, bit, address),
            Cursor::Latin1(address) => (Stub::IN_LATIN1, 0, address),
            Cursor::Unicode(address) => (Stub::IN_UNICODE, 0, address),
            Cursor::Number { value, position } => (Stub::IN_NUMBER, position, value),
        };
        Stub { kind, detail, pc }
    }

    pub(crate) fn from_stub(stub: Stub) -> Option<Cursor> {
        match stub.kind {
            Stub::IN_COMPRESSED => Some(Cursor::Compressed { address: stub.pc, bit: stub.detail % 8 }),
            Stub::IN_LATIN1 => Some(Cursor::Latin1(stub.pc)),
            Stub::IN_UNICODE => Some(Cursor::Unicode(stub.pc)),
            Stub::IN_NUMBER => Some(Cursor::Number { value: stub.pc, position: stub.detail }),
            _ => None,
        }
    }

    /// Reads one piece and moves past it. `reach` is raised to the last address that was read from a string.
    pub(crate) fn advance(&mut self, memory: &Memory, table: u32, reach: &mut u32) -> Result<Piece, FaultKind> {
        let character = match self {
            Cursor::Compressed { address, bit } => return decode_node(memory, table, address, bit, reach),
            Cursor::Latin1(address) => {
                let character = memory.read_u8(*address)?.into();
                *address += 1;
                *reach = (*reach).max(*address - 1);
                character
            }
            Cursor::Unicode(address) => {
                let character = memory.read_u32(*address)?;
                *address += 4;
                *reach = (*reach).max(*address - 1);
                character
            }
            Cursor::Number { value, position } => {
                let digit = itoa::Buffer::new().format(*value as i32).as_bytes().get(*position as usize).copied();
                *position = position.wrapping_add(1);
                digit.unwrap_or(0).into()
            }
        };
        Ok(if character == 0 { Piece::End } else { Piece::Character(character) })
    }
}

fn decode_node(memory: &Memory, table: u32, at: &mut u32, bit: &mut u32, reach: &mut u32) -> Result<Piece, FaultKind> {
    if table == 0 {
        return Err(FaultKind::NoStringTable);
    }
    let mut node = memory.read_u32(table.wrapping_add(8))?;
    let mut last_node = node.max(table);
    let kind = loop {
        match memory.read_u8(node)? {
            0 => {
                let right = u32::from(memory.read_u8(*at)?) >> *bit & 1;
                (*at, *bit) = (*at + (*bit + 1) / 8, (*bit + 1) % 8);
                node = memory.read_u32(node + 1 + 4 * right)?;
                last_node = last_node.max(node);
            }
            kind => break kind,
        }
    };
    *reach = (*reach).max(*at).max(last_node.saturating_add(12));
    let body = node + 1;
    Ok(match kind {
        1 => Piece::End,
        2 => Piece::Character(memory.read_u8(body)?.into()),
        3 => Piece::Nested(Cursor::Latin1(body)),
        4 => Piece::Character(memory.read_u32(body)?),
        5 => Piece::Nested(Cursor::Unicode(body)),
        8..=11 => {
            let mut target = memory.read_u32(body)?;
            if kind % 2 == 1 {
                *reach = (*reach).max(target.saturating_add(3));
                target = memory.read_u32(target)?;
            }
            Piece::Reference { target, arguments: (kind >= 10).then_some(body + 4) }
        }
        _ => return Err(FaultKind::BadStringNode(node)),
    })
}

/// Decodes whole strings, and keeps those that lie entirely in ROM.
#[derive(Debug, Default)]
pub(crate) struct StringCache {
    /// The table that the kept strings were decoded with.
    table: u32,
    known: FxHashMap<u32, Range<u32>>,
    /// The kept strings, and after them the last string that was not kept.
    characters: Vec<u32>,
    kept: usize,
    /// Without this, every string is decoded afresh.
    keeps: bool,
}

impl Clone for StringCache {
    fn clone(&self) -> StringCache {
        StringCache::new(self.keeps)
    }
}

impl StringCache {
    pub(crate) fn new(keeps: bool) -> StringCache {
        StringCache { keeps, ..StringCache::default() }
    }

    /// The text of the string at `address`, unless it calls a function, is very long or is faulty.
    #[inline]
    pub(crate) fn whole(&mut self, memory: &Memory, table: u32, address: u32) -> Option<&[u32]> {
        match self.known.get(&address) {
            Some(range) if self.table == table => Some(&self.characters[range.start as usize..range.end as usize]),
            _ => self.decode(memory, table, address),
        }
    }

    fn decode(&mut self, memory: &Memory, table: u32, address: u32) -> Option<&[u32]> {
        if self.table != table || self.kept + self.known.len() > CACHE_LIMIT {
            self.known.clear();
            (self.table, self.kept) = (table, 0);
        }
        let start = self.kept;
        self.characters.truncate(start);
        let mut reader =
            WholeReader { memory, table, out: &mut self.characters, reach: address, pieces_left: LONGEST_WHOLE };
        reader.read(Cursor::start(memory, address).ok()?, 0)?;
        if self.keeps && reader.reach < memory.writable().start {
            self.kept = self.characters.len();
            self.known.insert(address, start as u32..self.kept as u32);
        }
        Some(&self.characters[start..])
    }
}

/// The first `len` characters of a string, or all of a shorter one.
pub(crate) fn start_of(memory: &Memory, table: u32, address: u32, len: usize) -> Option<String> {
    let mut characters = Vec::new();
    // An abbreviation takes two pieces besides its characters.
    let mut reader = WholeReader { memory, table, out: &mut characters, reach: address, pieces_left: 3 * len };
    let is_whole = reader.read(Cursor::start(memory, address).ok()?, 0).is_some();
    (is_whole || characters.len() >= len).then(|| characters.into_iter().take(len).map(to_char).collect())
}

struct WholeReader<'a> {
    memory: &'a Memory,
    table: u32,
    out: &'a mut Vec<u32>,
    reach: u32,
    pieces_left: usize,
}

impl WholeReader<'_> {
    fn read(&mut self, mut cursor: Cursor, depth: u32) -> Option<()> {
        while depth < DEEPEST_WHOLE && self.pieces_left > 0 {
            self.pieces_left -= 1;
            match cursor.advance(self.memory, self.table, &mut self.reach).ok()? {
                Piece::End => return Some(()),
                Piece::Character(character) => self.out.push(character),
                Piece::Nested(inner) => self.read(inner, depth + 1)?,
                Piece::Reference { target, .. } => self.read(Cursor::start(self.memory, target).ok()?, depth + 1)?,
            }
        }
        None
    }
}
