//! Checks on what C passes in. Nothing else in the crate dereferences a raw pointer.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::path::Path;
use std::time::Duration;

use super::result::{Failure, socbs_result};
use crate::error::Error;

fn null(name: &str) -> Failure {
    Failure::new(socbs_result::SOCBS_ERROR_NULL, format!("{name} must not be NULL"))
}

/// Refuses NULL for the parameter `name`.
pub(super) fn required<Pointer>(pointer: Option<Pointer>, name: &str) -> Result<Pointer, Failure> {
    pointer.ok_or_else(|| null(name))
}

/// Writes the one output of a call. NULL is refused before any work is done.
pub(super) fn output<Value>(
    target: Option<&mut MaybeUninit<Value>>,
    name: &str,
    compute: impl FnOnce() -> Result<Value, Failure>,
) -> Result<(), Failure> {
    required(target, name)?.write(compute()?);
    Ok(())
}

/// The meaning of an enumerator that arrived as an integer.
pub(super) fn enumerator<Meaning: Copy>(
    value: u32,
    enumeration: &str,
    meanings: &[(u32, Meaning)],
) -> Result<Meaning, Failure> {
    let found = meanings.iter().find(|(known, _)| *known == value).map(|&(_, meaning)| meaning);
    found.ok_or_else(|| Failure::argument(format!("{value} is not a {enumeration}")))
}

pub(super) fn deadline(seconds: f64) -> Result<Duration, Error> {
    Error::require(seconds >= 0.0, "deadline", "0 seconds or more", seconds)?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Borrows the caller's array. A length over `limit` is refused before anything is read.
///
/// # Safety
/// Unless it is NULL, `items` points to `length` items that stay unchanged for `'call`.
pub(super) unsafe fn array<'call, Item>(
    items: *const Item,
    length: usize,
    limit: usize,
    name: &str,
) -> Result<&'call [Item], Failure> {
    if length > limit {
        return Err(Failure::argument(format!("{name} has {length} items; the limit is {limit}")));
    }
    match length {
        // An empty `std::vector` passes NULL, which no Rust slice may hold.
        0 => Ok(&[]),
        _ if items.is_null() => Err(null(name)),
        // SAFETY: the pointer is not NULL, and the caller vouches for the rest.
        _ => Ok(unsafe { std::slice::from_raw_parts(items, length) }),
    }
}

/// Borrows the parameter `file`.
///
/// # Safety
/// Unless it is NULL, `file` points to text that ends in NUL and stays unchanged for `'call`.
pub(super) unsafe fn file_name<'call>(file: *const c_char) -> Result<&'call Path, Failure> {
    if file.is_null() {
        return Err(null("file"));
    }
    // SAFETY: the pointer is not NULL, and the caller vouches for the rest.
    let bytes = unsafe { CStr::from_ptr(file) }.to_bytes();
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = str::from_utf8(bytes)
        .map_err(|_| Failure::new(socbs_result::SOCBS_ERROR_FILE, "the file name is not UTF-8"))?;
    Ok(Path::new(name))
}

/// Copies a parameter that is a name, or `None` for NULL.
///
/// # Safety
/// As for [`file_name`].
pub(super) unsafe fn optional_name(name: *const c_char) -> Result<Option<String>, Failure> {
    if name.is_null() {
        return Ok(None);
    }
    // SAFETY: the pointer is not NULL, and the caller vouches for the rest.
    let name = unsafe { CStr::from_ptr(name) }.to_str();
    name.map(|name| Some(name.to_owned()))
        .map_err(|_| Failure::argument("a name is not UTF-8".into()))
}

/// The same for the parameter `name`, which must be given.
///
/// # Safety
/// As for [`file_name`].
pub(super) unsafe fn required_name(name: *const c_char) -> Result<String, Failure> {
    // SAFETY: the caller vouches for it.
    required(unsafe { optional_name(name) }?, "name")
}

/// Hands over a list of `length` items, as the header describes under "Lists".
///
/// # Safety
/// Unless it is NULL, `buffer` has room for `capacity` items, and nothing else is using it.
pub(super) unsafe fn copy_list<Item>(
    items: impl Iterator<Item = Item>,
    length: usize,
    buffer: *mut Item,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> Result<(), Failure> {
    output(count, "count", || {
        if buffer.is_null() {
            return if capacity == 0 { Ok(length) } else { Err(null("buffer")) };
        }
        if capacity < length {
            let message = format!("the list has {length} items, but the buffer holds {capacity}");
            return Err(Failure::new(socbs_result::SOCBS_ERROR_CAPACITY, message));
        }
        for (index, item) in items.take(length).enumerate() {
            // SAFETY: `index < length <= capacity`, and the caller vouches for that much room.
            unsafe { buffer.add(index).write(item) };
        }
        Ok(length)
    })
}

/// The same for the bytes of a text.
///
/// # Safety
/// As for [`copy_list`].
pub(super) unsafe fn copy_text(
    text: &str,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> Result<(), Failure> {
    // SAFETY: the caller vouches for it.
    unsafe { copy_list(text.bytes(), text.len(), buffer.cast(), capacity, count) }
}

/// Gives the caller an array that its handle owns.
pub(super) fn lend<Item>(
    list: &[Item],
    items: Option<&mut MaybeUninit<*const Item>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Result<(), Failure> {
    let count = required(count, "count")?;
    output(items, "items", || Ok(list.as_ptr()))?;
    count.write(list.len());
    Ok(())
}

/// Changes a copy, and keeps the copy only if `change` accepts it. So a refused call changes nothing.
pub(super) fn change_whole<Value: Clone>(
    kept: &mut Value,
    change: impl FnOnce(&mut Value) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut changed = kept.clone();
    change(&mut changed)?;
    *kept = changed;
    Ok(())
}
