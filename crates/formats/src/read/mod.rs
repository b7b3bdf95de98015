//! Readers. A file's format is known by its contents, whatever its name.

mod dialect;
mod guess;
mod heading;
mod makegrid;
mod npy;
mod number;
mod numpy;
mod sheet;
mod split;
mod table;
mod wires;

use std::path::Path;

use nalgebra::{Point3, Vector3};

pub use self::heading::Columns;
use self::heading::{Heading, Role};
pub use self::number::DecimalMark;
use self::sheet::{Cells, Sheet};
use self::table::Table;
use self::wires::Strand;
use crate::error::{Error, Fault, Parsed};
use crate::text::{decode, read_bytes};
use crate::{Encoding, LengthUnit, Polyline, Warning, extent, limits};

/// What a file may leave unsaid. The default suits a file that says it all.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The unit of the coordinates, where the header names none. By default, metres.
    pub unit: Option<LengthUnit>,
    /// The current in amperes, along the order of the points; negative for the other way.
    /// By default the file's own, or else 1. If the file's wires carry different currents, all are
    /// multiplied by this over the largest in size.
    pub current: Option<f64>,
    /// Join the ends of every open wire with a straight line.
    pub close: bool,
    /// The decimal mark, where the numbers do not show it.
    pub decimal: Option<DecimalMark>,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What each column holds, in place of the header.
    pub columns: Option<Columns>,
}

/// What was read from a file, and what its user should hear.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The contents, in metres, amperes and teslas.
    pub value: T,
    /// The unit that the file's coordinates were read in.
    pub unit: LengthUnit,
    /// Neither the file nor the options gave a unit, so metres were assumed.
    pub unit_assumed: bool,
    /// Open wires, and whatever else had to be assumed. They do not name the file.
    pub warnings: Vec<Warning>,
}

/// A magnetic field known at points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldMap {
    /// The points, in metres.
    pub points: Vec<Point3<f64>>,
    /// The field at each.
    pub values: FieldValues,
}

/// The values of a [`FieldMap`], in teslas.
#[derive(Clone, Debug, PartialEq)]
pub enum FieldValues {
    /// One number a point.
    Scalar {
        /// 0, 1 or 2 if the column is named `Bx`, `By` or `Bz`.
        component: Option<usize>,
        /// The number at each point.
        values: Vec<f64>,
    },
    /// All three components.
    Vector(Vec<Vector3<f64>>),
}

/// Reads the wires in a table, a MAKEGRID file, or a NumPy `.npy` or `.npz` file.
///
/// A wire whose ends are no further apart than its ordinary steps is closed. Any other is left
/// open, with a [`Warning::Open`], unless [`ReadOptions::close`] is set.
pub fn read_wires(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Loaded<Vec<Polyline>>, Error> {
    read(path.as_ref(), options, Wanted::Wires, |contents, notes| {
        let strands = match contents {
            Contents::Sheet(sheet) => split::strands(&sheet, notes)?,
            Contents::Strands(strands) => strands,
        };
        wires::polylines(strands, options, notes)
    })
}

/// Reads a set of points, in metres and in the file's order, from any file that [`read_wires`] takes.
pub fn read_points(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Loaded<Vec<Point3<f64>>>, Error> {
    read(path.as_ref(), options, Wanted::Points, |contents, _| match contents {
        Contents::Sheet(sheet) => Ok(sheet.points()?.into_iter().flatten().collect()),
        Contents::Strands(strands) => Ok(strands.into_iter().flat_map(|it| it.points).collect()),
    })
}

/// Reads `x,y,z` with one column of values, or with `Bx,By,Bz`, from a table or a NumPy file.
///
/// The field is in teslas unless its heading names a unit, as in `Bz (mT)`.
pub fn read_field_map(
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Loaded<FieldMap>, Error> {
    read(path.as_ref(), options, Wanted::FieldMap, |contents, _| match contents {
        Contents::Sheet(sheet) => sheet.field_map(),
        Contents::Strands(_) => Err(Fault::malformed("this holds wires, not a field map")),
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Wires,
    Points,
    FieldMap,
}

enum Contents<'a> {
    Sheet(Sheet<'a>),
    Strands(Vec<Strand>),
}

/// Whatever is read has points, by which its unit is judged.
trait HasPoints {
    fn points(&self) -> impl Iterator<Item = &Point3<f64>>;
}

impl HasPoints for Vec<Polyline> {
    fn points(&self) -> impl Iterator<Item = &Point3<f64>> {
        self.iter().flat_map(|wire| &wire.points)
    }
}

impl HasPoints for Vec<Point3<f64>> {
    fn points(&self) -> impl Iterator<Item = &Point3<f64>> {
        self.iter()
    }
}

impl HasPoints for FieldMap {
    fn points(&self) -> impl Iterator<Item = &Point3<f64>> {
        self.points.iter()
    }
}

/// Even a stellarator's coils stay within this many metres of their centre.
const LARGE: f64 = 8.0;

fn read<T: HasPoints>(
    path: &Path,
    options: &ReadOptions,
    wanted: Wanted,
    build: impl FnOnce(Contents, &mut Vec<Warning>) -> Parsed<T>,
) -> Result<Loaded<T>, Error> {
    let mut reader = Reader { options, wanted, unit: options.unit, notes: Vec::new() };
    let value = read_bytes(path, limits::FILE_BYTES)
        .and_then(|bytes| reader.parse(bytes, build))
        .map_err(|fault| fault.in_file(path))?;
    let Reader { unit, notes: mut warnings, .. } = reader;
    if value.points().next().is_none() {
        return Err(Fault::malformed("the file holds no points").in_file(path));
    }
    if unit.is_none() && value.points().any(|point| point.coords.amax() > LARGE) {
        warnings.insert(0, Warning::LooksLikeMillimetres { size: extent(value.points()).max() });
    }
    Ok(Loaded { value, unit: unit.unwrap_or_default(), unit_assumed: unit.is_none(), warnings })
}

struct Reader<'a> {
    options: &'a ReadOptions,
    wanted: Wanted,
    /// The unit, once the options or the file have given one.
    unit: Option<LengthUnit>,
    notes: Vec<Warning>,
}

impl Reader<'_> {
    fn parse<T>(
        &mut self,
        bytes: Vec<u8>,
        build: impl FnOnce(Contents, &mut Vec<Warning>) -> Parsed<T>,
    ) -> Parsed<T> {
        if let Some(arrays) = numpy::arrays(&bytes) {
            drop(bytes);
            return self.numpy(arrays?, build);
        }
        let decoded = decode(bytes, self.options.encoding)?;
        if decoded.guessed_encoding {
            let note =
                "it is not Unicode, so its words are read as Windows-1252; --encoding changes that";
            self.notes.push(Warning::Assumed(note.into()));
        }
        if makegrid::is_makegrid(&decoded.text) {
            let unit = *self.unit.get_or_insert(LengthUnit::Metre);
            let strands = makegrid::strands(&decoded.text, unit, &mut self.notes)?;
            return build(Contents::Strands(strands), &mut self.notes);
        }
        let mut table = Table::parse(&decoded.text, self.options, &mut self.notes)?;
        self.unit = self.unit.or(table.remarked_unit);
        let header = table.header.take();
        if self.options.decimal.is_none() {
            let named = self.options.columns.as_ref().map(|given| &given.0).or(header.as_ref());
            let is_number = |heading: &Heading| match heading.role {
                Role::Wire | Role::Label | Role::Ignored => false,
                Role::Unknown => self.wanted == Wanted::FieldMap,
                _ => true,
            };
            table
                .find_mark(|column| named.is_none_or(|it| it.get(column).is_some_and(is_number)))?;
        }
        build(Contents::Sheet(self.sheet(&table, header)?), &mut self.notes)
    }

    /// Gives cells their roles and their unit, from the options, their header or their values.
    fn sheet<'c>(
        &mut self,
        cells: &'c dyn Cells,
        header: Option<Vec<Heading>>,
    ) -> Parsed<Sheet<'c>> {
        let headings = match (&self.options.columns, header) {
            (Some(Columns(given)), _) if given.len() > cells.shape().1 => {
                let (given, width) = (given.len(), cells.shape().1);
                return Err(Fault::malformed(format!(
                    "{given} columns are named, but there are {width}"
                )));
            }
            (Some(Columns(given)), header) => {
                // The header's units still hold for the columns whose meaning is unchanged.
                let mut headings = given.clone();
                for (heading, old) in headings.iter_mut().zip(header.unwrap_or_default()) {
                    let are_lengths =
                        [heading.role, old.role].iter().all(|it| matches!(it, Role::Coordinate(_)));
                    if heading.unit.is_none()
                        && (are_lengths
                            || matches!(old.role, Role::Unknown)
                            || old.role == heading.role)
                    {
                        heading.unit = old.unit;
                    }
                }
                headings
            }
            (None, Some(header)) => header,
            (None, None) => guess::headings(cells, self.wanted, &mut self.notes)?,
        };
        let mut sheet = Sheet { cells, headings, unit: LengthUnit::Metre };
        if let Some(stated) = sheet.stated_unit()? {
            self.state_unit(stated);
        }
        sheet.unit = self.unit.unwrap_or_default();
        Ok(sheet)
    }

    fn state_unit(&mut self, stated: LengthUnit) {
        if let Some(given) = self.options.unit.filter(|&given| given != stated) {
            self.notes.push(Warning::UnitInHeader { stated, given });
        }
        self.unit = Some(stated);
    }
}
