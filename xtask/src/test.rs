//! The one command that runs every test.

use crate::cargo::cargo;
use crate::{Result, python, venv};

#[derive(clap::Args)]
pub struct Args {
    /// Also try the report in Chromium, which must be installed
    #[arg(long)]
    browser: bool,
}

pub fn run(args: &Args) -> Result {
    // The only other test that is ignored takes minutes.
    let ignored = if args.browser {
        "-- --include-ignored --skip many_requirements_end_in_a_valid_wire_or_a_reason"
    } else {
        ""
    };
    venv::run(&mut cargo(&format!(
        "test --locked --no-fail-fast --workspace --exclude coilshape-python {ignored}"
    )))?;
    python::test(&python::Args::default())
}
