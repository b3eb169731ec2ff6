//! Pictures and sounds, made from their specifications, in a Blorb with the story that uses them.

use ogg::{PacketWriteEndInfo, PacketWriter};
use throck::blorb;
use throck_media::picture::{Bitmap, Rect};

/// Red and green, above blue and nothing.
fn panes() -> Vec<u8> {
    let mut bitmap = Bitmap::new(2, 2, [0; 4]);
    for (x, y, pixel) in [(0, 0, [255, 0, 0, 255]), (1, 0, [0, 255, 0, 255]), (0, 1, [0, 0, 255, 255])] {
        bitmap.fill(Rect { x, y, width: 1, height: 1 }, pixel);
    }
    bitmap.to_png().unwrap()
}

/// One block of the grey 0xC0. Its only coefficient is 8, quantised by 64, and each Huffman table has the one code 0.
fn photo() -> Vec<u8> {
    let segment = |marker: u8, body: &[u8]| [&[0xFF, marker, 0, body.len() as u8 + 2], body].concat();
    let table = |class: u8, symbol: u8| segment(0xC4, &[&[class, 1][..], &[0; 15], &[symbol]].concat());
    let (steps, frame) =
        (segment(0xDB, &[&[0][..], &[64; 64]].concat()), segment(0xC0, &[8, 0, 8, 0, 8, 1, 1, 0x11, 0]));
    let scan = segment(0xDA, &[1, 1, 0, 0, 63, 0]);
    [vec![0xFF, 0xD8], steps, frame, table(0x00, 4), table(0x10, 0), scan, vec![0b0100_0011, 0xFF, 0xD9]].concat()
}

/// The body of an AIFF form that repeats one frame, at 44,100 frames a second halved so many times.
fn aiff(halvings: u8, bits: u8, frame: &[u8], count: u32) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let (channels, rate) = (frame.len() as u8 * 8 / bits, [0x40, 0x0E - halvings, 0xAC, 0x44, 0, 0, 0, 0, 0, 0]);
    let common = [&[0, channels][..], &count.to_be_bytes(), &[0, bits], &rate].concat();
    let samples = [vec![0; 8], frame.repeat(count as usize)].concat();
    [b"AIFF".to_vec(), chunk(b"COMM", &common), chunk(b"SSND", &samples)].concat()
}

/// Vorbis packs each value, of so many bits, from its lowest bit.
pub fn pack(fields: &[&[(u32, u32)]]) -> Vec<u8> {
    let bits: Vec<_> =
        fields.concat().iter().flat_map(|&(value, len)| (0..len).map(move |at| value >> at & 1)).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |sum, &bit| sum << 1 | bit as u8)).collect()
}

/// A tenth of a second of about 760 Hz: each block of 256 has a level floor, and only its fifth spectral line.
pub fn vorbis() -> Vec<u8> {
    let header = |kind: u8, fields: &[&[(u32, u32)]]| [&[kind][..], b"vorbis", &pack(fields)].concat();
    let identity = [(0, 32), (1, 8), (44_100, 32), (0, 32), (0, 32), (0, 32), (0x88, 8), (1, 1)];
    let book =
        [(0, 8), (0x56_4342, 24), (1, 16), (2, 24), (0, 12), (1, 4), (0, 32), (788 << 21 | 1, 32), (0, 5), (2, 2)];
    let floor = [(0, 22), (0, 6), (1, 16), (0, 7), (7, 4)];
    let residue = [(0, 6), (1, 16), (0, 24), (8, 24), (7, 24), (1, 6), (0, 8), (1, 4), (1, 4), (0, 16)];
    let mapping_and_mode = [(0, 26), (0, 24), (0, 7), (0, 32), (0, 8), (1, 1)];
    let mut writer = PacketWriter::new(Vec::new());
    let mut write = |packet: Vec<u8>, end, frames| writer.write_packet(packet.into(), 1, end, frames).unwrap();
    write(header(1, &[&identity]), PacketWriteEndInfo::EndPage, 0);
    write(header(3, &[&[(0, 32), (0, 32), (1, 1)]]), PacketWriteEndInfo::EndPage, 0);
    write(header(5, &[&book, &floor, &residue, &mapping_and_mode]), PacketWriteEndInfo::EndPage, 0);
    for block in 0..=35 {
        let end = if block == 35 { PacketWriteEndInfo::EndStream } else { PacketWriteEndInfo::EndPage };
        write(pack(&[&[(0, 1), (1, 1), (235, 8), (235, 8), (0, 1), (1 << 4, 8)]]), end, (block * 128).min(4410));
    }
    writer.into_inner()
}

/// A ProTracker module of 64 rows of one tick, which holds a square wave of 32 samples at period 428: 259 Hz.
pub fn tune() -> Vec<u8> {
    let mut file = vec![0; 1084 + 1024];
    file[42..50].copy_from_slice(&[0, 16, 0, 64, 0, 0, 0, 16]);
    file[950] = 1;
    file[1080..1088].copy_from_slice(b"M.K.\x01\xAC\x1F\x01");
    [file, vec![100; 16], vec![156; 16]].concat()
}

/// `story` is `gallery.ulx` or `gallery.z5`. `change` may damage each resource first.
pub fn gallery_with(story: &str, has_cover: bool, change: impl FnMut(&mut Vec<u8>)) -> Vec<u8> {
    let kinds = [b"PNG ", b"JPEG", b"PNG ", b"FORM", b"FORM", b"OGGV", b"MOD ", b"OGGV"];
    let (bell, hum) = (aiff(0, 16, &1000i16.to_be_bytes(), 4410), aiff(1, 8, &[2, 0xFE], 4410));
    let mut files = [panes(), photo(), panes()[..50].to_vec(), bell, hum, vorbis(), tune(), b"OggS, no more".to_vec()];
    files.iter_mut().for_each(change);
    let code = std::fs::read(format!("{}/../../story-tests/{story}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut resources = vec![(b"Exec", 0, if story.ends_with("ulx") { b"GLUL" } else { b"ZCOD" }, &code[..])];
    let names = (1..=3).map(|number| (b"Pict", number)).chain((3..).map(|number| (b"Snd ", number)));
    resources.extend(names.zip(kinds).zip(&files).map(|(((usage, number), id), file)| (usage, number, id, &file[..])));
    let mut optional = vec![(b"RDes", &b"\0\0\0\x01Pict\0\0\0\x01\0\0\0\x0aFour panes"[..])];
    optional.extend(has_cover.then_some((b"Fspc", &[0, 0, 0, 1][..])));
    blorb::write(&resources, &optional)
}

pub fn gallery(story: &str) -> Vec<u8> {
    gallery_with(story, false, |_| {})
}
