//! From YAML text to a tree, within the limits on nesting and aliases.
//!
//! The tree is built from the parser's events, since a general loader would drop a repeated key,
//! read the name `007` as the number 7, and forget the lines.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use saphyr_parser::{Event, Parser, ScalarStyle};

use super::node::{Node, Value};
use crate::error::quote;
use crate::formats::{Cause, FormatError};
use crate::limits::{MAX_YAML_ALIASED, MAX_YAML_DEPTH, MAX_YAML_LOOKAHEAD};

/// A node, with the extent that it would have if its aliases were written out.
#[derive(Clone)]
struct Measured {
    node: Node,
    /// Its values, and the bytes of their text.
    size: usize,
    height: usize,
}

/// A list or mapping whose end is still to come.
#[derive(Default)]
struct Open {
    line: usize,
    anchor: usize,
    children: Vec<Node>,
    size: usize,
    height: usize,
}

/// The one document of a text. Tags other than `!!str`, such as `!!python/tuple`, are ignored.
pub(in crate::formats) fn parse(text: &str) -> Result<Node, FormatError> {
    // The parser takes a zero byte for the end of the text, and would drop the rest.
    if let Some(index) = text.find('\0') {
        let line = text[..index].matches('\n').count() + 1;
        return Err(refuse("it holds a zero byte", line));
    }
    check_spaces(text)?;
    let mut open: Vec<Open> = Vec::new();
    let mut anchors: HashMap<usize, Measured> = HashMap::new();
    let mut aliased = 0;
    let mut root: Option<Node> = None;
    let ahead = Cell::new(0);
    for event in events(text, &ahead) {
        let (event, line) = event?;
        let (anchor, finished) = match event {
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                check_depth(open.len() + 1, line)?;
                open.push(Open { line, anchor, ..Open::default() });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(collection) = open.pop() else { continue };
                (collection.anchor, collection.close(event == Event::MappingEnd)?)
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_tagged_text = tag.is_some_and(|tag| tag.suffix == "str");
                let plain = style == ScalarStyle::Plain && !is_tagged_text;
                let value = Value::Scalar { text: (*text).into(), plain };
                (anchor, Measured { node: Node { line, value }, size: 1 + text.len(), height: 0 })
            }
            Event::Alias(anchor) => {
                let target = anchors.get(&anchor);
                let mut copy = target.ok_or_else(|| refuse("an alias holds itself", line))?.clone();
                aliased += copy.size;
                if aliased > MAX_YAML_ALIASED {
                    let limit = format!("the limit of {MAX_YAML_ALIASED} values and bytes");
                    return Err(refuse(format_args!("its aliases expand past {limit}"), line));
                }
                check_depth(open.len() + copy.height, line)?;
                copy.node.line = line;
                (0, copy)
            }
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, finished.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.push(finished),
            None if finished.node.is_null() => {}
            None if root.is_none() => root = Some(finished.node),
            None => return Err(refuse("a second document begins here", finished.node.line)),
        }
    }
    root.ok_or_else(|| Cause::unexpected("a YAML document", "nothing").into())
}

/// The parser's events with their lines. `ahead` counts the letters read since the last one.
///
/// The parser holds back a whole bracket if it could be a key, at some 100 bytes for each letter.
fn events<'a>(
    text: &'a str,
    ahead: &'a Cell<usize>,
) -> impl Iterator<Item = Result<(Event<'a>, usize), FormatError>> {
    let text = text.trim_end_matches(['\x1a', '\n', ' ', '\t']);
    let is_remark = |line: &&str| matches!(line.trim_start().chars().next(), None | Some('#'));
    let remarks = text.split_inclusive('\n').take_while(is_remark).map(str::len).sum();
    let (remarks, body) = text.split_at(remarks);
    // After this marker no key can follow, so a file that is one bracket is read as a stream.
    let marker = if body.trim_start().starts_with('{') { "--- " } else { "" };
    let letters = [remarks, marker, body].into_iter().flat_map(str::chars);
    let letters = letters.take_while(|_| ahead.replace(ahead.get() + 1) < MAX_YAML_LOOKAHEAD);
    let mut line = 1;
    Parser::new_from_iter(letters).map(move |event| {
        if ahead.take() > MAX_YAML_LOOKAHEAD {
            let limit = format!("the limit of {MAX_YAML_LOOKAHEAD} characters");
            return Err(refuse(format_args!("the next item is longer than {limit}"), line));
        }
        let (event, span) = event.map_err(|error| refuse(error.info(), error.marker().line()))?;
        line = span.start.line();
        Ok((event, line))
    })
}

impl Open {
    fn push(&mut self, child: Measured) {
        self.size += child.size;
        self.height = self.height.max(child.height);
        self.children.push(child.node);
    }

    fn close(self, is_mapping: bool) -> Result<Measured, FormatError> {
        let children: Rc<[Node]> = self.children.into();
        let value = if is_mapping {
            check_keys(&children)?;
            Value::Mapping(children)
        } else {
            Value::List(children)
        };
        let node = Node { line: self.line, value };
        Ok(Measured { node, size: self.size + 1, height: self.height + 1 })
    }
}

/// A no-break space looks like a space, but is part of a word. As indentation it would turn a key
/// such as `obstacles` into an unknown one.
fn check_spaces(text: &str) -> Result<(), FormatError> {
    let is_misleading = |line: &str| {
        let line = line.split('#').next().unwrap_or(line).trim_start_matches([' ', '-']);
        let unquoted = line.split(['"', '\'']).next().unwrap_or(line);
        line.starts_with('\u{a0}') || unquoted.contains(":\u{a0}")
    };
    match text.lines().position(is_misleading) {
        Some(index) => Err(refuse("a no-break space (U+00A0) stands for a plain one", index + 1)),
        None => Ok(()),
    }
}

fn check_keys(keys_and_values: &[Node]) -> Result<(), FormatError> {
    let mut lines = HashMap::new();
    for key in keys_and_values.iter().step_by(2) {
        let Value::Scalar { text, plain } = &key.value else { continue };
        if *plain && &**text == "<<" {
            return Err(refuse("merge keys (<<) are not supported; write the keys out", key.line));
        }
        if let Some(first_line) = lines.insert(text, key.line) {
            return Err(key.repeats(format!("the key {} is given twice", quote(text)), first_line));
        }
    }
    Ok(())
}

fn check_depth(depth: usize, line: usize) -> Result<(), FormatError> {
    if depth > MAX_YAML_DEPTH {
        return Err(refuse(
            format_args!("it nests past the limit of {MAX_YAML_DEPTH} levels"),
            line,
        ));
    }
    Ok(())
}

fn refuse(reason: impl ToString, line: usize) -> FormatError {
    Cause::Yaml(reason.to_string()).at_line(line)
}
