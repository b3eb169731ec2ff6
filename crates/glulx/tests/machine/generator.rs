//! Random programs that end, and that lean on all that compiled code takes short cuts with.

use std::fmt::Write;

use fastrand::Rng;

const FUNCTIONS: usize = 9;
const OBJECTS: [&str; 5] = ["thing", "pear", "plum", "sloe", "Class"];
const AWKWARD: [i64; 14] = [0, 0, 1, 1, -1, 2, 3, 7, 31, 32, 255, 65536, 0x7FFF_FFFF, -0x8000_0000];

/// Objects as Inform lays them out, functions to accelerate, code in RAM, strings that call code, and a way to save.
const FIXTURES: &str = "
    .function region 1; return 0
    .function entry 2; return 0
    .function address 2; return 0
    .function length 2; return 0
    .function ofclass 2; return 0
    .function value 2; return 0
    .function provides 2; return 0
    .function accelerate 0
        accelparam 1 256; accelparam 2 Class; accelparam 6 g0; accelparam 7 7; accelparam 8 array
        accelfunc 1 region; accelfunc 8 entry; accelfunc 9 address; accelfunc 10 length
        accelfunc 11 ofclass; accelfunc 12 value; accelfunc 13 provides; return 0
    .function filter 1
        mul [g1] 3 sp; add sp l0 [g1]; return 0
    .function interject 2
        add l0 [g2] [g2]; streamnum l1; return 0
    .function save 2
        copy 0 sp; copy 1 sp; copy 4000 sp; copy disk sp; glk 0x43 4 l0
        save l0 l1; jeq l1 -1 ?true; copy 0 sp; copy l0 sp; glk 0x44 2 _
        aload disk 1 l1; mzero 4000 disk; return l1
    .function undo 1
        saveundo l0; jnz l0 ?true; add [g3] 1 [g3]; add [kept] 1 [kept]; mod [kept] 3 sp; jnz sp ?false; restoreundo _; return 9
    .function deep 2
        jle l0 0 ?false; sub l0 1 sp; callfii deep sp l1 sp; add sp l1 sp; return sp
    .varargs total 2
        copy sp l0
        more: jz l0 ?summed; add l1 sp l1; sub l0 1 l0; jump ?more
        summed: return l1
    .varargs forward 2
        copy sp l0; copy sp l1; sub l0 1 l0; stkcopy l0; call l1 l0 sp; return sp
    .function thrower 2
        jz l1 ?false; throw l1 l0
    word: .text word
    strings: .word 0 0 root
    root: .byte 0; .word letter inner
    inner: .byte 0; .word calling finish
    letter: .byte 2 97
    calling: .byte 10; .word interject 2 5 6
    finish: .byte 1
    packed: .byte 0xE1 0x62
    .ram
    kept: .word 0
    g0: .word 5; g1: .word 0; g2: .word -3; g3: .word pear
    array: .space 256
    disk: .space 4000
    patched: .byte 0xC1 0 0 0x31 0x01; patch: .byte 7
    Class: .byte 0x70; .space 31
    thing: .byte 0x70; .space 15; .word table_a Class 0 0
    pear: .byte 0x70; .space 15; .word table_a 0 0 0
    plum: .byte 0x70; .space 15; .word table_b 0 0 0
    sloe: .byte 0x70; .space 15; .word table_b pear 0 0
    table_a: .word 3; .short 2 1; .word kinds; .short 0 4 1; .word g1; .short 0 300 2; .word array; .short 0
    kinds: .word thing
    table_b: .word 2; .short 4 1; .word g2; .short 0 5 1; .word kinds; .short 0
    .rom
";

struct Generator {
    random: Rng,
    text: String,
    /// The function that is being written. It calls only later ones.
    function: usize,
    locals: usize,
    /// How many values are surely on the stack.
    depth: usize,
    labels: usize,
    /// In thousandths, how often something is done that may fault.
    risk: u32,
    loops: usize,
}

macro_rules! emit {
    ($generator:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        writeln!($generator.text, "{line}").unwrap();
    }};
}

pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (risk, stack) = ([0, 0, 10, 40, 150][random.usize(..5)], [1536, 16384, 65536][random.usize(..3)]);
    let text = format!(".stack {stack}\n{FIXTURES}");
    let mut generator = Generator { random, text, function: 0, locals: 0, depth: 0, labels: 0, risk, loops: 0 };
    emit!(generator, ".function start 2; protect kept 4; callf accelerate _");
    emit!(generator, "again: mul l0 l0 sp; callfii f0 l0 sp sp; callfi say sp _");
    emit!(generator, "add l0 1 l0; jlt l0 40 ?again; return 0");
    (0..FUNCTIONS).for_each(|index| generator.function(index));
    generator.text
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn dares(&mut self) -> bool {
        self.random.u32(..1000) < self.risk
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("at{}", self.labels)
    }

    fn variable(&mut self) -> String {
        if self.locals > 0 && self.random.u32(..4) > 0 {
            format!("l{}", self.random.usize(..self.locals))
        } else {
            format!("[g{}]", self.random.usize(..4))
        }
    }

    fn load(&mut self) -> String {
        match self.random.u32(..10) {
            0..3 if self.depth > 0 || self.dares() => {
                self.depth = self.depth.saturating_sub(1);
                "sp".into()
            }
            3 | 4 => self.pick(&AWKWARD).to_string(),
            5 => self.random.u32(..40).to_string(),
            _ => self.variable(),
        }
    }

    fn loads(&mut self, count: usize) -> String {
        (0..count).map(|_| self.load()).collect::<Vec<_>>().join(" ")
    }

    fn store(&mut self) -> String {
        match self.random.u32(..100) {
            0..35 => {
                self.depth += 1;
                "sp".into()
            }
            35..39 => "_".into(),
            39 if self.dares() => self.pick(&["l40", "[16]", "[0x7000000]"]).into(),
            _ => self.variable(),
        }
    }

    /// Pushes a value below `limit`, a power of two; or, at a risk, any value.
    fn push_below(&mut self, limit: u32) {
        let (value, mask) = (self.load(), if self.dares() { u32::MAX } else { limit - 1 });
        emit!(self, "bitand {value} {mask} sp");
    }

    fn operation(&mut self, name: &str, loads: usize) {
        emit!(self, "{name} {} {}", self.loads(loads), self.store());
    }

    fn function(&mut self, index: usize) {
        (self.function, self.locals, self.depth) = (index, self.pick(&[0, 1, 2, 3, 4, 6, 11]), 0);
        let takes_stack = self.random.u32(..5) == 0;
        // Two more locals count the turns of loops.
        emit!(self, "{} f{index} {}", if takes_stack { ".varargs" } else { ".function" }, self.locals + 2);
        self.depth = takes_stack.into();
        let size = if index > FUNCTIONS / 2 { self.random.usize(1..5) } else { self.random.usize(4..16) };
        self.block(size, 0);
        emit!(self, "return {}", self.load());
    }

    fn block(&mut self, size: usize, nesting: u32) {
        for _ in 0..size {
            match self.random.u32(..100) {
                0..14 if nesting < 3 => self.choice(nesting),
                14..19 if self.loops < 2 && self.function > 1 => self.repetition(nesting),
                19..35 => self.call(),
                35..60 => self.arithmetic(),
                60..72 => self.memory(),
                72..79 => self.stack(),
                79..90 => self.property(),
                _ => self.rarity(),
            }
        }
    }

    /// A block that mostly leaves the stack as deep as it found it.
    fn inner_block(&mut self, nesting: u32) {
        let (outer, size) = (std::mem::take(&mut self.depth), self.random.usize(1..4));
        self.block(size, nesting + 1);
        while self.depth > 0 && self.random.u32(..8) > 0 {
            self.depth -= 1;
            emit!(self, "copy sp {}", self.variable());
        }
        self.depth = outer;
    }

    fn test(&mut self, target: &str) {
        match self
            .pick(&["jz", "jnz", "jeq", "jne", "jlt", "jge", "jgt", "jle", "jltu", "jgeu", "jgtu", "jleu", "jflt"])
        {
            name @ ("jz" | "jnz") => emit!(self, "{name} {} ?{target}", self.load()),
            name => emit!(self, "{name} {} ?{target}", self.loads(2)),
        }
    }

    fn choice(&mut self, nesting: u32) {
        let (otherwise, end) = (self.label(), self.label());
        self.test(&otherwise);
        self.inner_block(nesting);
        match self.random.u32(..6) {
            0 => emit!(self, "return {}; {otherwise}:", self.variable()),
            1 => emit!(self, "return {}; {otherwise}:", self.random.u32(..7)),
            2 | 3 => {
                emit!(self, "jump ?{end}; {otherwise}:");
                self.inner_block(nesting);
                emit!(self, "{end}:");
            }
            _ => emit!(self, "{otherwise}:"),
        }
    }

    fn repetition(&mut self, nesting: u32) {
        let (counter, turns) = (format!("l{}", self.locals + self.loops), self.random.u32(1..5));
        let (top, end) = (self.label(), self.label());
        let tests_first = self.random.bool();
        match tests_first {
            true => emit!(self, "copy 0 {counter}; {top}: jge {counter} {turns} ?{end}"),
            false => emit!(self, "copy 0 {counter}; jump ?{end}; {top}:"),
        }
        self.loops += 1;
        self.inner_block(nesting);
        self.loops -= 1;
        match tests_first {
            true => emit!(self, "add {counter} 1 {counter}; jump ?{top}; {end}:"),
            false => emit!(self, "add {counter} 1 {counter}; {end}: jlt {counter} {turns} ?{top}"),
        }
    }

    fn call(&mut self) {
        let later = self.function + 1..FUNCTIONS;
        let mut callee = if later.is_empty() { "total".into() } else { format!("f{}", self.random.usize(later)) };
        if self.dares() {
            callee = "array".into();
        }
        let count = self.random.usize(..4);
        match self.random.u32(..12) {
            0 | 1 => {
                let count = self.random.usize(..11);
                (0..count).for_each(|_| emit!(self, "copy {} sp", self.variable()));
                emit!(self, "call {} {count} {}", self.pick(&[&*callee, "total"]), self.store());
            }
            2 => self.operation(&format!("callfiii forward {callee}"), 2),
            3 | 4 => {
                // The compiler cannot tell what a global holds.
                emit!(self, "copy {callee} [disk]; copy [disk] sp; copy 0 [disk]");
                self.operation(&format!("{} sp", ["callf", "callfi", "callfii", "callfiii"][count]), count);
            }
            5 if self.loops == 0 && self.random.u32(..4) == 0 => {
                let skip = self.label();
                self.test(&skip);
                emit!(self, "copy {} sp; tailcall {callee} 1; {skip}:", self.variable());
            }
            _ => self.operation(&format!("{} {callee}", ["callf", "callfi", "callfii", "callfiii"][count]), count),
        }
        if self.depth > 0 && self.random.bool() {
            self.choice(2);
        }
    }

    fn arithmetic(&mut self) {
        match self.random.u32(..12) {
            0 | 1 => {
                let name = self.pick(&["copy", "neg", "bitnot", "sexs", "sexb", "random"]);
                self.operation(name, 1);
            }
            2 => {
                let (name, divisor) =
                    (self.pick(&["div", "mod"]), self.pick(&[1, 2, 3, 4, 7, 10, 641, 65536, -2, -7, i32::MAX]));
                emit!(self, "{name} {} {divisor} {}", self.load(), self.store());
            }
            3 => {
                let (name, dividend) = (self.pick(&["div", "mod"]), self.variable());
                self.push_below(64);
                emit!(self, "bitor sp {} sp; {name} {dividend} sp {}", u32::from(!self.dares()), self.store());
            }
            _ => {
                let name = self
                    .pick(&["add", "add", "sub", "mul", "bitand", "bitor", "bitxor", "shiftl", "ushiftr", "sshiftr"]);
                self.operation(name, 2);
            }
        }
    }

    fn memory(&mut self) {
        let size = self.pick(&["", "s", "b", "bit"]);
        match self.random.u32(..7) {
            0 => emit!(
                self,
                "{} {} {}",
                self.pick(&["copyb", "copys"]),
                self.pick(&["[g1]", "-2", "[g3]"]),
                self.pick(&["[g0]", "[g2]"])
            ),
            1 => emit!(
                self,
                "aload{size} {} {} {}",
                self.pick(&["array", "strings"]),
                self.random.u32(..9),
                self.store()
            ),
            2 | 3 => {
                self.push_below(32);
                emit!(self, "aload{size} array sp {}", self.store());
            }
            4 => {
                self.push_below(32);
                emit!(self, "add sp array sp; astore{size} sp {} {}", self.random.u32(..9), self.load());
            }
            _ => {
                self.push_below(32);
                emit!(self, "astore{size} array sp {}", self.load());
            }
        }
    }

    fn stack(&mut self) {
        let count = self.random.usize(..=self.depth.min(4));
        match self.random.u32(..6) {
            0 if self.depth > 1 => emit!(self, "stkswap"),
            1 => emit!(self, "stkroll {count} {}", self.random.i32(-5..5)),
            2 => {
                emit!(self, "stkcopy {count}");
                self.depth += count;
            }
            3 if count < self.depth => emit!(self, "stkpeek {count} {}", self.store()),
            4 => self.operation("stkcount", 0),
            _ => {
                emit!(self, "copy {} sp", self.load());
                self.depth += 1;
            }
        }
    }

    fn property(&mut self) {
        let (object, other, id) = (self.pick(&OBJECTS), self.pick(&OBJECTS), self.pick(&[2, 4, 5, 6, 257, 300]));
        let function = self.pick(&["entry", "address", "length", "value", "value", "provides"]);
        match self.random.u32(..16) {
            0 => emit!(self, "astore {object} 4 {}", self.pick(&["table_a", "table_b", "0"])),
            1 => emit!(self, "astore {} 5 {}", self.pick(&OBJECTS[..4]), self.pick(&["Class", "pear", "0"])),
            2 => emit!(self, "astores table_b 7 {}", self.pick(&[5, 6, 257])),
            3 => emit!(self, "astoreb table_a 23 {}", self.random.u32(..2)),
            4 => emit!(self, "copy {other} [{}]", self.pick(&["kinds", "g0"])),
            5 | 6 => emit!(self, "callfii ofclass {object} {} {}", self.pick(&["thing", "Class"]), self.store()),
            7 => self.operation("callfi region", 1),
            8 => emit!(self, "callfi region {} {}", self.pick(&[object, "word", "save"]), self.store()),
            9..12 => {
                self.push_below(8);
                emit!(self, "callfii {function} {object} sp {}", self.store());
            }
            12 => {
                self.push_below(4);
                emit!(self, "mul sp 32 sp; add sp thing sp; callfii {function} sp {id} {}", self.store());
            }
            _ => emit!(self, "callfii {function} {object} {id} {}", self.store()),
        }
    }

    fn rarity(&mut self) {
        let is_outer = self.function < 3 && self.loops == 0;
        match self.random.u32(..14) {
            0 => {
                let (body, end) = (self.label(), self.label());
                emit!(self, "catch sp ?{body}; copy sp {}; jump ?{end}", self.variable());
                emit!(
                    self,
                    "{body}: callfii thrower sp {} _; copy sp _; copy sp _; copy sp _; copy sp _; {end}:",
                    self.variable()
                );
            }
            1 if is_outer => self.operation("callf save", 0),
            2 if is_outer => self.operation("callf undo", 0),
            3 if is_outer => emit!(self, "callf wait _"),
            4 => emit!(self, "astoreb patch 0 {}; callf patched {}", self.load(), self.store()),
            5 => {
                self.push_below(if is_outer { 512 } else { 8 });
                emit!(self, "callfii deep sp 3 {}", self.store());
            }
            6 => {
                emit!(self, "streamchar 40; streamstr {}; streamchar 41; streamchar 32", self.pick(&["word", "packed"]))
            }
            7 => emit!(
                self,
                "setiosys 1 filter; streamnum {}; streamstr packed; streamchar 65; setiosys 2 0",
                self.load()
            ),
            8 => emit!(self, "numtod {} {} {}", self.load(), self.store(), self.store()),
            9 => emit!(self, "linearsearch {} 1 array 1 64 0 4 {}", self.load(), self.store()),
            10 if is_outer => emit!(
                self,
                "malloc {} sp; stkcopy 1; astore sp 1 77; getmemsize [g2]; mfree sp",
                self.random.u32(8..70_000)
            ),
            11 => emit!(self, "mcopy 9 {} array", self.pick(&["g0", "table_a"])),
            12 => {
                let target = self.pick(&["true", "false"]);
                self.test(target);
            }
            _ => emit!(self, "callfi say {} _", self.load()),
        }
    }
}
