//! Line plots, maps and 3-D views as SVG.
