//! A coil's report as one self-contained HTML page.
