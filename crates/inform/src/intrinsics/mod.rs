//! Intrinsics: Rust in place of Inform's runtime routines.
//!
//! Each leaves memory as the story's code would, down to the compiler's temporary globals, or else
//! declines and leaves it untouched. So none of them needs an error path.

mod blobs;
mod call;
mod entries;
mod guest;
mod heap;
mod lifetime;
mod lists;
mod properties;
mod regex;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod undo;
mod values;
mod word;
mod z_objects;

use call::Call;
pub use properties::Remembered;
pub(crate) use properties::{ATTRIBUTE_BYTES, FIRST_INDIVIDUAL_PROPERTY};
use throck_memory::Memory;
pub use values::EntryLayout;
use word::Word;

use crate::facts::{Builds, Fact, Facts};
use crate::routine::Routine;

pub(crate) type Body = fn(&Facts, &[u32], &mut Memory) -> Option<u32>;
/// The body of an intrinsic that prints. It adds its characters to a list, which is void if it declines.
pub(crate) type Printer = fn(&Facts, &[u32], &mut Memory, &mut Vec<u32>) -> Option<u32>;

/// Only a Glulx fingerprint goes on past a printed character, so these are for Glulx alone.
#[inline(always)]
pub(crate) fn printer(routine: Routine) -> Option<Printer> {
    match routine {
        Routine::Say => Some(|facts, arguments, memory, printed| {
            Call::<4>::run(facts, arguments, memory, |call, arguments| call.say(arguments, printed))
        }),
        _ => None,
    }
}

/// The intrinsic of a routine with these facts, on a machine whose word has `N` bytes.
pub(crate) fn body<const N: u32>(routine: Routine, facts: &Facts, image: &[u8]) -> Option<Body> {
    macro_rules! intrinsic {
        ($method:ident) => {
            intrinsic!(|call, arguments| call.$method(arguments))
        };
        ($body:expr) => {
            |facts, arguments, memory| {
                Call::<N>::run(
                    facts,
                    arguments,
                    memory,
                    #[inline(always)]
                    $body,
                )
            }
        };
    }
    if !has_powers_of_two(facts, image) {
        return None;
    }
    // The Glulx veneer is left to the machine's accelerated functions.
    let z = N == 2 && image.first().is_some_and(|&version| version >= 4);
    let early = facts.is(Builds::EARLY);
    // The releases whose block values have reference counts and support functions.
    let counted = !early && !facts.is(Builds::V10_2);
    use Routine::*;
    Some(match routine {
        VeneerCompare | UnsignedCompare if z => intrinsic!(unsigned_compare),
        Region if z => intrinsic!(z_region),
        Metaclass if z => intrinsic!(z_metaclass),
        PropertyAddress if z => intrinsic!(z_property_address),
        PropertyLength if z => intrinsic!(z_property_length),
        PropertyValue if z => intrinsic!(z_property_value),
        SetProperty if z => intrinsic!(z_set_property),
        Provides if z => intrinsic!(z_provides),
        OfClass if z => intrinsic!(z_of_class),
        CopyBytes if z => intrinsic!(copy_bytes),
        CopyArray => intrinsic!(copy_array),

        Initialise => intrinsic!(initialise),
        Size => intrinsic!(size),
        TotalSize => intrinsic!(total_size),
        NetFreeSpace => intrinsic!(net_free_space),
        LargestFreeBlock => intrinsic!(largest_free_block),
        MakeSpace => intrinsic!(make_space),
        Allocate => intrinsic!(allocate),
        Recut => intrinsic!(recut),
        Merge => intrinsic!(merge),
        FreeSingle => intrinsic!(free_single),
        Free if !early => intrinsic!(free),
        Resize => intrinsic!(resize),

        Capacity => intrinsic!(capacity),
        SetCapacity => intrinsic!(set_capacity),
        Read if early => intrinsic!(|call, [value, index]| call.read([value, index, Word::ZERO])),
        Read => intrinsic!(read),
        ReadShort => intrinsic!(|call, [value, index]| call.read([value, index, Word::ZERO])),
        ReadLong => intrinsic!(|call, [block, index]| call.read([block, index, Word::ONE])),
        Write if early => intrinsic!(|call, [value, index, entry]| call.write([value, index, entry, Word::ZERO])),
        Write => intrinsic!(write),
        WriteShort => intrinsic!(|call, [value, index, entry]| call.write([value, index, entry, Word::ZERO])),
        WriteLong => intrinsic!(|call, [block, index, entry]| call.write([block, index, entry, Word::ONE])),
        SeekZero => intrinsic!(seek_zero),
        CopyFromArray => intrinsic!(copy_from_array),

        Create if counted => intrinsic!(create),
        CreateOnStack if counted => intrinsic!(create_on_stack),
        FreeValue if counted => intrinsic!(free_value),
        FreeOnStack if counted => intrinsic!(free_on_stack),
        CopyValue if counted => intrinsic!(copy),

        ListLength if counted => intrinsic!(list_length),
        ListItem if counted => intrinsic!(list_item),
        ListInsert if counted => intrinsic!(list_insert),
        ListRemove if counted => intrinsic!(list_remove),

        ReplaceWords if counted => intrinsic!(replace_words),
        Length => intrinsic!(length),
        Hash => intrinsic!(hash),
        CompareInner => intrinsic!(compare_inner),
        Append => intrinsic!(append),
        AppendInner => intrinsic!(append_inner),
        Blobs => intrinsic!(blobs),
        ToCase => intrinsic!(convert_case),

        MatchAt => intrinsic!(match_at),
        Search => intrinsic!(search),

        Permitted if z || N == 4 => intrinsic!(permitted),
        EitherOr if z || N == 4 => intrinsic!(either_or),

        FindColumn => intrinsic!(find_column),
        EntryIsBlank => intrinsic!(entry_is_blank),
        RowIsBlank => intrinsic!(row_is_blank),
        FindRow => intrinsic!(find_row),
        ChooseRow => intrinsic!(choose_row),
        HasCorresponding => intrinsic!(has_corresponding),
        FindAction => intrinsic!(find_action),

        // A strict build of 10.2 prints through a routine that is not known.
        Say if facts.is(Builds::V10_2) && facts.is_strict() => return None,
        // A caller that takes no text gets the story's own code.
        _ if N == 4 && printer(routine).is_some() => |_, _, _| None,
        _ => return None,
    })
}

/// See [`Runtime::read_characters`](crate::Runtime::read_characters).
pub(crate) fn read_characters(
    facts: &Facts,
    from: [u32; 2],
    characters: &mut [u32],
    memory: &mut Memory,
) -> Option<usize> {
    Call::<4>::run(facts, &from, memory, |call, from| call.read_characters(from, characters))
        .map(|count| count as usize)
}

/// Tells the compiler to keep the branch that it is in out of the way. Most of an intrinsic runs once or twice in a turn, with
/// nothing of it left in the processor's caches or predictors, so a straight path counts for much.
#[cold]
#[inline(always)]
fn rarely() {}

/// On the Z-machine, Inform 10.2 looks block sizes up in a table.
fn has_powers_of_two(facts: &Facts, image: &[u8]) -> bool {
    facts.get(Fact::PowersOfTwo).is_none_or(|table| {
        let words = image.get(table as usize..).unwrap_or_default().as_chunks().0;
        words.iter().take(16).map(|&word| u16::from_be_bytes(word)).eq((0..16).map(|log| 1 << log))
    })
}
