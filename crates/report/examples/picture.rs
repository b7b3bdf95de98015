//! Prints a picture of a design or a wire file:
//! `cargo run -p coilshape-report --example picture out/design.ron > coil.svg`.

use std::io::{Write, stdout};

use coilshape::input::{Input, ReadOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a design or a wire file")?;
    let mut input = Input::new();
    input.add_file(path, &ReadOptions::default())?;
    let formers = input.design().map_or(&[][..], |design| &design.formers);
    Ok(stdout().write_all(coilshape_report::picture(input.wires(), formers).as_bytes())?)
}
