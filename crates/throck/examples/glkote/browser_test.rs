//! Plays the site in headless Chromium, through ChromeDriver. `$GLKOTE` names GlkOte's folder.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use serde_json::{Value, json};
use throck::Story;

use super::Site;

const PATIENCE: Duration = Duration::from_secs(60);
/// WebDriver's name for the Return key.
const RETURN: char = '\u{E006}';

struct Browser {
    driver: Child,
    session_url: String,
}

impl Browser {
    /// Gives `None` if there is no ChromeDriver.
    fn start(profile: &Path) -> Option<Browser> {
        let mut driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn().ok()?;
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(io::Result::ok);
        let port = lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', ""))).unwrap();
        thread::spawn(|| lines.count());
        let mut browser = Browser { driver, session_url: format!("http://127.0.0.1:{port}/session") };
        let args = [
            "--headless",
            // The sandbox cannot start in a container, and the browser is shown nothing but our own page.
            "--no-sandbox",
            "--disable-dev-shm-usage",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            &format!("--user-data-dir={}", profile.display()),
        ];
        let wishes = json!({"goog:chromeOptions": {"args": args}, "unhandledPromptBehavior": "ignore"});
        let session = browser.post("", json!({"capabilities": {"alwaysMatch": wishes}})).unwrap();
        browser.session_url += &format!("/{}", session["sessionId"].as_str().unwrap());
        Some(browser)
    }

    fn post(&self, path: &str, body: Value) -> Result<Value, String> {
        let request = minreq::post(format!("{}{path}", self.session_url)).with_body(body.to_string());
        let response = request.with_timeout(PATIENCE.as_secs()).send().unwrap();
        let value = serde_json::from_slice::<Value>(response.as_bytes()).unwrap()["value"].take();
        if response.status_code == 200 { Ok(value) } else { Err(value["message"].to_string()) }
    }

    /// Does something to an element, once it is there.
    fn act_on(&self, xpath: &str, action: &str, body: Value) {
        eventually(|| {
            let found = self.post("/element", json!({"using": "xpath", "value": xpath}))?;
            let id = found.as_object().and_then(|found| found.values().next()?.as_str()).unwrap();
            self.post(&format!("/element/{id}/{action}"), body.clone())
        });
    }

    fn type_line(&self, line: &str) {
        self.act_on(
            "//input[contains(@class, 'LineInput') and not(@disabled)]",
            "value",
            json!({"text": format!("{line}{RETURN}")}),
        );
    }

    fn name_file(&self, name: &str) {
        eventually(|| self.post("/alert/text", json!({"text": name})));
        self.post("/alert/accept", json!({})).unwrap();
    }

    fn expect(&self, selector: &str, text: &str) {
        let script = json!({"script": "return document.querySelector(arguments[0])?.innerText", "args": [selector]});
        eventually(|| {
            let shown = self.post("/execute/sync", script.clone())?.as_str().unwrap_or("").replace('\u{A0}', " ");
            if shown.contains(text) { Ok(Value::Null) } else { Err(format!("{selector} lacks {text:?}: {shown:?}")) }
        });
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        _ = minreq::delete(&self.session_url).with_timeout(PATIENCE.as_secs()).send();
        _ = self.driver.kill();
        _ = self.driver.wait();
    }
}

fn eventually(attempt: impl Fn() -> Result<Value, String>) {
    let start = Instant::now();
    while let Err(reason) = attempt() {
        assert!(start.elapsed() < PATIENCE, "{reason}");
        thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn glkote_plays_in_chromium() {
    let (saves, profile) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let Some((glkote, browser)) = env::var_os("GLKOTE")
        .filter(|folder| !folder.is_empty())
        .and_then(|folder| Some((folder, Browser::start(profile.path())?)))
    else {
        return throck_test_support::skip("needs chromedriver, and GlkOte's folder in $GLKOTE");
    };
    let site =
        Site::new(&Story::open("../../story-tests/lamp.ulx").unwrap(), glkote.as_ref(), saves.path(), 0).unwrap();
    let url = format!("http://{}/", site.address);
    thread::spawn(|| site.serve());

    browser.post("/url", json!({"url": url})).unwrap();
    browser.expect(".GridWindow", "Kitchen");
    browser.type_line("read note");
    browser.expect(".BufferWindow", "Gone to the mainland");

    browser.type_line("save");
    browser.name_file("kitchen");
    browser.expect(".BufferWindow", "Saved.");
    assert!(saves.path().join("kitchen.glksave").exists());

    browser.act_on("//a[text() = 'south']", "click", json!({}));
    browser.expect(".GridWindow", "Jetty");

    browser.post("/refresh", json!({})).unwrap();
    browser.expect(".BufferWindow", "Fog lies on the water");

    browser.type_line("restore");
    browser.name_file("kitchen");
    browser.expect(".BufferWindow", "Restored.");
    browser.expect(".GridWindow", "Kitchen");

    let foreign = minreq::post(url + "event").with_header("Content-Type", "text/plain").with_body("{}");
    assert_eq!(foreign.send().unwrap().status_code, 404);
}
