//! The chunks outside the index, which describe the story and its resources.

use std::collections::{BTreeMap, BTreeSet};

use byteorder::{BigEndian, ByteOrder};

use super::{Blorb, Resolution, Usage};
use crate::ifiction::Metadata;

/// All of them are read on the first use of any.
#[derive(Debug, Default)]
pub(super) struct Chunks {
    descriptions: BTreeMap<(Usage, u32), String>,
    frontispiece: Option<u32>,
    release: u16,
    resolution: Option<Resolution>,
    adaptive: BTreeSet<u32>,
    looping: BTreeSet<u32>,
    metadata: Option<Metadata>,
}

pub(super) fn words(data: &[u8]) -> Vec<u32> {
    data.chunks_exact(4).map(BigEndian::read_u32).collect()
}

fn descriptions(data: &[u8]) -> BTreeMap<(Usage, u32), String> {
    let mut found = BTreeMap::new();
    let mut rest = data.get(4..).unwrap_or_default();
    while let Some((head, tail)) = rest.split_first_chunk::<12>()
        && let Some((text, tail)) = tail.split_at_checked(BigEndian::read_u32(&head[8..]) as usize)
    {
        found.extend(Usage::key(head).map(|key| (key, String::from_utf8_lossy(text).into_owned())));
        rest = tail;
    }
    found
}

impl Blorb {
    fn optional(&self) -> &Chunks {
        self.optional.get_or_init(|| {
            let mut chunks = Chunks::default();
            for place in self.places() {
                let data = || self.read(place).unwrap_or_default();
                match &place.id {
                    b"RDes" => chunks.descriptions = descriptions(&data()),
                    b"Fspc" => chunks.frontispiece = words(&data()).first().copied(),
                    b"RelN" => chunks.release = data().get(..2).map_or(0, BigEndian::read_u16),
                    b"Reso" => chunks.resolution = Resolution::parse(&words(&data())),
                    b"APal" => chunks.adaptive = words(&data()).into_iter().collect(),
                    b"Loop" => {
                        let entries = words(&data());
                        let endless = entries.chunks_exact(2).filter(|entry| entry[1] == 0);
                        chunks.looping = endless.map(|entry| entry[0]).collect();
                    }
                    b"IFmd" => chunks.metadata = Metadata::parse(&data()),
                    _ => {}
                }
            }
            chunks
        })
    }

    /// The alternative text of a picture or a sound (`RDes`).
    pub fn description(&self, usage: Usage, number: u32) -> Option<&str> {
        self.optional().descriptions.get(&(usage, number)).map(String::as_str)
    }

    /// The number of the cover picture (`Fspc`).
    pub fn frontispiece(&self) -> Option<u32> {
        self.optional().frontispiece
    }

    /// The release number of the resources (`RelN`), or 0.
    pub fn release(&self) -> u16 {
        self.optional().release
    }

    /// How pictures scale with the window (`Reso`).
    pub fn resolution(&self) -> Option<&Resolution> {
        self.optional().resolution.as_ref()
    }

    /// Whether this picture takes its colours from the one drawn before it (`APal`).
    pub fn has_adaptive_palette(&self, picture: u32) -> bool {
        self.optional().adaptive.contains(&picture)
    }

    /// Whether this sound repeats until it is stopped, in a version 3 story (`Loop`).
    pub fn loops(&self, sound: u32) -> bool {
        self.optional().looping.contains(&sound)
    }

    /// The iFiction record (`IFmd`).
    pub fn metadata(&self) -> Option<&Metadata> {
        self.optional().metadata.as_ref()
    }
}
