//! Constrained least-squares and minimax optimisation for large, structured problems.
