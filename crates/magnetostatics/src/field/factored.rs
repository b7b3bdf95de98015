//! B at many points, in fewer operations than the plain sum takes.
//!
//! With positions measured from any origin, Σ g₃ q × (p − s) = (Σ g₃ q) × p − Σ g₃ (q × s), and
//! the moments q × s serve every point. Where the two sums cancel, as they do very near a wire,
//! the point is summed plainly instead.

use nalgebra::{Point3, Vector3};

use super::terms::Field;
use crate::{
    Nodes, SimdPath,
    lanes::{Aligned, BLOCK, Block, Isa, Lanes, Triple, XYZ},
    nodes::{ELEMENT, POSITION},
    powers::{BegunCubes, CUBE_SCALE},
    simd::Kernel,
    sums::{in_batches, sum_at_points},
};

/// The least number of points that repays computing the moments.
pub(super) const LEAST_POINTS: usize = 8;
/// The number of points that share the moments.
const BATCH: usize = 64;
/// The number of blocks that share an origin, and stay in the first-level cache.
const TILE: usize = 32;
/// The factor by which cancellation may magnify the rounding.
const CANCELLATION: f64 = 32.0;

/// Sets `field` to `scale` Σ g₃ q × r at each point.
pub(super) fn sum(
    simd: SimdPath,
    scale: f64,
    nodes: &Nodes,
    points: &[Point3<f64>],
    field: &mut [Vector3<f64>],
) {
    in_batches(nodes.len(), BATCH, points, field, |points, field| {
        let sums = simd.run(Factored { blocks: &nodes.blocks, points });
        for ((point, field), sum) in points.chunks(1).zip(field.chunks_mut(1)).zip(sums) {
            match sum {
                Some(sum) => field[0] = sum * (CUBE_SCALE * scale),
                None => sum_at_points(simd, Field, &nodes.blocks, point, field, |it| {
                    Vector3::from(it) * scale
                }),
            }
        }
    });
}

struct Factored<'a> {
    blocks: &'a [Block<6>],
    points: &'a [Point3<f64>],
}

/// A point's sum over the tiles so far, and the squared sizes of the moments in it.
#[derive(Clone, Copy)]
struct Total<S: Isa> {
    field: Triple<S>,
    moment_squares: Lanes<S>,
}

impl Kernel for Factored<'_> {
    type Output = [Option<Vector3<f64>>; BATCH];

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> Self::Output {
        let (zero, zeros, points) = (isa.all(0.0), isa.all3([0.0; 3]), self.points);
        let Aligned(totals) = &mut Aligned([Total { field: zeros, moment_squares: zero }; BATCH]);
        let scratch = &mut [Scratch::BLANK; TILE];
        for tile in self.blocks.chunks(TILE) {
            let origin = isa.all3(tile[0].triple(POSITION, 0));
            for (block, scratch) in tile.iter().zip(&mut *scratch) {
                for part in 0..S::PARTS {
                    let s = isa.load3(block, POSITION, XYZ, part) - origin;
                    let moment = isa.load3(block, ELEMENT, XYZ, part).cross(s);
                    moment.store(&mut scratch.moments, 0, XYZ, part);
                }
            }
            for step in 0..points.len() + 2 {
                let sums = match points.get(step) {
                    // The same call, but compiled without its branches.
                    Some(point) if step >= 2 => pass(isa, tile, scratch, Some(point), true, true),
                    point => {
                        let finish = (1..=points.len()).contains(&step);
                        pass(isa, tile, scratch, point, finish, step >= 2)
                    }
                };
                if let Some(index) = step.checked_sub(2) {
                    let (total, [elements, moments]) = (&mut totals[index], sums);
                    let point = isa.point(&points[index], XYZ) - origin;
                    total.field = total.field + (elements.cross(point) - moments);
                    total.moment_squares = total.moment_squares + moments.dot(moments);
                }
            }
        }
        let mut sums = [None; BATCH];
        for (sum, total) in sums.iter_mut().zip(&totals[..points.len()]) {
            let field = total.field.sum();
            *sum =
                (total.moment_squares.sum().sqrt() < CANCELLATION * field.norm()).then_some(field);
        }
        sums
    }
}

/// What is kept for each block of a tile.
#[derive(Clone, Copy)]
struct Scratch {
    moments: Block<3>,
    begun: BegunCubes,
    cubes: [f64; BLOCK],
}

impl Scratch {
    const BLANK: Self =
        Self { moments: Block::ZERO, begun: BegunCubes::BLANK, cubes: [0.0; BLOCK] };
}

/// One pass over a tile, which can serve three successive points: it begins the factors g₃ of
/// the last, finishes those of the second, and adds up Σ g₃ q and Σ g₃ (q × s) for the first.
#[inline(always)]
fn pass<S: Isa>(
    isa: S,
    tile: &[Block<6>],
    scratch: &mut [Scratch],
    begin: Option<&Point3<f64>>,
    finish: bool,
    add: bool,
) -> [Triple<S>; 2] {
    let [mut elements, mut moments] = [isa.all3([0.0; 3]); 2];
    for (block, scratch) in tile.iter().zip(scratch) {
        for part in 0..S::PARTS {
            if add {
                let cube = isa.load(&scratch.cubes, part);
                elements = elements.plus(cube, isa.load3(block, ELEMENT, XYZ, part));
                moments = moments.plus(cube, isa.load3(&scratch.moments, 0, XYZ, part));
            }
            if finish {
                scratch.begun.finish(isa, part).store(&mut scratch.cubes, part);
            }
            if let Some(point) = begin {
                let r = isa.point(point, XYZ) - isa.load3(block, POSITION, XYZ, part);
                scratch.begun.begin(r.dot(r), part);
            }
        }
    }
    [elements, moments]
}
