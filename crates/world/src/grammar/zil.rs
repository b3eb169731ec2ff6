//! The syntax tables of ZIL, as Infocom's compiler and ZILF write them up to version 5.

use std::collections::BTreeMap;

use super::{Pattern, Token, usual};
use crate::Dictionary;
use crate::bytes::{number, numbers};
use crate::source::Source;

/// The bits that say where an object may be.
mod place {
    pub const HAVE: u32 = 0x02;
    pub const MANY: u32 = 0x04;
}

/// More lines than this for one verb mean that the table is something else.
const MAX_LINES: u32 = 64;
/// Prepositions are numbered downwards from 255, and no further than this.
const FIRST_PREPOSITION: u32 = 0xC0;

/// An object's preposition, and where it may be.
type Object = (u32, u32);

/// The patterns of each of these verbs. Nothing leads to the table, so it is the first place where all make sense.
pub(super) fn read(source: Source, dictionary: &Dictionary, verbs: &[u32]) -> Option<BTreeMap<u32, Vec<Pattern>>> {
    let (image, &last) = (source.image(), verbs.last()?);
    let mut prepositions: BTreeMap<u32, Vec<String>> = BTreeMap::new();
    for word in dictionary.words().iter().filter(|word| word.is_preposition) {
        prepositions.entry(word.numbers.preposition).or_default().push(usual::spelt_out(dictionary, word));
    }
    prepositions.values_mut().for_each(|words| words.sort_by_key(|word| usual::rank(word)));
    let table = |(start, is_compact): (u32, bool)| {
        let verb = |&index: &u32| {
            let mut at = number(image, start + 2 * index, 2).filter(|&at| at >= 0x40)?;
            let count = number(image, at, 1).filter(|count| (1..=MAX_LINES).contains(count))?;
            at += 1;
            let line = |_| {
                let (objects, action) =
                    if is_compact { compact_line(image, &mut at) } else { full_line(image, &mut at) }?;
                // A word with three parts of speech has no room for its number as a preposition, and its lines are of no use.
                let is_sound =
                    objects.iter().all(|&(preposition, _)| preposition == 0 || preposition >= FIRST_PREPOSITION);
                is_sound.then(|| pattern(&objects, action, &prepositions))
            };
            Some((index, (0..count).map(line).collect::<Option<Vec<_>>>()?.into_iter().flatten().collect::<Vec<_>>()))
        };
        // Zeros make sense as a line, so a table must also have verbs that take objects.
        let table: BTreeMap<_, _> = verbs.iter().map(verb).collect::<Option<_>>()?;
        let starts: std::collections::BTreeSet<u32> = numbers(image, start, 2, last + 1).collect();
        (starts.len() >= verbs.len() && table.values().flatten().any(|line| !line.tokens.is_empty())).then_some(table)
    };
    let end = (image.len() as u32).min(0x10000);
    let starts = (source.ram().end..end).chain(source.ram());
    starts.flat_map(|start| [(start, false), (start, true)]).find_map(table)
}

/// The count of objects, then two each of prepositions, attributes to find and places, then the action.
fn full_line(image: &[u8], at: &mut u32) -> Option<(Vec<Object>, u32)> {
    let &[count, first, second, _, _, first_place, second_place, action] = image.get(*at as usize..)?.first_chunk()?;
    *at += 8;
    let objects = [(first.into(), first_place.into()), (second.into(), second_place.into())];
    Some((objects.get(..count.into())?.to_vec(), action.into()))
}

/// The count shares a byte with the first preposition, the action follows, and absent objects take no room.
fn compact_line(image: &[u8], at: &mut u32) -> Option<(Vec<Object>, u32)> {
    let byte = |offset| number(image, *at + offset, 1);
    let preposition = |byte: u32| if byte & 0x3F == 0 { 0 } else { byte | FIRST_PREPOSITION };
    let (head, action) = (byte(0)?, byte(1)?);
    let (objects, len) = match head >> 6 {
        0 => (vec![], 2),
        1 => (vec![(preposition(head), byte(3)?)], 4),
        2 => (vec![(preposition(head), byte(3)?), (preposition(byte(4)?), byte(6)?)], 7),
        _ => return None,
    };
    *at += len;
    Some((objects, action))
}

fn pattern(objects: &[Object], action: u32, prepositions: &BTreeMap<u32, Vec<String>>) -> Option<Pattern> {
    let mut tokens = Vec::new();
    for &(preposition, place) in objects {
        if preposition != 0 {
            tokens.push(Token::Word(prepositions.get(&preposition)?.clone()));
        }
        tokens.push(match (place & place::MANY != 0, place & place::HAVE != 0) {
            (false, false) => Token::Noun,
            (false, true) => Token::Held,
            (true, false) => Token::Multi,
            (true, true) => Token::MultiHeld,
        });
    }
    Some(Pattern { tokens, action, is_reversed: false })
}
