//! Outlines of the parts of a grid that reach a level, by marching squares.

use std::collections::BTreeMap;

/// A node of the grid, which is ringed by one more row and column of nodes below every level.
type Node = [isize; 2];

/// Closed outlines, in units of the grid's step, of where `values` (row by row) reach `level`.
pub(crate) fn outlines(values: &[f64], columns: usize, level: f64) -> Vec<Vec<[f64; 2]>> {
    let size = [columns as isize, (values.len() / columns) as isize];
    let value = |[i, j]: Node| {
        let on_grid = (0..size[0]).contains(&i) && (0..size[1]).contains(&j);
        if on_grid { values[(j * size[0] + i) as usize] } else { f64::NAN }
    };
    // An edge that the level crosses is named by its high end, then its low end.
    let mut next: BTreeMap<[Node; 2], [Node; 2]> = BTreeMap::new();
    for j in -1..size[1] {
        for i in -1..size[0] {
            let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
            let corner = |k: usize| corners[k % 4];
            let reached = corners.map(|node| value(node) >= level);
            let high = |k: usize| reached[k % 4];
            for out in (0..4).filter(|&k| high(k) && !high(k + 1)) {
                if let Some(back) = (out + 1..out + 4).find(|&k| high(k + 1)) {
                    next.insert([corner(out), corner(out + 1)], [corner(back + 1), corner(back)]);
                }
            }
        }
    }
    let crossing = |[high, low]: [Node; 2]| {
        let share = (value(high) - level) / (value(high) - value(low));
        let share = if share.is_finite() { share } else { 0.0 };
        [0, 1].map(|axis| high[axis] as f64 + share * (low[axis] - high[axis]) as f64)
    };
    let mut outlines = Vec::new();
    while let Some((&first, _)) = next.first_key_value() {
        let edges = std::iter::successors(Some(first), |edge| next.remove(edge));
        outlines.push(edges.map(crossing).collect());
    }
    outlines
}

#[cfg(test)]
mod tests {
    use super::outlines;

    fn area(level: f64, function: impl Fn(f64, f64) -> f64) -> f64 {
        let values: Vec<_> =
            (0..101 * 101).map(|k| function(f64::from(k % 101), f64::from(k / 101))).collect();
        let rings = outlines(&values, 101, level);
        let edges = rings.iter().flat_map(|ring| ring.windows(2));
        edges.map(|edge| 0.5 * (edge[0][0] * edge[1][1] - edge[1][0] * edge[0][1])).sum()
    }

    #[test]
    fn outlines_enclose_the_known_area() {
        let disc = std::f64::consts::PI * 900.0;
        let distance = |x: f64, y: f64| (x - 50.0).hypot(y - 50.0);
        assert!((area(-30.0, |x, y| -distance(x, y)) - disc).abs() < 2.0);
        assert!((area(30.0, distance) - (1e4 - disc)).abs() < 2.0, "a hole counts against it");
        assert!((area(24.5, |x, _| x) - 7550.0).abs() < 1e-9, "it closes along the border");
    }

    #[test]
    fn missing_values_are_left_out() {
        assert_eq!(area(0.0, |x, _| if x > 40.0 { f64::NAN } else { 1.0 }), 4000.0);
    }
}
