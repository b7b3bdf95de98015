//! Wires as NumPy arrays.

use std::io::{self, Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::Polyline;

/// Writes a `.npy` array of float64 with the rows of [`write_csv`](crate::write_csv): the wire's
/// number from 0, x, y and z in metres, and the current in amperes.
pub fn write_npy(mut out: impl Write, wires: &[Polyline]) -> io::Result<()> {
    super::check(wires)?;
    let rows = wires.iter().enumerate().flat_map(|(number, wire)| {
        super::csv::rows(wire).flat_map(move |p| [number as f64, p.x, p.y, p.z, wire.current])
    });
    let values: Vec<f64> = rows.collect();
    numbers(&mut out, &format!("({}, 5)", values.len() / 5), values)
}

/// Writes a `.npz` archive: `wire_0`, `wire_1` …, each N × 3 in metres and, if closed, ending on
/// its first point; `currents` in amperes; `names`; and `unit`, which is `"m"`.
pub fn write_npz(mut out: impl Write, wires: &[Polyline]) -> io::Result<()> {
    super::check(wires)?;
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (number, wire) in wires.iter().enumerate() {
        archive.start_file(format!("wire_{number}.npy"), stored)?;
        let shape = format!("({}, 3)", wire.path().count());
        numbers(&mut archive, &shape, wire.path().flat_map(|p| [p.x, p.y, p.z]))?;
    }
    let each = format!("({},)", wires.len());
    archive.start_file("currents.npy", stored)?;
    numbers(&mut archive, &each, wires.iter().map(|wire| wire.current))?;
    archive.start_file("names.npy", stored)?;
    words(&mut archive, &each, &wires.iter().map(|wire| wire.name.as_str()).collect::<Vec<_>>())?;
    archive.start_file("unit.npy", stored)?;
    words(&mut archive, "()", &["m"])?;
    out.write_all(archive.finish()?.get_ref())
}

fn header(out: &mut impl Write, descr: &str, shape: &str) -> io::Result<()> {
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}");
    // The data starts on a multiple of 64 bytes, after ten bytes, the text and a newline.
    let width = (10 + text.len() + 1).next_multiple_of(64) - 10 - 1;
    out.write_all(b"\x93NUMPY\x01\x00")?;
    out.write_all(&(width as u16 + 1).to_le_bytes())?;
    writeln!(out, "{text:width$}")
}

fn numbers(
    out: &mut impl Write,
    shape: &str,
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    header(out, "<f8", shape)?;
    out.write_all(&values.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<u8>>())
}

fn words(out: &mut impl Write, shape: &str, words: &[&str]) -> io::Result<()> {
    // Every string takes the room of the longest, so a runaway name is cut.
    let width = words.iter().map(|word| word.chars().count()).max().unwrap_or(1).clamp(1, 256);
    header(out, &format!("<U{width}"), shape)?;
    let padded =
        words.iter().flat_map(|word| word.chars().chain(std::iter::repeat('\0')).take(width));
    out.write_all(&padded.flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<u8>>())
}
