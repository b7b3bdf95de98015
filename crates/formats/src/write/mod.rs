//! Writers, one format a file.

pub(crate) mod atomic;
pub(crate) mod csv;
pub(crate) mod dxf;
pub(crate) mod fasthenry;
pub(crate) mod makegrid;
pub(crate) mod numpy;
pub(crate) mod pattern;
pub(crate) mod stl;
pub(crate) mod svg;
mod tube;
pub(crate) mod vtk;

use std::io;

use crate::error::excerpt;
use crate::{Polyline, limits};

fn invalid(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}

fn too_small(wire: &Polyline) -> io::Error {
    invalid(format!(
        "wire {:?} is too small for its diameter; is the unit right?",
        excerpt(&wire.name)
    ))
}

/// No writer puts a NaN in a file, or a wire with no segment.
fn check(wires: &[Polyline]) -> io::Result<()> {
    for wire in wires {
        let mut numbers = wire.points.iter().flat_map(|point| point.iter()).chain([&wire.current]);
        let fault = if wire.points.len() < 2 {
            "has fewer than two points"
        } else if !numbers.all(|number| number.abs() <= limits::MAGNITUDE) {
            "has a number that is not finite, or is far too large"
        } else {
            continue;
        };
        return Err(invalid(format!("wire {:?} {fault}", excerpt(&wire.name))));
    }
    Ok(())
}

fn check_positive(name: &str, value: f64) -> io::Result<()> {
    if value > 0.0 && value <= limits::MAGNITUDE {
        return Ok(());
    }
    Err(invalid(format!("the {name} must be positive and finite, not {value:e}")))
}

/// A wire's name as one ASCII word that starts with a letter, for a Fortran or C program.
fn identifier(name: &str, length: usize) -> String {
    let prefix = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "wire_" };
    let tame = name.chars().map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' });
    prefix.chars().chain(tame).take(length).collect()
}
