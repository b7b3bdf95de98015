//! The coilshape command.
