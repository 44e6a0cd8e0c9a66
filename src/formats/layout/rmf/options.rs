//! The vertices and lanes of a level, each a list of two values and its options.

use crate::formats::FormatError;
use crate::formats::yaml::node::{Node as Yaml, Value};

/// The options of a vertex or a lane, which may be left out.
#[derive(Clone, Copy)]
pub(super) struct Options<'a>(Option<&'a Yaml>);

impl<'a> Options<'a> {
    pub fn get(self, key: &str) -> Result<Option<&'a Yaml>, FormatError> {
        let Some(mapping) = self.0 else { return Ok(None) };
        Ok(mapping.get(key)?.filter(|value| !value.is_null()))
    }

    pub fn text(self, key: &str) -> Result<Option<&'a str>, FormatError> {
        self.get(key)?.filter(|value| !value.is_word("")).map(Yaml::name).transpose()
    }

    pub fn flag(self, key: &str) -> Result<bool, FormatError> {
        self.get(key)?.map_or(Ok(false), Yaml::boolean)
    }
}

pub(super) fn items<'a>(level: &'a Yaml, key: &str) -> Result<&'a [Yaml], FormatError> {
    level.get(key)?.map_or(Ok(&[]), |list| list.list(key))
}

pub(super) fn split<'a>(
    entry: &'a Yaml,
    expected: &str,
) -> Result<([&'a Yaml; 2], Options<'a>), FormatError> {
    let Value::List(parts) = &entry.value else { return Err(entry.unexpected(expected)) };
    match &parts[..] {
        [one, other] => Ok(([one, other], Options(None))),
        [one, other, options] => {
            Ok(([one, other], Options(Some(options).filter(|own| !own.is_null()))))
        }
        _ => Err(entry.unexpected(expected)),
    }
}
