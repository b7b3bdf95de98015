use std::f64::consts::PI;

use super::*;
use crate::{Circuit, Error, Polylines, VACUUM_PERMEABILITY as MU};

const WIRE: f64 = 0.75e-3;

/// μ R (ln(8R/a) − 7/4)
fn ring_formula(radius: f64, wire: f64) -> f64 {
    MU * radius * ((8.0 * radius / wire).ln() - 1.75)
}

/// Maxwell's formula for coaxial rings, by the arithmetic-geometric mean.
fn maxwell(first: f64, second: f64, distance: f64) -> f64 {
    let (mut a, mut b) = ((first + second).hypot(distance), (first - second).hypot(distance));
    let (mut sum, mut weight) = (0.0, 1.0);
    for _ in 0..12 {
        sum += weight * (0.5 * (a - b)).powi(2);
        (a, b, weight) = (0.5 * (a + b), (a * b).sqrt(), 2.0 * weight);
    }
    MU * PI * sum / (2.0 * a)
}

fn series(nodes: &Nodes, wire: f64) -> f64 {
    Medium::vacuum().inductance(&Circuit::new(nodes, &vec![1.0; nodes.len()]), wire).unwrap()
}

/// A closed curve on [0, 2π) by the midpoint rule.
fn sample(count: usize, curve: impl Fn(f64) -> Point3<f64>) -> Nodes {
    let step = TAU / count as f64;
    let node = |t: f64| (curve(t), (curve(t + 1e-5) - curve(t - 1e-5)) * (step / 2e-5));
    (0..count).map(|k| node(step * (k as f64 + 0.5))).collect()
}

/// Three oval turns that run 1.2 diameters apart and cross over each other, at an uneven speed.
fn braid(t: f64) -> Point3<f64> {
    let t = t + 0.3 * t.sin();
    let (around, twist) = (3.0 * t, 2.0 * t);
    let radius = 0.06 + 0.015 * (2.0 * around).cos() + 1.39 * WIRE * twist.cos();
    Point3::new(radius * around.cos(), radius * around.sin(), 1.39 * WIRE * twist.sin())
}

/// The definition, summed plainly: exact to rounding once the spacing is well below the core.
fn plain_sum(nodes: &Nodes, wire: f64) -> f64 {
    let (nodes, core): (Vec<_>, _) = (nodes.iter().collect(), wire * wire / 0.5_f64.exp());
    let row = |(s, q): &(Point3<f64>, Vector3<f64>)| -> f64 {
        nodes.iter().map(|(t, p)| q.dot(p) / ((s - t).norm_squared() + core).sqrt()).sum()
    };
    1e-7 * nodes.iter().map(row).sum::<f64>()
}

#[track_caller]
fn assert_close(found: f64, exact: f64, tolerance: f64) {
    let error = found / exact - 1.0;
    assert!(error.abs() < tolerance, "{found:e} is off {exact:e} by {error:e}");
}

#[test]
fn a_ring_has_its_closed_form_at_any_spacing_and_thickness() {
    for wire in [1e-7, 1e-5, WIRE] {
        for count in [32, 100, 400, 3000] {
            assert_close(series(&ring(0.1, 0.0, count, 0.0), wire), ring_formula(0.1, wire), 1e-3);
        }
    }
}

#[test]
fn two_rings_have_maxwells_mutual_inductance_even_when_they_touch() {
    for (radius, z) in [(0.1, 2.0 * WIRE), (0.1 + 2.0 * WIRE, 0.0), (0.1, 0.01), (0.05, 0.2)] {
        // 56 nodes are 7.5 diameters apart, and 100 are 4.
        for (count, other_count, phase, tolerance) in [
            (56, 56, 0.5, 3e-3),
            (64, 150, 0.2, 3e-3),
            (100, 100, 0.0, 1e-3),
            (100, 100, 0.5, 1e-3),
        ] {
            let (first, second) = (ring(0.1, 0.0, count, 0.0), ring(radius, z, other_count, phase));
            let (forwards, backwards) = (vec![1.0; count], vec![-2.0; other_count]);
            let (first, second) =
                (Circuit::new(&first, &forwards), Circuit::new(&second, &backwards));
            let found = Medium::vacuum().mutual_inductance(&first, &second).unwrap();
            assert_close(found, -2.0 * maxwell(0.1, radius, z), tolerance);
        }
    }
}

#[test]
fn turns_in_series_add_up_as_the_closed_forms_do() {
    // The kernel's core moves two rings apart, as if along their axis.
    let mutual = maxwell(0.1, 0.1, (2.0 * WIRE).hypot(WIRE / 0.25_f64.exp()));
    let nodes =
        ring(0.1, 0.0, 80, 0.0).iter().chain(ring(0.1, 2.0 * WIRE, 80, 0.3).iter()).collect();
    for other in [1.0, 0.0, -0.5] {
        let currents = [[1.0; 80], [other; 80]].concat();
        let found = Medium::vacuum().inductance(&Circuit::new(&nodes, &currents), WIRE).unwrap();
        assert_close(
            found,
            (1.0 + other * other) * ring_formula(0.1, WIRE) + 2.0 * other * mutual,
            1e-3,
        );
    }
}

#[test]
fn a_tight_braid_converges_to_the_definition() {
    let exact = plain_sum(&sample(8000, braid), WIRE);
    // 200 nodes are 4 diameters apart, and 80 are 10.
    for (count, tolerance) in [(80, 3e-3), (200, 1e-3), (500, 1e-4), (4000, 1e-4), (10_000, 1e-8)] {
        assert_close(series(&sample(count, braid), WIRE), exact, tolerance);
    }
}

#[test]
fn gradients_pass_the_taylor_test() {
    let (medium, nodes) = (Medium::new(2.0), sample(101, braid));
    let currents: Vec<f64> = (0..101).map(|node| [1.0, -0.7, 0.0][node / 34]).collect();
    let mut gradient = Sensitivities::zeros(101);
    medium.inductance_with_gradient(&Circuit::new(&nodes, &currents), WIRE, &mut gradient).unwrap();
    assert_taylor(&nodes, &gradient, 1e-6, |nodes| {
        medium.inductance(&Circuit::new(nodes, &currents), WIRE).unwrap()
    });

    let (other, ones) = (ring(0.06, 3e-3, 45, 0.0), [1.0; 45]);
    let mutual = |a: &Nodes, b: &Nodes| {
        medium.mutual_inductance(&Circuit::new(a, &currents), &Circuit::new(b, &ones)).unwrap()
    };
    let (mut first, mut second) = (Sensitivities::zeros(101), Sensitivities::zeros(45));
    let circuits = (Circuit::new(&nodes, &currents), Circuit::new(&other, &ones));
    medium
        .mutual_inductance_with_gradient(&circuits.0, &circuits.1, &mut first, &mut second)
        .unwrap();
    assert_taylor(&nodes, &first, 1e-6, |nodes| mutual(nodes, &other));
    assert_taylor(&other, &second, 1e-6, |other| mutual(&nodes, other));
}

#[test]
fn paths_agree_to_rounding_and_threads_to_the_bit() {
    let (nodes, currents) = (sample(2003, braid), [1.0; 2003]);
    let (circuit, wire) = (Circuit::new(&nodes, &currents), WIRE / 4.0);
    let run = |medium: Medium| {
        let mut gradient = Sensitivities::zeros(nodes.len());
        let value = medium.inductance_with_gradient(&circuit, wire, &mut gradient).unwrap();
        assert_eq!(medium.inductance(&circuit, wire), Ok(value));
        (value, gradient)
    };
    let (value, gradient) = on_threads(1, || run(Medium::vacuum()));
    assert_taylor(&nodes, &gradient, 1e-7, |nodes| series(nodes, wire));
    let threaded = on_threads(3, || run(Medium::vacuum()));
    assert!(threaded.0 == value && threaded.1.iter().eq(gradient.iter()));
    for (other_value, other) in on_every_path(Medium::vacuum()).map(run) {
        assert_close(other_value, value, 1e-13);
        for ((s, q), (other_s, other_q)) in gradient.iter().zip(other.iter()) {
            assert!((s - other_s).norm() + (q - other_q).norm() < 1e-13 * (s.norm() + q.norm()));
        }
    }
}

fn of_polylines(wires: &[Vec<Point3<f64>>], wire: f64) -> f64 {
    let mut all = Polylines::new();
    for vertices in wires {
        all.push_closed(vertices, 1.0);
    }
    Medium::vacuum().polyline_inductance(&all, wire).unwrap()
}

#[test]
fn a_square_of_four_vertices_has_its_closed_form() {
    let square =
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[x, y]| Point3::new(x, y, 0.0));
    for wire in [1e-6_f64, WIRE] {
        // Grover's formula, 2μs/π (ln(s/a) − 0.77401 + 1/4).
        assert_close(
            of_polylines(&[square.to_vec()], wire),
            2.0 * MU / PI * (-wire.ln() - 0.52401),
            3e-4,
        );
    }
}

#[test]
fn a_dense_ring_with_rounded_vertices_has_its_closed_form() {
    let vertices = ring(0.1, 0.0, 200_000, 0.0)
        .iter()
        .map(|(s, _)| s.map(|x| (x * 1e5).round() / 1e5))
        .collect();
    assert_close(of_polylines(&[vertices], WIRE), ring_formula(0.1, WIRE), 1e-3);
}

#[test]
fn a_long_solenoid_of_small_turns_is_resolved() {
    let (turns, radius, wire, pitch) = (150, 0.01, 1e-4, 1e-3);
    let turn = |k| ring(radius, f64::from(k) * pitch, 360, 0.0).iter().map(|(s, _)| s).collect();
    let wires: Vec<Vec<_>> = (0..turns).map(turn).collect();
    let mutual = |k| 2.0 * f64::from(turns - k) * maxwell(radius, radius, f64::from(k) * pitch);
    let exact = f64::from(turns) * ring_formula(radius, wire) + (1..turns).map(mutual).sum::<f64>();
    assert_close(of_polylines(&wires, wire), exact, 2e-3);
}

#[test]
fn bad_input_is_an_error_and_no_wire_has_no_inductance() {
    let (medium, nodes) = (Medium::vacuum(), ring(0.1, 0.0, 20, 0.0));
    let circuit = Circuit::new(&nodes, &[1.0; 20]);
    assert_eq!(medium.inductance(&circuit, 0.0), Err(Error::WireRadius(0.0)));
    assert_eq!(medium.mutual_inductance(&circuit, &circuit), Err(Error::InductanceNotFinite));
    assert_eq!(of_polylines(&[vec![], vec![Point3::origin(); 3]], WIRE), 0.0);
    let mut wires = Polylines::new();
    wires.push_open(&[Point3::origin(), Point3::new(f64::NAN, 0.0, 0.0)], 1.0);
    assert_eq!(medium.polyline_inductance(&wires, WIRE), Err(Error::InductanceNotFinite));
}
