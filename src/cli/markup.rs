//! Users' names as labels in pictures.

/// Replaces what XML and Graphviz cannot hold, however it is escaped.
pub fn printable(text: &str) -> String {
    let is_forbidden =
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, "\u{fffd}")
}

/// Text for the content of an XML element.
pub fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Keeps the end of a text that is too long: the start of a path or a name says least.
pub fn shorten(text: &str, most_letters: usize) -> String {
    match text.chars().count().saturating_sub(most_letters) {
        0 => text.to_owned(),
        excess => "…".chars().chain(text.chars().skip(excess + 1)).collect(),
    }
}
