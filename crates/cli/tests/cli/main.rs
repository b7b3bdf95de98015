//! Tests that run the `coilshape` binary in scratch folders.

mod evaluate;
mod manners;
mod optimise;
mod scratch;
mod wires;
