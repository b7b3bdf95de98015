//! Fields, inductance and forces of thin wires, and their adjoints, on SIMD kernels.
