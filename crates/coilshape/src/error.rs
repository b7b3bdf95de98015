//! What can go wrong, and where.

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

/// Why a design could not be read, solved or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The design is malformed, or asks for what cannot be.
    #[error("{place}{cause}")]
    Design {
        /// Where in the design the fault lies.
        place: Place,
        /// What is wrong there.
        cause: String,
    },
    /// A file could not be read or written, or does not hold what it should.
    #[error(transparent)]
    File(#[from] coilshape_formats::Error),
    /// The wires or the options that were given do not suit what is asked of them.
    #[error("{0}")]
    Input(String),
    /// The field is asked for at a point on a wire.
    #[error("{:?} m lies on wire {wire}, where the field is infinite", (point.x, point.y, point.z))]
    PointOnWire {
        /// The point's index, from 0.
        index: usize,
        /// The point, in metres.
        point: nalgebra::Point3<f64>,
        /// The wire's name, and its file's.
        wire: String,
    },
    /// A field or a shape could not be computed.
    #[error(transparent)]
    Shape(#[from] coilshape_shape::Error),
    /// A solver was given what it cannot use.
    #[error(transparent)]
    Solver(#[from] coilshape_optim::Error),
    /// The system refused something about a file or folder.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A place in a design. One that a program built has only the key.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The design file.
    pub file: Option<PathBuf>,
    /// The line, from 1.
    pub line: Option<usize>,
    /// The column, from 1, in characters.
    pub column: Option<usize>,
    /// The keys that lead to the value, as in `coils[0].radius`; empty for the whole design.
    pub key: String,
}

/// Prints `file:line:column: key: `, or as much of it as is known.
impl Display for Place {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line.zip(self.column)) {
            (Some(file), Some((line, column))) => {
                write!(out, "{}:{line}:{column}: ", file.display())?
            }
            (Some(file), None) => write!(out, "{}: ", file.display())?,
            (None, Some((line, column))) => write!(out, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        if self.key.is_empty() { Ok(()) } else { write!(out, "{}: ", self.key) }
    }
}
