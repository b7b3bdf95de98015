//! Python virtual environments under `target/`, for the tools that we compare ourselves with.

use std::{fs, path::PathBuf, process::Command};

use crate::Result;

/// A virtual environment with its packages installed.
pub struct Venv {
    directory: PathBuf,
}

impl Venv {
    /// The environment `target/venv/<name>`, made afresh unless it already holds `requirements`.
    /// `PYTHON` names the interpreter that makes it.
    pub fn new(name: &str, requirements: &[&str]) -> Result<Self> {
        let venv = Self { directory: crate::root().join("target/venv").join(name) };
        // Written last, so an interrupted installation is never taken for a finished one.
        let stamp = venv.directory.join("installed.txt");
        let wanted = format!("{}\n{}\n", venv.directory.display(), requirements.join("\n"));
        if fs::read_to_string(&stamp).is_ok_and(|installed| installed == wanted) {
            return Ok(venv);
        }
        eprintln!("making {}: {}", venv.directory.display(), requirements.join(" "));
        let usual = if cfg!(windows) { "python" } else { "python3" };
        let python = std::env::var_os("PYTHON").unwrap_or_else(|| usual.into());
        run(Command::new(python).args(["-m", "venv", "--clear"]).arg(&venv.directory))?;
        if !requirements.is_empty() {
            let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
            run(venv.python().args(install).args(requirements))?;
        }
        fs::write(stamp, wanted)?;
        Ok(venv)
    }

    /// A command that runs one of the environment's programs.
    pub fn command(&self, program: &str) -> Command {
        let programs = if cfg!(windows) { "Scripts" } else { "bin" };
        Command::new(self.directory.join(programs).join(program))
    }

    /// A command that runs the environment's Python.
    pub fn python(&self) -> Command {
        self.command("python")
    }
}

/// Runs a command on our own terminal, and fails if it does.
pub fn run(command: &mut Command) -> Result {
    let status = command.status().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} failed: {status}").into()) }
}
