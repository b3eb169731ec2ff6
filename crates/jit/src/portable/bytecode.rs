//! The bytecode: a few general operations, and superinstructions that run several of them for one dispatch.
//!
//! A dispatch costs more than most operations do. So moves, constants and masks are one operation, and all comparisons
//! with a constant another, which lets a short list of superinstructions cover most code.

use crate::ir::Slot;

/// One operation. What its fields mean depends on its [`Kind`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Bytecode {
    pub(super) kind: Kind,
    /// A shift, a count of arguments, a flag, a tag, or the number of an operator.
    pub(super) small: u8,
    pub(super) a: Slot,
    pub(super) b: u32,
    pub(super) c: u32,
    /// The slot of the result or of what is stored, or else how many bytes to jump from this operation.
    pub(super) to: u32,
}

impl Bytecode {
    /// The tag of a memo's question.
    #[inline(always)]
    pub(super) fn tag(&self) -> u32 {
        u32::from(self.small) << 24
    }
}

/// Gives the list of operations and superinstructions to a macro.
///
/// Below, `[x]` is the word in slot `x`, and *the operand* is `([a] & b) + c`.
macro_rules! with_kinds {
    ($macro:ident) => {
        $macro! {
            operations {
                /// `[to]` = the operand.
                Move,
                /// `[to] = [a] * b`
                Scale,
                /// `[to] = [a] + [b]`
                Add,
                /// `[to] = [a] - [b]`
                Subtract,
                /// `[to] = [a]`, with the sign of its low 16 bits extended.
                Extend,
                /// `[to] = ([a] + ([b] << small)) & c`
                Index,
                /// `[to] = [a] OPERATORS[small] [b]`
                Binary,
                /// `[to] = [a] OPERATORS[small] b`
                BinaryConstant,
                /// `[to] = [a] / [b]`, or the remainder if `small` is 1.
                Divide,
                /// `[to] = [a] CONDITIONS[small] [b]`
                Test,
                /// `[to]` = the size of memory.
                MemorySize,
                /// These six load or store `[to]` at `([a] << small) + b`.
                Byte,
                Short,
                Word,
                SetByte,
                SetShort,
                SetWord,
                /// Loads the word at `[a] + 4 * [b]`.
                Element,
                /// These two load from address `b`.
                Global,
                ShortGlobal,
                /// These two store the operand at address `to`.
                SetGlobal,
                SetShortGlobal,
                /// `[to]` = the memo for subject `[a]` and question `b`, which includes the tag whose top byte is
                /// `small`. Without one, helper `c` is asked.
                Memo,
                /// The same, where the memo is the address of a word, or of 16 bits.
                MemoWord,
                MemoShort,
                /// The same three, for the question `[b]` with that tag added.
                ComputedMemo,
                ComputedMemoWord,
                ComputedMemoShort,
                /// Jumps if `[a] - b` is at most `c`, unsigned.
                If,
                /// These three jump if a test gives `small`. The first is `[a] & b != 0`.
                IfBits,
                /// `[a] == [b]`
                IfSame,
                /// `[a] ^ c < [b] ^ c`, unsigned.
                IfLess,
                Jump,
                /// Burns a unit of fuel.
                Fuel,
                /// `[to]` = the result of link `b`, whose frame starts at slot `a`. It has `small` arguments.
                Call,
                /// The same for the usual counts.
                Call0,
                Call1,
                Call2,
                Call3,
                /// The same, to the address `[b]`.
                ComputedCall,
                /// Returns the operand.
                Return,
                /// `[to]` = the result of helper `c`, which has `small` arguments.
                Helper,
                /// The same, but it skips the next operation unless the helper declines.
                TryHelper,
                /// The operand is an argument of the call or helper that this follows. It is never run.
                Argument,
                SideExit,
            }
            // The sequences that save most dispatches across Inform 7's releases, and some for the Z-machine's 16 bits.
            superinstructions {
                AddMove = Add Move,
                ByteIf = Byte If,
                ByteIfBits = Byte IfBits,
                ByteMove = Byte Move,
                ByteSetGlobalIfBits = Byte SetGlobal IfBits,
                ComputedMemoIf = ComputedMemo If,
                ElementIf = Element If,
                ElementIfSameMoveJump = Element IfSame Move Jump,
                ElementMoveIf = Element Move If,
                ExtendExtendIfLess = Extend Extend IfLess,
                ExtendIf = Extend If,
                FuelByteIfBits = Fuel Byte IfBits,
                FuelCall1 = Fuel Call1,
                FuelIf = Fuel If,
                FuelIfLess = Fuel IfLess,
                FuelIfLessElementIfSame = Fuel IfLess Element IfSame,
                FuelMemoIf = Fuel Memo If,
                FuelMemoWordIf = Fuel MemoWord If,
                FuelMove = Fuel Move,
                GlobalCall1 = Global Call1,
                GlobalGlobal = Global Global,
                GlobalGlobalScaleMove = Global Global Scale Move,
                GlobalIf = Global If,
                GlobalIfGlobal = Global If Global,
                GlobalIfGlobalIf = Global If Global If,
                GlobalIfIf = Global If If,
                GlobalIfBits = Global IfBits,
                GlobalIfLess = Global IfLess,
                GlobalIfSame = Global IfSame,
                GlobalIfSameElementIf = Global IfSame Element If,
                GlobalMove = Global Move,
                GlobalMoveSetGlobal = Global Move SetGlobal,
                GlobalMoveSetGlobalGlobal = Global Move SetGlobal Global,
                GlobalSetGlobal = Global SetGlobal,
                IfByte = If Byte,
                IfByteSetByte = If Byte SetByte,
                IfCall1 = If Call1,
                IfGlobal = If Global,
                IfIf = If If,
                IfIfIf = If If If,
                IfIfIfIf = If If If If,
                IfIfMove = If If Move,
                IfMemoIf = If Memo If,
                IfMemoIfIf = If Memo If If,
                IfMemoWordIf = If MemoWord If,
                IfMove = If Move,
                IfMoveGlobalIfLess = If Move Global IfLess,
                IfReturn = If Return,
                IfWord = If Word,
                IfWordIf = If Word If,
                IfLessElementIfSameMove = IfLess Element IfSame Move,
                IfLessWordIfSameJump = IfLess Word IfSame Jump,
                IndexByte = Index Byte,
                IndexSetShort = Index SetShort,
                IndexShort = Index Short,
                JumpFuel = Jump Fuel,
                JumpFuelIf = Jump Fuel If,
                JumpFuelIfLess = Jump Fuel IfLess,
                JumpFuelMove = Jump Fuel Move,
                JumpMove = Jump Move,
                JumpMoveJumpReturn = Jump Move Jump Return,
                JumpReturn = Jump Return,
                MemoIf = Memo If,
                MemoIfCall1 = Memo If Call1,
                MemoIfMemoIf = Memo If Memo If,
                MemoShortIf = MemoShort If,
                MemoWordIf = MemoWord If,
                MemorySizeIfLessIfByte = MemorySize IfLess If Byte,
                MoveBinary = Move Binary,
                MoveByteSetGlobalIfBits = Move Byte SetGlobal IfBits,
                MoveCall1 = Move Call1,
                MoveComputedMemoIfIf = Move ComputedMemo If If,
                MoveElement = Move Element,
                MoveExtend = Move Extend,
                MoveExtendIf = Move Extend If,
                MoveGlobal = Move Global,
                MoveIf = Move If,
                MoveIfBits = Move IfBits,
                MoveIfLess = Move IfLess,
                MoveJump = Move Jump,
                MoveJumpFuel = Move Jump Fuel,
                MoveJumpFuelIf = Move Jump Fuel If,
                MoveJumpFuelIfLess = Move Jump Fuel IfLess,
                MoveJumpIf = Move Jump If,
                MoveJumpReturn = Move Jump Return,
                MoveMove = Move Move,
                MoveMoveIf = Move Move If,
                MoveMoveMove = Move Move Move,
                MoveReturn = Move Return,
                ScaleIf = Scale If,
                ScaleMoveGlobalMove = Scale Move Global Move,
                SetByteMoveJumpFuel = SetByte Move Jump Fuel,
                SetGlobalGlobal = SetGlobal Global,
                SetGlobalGlobalIf = SetGlobal Global If,
                SetGlobalMoveJumpIf = SetGlobal Move Jump If,
                SetGlobalReturn = SetGlobal Return,
                SetGlobalSetGlobal = SetGlobal SetGlobal,
                SetShortGlobalShortGlobal = SetShortGlobal ShortGlobal,
                SetShortGlobalShortGlobalIf = SetShortGlobal ShortGlobal If,
                SetWordMoveSetWordMove = SetWord Move SetWord Move,
                ShortIf = Short If,
                ShortGlobalExtendIf = ShortGlobal Extend If,
                ShortGlobalIf = ShortGlobal If,
                WordIf = Word If,
                WordIfIf = Word If If,
                WordIfIfReturn = Word If If Return,
                WordIfSame = Word IfSame,
                WordMove = Word Move,
                WordMoveMove = Word Move Move,
                WordReturn = Word Return,
                WordSetGlobal = Word SetGlobal,
            }
        }
    };
}
pub(super) use with_kinds;

macro_rules! declare {
    (operations { $($(#[$doc:meta])* $operation:ident,)* } superinstructions { $($name:ident = $($part:ident)+,)* }) => {
        /// A superinstruction replaces only the kind of its first operation. The others stay where they are, so they can
        /// still be jumped to, and fail, by themselves.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(super) enum Kind {
            $($(#[$doc])* $operation,)*
            $($name,)*
        }

        impl Kind {
            /// The operation whose fields a bytecode of this kind has.
            #[inline]
            pub(super) fn first(self) -> Kind {
                const FIRSTS: &[Kind] = &[$(Kind::$operation,)* $([$(Kind::$part),+][0],)*];
                FIRSTS[self as usize]
            }
        }

        pub(super) const SUPERINSTRUCTIONS: &[(Kind, &[Kind])] = &[$((Kind::$name, &[$(Kind::$part),+]),)*];
    };
}
with_kinds!(declare);

impl Kind {
    pub(super) fn jumps(self) -> bool {
        matches!(self, Kind::If | Kind::IfBits | Kind::IfSame | Kind::IfLess | Kind::Jump)
    }
}
