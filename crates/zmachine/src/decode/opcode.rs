//! The list of opcodes (§14), expanded once into all that depends on it.

/// The set within which an opcode is numbered.
#[derive(Clone, Copy)]
enum Set {
    Zero,
    One,
    Two,
    Var,
    Ext,
    /// For what has no number of its own.
    Unnumbered,
}

struct Row {
    opcode: Opcode,
    name: &'static str,
    set: Set,
    number: u8,
    versions: (u8, u8),
    traits: u32,
}

#[inline(always)]
const fn letter(letter: u8) -> u32 {
    1 << (letter - b'A')
}

const fn letters(text: &str) -> u32 {
    let (mut all, mut rest) = (0, text.as_bytes());
    while let [first, tail @ ..] = rest {
        (all, rest) = (all | letter(*first), tail);
    }
    all
}

macro_rules! opcodes {
    ($($set:ident $number:literal $first:literal-$last:literal $variant:ident $name:literal $traits:literal,)*) => {
        /// A Z-machine operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = concat!("`@", $name, "`")] $variant,)*
        }

        const ROWS: &[Row] = &[$(Row {
            opcode: Opcode::$variant,
            name: $name,
            set: Set::$set,
            number: $number,
            versions: ($first, $last),
            traits: letters($traits),
        }),*];
    };
}

// Set, number, versions, variant, name, and a letter for each trait:
// Stores, Branches, has Text, Calls, Ends its block, takes up to 8 (Wide) operands, names a Variable,
// Halts or otherwise needs the whole stack, and is Quick: done in the interpreter's inner loop, without Glk.
opcodes! {
    Unnumbered 0 1-8 Illegal "illegal" "E",
    Unnumbered 1 5-8 Unknown "unknown" "",

    Two 0x01 1-8 Je "je" "BQ",
    Two 0x02 1-8 Jl "jl" "BQ",
    Two 0x03 1-8 Jg "jg" "BQ",
    Two 0x04 1-8 DecChk "dec_chk" "BVQ",
    Two 0x05 1-8 IncChk "inc_chk" "BVQ",
    Two 0x06 1-8 Jin "jin" "BQ",
    Two 0x07 1-8 Test "test" "BQ",
    Two 0x08 1-8 Or "or" "SQ",
    Two 0x09 1-8 And "and" "SQ",
    Two 0x0A 1-8 TestAttr "test_attr" "BQ",
    Two 0x0B 1-8 SetAttr "set_attr" "Q",
    Two 0x0C 1-8 ClearAttr "clear_attr" "Q",
    Two 0x0D 1-8 Store "store" "VQ",
    Two 0x0E 1-8 InsertObj "insert_obj" "Q",
    Two 0x0F 1-8 Loadw "loadw" "SQ",
    Two 0x10 1-8 Loadb "loadb" "SQ",
    Two 0x11 1-8 GetProp "get_prop" "SQ",
    Two 0x12 1-8 GetPropAddr "get_prop_addr" "SQ",
    Two 0x13 1-8 GetNextProp "get_next_prop" "SQ",
    Two 0x14 1-8 Add "add" "SQ",
    Two 0x15 1-8 Sub "sub" "SQ",
    Two 0x16 1-8 Mul "mul" "SQ",
    Two 0x17 1-8 Div "div" "SQ",
    Two 0x18 1-8 Mod "mod" "SQ",
    Two 0x19 4-8 Call2s "call_2s" "SCQ",
    Two 0x1A 5-8 Call2n "call_2n" "CQ",
    Two 0x1B 5-8 SetColour "set_colour" "",
    Two 0x1C 5-8 Throw "throw" "EH",

    One 0x0 1-8 Jz "jz" "BQ",
    One 0x1 1-8 GetSibling "get_sibling" "SBQ",
    One 0x2 1-8 GetChild "get_child" "SBQ",
    One 0x3 1-8 GetParent "get_parent" "SQ",
    One 0x4 1-8 GetPropLen "get_prop_len" "SQ",
    One 0x5 1-8 Inc "inc" "VQ",
    One 0x6 1-8 Dec "dec" "VQ",
    One 0x7 1-8 PrintAddr "print_addr" "",
    One 0x8 4-8 Call1s "call_1s" "SCQ",
    One 0x9 1-8 RemoveObj "remove_obj" "Q",
    One 0xA 1-8 PrintObj "print_obj" "",
    One 0xB 1-8 Ret "ret" "EQ",
    One 0xC 1-8 Jump "jump" "EQ",
    One 0xD 1-8 PrintPaddr "print_paddr" "",
    One 0xE 1-8 Load "load" "SVQ",
    One 0xF 1-4 ShortNot "not" "S",
    One 0xF 5-8 Call1n "call_1n" "CQ",

    Zero 0x0 1-8 Rtrue "rtrue" "EQ",
    Zero 0x1 1-8 Rfalse "rfalse" "EQ",
    Zero 0x2 1-8 Print "print" "T",
    Zero 0x3 1-8 PrintRet "print_ret" "TE",
    Zero 0x4 1-8 Nop "nop" "Q",
    Zero 0x5 1-3 SaveBranch "save" "BH",
    Zero 0x5 4-4 SaveStore "save" "SH",
    Zero 0x6 1-3 RestoreBranch "restore" "BH",
    Zero 0x6 4-4 RestoreStore "restore" "SH",
    Zero 0x7 1-8 Restart "restart" "EH",
    Zero 0x8 1-8 RetPopped "ret_popped" "EQ",
    Zero 0x9 1-4 Pop "pop" "",
    Zero 0x9 5-8 Catch "catch" "SH",
    Zero 0xA 1-8 Quit "quit" "EH",
    Zero 0xB 1-8 NewLine "new_line" "",
    // Only version 3 has it, but a version 5 Wishbringer uses it by mistake.
    Zero 0xC 1-8 ShowStatus "show_status" "",
    Zero 0xD 3-8 Verify "verify" "B",
    Zero 0xF 5-8 Piracy "piracy" "B",

    Var 0x00 1-8 CallVs "call_vs" "SCQ",
    Var 0x01 1-8 Storew "storew" "Q",
    Var 0x02 1-8 Storeb "storeb" "Q",
    Var 0x03 1-8 PutProp "put_prop" "Q",
    Var 0x04 1-4 Sread "sread" "H",
    Var 0x04 5-8 Aread "aread" "SH",
    Var 0x05 1-8 PrintChar "print_char" "",
    Var 0x06 1-8 PrintNum "print_num" "",
    Var 0x07 1-8 Random "random" "SQ",
    Var 0x08 1-8 Push "push" "Q",
    // The first row that fits wins.
    Var 0x09 6-6 PullStack "pull" "S",
    Var 0x09 1-8 Pull "pull" "VQ",
    Var 0x0A 3-8 SplitWindow "split_window" "",
    Var 0x0B 3-8 SetWindow "set_window" "",
    Var 0x0C 4-8 CallVs2 "call_vs2" "SCWQ",
    Var 0x0D 4-8 EraseWindow "erase_window" "",
    Var 0x0E 4-8 EraseLine "erase_line" "",
    Var 0x0F 4-8 SetCursor "set_cursor" "",
    Var 0x10 4-8 GetCursor "get_cursor" "",
    Var 0x11 4-8 SetTextStyle "set_text_style" "",
    Var 0x12 4-8 BufferMode "buffer_mode" "",
    Var 0x13 3-8 OutputStream "output_stream" "",
    Var 0x14 3-8 InputStream "input_stream" "",
    Var 0x15 3-8 SoundEffect "sound_effect" "",
    Var 0x16 4-8 ReadChar "read_char" "SH",
    Var 0x17 4-8 ScanTable "scan_table" "SB",
    Var 0x18 5-8 Not "not" "SQ",
    Var 0x19 5-8 CallVn "call_vn" "CQ",
    Var 0x1A 5-8 CallVn2 "call_vn2" "CWQ",
    Var 0x1B 5-8 Tokenise "tokenise" "",
    Var 0x1C 5-8 EncodeText "encode_text" "",
    Var 0x1D 5-8 CopyTable "copy_table" "",
    Var 0x1E 5-8 PrintTable "print_table" "",
    Var 0x1F 5-8 CheckArgCount "check_arg_count" "BQ",

    Ext 0x00 5-8 Save "save" "SH",
    Ext 0x01 5-8 Restore "restore" "SH",
    Ext 0x02 5-8 LogShift "log_shift" "S",
    Ext 0x03 5-8 ArtShift "art_shift" "S",
    Ext 0x04 5-8 SetFont "set_font" "S",
    Ext 0x05 6-6 DrawPicture "draw_picture" "",
    Ext 0x06 6-6 PictureData "picture_data" "B",
    Ext 0x07 6-6 ErasePicture "erase_picture" "",
    Ext 0x08 6-6 SetMargins "set_margins" "",
    Ext 0x09 5-8 SaveUndo "save_undo" "SH",
    Ext 0x0A 5-8 RestoreUndo "restore_undo" "SH",
    Ext 0x0B 5-8 PrintUnicode "print_unicode" "",
    Ext 0x0C 5-8 CheckUnicode "check_unicode" "S",
    Ext 0x0D 5-8 SetTrueColour "set_true_colour" "",
    Ext 0x10 6-6 MoveWindow "move_window" "",
    Ext 0x11 6-6 WindowSize "window_size" "",
    Ext 0x12 6-6 WindowStyle "window_style" "",
    Ext 0x13 6-6 GetWindProp "get_wind_prop" "S",
    Ext 0x14 6-6 ScrollWindow "scroll_window" "",
    Ext 0x15 6-6 PopStack "pop_stack" "",
    Ext 0x16 6-6 ReadMouse "read_mouse" "",
    Ext 0x17 6-6 MouseWindow "mouse_window" "",
    Ext 0x18 6-6 PushStack "push_stack" "B",
    Ext 0x19 6-6 PutWindProp "put_wind_prop" "",
    Ext 0x1A 6-6 PrintForm "print_form" "",
    Ext 0x1B 6-6 MakeMenu "make_menu" "B",
    Ext 0x1C 6-6 PictureTable "picture_table" "",
    Ext 0x1D 6-6 BufferScreen "buffer_screen" "S",
}

/// Each version's opcodes, by set and number.
const BY_NUMBER: [[[Opcode; 32]; 6]; 9] = {
    let mut table = [[[Opcode::Illegal; 32]; 6]; 9];
    let mut version = 0;
    while version < table.len() {
        // An unknown extended opcode is skipped (§14.2.1).
        table[version][Set::Ext as usize] = [Opcode::Unknown; 32];
        let mut rest = ROWS;
        while let [before @ .., row] = rest {
            if row.versions.0 as usize <= version && version <= row.versions.1 as usize {
                table[version][row.set as usize][row.number as usize] = row.opcode;
            }
            rest = before;
        }
        version += 1;
    }
    table
};

impl Opcode {
    /// The opcode of an instruction that starts with `byte` and is not extended. `version` is from 1 to 8.
    #[inline]
    pub const fn of(byte: u8, version: u8) -> Opcode {
        let (set, number) = match byte {
            0x00..=0x7F | 0xC0..=0xDF => (Set::Two, byte & 0x1F),
            0x80..=0xAF => (Set::One, byte & 0x0F),
            0xB0..=0xBF => (Set::Zero, byte & 0x0F),
            0xE0..=0xFF => (Set::Var, byte & 0x1F),
        };
        (&BY_NUMBER)[version as usize][set as usize][number as usize]
    }

    /// The extended opcode with this number.
    pub fn extended(number: u8, version: u8) -> Opcode {
        let set = &(&BY_NUMBER)[usize::from(version)][Set::Ext as usize];
        set.get(usize::from(number)).copied().unwrap_or(Opcode::Unknown)
    }

    /// Its name in the Standard.
    pub fn name(self) -> &'static str {
        ROWS[self as usize].name
    }

    #[inline(always)]
    const fn has(self, name: u8) -> bool {
        ROWS[self as usize].traits & letter(name) != 0
    }

    /// Whether a variable for the result follows the operands.
    #[inline(always)]
    pub const fn stores(self) -> bool {
        self.has(b'S')
    }

    /// Whether the instruction ends with a branch.
    #[inline(always)]
    pub const fn branches(self) -> bool {
        self.has(b'B')
    }

    /// Whether the instruction ends with a string.
    #[inline(always)]
    pub const fn has_text(self) -> bool {
        self.has(b'T')
    }

    /// Whether it calls the routine that its first operand gives.
    #[inline(always)]
    pub const fn calls(self) -> bool {
        self.has(b'C')
    }

    /// Whether the next instruction is never reached from this one.
    #[inline(always)]
    pub const fn ends_block(self) -> bool {
        self.has(b'E')
    }

    /// Whether it has two bytes of operand types.
    #[inline(always)]
    pub const fn is_wide(self) -> bool {
        self.has(b'W')
    }

    /// Whether its first operand is the number of a variable.
    #[inline(always)]
    pub const fn names_variable(self) -> bool {
        self.has(b'V')
    }

    #[inline(always)]
    pub(crate) const fn needs_whole_stack(self) -> bool {
        self.has(b'H')
    }

    /// The inverse of `as u8`.
    #[inline(always)]
    pub(crate) fn numbered(number: u8) -> Option<Opcode> {
        ROWS.get(usize::from(number)).map(|row| row.opcode)
    }

    #[inline(always)]
    pub(crate) const fn is_quick(self) -> bool {
        self.has(b'Q')
    }
}
