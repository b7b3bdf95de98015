//! Each kernel on one thread, in pairs a second (criterion's "elements").
#![allow(missing_docs, reason = "criterion's macros write undocumented functions")]

use std::{f64::consts::TAU, time::Duration};

use coilshape_magnetostatics::{Axis::Z, Circuit, Medium, Nodes, Polylines, Sensitivities};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use nalgebra::{Matrix3, Point3, Vector3};

/// A helix of radius 150 mm, with nodes 5 mm apart and turns 5 mm apart.
fn helix(count: usize) -> Nodes {
    let (radius, step, rise) = (0.15, 1.0 / 30.0, 0.005 / TAU);
    let node = |k| {
        let t = step * k as f64;
        let position = Point3::new(radius * t.cos(), radius * t.sin(), rise * t);
        (position, Vector3::new(-radius * t.sin(), radius * t.cos(), rise) * step)
    };
    (0..count).map(node).collect()
}

fn fields(criterion: &mut Criterion) {
    let medium = Medium::vacuum();
    // A large call, one row of a Jacobian, and the paper's smallest case.
    for (node_count, count) in [(8000, 2000), (10_000, 1), (768, 11)] {
        let mut group = criterion.benchmark_group(format!("{node_count}x{count}"));
        group.throughput(Throughput::Elements((node_count * count) as u64));
        let (nodes, mut out) = (helix(node_count), Sensitivities::zeros(node_count));
        let points: Vec<_> = (0..count).map(|k| Point3::new(0.01, 0.02, 1e-4 * k as f64)).collect();
        let mut numbers = vec![1.0; count];
        let mut vectors = vec![Vector3::repeat(1.0); count];
        let mut matrices = vec![Matrix3::repeat(1.0); count];
        let mut wire = Polylines::new();
        wire.push_closed(&nodes.iter().map(|(position, _)| position).collect::<Vec<_>>(), 1.0);

        let mut bench = |name: &str, work: &mut dyn FnMut()| {
            group.bench_function(name, |bencher| bencher.iter(&mut *work));
        };
        bench("field", &mut || medium.field(&nodes, &points, &mut vectors).unwrap());
        bench("field_adjoint", &mut || medium.field_adjoint(&nodes, &points, &vectors, &mut out));
        bench("component", &mut || medium.component(&nodes, Z, &points, &mut numbers).unwrap());
        bench("component_adjoint", &mut || {
            medium.component_adjoint(&nodes, Z, &points, &numbers, &mut out)
        });
        bench("derivative", &mut || {
            medium.derivative(&nodes, Z, Z, &points, &mut numbers).unwrap()
        });
        bench("derivative_adjoint", &mut || {
            medium.derivative_adjoint(&nodes, Z, Z, &points, &numbers, &mut out)
        });
        bench("gradient", &mut || medium.gradient(&nodes, &points, &mut matrices).unwrap());
        bench("gradient_adjoint", &mut || {
            medium.gradient_adjoint(&nodes, &points, &matrices, &mut out)
        });
        bench("polyline_field", &mut || vectors = medium.polyline_field(&wire, &points).unwrap());
        bench("polyline_gradient", &mut || {
            matrices = medium.polyline_gradient(&wire, &points).unwrap()
        });
    }
}

fn inductance(criterion: &mut Criterion) {
    let (medium, count, radius) = (Medium::vacuum(), 6000, 0.75e-3);
    let (nodes, currents) = (helix(count), vec![1.0; count]);
    let (circuit, mut gradient) = (Circuit::new(&nodes, &currents), Sensitivities::zeros(count));
    let mut group = criterion.benchmark_group(format!("{count}x{count}"));
    group.throughput(Throughput::Elements((count * count / 2) as u64));
    group.bench_function("inductance", |bencher| {
        bencher.iter(|| medium.inductance(&circuit, radius))
    });
    group.bench_function("inductance_with_gradient", |bencher| {
        bencher.iter(|| medium.inductance_with_gradient(&circuit, radius, &mut gradient));
    });
}

fn configuration() -> Criterion {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let (warm_up, measurement) = (Duration::from_millis(300), Duration::from_secs(2));
    Criterion::default().sample_size(10).warm_up_time(warm_up).measurement_time(measurement)
}

criterion_group! { name = benches; config = configuration(); targets = fields, inductance }
criterion_main!(benches);
