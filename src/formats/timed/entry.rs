//! One bracket of a timed plan: a cell, perhaps with a time or a heading, as in `(0,1,NORTH)`.

use std::iter;

use crate::error::quote;
use crate::formats::{Cause, numbers};

/// What a bracket holds. Only the whole file can tell which of three numbers are the cell.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub pair: [u32; 2],
    pub third: Option<f64>,
    /// Whether it ends in a word, which can only be a heading.
    pub has_word: bool,
}

impl Entry {
    fn parse(inside: &str) -> Option<Entry> {
        let items = inside.split(is_separator).filter(|item| !item.is_empty());
        let mut items = items.peekable();
        let pair = [numbers::whole(items.next()?)?, numbers::whole(items.next()?)?];
        let third = match items.next_if(|item| !is_word(item)) {
            Some(item) => Some(numbers::real(item)?),
            None => None,
        };
        let has_word = items.next_if(|item| is_word(item)).is_some();
        items.next().is_none().then_some(Entry { pair, third, has_word })
    }
}

/// The entries of a row. After an error, which shows a cell as `form`, it yields nothing more.
pub(super) fn entries(mut row: &str, form: &str) -> impl Iterator<Item = Result<Entry, Cause>> {
    iter::from_fn(move || {
        let rest = std::mem::take(&mut row).trim_start_matches(is_separator);
        if rest.is_empty() {
            return None;
        }
        let Some((entry, after)) = split_entry(rest) else {
            let hint = if rest.contains(')') { "" } else { "; the file may be cut short" };
            let found = format!("{}{hint}", quote(rest));
            return Some(Err(Cause::unexpected(format_args!("a cell as {form}"), found)));
        };
        row = after.trim_start().strip_prefix("->").unwrap_or(after);
        Some(Ok(entry))
    })
}

fn split_entry(text: &str) -> Option<(Entry, &str)> {
    let (inside, after) = text.strip_prefix('(')?.split_once(')')?;
    Some((Entry::parse(inside)?, after))
}

fn is_word(item: &str) -> bool {
    let item = item.trim_matches(['"', '\'']);
    !item.is_empty() && item.chars().all(|letter| letter.is_alphabetic() || "_-+".contains(letter))
}

pub(super) fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ',' | ';')
}
