//! The surface swept by a round wire.

use std::f64::consts::{PI, TAU};

use nalgebra::{Point3, Rotation3, Unit, Vector3};

use crate::Polyline;

/// Flats round the tube.
const SIDES: usize = 24;
/// A mitre reaches at most this many radii along a segment: tan 60°, for a turn of 120°.
const LONGEST_MITRE: f64 = 1.732_050_807_568_877_2;

type Ring = [Point3<f64>; SIDES];

/// A prism along each segment, mitred to the next. Its flats touch the round wire from outside.
pub(super) struct Tube {
    path: Vec<Point3<f64>>,
    closed: bool,
    /// From the centre line to a corner.
    radius: f64,
    /// For each segment, the unit vector to its first corner.
    normals: Vec<Vector3<f64>>,
    /// By how many flats the corners have moved on, once round a closed wire.
    shift: usize,
}

/// The points without those that a path within `tolerance` can do without, so that a finely
/// sampled wire does not make a huge file.
fn thinned(points: &[Point3<f64>], tolerance: f64) -> Vec<Point3<f64>> {
    /// Leaving out no more than this in a row keeps the work linear.
    const MOST_SKIPPED: usize = 64;
    let (mut kept, mut anchor) = (vec![points[0]], 0);
    for next in 2..points.len() {
        let (start, chord) = (points[anchor], points[next] - points[anchor]);
        let is_near = |point: &Point3<f64>| {
            let share = ((point - start).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
            (point - start - share * chord).norm() <= tolerance
        };
        if next - anchor > MOST_SKIPPED || !points[anchor + 1..next].iter().all(is_near) {
            anchor = next - 1;
            kept.push(points[anchor]);
        }
    }
    kept.push(points[points.len() - 1]);
    kept
}

impl Tube {
    /// None if the wire is too small for a tube of this diameter.
    pub fn new(wire: &Polyline, diameter: f64) -> Option<Self> {
        let radius = diameter / 2.0 / (PI / SIDES as f64).cos();
        let mut path = thinned(&wire.points, diameter / 200.0);
        path.dedup();
        let mut tube = Self { path, closed: wire.closed, radius, normals: Vec::new(), shift: 0 };
        while tube.path.len() >= if tube.closed { 3 } else { 2 } {
            if !tube.merge_cramped() {
                tube.carry_normals();
                return Some(tube);
            }
        }
        None
    }

    fn segments(&self) -> usize {
        self.path.len() - usize::from(!self.closed)
    }

    fn step(&self, segment: usize) -> Vector3<f64> {
        self.path[(segment + 1) % self.path.len()] - self.path[segment]
    }

    /// The directions into and out of a vertex; at an open end they are the same.
    fn directions(&self, vertex: usize) -> (Vector3<f64>, Vector3<f64>) {
        let last = self.segments() - 1;
        let before = if vertex > 0 {
            vertex - 1
        } else if self.closed {
            last
        } else {
            0
        };
        let direction = |segment| self.step(segment).try_normalize(0.0).unwrap_or_default();
        (direction(before), direction(vertex.min(last)))
    }

    /// How far the mitre at a vertex reaches along its segments: r tan(θ/2) for a turn of θ.
    fn mitre(&self, vertex: usize) -> f64 {
        let (into, out) = self.directions(vertex % self.path.len());
        self.radius * ((out - into).norm() / (out + into).norm()).min(LONGEST_MITRE)
    }

    /// Shrinks to a point each segment whose mitres would cross, folding the surface through itself.
    /// Says whether there was one.
    fn merge_cramped(&mut self) -> bool {
        let count = self.path.len();
        let is_cramped = |segment: usize| {
            let room = self.step(segment).norm() - self.mitre(segment) - self.mitre(segment + 1);
            room < self.radius / 50.0
        };
        let (mut merged, mut i) = (Vec::with_capacity(count), 0);
        while i < count {
            if i + 1 < count && is_cramped(i) {
                // The ends of an open wire stay where they are.
                let share = match (self.closed, i == 0, i + 2 == count) {
                    (false, true, _) => 0.0,
                    (false, _, true) => 1.0,
                    _ => 0.5,
                };
                merged.push(self.path[i] + share * self.step(i));
                i += 2;
            } else {
                merged.push(self.path[i]);
                i += 1;
            }
        }
        if merged.len() == count && self.closed && is_cramped(count - 1) {
            merged[0] -= self.step(count - 1) / 2.0;
            merged.pop();
        }
        self.path = merged;
        self.path.len() < count
    }

    /// Carries a normal along with no twist of its own. Round a closed wire it comes back turned;
    /// whole flats of that turn are a renumbering, and the rest is spread along the length.
    fn carry_normals(&mut self) {
        let tangent = self.directions(0).1;
        let first = tangent.cross(&Vector3::ith(tangent.iamin(), 1.0)).normalize();
        let carry = |normal: Vector3<f64>, (into, out): (Vector3<f64>, Vector3<f64>)| {
            // The mirror image in the mitre's plane; where the wire doubles back, the same vector.
            let plane = (into + out).try_normalize(1e-6).unwrap_or_default();
            let image = normal - 2.0 * normal.dot(&plane) * plane;
            (image - image.dot(&out) * out).normalize()
        };
        let mut normals = vec![first];
        for vertex in 1..self.segments() {
            normals.push(carry(normals[vertex - 1], self.directions(vertex)));
        }
        if self.closed {
            let back = carry(normals[normals.len() - 1], self.directions(0));
            let turn = first.cross(&back).dot(&tangent).atan2(first.dot(&back));
            let flats = (turn / TAU * SIDES as f64).round();
            self.shift = flats.rem_euclid(SIDES as f64) as usize;
            let length: f64 = (0..self.segments()).map(|i| self.step(i).norm()).sum();
            let (rate, mut along) = ((turn - flats * TAU / SIDES as f64) / length, 0.0);
            for (segment, normal) in normals.iter_mut().enumerate() {
                let (axis, step) = Unit::new_and_get(self.step(segment));
                *normal = Rotation3::from_axis_angle(&axis, -rate * along) * *normal;
                along += step;
            }
        }
        self.normals = normals;
    }

    /// The corners at a vertex, anticlockwise about the direction of the wire.
    fn ring(&self, vertex: usize) -> Ring {
        let (into, out) = self.directions(vertex);
        let normal = self.normals[vertex.min(self.segments() - 1)];
        let binormal = out.cross(&normal);
        // Each corner slides along its edge to the plane that halves the turn.
        let lean = (into - into.dot(&out) * out).try_normalize(1e-12).unwrap_or_default();
        let mitre = self.mitre(vertex);
        std::array::from_fn(|side| {
            let (sin, cos) = (TAU * side as f64 / SIDES as f64).sin_cos();
            let spoke = cos * normal + sin * binormal;
            self.path[vertex] + self.radius * spoke - mitre * spoke.dot(&lean) * out
        })
    }

    pub fn triangle_count(&self) -> usize {
        2 * SIDES * self.path.len()
    }

    /// The triangles, anticlockwise from outside. Neighbours share their corners to the bit.
    pub fn triangles(&self) -> impl Iterator<Item = [Point3<f64>; 3]> + '_ {
        let count = self.path.len();
        let walls = (0..self.segments()).flat_map(move |segment| {
            let (from, mut to) = (self.ring(segment), self.ring((segment + 1) % count));
            if segment + 1 == count {
                to.rotate_left(self.shift);
            }
            (0..SIDES).flat_map(move |side| {
                let next = (side + 1) % SIDES;
                [[from[side], from[next], to[next]], [from[side], to[next], to[side]]]
            })
        });
        let caps = [0, count - 1].into_iter().filter(|_| !self.closed).flat_map(move |vertex| {
            let (centre, ring) = (self.path[vertex], self.ring(vertex));
            (0..SIDES).map(move |side| {
                let (a, b) = (ring[side], ring[(side + 1) % SIDES]);
                if vertex == 0 { [centre, b, a] } else { [centre, a, b] }
            })
        });
        walls.chain(caps)
    }
}
