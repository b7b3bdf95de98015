//! The error against a field map, which has values only at its own points.

use coilshape::design::Goal;
use coilshape_formats::FieldValues;
use coilshape_plot::{Axis, Plot, Series, Text};

use crate::field::{NAMES, Probe};
use crate::{Result, Subject, html};

const POINTS: usize = 1500;

pub(crate) fn section(subject: &Subject) -> Result<String> {
    let probe = Probe::new(subject.coil, subject.design.permeability);
    let probe = probe.filter(|probe| probe.aim.degree.is_none());
    let mut targets = subject.design.targets.iter().filter(|target| target.weight > 0.0);
    let map = targets.find_map(|target| match &target.goal {
        Goal::Map { of, file, scale } => Some((of.index(), file, scale)),
        _ => None,
    });
    let (Some(probe), Some((of, file, scale))) = (probe, map) else { return Ok(String::new()) };
    let map = file.field_map()?.value;
    let wanted = match map.values {
        FieldValues::Scalar { values, .. } => values,
        FieldValues::Vector(fields) => fields.iter().map(|field| field[of]).collect(),
    };
    let shown = map.points.into_iter().zip(&wanted).step_by(wanted.len() / POINTS + 1);
    let (points, wanted): (Vec<_>, Vec<f64>) =
        shown.map(|(point, value)| (point, scale * value)).unzip();
    let errors = probe
        .sample(&points, None)
        .into_iter()
        .zip(wanted)
        .map(|(field, wanted)| probe.error(field, wanted));
    let Some(errors) = errors.collect::<Option<Vec<_>>>() else { return Ok(String::new()) };

    let plots = (0..3).map(|axis| {
        let dots = points.iter().zip(&errors).map(|(point, &error)| [1e3 * point[axis], error]);
        let x_axis = Axis::linear(Text::maths(&format!("${}$ (mm)", NAMES[axis])));
        Plot::new(x_axis, Axis::linear("error (%)")).series(Series::points(dots).width(0.7))
    });
    let caption =
        "The departure from the best-fitting multiple of the field map, as a share of its peak.";
    Ok(html::section(
        "mapped",
        "Error at the map's points",
        caption,
        &html::panels([374.0, 240.0], plots),
    ))
}
