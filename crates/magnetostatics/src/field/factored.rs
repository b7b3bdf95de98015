//! B at many points, in fewer operations than the plain sum takes.
//!
//! With positions measured from any origin, Σ g₃ q × (p − s) = (Σ g₃ q) × p − Σ g₃ (q × s), and
//! the moments q × s serve every point. Where the two sums cancel, as they do very near a wire,
//! the point is summed plainly instead.

use nalgebra::{Point3, Vector3};

use super::terms::Field;
use crate::{
    Nodes, SimdPath,
    lanes::{Aligned, Block, Isa, Lanes, Triple, XYZ},
    nodes::{ELEMENT, POSITION},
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
                Some(sum) => field[0] = sum * scale,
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
        let (zero, zeros) = (isa.all(0.0), isa.all3([0.0; 3]));
        let Aligned(totals) = &mut Aligned([Total { field: zeros, moment_squares: zero }; BATCH]);
        let (mut moments, mut factors) = ([Block::<3>::ZERO; TILE], [Block::<2>::ZERO; TILE]);
        for tile in self.blocks.chunks(TILE) {
            let origin = isa.all3(tile[0].triple(POSITION, 0));
            for (block, moments) in tile.iter().zip(&mut moments) {
                for part in 0..S::PARTS {
                    let s = isa.load3(block, POSITION, XYZ, part) - origin;
                    isa.load3(block, ELEMENT, XYZ, part).cross(s).store(moments, 0, XYZ, part);
                }
            }
            // Two points share each load of the last loop. An odd one out is taken twice.
            for (pair, totals) in self.points.chunks(2).zip(totals.chunks_mut(2)) {
                for (row, point) in [pair[0], pair[pair.len() - 1]].iter().enumerate() {
                    let point = isa.all3(point.coords.into());
                    for (block, factors) in tile.iter().zip(&mut factors) {
                        for part in 0..S::PARTS {
                            let r = point - isa.load3(block, POSITION, XYZ, part);
                            r.dot(r).begin_powers(part).store(&mut factors.0[row], part);
                        }
                    }
                }
                for factors in &mut factors[..tile.len()] {
                    for row in &mut factors.0 {
                        for part in 0..S::PARTS {
                            isa.load(row, part).finish_powers(part)[1].store(row, part);
                        }
                    }
                }
                let sums = weigh(isa, tile, &moments, &factors);
                for ((point, total), [elements, moments]) in pair.iter().zip(totals).zip(sums) {
                    let field = elements.cross(isa.all3(point.coords.into()) - origin) - moments;
                    total.field = total.field + field;
                    total.moment_squares = total.moment_squares + moments.dot(moments);
                }
            }
        }
        let mut sums = [None; BATCH];
        for (sum, total) in sums.iter_mut().zip(&totals[..self.points.len()]) {
            let field = total.field.sum();
            *sum =
                (total.moment_squares.sum().sqrt() < CANCELLATION * field.norm()).then_some(field);
        }
        sums
    }
}

/// Σ g₃ q and Σ g₃ (q × s), for each of two rows of factors g₃.
#[inline(always)]
fn weigh<S: Isa>(
    isa: S,
    tile: &[Block<6>],
    moments: &[Block<3>],
    factors: &[Block<2>],
) -> [[Triple<S>; 2]; 2] {
    let mut sums = [[isa.all3([0.0; 3]); 2]; 2];
    for ((block, moments), factors) in tile.iter().zip(moments).zip(factors) {
        for part in 0..S::PARTS {
            let factors = [isa.load(&factors.0[0], part), isa.load(&factors.0[1], part)];
            for (kind, rows) in [&block.0[ELEMENT..], &moments.0].into_iter().enumerate() {
                for (axis, row) in rows.iter().enumerate() {
                    let value = isa.load(row, part);
                    for (sums, factor) in sums.iter_mut().zip(factors) {
                        sums[kind].0[axis] = sums[kind].0[axis].plus(factor, value);
                    }
                }
            }
        }
    }
    sums
}
