//! Sums over all sources at each point.

use nalgebra::Point3;
use rayon::prelude::*;

use super::PAIRS_A_TASK;
use crate::{
    SimdPath,
    lanes::{BLOCK, Block, Isa, Lanes, Triple},
    simd::Kernel,
};

/// The number of blocks that stay in the first-level cache while a batch of points passes.
const TILE: usize = 48;
/// The number of points in a batch.
const BATCH: usize = 16;

/// What one source adds to `N` sums at a point.
pub(crate) trait Term<const ROWS: usize, const N: usize>: Copy + Sync {
    /// The order in which `add` wants the point's coordinates.
    fn frame(self) -> [usize; 3];

    fn add<S: Isa>(
        self,
        isa: S,
        point: Triple<S>,
        block: &Block<ROWS>,
        part: usize,
        sums: &mut [Lanes<S>; N],
    );
}

/// Sets each output to `finish` of the term's sums over all sources at its point.
pub(crate) fn sum_at_points<const ROWS: usize, const N: usize, T: Send>(
    simd: SimdPath,
    term: impl Term<ROWS, N>,
    blocks: &[Block<ROWS>],
    points: &[Point3<f64>],
    outputs: &mut [T],
    finish: impl Fn([f64; N]) -> T + Sync,
) {
    in_batches(blocks.len() * BLOCK, BATCH, points, outputs, |points, outputs| {
        let sums = simd.run(AtPoints { term, blocks, points });
        for (output, sums) in outputs.iter_mut().zip(sums) {
            *output = finish(sums);
        }
    });
}

/// Hands `work` at most `batch` points and their outputs at a time, on all threads if that pays.
pub(crate) fn in_batches<T: Send>(
    sources: usize,
    batch: usize,
    points: &[Point3<f64>],
    outputs: &mut [T],
    work: impl Fn(&[Point3<f64>], &mut [T]) + Sync,
) {
    assert_eq!(points.len(), outputs.len(), "there must be one output for each point");
    let work = |(points, outputs): (&[Point3<f64>], &mut [T])| work(points, outputs);
    if sources * points.len() < 2 * PAIRS_A_TASK {
        points.chunks(batch).zip(outputs.chunks_mut(batch)).for_each(work);
    } else {
        let size = points.len().div_ceil(rayon::current_num_threads()).min(batch);
        let batches = points.par_chunks(size).zip(outputs.par_chunks_mut(size));
        let least = PAIRS_A_TASK.div_ceil(sources * size);
        batches.with_min_len(least).with_max_len(least).for_each(work);
    }
}

struct AtPoints<'a, T, const ROWS: usize, const N: usize> {
    term: T,
    blocks: &'a [Block<ROWS>],
    points: &'a [Point3<f64>],
}

impl<T: Term<ROWS, N>, const ROWS: usize, const N: usize> Kernel for AtPoints<'_, T, ROWS, N> {
    type Output = [[f64; N]; BATCH];

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> Self::Output {
        let mut totals = [[0.0; N]; BATCH];
        for tile in self.blocks.chunks(TILE) {
            for (point, totals) in self.points.iter().zip(&mut totals) {
                let point = isa.point(point, self.term.frame());
                let mut sums = [isa.all(0.0); N];
                for block in tile {
                    for part in 0..S::PARTS {
                        self.term.add(isa, point, block, part, &mut sums);
                    }
                }
                for (total, sum) in totals.iter_mut().zip(sums) {
                    *total += sum.sum();
                }
            }
        }
        totals
    }
}
