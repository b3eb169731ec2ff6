//! Stories, and their pictures.

use serde_json::json;
use throck::{Format, Story};
use throck_formats::infocom;

use crate::attempt;
use crate::bridge::{give, give_json, take};

#[unsafe(no_mangle)]
extern "C" fn story_open() -> Option<Box<Story>> {
    attempt(|| Ok(Some(Box::new(Story::from_bytes(take())?))))
}

#[unsafe(no_mangle)]
extern "C" fn story_free(_: Box<Story>) {}

#[unsafe(no_mangle)]
extern "C" fn story_info(story: &Story) {
    let (info, blorb) = (story.info(), story.blorb());
    let known = infocom::metadata(story.bytes()).filter(|_| info.format == Format::ZCode).unwrap_or_default();
    give_json(&json!({
        "id": story.id(),
        "format": if info.format == Format::Glulx { "glulx" } else { "zcode" },
        "version": info.version,
        "release": info.release,
        "serial": info.serial,
        "ifid": info.ifid,
        "title": info.title.or(known.title),
        "author": info.author.or(known.author),
        "headline": info.headline,
        "language": blorb.and_then(|blorb| blorb.metadata()?.language.as_ref()),
        "cover": blorb.and_then(|blorb| blorb.frontispiece()),
        "pictures": info.pictures,
        "sounds": info.sounds,
    }));
}

/// Gives the picture's file, if there is one.
#[unsafe(no_mangle)]
extern "C" fn story_picture(story: &Story, number: u32) {
    let picture = story.blorb().and_then(|blorb| blorb.picture(number));
    if let Some(picture) = picture.filter(|picture| picture.format != throck::blorb::PictureFormat::Rect) {
        give(picture.data);
    }
}
