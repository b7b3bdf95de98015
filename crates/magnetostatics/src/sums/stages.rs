//! The powers of the distances that an adjoint needs, found ahead of their use.
//!
//! Each register of nodes gets two loops over a run of points. The first takes the adjoint's
//! sums, and meanwhile the roots for the next register. The second takes Σ k r, and meanwhile the
//! divisions for the register after that. So the divider works throughout, and nothing waits for it.

use nalgebra::Point3;

use crate::{
    lanes::{Aligned, Block, Isa, Lanes, Triple},
    nodes::POSITION,
    powers::BegunPowers,
};

/// The most points in a run: they, and their stages, stay in the first-level cache.
pub(crate) const RUN: usize = 128;

/// The memory of [`Stages`].
pub(super) struct Scratch<S: Isa>(Aligned<[[Lanes<S>; RUN]; 3]>);

impl<S: Isa> Scratch<S> {
    #[inline(always)]
    pub fn new(isa: S) -> Self {
        Self(Aligned([[isa.all(0.0); RUN]; 3]))
    }
}

/// A run of points at one register of nodes after another.
pub(super) struct Stages<'a, S: Isa> {
    isa: S,
    blocks: &'a [Block<6>],
    points: &'a [Point3<f64>],
    frame: [usize; 3],
    /// The [`BegunPowers`] of this register and of the next. Once used, this one's hold k.
    begun: [&'a mut [Lanes<S>; RUN]; 2],
    roots: &'a mut [Lanes<S>; RUN],
    /// The least |r|² of this register and of the next.
    nearest: [Lanes<S>; 2],
}

impl<'a, S: Isa> Stages<'a, S> {
    /// Gets ready for the first register of `blocks`, which must not be empty.
    #[inline(always)]
    pub fn fill(
        isa: S,
        blocks: &'a [Block<6>],
        points: &'a [Point3<f64>],
        frame: [usize; 3],
        Scratch(Aligned([own, next, roots])): &'a mut Scratch<S>,
    ) -> Self {
        let nearest = [isa.all(0.0); 2];
        let mut stages = Self { isa, blocks, points, frame, begun: [own, next], roots, nearest };
        for register in 0..2 {
            stages.shift(register, register);
        }
        for (root, &begun) in stages.roots.iter_mut().zip(&stages.begun[0][..points.len()]) {
            *root = BegunPowers(begun).root();
        }
        stages
    }

    /// The least |r|² at each node of this register.
    #[inline(always)]
    pub fn nearest(&self) -> Lanes<S> {
        self.nearest[0]
    }

    /// The first loop: a stage for each point, all of which must be advanced.
    #[inline(always)]
    pub fn each(&mut self) -> impl Iterator<Item = Stage<'_, S>> {
        let [own, next] = &mut self.begun;
        let stages = own[..self.points.len()].iter_mut().zip(&**next).zip(&mut *self.roots);
        stages.map(|((own, next), root)| Stage { own, next, root })
    }

    /// The second loop: moves on from `register`, and returns its Σ k r.
    #[inline(always)]
    pub fn leave(&mut self, register: usize) -> Triple<S> {
        self.shift(register, register + 2)
    }

    #[inline(always)]
    fn shift(&mut self, leaving: usize, entering: usize) -> Triple<S> {
        let (leaving, entering) = (self.positions(leaving), self.positions(entering));
        let (mut radial, mut nearest) = (self.isa.all3([0.0; 3]), self.isa.all(f64::INFINITY));
        for (point, own) in self.points.iter().zip(&mut *self.begun[0]) {
            let point = self.isa.point(point, self.frame);
            let r = point - entering;
            let square = r.dot(r);
            radial = radial.plus(*own, point - leaving);
            (*own, nearest) = (BegunPowers::new(square).0, nearest.min(square));
        }
        self.begun.swap(0, 1);
        self.nearest = [self.nearest[1], nearest];
        radial
    }

    /// Registers past the end repeat the last block's.
    #[inline(always)]
    fn positions(&self, register: usize) -> Triple<S> {
        let block = &self.blocks[(register / S::PARTS).min(self.blocks.len() - 1)];
        self.isa.load3(block, POSITION, self.frame, register % S::PARTS)
    }
}

/// One point at a register of nodes.
pub(crate) struct Stage<'a, S: Isa> {
    own: &'a mut Lanes<S>,
    next: &'a Lanes<S>,
    root: &'a mut Lanes<S>,
}

impl<S: Isa> Stage<'_, S> {
    /// |r|⁻² and |r|⁻³.
    #[inline(always)]
    pub fn powers(&self) -> [Lanes<S>; 2] {
        BegunPowers(*self.own).finish(*self.root)
    }

    /// Keeps the point's factor k of r, and takes its root for the next register.
    #[inline(always)]
    pub fn advance(self, k: Lanes<S>) {
        (*self.own, *self.root) = (k, BegunPowers(*self.next).root());
    }
}
