//! Imports run one way: each part of the library uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 25] = [
    "ids",
    "limits",
    "status",
    "bucket_queue",
    "vectors",
    "panics",
    "work",
    "map",
    "site",
    "instance",
    "tpg",
    "names",
    "error",
    "routing",
    "dispatch",
    "simulate",
    "cbs",
    "pibt",
    "window",
    "baseline",
    "solver",
    "executor",
    "fleet",
    "formats",
    "ffi",
];

/// The code under a path, without its comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        // Like tests, the kernels of the benchmarks may use anything.
        let is_product = |path: &PathBuf| !path.ends_with("tests") && !path.ends_with("kernels.rs");
        return entries.filter(is_product).map(|path| code(&path)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| [line, "\n"])
        .collect()
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

#[test]
fn each_part_uses_only_earlier_ones_and_adds_no_methods_to_their_types() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if matches!(name, "lib" | "cli") {
            continue;
        }
        let (rank, code) =
            (LAYERS.iter().position(|&layer| layer == name).expect(name), code(&path));
        for used in code.split("crate::").skip(1).map(first_word) {
            assert!(LAYERS[..=rank].contains(&used), "{name} uses crate::{used}");
        }
        for line in code.lines().filter(|line| line.starts_with("impl") && !line.contains(" for "))
        {
            let after_generics = line.split_once("> ").filter(|_| line.starts_with("impl<"));
            let owner = first_word(after_generics.map_or(&line[5..], |(_, rest)| rest));
            let is_own = ["struct", "enum", "pub", "pub(crate)"]
                .iter()
                .any(|keyword| code.contains(&format!("{keyword} {owner}")));
            assert!(is_own, "{name} adds methods to {owner}");
        }
    }
}
