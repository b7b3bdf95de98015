//! The three Cartesian axes.

use nalgebra::{Matrix3, Vector3};

/// A Cartesian axis, or the component of a vector along it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// The first axis.
    X,
    /// The second axis.
    Y,
    /// The third axis.
    Z,
}

impl Axis {
    /// X, Y and Z, in that order.
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// 0 for X, 1 for Y and 2 for Z.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The unit vector along the axis.
    pub fn unit(self) -> Vector3<f64> {
        Vector3::ith(self.index(), 1.0)
    }

    /// The rotation that takes z to this axis, and x and y to the two that follow it cyclically.
    pub fn frame(self) -> Matrix3<f64> {
        Matrix3::from_columns(&[1, 2, 0].map(|k| Vector3::ith((self.index() + k) % 3, 1.0)))
    }
}
