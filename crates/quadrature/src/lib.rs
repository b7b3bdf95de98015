//! Gauss-Legendre rules of any order.
