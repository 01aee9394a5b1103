//! The shape of the pressure pulse.
