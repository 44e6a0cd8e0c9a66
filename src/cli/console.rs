//! Where a command's output goes. Unlike `println!`, nothing here panics on a closed pipe.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use socbs::formats::{check_output, write_output};

use crate::explain::escape_controls;
use crate::failure::Failure;

/// The destination that `--output` names.
pub enum Output<'a> {
    Stdout,
    File(&'a Path),
}

impl<'a> Output<'a> {
    /// Refuses, before any work is done, a path that cannot be written or that names an input.
    pub fn checked(path: &'a Path, inputs: &[&Path]) -> Result<Output<'a>, Failure> {
        Output::checked_as("--output", path, inputs)
    }

    /// The same, for another flag than `--output`.
    pub fn checked_as(flag: &str, path: &'a Path, inputs: &[&Path]) -> Result<Output<'a>, Failure> {
        if ["-", "/dev/stdout", "/dev/fd/1"].map(Path::new).contains(&path) {
            return Ok(Output::Stdout);
        }
        if path.is_file()
            && let Ok(target) = path.canonicalize()
            && inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target))
        {
            let message = format!("{flag} {} would overwrite an input file", path.display());
            return Err(Failure::BadInput(message));
        }
        check_output(path).map_err(|error| Failure::BadInput(format!("{flag} {error}")))?;
        Ok(Output::File(path))
    }

    pub fn is_standard(&self) -> bool {
        matches!(self, Output::Stdout)
    }

    pub fn write(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        match self {
            Output::Stdout => print(io::stdout().lock(), contents),
            Output::File(path) => Ok(write_output(path, contents)?),
        }
    }
}

/// Prints text for a person: to standard output, unless a file is going there.
pub fn say(text: &str, output: Option<&Output>) -> Result<(), Failure> {
    let text = escape_controls(text);
    let contents = |writer: &mut dyn Write| writer.write_all(text.as_bytes());
    match output {
        Some(Output::Stdout) => print(io::stderr().lock(), contents),
        _ => print(io::stdout().lock(), contents),
    }
}

/// Prints warnings to standard error, where they cannot spoil a file on standard output.
pub fn warn(warnings: &[impl std::fmt::Display]) {
    let text: String = warnings.iter().map(|warning| format!("warning: {warning}\n")).collect();
    // A closed standard error is no reason to lose the plan.
    io::stderr().write_all(escape_controls(&text).as_bytes()).ok();
}

fn print(
    mut stream: impl Write,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    match contents(&mut stream).and_then(|()| stream.flush()) {
        // A reader such as `head` closes the pipe once it has what it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::BadInput(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}
