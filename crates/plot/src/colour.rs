//! Colours and colour scales.

use std::fmt;

/// An sRGB colour, shown as `#rrggbb`. The named hues stay distinct to colour-blind readers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(u32);

impl Colour {
    /// Blue.
    pub const BLUE: Self = Self(0x0072b2);
    /// Orange.
    pub const ORANGE: Self = Self(0xe69f00);
    /// Bluish green.
    pub const GREEN: Self = Self(0x009e73);
    /// Red.
    pub const RED: Self = Self(0xd1351b);
    /// Reddish purple.
    pub const PURPLE: Self = Self(0xb0579b);
    /// Light blue.
    pub const SKY: Self = Self(0x56b4e9);
    /// Brown.
    pub const BROWN: Self = Self(0x8c5a2b);
    /// Grey, for what is there only for comparison.
    pub const GREY: Self = Self(0x8d949c);
    /// The colour of text and axes.
    pub const BLACK: Self = Self(0x1d2127);
    /// The colour of the page.
    pub const WHITE: Self = Self(0xffffff);
    pub(crate) const GRID: Self = Self(0xe2e5e9);

    /// The colour with these red, green and blue parts.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self(u32::from_be_bytes([0, red, green, blue]))
    }

    /// The colour of the `index`th series of a panel, when it asks for none.
    pub fn nth(index: usize) -> Self {
        use Colour as C;
        let cycle = [C::BLUE, C::ORANGE, C::GREEN, C::RED, C::PURPLE, C::SKY, C::BROWN, C::GREY];
        cycle[index % cycle.len()]
    }

    /// The colour a `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let (from, to) = (self.0.to_be_bytes(), other.0.to_be_bytes());
        let part = |i: usize| f64::from(from[i]) * (1.0 - share) + f64::from(to[i]) * share;
        Self(u32::from_be_bytes(std::array::from_fn(|i| part(i).round() as u8)))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// The colour scale of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// Blue through white to red, for a signed quantity. Its range is even about zero unless set.
    Diverging,
    /// Pale yellow through green to dark blue, for a magnitude.
    Sequential,
}

impl Palette {
    /// The colour a `share` of the way up the scale.
    pub(crate) fn at(self, share: f64) -> Colour {
        let stops = match self {
            Self::Diverging => {
                [0x1f4e96, 0x4a90c4, 0xa9cfe5, 0xf8f8f6, 0xf6bfa2, 0xd9674f, 0x9e1528]
            }
            Self::Sequential => {
                [0xfdfddc, 0xd3ecb4, 0x8ad0ba, 0x42b0c2, 0x2383b9, 0x24509f, 0x14235f]
            }
        };
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let below = (position as usize).min(stops.len() - 2);
        Colour(stops[below]).towards(Colour(stops[below + 1]), position - below as f64)
    }
}
