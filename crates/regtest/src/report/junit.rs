//! JUnit's XML, which every CI system reads.

use std::time::Duration;

use quick_xml::escape::escape;

use super::{Report, describe, describe_warning, visible};
use crate::error::Error;
use crate::outcome::Outcome;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

fn attribute(text: &str) -> String {
    escape(visible(text)).into_owned()
}

fn totals(outcomes: &[Outcome], time: Duration) -> String {
    let failures = outcomes.iter().filter(|outcome| !outcome.has_passed()).count();
    format!(r#"tests="{}" failures="{failures}" errors="0" time="{:.3}""#, outcomes.len(), time.as_secs_f64())
}

pub(super) fn document(report: &Report) -> String {
    let mut xml = String::from(DECLARATION);
    xml += &format!("<testsuites name=\"throck\" {}>\n", totals(&report.outcomes, report.time));
    for outcomes in report.outcomes.chunk_by(|a, b| a.at.file == b.at.file) {
        let file = attribute(&outcomes[0].at.file.to_string_lossy());
        let time = outcomes.iter().map(|outcome| outcome.time).sum();
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", totals(outcomes, time));
        xml.extend(outcomes.iter().map(|outcome| test_case(outcome, &file)));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// One test, named `load`, that stands for all those that could not run.
pub(crate) fn of_error(error: &Error) -> String {
    const TOTALS: &str = r#"tests="1" failures="0" errors="1" time="0.000""#;
    let file = match error {
        Error::Story { at, .. } => Some(&*at.file),
        Error::Malformed(lines) => lines.first().map(|(at, _)| &*at.file),
        Error::Unreadable { path, .. } | Error::NotText(path) => Some(path.as_path()),
        _ => None,
    };
    let file = file.map_or("throck".into(), |file| attribute(&file.to_string_lossy()));
    let lines: Vec<_> = error.to_string().lines().map(attribute).collect();
    let (message, text) = (lines.first().map_or("", String::as_str), lines.join("\n"));
    format!(
        r#"{DECLARATION}<testsuites name="throck" {TOTALS}>
  <testsuite name="{file}" {TOTALS}>
    <testcase name="load" classname="{file}" time="0.000">
      <error message="{message}">{text}</error>
    </testcase>
  </testsuite>
</testsuites>
"#
    )
}

fn test_case(outcome: &Outcome, file: &str) -> String {
    let (name, line, time) = (attribute(&outcome.name), outcome.at.line.max(1), outcome.time.as_secs_f64());
    let start =
        format!(r#"    <testcase name="{name}" classname="{file}" file="{file}" line="{line}" time="{time:.3}""#);
    let mut body = String::new();
    if let Some(first) = outcome.failures.first() {
        // Most readers show only one `failure` of a test.
        let (message, text) = (attribute(&first.message), outcome.failures.iter().map(describe).collect::<String>());
        body += &format!("      <failure message=\"{message}\">{}</failure>\n", escape(text));
    }
    if !outcome.warnings.is_empty() {
        let text: String = outcome.warnings.iter().map(describe_warning).collect();
        body += &format!("      <system-err>{}</system-err>\n", escape(text));
    }
    if body.is_empty() { start + "/>\n" } else { format!("{start}>\n{body}    </testcase>\n") }
}
