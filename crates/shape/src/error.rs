//! What can go wrong.

/// Why a shape could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size is not a usable number.
    #[error("the {name} cannot be {value}")]
    BadSize {
        /// Which size.
        name: &'static str,
        /// What was given.
        value: f64,
    },
}
