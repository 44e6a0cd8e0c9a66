//! Compiles, links and runs the programs of `ffi-tests/`.
//!
//! `SOCBS_TEST_RUNNER` may hold a command to run them under. `.ci/memory` sets it. `.ci/library`
//! runs the ignored tests, which need the release library.

#![cfg(unix)]

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

#[path = "support/header.rs"]
mod header;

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
        (cfg!(feature = "layouts"), "--features=layouts"),
        (cfg!(feature = "bundled-allocator"), "--features=bundled-allocator"),
        (!cfg!(debug_assertions), "--release"),
    ];
    cargo.args(settings.iter().filter(|(applies, _)| *applies).map(|(_, flag)| flag));
    String::from_utf8_lossy(&run(&mut cargo).stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter(|message| message["target"]["name"] == "socbs_under_test")
        .find_map(|message| message["filenames"][0].as_str().map(PathBuf::from))
        .expect("Cargo names the library that it built")
});

/// The output of a command that must succeed.
fn run(command: &mut Command) -> Output {
    let output = command.current_dir(ROOT).output();
    let output = output.unwrap_or_else(|error| panic!("could not run {command:?}: {error}"));
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} ended with {}:\n{complaints}", output.status);
    output
}

/// The words of an environment variable, which may hold arguments too, as in `ccache gcc`.
fn words_of(variable: &str) -> Vec<String> {
    env::var(variable).unwrap_or_default().split_whitespace().map(String::from).collect()
}

/// Builds a program, and runs it with one argument: by default, a file that it may write.
fn link_and_run(language: &Language, source: &str, library: &OsStr, argument: Option<&Path>) {
    // The library never prints.
    assert_eq!(output_of(language, source, library, argument), "passed\n");
}

fn output_of(
    language: &Language,
    source: &str,
    library: &OsStr,
    argument: Option<&Path>,
) -> String {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let program = folder.path().join("program");
    let chosen = words_of(language.variable);
    run(Command::new(chosen.first().map_or(language.compiler, String::as_str))
        .args(chosen.iter().skip(1))
        .args([language.standard, "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-pthread", "-g"])
        .args(["-Iinclude", source, "-o"])
        .args([program.as_os_str(), library]));
    let mut words: Vec<PathBuf> = words_of("SOCBS_TEST_RUNNER").iter().map(Into::into).collect();
    words.extend([program, argument.map_or(folder.path().join("file"), Path::to_owned)]);
    // Malloc would count the free blocks in its thread caches as in use, which misleads `level.c`.
    let Output { stdout, stderr, .. } = run(Command::new(&words[0])
        .args(&words[1..])
        .env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0"));
    String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned()
}

fn compile_and_run(language: &Language, source: &str) {
    link_and_run(language, source, LIBRARY.as_os_str(), None);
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
fn cpp_reaches_the_whole_library_through_the_wrapper() {
    compile_and_run(&CPP, "ffi-tests/wrapper.cpp");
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

#[test]
fn cpp_plans_and_runs_jobs_on_a_floor_with_rules() {
    compile_and_run(&CPP, "ffi-tests/jobs.cpp");
}

#[test]
fn cpp_keeps_a_fleet_at_work_while_another_thread_plans() {
    compile_and_run(&CPP, "ffi-tests/fleet.cpp");
}

#[test]
fn cpp_builds_and_loads_sites() {
    compile_and_run(&CPP, "ffi-tests/site.cpp");
}

#[test]
fn cpp_drives_vehicles_that_reverse_brake_and_follow() {
    compile_and_run(&CPP, "ffi-tests/vehicles.cpp");
}

#[test]
fn cpp_chooses_robots_replays_calls_and_orders_a_vehicle() {
    compile_and_run(&CPP, "ffi-tests/manager.cpp");
}

#[test]
fn the_example_of_a_fleet_manager_does_its_jobs_and_charges() {
    let output = output_of(&CPP, "examples/warehouse.cpp", LIBRARY.as_os_str(), None);
    let stops: u32 = output.split(' ').nth(3).unwrap().parse().unwrap();
    // 100 jobs of two stops, and a charge after each robot's every fourth.
    assert!((216..=225).contains(&stops), "{output}");
}

#[test]
fn the_example_of_the_guide_makes_its_stops() {
    let output = output_of(&CPP, "examples/site.cpp", LIBRARY.as_os_str(), None);
    assert!(output.contains("Robot 0 stops at G\n") && output.lines().count() == 4, "{output}");
}

#[test]
fn c_loads_and_saves_files_with_one_way_aisles() {
    compile_and_run(&C, "ffi-tests/files.c");
}

#[test]
fn c_is_refused_null_for_every_pointer() {
    compile_and_run(&C, "ffi-tests/nulls.c");
}

#[test]
fn c_is_refused_every_number_out_of_range() {
    compile_and_run(&C, "ffi-tests/ranges.c");
}

#[test]
#[cfg(debug_assertions)]
fn c_gets_a_silent_error_for_a_panic_in_a_worker() {
    compile_and_run(&C, "ffi-tests/panic.c");
}

#[test]
fn cpp_solves_on_one_map_from_several_threads() {
    compile_and_run(&CPP, "ffi-tests/shared_map.cpp");
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu", not(feature = "bundled-allocator")))]
fn many_solves_leave_memory_and_threads_level() {
    compile_and_run(&C, "ffi-tests/level.c");
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu", not(feature = "bundled-allocator")))]
fn retired_ids_leave_memory_level() {
    compile_and_run(&C, "ffi-tests/retired.c");
}

#[test]
fn the_null_test_marks_every_pointer_of_every_function() {
    let source = include_str!("../ffi-tests/nulls.c");
    for header::Function { name, parameters, .. } in header::functions() {
        let is_marked =
            |argument: &str| argument.starts_with("P(") || argument.starts_with("OPTIONAL");
        let is_complete = |line: &str| {
            line.split_once(&format!("{name}(")).is_some_and(|(_, rest)| {
                let marks = rest.split(", ").map(is_marked);
                marks.eq(parameters.iter().map(|parameter| parameter.contains('*')))
            })
        };
        assert!(source.lines().any(is_complete), "add {name} to ffi-tests/nulls.c");
    }
}

#[test]
fn the_range_test_names_every_function_that_takes_a_number() {
    const ACCEPT_EVERY_VALUE: [&str; 11] = [
        "socbs_fleet_settings_set_runway",
        "socbs_fleet_settings_set_gate_notice",
        "socbs_fleet_settings_set_seed",
        "socbs_fleet_settings_set_work_limit",
        "socbs_fleet_settings_set_memory_limit",
        "socbs_map_set_cache_limit",
        "socbs_options_set_work_limit",
        "socbs_options_set_memory_limit",
        "socbs_options_set_seed",
        "socbs_simulation_set_seed",
        "socbs_changes_set_runway",
    ];
    let source = include_str!("../ffi-tests/ranges.c");
    let is_number = |parameter: &String| {
        !parameter.contains('*')
            && ["uint", "size_t", "double"].iter().any(|kind| parameter.starts_with(kind))
    };
    for header::Function { name, parameters, .. } in header::functions() {
        // Every list's capacity is checked by one function.
        let is_own = |parameter: &&String| !parameter.ends_with("capacity");
        if parameters.iter().filter(is_own).any(is_number)
            && !ACCEPT_EVERY_VALUE.contains(&name.as_str())
        {
            assert!(source.contains(&format!("{name}(")), "add {name} to ffi-tests/ranges.c");
        }
    }
}

#[test]
fn every_function_states_its_threads_errors_and_ownership() {
    for header::Function { name, parameters, comment } in header::functions() {
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| comment.contains(phrase));
        assert!(says(&["Thread-safe", "Exclusive"]), "{name} says nothing of threads");
        assert!(says(&["Errors", "No errors", "Cannot fail"]), "{name} says nothing of errors");
        let gives_pointer = parameters.iter().any(|parameter| parameter.contains("**"));
        assert!(
            !gives_pointer || says(&["Free `*", "Lends", "library owns"]),
            "{name} names no owner"
        );
    }
}

#[cfg(target_os = "linux")]
mod release {
    use super::*;

    fn library() -> PathBuf {
        env::var_os("SOCBS_RELEASE_LIBRARY").expect("SOCBS_RELEASE_LIBRARY is not set").into()
    }

    #[test]
    #[ignore = "needs the release library"]
    fn survives_dlopen_and_dlclose_from_short_lived_threads() {
        link_and_run(&C, "ffi-tests/dlopen.c", "-ldl".as_ref(), Some(&library()));
    }

    #[test]
    #[ignore = "needs the release library"]
    fn exports_the_functions_of_the_header_and_nothing_else() {
        let listing = run(Command::new("nm").args(["--dynamic", "--defined-only"]).arg(library()));
        let listing = String::from_utf8(listing.stdout).unwrap();
        let mut exported: Vec<_> =
            listing.lines().filter_map(|line| line.split(' ').next_back()).collect();
        let mut declared: Vec<_> = header::functions().map(|function| function.name).collect();
        exported.sort_unstable();
        declared.sort_unstable();
        assert_eq!(exported, declared);
    }
}
