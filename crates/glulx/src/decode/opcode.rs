//! The list of opcodes (Glulx 3.1.3, section 2), expanded once into all that depends on it.

/// An opcode's operands: a letter each, `L` for a load, `S` for a store, `B` for a branch offset.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// How many operands there are.
    pub count: u8,
    /// A bit for each operand that is a store.
    pub stores: u8,
    /// Whether the last operand is a branch offset.
    pub branches: bool,
}

impl Shape {
    const fn of(letters: &str) -> Shape {
        let letters = letters.as_bytes();
        let mut shape = Shape { count: 0, stores: 0, branches: false };
        while (shape.count as usize) < letters.len() {
            shape.stores |= ((letters[shape.count as usize] == b'S') as u8) << shape.count;
            shape.branches = letters[shape.count as usize] == b'B';
            shape.count += 1;
        }
        shape
    }

    /// Whether the operand at `index` is a store.
    pub fn is_store(self, index: usize) -> bool {
        self.stores >> index & 1 != 0
    }
}

macro_rules! opcodes {
    ($($number:literal $variant:ident $name:literal $shape:literal,)*) => {
        /// A Glulx operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = concat!("`@", $name, "`")] $variant,)*
        }

        impl Opcode {
            /// The opcode with this number.
            #[inline]
            pub fn from_number(number: u32) -> Option<Opcode> {
                const BY_NUMBER: &[Option<Opcode>] = &{
                    let mut table = [None; 0x240];
                    $(table[$number] = Some(Opcode::$variant);)*
                    table
                };
                *BY_NUMBER.get(number as usize)?
            }

            /// Its number in a story file.
            pub const fn number(self) -> u32 {
                const NUMBERS: &[u32] = &[$($number),*];
                NUMBERS[self as usize]
            }

            /// Its name in the specification.
            pub fn name(self) -> &'static str {
                const NAMES: &[&str] = &[$($name),*];
                NAMES[self as usize]
            }

            /// Its operands.
            #[inline]
            pub fn shape(self) -> Shape {
                const SHAPES: &[Shape] = &[$(Shape::of($shape)),*];
                SHAPES[self as usize]
            }
        }
    };
}

opcodes! {
    0x000 Nop "nop" "",
    0x010 Add "add" "LLS",
    0x011 Sub "sub" "LLS",
    0x012 Mul "mul" "LLS",
    0x013 Div "div" "LLS",
    0x014 Mod "mod" "LLS",
    0x015 Neg "neg" "LS",
    0x018 Bitand "bitand" "LLS",
    0x019 Bitor "bitor" "LLS",
    0x01A Bitxor "bitxor" "LLS",
    0x01B Bitnot "bitnot" "LS",
    0x01C Shiftl "shiftl" "LLS",
    0x01D Sshiftr "sshiftr" "LLS",
    0x01E Ushiftr "ushiftr" "LLS",
    0x020 Jump "jump" "B",
    0x022 Jz "jz" "LB",
    0x023 Jnz "jnz" "LB",
    0x024 Jeq "jeq" "LLB",
    0x025 Jne "jne" "LLB",
    0x026 Jlt "jlt" "LLB",
    0x027 Jge "jge" "LLB",
    0x028 Jgt "jgt" "LLB",
    0x029 Jle "jle" "LLB",
    0x02A Jltu "jltu" "LLB",
    0x02B Jgeu "jgeu" "LLB",
    0x02C Jgtu "jgtu" "LLB",
    0x02D Jleu "jleu" "LLB",
    0x030 Call "call" "LLS",
    0x031 Return "return" "L",
    0x032 Catch "catch" "SB",
    0x033 Throw "throw" "LL",
    0x034 Tailcall "tailcall" "LL",
    0x040 Copy "copy" "LS",
    0x041 Copys "copys" "LS",
    0x042 Copyb "copyb" "LS",
    0x044 Sexs "sexs" "LS",
    0x045 Sexb "sexb" "LS",
    0x048 Aload "aload" "LLS",
    0x049 Aloads "aloads" "LLS",
    0x04A Aloadb "aloadb" "LLS",
    0x04B Aloadbit "aloadbit" "LLS",
    0x04C Astore "astore" "LLL",
    0x04D Astores "astores" "LLL",
    0x04E Astoreb "astoreb" "LLL",
    0x04F Astorebit "astorebit" "LLL",
    0x050 Stkcount "stkcount" "S",
    0x051 Stkpeek "stkpeek" "LS",
    0x052 Stkswap "stkswap" "",
    0x053 Stkroll "stkroll" "LL",
    0x054 Stkcopy "stkcopy" "L",
    0x070 Streamchar "streamchar" "L",
    0x071 Streamnum "streamnum" "L",
    0x072 Streamstr "streamstr" "L",
    0x073 Streamunichar "streamunichar" "L",
    0x100 Gestalt "gestalt" "LLS",
    0x101 Debugtrap "debugtrap" "L",
    0x102 Getmemsize "getmemsize" "S",
    0x103 Setmemsize "setmemsize" "LS",
    0x104 Jumpabs "jumpabs" "L",
    0x110 Random "random" "LS",
    0x111 Setrandom "setrandom" "L",
    0x120 Quit "quit" "",
    0x121 Verify "verify" "S",
    0x122 Restart "restart" "",
    0x123 Save "save" "LS",
    0x124 Restore "restore" "LS",
    0x125 Saveundo "saveundo" "S",
    0x126 Restoreundo "restoreundo" "S",
    0x127 Protect "protect" "LL",
    0x128 Hasundo "hasundo" "S",
    0x129 Discardundo "discardundo" "",
    0x130 Glk "glk" "LLS",
    0x140 Getstringtbl "getstringtbl" "S",
    0x141 Setstringtbl "setstringtbl" "L",
    0x148 Getiosys "getiosys" "SS",
    0x149 Setiosys "setiosys" "LL",
    0x150 Linearsearch "linearsearch" "LLLLLLLS",
    0x151 Binarysearch "binarysearch" "LLLLLLLS",
    0x152 Linkedsearch "linkedsearch" "LLLLLLS",
    0x160 Callf "callf" "LS",
    0x161 Callfi "callfi" "LLS",
    0x162 Callfii "callfii" "LLLS",
    0x163 Callfiii "callfiii" "LLLLS",
    0x170 Mzero "mzero" "LL",
    0x171 Mcopy "mcopy" "LLL",
    0x178 Malloc "malloc" "LS",
    0x179 Mfree "mfree" "L",
    0x180 Accelfunc "accelfunc" "LL",
    0x181 Accelparam "accelparam" "LL",
    0x190 Numtof "numtof" "LS",
    0x191 Ftonumz "ftonumz" "LS",
    0x192 Ftonumn "ftonumn" "LS",
    0x198 Ceil "ceil" "LS",
    0x199 Floor "floor" "LS",
    0x1A0 Fadd "fadd" "LLS",
    0x1A1 Fsub "fsub" "LLS",
    0x1A2 Fmul "fmul" "LLS",
    0x1A3 Fdiv "fdiv" "LLS",
    0x1A4 Fmod "fmod" "LLSS",
    0x1A8 Sqrt "sqrt" "LS",
    0x1A9 Exp "exp" "LS",
    0x1AA Log "log" "LS",
    0x1AB Pow "pow" "LLS",
    0x1B0 Sin "sin" "LS",
    0x1B1 Cos "cos" "LS",
    0x1B2 Tan "tan" "LS",
    0x1B3 Asin "asin" "LS",
    0x1B4 Acos "acos" "LS",
    0x1B5 Atan "atan" "LS",
    0x1B6 Atan2 "atan2" "LLS",
    0x1C0 Jfeq "jfeq" "LLLB",
    0x1C1 Jfne "jfne" "LLLB",
    0x1C2 Jflt "jflt" "LLB",
    0x1C3 Jfle "jfle" "LLB",
    0x1C4 Jfgt "jfgt" "LLB",
    0x1C5 Jfge "jfge" "LLB",
    0x1C8 Jisnan "jisnan" "LB",
    0x1C9 Jisinf "jisinf" "LB",
    0x200 Numtod "numtod" "LSS",
    0x201 Dtonumz "dtonumz" "LLS",
    0x202 Dtonumn "dtonumn" "LLS",
    0x203 Ftod "ftod" "LSS",
    0x204 Dtof "dtof" "LLS",
    0x208 Dceil "dceil" "LLSS",
    0x209 Dfloor "dfloor" "LLSS",
    0x210 Dadd "dadd" "LLLLSS",
    0x211 Dsub "dsub" "LLLLSS",
    0x212 Dmul "dmul" "LLLLSS",
    0x213 Ddiv "ddiv" "LLLLSS",
    0x214 Dmodr "dmodr" "LLLLSS",
    0x215 Dmodq "dmodq" "LLLLSS",
    0x218 Dsqrt "dsqrt" "LLSS",
    0x219 Dexp "dexp" "LLSS",
    0x21A Dlog "dlog" "LLSS",
    0x21B Dpow "dpow" "LLLLSS",
    0x220 Dsin "dsin" "LLSS",
    0x221 Dcos "dcos" "LLSS",
    0x222 Dtan "dtan" "LLSS",
    0x223 Dasin "dasin" "LLSS",
    0x224 Dacos "dacos" "LLSS",
    0x225 Datan "datan" "LLSS",
    0x226 Datan2 "datan2" "LLLLSS",
    0x230 Jdeq "jdeq" "LLLLLLB",
    0x231 Jdne "jdne" "LLLLLLB",
    0x232 Jdlt "jdlt" "LLLLB",
    0x233 Jdle "jdle" "LLLLB",
    0x234 Jdgt "jdgt" "LLLLB",
    0x235 Jdge "jdge" "LLLLB",
    0x238 Jdisnan "jdisnan" "LLB",
    0x239 Jdisinf "jdisinf" "LLB",
}

impl Opcode {
    /// Whether the next instruction is never run straight after this one.
    pub fn ends_block(self) -> bool {
        use Opcode::*;
        matches!(self, Jump | Jumpabs | Return | Tailcall | Throw | Quit | Restart | Debugtrap)
    }
}
