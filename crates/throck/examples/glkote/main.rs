//! Serves one game to GlkOte, on loopback.
//!
//! `cargo run --example glkote -- STORY GLKOTE_FOLDER [PORT]`
//!
//! The folder holds GlkOte's own files: `glkote.js` or `glkote.min.js`, `glkote.css` and jQuery. Saves go in the current
//! folder. Reloading the page goes on with the same game.

#[cfg(test)]
mod browser_test;

use std::error::Error;
use std::io::Read;
use std::path::Path;
use std::{env, fs};

use throck::remglk::{MAX_EVENT_BYTES, Server, Settings};
use throck::{DiskHost, Options, Session, Story};
use tiny_http::{Header, Method, Request, Response};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A turn that takes more than this is taken to be an endless loop.
const FUEL_PER_TURN: u64 = 2_000_000_000;

fn main() -> Result<()> {
    let args: Vec<String> = env::args().skip(1).collect();
    let [story, glkote, rest @ ..] = &args[..] else { return Err("usage: glkote STORY GLKOTE_FOLDER [PORT]".into()) };
    let port = rest.first().map_or(Ok(0), |port| port.parse())?;
    let site = Site::new(&Story::open(story)?, Path::new(glkote), Path::new("."), port)?;
    println!("Playing at http://{}/", site.address);
    site.serve();
    Ok(())
}

struct Site {
    http: tiny_http::Server,
    address: String,
    game: Server,
    /// Each file's path in the site, its media type and its contents.
    files: [(&'static str, &'static str, Vec<u8>); 4],
}

impl Site {
    fn new(story: &Story, glkote: &Path, saves: &Path, port: u16) -> Result<Site> {
        let files = [
            ("/", "text/html", include_bytes!("page.html").into()),
            ("/glkote.css", "text/css", read_matching(glkote, "glkote.", "css")?),
            ("/glkote.js", "text/javascript", read_matching(glkote, "glkote.", "js")?),
            ("/jquery.js", "text/javascript", read_matching(glkote, "jquery", ".js")?),
        ];
        let mut options = Options::default();
        options.fuel = Some(FUEL_PER_TURN);
        let mut settings = Settings::default();
        settings.resource_url = Some("/".into());
        settings.plain_file_names = true;
        // Every GlkOte has links, but older ones do not say so.
        settings.support.hyperlinks = true;
        let session = Session::with_host(story, options, Box::new(DiskHost::new(saves).confined()))?;
        let http = tiny_http::Server::http(("127.0.0.1", port))?;
        Ok(Site { address: http.server_addr().to_string(), http, game: Server::new(session, settings), files })
    }

    fn serve(mut self) {
        while let Ok(mut request) = self.http.recv() {
            let response = match self.answer(&mut request) {
                Some((media_type, body)) => Response::from_data(body)
                    .with_header(Header::from_bytes("Content-Type", media_type).expect("our media types are ASCII")),
                None => Response::from_data("Not found").with_status_code(404),
            };
            // A browser that has gone away can come back and reload.
            _ = request.respond(response);
        }
    }

    fn answer(&mut self, request: &mut Request) -> Option<(&'static str, Vec<u8>)> {
        let has_header = |name, value: &str| {
            request.headers().iter().any(|header| header.field.equiv(name) && header.value.as_str() == value)
        };
        // A page of another site cannot play: its requests name another host, or else cannot claim to be JSON.
        if !has_header("Host", &self.address) {
            return None;
        }
        if *request.method() == Method::Post
            && request.url() == "/event"
            && has_header("Content-Type", "application/json")
        {
            let mut event = Vec::new();
            request.as_reader().take(MAX_EVENT_BYTES as u64).read_to_end(&mut event).ok()?;
            return Some(("application/json", self.game.answer(&event).to_vec()));
        }
        if let Some((number, suffix)) = request.url().strip_prefix("/pict-").and_then(|name| name.split_once('.')) {
            let picture = self.game.session().story().blorb()?.picture(number.parse().ok()?)?;
            return Some((if suffix == "png" { "image/png" } else { "image/jpeg" }, picture.data.to_vec()));
        }
        let (_, media_type, contents) = self.files.iter().find(|file| file.0 == request.url())?;
        Some((media_type, contents.clone()))
    }
}

/// A file in `folder` whose name has this start and this end.
fn read_matching(folder: &Path, start: &str, end: &str) -> Result<Vec<u8>> {
    let is_match = |name: &str| name.starts_with(start) && name.ends_with(end);
    let mut entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?.flatten();
    let found = entries.find(|entry| entry.file_name().to_str().is_some_and(is_match));
    Ok(fs::read(found.ok_or_else(|| format!("{} has no {start}*{end}", folder.display()))?.path())?)
}
