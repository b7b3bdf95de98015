//! Where loops might be joined: lines of stations across neighbouring loops.

use nalgebra::Point3;

use super::layout::{Layout, Station};
use super::strand::curvature;
use crate::sets::Sets;

/// Neighbours whose headings have a cosine nearer zero than this do not run side by side.
const ALIGNED: f64 = 0.5;
/// What one more splice is worth avoiding, in least bend radii of wire.
const OVERHEAD: f64 = 25.0;

/// Stations on loops that all run the same way, or on two that run opposite ways.
#[derive(Clone, Debug)]
pub(super) struct Corridor {
    pub stations: Vec<Station>,
    pub opposed: bool,
}

impl Corridor {
    /// The corridor from `start` along the loops' normals on one `side`, through separate cycles.
    pub(super) fn cast(layout: &Layout, cycles: &Sets, start: Station, side: f64) -> Self {
        let mut corridor = Self { stations: vec![start], opposed: false };
        let mut last = start;
        while let Some(next) =
            layout.look(last, side).filter(|&next| is_new(cycles, &corridor.stations, next))
        {
            let cosine = layout.pose(last).heading.dot(&layout.pose(next).heading);
            if cosine < -ALIGNED && corridor.stations.len() == 1 {
                return Self { stations: vec![start, next], opposed: true };
            }
            if cosine < ALIGNED {
                break;
            }
            corridor.stations.push(next);
            last = next;
        }
        corridor
    }

    /// The corridor from `start` straight to the nearest of `others` that is on another cycle,
    /// if `start` faces it.
    pub(super) fn to_nearest(
        layout: &Layout,
        cycles: &Sets,
        start: Station,
        others: &[(Station, Point3<f64>)],
    ) -> Option<Self> {
        let (from, own) = (layout.place(start), cycles.find(start.ring));
        let beside = others.iter().filter(|other| cycles.find(other.0.ring) != own).map(
            |&(other, place)| {
                let shift = layout.shift(place.x, from.x);
                ((place.x + shift - from.x).hypot(place.y - from.y), Station { shift, ..other })
            },
        );
        let (distance, end) = beside.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let opposed = layout.pose(start).heading.dot(&layout.pose(end).heading) < 0.0;
        let ring = layout.ring(start.ring).length();
        let is_further = |by: f64| {
            (layout.place(start.moved(by * ring)) - layout.place(end)).xy().norm() >= distance
        };
        (is_further(-0.1) && is_further(0.1)).then(|| Self { stations: vec![start, end], opposed })
    }

    /// How many of the first stations are still on whole wire of separate cycles.
    pub(super) fn usable(&self, layout: &Layout, cycles: &Sets) -> usize {
        let margin = 2.0 * layout.clearances.bend_radius();
        let is_usable = |&(k, &station): &(usize, &Station)| {
            is_new(cycles, &self.stations[..k], station) && layout.is_whole(station, 0.0, margin)
        };
        self.stations.iter().enumerate().take_while(is_usable).count()
    }

    /// The distances between neighbouring stations.
    pub(super) fn pitches(&self, layout: &Layout) -> Vec<f64> {
        self.stations
            .windows(2)
            .map(|pair| (layout.place(pair[1]) - layout.place(pair[0])).xy().norm())
            .collect()
    }

    /// About the wire that it adds for each loop that it merges, weighted against places that are
    /// tight, curved, skew, or within a few `nearest` (m) of the origin, where the field matters.
    pub(super) fn cost(&self, layout: &Layout, nearest: f64) -> f64 {
        let (spacing, radius) = (layout.clearances.min_spacing, layout.clearances.bend_radius());
        let hop = |(pair, pitch): (&[Station], f64)| {
            let arm = (2.0 * radius).max(pitch / 2.0);
            let bend = |station: Station| {
                let arm = arm.min(layout.ring(station.ring).length() / 6.0);
                let [a, b, c] = [-arm, 0.0, arm].map(|by| layout.place(station.moved(by)));
                (curvature(a, b, c) * arm).min(2.0)
            };
            let skew = layout.pose(pair[0]).heading.perp(&layout.pose(pair[1]).heading).abs();
            let tightness = (spacing / pitch).min(2.0).powi(4);
            let closeness = (nearest
                / layout.former.point(layout.place(pair[1])).coords.norm().max(nearest))
            .powi(2);
            let length = pitch * if self.opposed { 2.0 } else { 1.0 };
            length * (1.0 + closeness + skew)
                + radius * (4.0 * tightness + 3.0 * bend(pair[0]).max(bend(pair[1])))
        };
        let total: f64 = self.stations.windows(2).zip(self.pitches(layout)).map(hop).sum();
        (total + OVERHEAD * radius + nearest) / (self.stations.len() - 1) as f64
    }
}

fn is_new(cycles: &Sets, stations: &[Station], next: Station) -> bool {
    let cycle = cycles.find(next.ring);
    stations.iter().all(|station| cycles.find(station.ring) != cycle)
}
