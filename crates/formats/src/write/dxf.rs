//! Flat patterns for a CAD program, a laser cutter or a mill.

use std::io::{self, Write};

use nalgebra::Point2;

use super::pattern::{Layer, Page, Pattern};

/// Writes the patterns, one above another, as DXF (release 12) at 1:1 in millimetres.
///
/// The layers are `FORMER`, `WIRE`, `CROSSOVER`, `DIRECTION`, `TERMINAL` and `NOTES`.
pub fn write_dxf(mut out: impl Write, patterns: &[Pattern]) -> io::Result<()> {
    let page = Page::new(patterns)?;
    // A DXF file is pairs of lines: a code that says what follows, and a value.
    writeln!(out, "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009")?;
    writeln!(out, "9\n$INSUNITS\n70\n4\n9\n$MEASUREMENT\n70\n1")?;
    for (name, corner) in [("$EXTMIN", Point2::origin()), ("$EXTMAX", page.size.into())] {
        writeln!(out, "9\n{name}")?;
        point(&mut out, &corner)?;
    }
    writeln!(out, "0\nENDSEC\n0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n1")?;
    writeln!(
        out,
        "0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid line\n72\n65\n73\n0\n40\n0.0\n0\nENDTAB"
    )?;
    writeln!(out, "0\nTABLE\n2\nLAYER\n70\n{}", Layer::ALL.len())?;
    for (name, _, colour) in Layer::ALL.map(Layer::style) {
        writeln!(out, "0\nLAYER\n2\n{name}\n70\n0\n62\n{colour}\n6\nCONTINUOUS")?;
    }
    writeln!(out, "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES")?;
    for stroke in &page.strokes {
        let layer = stroke.layer.style().0;
        writeln!(out, "0\nPOLYLINE\n8\n{layer}\n66\n1\n70\n{}", u8::from(stroke.closed))?;
        point(&mut out, &Point2::origin())?;
        for vertex in &stroke.points {
            writeln!(out, "0\nVERTEX\n8\n{layer}")?;
            point(&mut out, vertex)?;
        }
        writeln!(out, "0\nSEQEND\n8\n{layer}")?;
    }
    for (at, text) in &page.notes {
        writeln!(out, "0\nTEXT\n8\n{}", Layer::Notes.style().0)?;
        point(&mut out, at)?;
        // DXF gives the height of a capital, which is some 0.7 of the font's size.
        writeln!(out, "40\n{:.3}\n1\n{}", 0.7 * page.text_height, escape(text))?;
    }
    writeln!(out, "0\nENDSEC\n0\nEOF")
}

fn point(out: &mut impl Write, point: &Point2<f64>) -> io::Result<()> {
    writeln!(out, "10\n{:.6}\n20\n{:.6}\n30\n0.0", point.x, point.y)
}

/// At most 255 bytes of ASCII, with nothing that DXF would take for a control code.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            _ if escaped.len() > 248 => break,
            ' '..='~' if !matches!(c, '%' | '^' | '\\') => escaped.push(c),
            '\u{10000}'.. => escaped.push('?'),
            _ => escaped += &format!("\\U+{:04X}", u32::from(c)),
        }
    }
    escaped
}
