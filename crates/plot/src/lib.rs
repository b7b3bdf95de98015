//! Line plots, bar charts, maps and 3-D views as SVG.
//!
//! A [`Series`] is a line, a set of points or a row of bars. A [`Plot`] draws series, and perhaps a
//! [`Map`], between two [`Axis`]es; a [`Scene`] draws them in three dimensions; a [`Figure`] sets
//! plots and scenes in a grid.
//!
//! ```
//! use coilshape_plot::{Axis, Figure, Plot, Scene, Series, Text};
//! use nalgebra::Point3;
//!
//! let decay = (1..=40).map(|step| [f64::from(step), 0.7_f64.powi(step)]);
//! let history = Plot::new(Axis::linear("step"), Axis::log(Text::maths("$K$")))
//!     .series(Series::line(decay).label("gradient descent"));
//!
//! let angles = (0..200).map(|i| 0.1 * f64::from(i));
//! let helix = Series::line(angles.map(|t| Point3::new(t.cos(), t.sin(), 0.1 * t))).arrows(4);
//! let view = Scene::new().series(helix);
//!
//! let svg = Figure::new(2).panel(history).panel(view).to_svg();
//! assert!(svg.starts_with("<svg") && svg.contains("gradient descent"));
//! ```
//!
//! The output has no scripts, identifiers, style sheets or outside references, so any number of
//! figures can stand inside one HTML page. All text is escaped. A point that an axis cannot show
//! (not finite, or not positive on a logarithmic axis) leaves a gap.

mod axis;
mod camera;
mod canvas;
mod colour;
mod contour;
mod figure;
mod map;
mod plot;
mod scene;
mod series;
mod text;

pub use axis::Axis;
pub use colour::{Colour, Palette};
pub use figure::{Figure, Panel};
pub use map::Map;
pub use plot::Plot;
pub use scene::Scene;
pub use series::{Marker, Note, Series};
pub use text::{Text, escape};

/// Why something cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A map's values do not fill a grid.
    #[error("{values} values do not fill two or more rows of {columns} (at least 2) columns")]
    NotAGrid {
        /// The number of values given.
        values: usize,
        /// The number of columns given.
        columns: usize,
    },
}
