//! The foot and the dicrotic notch of a pressure or diameter pulse.
//!
//! Every window is a share of the beat, so landmarks move with any stretch of time and do not depend on the
//! unit. Seconds enter only into the confidence that a notch is given.

mod artery;
mod bends;
mod foot;
mod notch;
mod template;
#[cfg(test)]
mod tests;

pub use artery::Artery;
pub use foot::foot;
pub(crate) use foot::{MINIMUM_REACH, Upstrokes, nearest, trough_before};
pub use notch::{Judgement, Notch, NotchKind, notch, notch_with_velocity};
pub use template::Template;

pub use crate::tempo::usual_ejection_time;
