//! Names as YAML spells them. Other programs take `7` for a number and `"7"` for text.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

/// Whether some YAML reader takes this for a number or a truth value when it has no quotes. No
/// such text holds any syntax.
pub(super) fn is_literal(text: &str) -> bool {
    const TRUTH_VALUES: [&str; 6] = ["true", "false", "yes", "no", "on", "off"];
    let is_harmless = |letter: char| letter.is_ascii_alphanumeric() || "+-._".contains(letter);
    let unsigned = text.trim_start_matches(['+', '-', '.']);
    let is_numeral = unsigned.starts_with(|letter: char| letter.is_ascii_digit())
        && text.chars().all(is_harmless);
    is_numeral || TRUTH_VALUES.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// A name in quotes, unless it is among those that came without.
pub(super) fn spell(name: &str, unquoted: &BTreeSet<String>) -> String {
    // The set may come from a plan file, which could have anything in it.
    if unquoted.contains(name) && is_literal(name) {
        name.to_owned()
    } else {
        Quoted(name).to_string()
    }
}

/// Text that every YAML reader takes as that text, and never as a number, a truth value or syntax.
struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_char('"')?;
        for letter in self.0.chars() {
            match letter {
                '"' | '\\' => write!(formatter, "\\{letter}")?,
                '\0'..='\x1f'
                | '\x7f'..='\u{9f}'
                | '\u{2028}'
                | '\u{2029}'
                | '\u{feff}'
                | '\u{fffe}'
                | '\u{ffff}' => {
                    write!(formatter, "\\u{:04x}", u32::from(letter))?;
                }
                _ => formatter.write_char(letter)?,
            }
        }
        formatter.write_char('"')
    }
}
