/// Why a basis or a curve could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Degree 0 gives no continuous curve.
    #[error("the degree must be at least 1")]
    ZeroDegree,
    /// A basis of degree p needs p + 1 functions.
    #[error("degree {degree} needs more than {degree} control points, but there are {count}")]
    TooFewControlPoints {
        /// The number given.
        count: usize,
        /// The degree asked for.
        degree: usize,
    },
    /// A knot is not finite, or not above the one before it.
    #[error("knots must be finite and increase, but knot {index} is {value}")]
    KnotOrder {
        /// The knot's place, from 0.
        index: usize,
        /// Its value.
        value: f64,
    },
    /// The control points are not as many as the knot intervals.
    #[error("{points} control points need {} knots, but there are {}", points + 1, functions + 1)]
    CountMismatch {
        /// The number of control points.
        points: usize,
        /// The number of basis functions.
        functions: usize,
    },
    /// A point has a coordinate that is NaN or infinite.
    #[error("point {index} is not finite")]
    NotFinite {
        /// The point's place, from 0.
        index: usize,
    },
    /// A setting of a fit is out of range.
    #[error("the {name} must be positive and finite, not {value}")]
    NotPositive {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// The points to fit do not make a closed path.
    #[error("a closed path needs 3 distinct points, but there are {count}")]
    TooFewPoints {
        /// The number of distinct points.
        count: usize,
    },
    /// The fit would need an unreasonable number of control points.
    #[error(
        "a fit to {tolerance:e} is out of reach: it needs over {limit} control points, or more digits"
    )]
    ToleranceTooFine {
        /// The tolerance asked for.
        tolerance: f64,
        /// The most control points that a fit may have.
        limit: usize,
    },
}
