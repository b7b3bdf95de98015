//! `INPUT…` and the options that say how to read it, for every command that takes wires.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use coilshape::Design;
use coilshape::input::{Input, ReadOptions, Remark, length};
use coilshape_formats::{Columns, DecimalMark, Encoding, LengthUnit};

use crate::{Result, Terminal};

const HEADING: &str = "Reading the inputs";

#[derive(clap::Args)]
#[group(id = "input")]
pub(crate) struct Arguments {
    /// Design files (.ron) or wire files: tables, MAKEGRID coils.*, NumPy .npy or .npz
    #[arg(required = true, value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// The wire files' unit: m, cm, mm, um or in. Like --current, it may differ by file
    /// [default: the header's, or m]
    #[arg(long, value_name = "[FILE=]UNIT", value_delimiter = ',', help_heading = HEADING)]
    unit: Vec<PerFile<LengthUnit>>,
    /// The current along the points, negative for the other way: one for all inputs, one for each
    /// (1,-1), or by name ('negative*=-1') [default: the file's, or 1]
    #[arg(long, value_name = "[FILE=]AMPERES", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(help_heading = HEADING)]
    current: Vec<PerFile<f64>>,
    /// Join the ends of each open wire with a straight line
    #[arg(long, help_heading = HEADING)]
    close: bool,
    /// Take the formers, wire and targets of this design, but not its coils
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    design: Option<PathBuf>,
    /// The wire's diameter, such as 1.5mm [default: the design's]
    #[arg(long, value_name = "LENGTH", value_parser = diameter, help_heading = HEADING)]
    diameter: Option<f64>,
    /// What a table's columns hold, such as wire,x,y,z,current; _ skips one
    #[arg(long, value_name = "LIST", help_heading = HEADING)]
    columns: Option<Columns>,
    /// The tables' decimal mark: point or comma [default: found from the numbers]
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    pub decimal: Option<DecimalMark>,
    /// The encoding of text that is not Unicode, such as cp1251 [default: cp1252]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    pub encoding: Option<Encoding>,
}

fn diameter(text: &str) -> Result<f64> {
    Some(length(text)?).filter(|&diameter| diameter > 0.0).ok_or("it must be positive".into())
}

impl Arguments {
    /// Reads the inputs, of which at least one has wires, and says what had to be assumed.
    pub fn load(&self, terminal: &Terminal) -> Result<Input> {
        let units = PerFile::assign("--unit", &self.unit, &self.paths)?;
        let currents = PerFile::assign("--current", &self.current, &self.paths)?;
        let mut input = Input::new();
        if let Some(path) = &self.design {
            input.set_design(Design::load(path)?);
        }
        let progress = terminal.progress("reading", Some(self.paths.len() as u64));
        for ((path, unit), current) in self.paths.iter().zip(units).zip(currents) {
            let mut options = ReadOptions::default();
            (options.unit, options.current, options.close) = (unit, current, self.close);
            (options.decimal, options.encoding) = (self.decimal, self.encoding);
            options.columns = self.columns.clone();
            input.add_file(path, &options)?;
            progress.inc(1);
        }
        tell(terminal, input.remarks());
        if input.wires().is_empty() {
            let path = self.paths[0].display();
            return Err(format!(
                "{path}: the design has no coils yet; `coilshape optimise` makes them"
            )
            .into());
        }
        if self.diameter.is_some() {
            input.design_mut().wire.diameter = self.diameter;
        }
        Ok(input)
    }
}

pub(crate) fn tell(terminal: &Terminal, remarks: &[Remark]) {
    for remark in remarks {
        if remark.is_warning { terminal.warn(remark) } else { terminal.note(remark) }
    }
}

/// `VALUE`, or `FILE=VALUE`, where `*` in the file's name stands for any text.
#[derive(Clone)]
struct PerFile<T> {
    pattern: Option<String>,
    value: T,
}

impl<T: FromStr<Err: Display>> FromStr for PerFile<T> {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (pattern, value) = text.rsplit_once('=').map_or((None, text), |it| (Some(it.0), it.1));
        let value = value.trim().parse().map_err(|error: T::Err| error.to_string())?;
        Ok(Self { pattern: pattern.map(Into::into), value })
    }
}

impl<T: Copy> PerFile<T> {
    /// The value for each path. One that is given by name wins over one that is not.
    fn assign(flag: &str, given: &[Self], paths: &[PathBuf]) -> Result<Vec<Option<T>>> {
        let plain: Vec<_> =
            given.iter().filter(|it| it.pattern.is_none()).map(|it| Some(it.value)).collect();
        let mut values = match plain[..] {
            [] => vec![None; paths.len()],
            [value] => vec![value; paths.len()],
            _ if plain.len() == paths.len() => plain,
            _ => {
                let (values, inputs) = (plain.len(), paths.len());
                let cause = format!(
                    "{flag} takes one value or one for each input, not {values} for {inputs}"
                );
                return Err(cause.into());
            }
        };
        for Self { pattern, value } in given {
            let Some(pattern) = pattern else { continue };
            if !paths.iter().any(|path| is_named(path, pattern)) {
                return Err(format!("{flag} names {pattern:?}, which is none of the inputs").into());
            }
            let named = values.iter_mut().zip(paths).filter(|(_, path)| is_named(path, pattern));
            named.for_each(|(slot, _)| *slot = Some(*value));
        }
        Ok(values)
    }
}

fn is_named(path: &Path, pattern: &str) -> bool {
    let fits = |name: &std::ffi::OsStr| {
        let name = name.to_string_lossy();
        let Some((head, rest)) = pattern.split_once('*') else { return name == pattern };
        let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
        let between = name.strip_prefix(head).and_then(|name| name.strip_suffix(tail));
        between.is_some_and(|text| {
            middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1)).is_some()
        })
    };
    fits(path.as_os_str()) || path.file_name().is_some_and(fits)
}
