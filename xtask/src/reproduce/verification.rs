//! Figure 4: K and dK/da of one ring, against their closed forms.

use coilshape_plot::{Colour, Figure, Marker, Plot, Series};

use super::draw::{Graph, linear};
use super::findings::{Findings, largest};
use super::runs::Runs;
use super::snapshot::Tolerance::Relative;
use crate::Result;

/// dK/da and K for a true circle of radius `a`, with μ = I = z = 1 and g = 0.
///
/// ∂Bz/∂z = −3a² / 2(1 + a²)^(5/2), and K is half its square.
fn exact(a: f64) -> [f64; 2] {
    let gradient = -1.5 * a * a / (1.0 + a * a).powf(2.5);
    let slope = -1.5 * a * (2.0 - 3.0 * a * a) / (1.0 + a * a).powf(3.5);
    [gradient * slope, 0.5 * gradient * gradient]
}

/// dK/da = Σ eₙ·Pₙ / a, and K, for `count` control points on a circle of radius `a`.
fn numerical(runs: &Runs, a: f64, count: usize) -> Result<[f64; 2]> {
    let (objective, sum) = runs.ring(a, count)?;
    Ok([sum / a, objective])
}

pub fn ring(runs: &Runs) -> Result<Findings> {
    let radii: Vec<f64> = (10..=100).map(|i| f64::from(i) / 100.0).collect();
    let ours = radii.iter().map(|&a| numerical(runs, a, 32)).collect::<Result<Vec<_>>>()?;
    let graphs: [[Graph; 2]; 2] = [0, 1].map(|i| {
        let closed_form = radii.iter().map(|&a| [a, exact(a)[i]]).collect();
        [closed_form, radii.iter().zip(&ours).map(|(&a, values)| [a, values[i]]).collect()]
    });
    let plots =
        ["d$K$/d$a$", "$K$"].into_iter().zip(&graphs).map(|(label, [closed_form, numerical])| {
            let dots = Series::points(numerical.clone()).marker(Marker::Ring).width(1.2);
            Plot::new(linear("radius $a$"), linear(label))
                .series(dots.label("numerical").colour(Colour::BLUE))
                .series(
                    Series::line(closed_form.clone()).label("exact").colour(Colour::RED).width(1.2),
                )
        });
    let mut findings = Findings::of(&Figure::new(2).panel_size(420.0, 300.0).panels(plots));

    let references = [
        ("dK/da", ["4.098803594e-3", "9.197428979e-2", "-3.447265757e-2"]),
        ("K", ["1.050455227e-4", "2.281808290e-2", "3.532408447e-2"]),
    ];
    for ((name, printed), [closed_form, numerical]) in references.into_iter().zip(&graphs) {
        findings.graph(&format!("exact {name}"), closed_form);
        findings.graph(&format!("numerical {name}"), numerical);
        let error = largest(numerical.iter().zip(closed_form).map(|(a, b)| a[1] - b[1]))
            / largest(closed_form.iter().map(|point| point[1]));
        findings.paper(
            &format!("the numerical {name} agrees well with the exact one"),
            format!("{name} is within {:.2} % of its peak", 100.0 * error),
            error < 0.02,
        );
        for (index, printed) in [0, 40, 90].into_iter().zip(printed) {
            let [a, value] = numerical[index];
            findings.reference(&format!("{name} (a = {a})"), printed, value);
        }
        let some = [0, 20, 40, 60, 90].map(|index| numerical[index][1]);
        findings.record(&format!("{name} at a = 0.1, 0.3, 0.5, 0.7, 1"), some, Relative(1e-8));
    }
    let error = |count| numerical(runs, 1.0, count).map(|values| values[0] - exact(1.0)[0]);
    let ratio = error(32)? / error(64)?;
    findings.goal(
        "what is left is the spline lying inside its control points, and falls as 1/N²",
        format!("twice the control points divide the error by {ratio:.3}"),
        (ratio - 4.0).abs() < 0.1,
    );
    Ok(findings)
}
