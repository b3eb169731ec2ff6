//! `throck info STORY`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::json;
use throck::plain::printable;
use throck::{Format, Info};

use crate::failure::Outcome;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A Z-machine or Glulx story: bare, in a Blorb or in a zip
    story: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The Blorb with the story's pictures and sounds
    #[arg(long, value_name = "FILE")]
    blorb: Option<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let story = crate::story::open(&args.story, args.blorb.as_deref())?;
    let (info, has_blorb) = (story.info(), story.blorb().is_some());
    let text = if args.json { as_json(&info, has_blorb) } else { as_text(&info, has_blorb) };
    io::stdout().write_all(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn as_json(info: &Info, has_blorb: bool) -> String {
    let object = json!({
        // These are the Treaty of Babel's names.
        "format": match info.format { Format::ZCode => "zcode", Format::Glulx => "glulx" },
        "version": info.version,
        "release": info.release,
        "serial": info.serial,
        "checksum": info.checksum,
        "ifid": info.ifid,
        "title": info.title,
        "author": info.author,
        "headline": info.headline,
        "compiler": info.compiler,
        "dialect": info.dialect,
        "native_routines": info.native_routines,
        "blorb": has_blorb,
        "pictures": info.pictures,
        "sounds": info.sounds,
    });
    crate::json::printable(&object)
}

fn as_text(info: &Info, has_blorb: bool) -> String {
    let machine = match info.format {
        Format::ZCode => "Z-machine, version",
        Format::Glulx => "Glulx",
    };
    let build = info.release.zip(info.serial.as_ref()).map(|(release, serial)| format!("{release}, serial {serial}"));
    let routines = if info.native_routines.is_empty() { "none".into() } else { info.native_routines.join(", ") };
    let dialect = match info.dialect {
        Some("unknown") => "unknown: it has a heap that throck does not know",
        known => known.unwrap_or("none"),
    };
    let fields = [
        ("Title", info.title.clone()),
        ("Author", info.author.clone()),
        ("Headline", info.headline.clone()),
        ("Format", Some(format!("{machine} {}", info.version))),
        ("Release", build),
        ("IFID", Some(info.ifid.clone())),
        ("Blorb", has_blorb.then(|| format!("pictures: {}, sounds: {}", info.pictures, info.sounds))),
        ("Compiler", Some(info.compiler.clone().unwrap_or("unknown".into()))),
        ("Flex dialect", Some(dialect.into())),
        ("Native routines", Some(routines)),
    ];
    let line =
        |(name, value): (&str, Option<String>)| Some(format!("{:17}{}\n", format!("{name}:"), printable(&value?)));
    fields.into_iter().filter_map(line).collect()
}
