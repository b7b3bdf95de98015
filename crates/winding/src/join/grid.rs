//! Finds the sides of wire near a place on a former.

use coilshape_shape::Former;
use nalgebra::{Point2, Point3};

/// The most cells along either coordinate.
const MOST_CELLS: f64 = 256.0;

/// A side of a polyline, as (strand, first point).
pub(super) type Side = (usize, usize);

/// Cells over (u, v), wrapped round a tube. Each lists every side within [`Grid::reach`] of it.
pub(super) struct Grid {
    cells: Vec<Vec<Side>>,
    counts: [isize; 2],
    halves: [f64; 2],
    wraps: bool,
    reach: f64,
}

impl Grid {
    /// A grid that finds all within `reach` of a place, and perhaps more.
    pub(super) fn new(former: &Former, reach: f64) -> Self {
        let halves = <[f64; 2]>::from(former.half_extent());
        let cell = (2.0 * reach).max(2.0 * halves[0].max(halves[1]) / MOST_CELLS);
        let counts = halves.map(|half| (2.0 * half / cell).ceil() as isize);
        let cells = vec![Vec::new(); (counts[0] * counts[1]) as usize];
        Self { cells, counts, halves, wraps: former.period().is_some(), reach: cell / 2.0 }
    }

    pub(super) fn reach(&self) -> f64 {
        self.reach
    }

    pub(super) fn near(&self, place: Point2<f64>) -> &[Side] {
        &self.cells[self.index(self.line(0, place.x), self.line(1, place.y))]
    }

    pub(super) fn insert(&mut self, strand: usize, points: &[Point3<f64>]) {
        self.for_each_cell(points, |cell, side| cell.push((strand, side)));
    }

    /// Undoes the last [`insert`](Self::insert).
    pub(super) fn remove(&mut self, points: &[Point3<f64>]) {
        self.for_each_cell(points, |cell, _| cell.truncate(cell.len() - 1));
    }

    fn for_each_cell(
        &mut self,
        points: &[Point3<f64>],
        mut visit: impl FnMut(&mut Vec<Side>, usize),
    ) {
        for (side, ends) in points.windows(2).enumerate() {
            let (low, high) = (ends[0].inf(&ends[1]), ends[0].sup(&ends[1]));
            let [columns, rows] = [0, 1]
                .map(|k| self.line(k, low[k] - self.reach)..=self.line(k, high[k] + self.reach));
            for (i, j) in rows.flat_map(|j| columns.clone().map(move |i| (i, j))) {
                let index = self.index(i, j);
                visit(&mut self.cells[index], side);
            }
        }
    }

    fn line(&self, axis: usize, coordinate: f64) -> isize {
        let line = ((coordinate / self.halves[axis] + 1.0) / 2.0 * self.counts[axis] as f64).floor()
            as isize;
        if axis == 0 && self.wraps { line } else { line.clamp(0, self.counts[axis] - 1) }
    }

    fn index(&self, i: isize, j: isize) -> usize {
        (j * self.counts[0] + i.rem_euclid(self.counts[0])) as usize
    }
}
