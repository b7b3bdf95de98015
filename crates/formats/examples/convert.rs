//! Prints the wires of any file that the crate reads as `wire,x,y,z,current`.
//!
//! `cargo run -p coilshape-formats --example convert -- FILE`

use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use coilshape_formats::{ReadOptions, read_wires, write_csv};

fn main() -> std::io::Result<ExitCode> {
    let path = std::env::args_os().nth(1).unwrap_or_default();
    match read_wires(path, &ReadOptions::default()) {
        Ok(loaded) => {
            loaded.warnings.iter().try_for_each(|it| writeln!(stderr(), "warning: {it}"))?;
            write_csv(stdout().lock(), &loaded.value).map(|()| ExitCode::SUCCESS)
        }
        Err(error) => writeln!(stderr(), "error: {error}").map(|()| ExitCode::from(2)),
    }
}
