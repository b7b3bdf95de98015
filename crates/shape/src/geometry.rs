//! A coil as quadrature nodes, and the way back from the nodes to the control points.

use std::ops::Range;
use std::sync::OnceLock;

use coilshape_magnetostatics::{Nodes, Sensitivities};
use nalgebra::{Matrix3, Point3, Vector3};

use crate::{Coil, Rule};

/// The derivatives of one number by every control point and current of a coil's original wires.
#[derive(Clone, Debug, PartialEq)]
pub struct ShapeGradient {
    pub(crate) points: Vec<Vec<Vector3<f64>>>,
    pub(crate) currents: Vec<f64>,
    /// The wires whose derivative by the current is wanted, where that costs extra.
    pub(crate) wanted: Vec<bool>,
}

impl ShapeGradient {
    /// Zeros, in the shape of `coil`.
    pub fn zeros(coil: &Coil) -> Self {
        let counts = coil.wires.iter().map(|wire| wire.curve.control_points().len());
        Self {
            points: counts.map(|count| vec![Vector3::zeros(); count]).collect(),
            currents: vec![0.0; coil.wires.len()],
            wanted: vec![true; coil.wires.len()],
        }
    }

    /// The sensitivities e_n of a wire, in the coordinates of its control points.
    pub fn control_points(&self, wire: usize) -> &[Vector3<f64>] {
        &self.points[wire]
    }

    /// The derivative by a wire's current.
    pub fn current(&self, wire: usize) -> f64 {
        self.currents[wire]
    }
}

/// A coil at the nodes of a rule: the original wires in order, then each copy of them.
#[derive(Debug)]
pub struct Geometry<'a> {
    rule: &'a Rule,
    coil: Coil,
    /// Position s and element w·ṡ, on the original wires.
    originals: Vec<(Point3<f64>, Vector3<f64>)>,
    /// For each wire on a former, F and w·dF/dt at its nodes.
    charts: Vec<Vec<[Matrix3<f64>; 2]>>,
    nodes: OnceLock<Nodes>,
    paths: OnceLock<Nodes>,
}

/// The nodes of one wire, or of one copy of it.
pub(crate) struct Span {
    pub wire: usize,
    /// The current of the copy over the original's.
    pub sign: f64,
    pub nodes: Range<usize>,
}

impl<'a> Geometry<'a> {
    /// Samples `coil`, which must have the knots of the coil that `rule` was made for.
    pub fn new(coil: &Coil, rule: &'a Rule) -> Self {
        let mut originals = Vec::with_capacity(rule.node_count());
        let mut charts = vec![Vec::new(); coil.wires.len()];
        for ((wire, table), charts) in coil.wires.iter().zip(&rule.tables).zip(&mut charts) {
            let (points, functions) = (wire.curve.control_points(), wire.curve.basis());
            let (drift, first) = (wire.drift(), functions.knots()[0]);
            for (&(t, w), basis) in
                table.nodes.iter().zip(table.basis.chunks(functions.degree() + 1))
            {
                let (mut place, mut step) = (Point3::from(drift * (t - first)), drift * w);
                for &(n, value, slope) in basis {
                    place += value * points[n].coords;
                    step += slope * points[n].coords;
                }
                originals.push(wire.former().map_or((place, step), |former| {
                    let chart = former.chart(place, step);
                    charts.push([chart.jacobian, chart.rate]);
                    (chart.point, chart.jacobian * step)
                }));
            }
        }
        let (nodes, paths) = (OnceLock::new(), OnceLock::new());
        Self { rule, coil: coil.clone(), originals, charts, nodes, paths }
    }

    /// The coil.
    pub fn coil(&self) -> &Coil {
        &self.coil
    }

    /// The nodes, with elements I·w·ṡ (A m).
    pub fn nodes(&self) -> &Nodes {
        self.nodes.get_or_init(|| self.expand(true))
    }

    /// The nodes, with elements w·ṡ (m) that carry no current.
    pub fn paths(&self) -> &Nodes {
        self.paths.get_or_init(|| self.expand(false))
    }

    /// Adds to `gradient` what sensitivities at the [`nodes`](Self::nodes) mean for the wires.
    pub fn pull_back(&self, sensitivities: &Sensitivities, gradient: &mut ShapeGradient) {
        self.contract(sensitivities, true, gradient);
    }

    /// Likewise for sensitivities at the [`paths`](Self::paths).
    pub fn pull_back_paths(&self, sensitivities: &Sensitivities, gradient: &mut ShapeGradient) {
        self.contract(sensitivities, false, gradient);
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> + '_ {
        let wires = self.coil.images.iter().flat_map(|image| {
            self.rule.tables.iter().enumerate().map(|(wire, table)| (wire, image.sign, table))
        });
        wires.scan(0, |end, (wire, sign, table)| {
            *end += table.nodes.len();
            Some(Span { wire, sign, nodes: *end - table.nodes.len()..*end })
        })
    }

    fn expand(&self, carrying: bool) -> Nodes {
        let count = self.originals.len();
        let mut nodes = Nodes::with_capacity(count * self.coil.images.len());
        for Span { wire, sign, nodes: range } in self.spans() {
            let current = if carrying { sign * self.coil.wires[wire].current } else { 1.0 };
            let (image, first) = (range.start / count, range.start % count);
            for &(position, element) in &self.originals[first..][..range.len()] {
                if image == 0 {
                    nodes.push(position, element * current);
                } else {
                    let matrix = &self.coil.images[image].matrix;
                    nodes.push(matrix * position, matrix * element * current);
                }
            }
        }
        nodes
    }

    /// e_n = Σ R_n ∂/∂q + w Ṙ_n ∂/∂(w q̇), for the place q. With s = s(q) and ṡ = F q̇, the
    /// derivative of ṡ by q is dF/dt, because second derivatives commute.
    fn contract(&self, sensitivities: &Sensitivities, carrying: bool, out: &mut ShapeGradient) {
        let mut node = 0;
        for (index, (wire, table)) in self.coil.wires.iter().zip(&self.rule.tables).enumerate() {
            let (points, mut by_current) = (&mut out.points[index][..], 0.0);
            for (k, basis) in table.basis.chunks(wire.curve.basis().degree() + 1).enumerate() {
                let mut by_place = sensitivities.position(node);
                let mut by_step = sensitivities.element(node);
                for (copy, image) in self.coil.images.iter().enumerate().skip(1) {
                    let there = copy * self.originals.len() + node;
                    let sign = if carrying { image.sign } else { 1.0 };
                    by_place += image.matrix.transpose() * sensitivities.position(there);
                    by_step += image.matrix.transpose() * sensitivities.element(there) * sign;
                }
                if carrying {
                    by_current += by_step.dot(&self.originals[node].1);
                    by_step *= wire.current;
                }
                if let Some([jacobian, rate]) = self.charts[index].get(k) {
                    by_place = jacobian.transpose() * by_place + rate.transpose() * by_step;
                    by_step = jacobian.transpose() * by_step;
                }
                for &(n, value, slope) in basis {
                    points[n] += value * by_place + slope * by_step;
                }
                node += 1;
            }
            out.currents[index] += by_current;
        }
    }
}
