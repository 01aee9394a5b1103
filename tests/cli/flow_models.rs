//! Flow modelled from pressure.
