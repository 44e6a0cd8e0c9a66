//! JSON as real exporters write it: numbers in quotes, ids as numbers, `NaN`, and `"None"` for null.

mod budget;
mod document;

use std::borrow::Cow;
use std::fmt::Display;

pub(super) use budget::Budget;
use document::{Document, Token, split_value};

use serde_json::Value;

use crate::error::quote;
use crate::formats::{Cause, FormatError};

pub(super) fn parse(text: &str) -> Result<Document<'_>, FormatError> {
    let text = text.trim_end_matches(['\x1a', '\n']);
    let mut parsed = Document::parse(text.into());
    if parsed.as_ref().is_err_and(serde_json::Error::is_syntax)
        && let Some(mended) = with_nans_quoted(text)
    {
        parsed = Document::parse(mended.into());
    }
    parsed.map_err(|error| Cause::malformed("JSON layout", error).into())
}

/// Python writes `NaN` and `Infinity` bare. Each becomes a string, which is then read as a number.
fn with_nans_quoted(text: &str) -> Option<String> {
    let count = text.matches("NaN").count() + text.matches("Infinity").count();
    if count == 0 {
        return None;
    }
    let mut mended = String::with_capacity(text.len() + 2 * count);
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
    Some(mended)
}

/// A value that may be missing, with the key that it has. Its errors name that key.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    key: &'static str,
    document: &'a Document<'a>,
    /// Its own token, and then those of all that it holds.
    tokens: &'a [Token],
}

impl<'a> Json<'a> {
    pub fn new(document: &'a Document<'a>) -> Json<'a> {
        Json { key: "", document, tokens: &document.tokens }
    }

    /// In whatever case the key is written, since to miss a restriction is to drop it. Of several,
    /// the last that is written exactly counts.
    pub fn get(self, key: &'static str) -> Json<'a> {
        let (mut tokens, mut is_exact) = (&[Token::Null][..], false);
        for (name, value) in self.members() {
            // Most keys differ in length, which is known without a look at the text.
            if matches!(name, Token::Plain(span) if span.length as usize != key.len()) {
                continue;
            }
            let name = self.document.string(name).unwrap_or_default();
            if name == key {
                (tokens, is_exact) = (value, true);
            } else if !is_exact && name.eq_ignore_ascii_case(key) {
                tokens = value;
            }
        }
        Json { key, tokens, ..self }
    }

    /// The value of a key that has several names: that of the first which is given.
    pub fn get_any(self, keys: &[&'static str]) -> Json<'a> {
        let given = keys.iter().map(|key| self.get(key)).find(|value| value.is_given());
        given.unwrap_or(Json { key: keys[0], tokens: &[Token::Null], ..self })
    }

    /// A copy, to pass on as it is.
    pub fn to_value(self) -> Value {
        match self.token() {
            Token::Null => Value::Null,
            Token::Bool(truth) => truth.into(),
            Token::Unsigned(bytes) => u64::from_ne_bytes(bytes).into(),
            Token::Signed(bytes) => i64::from_ne_bytes(bytes).into(),
            Token::Float(bytes) => f64::from_ne_bytes(bytes).into(),
            Token::Plain(_) | Token::Unescaped(_) => self.word().into(),
            Token::Array(_) => self.items().map(Json::to_value).collect(),
            Token::Object(_) => {
                self.entries().map(|(key, value)| (key, value.to_value())).collect()
            }
        }
    }

    fn token(self) -> Token {
        self.tokens[0]
    }

    fn members(self) -> impl Iterator<Item = (Token, &'a [Token])> {
        let mut rest = if self.is_object() { &self.tokens[1..] } else { &[] };
        std::iter::from_fn(move || {
            let (&key, after_key) = rest.split_first()?;
            let (value, after_value) = split_value(after_key)?;
            rest = after_value;
            Some((key, value))
        })
    }

    pub fn is_object(self) -> bool {
        matches!(self.token(), Token::Object(_))
    }

    pub fn is_given(self) -> bool {
        match self.token() {
            Token::Null => false,
            Token::Plain(_) | Token::Unescaped(_) => {
                !matches!(self.word().trim(), "" | "None" | "null" | "NaN" | "nan")
            }
            _ => true,
        }
    }

    /// The items of a list. A lone value is a list of one, and a missing one is empty.
    pub fn items(self) -> impl Iterator<Item = Json<'a>> {
        let mut rest = match self.token() {
            Token::Array(_) => &self.tokens[1..],
            _ if self.is_given() => self.tokens,
            _ => &[],
        };
        std::iter::from_fn(move || {
            let (tokens, after) = split_value(rest)?;
            rest = after;
            Some(Json { tokens, ..self })
        })
    }

    /// The keys and values of an object, in the order of the text.
    pub fn entries(self) -> impl Iterator<Item = (&'a str, Json<'a>)> {
        self.members().map(move |(key, tokens)| {
            (self.document.string(key).unwrap_or_default(), Json { tokens, ..self })
        })
    }

    /// Empty unless it is a string.
    pub fn word(self) -> &'a str {
        self.document.string(self.token()).unwrap_or_default()
    }

    /// `7`, `7.0` and `"7"` are one id.
    pub fn id(self) -> Option<Cow<'a, str>> {
        let id = match self.token() {
            Token::Unsigned(bytes) => u64::from_ne_bytes(bytes).to_string().into(),
            Token::Signed(bytes) => i64::from_ne_bytes(bytes).to_string().into(),
            Token::Float(bytes) => f64::from_ne_bytes(bytes).to_string().into(),
            _ => Cow::Borrowed(self.word()),
        };
        Some(id).filter(|id| !id.is_empty())
    }

    pub fn required_id(self) -> Result<Cow<'a, str>, Cause> {
        self.id().ok_or_else(|| self.unexpected("an id"))
    }

    pub fn number(self) -> Result<Option<f64>, Cause> {
        self.is_given().then(|| self.required_number()).transpose()
    }

    pub fn required_number(self) -> Result<f64, Cause> {
        let number = match self.token() {
            Token::Unsigned(bytes) => Some(u64::from_ne_bytes(bytes) as f64),
            Token::Signed(bytes) => Some(i64::from_ne_bytes(bytes) as f64),
            Token::Float(bytes) => Some(f64::from_ne_bytes(bytes)),
            _ => self.word().trim().parse().ok(),
        };
        number.filter(|number| !number.is_nan()).ok_or_else(|| self.unexpected("a number"))
    }

    pub fn boolean(self) -> Result<Option<bool>, Cause> {
        if let Token::Bool(truth) = self.token() {
            return Ok(Some(truth));
        }
        if !self.is_given() {
            return Ok(None);
        }
        match self.id().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(Some(true)),
            "false" | "0" => Ok(Some(false)),
            _ => Err(self.unexpected("true or false")),
        }
    }

    pub fn unexpected(self, expected: impl Display) -> Cause {
        let found = match self.token() {
            Token::Null => "nothing".to_owned(),
            Token::Plain(_) | Token::Unescaped(_) => quote(self.word()),
            Token::Array(_) => "a list".to_owned(),
            Token::Object(_) => "an object".to_owned(),
            Token::Bool(truth) => truth.to_string(),
            Token::Float(bytes) => format!("{:?}", f64::from_ne_bytes(bytes)),
            Token::Unsigned(_) | Token::Signed(_) => self.id().unwrap_or_default().into_owned(),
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
