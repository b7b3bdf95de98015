//! What a column's heading says: what the column holds, and in which unit.

use std::str::FromStr;

use crate::units::{amperes, teslas};
use crate::{LengthUnit, UnknownName};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The coordinate along axis 0, 1 or 2.
    Coordinate(usize),
    /// The name or number of the wire.
    Wire,
    /// A name such as `id`, which may be the wire's or the point's.
    Label,
    Current,
    /// The field along axis 0, 1 or 2.
    Component(usize),
    /// A field of no stated direction.
    Value,
    Ignored,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Heading {
    pub text: String,
    pub role: Role,
    pub unit: Option<String>,
}

fn is_unit(word: &str) -> bool {
    word.parse::<LengthUnit>().is_ok() || amperes(word).is_some() || teslas(word).is_some()
}

/// The unit in a cell that holds nothing else, such as `mm` or `[mm]`.
pub(super) fn bare_unit(cell: &str) -> Option<&str> {
    Some(cell.trim_matches(['(', ')', '[', ']', ' '])).filter(|unit| is_unit(unit))
}

/// Words, split at punctuation and where a small letter meets a capital: `posX`, `wire_id`.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for mut word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        let hump = |word: &str| {
            let is_hump =
                |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
            word.as_bytes().windows(2).position(is_hump).filter(|_| !is_unit(word))
        };
        while let Some(end) = hump(word) {
            words.push(&word[..=end]);
            word = &word[end + 1..];
        }
        words.push(word);
    }
    words
}

impl Heading {
    pub fn with_role(text: &str, role: Role) -> Self {
        Self { text: text.into(), role, unit: None }
    }

    /// Reads `x`, `X (mm)`, `pos_x_mm`, `x / mm`, `Loop No.`, `Bz [µT]` and their like.
    pub fn parse(text: &str) -> Self {
        let (name, mut unit) = match text.split_once(['(', '[', '/']) {
            Some((name, unit)) => (name, Some(unit.trim_matches([')', ']', ' ']))),
            None => (text, None),
        };
        let mut words = words(name);
        if unit.is_none() && words.len() > 1 {
            unit = words.pop_if(|word| is_unit(word));
            words.pop_if(|word| unit.is_some() && word.eq_ignore_ascii_case("in"));
        }
        let unit = unit.map(|unit| unit.strip_prefix("in ").unwrap_or(unit));
        let unit = unit.filter(|unit| !unit.is_empty()).map(String::from);
        Self { text: text.into(), role: role(&words.concat().to_lowercase()), unit }
    }
}

/// The role of a name in lower case, without its unit or punctuation.
fn role(name: &str) -> Role {
    // Whether the name is one of `stems`, alone or with one of `extras` before or after it.
    let is = |stems: &[&str], extras: &[&str]| {
        let rests =
            stems.iter().flat_map(|stem| [name.strip_prefix(stem), name.strip_suffix(stem)]);
        rests.flatten().any(|rest| rest.is_empty() || extras.contains(&rest))
    };
    let places = ["pos", "position", "coord", "coords", "coordinate", "point", "p", "loc", "axis"];
    let counts = ["id", "no", "nr", "num", "number", "index", "idx", "name", "label"];
    for (axis, letter) in ["x", "y", "z"].into_iter().enumerate() {
        // ParaView writes `Points:0`, and COMSOL `mf.Bx`.
        if is(&[letter], &places) || name == format!("points{axis}") {
            return Role::Coordinate(axis);
        }
        if is(&[&format!("b{letter}")], &["mf", "field"]) || name == format!("field{letter}") {
            return Role::Component(axis);
        }
    }
    if is(&["wire", "loop", "coil", "contour", "curve", "filament", "polyline"], &counts) {
        Role::Wire
    } else if is(&["id", "name", "label", "group", "part", "path", "track"], &counts) {
        Role::Label
    } else if is(&["current", "currents", "amps", "amperes", "strom"], &["wire", "coil", "i"])
        || name == "i"
    {
        Role::Current
    } else if is(&["b", "b0", "value", "field"], &["field", "target", "measured", "delta", "d"]) {
        Role::Value
    } else if name.is_empty() || is(&["index", "idx", "row", "point", "unnamed0"], &counts) {
        Role::Ignored
    } else {
        Role::Unknown
    }
}

/// Whether these headings name all three coordinates.
pub(super) fn name_coordinates(headings: &[Heading]) -> bool {
    (0..3).all(|axis| headings.iter().any(|heading| heading.role == Role::Coordinate(axis)))
}

/// The unit that a remark such as `Length unit: mm` or `coordinates in mm` states.
pub(super) fn unit_in_remark(remark: &str) -> Option<LengthUnit> {
    let remark = remark.to_lowercase();
    let words: Vec<&str> = remark.split([' ', '\t', ':', '=', ',', ';', '"', '#', '%']).collect();
    let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
    let subjects = ["unit", "units", "coordinates", "positions", "dimensions", "lengths", "z"];
    let start = words.iter().position(|word| subjects.contains(word))?;
    let mut rest = words[start + 1..].iter().skip_while(|word| ["are", "is", "in"].contains(word));
    rest.next()?.trim_matches(['(', ')', '[', ']', '.']).parse().ok()
}

/// What each column holds, in order, in place of the file's own header.
///
/// It is parsed from a list such as `wire,x,y,z,current` or `_,x (mm),y (mm),z (mm),Bz (mT)`,
/// where `_` skips a column. Columns past the end of the list are skipped too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(pub(super) Vec<Heading>);

impl FromStr for Columns {
    type Err = UnknownName;

    fn from_str(list: &str) -> Result<Self, UnknownName> {
        let headings: Vec<Heading> = list.split(',').map(|it| Heading::parse(it.trim())).collect();
        if let Some(unknown) = headings.iter().find(|heading| heading.role == Role::Unknown) {
            let expected = "a column (x, y, z, wire, current, Bx, By, Bz, value, or _ to skip one)";
            return Err(UnknownName { name: unknown.text.clone(), expected });
        }
        if !name_coordinates(&headings) {
            let expected = "a list of columns with x, y and z among them";
            return Err(UnknownName { name: list.into(), expected });
        }
        Ok(Self(headings))
    }
}
