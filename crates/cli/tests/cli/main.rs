//! Tests that run the `coilshape` binary in scratch folders.

mod manners;
mod optimise;
mod scratch;
mod wires;
