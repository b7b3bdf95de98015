//! Sums over all points at each node: the adjoints.

use nalgebra::Point3;
use rayon::prelude::*;

use super::{
    PAIRS_A_TASK, RUN, Stage,
    stages::{Scratch, Stages},
};
use crate::{
    Nodes, Sensitivities, SimdPath,
    lanes::{BLOCK, Block, Isa, Lanes, Triple},
    nodes::{ELEMENT, POSITION},
    powers::BegunPowers,
    simd::Kernel,
};

/// The number of blocks that makes light of filling the [`Stages`].
const BLOCKS_A_TASK: usize = 64;

/// The derivatives of a weighted sum of a [`Term`](super::Term) over points, with respect to a node.
pub(crate) trait Adjoint: Copy + Sync {
    type Weight: Sync;

    /// See [`NodeSums`].
    const RADIAL: f64;

    /// The order in which `add` wants every vector's coordinates.
    fn frame(self) -> [usize; 3];

    /// Adds one point's share to the sums, and returns its factor k of r.
    fn add<S: Isa>(
        self,
        isa: S,
        pair: Pair<S>,
        weight: &Self::Weight,
        sums: &mut NodeSums<S>,
    ) -> Lanes<S>;

    /// A quicker way than `add` through at most [`RUN`] points.
    #[inline(always)]
    fn shortcut(self, _points: &[Point3<f64>], _weights: &[Self::Weight]) -> impl Shortcut {}
}

/// What [`Adjoint::add`] does for a run of points, in fewer operations.
pub(crate) trait Shortcut {
    /// Uses up the stages, or leaves them all and gives `None` if it would lose digits.
    /// `nearest` is the least |r|² at each node.
    fn sum<'a, S: Isa>(
        &self,
        isa: S,
        node: [Triple<S>; 2],
        nearest: Lanes<S>,
        stages: impl Iterator<Item = Stage<'a, S>>,
    ) -> Option<NodeSums<S>>;
}

impl Shortcut for () {
    #[inline(always)]
    fn sum<'a, S: Isa>(
        &self,
        _: S,
        _: [Triple<S>; 2],
        _: Lanes<S>,
        _: impl Iterator<Item = Stage<'a, S>>,
    ) -> Option<NodeSums<S>> {
        None
    }
}

/// A node and a point.
pub(crate) struct Pair<S: Isa> {
    /// The point minus the node's position.
    pub r: Triple<S>,
    /// The node's element.
    pub q: Triple<S>,
    /// |r|⁻² and |r|⁻³.
    pub powers: [Lanes<S>; 2],
}

/// Running sums at a node: ∂/∂q is `element`, and ∂/∂s is `position` + q × `turning` +
/// [`Adjoint::RADIAL`] Σ k r.
pub(crate) struct NodeSums<S: Isa> {
    pub element: Triple<S>,
    pub position: Triple<S>,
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
    if nodes.is_empty() {
        return;
    }
    let task = |(blocks, outputs): (&[Block<6>], &mut [Block<6>])| {
        simd.run(AtNodes { adjoint, scale, blocks, points, weights, outputs });
    };
    if nodes.len() * points.len() < 2 * PAIRS_A_TASK {
        task((&nodes.blocks, &mut sensitivities.blocks));
    } else {
        let share = nodes.blocks.len() / (4 * rayon::current_num_threads());
        let size = PAIRS_A_TASK.div_ceil(points.len() * BLOCK).max(share.min(BLOCKS_A_TASK));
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
        let outputs = std::mem::take(&mut self.outputs);
        if let ([point], [weight]) = (self.points, self.weights) {
            return self.add_point(isa, point, weight, outputs);
        }
        for (points, weights) in self.points.chunks(RUN).zip(self.weights.chunks(RUN)) {
            self.add_run(isa, points, weights, outputs);
        }
    }
}

impl<A: Adjoint> AtNodes<'_, A> {
    /// A row of a Jacobian has one point, and so nothing to gain from stages.
    #[inline(always)]
    fn add_point<S: Isa>(
        &self,
        isa: S,
        point: &Point3<f64>,
        weight: &A::Weight,
        outputs: &mut [Block<6>],
    ) {
        let frame = self.adjoint.frame();
        let point = isa.point(point, frame);
        for (block, output) in self.blocks.iter().zip(outputs) {
            for part in 0..S::PARTS {
                let r = point - isa.load3(block, POSITION, frame, part);
                let q = isa.load3(block, ELEMENT, frame, part);
                let (begun, mut sums) = (BegunPowers::new(r.dot(r)), NodeSums::zero(isa));
                let pair = Pair { r, q, powers: begun.finish(begun.root()) };
                let radial = r * self.adjoint.add(isa, pair, weight, &mut sums);
                self.deposit(isa, q, &sums, output, part);
                self.deposit_radial(isa, radial, output, part);
            }
        }
    }

    /// Adds at most [`RUN`] points.
    #[inline(always)]
    fn add_run<S: Isa>(
        &self,
        isa: S,
        points: &[Point3<f64>],
        weights: &[A::Weight],
        outputs: &mut [Block<6>],
    ) {
        let (frame, shortcut) = (self.adjoint.frame(), self.adjoint.shortcut(points, weights));
        let scratch = &mut Scratch::new(isa);
        let mut stages = Stages::fill(isa, self.blocks, points, frame, scratch);
        for register in 0..self.blocks.len() * S::PARTS {
            let (block, part) = (register / S::PARTS, register % S::PARTS);
            let s = isa.load3(&self.blocks[block], POSITION, frame, part);
            let q = isa.load3(&self.blocks[block], ELEMENT, frame, part);
            let sums = match shortcut.sum(isa, [s, q], stages.nearest(), stages.each()) {
                Some(sums) => sums,
                None => {
                    let mut sums = NodeSums::zero(isa);
                    for ((point, weight), stage) in points.iter().zip(weights).zip(stages.each()) {
                        let pair =
                            Pair { r: isa.point(point, frame) - s, q, powers: stage.powers() };
                        stage.advance(self.adjoint.add(isa, pair, weight, &mut sums));
                    }
                    sums
                }
            };
            // In this order, the sums hold no registers during the second loop.
            self.deposit(isa, q, &sums, &mut outputs[block], part);
            self.deposit_radial(isa, stages.leave(register), &mut outputs[block], part);
        }
    }

    /// Adds the sums at a register of nodes to their outputs.
    #[inline(always)]
    fn deposit<S: Isa>(
        &self,
        isa: S,
        q: Triple<S>,
        sums: &NodeSums<S>,
        output: &mut Block<6>,
        part: usize,
    ) {
        let (frame, scale) = (self.adjoint.frame(), isa.all(self.scale));
        for (row, sum) in
            [(POSITION, sums.position + q.cross(sums.turning)), (ELEMENT, sums.element)]
        {
            isa.load3(output, row, frame, part).plus(scale, sum).store(output, row, frame, part);
        }
    }

    /// The same for their Σ k r.
    #[inline(always)]
    fn deposit_radial<S: Isa>(&self, isa: S, sum: Triple<S>, output: &mut Block<6>, part: usize) {
        let (frame, scale) = (self.adjoint.frame(), isa.all(self.scale * A::RADIAL));
        isa.load3(output, POSITION, frame, part)
            .plus(scale, sum)
            .store(output, POSITION, frame, part);
    }
}

impl<S: Isa> NodeSums<S> {
    #[inline(always)]
    pub fn zero(isa: S) -> Self {
        // Adding −0 changes no number, so the compiler may drop it; adding +0 changes −0.
        let zero = isa.all3([-0.0; 3]);
        Self { element: zero, position: zero, turning: zero }
    }
}
