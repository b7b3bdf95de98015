//! Coils from design files and from other tools' wire files, taken together.
//!
//! ```
//! use coilshape::input::{Input, Polyline};
//! use nalgebra::Point3;
//!
//! let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
//! let square = corners.map(|(x, y)| Point3::new(x, y, 0.0));
//! let mut input = Input::new();
//! input.add_wires(vec![Polyline::closed("square", square.into(), 1.0)]);
//!
//! // At the centre of a square of half-side a, B = √2 μ₀ I / (π a).
//! let field = input.field(&[Point3::origin()])?;
//! assert!((field[0].z - 2f64.sqrt() * 4e-7).abs() < 1e-20);
//! # Ok::<(), coilshape::Error>(())
//! ```

mod curves;
mod field;

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};

use coilshape_formats::{Length, Loaded, Warning, extent, read_text, read_wires};
pub use coilshape_formats::{Polyline, ReadOptions};
use coilshape_magnetostatics::Polylines;

use crate::units::Kind;
use crate::{Design, Error, Result};

/// More warnings than this about one file are only counted.
const MOST_WARNINGS: usize = 8;

/// Wires from any number of designs and wire files.
///
/// A design's field is that of its true curves; a wire file's is that of its straight segments.
#[derive(Clone, Debug, Default)]
pub struct Input {
    wires: Vec<Polyline>,
    design: Option<Design>,
    /// Each design's curves, with the index in `wires` of the first.
    curves: Vec<(usize, coilshape_shape::Coil)>,
    segments: Polylines,
    /// The index in `wires` of each of `segments`.
    segment_wires: Vec<usize>,
    /// Each file that was read, with the number of wires there were after it.
    files: Vec<(PathBuf, usize)>,
    remarks: Vec<Remark>,
}

/// Something that the user should hear.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Whether the result may not be what was meant; otherwise it is only a note.
    pub is_warning: bool,
    /// The message, which names its file.
    pub text: String,
}

impl Remark {
    pub(crate) fn note(text: String) -> Self {
        Self { is_warning: false, text }
    }

    pub(crate) fn warning(text: String) -> Self {
        Self { is_warning: true, text }
    }
}

impl Display for Remark {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// A length in metres, from text such as `1.5 mm`. A bare number is in metres.
pub fn length(text: &str) -> Result<f64> {
    let length = Kind::LENGTH.parse(text).map_err(Error::Input)?;
    if length.is_finite() { Ok(length) } else { Err(Error::Input(format!("{text} is not finite"))) }
}

/// A number in the SI `unit`, such as `T/m`, from text such as `20 mT/m`, or from a bare number.
pub fn quantity(text: &str, unit: &'static str) -> Result<f64> {
    Kind::new("a quantity", unit).parse(text).map_err(Error::Input)
}

impl Input {
    /// No wires.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a design file, or a wire file of any format. Of the options, only the current applies
    /// to a design.
    pub fn add_file(&mut self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<()> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
            match read_wires(path, options) {
                Ok(loaded) => {
                    let wires = self.accept(path, loaded);
                    self.add_wires(wires);
                    self.files.push((path.to_owned(), self.wires.len()));
                    return Ok(());
                }
                Err(_) if looks_like_a_design(path) => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.add_coils(Design::load(path)?, options.current)
    }

    /// Adds a design's coils, if it has any, with their symmetric copies.
    pub fn add_design(&mut self, design: Design) -> Result<()> {
        self.add_coils(design, None)
    }

    /// Adds wires of straight segments.
    pub fn add_wires(&mut self, wires: Vec<Polyline>) {
        for wire in wires {
            let push = if wire.closed { Polylines::push_closed } else { Polylines::push_open };
            push(&mut self.segments, &wire.points, wire.current);
            self.segment_wires.push(self.wires.len());
            self.wires.push(wire);
        }
    }

    /// Every wire as straight segments, in the order of adding. A design's curves are
    /// [`Winding::polylines`](crate::Winding::polylines).
    pub fn wires(&self) -> &[Polyline] {
        &self.wires
    }

    /// The first design that was added. Its permeability, formers, wire and targets are taken
    /// for all the wires.
    pub fn design(&self) -> Option<&Design> {
        self.design.as_ref()
    }

    /// Takes this design's permeability, formers, wire and targets, but not its coils.
    pub fn set_design(&mut self, design: Design) {
        self.note_files(&design);
        self.design = Some(design);
    }

    /// That design, or else a default one, to change those. Its coils are not read again.
    pub fn design_mut(&mut self) -> &mut Design {
        self.design.get_or_insert_default()
    }

    /// What had to be assumed about the files, and what else the user should hear.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// Whether `path` is a file that was read, or that a design names.
    pub fn has_read(&self, path: &Path) -> bool {
        self.files.iter().any(|(file, _)| coilshape_formats::same_file(file, path))
    }

    fn note_files(&mut self, design: &Design) {
        self.files.extend(design.file().map(|file| (file.to_owned(), self.wires.len())));
        self.files.extend(design.named_files().into_iter().map(|file| (file, self.wires.len())));
    }

    fn accept(&mut self, path: &Path, loaded: Loaded<Vec<Polyline>>) -> Vec<Polyline> {
        let Loaded { value: wires, unit_assumed, warnings, .. } = loaded;
        let file = path.display();
        if unit_assumed && !matches!(warnings.first(), Some(Warning::LooksLikeMillimetres { .. })) {
            let size = extent(wires.iter().flat_map(|wire| &wire.points));
            let [x, y, z] = [size.x, size.y, size.z].map(Length);
            let text = format!("{file}: read in metres, the coil measures {x} × {y} × {z}");
            self.remarks.push(Remark::note(text));
        }
        let shown = warnings.iter().take(MOST_WARNINGS);
        self.remarks.extend(shown.map(|warning| Remark::warning(format!("{file}: {warning}"))));
        if warnings.len() > MOST_WARNINGS {
            let more = warnings.len() - MOST_WARNINGS;
            self.remarks.push(Remark::warning(format!("{file}: and {more} more warnings")));
        }
        wires
    }
}

fn looks_like_a_design(path: &Path) -> bool {
    // A pipe cannot be read a second time.
    let text = path.is_file().then(|| read_text(path, None, 64 << 20).ok()).flatten();
    text.is_some_and(|text| {
        text.text.contains("version:") && text.text.trim_start().starts_with(['(', '/'])
    })
}
