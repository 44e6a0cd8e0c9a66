//! Compiles, links and runs the programs of `ffi-tests/`.

#![cfg(unix)]

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Language {
    variable: &'static str,
    compiler: &'static str,
    standard: &'static str,
}

const C: Language = Language { variable: "CC", compiler: "cc", standard: "-std=c99" };
const CPP: Language = Language { variable: "CXX", compiler: "c++", standard: "-std=c++17" };

/// A plain `cargo test` has built this already. Asking Cargo again finds it, and keeps it current
/// under `cargo test --test ffi`, which builds no examples.
static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--offline", "--example", "socbs_under_test", "--no-default-features"]);
    cargo.arg("--message-format=json-render-diagnostics");
    cargo.arg("--target-dir").arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    // The same features and profile as this test, so that nothing is compiled twice.
    let settings = [
        (cfg!(feature = "default"), "--features=default"),
        (cfg!(feature = "cli"), "--features=cli"),
        (cfg!(feature = "bundled-allocator"), "--features=bundled-allocator"),
        (!cfg!(debug_assertions), "--release"),
    ];
    cargo.args(settings.iter().filter(|(applies, _)| *applies).map(|(_, flag)| flag));
    run(&mut cargo)
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter(|message| message["target"]["name"] == "socbs_under_test")
        .find_map(|message| message["filenames"][0].as_str().map(PathBuf::from))
        .expect("Cargo names the library that it built")
});

fn run(command: &mut Command) -> String {
    let output = command.current_dir(ROOT).output();
    let output = output.unwrap_or_else(|error| panic!("could not run {command:?}: {error}"));
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} ended with {}:\n{complaints}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn compile_and_run(language: &Language, source: &str) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let program = folder.path().join("program");
    // The variable may hold arguments too, as in `ccache gcc`.
    let chosen = env::var(language.variable).unwrap_or_default();
    let mut words = chosen.split_whitespace();
    run(Command::new(words.next().unwrap_or(language.compiler))
        .args(words)
        .args([language.standard, "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-pthread"])
        .args(["-Iinclude", source, "-o"])
        .args([&program, &*LIBRARY]));
    assert_eq!(run(&mut Command::new(&program)), "passed\n");
}

#[test]
fn c_reads_the_plan_of_a_grid() {
    compile_and_run(&C, "ffi-tests/plan.c");
}

#[test]
fn c_gets_a_code_and_a_message_for_bad_input() {
    compile_and_run(&C, "ffi-tests/errors.c");
}

#[test]
fn cpp_plans_on_a_directed_graph_from_several_threads() {
    compile_and_run(&CPP, "ffi-tests/graph.cpp");
}

#[test]
fn c_follows_an_anytime_solve_and_sets_its_limits() {
    compile_and_run(&C, "ffi-tests/anytime.c");
}

#[test]
fn cpp_cancels_from_another_thread() {
    compile_and_run(&CPP, "ffi-tests/cancel.cpp");
}

#[test]
fn c_executes_simulates_and_improves_a_plan() {
    compile_and_run(&C, "ffi-tests/execute.c");
}

#[test]
fn cpp_replans_on_another_thread_while_reports_go_on() {
    compile_and_run(&CPP, "ffi-tests/replan.cpp");
}
