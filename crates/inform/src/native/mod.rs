//! Native versions of Inform's runtime routines.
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

/// The native version of a routine with these facts, on a machine whose word has `N` bytes.
pub(crate) fn body<const N: u32>(routine: Routine, facts: &Facts, image: &[u8]) -> Option<Body> {
    macro_rules! native {
        ($method:ident) => {
            native!(|call, arguments| call.$method(arguments))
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
        VeneerCompare | UnsignedCompare if z => native!(unsigned_compare),
        Region if z => native!(z_region),
        Metaclass if z => native!(z_metaclass),
        PropertyAddress if z => native!(z_property_address),
        PropertyLength if z => native!(z_property_length),
        PropertyValue if z => native!(z_property_value),
        SetProperty if z => native!(z_set_property),
        Provides if z => native!(z_provides),
        OfClass if z => native!(z_of_class),
        CopyBytes if z => native!(copy_bytes),
        CopyArray => native!(copy_array),

        Initialise => native!(initialise),
        Size => native!(size),
        TotalSize => native!(total_size),
        NetFreeSpace => native!(net_free_space),
        LargestFreeBlock => native!(largest_free_block),
        MakeSpace => native!(make_space),
        Allocate => native!(allocate),
        Recut => native!(recut),
        Merge => native!(merge),
        FreeSingle => native!(free_single),
        Free if !early => native!(free),
        Resize => native!(resize),

        Capacity => native!(capacity),
        SetCapacity => native!(set_capacity),
        Read if early => native!(|call, [value, index]| call.read([value, index, Word::ZERO])),
        Read => native!(read),
        ReadShort => native!(|call, [value, index]| call.read([value, index, Word::ZERO])),
        ReadLong => native!(|call, [block, index]| call.read([block, index, Word::ONE])),
        Write if early => native!(|call, [value, index, entry]| call.write([value, index, entry, Word::ZERO])),
        Write => native!(write),
        WriteShort => native!(|call, [value, index, entry]| call.write([value, index, entry, Word::ZERO])),
        WriteLong => native!(|call, [block, index, entry]| call.write([block, index, entry, Word::ONE])),
        SeekZero => native!(seek_zero),
        CopyFromArray => native!(copy_from_array),

        Create if counted => native!(create),
        CreateOnStack if counted => native!(create_on_stack),
        FreeValue if counted => native!(free_value),
        FreeOnStack if counted => native!(free_on_stack),
        CopyValue if counted => native!(copy),

        ListLength if counted => native!(list_length),
        ListItem if counted => native!(list_item),
        ListInsert if counted => native!(list_insert),
        ListRemove if counted => native!(list_remove),

        ReplaceWords if counted => native!(replace_words),
        Length => native!(length),
        Hash => native!(hash),
        CompareInner => native!(compare_inner),
        Append => native!(append),
        AppendInner => native!(append_inner),
        Blobs => native!(blobs),
        ToCase => native!(convert_case),

        MatchAt => native!(match_at),
        Search => native!(search),

        Permitted if z || N == 4 => native!(permitted),
        EitherOr if z || N == 4 => native!(either_or),

        FindColumn => native!(find_column),
        EntryIsBlank => native!(entry_is_blank),
        RowIsBlank => native!(row_is_blank),
        FindRow => native!(find_row),
        ChooseRow => native!(choose_row),
        HasCorresponding => native!(has_corresponding),
        FindAction => native!(find_action),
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

/// Tells the compiler to keep the branch that it is in out of the way. Most native code runs once or twice in a turn, with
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
