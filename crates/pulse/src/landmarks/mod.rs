//! The foot and the dicrotic notch of a pressure or diameter pulse.

mod foot;
mod notch;

pub use foot::foot;
pub(crate) use foot::{Upstrokes, trough_before};
pub use notch::{Notch, NotchKind, notch, notch_with_velocity, usual_ejection_time};
