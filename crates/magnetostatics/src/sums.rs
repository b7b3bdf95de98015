//! The two loops over pairs of a source and a point, and their threading.
//!
//! Both put the lanes across sources. A thread owns whole outputs, and each output is summed in
//! one fixed order, so the split between threads cannot change a bit.

use nalgebra::Point3;
use rayon::prelude::*;

use crate::{
    Nodes, Sensitivities, SimdPath,
    lanes::{Aligned, BLOCK, Block, Isa, Lanes, Triple},
    nodes::{ELEMENT, POSITION},
    simd::Kernel,
};

/// The least number of pairs that repays handing them to another thread.
const PAIRS_A_TASK: usize = 1 << 16;
/// The number of blocks that stay in the first-level cache while a batch of points passes.
const TILE: usize = 48;
/// The number of points in a batch.
const BATCH: usize = 16;

/// The number of points that an adjoint sums at a node before it moves to the next.
const RUN: usize = 128;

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

    /// A vector that `add` needs, and that can be found while the division is under way.
    #[inline(always)]
    fn prepare<S: Isa>(self, _isa: S, r: Triple<S>, _weight: &Self::Weight) -> Triple<S> {
        r
    }

    /// Adds one point's share to the sums.
    fn add<S: Isa>(self, isa: S, pair: Pair<S>, weight: &Self::Weight, sums: &mut NodeSums<S>);
}

/// A node and a point.
pub(crate) struct Pair<S: Isa> {
    /// The point minus the node's position.
    pub r: Triple<S>,
    /// The node's element.
    pub q: Triple<S>,
    /// |r|⁻² and |r|⁻³.
    pub powers: [Lanes<S>; 2],
    /// From [`Adjoint::prepare`].
    pub prepared: Triple<S>,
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
    fn run<S: Isa>(mut self, isa: S) {
        // A row of a Jacobian has one point. Compiled for that length, its loops fall away.
        if let ([point], [weight]) = (self.points, self.weights) {
            return self.add_run::<S, 1>(isa, &[*point], std::slice::from_ref(weight));
        }
        for (points, weights) in self.points.chunks(RUN).zip(self.weights.chunks(RUN)) {
            self.add_run::<S, RUN>(isa, points, weights);
        }
    }
}

impl<A: Adjoint> AtNodes<'_, A> {
    /// Adds at most `MOST` points. The multipliers are busy here, so every part finds its powers
    /// as a block's first does.
    #[inline(always)]
    fn add_run<S: Isa, const MOST: usize>(
        &mut self,
        isa: S,
        points: &[Point3<f64>],
        weights: &[A::Weight],
    ) {
        let frame @ [i, j, k] = self.adjoint.frame();
        let (zero, scale) = (isa.all3([0.0; 3]), isa.all(self.scale));
        let (Aligned(begun), Aligned(prepared)) =
            &mut (Aligned([scale; MOST]), Aligned([zero; MOST]));
        for (block, output) in self.blocks.iter().zip(&mut *self.outputs) {
            for part in 0..S::PARTS {
                let s = isa.load3(block, POSITION, frame, part);
                let q = isa.load3(block, ELEMENT, frame, part);
                let each = points.iter().zip(weights);
                for ((point, weight), (begun, prepared)) in
                    each.clone().zip(begun.iter_mut().zip(&mut *prepared))
                {
                    let r = isa.all3([point[i], point[j], point[k]]) - s;
                    (*begun, *prepared) =
                        (r.dot(r).begin_powers(0), self.adjoint.prepare(isa, r, weight));
                }
                let mut sums = NodeSums { element: zero, radial: zero, turning: zero };
                for ((point, weight), (begun, &prepared)) in each.zip(begun.iter().zip(&*prepared))
                {
                    let r = isa.all3([point[i], point[j], point[k]]) - s;
                    let pair = Pair { r, q, powers: begun.finish_powers(0), prepared };
                    self.adjoint.add(isa, pair, weight, &mut sums);
                }
                let position = q.cross(sums.turning).plus(isa.all(3.0), sums.radial);
                for (row, sum) in [(POSITION, position), (ELEMENT, sums.element)] {
                    let total = isa.load3(output, row, frame, part).plus(scale, sum);
                    total.store(output, row, frame, part);
                }
            }
        }
    }
}
