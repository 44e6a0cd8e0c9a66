//! A value of a YAML document, read as the type that a format wants. Each error names its line.

use std::fmt::Display;
use std::rc::Rc;

use super::spelling;
use crate::error::quote;
use crate::formats::{Cause, FormatError, numbers};
use crate::map::Cell;

/// Clones share their storage, so an alias copies nothing.
#[derive(Clone)]
pub(in crate::formats) struct Node {
    pub line: usize,
    pub value: Value,
}

#[derive(Clone)]
pub(in crate::formats) enum Value {
    /// It is `plain` if neither quotes nor a tag make it text.
    Scalar {
        text: Rc<str>,
        plain: bool,
    },
    List(Rc<[Node]>),
    /// Keys and values, by turns.
    Mapping(Rc<[Node]>),
}

impl Node {
    pub fn is_null(&self) -> bool {
        matches!(&self.value, Value::Scalar { text, plain: true }
            if matches!(&**text, "" | "~" | "null" | "Null" | "NULL"))
    }

    /// The items of a list. No value at all is an empty list.
    pub fn list(&self, what: &str) -> Result<&[Node], FormatError> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ if self.is_null() => Ok(&[]),
            _ => Err(self.unexpected(format_args!("a list of {what}"))),
        }
    }

    pub fn pair(&self, expected: &str) -> Result<&[Node; 2], FormatError> {
        let items = self.list(expected).ok().and_then(|items| items.try_into().ok());
        items.ok_or_else(|| self.unexpected(expected))
    }

    /// The keys and values of a mapping.
    pub fn entries(&self, expected: &str) -> Result<&[[Node; 2]], FormatError> {
        match &self.value {
            Value::Mapping(children) => Ok(children.as_chunks().0),
            _ => Err(self.unexpected(expected)),
        }
    }

    /// The value of a key, in whatever case it is written.
    pub fn get(&self, key: &str) -> Result<Option<&Node>, FormatError> {
        let Value::Mapping(children) = &self.value else {
            return Err(self.unexpected(format_args!("a mapping with the key `{key}`")));
        };
        let mut found = children.as_chunks().0.iter().filter(|[name, _]| name.is_word(key));
        match (found.next(), found.next()) {
            (Some([first, _]), Some([second, _])) => {
                Err(second.repeats(format!("the key {key:?} is given twice"), first.line))
            }
            (entry, _) => Ok(entry.map(|[_, value]| value)),
        }
    }

    pub fn require(&self, key: &str) -> Result<&Node, FormatError> {
        let expected =
            || Cause::unexpected(format_args!("the key `{key}`"), "a mapping without it");
        self.get(key)?.ok_or_else(|| expected().at_line(self.line))
    }

    /// A name, letter for letter: `7` and `'7'` are the same, and `007` is another.
    pub fn name(&self) -> Result<&str, FormatError> {
        match self.text() {
            None | Some("") => Err(self.unexpected("a name")),
            Some(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
                Err(Cause::Undecodable(quote(text)).at_line(self.line))
            }
            Some(text) => Ok(text),
        }
    }

    /// The name, if other programs take it for a number or a truth value.
    pub fn unquoted_name(&self) -> Option<String> {
        match &self.value {
            Value::Scalar { text, plain: true } if spelling::is_literal(text) => {
                Some(text.to_string())
            }
            _ => None,
        }
    }

    pub fn number(&self, what: &str) -> Result<f64, FormatError> {
        let number = self.text().and_then(|text| text.trim().parse::<f64>().ok());
        let finite = number.filter(|number| number.is_finite());
        finite.ok_or_else(|| self.unexpected(format_args!("a number as {what}")))
    }

    /// Takes `3.0` too, which is how a script that computes in floating point writes 3.
    pub fn whole_number(&self, what: &str) -> Result<u32, FormatError> {
        let whole = self.number(what).ok().and_then(numbers::exact);
        whole.ok_or_else(|| {
            self.unexpected(format_args!("a whole number from 0 to {} as {what}", u32::MAX))
        })
    }

    /// `what` names the cell's part in the file, such as `an obstacle`.
    pub fn cell(&self, what: impl Display) -> Result<Cell, FormatError> {
        if let Value::List(items) = &self.value
            && let [x, y] = &**items
            && let (Ok(x), Ok(y)) = (x.whole_number("x"), y.whole_number("y"))
        {
            return Ok(Cell { x, y });
        }
        Err(self.unexpected(format_args!("{what} as [x, y], each a whole number from 0")))
    }

    pub fn boolean(&self) -> Result<bool, FormatError> {
        match self.text().map(str::to_ascii_lowercase).as_deref() {
            Some("true" | "yes" | "y" | "on") => Ok(true),
            Some("false" | "no" | "n" | "off") => Ok(false),
            _ => Err(self.unexpected("true or false")),
        }
    }

    pub fn unexpected(&self, expected: impl ToString) -> FormatError {
        Cause::unexpected(expected, self.describe()).at_line(self.line)
    }

    /// The value as a message shows it. A few numbers are written out, since one line may hold
    /// hundreds of cells.
    pub fn describe(&self) -> String {
        match &self.value {
            _ if self.is_null() => "nothing".to_owned(),
            Value::Scalar { text, .. } => quote(text),
            Value::List(items) if (1..=4).contains(&items.len()) => {
                let items: Vec<String> = items.iter().map(Node::describe_item).collect();
                format!("[{}]", items.join(", "))
            }
            Value::List(items) => format!("a list of {} item(s)", items.len()),
            Value::Mapping(_) => "a mapping".to_owned(),
        }
    }

    fn describe_item(&self) -> String {
        const LONGEST_NUMBER: usize = 24;
        match self.text() {
            Some(text) if text.len() <= LONGEST_NUMBER && spelling::is_literal(text) => {
                text.to_owned()
            }
            Some(text) => quote(text),
            None => "...".to_owned(),
        }
    }

    pub fn unsupported(&self, reason: impl ToString) -> FormatError {
        Cause::Unsupported(reason.to_string()).at_line(self.line)
    }

    pub fn repeats(&self, clash: String, first_line: usize) -> FormatError {
        Cause::Repeated { clash, first_line }.at_line(self.line)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.text().is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }
}
