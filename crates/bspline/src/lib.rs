//! Periodic B-splines and closed curves of any degree.
