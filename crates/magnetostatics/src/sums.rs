//! The two loops over pairs of a source and a point, and their threading.
//!
//! Both put the lanes across sources. A thread owns whole outputs, and each output is summed in
//! one fixed order, so the split between threads cannot change a bit.

use nalgebra::Point3;
use rayon::prelude::*;

use crate::{
    Nodes, Sensitivities, SimdPath,
    lanes::{BLOCK, Block, Isa, Lanes, Triple},
    nodes::{ELEMENT, POSITION},
    simd::Kernel,
};

/// The least number of pairs that repays handing them to another thread.
pub(crate) const PAIRS_A_TASK: usize = 1 << 16;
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
    assert_eq!(points.len(), outputs.len(), "there must be one output for each point");
    let batch = |(points, outputs): (&[Point3<f64>], &mut [T])| {
        let sums = simd.run(AtPoints { term, blocks, points });
        for (output, sums) in outputs.iter_mut().zip(sums) {
            *output = finish(sums);
        }
    };
    let sources = blocks.len() * BLOCK;
    if sources * points.len() < 2 * PAIRS_A_TASK {
        points.chunks(BATCH).zip(outputs.chunks_mut(BATCH)).for_each(batch);
    } else {
        let size = points.len().div_ceil(rayon::current_num_threads()).min(BATCH);
        let batches = points.par_chunks(size).zip(outputs.par_chunks_mut(size));
        batches.with_min_len(PAIRS_A_TASK.div_ceil(sources * size)).for_each(batch);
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
        let [i, j, k] = self.term.frame();
        let mut totals = [[0.0; N]; BATCH];
        for tile in self.blocks.chunks(TILE) {
            for (point, totals) in self.points.iter().zip(&mut totals) {
                let point = isa.all3([point[i], point[j], point[k]]);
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

/// The derivatives of a weighted sum of a [`Term`] over points, with respect to a node.
pub(crate) trait Adjoint: Copy + Sync {
    type Weight: Sync;

    /// The order in which the methods want every vector's coordinates.
    fn frame(self) -> [usize; 3];

    /// Adds one point's share to the sums, given r = point − position and the element q.
    fn add<S: Isa>(
        self,
        isa: S,
        r: Triple<S>,
        q: Triple<S>,
        weight: &Self::Weight,
        sums: &mut NodeSums<S>,
    );
}

/// Running sums at a node: ∂/∂q is `element`, and ∂/∂s is 3 `radial` + q × `turning`.
pub(crate) struct NodeSums<S: Isa> {
    pub element: Triple<S>,
    pub radial: Triple<S>,
    pub turning: Triple<S>,
}

/// Adds `scale` times the adjoint's sums over all points to each node's sensitivities.
pub(crate) fn sum_at_nodes<A: Adjoint>(
    simd: SimdPath,
    adjoint: A,
    scale: f64,
    nodes: &Nodes,
    points: &[Point3<f64>],
    weights: &[A::Weight],
    sensitivities: &mut Sensitivities,
) {
    assert_eq!(points.len(), weights.len(), "there must be one weight for each point");
    sensitivities.assert_matches(nodes);
    let task = |(blocks, outputs): (&[Block<6>], &mut [Block<6>])| {
        simd.run(AtNodes { adjoint, scale, blocks, points, weights, outputs });
    };
    if nodes.len() * points.len() < 2 * PAIRS_A_TASK {
        task((&nodes.blocks, &mut sensitivities.blocks));
    } else {
        let size = PAIRS_A_TASK.div_ceil(points.len() * BLOCK);
        nodes.blocks.par_chunks(size).zip(sensitivities.blocks.par_chunks_mut(size)).for_each(task);
    }
}

struct AtNodes<'a, A: Adjoint> {
    adjoint: A,
    scale: f64,
    blocks: &'a [Block<6>],
    points: &'a [Point3<f64>],
    weights: &'a [A::Weight],
    outputs: &'a mut [Block<6>],
}

impl<A: Adjoint> Kernel for AtNodes<'_, A> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let frame @ [i, j, k] = self.adjoint.frame();
        let (zero, scale) = (isa.all3([0.0; 3]), isa.all(self.scale));
        for (block, output) in self.blocks.iter().zip(self.outputs) {
            for part in 0..S::PARTS {
                let s = isa.load3(block, POSITION, frame, part);
                let q = isa.load3(block, ELEMENT, frame, part);
                let mut sums = NodeSums { element: zero, radial: zero, turning: zero };
                for (point, weight) in self.points.iter().zip(self.weights) {
                    let r = isa.all3([point[i], point[j], point[k]]) - s;
                    self.adjoint.add(isa, r, q, weight, &mut sums);
                }
                let position = q.cross(sums.turning).plus(isa.all(3.0), sums.radial);
                for (row, sum) in [(POSITION, position), (ELEMENT, sums.element)] {
                    isa.load3(output, row, frame, part)
                        .plus(scale, sum)
                        .store(output, row, frame, part);
                }
            }
        }
    }
}
