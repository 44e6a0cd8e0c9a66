//! XML within stated limits, and its attributes as the types that a format wants.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::quote;
use crate::formats::{Cause, FormatError};
use crate::limits::{MAX_XML_ATTRIBUTES, MAX_XML_DEPTH};

pub(super) fn parse(text: &str) -> Result<Document<'_>, FormatError> {
    let text = text.trim_end_matches(['\x1a', '\n']);
    check_limits(text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| refuse(error).into())
}

/// The parser recurses into each element, so this goes first.
fn check_limits(text: &str) -> Result<(), Cause> {
    if text.matches("xmlns:").count() > MAX_XML_ATTRIBUTES {
        return Err(refuse(format!("it is past the limit of {MAX_XML_ATTRIBUTES} namespaces")));
    }
    let (mut rest, mut depth) = (text, 0usize);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((start, end)) = skipped.into_iter().find(|(start, _)| tag.starts_with(start)) {
            rest = tag[start.len()..].split_once(end).map_or("", |(_, after)| after);
            continue;
        }
        let (inside, after) = split_tag(tag)?;
        if inside.starts_with('!') {
            if inside.contains('[') {
                return Err(refuse("it declares entities or other markup; the limit is none"));
            }
        } else if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_XML_DEPTH {
            return Err(refuse(format!("it nests past the limit of {MAX_XML_DEPTH} levels")));
        }
        rest = after;
    }
    Ok(())
}

/// What stands before the `>` that ends a tag, and what follows.
fn split_tag(tag: &str) -> Result<(&str, &str), Cause> {
    let (mut open_quote, mut attributes) = (None, 0);
    for (index, byte) in tag.bytes().enumerate() {
        match (open_quote, byte) {
            (None, b'>') => return Ok((&tag[..index], &tag[index + 1..])),
            (None, b'"' | b'\'') => {
                open_quote = Some(byte);
                attributes += 1;
            }
            (Some(mark), _) if mark == byte => open_quote = None,
            _ => {}
        }
        if attributes > MAX_XML_ATTRIBUTES {
            let limit = format!("the limit of {MAX_XML_ATTRIBUTES} attributes");
            return Err(refuse(format!("an element is past {limit}")));
        }
    }
    Ok((tag, ""))
}

fn refuse(fault: impl ToString) -> Cause {
    let fault: String = fault.to_string().chars().take(300).collect();
    Cause::malformed("XML file", fault)
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a>(pub Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn tag(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn children(self, tag: &'a str) -> impl Iterator<Item = Element<'a>> {
        self.0.children().map(Element).filter(move |child| child.tag() == tag)
    }

    /// Empty if it is not given.
    pub fn word(self, key: &str) -> &'a str {
        self.0.attribute(key).unwrap_or_default()
    }

    pub fn text(self, key: &str) -> Result<&'a str, FormatError> {
        Some(self.word(key))
            .filter(|text| !text.is_empty())
            .ok_or_else(|| self.unexpected("a name", key))
    }

    /// `NaN` is none.
    pub fn number(self, key: &str) -> Result<Option<f64>, FormatError> {
        match self.word(key).trim() {
            "" | "NaN" => Ok(None),
            _ => self.required_number(key).map(Some),
        }
    }

    pub fn required_number(self, key: &str) -> Result<f64, FormatError> {
        let number = self.word(key).trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.unexpected("a number", key))
    }

    pub fn flag(self, key: &str) -> Result<bool, FormatError> {
        match self.word(key).trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" | "" => Ok(false),
            _ => Err(self.unexpected("true or false", key)),
        }
    }

    /// The value of a `property` child.
    pub fn property(self, name: &str) -> Option<&'a str> {
        self.children("property").find(|own| own.word("name") == name).map(|own| own.word("value"))
    }

    pub fn unexpected(self, expected: &str, key: &str) -> FormatError {
        let found = self.0.attribute(key).map_or("nothing".to_owned(), quote);
        self.locate(Cause::unexpected(
            format_args!("{expected} as `{key}` of <{:.60}>", self.tag()),
            found,
        ))
    }

    pub fn locate(self, cause: Cause) -> FormatError {
        cause.at_line(self.0.document().text_pos_at(self.0.range().start).row as usize)
    }
}
