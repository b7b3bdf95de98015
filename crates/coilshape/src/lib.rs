//! Design MRI gradient coils by moving the wires themselves.
