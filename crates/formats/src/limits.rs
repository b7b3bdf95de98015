//! The most that a reader accepts. Past these a file is refused before the work is done.

use crate::error::{ErrorKind, Parsed};

/// Bytes in a file, and in the arrays of an archive once unpacked: 1 GiB.
pub const FILE_BYTES: u64 = 1 << 30;
/// Points in a file.
pub const POINTS: usize = 10_000_000;
/// Wires in a file.
pub const WIRES: usize = 100_000;
/// Columns in a table.
pub const COLUMNS: usize = 256;
/// Bytes in a line of a table.
pub const LINE_BYTES: usize = u16::MAX as usize;
/// Cells in a table, or items in a file's arrays: eight columns of the most points.
pub const CELLS: usize = 8 * POINTS;
/// The size of a coordinate, a current or a field, in SI units; its square must not overflow.
pub const MAGNITUDE: f64 = 1e30;

pub(crate) fn check(count: usize, limit: usize, what: &'static str) -> Parsed<()> {
    if count > limit {
        return Err(ErrorKind::TooLarge { what, limit: limit as u64 }.into());
    }
    Ok(())
}
