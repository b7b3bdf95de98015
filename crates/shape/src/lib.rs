//! Shape derivatives of coils made of closed B-spline wires.

mod axis;
mod error;
mod former;

pub use axis::Axis;
pub use error::Error;
pub use former::Former;
