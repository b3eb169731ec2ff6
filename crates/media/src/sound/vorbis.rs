//! Ogg Vorbis. The decoder takes whatever memory a header asks for, so each header is looked at before it gets it.

use std::collections::BTreeMap;
use std::io::Cursor;

use lewton::audio::{PreviousWindowRight, read_audio_packet};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use ogg::{Packet, PacketReader};
use throck_formats::Bytes;

use super::decode::{Decoder, Frame, stereo};
use crate::DecodeError;

const SETUP_MAGIC: &[u8] = b"\x05vorbis";
/// About what the decoder takes for each entry of a codebook, for each of its values, and for each of its dimensions.
const ENTRY_BYTES: u64 = 256;
const VALUE_BYTES: u64 = 8;
const DIMENSION_BYTES: u64 = 1024;
/// And for each audio channel.
const CHANNEL_BYTES: u64 = 128 << 10;

type Packets = PacketReader<Cursor<Bytes>>;

pub(super) fn open(file: Bytes, room: u64) -> Result<Decoder, DecodeError> {
    // Each page says how many frames its stream has had, and a file may chain several streams.
    let (mut packets, mut counts) = (PacketReader::new(Cursor::new(file.clone())), BTreeMap::new());
    let (mut channels, mut codebooks) = (0, 0);
    while let Ok(Some(packet)) = packets.read_packet() {
        counts.insert(packet.stream_serial(), (packet.absgp_page() as i64).max(0) as f64);
        if let [1, b'v', b'o', b'r', b'b', b'i', b's', _, _, _, _, count, ..] = packet.data[..] {
            channels = channels.max(count.into());
        } else if let Some(setup) = packet.data.strip_prefix(SETUP_MAGIC) {
            codebooks = codebooks.max(cost_of_codebooks(setup).ok_or(DecodeError::damaged("bad codebook"))?);
        }
    }
    let cost = super::decode::within(room, codebooks + CHANNEL_BYTES * channels)?;

    let mut packets = PacketReader::new(Cursor::new(file));
    let first = packets.read_packet_expected().map_err(DecodeError::damaged)?;
    let mut stream = Stream::start(&first, &mut packets)?;
    let rate = stream.identity.audio_sample_rate;
    let blocks = std::iter::from_fn(move || {
        let packet = packets.read_packet().ok()??;
        if packet.stream_serial() == stream.serial {
            return stream.decode(&packet);
        } else if packet.first_in_stream() {
            stream = Stream::start(&packet, &mut packets).ok()?;
        }
        Some(Vec::new())
    });
    Decoder::new(blocks.flatten(), rate.into(), counts.values().sum(), cost)
}

/// One link of a chain.
struct Stream {
    serial: u32,
    identity: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    frames_given: u64,
}

impl Stream {
    fn start(first: &Packet, packets: &mut Packets) -> Result<Stream, DecodeError> {
        let (serial, identity) = (first.stream_serial(), read_header_ident(&first.data).map_err(DecodeError::damaged)?);
        let mut own = std::iter::from_fn(|| packets.read_packet().ok()?).filter(|it| it.stream_serial() == serial);
        // The comments come first, and are of no use.
        let setup = own.nth(1).ok_or(DecodeError::damaged("no setup header"))?;
        let block_sizes = (identity.blocksize_0, identity.blocksize_1);
        let setup =
            read_header_setup(&setup.data, identity.audio_channels, block_sizes).map_err(DecodeError::damaged)?;
        Ok(Stream { serial, identity, setup, overlap: PreviousWindowRight::new(), frames_given: 0 })
    }

    fn decode(&mut self, packet: &Packet) -> Option<Vec<Frame>> {
        let channels = read_audio_packet(&self.identity, &self.setup, &packet.data, &mut self.overlap).ok()?;
        let mut len = channels.first()?.len() as u64;
        if packet.last_in_stream() {
            len = len.min(packet.absgp_page().saturating_sub(self.frames_given));
        }
        self.frames_given += len;
        (0..len as usize).map(|at| stereo(channels.iter().map(|samples| samples[at].into()))).collect()
    }
}

/// Reads each value from its lowest bit (Vorbis I, 2.1.4).
struct Bits<'a> {
    bytes: &'a [u8],
    at: u64,
}

impl Bits<'_> {
    fn take(&mut self, count: u32) -> Option<u64> {
        let start = self.at;
        self.at += u64::from(count);
        let bit = |at: u64| Some(u64::from(self.bytes.get(usize::try_from(at / 8).ok()?)? >> (at % 8) & 1));
        (start..self.at).rev().try_fold(0, |value, at| Some(value << 1 | bit(at)?))
    }
}

/// The bytes that a setup header's codebooks unpack to (Vorbis I, 3.2.1), or `None` if they are damaged.
fn cost_of_codebooks(setup: &[u8]) -> Option<u64> {
    let (mut bits, mut cost) = (Bits { bytes: setup, at: 0 }, 0);
    for _ in 0..=bits.take(8)? {
        let (_sync, dimensions, entries) = (bits.take(24)?, bits.take(16)?, bits.take(24)?);
        skip_lengths(&mut bits, entries)?;
        cost += entries * ENTRY_BYTES + dimensions * DIMENSION_BYTES;
        let values = match bits.take(4)? {
            0 => continue,
            1 if dimensions > 0 => {
                let fits = |base: &u64| base.checked_pow(dimensions as u32).is_some_and(|power| power <= entries);
                if dimensions == 1 { entries } else { (1..).take_while(fits).count() as u64 }
            }
            2 if dimensions > 0 => entries * dimensions,
            _ => return None,
        };
        let (_minimum, _delta, width, _sequence) = (bits.take(32)?, bits.take(32)?, bits.take(4)? + 1, bits.take(1)?);
        bits.at += values * width;
        cost += entries * dimensions * VALUE_BYTES;
    }
    Some(cost)
}

fn skip_lengths(bits: &mut Bits, mut entries: u64) -> Option<()> {
    let is_ordered = bits.take(1)? == 1;
    if is_ordered {
        bits.take(5)?;
        while entries > 0 {
            entries = entries.checked_sub(bits.take(entries.ilog2() + 1)?)?;
        }
        return Some(());
    }
    let is_sparse = bits.take(1)? == 1;
    for _ in 0..entries {
        if !is_sparse || bits.take(1)? == 1 {
            bits.take(5)?;
        }
    }
    Some(())
}
