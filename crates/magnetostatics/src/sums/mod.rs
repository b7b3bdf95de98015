//! The two loops over pairs of a source and a point, and their threading.
//!
//! Both put the lanes across sources. A thread owns whole outputs, and each output is summed in
//! one fixed order, so the split between threads cannot change a bit.

mod at_nodes;
mod at_points;
mod stages;

pub(crate) use at_nodes::{Adjoint, NodeSums, Pair, Shortcut, sum_at_nodes};
pub(crate) use at_points::{Term, in_batches, sum_at_points};
pub(crate) use stages::{RUN, Stage};

/// The least number of pairs that repays handing them to another thread.
const PAIRS_A_TASK: usize = 1 << 16;
