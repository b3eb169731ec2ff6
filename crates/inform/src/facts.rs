//! What a routine's code reveals about its story: addresses, constants, and how it was built.

use throck_memory::flex::Dialect;

macro_rules! facts {
    ($($variant:ident $($name:literal)|+,)*) => {
        /// A constant or a global's address that differs from story to story.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Fact {
            $($variant,)*
        }

        impl Fact {
            pub(crate) const ALL: &[Fact] = &[$(Fact::$variant),*];

            /// What Inform calls it.
            pub(crate) fn names(self) -> &'static [&'static str] {
                match self {
                    $(Fact::$variant => &[$($name),+],)*
                }
            }
        }
    };
}

facts! {
    // Inform 6 keeps the subject of a `switch`, and some other operands, in these globals.
    Temp1 "temp_global",
    Temp2 "temp__global2",
    Temp3 "temp__global3",
    SelfGlobal "self",
    DebugFlags "debug_flag",
    ClassObject "Class",
    ObjectObject "Object",
    RoutineObject "Routine",
    StringObject "String",
    ClassTable "#classes_table",
    PropertyDefaults "#cpv__start",
    LargestObject "#largest_object",
    CodeOffset "#code_offset",
    StringsOffset "#strings_offset",
    ReadableEnd "#readable_memory_offset",
    ArraysStart "#array__start",
    ArraysEnd "#array__end",

    Heap "Flex_Heap" | "Blk_Heap",
    HeapSize "MEMORY_HEAP_SIZE",
    HeapLength "MEMORY_HEAP_SIZE+16",
    StackFrame "I7SFRAME",
    ValueStack "blockv_stack",
    BaseKinds "BASE_KIND_HWM",
    PowersOfTwo "IncreasingPowersOfTwo_TB",
    TextKind "TEXT_TY" | "INDEXED_TEXT_TY",
    RelationKind "RELATION_TY",
    ListKind "LIST_OF_TY",
    CombinationKind "COMBINATION_TY",
    StoredActionKind "STORED_ACTION_TY",
    EmptyText "EMPTY_TEXT_PACKED",

    RegexTrace "TEXT_TY_RE_Trace" | "IT_RE_Trace",
    RegexRewinds "TEXT_TY_RE_RewindCount" | "IT_RE_RewindCount",
    RegexPackets "RE_PACKET_space",
    RegexGroups "RE_Subexpressions",

    PropertyMetadata "property_metadata",
    AttributeOffsets "attributed_property_offsets",
    ValueOffsets "valued_property_offsets",
    FirstSlowProperty "FBNA_PROP_NUMBER",
    KindCountProperty "KD_Count",
    KindHierarchy "KindHierarchy",
    LastObjectGlobal "max_z_object",
    RoomClass "K1_room",
    ThingClass "K2_thing",
    RoomAttribute "mark_as_room",
    ThingAttribute "mark_as_thing",

    TableBlanks "TB_Blanks",
    TableBlanksSize "TB_Blanks.size",
    TableBits "CheckTableEntryIsBlank_LU",
    Action "action",
    ActionData "ActionData",
    ActionDataSize "ActionData.size",
    ActionRecord "AD_RECORD_SIZE",
}

/// A set of releases of Inform 7, and of the ways that Inform 6 can have compiled them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Builds(pub(crate) u16);

/// The releases that have fingerprints, in the order of their bits.
pub(crate) const RELEASES: [(&str, Dialect); 7] = [
    ("5Z71", Dialect::Inform5Z71),
    ("6G60", Dialect::Inform6G60),
    ("6L02", Dialect::Inform6L02),
    ("6L38", Dialect::Inform6L02),
    ("6M62", Dialect::Inform6L02),
    ("10.1", Dialect::Inform10_1),
    ("10.2", Dialect::Inform10_2),
];

impl Builds {
    pub(crate) const V5Z71: Builds = Builds(1);
    /// The releases whose values point straight at their blocks.
    pub(crate) const EARLY: Builds = Builds(0b11);
    pub(crate) const BEFORE_10_1: Builds = Builds(0b1_1111);
    pub(crate) const V10_2: Builds = Builds(1 << 6);
    pub(crate) const ANY_RELEASE: Builds = Builds(0xFF);
    pub(crate) const PLAIN: Builds = Builds(1 << 8);
    /// With run-time checks, as in an author's test builds.
    pub(crate) const STRICT: Builds = Builds(1 << 9);
    /// Compiled by Inform 6.42 or earlier, whose Z-code passes each property through a temporary.
    pub(crate) const OLD_COMPILER: Builds = Builds(1 << 10);
    pub(crate) const NEW_COMPILER: Builds = Builds(1 << 11);
    pub(crate) const ANY: Builds = Builds(0xFFF);
    /// A set has at least one member of each.
    const GROUPS: [Builds; 3] = [Builds::ANY_RELEASE, Builds(0x300), Builds(0xC00)];

    #[inline(always)]
    pub(crate) fn meets(self, other: Builds) -> bool {
        self.0 & other.0 != 0
    }

    /// The builds that are in both, if there are any.
    pub(crate) fn and(self, other: Builds) -> Option<Builds> {
        let both = Builds(self.0 & other.0);
        Builds::GROUPS.iter().all(|&group| both.meets(group)).then_some(both)
    }

    pub(crate) fn releases(self) -> impl Iterator<Item = (&'static str, Dialect)> {
        (0..).zip(RELEASES).filter(move |(bit, _)| self.0 >> bit & 1 != 0).map(|(_, release)| release)
    }
}

/// All that a routine and its callees agree on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Facts {
    values: [u32; Fact::ALL.len()],
    known: u64,
    /// The builds that have just this code. So an intrinsic may act as for any one of them.
    builds: Builds,
    /// The dialect of the oldest of those.
    pub(crate) dialect: Dialect,
    /// Whether the callees that an intrinsic can do without are known too.
    pub(crate) is_whole: bool,
    /// Whether the intrinsics are to use the corrected Flex.
    pub(crate) mends_heap: bool,
}

const _: () = assert!(Fact::ALL.len() <= u64::BITS as usize);

impl Default for Facts {
    fn default() -> Facts {
        Facts {
            values: [0; Fact::ALL.len()],
            known: 0,
            builds: Builds::ANY,
            dialect: RELEASES[0].1,
            is_whole: false,
            mends_heap: false,
        }
    }
}

impl Facts {
    /// Records a fact, unless it is known to be something else.
    pub(crate) fn agree(&mut self, fact: Fact, value: u32) -> Option<()> {
        if self.get(fact).is_some_and(|known| known != value) {
            return None;
        }
        self.known |= 1 << fact as u32;
        self.values[fact as usize] = value;
        Some(())
    }

    /// Keeps the builds that are also in `builds`, unless that leaves none.
    pub(crate) fn narrow(&mut self, builds: Builds) -> Option<()> {
        self.builds = self.builds.and(builds)?;
        self.dialect = self.builds.releases().next()?.1;
        Some(())
    }

    #[inline(always)]
    pub(crate) fn get(&self, fact: Fact) -> Option<u32> {
        (self.known >> fact as u32 & 1 != 0).then_some(self.values[fact as usize])
    }

    pub(crate) fn builds(&self) -> Builds {
        self.builds
    }

    /// Whether the oldest possible release is one of `releases`, which must be adjacent ones.
    #[inline(always)]
    pub(crate) fn is(&self, releases: Builds) -> bool {
        Builds(self.builds.0 & self.builds.0.wrapping_neg()).meets(releases)
    }

    #[inline(always)]
    pub(crate) fn is_strict(&self) -> bool {
        !self.builds.meets(Builds::PLAIN)
    }
}
