//! NLopt's solvers behind the coilshape-optim traits.
