#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("zmachine", seeds::zmachine()), |data| targets::zmachine(data));
