//! Self and mutual inductance.

use coilshape_magnetostatics::{Circuit, Medium, Nodes, Sensitivities};

use super::{Functional, total};
use crate::{Error, Geometry, ShapeGradient};

/// An inductance (H), on a geometry from [`Rule::midpoint`](crate::Rule::midpoint).
///
/// The wires of a circuit are fed together, each with its current over the largest among them:
/// wires that carry equal currents are in series.
#[derive(Clone, Debug)]
pub struct Inductance {
    medium: Medium,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Own { radius: f64 },
    Mutual([Vec<usize>; 2]),
}

/// The nodes of some of a coil's wires, and their shares of the current.
struct Part {
    indices: Vec<usize>,
    nodes: Nodes,
    shares: Vec<f64>,
}

impl Part {
    fn new(geometry: &Geometry<'_>, currents: &[f64], holds: impl Fn(usize) -> bool) -> Self {
        let spans = || geometry.spans().filter(|span| holds(span.wire));
        let largest = spans().map(|span| currents[span.wire].abs()).fold(0.0, f64::max);
        let share = |wire: usize| if largest > 0.0 { currents[wire] / largest } else { 1.0 };
        let (indices, shares): (Vec<_>, _) = spans()
            .flat_map(|span| span.nodes.zip(std::iter::repeat(span.sign * share(span.wire))))
            .unzip();
        let paths = geometry.paths();
        let nodes = indices.iter().map(|&k| (paths.position(k), paths.element(k))).collect();
        Self { indices, nodes, shares }
    }

    fn circuit(&self) -> Circuit<'_> {
        Circuit::new(&self.nodes, &self.shares)
    }
}

impl Inductance {
    /// Of the whole coil, wound from round wire of this `radius` (m).
    pub fn own(medium: Medium, radius: f64) -> Self {
        Self { medium, kind: Kind::Own { radius } }
    }

    /// Between two sets of the coil's original wires, each with its copies.
    pub fn mutual(medium: Medium, first: Vec<usize>, second: Vec<usize>) -> Self {
        Self { medium, kind: Kind::Mutual([first, second]) }
    }

    fn parts(&self, geometry: &Geometry<'_>, currents: &[f64]) -> Vec<Part> {
        match &self.kind {
            Kind::Own { .. } => vec![Part::new(geometry, currents, |_| true)],
            Kind::Mutual(sets) => {
                sets.iter().map(|set| Part::new(geometry, currents, |k| set.contains(&k))).collect()
            }
        }
    }

    fn value(&self, geometry: &Geometry<'_>, currents: &[f64]) -> Result<f64, Error> {
        let parts = self.parts(geometry, currents);
        Ok(match self.kind {
            Kind::Own { radius } => self.medium.inductance(&parts[0].circuit(), radius)?,
            Kind::Mutual(_) => {
                self.medium.mutual_inductance(&parts[0].circuit(), &parts[1].circuit())?
            }
        })
    }
}

fn currents(geometry: &Geometry<'_>) -> Vec<f64> {
    geometry.coil().wires.iter().map(|wire| wire.current).collect()
}

impl Functional for Inductance {
    fn values(&self, geometry: &Geometry<'_>) -> Result<Vec<f64>, Error> {
        Ok(vec![self.value(geometry, &currents(geometry))?])
    }

    fn pull_back(
        &self,
        geometry: &Geometry<'_>,
        weights: &[(usize, f64)],
        gradient: &mut ShapeGradient,
    ) -> Result<(), Error> {
        let (currents, weight) = (currents(geometry), total(weights));
        let parts = self.parts(geometry, &currents);
        let mut found: Vec<_> = parts.iter().map(|p| Sensitivities::zeros(p.nodes.len())).collect();
        let (first, rest) = found.split_at_mut(1);
        let (circuit, first) = (parts[0].circuit(), &mut first[0]);
        match self.kind {
            Kind::Own { radius } => {
                self.medium.inductance_with_gradient(&circuit, radius, first)?
            }
            Kind::Mutual(_) => {
                let other = parts[1].circuit();
                self.medium.mutual_inductance_with_gradient(
                    &circuit,
                    &other,
                    first,
                    &mut rest[0],
                )?
            }
        };
        let mut out = Sensitivities::zeros(geometry.paths().len());
        for (part, found) in parts.iter().zip(&found) {
            for (&node, (position, element)) in part.indices.iter().zip(found.iter()) {
                out.add(node, weight * position, weight * element);
            }
        }
        geometry.pull_back_paths(&out, gradient);

        // The inductance is a ratio of quadratics in the currents, so a central difference is sharp.
        let step = 1e-5 * currents.iter().fold(1e-100, |most, current| current.abs().max(most));
        for wire in (0..currents.len()).filter(|&wire| gradient.wanted[wire]) {
            let [above, below] = [step, -step].map(|step| {
                let mut currents = currents.clone();
                currents[wire] += step;
                self.value(geometry, &currents)
            });
            gradient.currents[wire] += weight * (above? - below?) / (2.0 * step);
        }
        Ok(())
    }
}
