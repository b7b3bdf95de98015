//! The wires as chains of straight links, and a tree of boxes that finds a link's neighbours.

use std::ops::Range;

use nalgebra::{Point3, Vector3};

use super::Spot;
use crate::Coil;

/// Links in a leaf of the tree.
const LEAF: usize = 4;

/// A piece of a knot interval, and its chord.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub start: Spot,
    /// Its extent in t.
    pub width: f64,
    pub ends: [Point3<f64>; 2],
    /// The links before and after it on its wire.
    pub previous: usize,
    pub next: usize,
}

impl Link {
    pub fn spot(&self, share: f64) -> Spot {
        self.start.at(self.start.t + share * self.width)
    }

    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }
}

/// The links of the original wires in order, then those of each copy.
pub(super) fn links(coil: &Coil, per_interval: usize) -> Vec<Link> {
    let mut links = Vec::new();
    for (index, wire) in coil.wires.iter().enumerate() {
        let mut times: Vec<f64> = wire.samples(per_interval).collect();
        let points: Vec<_> = times.iter().map(|&t| wire.point(t)).collect();
        times.push(times[0] + wire.curve.basis().period());
        let (first, count) = (links.len(), points.len());
        links.extend((0..count).map(|k| Link {
            start: Spot::on(index, times[k]),
            width: times[k + 1] - times[k],
            ends: [points[k], points[(k + 1) % count]],
            previous: first + (k + count - 1) % count,
            next: first + (k + 1) % count,
        }));
    }
    let count = links.len();
    for (image, symmetry) in coil.images.iter().enumerate().skip(1) {
        links.extend_from_within(..count);
        for link in &mut links[image * count..] {
            link.start.image = image;
            link.ends = link.ends.map(|end| symmetry.apply(end));
            link.previous += image * count;
            link.next += image * count;
        }
    }
    links
}

/// The nearest points of two segments, as shares of each, and the vector to the first from the second.
pub(super) fn closest(a: [Point3<f64>; 2], b: [Point3<f64>; 2]) -> (f64, f64, Vector3<f64>) {
    let (u, v, w) = (a[1] - a[0], b[1] - b[0], a[0] - b[0]);
    let (uu, uv, vv, uw, vw) = (u.dot(&u), u.dot(&v), v.dot(&v), u.dot(&w), v.dot(&w));
    let share =
        |over: f64, under: f64| if under > 0.0 { (over / under).clamp(0.0, 1.0) } else { 0.0 };
    let s = share(uv * vw - vv * uw, uu * vv - uv * uv);
    let t = share(uv * s + vw, vv);
    let s = share(uv * t - uw, uu);
    (s, t, w + s * u - t * v)
}

/// A box with its sides along the axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    low: [f64; 3],
    high: [f64; 3],
}

impl Bounds {
    const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    pub fn of(points: &[Point3<f64>]) -> Self {
        let each = points.iter().map(|point| Self { low: (*point).into(), high: (*point).into() });
        each.fold(Self::EMPTY, Self::union)
    }

    fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|k| self.low[k].min(other.low[k])),
            high: [0, 1, 2].map(|k| self.high[k].max(other.high[k])),
        }
    }

    fn is_within(&self, distance: f64, other: &Self) -> bool {
        (0..3).all(|k| {
            self.low[k] - other.high[k] <= distance && other.low[k] - self.high[k] <= distance
        })
    }
}

/// Boxes round runs of links, halved again and again. Links that follow one another lie together,
/// so no sorting is needed, and neighbours are found in the order of their wires.
pub(super) struct Tree {
    items: Vec<Bounds>,
    /// Node k has the children 2k + 1 and 2k + 2.
    nodes: Vec<Bounds>,
}

impl Tree {
    pub fn new(items: Vec<Bounds>) -> Self {
        let nodes = vec![Bounds::EMPTY; 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { items, nodes };
        tree.build(0, 0..tree.items.len());
        tree
    }

    fn build(&mut self, node: usize, run: Range<usize>) -> Bounds {
        self.nodes[node] = match halves(&run) {
            None => self.items[run].iter().copied().fold(Bounds::EMPTY, Bounds::union),
            Some([left, right]) => {
                self.build(2 * node + 1, left).union(self.build(2 * node + 2, right))
            }
        };
        self.nodes[node]
    }

    /// Calls `visit`, by rising index, with each item whose box is within `distance` of that of `item`.
    pub fn near(&self, item: usize, distance: f64, visit: &mut impl FnMut(usize)) {
        self.search(
            0,
            0..self.items.len(),
            &|other| self.items[item].is_within(distance, other),
            visit,
        );
    }

    fn search(
        &self,
        node: usize,
        run: Range<usize>,
        is_near: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        if !is_near(&self.nodes[node]) {
            return;
        }
        match halves(&run) {
            None => run.filter(|&item| is_near(&self.items[item])).for_each(visit),
            Some([left, right]) => {
                self.search(2 * node + 1, left, is_near, visit);
                self.search(2 * node + 2, right, is_near, visit);
            }
        }
    }
}

fn halves(run: &Range<usize>) -> Option<[Range<usize>; 2]> {
    let middle = run.start + run.len() / 2;
    (run.len() > LEAF).then_some([run.start..middle, middle..run.end])
}
