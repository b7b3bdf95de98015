//! How far wires can move before one would pass through another.

use nalgebra::Point3;
use rayon::prelude::*;

use super::chain::{Bounds, Link, Tree, closest, links};
use crate::Coil;

/// Links in each knot interval: enough for a chord to stay well clear of its neighbours.
const LINKS: usize = 4;

impl Coil {
    /// The share, from 0 to 1, of the straight way to `end` for which no two passes of wire come
    /// nearer than about `clearance` (m), or half their present distance if that is less.
    /// `end` must have the same knots.
    pub fn safe_fraction(&self, end: &Self, clearance: f64) -> f64 {
        let (from, to) = (links(self, LINKS), links(end, LINKS));
        let swept = |(a, b): (&Link, &Link)| Bounds::of([a.ends, b.ends].as_flattened());
        let tree = Tree::new(from.iter().zip(&to).map(swept).collect());
        let of_link = |index: usize| {
            let mut safe: f64 = 1.0;
            tree.near(index, clearance, &mut |other| {
                if other > index && ![from[index].previous, from[index].next].contains(&other) {
                    let [a, b] = [index, other].map(|k| [from[k].ends, to[k].ends]);
                    safe = safe.min(first_approach(a, b, clearance));
                }
            });
            safe
        };
        let originals = (0..from.len() / self.images.len()).into_par_iter().with_min_len(64);
        originals.map(of_link).reduce(|| 1.0, f64::min)
    }
}

/// A segment at the start and the end of a move.
type Move = [[Point3<f64>; 2]; 2];

/// Conservative advancement: two segments close no faster than their fastest pair of ends.
fn first_approach(a: Move, b: Move, clearance: f64) -> f64 {
    let velocity = |m: Move, end: usize| m[1][end] - m[0][end];
    let relative = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| velocity(a, i) - velocity(b, j));
    let speed = relative.iter().map(|v| v.norm()).fold(0.0, f64::max);
    let distance = |time: f64| {
        let at = |m: Move| [0, 1].map(|end| m[0][end] + time * velocity(m, end));
        closest(at(a), at(b)).2.norm()
    };
    let (mut time, mut gap) = (0.0, distance(0.0));
    let too_near = clearance.min(gap / 2.0);
    // Links that touch already have nothing to keep them apart.
    if gap <= 1e-3 * clearance {
        return 1.0;
    }
    while gap > too_near {
        time += (gap - too_near / 2.0) / speed;
        if time >= 1.0 {
            return 1.0;
        }
        gap = distance(time);
    }
    time
}
