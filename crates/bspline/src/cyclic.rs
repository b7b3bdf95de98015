use nalgebra::Vector3;

/// A positive definite matrix whose band wraps round its corners.
///
/// Cholesky's factor fills only the last `width` rows, so a solve takes linear time.
pub(crate) struct CyclicBand {
    /// The lower triangle: each row ends on the diagonal.
    rows: Vec<Vec<f64>>,
}

impl CyclicBand {
    pub(crate) fn zeros(size: usize, width: usize) -> Self {
        let length = |i: usize| if i + width < size { i.min(width) + 1 } else { i + 1 };
        Self { rows: (0..size).map(|i| vec![0.0; length(i)]).collect() }
    }

    /// Adds to an entry, and so to its mirror image.
    pub(crate) fn add(&mut self, i: usize, j: usize, value: f64) {
        let row = &mut self.rows[i.max(j)];
        let diagonal = row.len() - 1;
        row[diagonal - i.abs_diff(j)] += value;
    }

    /// Replaces the right-hand side `x` with the solution.
    pub(crate) fn solve(mut self, x: &mut [Vector3<f64>]) {
        for i in 0..x.len() {
            let (above, rest) = self.rows.split_at_mut(i);
            let row = &mut rest[0];
            let diagonal = row.len() - 1;
            let first = i - diagonal;
            for k in 0..diagonal {
                let other = &above[first + k];
                let pairs = row[..k].iter().rev().zip(other.iter().rev().skip(1));
                let overlap: f64 = pairs.map(|(a, b)| a * b).sum();
                row[k] = (row[k] - overlap) / other[other.len() - 1];
                row[diagonal] -= row[k] * row[k];
                x[i] -= x[first + k] * row[k];
            }
            row[diagonal] = row[diagonal].sqrt();
            x[i] /= row[diagonal];
        }
        for (i, row) in self.rows.iter().enumerate().rev() {
            let diagonal = row.len() - 1;
            x[i] /= row[diagonal];
            for (k, entry) in row[..diagonal].iter().enumerate() {
                x[i - diagonal + k] -= x[i] * *entry;
            }
        }
    }
}
