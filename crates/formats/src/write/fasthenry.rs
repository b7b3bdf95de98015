//! Wires as input for FastHenry, the inductance solver.

use std::f64::consts::PI;
use std::io::{self, Write};

use crate::{Number, Polyline};

/// Writes FastHenry input, in millimetres, for round wire of this `diameter` (m) and
/// `resistivity` (Ω·m).
///
/// FastHenry's conductors are rectangular, so the wire becomes a square of equal area. Wires that
/// carry currents of one size are put in series, each along its current, and make one port.
pub fn write_fasthenry(
    mut out: impl Write,
    wires: &[Polyline],
    diameter: f64,
    resistivity: f64,
) -> io::Result<()> {
    super::check(wires)?;
    super::check_positive("diameter", diameter)?;
    super::check_positive("resistivity", resistivity)?;
    let side = Number(1e3 * diameter * PI.sqrt() / 2.0);
    // The first line is a title, and `.units` governs the conductivity too.
    writeln!(out, "* Wires from coilshape. Lengths are in mm, and sigma in 1/(ohm mm).")?;
    writeln!(out, ".units mm")?;
    writeln!(
        out,
        ".default w={side} h={side} sigma={} nwinc=1 nhinc=1",
        Number(1e-3 / resistivity)
    )?;

    // Each wire's size of current, and the nodes where the current enters and leaves it.
    let mut ends = Vec::with_capacity(wires.len());
    let mut count = 0;
    for wire in wires {
        writeln!(out, "\n* {}, {} A", super::identifier(&wire.name, 60), Number(wire.current))?;
        // A closed wire ends on a node of its own, so that a port can stand in the cut.
        let mut path: Vec<_> = wire.path().map(|point| 1e3 * point).collect();
        path.dedup_by(|next, kept| (*next - *kept).norm() < 1e-6 * side.0);
        if path.len() < 2 {
            return Err(super::too_small(wire));
        }
        let (first, last) = (count + 1, count + path.len());
        for (node, p) in (first..).zip(&path) {
            writeln!(out, "N{node} x={} y={} z={}", Number(p.x), Number(p.y), Number(p.z))?;
        }
        for node in first..last {
            writeln!(out, "E{node} N{node} N{}", node + 1)?;
        }
        ends.push((
            wire.current.abs(),
            if wire.current < 0.0 { (last, first) } else { (first, last) },
        ));
        count = last;
    }

    ends.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (port, series) in (1..).zip(ends.chunk_by(|a, b| a.0 == b.0)) {
        writeln!(out, "\n* In series: the wires that carry {} A", Number(series[0].0))?;
        for pair in series.windows(2) {
            writeln!(out, ".equiv N{} N{}", pair[0].1.1, pair[1].1.0)?;
        }
        writeln!(out, ".external N{} N{} port{port}", series[0].1.0, series[series.len() - 1].1.1)?;
    }
    writeln!(out, "\n.freq fmin=1e3 fmax=1e3 ndec=1\n.end")
}
