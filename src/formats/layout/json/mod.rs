//! JSON as real exporters write it: numbers in quotes, ids as numbers, `NaN`, and `"None"` for null.

mod value;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Display;

use value::Value;

use crate::error::quote;
use crate::formats::{Cause, FormatError};

pub(super) fn parse(text: &str) -> Result<Value<'_>, FormatError> {
    let text = text.trim_end_matches(['\x1a', '\n']);
    let parsed = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&without_nans(text)).map(Value::into_owned));
    parsed.map_err(|error| Cause::malformed("JSON layout", error).into())
}

/// Python writes `NaN` and `Infinity` bare. Each becomes a string, which is then read as a number.
fn without_nans(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let (mut rest, mut is_quoted, mut is_escaped) = (text, false, false);
    while let Some(letter) = rest.chars().next() {
        let mut words = ["NaN", "Infinity", "-Infinity"].into_iter().filter(|_| !is_quoted);
        if let Some(word) = words.find(|&word| rest.starts_with(word)) {
            mended.extend(["\"", word, "\""]);
            rest = &rest[word.len()..];
            continue;
        }
        is_quoted ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        mended.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    mended
}

/// A value that may be missing, with the key that it has. Its errors name that key.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    key: &'static str,
    value: &'a Value<'a>,
}

impl<'a> Json<'a> {
    pub fn new(value: &'a Value<'a>) -> Json<'a> {
        Json { key: "", value }
    }

    /// In whatever case the key is written, since to miss a restriction is to drop it.
    pub fn get(self, key: &'static str) -> Json<'a> {
        // Of a key that repeats, the last counts.
        let entries = || self.members().iter().rev();
        let loosely = || {
            entries().filter(|(own, _)| own.eq_ignore_ascii_case(key)).min_by_key(|(own, _)| own)
        };
        let found = entries().find(|(own, _)| own == key).or_else(loosely);
        Json { key, value: found.map_or(&Value::Null, |(_, value)| value) }
    }

    fn members(self) -> &'a [(Cow<'a, str>, Value<'a>)] {
        if let Value::Object(entries) = self.value { entries } else { &[] }
    }

    pub fn is_given(self) -> bool {
        match self.value {
            Value::Null => false,
            Value::String(text) => !matches!(text.trim(), "" | "None" | "null" | "NaN" | "nan"),
            _ => true,
        }
    }

    /// The items of a list. A lone value is a list of one, and a missing one is empty.
    pub fn items(self) -> impl Iterator<Item = Json<'a>> {
        let items = match self.value {
            Value::Array(items) => &items[..],
            lone if self.is_given() => std::slice::from_ref(lone),
            _ => &[],
        };
        items.iter().map(move |value| Json { value, ..self })
    }

    /// The keys and values of an object.
    pub fn entries(self) -> impl Iterator<Item = (&'a str, Json<'a>)> {
        let entries: BTreeMap<&str, &Value> =
            self.members().iter().map(|(key, value)| (&**key, value)).collect();
        entries.into_iter().map(move |(key, value)| (key, Json { value, ..self }))
    }

    /// Empty unless it is a string.
    pub fn word(self) -> &'a str {
        if let Value::String(text) = self.value { text } else { "" }
    }

    /// `7`, `7.0` and `"7"` are one id.
    pub fn id(self) -> Option<String> {
        match self.value {
            Value::String(text) if !text.is_empty() => Some(text.to_string()),
            Value::Number(number) if number.is_f64() => number.as_f64().map(|own| own.to_string()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    pub fn required_id(self) -> Result<String, Cause> {
        self.id().ok_or_else(|| self.unexpected("an id"))
    }

    pub fn number(self) -> Result<Option<f64>, Cause> {
        self.is_given().then(|| self.required_number()).transpose()
    }

    pub fn required_number(self) -> Result<f64, Cause> {
        let number = match self.value {
            Value::Number(number) => number.as_f64(),
            _ => self.word().trim().parse().ok(),
        };
        number.filter(|number: &f64| !number.is_nan()).ok_or_else(|| self.unexpected("a number"))
    }

    pub fn boolean(self) -> Result<Option<bool>, Cause> {
        let word = self.id().unwrap_or_else(|| matches!(self.value, Value::Bool(true)).to_string());
        match word.to_ascii_lowercase().as_str() {
            _ if !self.is_given() => Ok(None),
            "true" | "1" => Ok(Some(true)),
            "false" | "0" if !matches!(self.value, Value::Array(_) | Value::Object(_)) => {
                Ok(Some(false))
            }
            _ => Err(self.unexpected("true or false")),
        }
    }

    pub fn unexpected(self, expected: impl Display) -> Cause {
        let found = match self.value {
            Value::Null => "nothing".to_owned(),
            Value::String(text) => quote(text),
            Value::Array(_) => "a list".to_owned(),
            Value::Object(_) => "an object".to_owned(),
            Value::Bool(truth) => truth.to_string(),
            Value::Number(number) => number.to_string(),
        };
        Cause::unexpected(format_args!("{expected} as `{}`", self.key), found)
    }
}

/// Says which node or edge a fault is in, since a JSON file may be all one line.
pub(super) fn within(kind: &str, id: &str) -> impl FnOnce(Cause) -> Cause {
    move |cause| match cause {
        Cause::Unexpected { expected, found } => {
            Cause::unexpected(format_args!("{expected} of {kind} {}", quote(id)), found)
        }
        other => other,
    }
}
