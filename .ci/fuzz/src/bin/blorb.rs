#![no_main]

use throck_fuzz::{seeds, targets};

libfuzzer_sys::fuzz_target!(init: seeds::sow("blorb", seeds::blorb()), |data| targets::blorb(data));
