//! Generates the C header into `OUT_DIR`. `tests/header.rs` compares it with `include/socbs.h`.

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    // Naming a source rather than the crate skips `cargo metadata`, and keeps the constants of
    // other modules out of the header.
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file("cbindgen.toml")?)
        .with_src("src/ffi/mod.rs")
        .generate()?
        .write_to_file(folder.join("socbs.h"));
    Ok(())
}
