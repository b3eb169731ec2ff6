//! `{image=…}` and `{json …}`: checks on the fields of one span or drawing operation.

use serde_json::Value;

use super::strip;
use crate::error::Malformed;
use crate::pattern::control_escape;

/// The fields that a span must have.
#[derive(Debug, PartialEq)]
pub(super) struct Fields {
    wanted: Vec<(String, Value)>,
    /// Whether a field that is left out counts as null.
    missing_is_null: bool,
}

impl Fields {
    /// From an image's number, and options such as `width=32 alignment=inlineup`.
    pub(super) fn of_image(number: u64, options: &str) -> Result<Fields, Malformed> {
        let mut wanted = vec![("special".to_owned(), "image".into()), ("image".to_owned(), number.into())];
        for option in options.split(' ').filter(|option| !option.is_empty()) {
            let bad = || Malformed::expected("an image option such as `width=32`", option);
            let (key, value) = option.split_once('=').ok_or_else(bad)?;
            let (value, _) = split_while(value, |c| matches!(c, 'a'..='z' | '0'..='9' | '.'));
            let value = match (key, value) {
                (_, "") => None,
                ("winmaxwidth", "null") => Some(Value::Null),
                ("alignment", _) => Some(value.into()),
                ("width" | "height" | "x" | "y", _) => value.parse::<u64>().ok().map(Value::from),
                ("widthratio" | "aspectwidth" | "aspectheight" | "winmaxwidth", _) => number_value(value),
                _ => None,
            };
            wanted.retain(|(earlier, _)| earlier != key);
            wanted.push((key.to_owned(), value.ok_or_else(bad)?));
        }
        Ok(Fields { wanted, missing_is_null: true })
    }

    /// From pairs such as `special:'fill' width:10`.
    pub(super) fn of_json(mut pairs: &str) -> Result<Fields, Malformed> {
        let mut wanted = Vec::new();
        while !strip(pairs).is_empty() {
            let bad = || Malformed::expected("a pair such as `width:10` or `color:'#FF0000'`", strip(pairs));
            let (key, rest) = split_while(strip(pairs), |c| c.is_ascii_lowercase());
            let rest = strip(rest).strip_prefix(':').filter(|_| !key.is_empty()).ok_or_else(bad)?;
            let (value, rest) = literal(strip(rest)).ok_or_else(bad)?;
            wanted.push((key.to_owned(), value));
            pairs = rest;
        }
        Ok(Fields { wanted, missing_is_null: false })
    }

    pub(super) fn are_in(&self, span: &Value) -> bool {
        self.wanted.iter().all(|(key, wanted)| match span.get(key) {
            Some(found) => equal(found, wanted),
            None => self.missing_is_null && wanted.is_null(),
        })
    }
}

/// As in Python, 1, 1.0 and true are all equal.
fn equal(a: &Value, b: &Value) -> bool {
    let number = |value: &Value| value.as_f64().or(value.as_bool().map(f64::from));
    a == b || number(a).is_some_and(|a| Some(a) == number(b))
}

pub(super) fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

fn number_value(text: &str) -> Option<Value> {
    text.parse().ok().and_then(serde_json::Number::from_f64).map(Value::Number)
}

/// The value at the start of `text`, and what follows it.
fn literal(text: &str) -> Option<(Value, &str)> {
    match text.chars().next()? {
        quote @ ('"' | '\'') => {
            let (inside, rest) = text[1..].split_once(quote)?;
            Some((unescape(inside)?.into(), rest))
        }
        '-' | '.' | '0'..='9' => {
            let (_, rest) = split_while(&text[1..], |c| c == '.' || c.is_ascii_digit());
            Some((number_value(&text[..text.len() - rest.len()])?, rest))
        }
        _ => match split_while(text, |c| c == '_' || c.is_ascii_alphanumeric()) {
            ("true" | "True", rest) => Some((true.into(), rest)),
            ("false" | "False", rest) => Some((false.into(), rest)),
            ("null" | "None", rest) => Some((Value::Null, rest)),
            _ => None,
        },
    }
}

/// The inside of a Python string literal.
fn unescape(mut text: &str) -> Option<String> {
    let mut out = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        out += before;
        let letter = after.chars().next()?;
        let code = |digits: &str, radix| char::from_u32(u32::from_str_radix(digits, radix).ok()?);
        let hex = |len: usize| Some((code(after.get(1..=len)?, 16)?, len + 1));
        let octal_len = after.chars().take(3).take_while(|c| c.is_digit(8)).count();
        let (c, len) = match letter {
            'x' => hex(2)?,
            'u' => hex(4)?,
            'U' => hex(8)?,
            '0'..='7' => (code(&after[..octal_len], 8)?, octal_len),
            '\\' | '\'' | '"' => (letter, 1),
            _ => control_escape(letter).map_or(('\\', 0), |c| (c, 1)),
        };
        out.push(c);
        text = &after[len..];
    }
    Some(out + text)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn json_values_compare_as_in_python() {
        let span = json!({"text": "a\tb é \\q", "width": 10, "on": true, "none": null});
        let holds = |pairs| Fields::of_json(pairs).unwrap().are_in(&span);
        assert!(holds(r#"text:"a\tb \xe9 \q"  width : 10.0 on:1 none:None"#));
        assert!(!holds("width:'10'") && !holds("width:-10") && !holds("absent:null"));
        for bad in ["width", "Width:1", "width:1, on:true", "text:'open", "style:normal", "width:1.2.3"] {
            assert!(Fields::of_json(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn an_image_needs_only_the_options_that_are_given() {
        let span = json!({"special": "image", "image": 5, "width": 47, "widthratio": 1, "alignment": "inlineup"});
        let holds = |number, options| Fields::of_image(number, options).unwrap().are_in(&span);
        assert!(holds(5, "") && holds(5, " width=47, widthratio=1.0 winmaxwidth=null alignment=inlineup"));
        assert!(!holds(6, "") && !holds(5, " height=47") && !holds(5, " winmaxwidth=1"));
        assert!(Fields::of_image(5, " depth=1").is_err() && Fields::of_image(5, " width=1.5").is_err());
    }
}
