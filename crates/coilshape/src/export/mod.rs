//! Files for the workshop and for other programs.
//!
//! ```
//! use coilshape::export::{Options, export};
//! use coilshape::input::Input;
//!
//! let mut input = Input::new();
//! input.add_design(r#"(version: 1, wire: (diameter: "2 mm"), coils: [Circle(radius: 0.1)])"#.parse()?)?;
//! let folder = tempfile::tempdir()?;
//! for name in ["ring.stl", "ring.dxf", "coils.ring"] {
//!     export(&input, folder.path().join(name), &Options::default())?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod format;
mod recognise;
mod unroll;

use std::io::{self, Write};
use std::path::Path;

pub use coilshape_formats::Pattern;
use coilshape_formats::{self as formats, Grid, Length, Polyline, extent, write_atomically};
use nalgebra::{Point3, Vector3};

pub use self::format::Format;
pub use self::recognise::formers as recognise_formers;
pub use self::unroll::unroll;
use crate::input::{Input, Remark};
use crate::{Design, Error, Result};

/// The wire's diameter where nothing gives it, in metres.
const DIAMETER: f64 = 1e-3;
/// The most points in a grid: 256³.
const MOST_GRID_POINTS: usize = 1 << 24;

/// What to write. The wire's diameter and the formers are those of [`Input::design`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// By default, the one that the file's name calls for.
    pub format: Option<Format>,
    /// Write the field, and not the wires, on a grid of so many points along x, y and z. VTK only.
    pub grid: Option<[usize; 3]>,
    /// Opposite corners of that grid, in metres. By default it is a cube round the wires.
    pub corners: Option<[Point3<f64>; 2]>,
}

/// Writes the input's wires, or their field, to a file that is whole or absent and is never one
/// of the input's own. The last remark says what was written, and in which units.
pub fn export(input: &Input, path: impl AsRef<Path>, options: &Options) -> Result<Vec<Remark>> {
    let (path, wires) = (path.as_ref(), input.wires());
    let refuse = |cause: &str| Error::Input(format!("{}: {cause}", path.display()));
    let format = options.format.map_or_else(|| Format::of(path), Ok)?;
    if input.has_read(path) {
        return Err(refuse("this is an input, and is never written over; choose another name"));
    }
    if wires.is_empty() {
        return Err(refuse("there are no wires to write"));
    }
    if let Some(counts) = options.grid {
        if format != Format::Vtk {
            return Err(refuse("a field grid is written as VTK; name the file *.vtk"));
        }
        let grid = grid(counts, options.corners.unwrap_or_else(|| cube(wires))).map_err(refuse)?;
        let field = input.field(&grid.points().collect::<Vec<_>>())?;
        write_atomically(path, |out| formats::write_vtk_grid(out, &grid, &field))?;
        let ([x, y, z], path) = (counts, path.display());
        let text = format!("wrote {path}: B at {x} × {y} × {z} points, in metres and teslas");
        return Ok(vec![Remark::note(text)]);
    }

    let (blank, mut remarks) = (Design::default(), Vec::new());
    let design = input.design().unwrap_or(&blank);
    let diameter = design.wire.diameter.unwrap_or(DIAMETER);
    if design.wire.diameter.is_none() && matches!(format, Format::Stl | Format::FastHenry) {
        let text =
            format!("the wire is taken to be {} thick; --diameter changes that", Length(diameter));
        remarks.push(Remark::warning(text));
    }
    let is_flat = matches!(format, Format::Dxf | Format::Svg);
    let patterns =
        if is_flat { patterns(design, wires, diameter, &mut remarks)? } else { Vec::new() };
    let write = |out: &mut dyn Write| -> io::Result<()> {
        match format {
            Format::Csv => formats::write_csv(out, wires),
            Format::Npy => formats::write_npy(out, wires),
            Format::Npz => formats::write_npz(out, wires),
            Format::Makegrid => formats::write_makegrid(out, wires),
            Format::Vtk => formats::write_vtk(out, wires),
            Format::Stl => formats::write_stl(out, wires, diameter),
            Format::Dxf => formats::write_dxf(out, &patterns),
            Format::Svg => formats::write_svg(out, &patterns),
            Format::FastHenry => {
                formats::write_fasthenry(out, wires, diameter, design.wire.resistivity)
            }
        }
    };
    write_atomically(path, write)?;
    let (count, units) = (wires.len(), format.units());
    let plural = if count == 1 { "" } else { "s" };
    remarks
        .push(Remark::note(format!("wrote {}: {count} wire{plural}, in {units}", path.display())));
    Ok(remarks)
}

/// The wires unrolled from the design's formers, or else from those that they are seen to lie on.
fn patterns(
    design: &Design,
    wires: &[Polyline],
    diameter: f64,
    remarks: &mut Vec<Remark>,
) -> Result<Vec<Pattern>> {
    if !design.formers.is_empty() {
        return unroll(&design.formers, wires, diameter);
    }
    let (formers, centre) = recognise::formers(wires).ok_or_else(|| {
        let cause = "the wires lie on no cylinders or planes along an axis, so they cannot be \
                     laid flat; name their former with --former or --design";
        Error::Input(cause.into())
    })?;
    let mut centred = wires.to_vec();
    centred.iter_mut().flat_map(|wire| &mut wire.points).for_each(|point| *point -= centre);
    let mut patterns = unroll(&formers, &centred, diameter)?;
    for pattern in &mut patterns {
        if centre != Vector3::zeros() {
            let [x, y, z] = [centre.x, centre.y, centre.z].map(Length);
            pattern.title += &format!(", measured from ({x}, {y}, {z})");
        }
        remarks.push(Remark::note(format!(
            "taken from the wires, unless --former is given: {}",
            pattern.title
        )));
    }
    Ok(patterns)
}

/// A cube that holds the wires with a tenth to spare.
fn cube(wires: &[Polyline]) -> [Point3<f64>; 2] {
    let half = Vector3::repeat(0.55 * extent(wires.iter().flat_map(|wire| &wire.points)).max());
    let centre = middle(wires);
    [centre - half, centre + half]
}

/// The centre of the smallest box along the axes that holds the wires.
fn middle(wires: &[Polyline]) -> Point3<f64> {
    let points = || wires.iter().flat_map(|wire| &wire.points);
    points().fold(Point3::from([f64::INFINITY; 3]), |low, point| low.inf(point))
        + extent(points()) / 2.0
}

fn grid(counts: [usize; 3], [a, b]: [Point3<f64>; 2]) -> Result<Grid, &'static str> {
    let total = counts.iter().fold(1usize, |total, &count| total.saturating_mul(count));
    if !(1..=MOST_GRID_POINTS).contains(&total) {
        return Err("a grid has from 1 to 16,777,216 (256³) points");
    }
    let mut grid = Grid { origin: a.inf(&b), spacing: Vector3::repeat(1.0), counts };
    for (axis, side) in (b - a).abs().iter().enumerate() {
        if counts[axis] == 1 {
            grid.origin[axis] += side / 2.0;
        } else if *side > 0.0 {
            grid.spacing[axis] = side / (counts[axis] - 1) as f64;
        } else {
            return Err("where the grid's box is flat, it must have 1 point, as in --grid 41,41,1");
        }
    }
    Ok(grid)
}
