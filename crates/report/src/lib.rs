//! Turns result tables into an HTML report and SVG figures.
