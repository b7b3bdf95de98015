use std::f64::consts::TAU;

use coilshape_shape::{Axis, Former};
use coilshape_winding::{Error, Path, join};
use nalgebra::Point3;

use crate::inspect::{Room, join_and_inspect};
use crate::{in_space, perimeter};

const ROOM: Room = Room(2e-3, 4e-3, 6e-3);

fn plane() -> Former {
    Former::plane(Axis::Z, 0.1, 0.5).unwrap()
}

/// Clockwise if the radius is negative.
fn circle(u: f64, v: f64, radius: f64) -> Path {
    let angles = (0..200).map(|k| TAU * f64::from(k) / 200.0);
    Path {
        points: angles
            .map(|a| Point3::new(u + radius.abs() * a.cos(), v + radius * a.sin(), 0.0))
            .collect(),
        laps: 0,
    }
}

fn ring(former: &Former, v: f64, laps: i32) -> Path {
    let step = former.period().unwrap() * f64::from(laps) / 200.0;
    Path { points: (0..200).map(|k| Point3::new(step * f64::from(k), v, 0.0)).collect(), laps }
}

#[test]
fn nested_loops_become_one_spiral_with_little_more_wire() {
    let loops: Vec<_> = (2..12).map(|k| circle(0.0, 0.0, 0.01 * f64::from(k))).collect();
    let joined = join_and_inspect(&plane(), &loops, ROOM);
    assert_eq!(joined.clearance, 1.0);
    let rises = joined.path.points.windows(2).filter(|pair| pair[0].z == 0.0 && pair[1].z > 0.0);
    assert_eq!(rises.count(), 1);
    let before: f64 = loops.iter().map(|path| perimeter(&path.points)).sum();
    assert!(perimeter(&joined.path.points) < before + 2.0 * 0.09);
}

#[test]
fn turns_at_the_least_spacing_are_joined() {
    let spiral: Vec<_> = (0..25).map(|k| circle(0.0, 0.0, 0.03 + ROOM.0 * f64::from(k))).collect();
    assert_eq!(join_and_inspect(&plane(), &spiral, ROOM).clearance, 1.0);
    let tube = Former::cylinder(Axis::Y, 0.015, 0.1).unwrap();
    let solenoid: Vec<_> = (-20..20).map(|k| ring(&tube, ROOM.0 * f64::from(k), -1)).collect();
    assert_eq!(join_and_inspect(&tube, &solenoid, ROOM).clearance, 1.0);
}

#[test]
fn opposed_loops_are_bridged_flat() {
    let tube = Former::cylinder(Axis::Z, 0.05, 0.2).unwrap();
    let maxwell = [ring(&tube, -0.04, -1), ring(&tube, 0.04, 1)];
    let far_eyes = [circle(-0.2, -0.13, 0.008), circle(0.2, 0.2, 0.008)];
    let hole = [circle(0.0, 0.0, 0.1), circle(0.01, 0.0, -0.05)];
    for (former, loops) in [(tube, maxwell), (plane(), far_eyes), (plane(), hole)] {
        let joined = join_and_inspect(&former, &loops, Room(2e-3, 4e-3, 0.0));
        assert_eq!(joined.clearance, 1.0);
    }
}

#[test]
fn opposed_bundles_too_close_for_a_u_turn_are_bridged_in_the_air() {
    let tube = Former::cylinder(Axis::X, 0.08, 0.2).unwrap();
    let loops: Vec<_> =
        (-6..6).map(|k| ring(&tube, 3e-3 * f64::from(k), if k < 0 { -1 } else { 1 })).collect();
    assert_eq!(join_and_inspect(&tube, &loops, ROOM).clearance, 1.0);
}

#[test]
fn two_small_loops_leave_room_for_a_far_one() {
    let loops = [circle(-0.15, 0.0, 0.06), circle(0.2, 0.1, -0.012), circle(0.2, -0.02, 0.012)];
    assert_eq!(join_and_inspect(&plane(), &loops, ROOM).clearance, 1.0);
}

#[test]
fn coarse_polygons_across_the_seam_are_joined() {
    let tube = Former::cylinder(Axis::Z, 0.1, 0.3).unwrap();
    let coarse = |radius: f64| {
        let points = in_space(&tube, &circle(0.31, 0.0, radius));
        Path::on(
            &tube,
            &points.into_iter().step_by(10).flat_map(|point| [point, point]).collect::<Vec<_>>(),
        )
    };
    let joined = join_and_inspect(&tube, &[coarse(0.03), coarse(0.05), coarse(0.08)], ROOM);
    assert_eq!(joined.clearance, 1.0);
}

#[test]
fn joins_keep_out_of_a_window() {
    let loops = [circle(-0.1, 0.0, 0.06), circle(0.1, 0.0, 0.06)];
    let window = |point: Point3<f64>| point.xy().coords.norm() < 0.02;
    let enters = |clearances| {
        in_space(&plane(), &join(&plane(), &loops, &clearances).unwrap().path)
            .into_iter()
            .any(window)
    };
    assert!(enters(ROOM.clearances()));
    assert!(!enters(ROOM.clearances().keep_out(&window)));
}

#[test]
fn one_loop_is_left_as_it_is() {
    let only = circle(0.05, 0.0, 0.1);
    let joined = join_and_inspect(&plane(), std::slice::from_ref(&only), ROOM);
    assert!((perimeter(&joined.path.points) - perimeter(&only.points)).abs() < 1e-12);
    assert!((joined.path.points[0] - Point3::new(0.15, 0.0, 0.0)).norm() < 1e-12);
}

#[test]
fn what_cannot_be_joined_is_named() {
    let error = |loops: &[Path], room: Room| join(&plane(), loops, &room.clearances()).unwrap_err();
    let nested = [circle(0.0, 0.0, 0.1), circle(0.0, 0.0, 0.05)];
    assert!(matches!(error(&nested, Room(2e-3, 4e-3, 1e-3)), Error::CrossoverTooLow { .. }));
    let speck = [nested[0].clone(), nested[1].clone(), circle(0.0, 0.0, 5e-4)];
    assert!(matches!(error(&speck, ROOM), Error::NoRoom { index: 2, .. }));
    assert!(matches!(error(&[], ROOM), Error::Missing(_)));
    assert!(matches!(error(&[circle(f64::NAN, 0.0, 0.1)], ROOM), Error::BadValue { .. }));
    assert!(matches!(error(&nested, Room(0.0, 4e-3, 6e-3)), Error::BadValue { .. }));
}
