//! The routines that we know, listed once.

use crate::facts::{Builds, Facts};

/// Which builds a fingerprint speaks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that it was learned from.
    Release,
    /// The same, but the intrinsic does not model a strict build's checks.
    PlainOnly,
    /// Any release: every form of the routine does the same, so it says nothing of its callers.
    Uniform,
}

macro_rules! routines {
    ($($variant:ident $($name:literal)|+ $reach:ident [$($callee:ident)*],)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[repr(u8)]
        pub(crate) enum Routine {
            $($variant,)*
        }

        impl Routine {
            pub(crate) const ALL: &[Routine] = &[$(Routine::$variant),*];

            /// What Inform calls it: since 6L02, then before if that differs.
            pub(crate) fn names(self) -> &'static [&'static str] {
                match self {
                    $(Routine::$variant => &[$($name),+],)*
                }
            }

            pub(crate) fn reach(self) -> Reach {
                match self {
                    $(Routine::$variant => Reach::$reach,)*
                }
            }

            /// The callees whose work an intrinsic does itself. Where it meets any other, it declines.
            pub(crate) fn callees(self) -> impl Iterator<Item = Routine> {
                use Routine::*;
                let own: &[Routine] = match self {
                    $($variant => &[$($callee),*],)*
                };
                own.iter().copied().chain([self, CheckedLoadWord, CheckedLoadByte, CheckedStoreWord, CheckedStoreByte])
            }
        }
    };
}

impl Routine {
    /// Whether an intrinsic is of no use without this callee. Every write calls `BlkMakeMutable`,
    /// which reaches much of the runtime, but only for a shared value.
    pub(crate) fn needs(self, callee: Routine) -> bool {
        self != Routine::MakeMutable || callee == Routine::References
    }

    /// Whether its intrinsic can free a whole block value.
    pub(crate) fn frees_values(self) -> bool {
        use Routine::*;
        matches!(self, FreeValue | FreeOnStack | CopyValue | ListRemove | ReplaceWords)
    }

    /// What a story with these facts calls it.
    pub(crate) fn name(self, facts: &Facts) -> &'static str {
        let names = self.names();
        let is_old = if self == Routine::WeakKind { !facts.is(Builds::V10_2) } else { facts.is(Builds::EARLY) };
        names[if is_old { names.len() - 1 } else { 0 }]
    }
}

routines! {
    // The veneer of Inform 6.
    CheckedLoadWord "RT__ChLDW" Uniform [VeneerCompare],
    CheckedLoadByte "RT__ChLDB" Uniform [VeneerCompare],
    CheckedStoreWord "RT__ChSTW" Uniform [VeneerCompare],
    CheckedStoreByte "RT__ChSTB" Uniform [VeneerCompare],
    VeneerCompare "Unsigned__Compare" Uniform [],
    Region "Z__Region" Uniform [VeneerCompare],
    Metaclass "Meta__class" Uniform [Region],
    PropertyTable "CP__Tab" Uniform [Region],
    PropertyAddress "RA__Pr" Uniform [OfClass PropertyTable],
    PropertyLength "RL__Pr" Uniform [OfClass PropertyTable PropertyAddress],
    PropertyValue "RV__Pr" Uniform [PropertyAddress PropertyLength],
    SetProperty "WV__Pr" Uniform [PropertyAddress],
    Provides "OP__Pr" Uniform [Region PropertyAddress],
    OfClass "OC__Cl" Uniform [Region PropertyAddress PropertyLength],

    UnsignedCompare "UnsignedCompare" Uniform [],
    WeakKind "KindWeakID" | "KindAtomic" Uniform [],
    CopyBytes "Memcpy" Uniform [],
    CopyArray "Arrcpy" Uniform [CopyBytes],

    Initialise "HeapInitialise" Release [],
    Size "FlexSize" | "BlkSize" Release [],
    TotalSize "FlexTotalSize" | "BlkTotalSize" Release [Size],
    NetFreeSpace "HeapNetFreeSpace" Release [Size],
    LargestFreeBlock "HeapLargestFreeBlock" Release [Size],
    MakeSpace "HeapMakeSpace" Release [NetFreeSpace LargestFreeBlock],
    Allocate "FlexAllocate" | "BlkAllocate" Release [MakeSpace WeakKind],
    Recut "FlexRecutInternal" | "BlkRecut" Release [Size],
    Merge "FlexMergeInternal" | "BlkMerge" Release [Size Recut],
    FreeSingle "FlexFreeSingleBlockInternal" | "BlkFreeSingleBlock" Release [Merge UnsignedCompare],
    Free "FlexFree" | "BlkFree" Release [FreeSingle],
    Resize "FlexResize" | "BlkResize" Release [Allocate Free],

    KindOfBlock "BlkType" Uniform [],
    LongBlock "BlkValueGetLongBlock" Release [],
    References "BlkValueGetRefCountPrimitive" Release [LongBlock],
    MakeMutable "BlkMakeMutable" Release
        [References DropReference KindOfValue Support NewFrame CreateOnStack CopySlowly],
    Capacity "BlkValueLBCapacity" | "BlkValueExtent" Release [LongBlock TotalSize Size],
    SetCapacity "BlkValueSetLBCapacity" | "BlkValueSetExtent" Release [MakeMutable LongBlock Resize],
    Read "BlkValueRead" Release [LongBlock Size ReadShort ReadLong],
    ReadShort "BlkValueReadSB" Release [LongBlock Size],
    ReadLong "BlkValueReadLB" Release [Size],
    Write "BlkValueWrite" Release [MakeMutable LongBlock Size WriteShort WriteLong],
    WriteShort "BlkValueWriteSB" Release [MakeMutable LongBlock Size],
    WriteLong "BlkValueWriteLB" Release [Size],
    SeekZero "BlkValueSeekZeroEntry" Release [LongBlock Size],
    CopyFromArray "BlkValueMassCopyFromArray" Release [MakeMutable LongBlock SetCapacity Size CopyArray],

    KindOfValue "BlkValueWeakKind" Release [],
    Support "KOVSupportFunction" Release [WeakKind TextSupport],
    IsBlockKind "KOVIsBlockValue" Release [WeakKind],
    AddReference "BlkValueIncRefCountPrimitive" Release [LongBlock],
    DropReference "BlkValueDecRefCountPrimitive" Release [LongBlock],
    NewFrame "StackFrameCreate" Release [],
    NewShortBlock "BlkValueCreateSB2" Release [Allocate],
    CopyShortBlock "BlkValueCopySB2" Release [],
    Create "BlkValueCreate" Release [Support],
    CreateOnStack "BlkValueCreateOnStack" Release [Create],
    Destroy "BlkValueDestroyPrimitive" Release [DropReference LongBlock Free],
    FreeValue "BlkValueFree" Release [KindOfValue Support Destroy Free],
    FreeOnStack "BlkValueFreeOnStack" Release [FreeValue],
    CopyQuickly "BlkValueQuickCopyPrimitive" Release [Destroy AddReference],
    CopyEntries "BlkValueMassCopyEntries" Release [MakeMutable LongBlock SetCapacity Size CopyBytes],
    CopySlowly "BlkValueSlowCopyPrimitive" Release [LongBlock CopyEntries],
    CopyValue "BlkValueCopy" Release [KindOfValue Support CopyQuickly],

    ListLength "LIST_OF_TY_GetLength" Release [KindOfValue Read],
    ListItem "LIST_OF_TY_GetItem" Release [KindOfValue Read],
    ListInsert "LIST_OF_TY_InsertItem" Release [KindOfValue Read Write Capacity SetCapacity IsBlockKind Create CopyValue],
    ListRemove "LIST_OF_TY_RemoveItemRange" Release [KindOfValue Read Write IsBlockKind FreeValue],

    TextSupport "TEXT_TY_Support" Release [NewText UnshareText CopyTextShortBlock TextExtent],
    NewText "TEXT_TY_Create" Release [NewShortBlock],
    UnshareText "TEXT_TY_Mutable" Release [Transmute],
    CopyTextShortBlock "TEXT_TY_CopySB" Release [CopyShortBlock],
    TextExtent "TEXT_TY_Extent" Release [SeekZero],
    Unpack "TEXT_TY_Temporarily_Transmute" Release [Allocate],
    Transmute "TEXT_TY_Transmute" Release [Unpack Allocate],
    Repack "TEXT_TY_Untransmute" Release [],
    Length "TEXT_TY_CharacterLength" | "IT_CharacterLength" Release
        [KindOfBlock Unpack Transmute Repack Capacity Read ReadShort],
    Say "TEXT_TY_Say" Release [Capacity Read ReadShort],
    Hash "TEXT_TY_Hash" Release [Unpack Transmute Repack Capacity Read ReadShort],
    CompareInner "TEXT_TY_Compare_Inner" | "INDEXED_TEXT_TY_Compare" Release [Capacity Read ReadShort],
    AppendInner "TEXT_TY_ConcatenateI" Release [Length SetCapacity Read ReadShort Write WriteShort],
    Append "TEXT_TY_Concatenate" Release [Unpack Transmute Repack AppendInner],
    Blobs "TEXT_TY_BlobAccessI" Release [Capacity SetCapacity Read ReadShort Write WriteShort Append Length],
    ReplaceWords "TEXT_TY_ReplaceTextI" Release
        [Length Create Transmute Capacity SetCapacity Read Write Append CopyValue FreeValue],
    CharToCase "CharToCase" Release [],
    ToCase "TEXT_TY_CharactersToCase" Release
        [Unpack Transmute Repack Length SetCapacity Read ReadShort Write WriteShort CharToCase],

    OtherCase "TEXT_TY_RevCase" | "IT_RevCase" Uniform [],
    ClearMarkers "TEXT_TY_RE_Clear_Markers" | "IT_RE_Clear_Markers" Release [],
    FailGroups "TEXT_TY_RE_FailSubexpressions" | "IT_RE_FailSubexpressions" Release [],
    EraseConstraints "TEXT_TY_RE_EraseConstraints" | "IT_RE_EraseConstraints" Release [],
    SeekBacktrack "TEXT_TY_RE_SeekBacktrack" | "IT_RE_SeekBacktrack" Release [EraseConstraints],
    MatchSubstring "TEXT_TY_RE_MatchSubstring" | "IT_RE_MatchSubstring" Release [OtherCase Read ReadShort],
    MatchRange "TEXT_TY_RE_Range" | "IT_RE_Range" Release [OtherCase Read ReadShort],
    MatchAt "TEXT_TY_RE_ParseAtPosition" | "IT_RE_ParseAtPosition" Release
        [Read ReadShort FailGroups SeekBacktrack MatchSubstring MatchRange],
    Search "TEXT_TY_RE_Parse" | "IT_RE_Parse" Release [Length ClearMarkers EraseConstraints MatchAt],

    ScanMetadata "ScanPropertyMetadata" PlainOnly [],
    Permitted "WhetherProvides" PlainOnly [Metaclass ScanMetadata Provides PropertyValue],
    EitherOr "GetEitherOrProperty" PlainOnly [Permitted Provides PropertyValue],

    FindColumn "TableFindCol" Release [],
    EntryIsBlank "CheckTableEntryIsBlank" Release [FindColumn],
    RowIsBlank "TableRowIsBlank" Release [EntryIsBlank],
    Rows "TableRows" Release [],
    FindRow "ExistsTableRowCorr" Release [FindColumn Rows EntryIsBlank],
    ChooseRow "TableRowCorr" Release [FindColumn EntryIsBlank],
    HasCorresponding "ExistsTableLookUpCorr" Release [FindColumn EntryIsBlank],
    FindAction "FindAction" Release [],
}
