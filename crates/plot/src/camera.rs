//! The parallel projection of a scene, and its box of axes.

use nalgebra::{Point3, Vector2, Vector3};

use crate::Colour;
use crate::Text;
use crate::axis::{extent, linear_ticks};
use crate::canvas::{Anchor, Canvas, Font, LABEL_SIZE, Pen, Pixel, Rect, TICK_SIZE};

/// The lowest and highest corners of a box.
pub(crate) type Bounds = [Point3<f64>; 2];

/// The corner of `bounds` that is high along each axis whose bit is set in `index`.
fn corner(bounds: &Bounds, index: usize) -> Point3<f64> {
    Point3::from([0, 1, 2].map(|axis| bounds[(index >> axis) & 1][axis]))
}

pub(crate) fn corners(bounds: &Bounds) -> [Point3<f64>; 8] {
    std::array::from_fn(|index| corner(bounds, index))
}

pub(crate) struct Camera {
    right: Vector3<f64>,
    up: Vector3<f64>,
    /// From the scene to the viewer.
    pub towards: Vector3<f64>,
    /// Pixels to a unit of length.
    scale: f64,
    origin: Pixel,
}

impl Camera {
    /// Looks from these angles (in degrees) so that `points` just fit in `space`.
    pub fn new([azimuth, elevation]: [f64; 2], points: &[Point3<f64>], space: Rect) -> Self {
        let (azimuth, elevation) = (azimuth.to_radians(), elevation.to_radians());
        let right = Vector3::new(-azimuth.sin(), azimuth.cos(), 0.0);
        let towards = elevation.cos() * right.cross(&Vector3::z()) + elevation.sin() * Vector3::z();
        let up = towards.cross(&right);
        let [x, y] = [right, up].map(|direction| {
            extent(points.iter().map(|point| direction.dot(&point.coords))).unwrap_or([-1.0, 1.0])
        });
        let scale = (space.width / (x[1] - x[0])).min(space.height / (y[1] - y[0]));
        let scale = if scale.is_finite() { scale } else { 1.0 };
        let origin = space.at(0.5, 0.5) - 0.5 * scale * Vector2::new(x[0] + x[1], -y[0] - y[1]);
        Self { right, up, towards, scale, origin }
    }

    pub fn place(&self, point: &Point3<f64>) -> Pixel {
        let (x, y) = (self.right.dot(&point.coords), self.up.dot(&point.coords));
        self.origin + self.scale * Vector2::new(x, -y)
    }

    /// How near to the viewer `point` is, in pixels.
    pub fn nearness(&self, point: &Point3<f64>) -> f64 {
        self.scale * self.towards.dot(&point.coords)
    }

    /// Draws the three far walls of `bounds`, with a grid, and ticks along outer edges.
    pub fn draw_box(&self, canvas: &mut Canvas, bounds: &Bounds, labels: &[Text; 3]) {
        let at = |index: usize| self.place(&corner(bounds, index));
        let moved = |index: usize, axis: usize, value: f64| {
            let mut point = corner(bounds, index);
            point[axis] = value;
            self.place(&point)
        };
        let lengths = [0, 1, 2].map(|axis| (at(1 << axis) - at(0)).norm());
        let ticks = [0, 1, 2].map(|axis| match lengths[axis] {
            ..12.0 => Vec::new(),
            length => linear_ticks(bounds[0][axis], bounds[1][axis], length / 44.0),
        });
        let far: usize = (0..3).map(|axis| usize::from(self.towards[axis] < 0.0) << axis).sum();
        for (u, v) in [(0, 1), (1, 2), (2, 0)] {
            let wall = [far, far ^ (1 << u), far ^ (1 << u) ^ (1 << v), far ^ (1 << v)].map(at);
            canvas.fill(&[wall], Colour::GRID.towards(Colour::WHITE, 0.8), 1.0);
            for (along, across) in [(u, v), (v, u)] {
                for tick in &ticks[along] {
                    let ends = [far, far ^ (1 << across)].map(|end| moved(end, along, tick.value));
                    canvas.stroke(&ends, Pen::GRID);
                }
            }
            canvas.outline(&wall, Pen::solid(Colour::GREY.towards(Colour::WHITE, 0.4), 0.7));
        }
        for axis in (0..3).filter(|&axis| !ticks[axis].is_empty()) {
            // Of the four edges along the axis, take the lowest; or the leftmost, if it is upright.
            let along = (at(1 << axis) - at(0)).normalize();
            let normal = Vector2::new(-along.y, along.x);
            let outwards = normal * normal.dot(&Vector2::new(-0.01, 1.0)).signum();
            let reach = |index: &usize| outwards.dot(&at(*index).coords);
            let edges = (0..8).filter(|index| index & (1 << axis) == 0);
            let edge = edges.max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
            let ends = [at(edge), at(edge | (1 << axis))];
            canvas.stroke(&ends, Pen::AXIS);
            // Half the extent of a centred label in the outward direction.
            let half = |text: &Text, size| {
                0.5 * (outwards.x.abs() * text.width(size) + outwards.y.abs() * size)
            };
            let mut room: f64 = 0.0;
            for tick in &ticks[axis] {
                let foot = moved(edge, axis, tick.value);
                canvas.stroke(&[foot, foot + 3.5 * outwards], Pen::AXIS);
                let half = half(&tick.label, TICK_SIZE);
                canvas.text(
                    foot + (6.0 + half) * outwards,
                    &tick.label,
                    Font::new(TICK_SIZE, Anchor::Middle),
                );
                room = room.max(8.0 + 2.0 * half);
            }
            let label = &labels[axis];
            let turned = outwards.y.abs() < 0.1 && label.width(LABEL_SIZE) > LABEL_SIZE;
            let (angle, half) = if turned { (90.0, 7.0) } else { (0.0, half(label, LABEL_SIZE)) };
            let font = Font { angle, ..Font::new(LABEL_SIZE, Anchor::Middle) };
            canvas.text(ends[0].lerp(&ends[1], 0.5) + (room + half) * outwards, label, font);
        }
    }
}
