//! Aortic flow estimated from pressure alone.
