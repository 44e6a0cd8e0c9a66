# Builds and installs the C libraries, and on request the program, with Cargo.
# docs/c-api.md shows how to link them.
cmake_minimum_required(VERSION 3.20...3.25)

file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Cargo.toml)
project(socbs VERSION ${version} LANGUAGES C
  DESCRIPTION "Plans Temporal Plan Graphs for robot fleets")

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "This build of socbs is for Linux, without cross-compiling. "
    "For other targets, see \"Without CMake\" in docs/c-api.md.")
endif()

find_program(SOCBS_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin"
  DOC "The cargo program")
if(NOT EXISTS "${SOCBS_CARGO}")
  message(FATAL_ERROR "socbs is written in Rust, and cargo was not found. "
    "Install Rust from https://rustup.rs, or pass -DSOCBS_CARGO=/path/to/cargo.")
endif()

option(SOCBS_USE_STATIC_LIBS "Make socbs::socbs the static library" OFF)
option(SOCBS_BUNDLED_ALLOCATOR "Let the library allocate with mimalloc" ON)
option(SOCBS_LAYOUTS "Read openTCS plant models and ROS maps" ON)
option(SOCBS_PROGRAM "Build and install the program socbs too" OFF)
set(SOCBS_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds")

# The ABI only ever grows, so this does not follow the version.
set(soname libsocbs.so.0)
# What Rust's standard library needs from a program that links the archive.
set(system_libraries -lgcc_s -lutil -lrt -lpthread -lm -ldl -lc)
set(built "${PROJECT_BINARY_DIR}/lib")
set(features "")
if(SOCBS_BUNDLED_ALLOCATOR)
  list(APPEND features --features bundled-allocator)
endif()
if(SOCBS_LAYOUTS)
  list(APPEND features --features layouts)
endif()

# This always runs, since only Cargo knows what is stale. The crate types and the SONAME are given
# here because in the manifest they would turn LTO off and leak into Rust dependants. MAKEFLAGS
# names a job server that Make does not share with this command.
add_custom_target(socbs_libraries ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS
    "${SOCBS_CARGO}" rustc --locked --release --lib --crate-type cdylib,staticlib
    --no-default-features ${features}
    --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml" --target-dir "${SOCBS_CARGO_TARGET_DIR}"
    -- -C "link-arg=-Wl,-soname,${soname}"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${built}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different
    "${SOCBS_CARGO_TARGET_DIR}/release/libsocbs.so" "${built}/${soname}"
  COMMAND "${CMAKE_COMMAND}" -E env
    "LD=${CMAKE_LINKER}" "NM=${CMAKE_NM}" "OBJCOPY=${CMAKE_OBJCOPY}" "AR=${CMAKE_AR}"
    sh "${PROJECT_SOURCE_DIR}/cmake/seal-archive"
    "${SOCBS_CARGO_TARGET_DIR}/release/libsocbs.a" "${built}/libsocbs.a"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink "${soname}" "${built}/libsocbs.so"
  BYPRODUCTS "${built}/${soname}" "${built}/libsocbs.so" "${built}/libsocbs.a"
  COMMENT "Building socbs with Cargo"
  USES_TERMINAL VERBATIM)

if(SOCBS_PROGRAM)
  add_custom_target(socbs_program ALL
    COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS
      "${SOCBS_CARGO}" build --locked --release --bin socbs
      --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml" --target-dir "${SOCBS_CARGO_TARGET_DIR}"
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different
      "${SOCBS_CARGO_TARGET_DIR}/release/socbs" "${PROJECT_BINARY_DIR}/bin/socbs"
    BYPRODUCTS "${PROJECT_BINARY_DIR}/bin/socbs"
    COMMENT "Building the program socbs with Cargo"
    USES_TERMINAL VERBATIM)
  # One Cargo at a time may use the folder.
  add_dependencies(socbs_program socbs_libraries)
endif()

include(cmake/socbs-targets.cmake)
socbs_add_targets("${PROJECT_SOURCE_DIR}/include" "${built}" "${soname}" "${system_libraries}" GLOBAL)
add_dependencies(socbs::shared socbs_libraries)
add_dependencies(socbs::static socbs_libraries)

include(cmake/install.cmake)
