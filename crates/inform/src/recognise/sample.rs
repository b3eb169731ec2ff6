//! A story to learn from, with the symbols in its debug file.

use std::collections::BTreeMap;

use throck_memory::flex::WordSize;

use crate::Runtime;
use crate::code::Code;
use crate::debug::{DebugFileError, records};

/// A story, and the values of its symbols.
pub struct Sample<'a> {
    pub(super) code: &'a dyn Code,
    /// Routines (as the value that is called), arrays, objects and constants.
    pub(super) values: BTreeMap<String, u32>,
    pub(super) globals: BTreeMap<String, u32>,
}

impl<'a> Sample<'a> {
    /// Reads the story's `gameinfo.dbg`.
    pub fn new(runtime: &'a Runtime, debug_file: &str) -> Result<Sample<'a>, DebugFileError> {
        let mut sample = Sample { code: &*runtime.code, values: BTreeMap::new(), globals: BTreeMap::new() };
        let (word, mut objects) = (sample.code.word_size(), 0);
        records::for_each(debug_file, |record| {
            let (name, address) = (record.text_of("identifier"), record.number_of("address"));
            match (record.name(), name, record.number_of("value")) {
                ("global-variable", Some(name), _) => sample.globals.extend(address.map(|address| (name, address))),
                ("story-file-section", ..) => {
                    let extent = address.zip(record.number_of("end-address"));
                    record
                        .text_of("type")
                        .zip(extent)
                        .into_iter()
                        .for_each(|(name, extent)| sample.add_section(&name, extent));
                }
                (kind, Some(name), Some(value)) => {
                    if let Some((bytes, each)) =
                        record.number_of("byte-count").zip(record.number_of("bytes-per-element"))
                    {
                        sample.values.insert(format!("{name}.size"), bytes / each.max(1));
                    }
                    if matches!(kind, "object" | "class") {
                        objects = objects.max(value);
                    }
                    sample.values.insert(name, word.wrap(value));
                }
                _ => {}
            }
        })?;
        // The compiler folds this sum.
        let heap_size = sample.values.get("MEMORY_HEAP_SIZE");
        sample.values.extend(heap_size.map(|size| ("MEMORY_HEAP_SIZE+16".into(), size + 16)));
        if word == WordSize::Bits16 {
            sample.values.insert("#largest_object".into(), objects + 255);
        }
        Ok(sample)
    }

    /// A story without a debug file, in which `value` calls the routine `name`.
    pub fn of_routine(runtime: &'a Runtime, name: &str, value: u32) -> Sample<'a> {
        Sample { code: &*runtime.code, values: [(name.into(), value)].into(), globals: BTreeMap::new() }
    }

    /// The compiler's system constants are not in the file, but follow from its map of the story.
    fn add_section(&mut self, section: &str, (start, end): (u32, u32)) {
        let packed = start / self.code.unpack(1);
        let constants: &[(&str, u32)] = match (section, self.code.word_size()) {
            ("class numbers", _) => &[("#classes_table", start)],
            ("property defaults", WordSize::Bits32) => &[("#cpv__start", start)],
            ("code area", WordSize::Bits16) => &[("#code_offset", packed), ("#readable_memory_offset", start)],
            ("strings area", WordSize::Bits16) => &[("#strings_offset", packed)],
            ("array space", WordSize::Bits16) => &[("#array__start", start), ("#array__end", end)],
            _ => &[],
        };
        self.values.extend(constants.iter().map(|&(name, value)| (name.into(), value)));
    }
}
