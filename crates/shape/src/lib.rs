//! Shape derivatives of coils made of closed B-spline wires.
