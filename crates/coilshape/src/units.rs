//! Numbers with units, such as `1.5 mm` or `0.16 mT/m`, as SI numbers.

use crate::syntax::shorten;

/// Powers of metre, kilogram, second, ampere and radian.
type Dimension = [i32; 5];

/// The kind of physical quantity that a key holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kind {
    pub name: &'static str,
    /// The SI unit, before `per_metre` is applied.
    unit: &'static str,
    per_metre: i32,
}

impl Kind {
    pub const NUMBER: Self = Self::new("a number", "");
    pub const LENGTH: Self = Self::new("a length", "m");
    pub const ANGLE: Self = Self::new("an angle", "rad");
    pub const CURRENT: Self = Self::new("a current", "A");
    pub const FIELD: Self = Self::new("a field", "T");
    pub const GRADIENT: Self = Self::new("a gradient", "T/m");
    pub const INDUCTANCE: Self = Self::new("an inductance", "H");
    pub const PERMEABILITY: Self = Self::new("a permeability", "H/m");
    pub const RESISTANCE: Self = Self::new("a resistance", "Ohm");
    pub const RESISTIVITY: Self = Self::new("a resistivity", "Ohm m");
    pub const POWER: Self = Self::new("a power", "W");
    pub const FORCE: Self = Self::new("a force", "N");
    pub const TORQUE: Self = Self::new("a torque", "N m");
    pub const FORCE_PER_LENGTH: Self = Self::new("a force per length", "N/m");

    pub const fn new(name: &'static str, unit: &'static str) -> Self {
        Self { name, unit, per_metre: 0 }
    }

    /// The strength of a solid harmonic of this degree, in T/mⁿ.
    pub fn strength(degree: usize) -> Self {
        Self { name: "a strength", unit: "T", per_metre: degree.try_into().unwrap_or(0) }
    }

    fn si_unit(self) -> String {
        match self.per_metre {
            0 => self.unit.to_owned(),
            1 => format!("{}/m", self.unit),
            power => format!("{}/m^{power}", self.unit),
        }
    }

    /// The SI value of `text`, or the cause for which it has none.
    pub fn parse(self, text: &str) -> Result<f64, String> {
        let text = text.trim().replace('−', "-");
        let quoted = shorten(&text);
        let (number, unit) = split_number(&text);
        if unit.starts_with(',') {
            return Err(format!("\"{quoted}\" has a comma; write decimals with a point"));
        }
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let (Ok(plain), Ok(exponent)) = (number.parse::<f64>(), exponent.parse::<i16>()) else {
            return Err(format!("\"{quoted}\" does not start with a number"));
        };
        if unit.trim().is_empty() {
            return Ok(plain);
        }
        let scale = self.scale(unit)?;
        // Shifting the exponent before rounding makes "153.4 mm" the very same number as 0.1534.
        let shifted = format!("{mantissa}e{}", i32::from(exponent) + scale.decade);
        Ok(shifted.parse::<f64>().map_err(|error| error.to_string())? * scale.factor)
    }

    fn scale(self, unit: &str) -> Result<Unit, String> {
        let si_unit = self.si_unit();
        let wanted = if si_unit.is_empty() {
            format!("{} with no unit", self.name)
        } else {
            format!("{}, in {si_unit} or a multiple of it", self.name)
        };
        let quoted = shorten(unit.trim());
        match Unit::parse(unit) {
            None => Err(format!("unknown unit `{quoted}`; expected {wanted}")),
            Some(unit) if Unit::parse(&si_unit).is_some_and(|si| si.powers == unit.powers) => {
                Ok(unit)
            }
            Some(_) => Err(format!("wrong unit `{quoted}`; expected {wanted}")),
        }
    }
}

/// The leading number and what follows it.
pub(crate) fn split_number(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c));
    let number = text[..end.unwrap_or(text.len())].trim_end_matches(['e', 'E']);
    text.split_at(number.len())
}

/// `factor` × 10^`decade` of the SI unit with these `powers`.
#[derive(Clone, Copy)]
struct Unit {
    powers: Dimension,
    decade: i32,
    factor: f64,
}

const PREFIXES: [(&str, i32); 11] = [
    ("", 0),
    ("p", -12),
    ("n", -9),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("m", -3),
    ("c", -2),
    ("d", -1),
    ("k", 3),
    ("M", 6),
];

impl Unit {
    /// A product of symbols with prefixes and powers; `/` divides by the one symbol after it.
    fn parse(text: &str) -> Option<Self> {
        if text.len() > 64 {
            return None;
        }
        let mut product = Self { powers: [0; 5], decade: 0, factor: 1.0 };
        for (index, part) in text.split('/').enumerate() {
            let separator = |c: char| c.is_whitespace() || "*·⋅.".contains(c);
            let terms: Vec<_> = part.split(separator).filter(|term| !term.is_empty()).collect();
            if index > 0 && terms.len() != 1 {
                return None;
            }
            for term in terms {
                let (unit, power) = Self::term(term)?;
                let power = if index == 0 { power } else { -power };
                product.decade += power * unit.decade;
                product.factor *= unit.factor.powi(power);
                for (total, each) in product.powers.iter_mut().zip(unit.powers) {
                    *total += power * each;
                }
            }
        }
        Some(product)
    }

    /// One symbol and its power: `mm`, `m^2`, `m2` or `m²`.
    fn term(text: &str) -> Option<(Self, i32)> {
        let plain = |c| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c);
        let text: String = text.chars().map(|c| plain(c).map_or(c, |pair| pair.1)).collect();
        let end = text.find(|c: char| c.is_ascii_digit() || c == '^' || c == '-');
        let (symbol, power) = text.split_at(end.unwrap_or(text.len()));
        let power: i8 =
            if power.is_empty() { 1 } else { power.trim_start_matches('^').parse().ok()? };
        let unit = PREFIXES.iter().find_map(|&(prefix, decade)| {
            let unit = Self::symbol(symbol.strip_prefix(prefix)?)?;
            // Only decimal units take a prefix: `min` is no thousandth of an inch.
            (prefix.is_empty() || unit.factor == 1.0)
                .then_some(Self { decade: unit.decade + decade, ..unit })
        })?;
        Some((unit, power.into()))
    }

    fn symbol(symbol: &str) -> Option<Self> {
        let (powers, decade, factor) = match symbol {
            "m" => ([1, 0, 0, 0, 0], 0, 1.0),
            "in" => ([1, 0, 0, 0, 0], -4, 254.0),
            "s" => ([0, 0, 1, 0, 0], 0, 1.0),
            "A" => ([0, 0, 0, 1, 0], 0, 1.0),
            "T" => ([0, 1, -2, -1, 0], 0, 1.0),
            "G" => ([0, 1, -2, -1, 0], -4, 1.0),
            "H" => ([2, 1, -2, -2, 0], 0, 1.0),
            "Ohm" | "ohm" | "\u{3a9}" | "\u{2126}" => ([2, 1, -3, -2, 0], 0, 1.0),
            "W" => ([2, 1, -3, 0, 0], 0, 1.0),
            "N" => ([1, 1, -2, 0, 0], 0, 1.0),
            "Nm" => ([2, 1, -2, 0, 0], 0, 1.0),
            "rad" => ([0, 0, 0, 0, 1], 0, 1.0),
            "deg" | "°" => ([0, 0, 0, 0, 1], 0, 1f64.to_radians()),
            "%" => ([0; 5], -2, 1.0),
            "ppm" => ([0; 5], -6, 1.0),
            _ => return None,
        };
        Some(Self { powers, decade, factor })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefixed_number_is_the_same_as_its_si_spelling() {
        let cases = [
            (Kind::LENGTH, "153.4 mm", 0.1534),
            (Kind::LENGTH, "−1.5e1cm", -0.15),
            (Kind::LENGTH, "2\u{a0}m", 2.0),
            (Kind::LENGTH, "0.25", 0.25),
            (Kind::INDUCTANCE, "69 uH", 69e-6),
            (Kind::INDUCTANCE, "69 \u{b5}H", 69e-6),
            (Kind::INDUCTANCE, "69 \u{3bc}H", 69e-6),
            (Kind::GRADIENT, "0.16 mT/m", 0.16e-3),
            (Kind::GRADIENT, "1 G/cm", 0.01),
            (Kind::GRADIENT, "3 mT m^-1", 3e-3),
            (Kind::strength(2), "5 uT/cm²", 0.05),
            (Kind::strength(3), "5 mT/m^3", 5e-3),
            (Kind::RESISTIVITY, "17 nΩ·m", 17e-9),
            (Kind::TORQUE, "2 mNm", 2e-3),
            (Kind::PERMEABILITY, "1 N/A2", 1.0),
            (Kind::NUMBER, "0.1 %", 1e-3),
            (Kind::ANGLE, "180°", std::f64::consts::PI),
        ];
        for (kind, text, value) in cases {
            assert_eq!(kind.parse(text), Ok(value), "{text}");
        }
        assert!((Kind::LENGTH.parse("2 in").unwrap() - 0.0508).abs() < 1e-17);
    }

    #[test]
    fn a_bad_unit_is_named() {
        let cases = [
            ("1 mT", "wrong unit `mT`; expected a length, in m"),
            ("1 furlong", "unknown unit `furlong`"),
            ("1 min", "unknown unit `min`"),
            ("1 m/", "unknown unit"),
            ("1,5 mm", "comma"),
            ("mm", "does not start with a number"),
            ("NaN mm", "does not start with a number"),
        ];
        for (text, cause) in cases {
            assert!(Kind::LENGTH.parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
