//! The Cholesky factor of diag(δ) + Aᵀ diag(w) A, for a sparse A and weights that change.
//!
//! The product is never formed, and the ordering and pattern are found once for all weights.

use crate::SparseRows;

/// L, with the variables in an order that keeps it sparse.
pub struct Cholesky {
    /// The variable at each position of the new order.
    order: Vec<usize>,
    /// A and its transpose, in the new order.
    rows: SparseRows,
    columns: SparseRows,
    /// For each row of L, its columns left of the diagonal, rising.
    pattern: Vec<Vec<u32>>,
    /// L below its diagonal, column by column.
    starts: Vec<usize>,
    below: Vec<u32>,
    values: Vec<f64>,
    inverse_diagonal: Vec<f64>,
}

impl Cholesky {
    pub fn analyse(matrix: &SparseRows, size: usize) -> Self {
        let neighbours = neighbours(matrix, size);
        let order = fill_reducing_order(&neighbours);
        let mut position = vec![0; size];
        for (at, &variable) in order.iter().enumerate() {
            position[variable] = at;
        }
        let mut rows = SparseRows::new();
        for row in matrix.iter() {
            rows.push(row.iter().map(|&(variable, a)| (position[variable], a)));
        }

        // Row k of L is every path up the elimination tree from a neighbour of k.
        let (mut parent, mut seen) = (vec![usize::MAX; size], vec![usize::MAX; size]);
        let mut pattern = vec![Vec::new(); size];
        let mut starts = vec![0; size + 1];
        for (k, row) in pattern.iter_mut().enumerate() {
            for mut j in neighbours[order[k]].iter().map(|&variable| position[variable]) {
                while j < k && seen[j] != k {
                    seen[j] = k;
                    row.push(j as u32);
                    starts[j + 1] += 1;
                    parent[j] = parent[j].min(k);
                    j = parent[j];
                }
            }
            row.sort_unstable();
        }
        for j in 0..size {
            starts[j + 1] += starts[j];
        }
        let (below, values) = (vec![0; starts[size]], vec![0.0; starts[size]]);
        let (columns, inverse_diagonal) = (rows.transposed(size), vec![0.0; size]);
        Self { order, rows, columns, pattern, starts, below, values, inverse_diagonal }
    }

    /// Factors the matrix for a positive `diagonal`, and `weights` that are not negative.
    pub fn factor(&mut self, diagonal: &[f64], weights: &[f64]) {
        let mut ends = self.starts.clone();
        let mut work = vec![0.0; self.order.len()];
        for (k, pattern) in self.pattern.iter().enumerate() {
            for &(row, a) in self.columns.row(k) {
                let weighted = weights[row] * a;
                for &(j, b) in self.rows.row(row).iter().take_while(|&&(j, _)| j <= k) {
                    work[j] += weighted * b;
                }
            }
            let mut pivot = std::mem::take(&mut work[k]);
            for j in pattern.iter().map(|&j| j as usize) {
                let entry = std::mem::take(&mut work[j]) * self.inverse_diagonal[j];
                let filled = self.starts[j]..ends[j];
                for (&i, l) in self.below[filled.clone()].iter().zip(&self.values[filled]) {
                    work[i as usize] -= l * entry;
                }
                pivot -= entry * entry;
                (self.below[ends[j]], self.values[ends[j]]) = (k as u32, entry);
                ends[j] += 1;
            }
            // Only rounding can make the pivot of Aᵀ diag(w) A negative.
            self.inverse_diagonal[k] = (pivot.max(0.0) + diagonal[self.order[k]]).sqrt().recip();
        }
    }

    fn column(&self, j: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.starts[j]..self.starts[j + 1];
        let rows = self.below[entries.clone()].iter().map(|&i| i as usize);
        rows.zip(self.values[entries].iter().copied())
    }

    /// L⁻¹ b, for `N` right-hand sides at once: `b(variable)` gives that row of them.
    pub fn forward<const N: usize>(&self, b: impl Fn(usize) -> [f64; N]) -> Vec<[f64; N]> {
        let mut y: Vec<[f64; N]> = self.order.iter().map(|&variable| b(variable)).collect();
        for j in 0..y.len() {
            let solved = y[j].map(|y| y * self.inverse_diagonal[j]);
            y[j] = solved;
            for (i, l) in self.column(j) {
                for (y, solved) in y[i].iter_mut().zip(solved) {
                    *y -= l * solved;
                }
            }
        }
        y
    }

    /// L⁻ᵀ y, back in the order of the variables.
    pub fn backward(&self, y: &mut [f64]) -> Vec<f64> {
        let mut x = vec![0.0; y.len()];
        for j in (0..y.len()).rev() {
            let known: f64 = self.column(j).map(|(i, l)| l * y[i]).sum();
            y[j] = (y[j] - known) * self.inverse_diagonal[j];
            x[self.order[j]] = y[j];
        }
        x
    }
}

/// For each variable, those that share a row with it, rising.
fn neighbours(matrix: &SparseRows, size: usize) -> Vec<Vec<usize>> {
    let columns = matrix.transposed(size);
    let mut seen = vec![usize::MAX; size];
    let of = |variable: usize| {
        let mut found = vec![variable];
        seen[variable] = variable;
        for &(other, _) in columns.row(variable).iter().flat_map(|&(row, _)| matrix.row(row)) {
            if std::mem::replace(&mut seen[other], variable) != variable {
                found.push(other);
            }
        }
        found.sort_unstable();
        found
    };
    (0..size).map(of).collect()
}

fn fill_reducing_order(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut starts = vec![0];
    for list in neighbours {
        starts.push(starts[starts.len() - 1] + list.len());
    }
    let size = neighbours.len();
    // Any order gives the right answer, only more slowly.
    amd::order(size, &starts, &neighbours.concat(), &amd::Control::default())
        .map_or_else(|_| (0..size).collect(), |(order, ..)| order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_random_sparse_systems() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [1, 7, 60] {
            let mut matrix = SparseRows::new();
            for _ in 0..size {
                matrix.push([0; 3].map(|_| (random.usize(..size), random.f64() - 0.5)));
            }
            let [diagonal, weights, x] =
                [0; 3].map(|_| (0..size).map(|_| 0.1 + random.f64()).collect::<Vec<_>>());
            let mut b: Vec<f64> = diagonal.iter().zip(&x).map(|(d, x)| d * x).collect();
            let forces: Vec<f64> = matrix.times(&x).zip(&weights).map(|(ax, w)| ax * w).collect();
            matrix.add_transposed(&forces, &mut b);

            let mut cholesky = Cholesky::analyse(&matrix, size);
            cholesky.factor(&diagonal, &weights);
            let solved = cholesky.backward(cholesky.forward(|j| [b[j]]).as_flattened_mut());
            assert!(solved.iter().zip(&x).all(|(a, b)| (a - b).abs() < 1e-13));
        }
    }
}
