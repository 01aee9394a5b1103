//! A seeded virtual cohort from a transmission-line model of the arteries.
