//! Random programs, as source for the assembler. They end, nearly always, and some end in a fault.

use fastrand::Rng;

const ROUTINES: usize = 6;
const EDGES: [&str; 10] = ["0", "1", "2", "-1", "-2", "255", "256", "32767", "-32768", "15"];

pub struct Generator {
    rng: Rng,
    version: u8,
    lines: Vec<String>,
    labels: usize,
    /// The routine that is being written, which may call only later ones, and how many locals it has.
    routine: usize,
    locals: usize,
}

impl Generator {
    /// A main loop that calls the first routine `rounds` times, and now and then waits for a line.
    pub fn program(seed: u64, version: u8, rounds: u32) -> String {
        let mut generator =
            Generator { rng: Rng::with_seed(seed), version, lines: Vec::new(), labels: 0, routine: 0, locals: 0 };
        let read = if version >= 5 { "storeb text 1 0; aread text 0 -> g0" } else { "sread text parse" };
        generator.lines.push(format!(
            "store &g0 1; round: call_vs r0 l1 g1 -> g2; mod l1 8 -> sp; jz sp ?~go; store &g0 1; {read}
            go: inc_chk &l1 {rounds} ?~round; quit
            .routine wait 2; push l1; store &g0 1; {read}; ret_popped
            .routine deep 15; jz l1 ?true; dec &l1; push l1; call_vs deep l1 -> sp; add sp sp -> sp; ret_popped
            .ram; table: .space 64; .routine mutable 1; patch: add l1 1 -> sp; ret_popped; .rom"
        ));
        (0..ROUTINES).for_each(|routine| generator.write_routine(routine));
        generator.lines.join("\n")
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn is_rare(&mut self) -> bool {
        self.rng.u32(..400) == 0
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("at{}", self.labels)
    }

    fn write_routine(&mut self, routine: usize) {
        (self.routine, self.locals) = (routine, self.rng.usize(..7));
        // One more local than the code uses at random counts the rounds of a loop.
        self.lines.push(format!(".routine r{routine} {} 3 0 -1", self.locals + 1));
        let len = if self.rng.bool() { self.rng.usize(..3) } else { self.rng.usize(..12) };
        self.write_block(len, true);
        let value = self.value(2);
        self.lines.push(format!("ret {value}"));
    }

    fn variable(&mut self) -> String {
        match self.rng.usize(..self.locals + 2) {
            _ if self.is_rare() && self.is_rare() => "l15".into(),
            local if local < self.locals => format!("l{}", local + 1),
            _ => format!("g{}", self.rng.u8(1..5)),
        }
    }

    /// An operand. If it is `sp`, the code that pushes it has been written.
    fn value(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 5 } else { 8 }) {
            0 => self.pick(&EDGES).into(),
            1 => self.rng.u8(..9).to_string(),
            2..5 => self.variable(),
            _ => {
                self.write_computation(depth - 1, "sp");
                "sp".into()
            }
        }
    }

    /// Operands, in an order that suits the stack.
    fn values(&mut self, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.value(depth)).collect::<Vec<_>>().join(" ")
    }

    /// An operand that is nearly always from `least` to `least + mask`.
    fn small(&mut self, least: u16, mask: u16) -> String {
        if self.is_rare() {
            return self.value(0);
        } else if self.rng.bool() {
            return self.rng.u16(least..=least + mask).to_string();
        }
        let value = self.value(0);
        self.lines.push(format!("and {value} {mask} -> sp; add sp {least} -> sp"));
        "sp".into()
    }

    /// An object and a second operand. The second is made first, since the first is popped first.
    fn object_and(&mut self, least: u16, mask: u16) -> String {
        let second = self.small(least, mask);
        let lowest = u16::from(self.rng.u32(..40) != 0);
        format!("{} {second}", self.small(lowest, 3))
    }

    fn write_computation(&mut self, depth: u32, to: &str) {
        let is_late = self.version >= 5;
        let line = match self.rng.u32(..17) {
            0..4 => format!("{} {}", self.pick(&["add", "sub", "mul", "and", "or"]), self.values(2, depth)),
            4 => {
                let divisor = if self.rng.bool() { self.small(1, 7) } else { self.pick(&EDGES[1..]).into() };
                format!("{} {} {divisor}", self.pick(&["div", "mod"]), self.value(0))
            }
            5 if is_late => format!("{} {}", self.pick(&["log_shift", "art_shift"]), self.values(2, depth)),
            6 => format!("{} table {}", self.pick(&["loadw", "loadb"]), self.small(0, 31)),
            7 => format!("{} {}", self.pick(&["get_prop", "get_prop_addr", "get_next_prop"]), self.object_and(2, 3)),
            8 => format!("get_prop_addr {} -> sp; get_prop_len sp", self.object_and(2, 3)),
            9 => format!("get_parent {}", self.small(1, 3)),
            10 => format!("random {}", self.small(1, 7)),
            11 => format!("load &{}", self.variable()),
            12 => format!("call_vs mutable {}", self.value(depth)),
            13.. if self.routine + 1 < ROUTINES => self.call(depth),
            _ => format!("not {}", self.value(depth)),
        };
        self.lines.push(format!("{line} -> {to}"));
    }

    fn call(&mut self, depth: u32) -> String {
        let count = self.rng.usize(..if self.version >= 4 { 8 } else { 4 });
        let (name, arguments) = (if count > 3 { "call_vs2" } else { "call_vs" }, self.values(count, depth.min(1)));
        let routine = self.rng.usize(self.routine + 1..ROUTINES);
        match self.rng.u32(..8) {
            0 => format!("{name} 0 {arguments}"),
            1 => format!("store &g5 r{routine}; {name} g5 {arguments}"),
            _ => format!("{name} r{routine} {arguments}"),
        }
    }

    /// A branch instruction, without its label.
    fn test(&mut self) -> String {
        match self.rng.u32(..10) {
            0 => format!("jz {}", self.value(2)),
            1 | 2 => format!("{} {}", self.pick(&["jl", "jg", "test"]), self.values(2, 2)),
            3 => format!("{} &{} {}", self.pick(&["inc_chk", "dec_chk"]), self.variable(), self.value(1)),
            4 => format!("test_attr {}", self.object_and(0, 15)),
            5 => format!("jin {}", self.object_and(0, 3)),
            6 => format!("{} {} -> {}", self.pick(&["get_child", "get_sibling"]), self.small(1, 3), self.variable()),
            7 if self.version >= 5 => match self.rng.bool() {
                true => format!("check_arg_count {}", self.small(0, 3)),
                false => format!("scan_table {} table 8 -> {}", self.value(1), self.variable()),
            },
            _ => {
                let count = self.rng.usize(2..5);
                format!("je {}", self.values(count, 1))
            }
        }
    }

    fn write_block(&mut self, len: usize, may_loop: bool) {
        for _ in 0..len {
            let (label, not, inner) = (self.label(), self.pick(&["", "~"]), self.rng.usize(1..4).min(len - 1));
            match self.rng.u32(..12) {
                0 | 1 => {
                    let test = self.test();
                    self.lines.push(format!("{test} ?{not}{label}"));
                    self.write_block(inner, may_loop);
                    self.lines.push(format!("{label}:"));
                }
                2 if self.rng.bool() => {
                    let (test, value) = (self.test(), self.rng.bool());
                    self.lines.push(format!("{test} ?{not}{value}"));
                }
                3 if may_loop => {
                    let counter = self.locals + 1;
                    self.lines.push(format!("store &l{counter} {}; {label}:", self.rng.u8(..5)));
                    self.write_block(inner, false);
                    self.lines.push(format!("dec_chk &l{counter} 0 ?~{label}"));
                }
                4..7 => {
                    let to = self.variable();
                    self.write_computation(2, &to);
                }
                7 if self.rng.bool() => self.write_upset(&label),
                _ => self.write_effect(),
            }
        }
    }

    fn write_effect(&mut self) {
        let line = match self.rng.u32(..11) {
            0 => format!("store &{} {}", self.variable(), self.value(2)),
            1 => format!("{} &{}", self.pick(&["inc", "dec"]), self.variable()),
            2 => format!("{} table {} {}", self.pick(&["storew", "storeb"]), self.small(0, 31), self.value(0)),
            3 => format!("{} {}", self.pick(&["set_attr", "clear_attr"]), self.object_and(0, 15)),
            4 => format!("put_prop {} {}", self.object_and(4, 1), self.value(0)),
            5 => format!("insert_obj {}", self.object_and(1, 3)),
            6 => format!("print_num {}; print_char 32", self.value(2)),
            7 => format!("push {}", self.value(1)),
            8 => {
                let change =
                    self.pick(&["inc &sp", "store &sp 9", "load &sp -> sp", "push 4; pull &sp", "inc_chk &sp 3 ?true"]);
                format!("push {}; inc &{}; {change}; pull &{}", self.value(1), self.variable(), self.variable())
            }
            9 => r#"output_stream 3 table; print "hidden"; output_stream -3"#.into(),
            _ => r#"print "text ""#.into(),
        };
        self.lines.push(line);
    }

    /// Something that compiled code cannot do alone, or that outdates what it knows.
    fn write_upset(&mut self, label: &str) {
        let to = self.variable();
        let line = match self.rng.u32(..9) {
            0 => format!("storeb patch 2 {}", self.value(0)),
            1 => format!("get_prop_addr 2 5 -> g6; jz g6 ?{label}; storeb g6 -1 {}", self.pick(&["3", "5", "6"])),
            2 => "loadw 0 5 -> g6; storew g6 2 g1".into(),
            3 => format!("random 9 -> sp; je sp 1 ?~{label}; call_vs wait {to} -> {to}"),
            4 => format!(
                "random 20 -> sp; je sp 1 ?~{label}; call_vs deep {} -> {to}",
                self.pick(&["30", "900", "4000"])
            ),
            5 if self.version >= 5 => format!("save_undo -> {to}"),
            6 if self.version >= 5 => format!("random 30 -> sp; je sp 1 ?~{label}; restore_undo -> {to}"),
            7 if self.version >= 5 && self.routine < 2 => "catch -> g7".into(),
            8 if self.version >= 5 => format!("jz g7 ?{label}; random 4 -> sp; je sp 1 ?~{label}; throw {to} g7"),
            _ => {
                let fault = self.pick(&[
                    "storew 0 $4000 1",
                    "div 1 0 -> sp",
                    "call_vs $7FFF -> sp",
                    "ret_popped",
                    ".bytes 0 0 0",
                ]);
                format!("random 9 -> sp; je sp 1 ?~{label}; {fault}")
            }
        };
        self.lines.push(format!("{line}; {label}:"));
    }
}
