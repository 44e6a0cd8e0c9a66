//! Seeded damage to good files: every reader must answer with a result or a clear error.

#[path = "support/readers.rs"]
mod readers;

use readers::READERS;

const ROUNDS: usize = 1500;

/// What tends to trip a parser: limits of numbers, nesting, separators, encodings.
const TOKENS: &[&[u8]] = &[
    b"0",
    b"1",
    b"-1",
    b"65536",
    b"4294967295",
    b"4294967296",
    b"99999999999999999999999",
    b"1e999",
    b"NaN",
    b"null",
    b"[[[[[[[[",
    b"]",
    b"{",
    b"}",
    b"(",
    b")",
    b"\"",
    b",",
    b":",
    b"->",
    b"&a ",
    b"*a",
    b"\n",
    b"\r",
    b"\t",
    b" ",
    b"\0",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"\xc3",
    b"\xc3\xa9",
];

fn damage(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let start = random.usize(..=bytes.len());
    let end = (start + random.usize(..12)).min(bytes.len());
    match random.u8(..6) {
        0 => bytes.truncate(start),
        1 => drop(bytes.drain(start..end)),
        2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
        3 => bytes[start..]
            .iter_mut()
            .filter(|byte| byte.is_ascii_digit())
            .take(1)
            .for_each(|digit| *digit = random.u8(b'0'..b'5')),
        4 => bytes[start..end].iter_mut().take(1).for_each(|byte| *byte = random.u8(..)),
        _ => drop(bytes.splice(start..end.min(start + 1), random.choice(TOKENS).unwrap().to_vec())),
    }
}

#[test]
fn damaged_files_are_read_or_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged");
    for reader in READERS {
        for sample in reader.samples {
            std::fs::write(&path, sample).unwrap();
            (reader.read)(&path).unwrap_or_else(|error| panic!("{}: {error}", reader.name));
        }
        let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..ROUNDS {
            let mut bytes = random.choice(reader.samples).unwrap().to_vec();
            (0..random.usize(1..4)).for_each(|_| damage(&mut bytes, &mut random));
            // Overwriting a file would make some file systems wait for the disk.
            std::fs::remove_file(&path).unwrap();
            std::fs::write(&path, &bytes).unwrap();
            if let Err(error) = (reader.read)(&path) {
                let message = error.to_string();
                assert!(
                    message.contains("damaged") && message.len() < 1000,
                    "{}: {message}",
                    reader.name
                );
                refused += 1;
            }
        }
        assert!((ROUNDS / 4..ROUNDS).contains(&refused), "{} refused {refused}", reader.name);
    }
}
