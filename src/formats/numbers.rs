//! Numbers as scripts and spreadsheets write them.

/// Takes `3.0`, `3,0` and `3.0e+00` for 3, as well as `3`.
pub(super) fn whole(text: &str) -> Option<u32> {
    text.parse().ok().or_else(|| exact(real(text)?))
}

/// A finite number, with a decimal point or a decimal comma.
pub(super) fn real(text: &str) -> Option<f64> {
    let number = text.parse().or_else(|_| text.replacen(',', ".", 1).parse::<f64>());
    number.ok().filter(|number| number.is_finite())
}

/// The number, if it is whole and within range.
pub(super) fn exact(number: f64) -> Option<u32> {
    let whole = number as u32;
    (f64::from(whole) == number).then_some(whole)
}

/// The size of `1.000` or `-1,024` if its mark separates thousands.
pub(super) fn grouped(text: &str) -> Option<u32> {
    let (thousands, rest) = text.trim_start_matches(['+', '-']).split_once(['.', ','])?;
    if thousands.starts_with('0') || !(1..=3).contains(&thousands.len()) || rest.len() != 3 {
        return None;
    }
    Some(thousands.parse::<u32>().ok()? * 1000 + rest.parse::<u32>().ok()?)
}

/// The point or comma of a number in which it cannot separate thousands.
pub(super) fn decimal_mark(text: &str) -> Option<char> {
    let mark = text.chars().find(|letter| matches!(letter, '.' | ','))?;
    (real(text).is_some() && grouped(text).is_none()).then_some(mark)
}
