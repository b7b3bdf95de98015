//! Gauss–Legendre rules of any order, and the order that an accuracy needs.
//!
//! ```
//! use coilshape_quadrature::{GaussLegendre, order_for};
//!
//! // ∫ dt / (t² + d²) over [−1, 1] in four intervals, with poles of order 2 at a distance d.
//! let d: f64 = 0.1;
//! let rule = GaussLegendre::new(order_for(1e-10, d, 0.5, 2)?)?;
//! let nodes = rule.composite(&[-1.0, -0.5, 0.0, 0.5, 1.0]);
//! let integral: f64 = nodes.map(|(t, weight)| weight / (t * t + d * d)).sum();
//! assert!((integral * d / (2.0 * d.recip().atan()) - 1.0).abs() < 1e-10);
//! # Ok::<(), coilshape_quadrature::Error>(())
//! ```

mod order;
mod rule;

pub use order::order_for;
pub use rule::GaussLegendre;

/// Why there is no such rule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A rule of no points was asked for.
    #[error("a quadrature rule needs at least 1 point")]
    ZeroOrder,
    /// The accuracy is not a positive number.
    #[error("the accuracy must be positive, not {0}")]
    Accuracy(f64),
    /// The pole is so near that the interval must be split instead.
    #[error("a pole {distance:e} from an interval of length {length:e} needs over {limit} points")]
    PoleTooNear {
        /// From the pole to the interval.
        distance: f64,
        /// The interval's length.
        length: f64,
        /// The highest order that is ever suggested.
        limit: usize,
    },
}
