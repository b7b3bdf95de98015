//! Units as files name them, and numbers as files and messages show them.

use std::fmt;
use std::str::FromStr;

use crate::UnknownName;

/// The unit of a file's coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LengthUnit {
    /// `m`
    #[default]
    Metre,
    /// `cm`
    Centimetre,
    /// `mm`
    Millimetre,
    /// `um` or `µm`
    Micrometre,
    /// `in`
    Inch,
}

impl LengthUnit {
    /// A length in this unit, in metres.
    pub fn to_metres(self, length: f64) -> f64 {
        // Dividing by an exact power of ten rounds once; multiplying by 0.001 would round twice.
        match self {
            Self::Metre => length,
            Self::Centimetre => length / 1e2,
            Self::Millimetre => length / 1e3,
            Self::Micrometre => length / 1e6,
            Self::Inch => length * 0.0254,
        }
    }
}

/// Lower case, with either micro sign as `u`.
fn plain(name: &str) -> String {
    name.trim().to_lowercase().replace(['µ', 'μ'], "u")
}

impl FromStr for LengthUnit {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        Ok(match plain(name).replace("meter", "metre").as_str() {
            "m" | "metre" | "metres" => Self::Metre,
            "cm" | "centimetre" | "centimetres" => Self::Centimetre,
            "mm" | "millimetre" | "millimetres" => Self::Millimetre,
            "um" | "micrometre" | "micrometres" | "micron" | "microns" => Self::Micrometre,
            "in" | "inch" | "inches" => Self::Inch,
            _ => {
                let expected = "a unit of length (m, cm, mm, um or in)";
                return Err(UnknownName { name: name.into(), expected });
            }
        })
    }
}

impl fmt::Display for LengthUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Metre => "m",
            Self::Centimetre => "cm",
            Self::Millimetre => "mm",
            Self::Micrometre => "µm",
            Self::Inch => "in",
        })
    }
}

/// Amperes in one of the named unit.
pub(crate) fn amperes(unit: &str) -> Option<f64> {
    Some(match plain(unit).as_str() {
        "ma" if unit.trim() == "MA" => 1e6,
        "a" | "amp" | "amps" | "ampere" | "amperes" => 1.0,
        "ka" => 1e3,
        "ma" => 1e-3,
        "ua" => 1e-6,
        _ => return None,
    })
}

/// Teslas in one of the named unit.
pub(crate) fn teslas(unit: &str) -> Option<f64> {
    Some(match plain(unit).as_str() {
        "t" | "tesla" => 1.0,
        "mt" | "millitesla" => 1e-3,
        "ut" | "microtesla" => 1e-6,
        "nt" | "nanotesla" => 1e-9,
        "kg" => 0.1,
        "g" | "gs" | "gauss" => 1e-4,
        "mg" => 1e-7,
        _ => return None,
    })
}

/// Displays a number with the fewest digits that read back as the same number.
///
/// ```
/// use coilshape_formats::Number;
/// assert_eq!(format!("{} {} {}", Number(1.0), Number(0.1), Number(2.5e-19)), "1 0.1 2.5e-19");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 {
            f.write_str("0")
        } else if (1e-4..1e15).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

/// Displays a length in metres for a message: four digits, in millimetres if under a metre.
///
/// ```
/// assert_eq!(coilshape_formats::Length(0.064_512).to_string(), "64.51 mm");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Length(pub f64);

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, unit) = if self.0.abs() < 1.0 { (self.0 * 1e3, "mm") } else { (self.0, "m") };
        let rounded = format!("{value:.3e}").parse().unwrap_or(value);
        write!(f, "{} {unit}", Number(rounded))
    }
}
