//! Columns with known roles and units, from a text table or an array alike.

use std::borrow::Cow;

use nalgebra::{Point3, Vector3};

use super::heading::{Heading, Role};
use super::{FieldMap, FieldValues};
use crate::error::{Fault, Parsed, Place, excerpt};
use crate::units::teslas;
use crate::{LengthUnit, limits};

/// A rectangle of cells.
pub(super) trait Cells {
    /// Rows and columns.
    fn shape(&self) -> (usize, usize);
    fn number(&self, row: usize, column: usize) -> Option<f64>;
    fn text(&self, row: usize, column: usize) -> Cow<'_, str>;
    fn blanks_above(&self, row: usize) -> usize;
    fn place(&self, row: usize) -> Place;

    /// Whether two rows hold the same in a column.
    fn are_alike(&self, a: usize, b: usize, column: usize) -> bool {
        self.text(a, column) == self.text(b, column)
    }

    fn rows(&self) -> std::ops::Range<usize> {
        0..self.shape().0
    }

    /// Whether a column is the row's number, from 0 or 1, perhaps starting again with each wire.
    fn is_index(&self, column: usize) -> bool {
        let mut numbers = self.rows().map(|row| self.number(row, column));
        let Some(first) = numbers.next().flatten().filter(|&it| it == 0.0 || it == 1.0) else {
            return false;
        };
        let mut last = first;
        let counts = numbers.all(|number| {
            let follows =
                number == Some(last + 1.0) || (number == Some(first) && last > first + 1.0);
            last = number.unwrap_or(last);
            follows
        });
        counts && last > first
    }
}

pub(super) struct Sheet<'a> {
    pub cells: &'a dyn Cells,
    pub headings: Vec<Heading>,
    /// The unit of coordinates whose headings name none.
    pub unit: LengthUnit,
}

impl Sheet<'_> {
    /// The columns with a role.
    pub fn columns(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.headings.len()).filter(move |&column| self.headings[column].role == role)
    }

    /// The only column with a role.
    pub fn column(&self, role: Role) -> Parsed<Option<usize>> {
        match self.columns(role).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            [a, b, ..] => {
                let (a, b) = (self.name(a), self.name(b));
                let cause = format!("the columns {a:?} and {b:?} name the same thing");
                Err(Fault::ambiguous(cause, "columns", "x,y,z,_"))
            }
        }
    }

    fn name(&self, column: usize) -> String {
        excerpt(&self.headings[column].text)
    }

    /// What `known` makes of a column's unit, if the column names one.
    pub fn unit_of<T>(&self, column: usize, known: fn(&str) -> Option<T>) -> Parsed<Option<T>> {
        let unknown = |unit: &str| {
            let (unit, name) = (excerpt(unit), self.name(column));
            let cause =
                format!("the unit {unit:?} of the column {name:?} is unknown or unfit for it");
            Fault::ambiguous(cause, "columns", "x_mm,y_mm,z_mm")
        };
        let unit = self.headings[column].unit.as_deref();
        unit.map(|unit| known(unit).ok_or_else(|| unknown(unit))).transpose()
    }

    /// A cell that must hold a finite number.
    pub fn finite(&self, row: usize, column: usize) -> Parsed<f64> {
        let fault = match self.cells.number(row, column) {
            Some(number) if number.abs() <= limits::MAGNITUDE => return Ok(number),
            Some(number) if number.is_finite() => {
                let (name, limit) = (self.name(column), limits::MAGNITUDE);
                Fault::malformed(format!("{name} is {number:e}, and the limit is {limit:e}"))
            }
            _ => match self.cells.text(row, column).as_ref() {
                "" => Fault::malformed(format!("{} is missing", self.name(column))),
                text => Fault::not_a_number(self.name(column), text),
            },
        };
        Err(fault.at(self.cells.place(row)))
    }

    /// The unit that the coordinates' headings name, if any does.
    pub fn stated_unit(&self) -> Parsed<Option<LengthUnit>> {
        let mut stated = None;
        for column in (0..3).flat_map(|axis| self.columns(Role::Coordinate(axis))) {
            stated = stated.or(self.unit_of(column, |unit| unit.parse().ok())?);
        }
        Ok(stated)
    }

    /// Each row's point in metres; none for a row whose coordinates are all NaN or empty.
    pub fn points(&self) -> Parsed<Vec<Option<Point3<f64>>>> {
        let mut axes = [(0, self.unit); 3];
        for (axis, (column, unit)) in axes.iter_mut().enumerate() {
            let missing =
                || Fault::malformed(format!("there is no column {}", ["x", "y", "z"][axis]));
            *column = self.column(Role::Coordinate(axis))?.ok_or_else(missing)?;
            *unit = self.unit_of(*column, |unit| unit.parse().ok())?.unwrap_or(self.unit);
        }
        let is_void = |row, column| match self.cells.number(row, column) {
            Some(number) => number.is_nan(),
            None => self.cells.text(row, column).is_empty(),
        };
        let point = |row| {
            let [x, y, z] =
                axes.map(|(column, unit)| self.finite(row, column).map(|it| unit.to_metres(it)));
            if x.is_err() && axes.iter().all(|&(column, _)| is_void(row, column)) {
                return Ok(None);
            }
            Ok(Some(Point3::new(x?, y?, z?)))
        };
        self.cells.rows().map(point).collect()
    }

    pub fn field_map(&self) -> Parsed<FieldMap> {
        let points = self.points()?;
        let values = |column| -> Parsed<Vec<f64>> {
            let scale = self.unit_of(column, teslas)?.unwrap_or(1.0);
            let rows = self.cells.rows().filter(|&row| points[row].is_some());
            rows.map(|row| Ok(scale * self.finite(row, column)?)).collect()
        };
        let [x, y, z] = [0, 1, 2].map(|axis| self.column(Role::Component(axis)));
        let scalar = |component, column| {
            Ok::<_, Fault>(FieldValues::Scalar { component, values: values(column)? })
        };
        let values = match [x?, y?, z?] {
            [Some(x), Some(y), Some(z)] => {
                let (x, y, z) = (values(x)?, values(y)?, values(z)?);
                FieldValues::Vector((0..x.len()).map(|i| Vector3::new(x[i], y[i], z[i])).collect())
            }
            [Some(column), None, None] => scalar(Some(0), column)?,
            [None, Some(column), None] => scalar(Some(1), column)?,
            [None, None, Some(column)] => scalar(Some(2), column)?,
            [None, None, None] => scalar(None, self.value_column()?)?,
            _ => {
                let cause = "a field map has one component or all three, and this has two".into();
                return Err(Fault::ambiguous(cause, "columns", "x,y,z,_,Bz"));
            }
        };
        Ok(FieldMap { points: points.into_iter().flatten().collect(), values })
    }

    /// The column named as a value, or else the only column of numbers that has no other use.
    fn value_column(&self) -> Parsed<usize> {
        if let Some(column) = self.column(Role::Value)? {
            return Ok(column);
        }
        let is_data = |&column: &usize| {
            self.cells.number(0, column).is_some() && !self.cells.is_index(column)
        };
        match self.columns(Role::Unknown).filter(is_data).collect::<Vec<_>>()[..] {
            [column] => Ok(column),
            [] => Err(Fault::malformed("a field map needs a column of values, or Bx, By and Bz")),
            _ => {
                let cause = "several columns may hold the field".into();
                Err(Fault::ambiguous(cause, "columns", "x,y,z,_,value"))
            }
        }
    }
}
