//! First guesses for MRI coils: stream functions, contours, and loops joined into one wire.
