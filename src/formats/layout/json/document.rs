//! A JSON document in memory, as one flat list of tokens whose strings stay in the text.
//!
//! A tree takes several times the memory, and touching that takes most of the time of reading.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// Of keys and values. A file of the largest size has as many only if it spends 4 bytes on each.
const MOST_TOKENS: usize = 1 << 26;

/// A key or a value. Numbers are kept as bytes, since their alignment would add a third to its size.
#[derive(Clone, Copy)]
pub(super) enum Token {
    Null,
    Bool(bool),
    Unsigned([u8; 8]),
    Signed([u8; 8]),
    Float([u8; 8]),
    /// A string that is as the text has it.
    Plain(Span),
    /// A string that had escapes in the text.
    Unescaped(Span),
    /// Its items follow, in so many tokens.
    Array(u32),
    /// Its keys and values follow in turn, in so many tokens. A key may repeat.
    Object(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Span {
    start: u32,
    pub length: u32,
}

pub(in crate::formats::layout) struct Document<'text> {
    text: Cow<'text, str>,
    unescaped: String,
    pub(super) tokens: Vec<Token>,
}

impl<'text> Document<'text> {
    pub(super) fn parse(text: Cow<'text, str>) -> serde_json::Result<Document<'text>> {
        if u32::try_from(text.len()).is_err() {
            return Err(Error::custom("it is larger than 4 GiB"));
        }
        // Each token but the first follows one of these marks, so the list never has to grow.
        let marks = text.bytes().filter(|byte| matches!(byte, b',' | b':' | b'[' | b'{')).count();
        let tokens = Vec::with_capacity(MOST_TOKENS.min(marks + 1));
        let mut builder = Builder { text: &text, unescaped: String::new(), tokens };
        let mut parser = serde_json::Deserializer::from_str(&text);
        builder.deserialize(&mut parser)?;
        parser.end()?;
        let Builder { unescaped, tokens, .. } = builder;
        Ok(Document { text, unescaped, tokens })
    }

    pub(super) fn string(&self, token: Token) -> Option<&str> {
        let (source, span) = match token {
            Token::Plain(span) => (&*self.text, span),
            Token::Unescaped(span) => (&*self.unescaped, span),
            _ => return None,
        };
        let start = span.start as usize;
        source.get(start..start + span.length as usize)
    }
}

/// Parts the tokens of the first value from those that follow.
pub(super) fn split_value(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    match *tokens.first()? {
        Token::Array(inner) | Token::Object(inner) => tokens.split_at_checked(1 + inner as usize),
        _ => tokens.split_at_checked(1),
    }
}

struct Builder<'text> {
    text: &'text str,
    unescaped: String,
    tokens: Vec<Token>,
}

impl Builder<'_> {
    fn push<E: Error>(&mut self, token: Token) -> Result<(), E> {
        if self.tokens.len() == MOST_TOKENS {
            return Err(E::custom(format!(
                "it is past the limit of {MOST_TOKENS} keys and values"
            )));
        }
        self.tokens.push(token);
        Ok(())
    }

    fn count_after(&self, index: usize) -> u32 {
        (self.tokens.len() - index - 1) as u32
    }
}

impl<'text> DeserializeSeed<'text> for &mut Builder<'text> {
    type Value = ();

    fn deserialize<D: Deserializer<'text>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'text> Visitor<'text> for &mut Builder<'text> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any JSON value")
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.push(Token::Null)
    }

    fn visit_bool<E: Error>(self, truth: bool) -> Result<(), E> {
        self.push(Token::Bool(truth))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<(), E> {
        self.push(Token::Signed(number.to_ne_bytes()))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<(), E> {
        self.push(Token::Unsigned(number.to_ne_bytes()))
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<(), E> {
        self.push(Token::Float(number.to_ne_bytes()))
    }

    fn visit_borrowed_str<E: Error>(self, string: &'text str) -> Result<(), E> {
        // What the parser lends is a part of the text.
        let start = string.as_ptr().addr() - self.text.as_ptr().addr();
        self.push(Token::Plain(Span { start: start as u32, length: string.len() as u32 }))
    }

    fn visit_str<E: Error>(self, string: &str) -> Result<(), E> {
        let span = Span { start: self.unescaped.len() as u32, length: string.len() as u32 };
        self.unescaped.push_str(string);
        self.push(Token::Unescaped(span))
    }

    fn visit_seq<A: SeqAccess<'text>>(self, mut list: A) -> Result<(), A::Error> {
        let index = self.tokens.len();
        self.push(Token::Array(0))?;
        while list.next_element_seed(&mut *self)?.is_some() {}
        self.tokens[index] = Token::Array(self.count_after(index));
        Ok(())
    }

    fn visit_map<A: MapAccess<'text>>(self, mut object: A) -> Result<(), A::Error> {
        let index = self.tokens.len();
        self.push(Token::Object(0))?;
        while object.next_key_seed(&mut *self)?.is_some() {
            object.next_value_seed(&mut *self)?;
        }
        self.tokens[index] = Token::Object(self.count_after(index));
        Ok(())
    }
}
