//! Writers, one format a file.

pub(crate) mod atomic;
pub(crate) mod csv;

use std::io;

use crate::Polyline;

fn invalid(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}

/// No writer puts a NaN in a file.
fn check_finite(wires: &[Polyline]) -> io::Result<()> {
    let is_finite = |wire: &Polyline| {
        wire.current.is_finite() && wire.points.iter().flat_map(|p| p.iter()).all(|x| x.is_finite())
    };
    match wires.iter().find(|wire| !is_finite(wire)) {
        Some(wire) => Err(invalid(format!("wire {:?} has a number that is not finite", wire.name))),
        None => Ok(()),
    }
}
