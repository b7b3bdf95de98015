//! Periodic B-splines and closed curves of any degree.
//!
//! A [`PeriodicBasis`] holds N functions R_0 … R_{N−1} of degree p on the knots t_0 < … < t_N.
//! R_j is supported on [t_j, t_{j+p+1}], wrapped round the period. A [`ClosedCurve`] is
//! s(t) = Σ R_j(t) P_j, and a [`Fitter`] finds one that follows a polygon to a tolerance.
//!
//! ```
//! use coilshape_bspline::{ClosedCurve, Fitter, PeriodicBasis};
//! use nalgebra::Point3;
//!
//! // A square of control points gives a rounded curve that touches the middle of each side.
//! let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
//! let corners = corners.map(|(x, y)| Point3::new(x, y, 0.0)).to_vec();
//! let curve = ClosedCurve::new(PeriodicBasis::uniform(4, 2)?, corners)?;
//! assert_eq!(curve.point(0.5), Point3::new(0.0, 1.0, 0.0));
//!
//! // To a polygon, and back to a cubic curve.
//! let fit = Fitter::new(1e-3).fit(&curve.polyline(1e-5))?;
//! assert!(fit.deviation <= 1e-3);
//! # Ok::<(), coilshape_bspline::Error>(())
//! ```

mod basis;
mod curve;
mod cyclic;
mod error;
mod fit;

pub use basis::PeriodicBasis;
pub use curve::ClosedCurve;
pub use error::Error;
pub use fit::{Fit, Fitter};
