//! Imports run one way: each part of the library uses only those before it, and no files
//! of a folder import each other in a ring.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 27] = [
    "ids",
    "limits",
    "status",
    "tuning",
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
    "vda5050",
    "formats",
    "ffi",
];

/// The files and folders in a folder.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    // Like tests, the kernels of the benchmarks may use anything.
    let is_product = |path: &PathBuf| !path.ends_with("tests") && !path.ends_with("kernels.rs");
    let is_rust = |path: &PathBuf| path.is_dir() || path.extension().is_some_and(|end| end == "rs");
    entries.filter(is_product).filter(is_rust).collect()
}

fn module_name(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// The code under a path, without its comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).iter().map(|path| code(path)).collect();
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

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// The names that follow a prefix such as `super::` in some code, alone or in braces.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let names = |rest: &'a str| match rest.strip_prefix('{') {
        Some(list) => words(list.split(';').next().unwrap()).collect(),
        None => vec![first_word(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

/// The names that the code under a path takes from the module that is `depth` levels above it.
fn names_from_above(path: &Path, depth: usize, crate_path: &str) -> BTreeSet<String> {
    if path.is_dir() {
        let below = |entry: &PathBuf| {
            let depth = depth + usize::from(!entry.ends_with("mod.rs"));
            names_from_above(entry, depth, crate_path)
        };
        return entries(path).iter().flat_map(below).collect();
    }
    let code = code(path);
    let prefixes = [format!(" {}", "super::".repeat(depth)), crate_path.to_owned()];
    prefixes.iter().flat_map(|prefix| names_after(&code, prefix)).map(str::to_owned).collect()
}

/// For each module of a folder, the others there that it imports, directly or through `mod.rs`.
fn imports(folder: &Path, crate_path: &str) -> BTreeMap<String, BTreeSet<String>> {
    let is_root = |path: &PathBuf| path.ends_with("mod.rs") || path.ends_with("main.rs");
    let (roots, modules): (Vec<_>, Vec<_>) = entries(folder).into_iter().partition(is_root);
    let root: String = roots.iter().map(|root| code(root)).collect();
    let mut owners = BTreeMap::new();
    for module in modules.iter().map(|path| module_name(path)) {
        for name in names_after(&root, &format!("use {module}::")) {
            owners.insert(name.to_owned(), module.clone());
        }
        owners.insert(module.clone(), module);
    }
    let imported = |path: &PathBuf| {
        let own = module_name(path);
        let names = names_from_above(path, 1, crate_path);
        let others =
            names.iter().filter_map(|name| owners.get(name)).filter(|&other| *other != own);
        (own.clone(), others.cloned().collect())
    };
    modules.iter().map(imported).collect()
}

/// The modules that lie on a ring of imports, or between two rings.
fn rings(mut imports: BTreeMap<String, BTreeSet<String>>) -> BTreeMap<String, BTreeSet<String>> {
    loop {
        let before = imports.clone();
        let is_imported = |module: &String| before.values().any(|used| used.contains(module));
        imports.values_mut().for_each(|used| used.retain(|other| before.contains_key(other)));
        imports.retain(|module, used| !used.is_empty() && is_imported(module));
        if imports == before {
            return imports;
        }
    }
}

fn find_rings(folder: &Path, crate_path: &str, found: &mut Vec<String>) {
    let rings = rings(imports(folder, crate_path));
    if !rings.is_empty() {
        found.push(format!("{}: {rings:?}", folder.display()));
    }
    for inner in entries(folder).iter().filter(|path| path.is_dir()) {
        // The program is a crate of its own.
        let is_crate = inner.ends_with("src/cli");
        let name = if is_crate { String::new() } else { module_name(inner) + "::" };
        find_rings(inner, &format!("{crate_path}{name}"), found);
    }
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_ring() {
    let mut found = Vec::new();
    find_rings(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "crate::", &mut found);
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_ring_through_a_re_export_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("mod.rs", "pub use one::{First, Second};");
    write("one.rs", "use super::two::Third;");
    write("two.rs", "use super::{Second, Unknown};");
    write("three.rs", "use super::First;");
    assert!(rings(imports(folder.path(), "crate::")).keys().eq(["one", "two"]));
}
