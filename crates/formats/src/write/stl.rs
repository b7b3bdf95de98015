//! Wires as solids for a 3-D printer or a CAD program.

use std::io::{self, Write};

use super::tube::Tube;
use crate::{Length, Polyline};

/// Writes binary STL in millimetres: each wire as a watertight tube of this `diameter` (m).
///
/// The tube has 24 flats that touch the round wire from outside, so the wire fits a groove cut
/// with it. An open wire has flat ends. The centre line is followed to 0.5 % of the
/// diameter, except that kinks tighter than the tube's radius are eased.
pub fn write_stl(mut out: impl Write, wires: &[Polyline], diameter: f64) -> io::Result<()> {
    super::check(wires)?;
    super::check_positive("diameter", diameter)?;
    let reach =
        wires.iter().flat_map(|wire| &wire.points).map(|p| p.coords.amax()).fold(0.0, f64::max);
    // Below this, STL's single precision would run neighbouring corners together.
    if diameter < 2e-5 * reach {
        let (diameter, reach) = (Length(diameter), Length(reach));
        let cause = format!(
            "a wire of {diameter} is too thin for STL's precision at {reach} from the origin; is the unit right?"
        );
        return Err(super::invalid(cause));
    }
    let tube = |wire| Tube::new(wire, diameter).ok_or_else(|| super::too_small(wire));
    let tubes: Vec<Tube> = wires.iter().map(tube).collect::<io::Result<_>>()?;
    let count = u32::try_from(tubes.iter().map(Tube::triangle_count).sum::<usize>())
        .map_err(|_| super::invalid("there are more triangles than STL can count".into()))?;

    write!(out, "{:80}", "Wires from coilshape. Units: mm")?;
    out.write_all(&count.to_le_bytes())?;
    for [a, b, c] in tubes.iter().flat_map(Tube::triangles) {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        let vectors = [normal, 1e3 * a.coords, 1e3 * b.coords, 1e3 * c.coords];
        let mut record = [0; 50];
        for (bytes, &value) in record.chunks_exact_mut(4).zip(vectors.iter().flatten()) {
            bytes.copy_from_slice(&(value as f32).to_le_bytes());
        }
        out.write_all(&record)?;
    }
    Ok(())
}
