//! A grid of variants and its axes, as a pipeline file writes them.

use std::ops::RangeInclusive;

use dicrotic_schema::{BadSetting, Nothing, OneOrMany, Written, did_you_mean};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Choices, PUBLISHED_REFERENCE, number};

/// The cross product of its axes. An axis that is left out has the value that `dof2_whole` has.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Grid {
    /// Whether the reservoir pressure at the notch is fitted.
    pn: OneOrMany<Pn>,
    /// The last part of diastole that is fitted: `whole`, `last23`, `last13` or a fraction.
    window: OneOrMany<Window>,
    /// The asymptote: `free`, a value in mmHg, `{ share = 0.5, of = "dof2_whole" }` or
    /// `{ share_of_dbp = 0.5 }`.
    p_inf: OneOrMany<PInf>,
    /// Milliseconds left out of the fit at the end of diastole.
    end_trim_ms: OneOrMany<f64>,
    /// Milliseconds by which the notch is moved; positive is later.
    notch_shift_ms: OneOrMany<f64>,
    /// How the reservoir curve is drawn in diastole.
    curve: OneOrMany<Curve>,
    /// The pressure from which reservoir velocity is derived.
    velocity_from: OneOrMany<VelocityFrom>,
}

impl Default for Grid {
    fn default() -> Grid {
        fn only<T: Default>() -> OneOrMany<T> {
            OneOrMany(vec![T::default()])
        }
        Grid {
            pn: only(),
            window: only(),
            p_inf: only(),
            end_trim_ms: only(),
            notch_shift_ms: only(),
            curve: only(),
            velocity_from: only(),
        }
    }
}

impl Grid {
    pub(super) fn size(&self) -> usize {
        let Grid { pn, window, p_inf, end_trim_ms, notch_shift_ms, curve, velocity_from } = self;
        let lengths = [
            pn.len(),
            window.len(),
            p_inf.len(),
            end_trim_ms.len(),
            notch_shift_ms.len(),
            curve.len(),
            velocity_from.len(),
        ];
        lengths.into_iter().fold(1, |size, length| size.saturating_mul(length.max(1)))
    }

    pub(super) fn points(&self) -> Result<Vec<Choices>, BadSetting> {
        within("end_trim_ms", &self.end_trim_ms, 0.0..=2000.0)?;
        within("notch_shift_ms", &self.notch_shift_ms, -500.0..=500.0)?;
        let points = vec![Choices::default()];
        let points = cross(points, "pn", &self.pn, |point| &mut point.pn)?;
        let points = cross(points, "window", &self.window, |point| &mut point.window)?;
        let points = cross(points, "p_inf", &self.p_inf, |point| &mut point.p_inf)?;
        let points = cross(points, "end_trim_ms", &self.end_trim_ms, |point| &mut point.end_trim_ms)?;
        let points =
            cross(points, "notch_shift_ms", &self.notch_shift_ms, |point| &mut point.notch_shift_ms)?;
        let points = cross(points, "curve", &self.curve, |point| &mut point.curve)?;
        cross(points, "velocity_from", &self.velocity_from, |point| &mut point.velocity_from)
    }
}

fn cross<T: Clone>(
    points: Vec<Choices>,
    key: &str,
    values: &[T],
    axis: fn(&mut Choices) -> &mut T,
) -> Result<Vec<Choices>, BadSetting> {
    if values.is_empty() {
        return Err(BadSetting::new(key, "an empty axis gives no variants; give it a value or leave it out"));
    }
    let with = |point: &Choices, value: &T| {
        let mut point = point.clone();
        *axis(&mut point) = value.clone();
        point
    };
    Ok(points.iter().flat_map(|point| values.iter().map(|value| with(point, value))).collect())
}

fn within(key: &str, values: &[f64], range: RangeInclusive<f64>) -> Result<(), BadSetting> {
    values.iter().enumerate().try_for_each(|(i, &value)| {
        BadSetting::unless_within(&format!("{key}.{i}"), value, range.clone(), "ms")
    })
}

/// Whether the reservoir pressure at the notch is fitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Pn {
    /// It is fitted.
    Free,
    /// It is the measured pressure at the notch.
    #[default]
    Fixed,
}

/// How the reservoir curve is drawn in diastole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Curve {
    /// The differential equation is solved over the whole beat.
    #[default]
    Integrated,
    /// The fitted exponential takes over at the notch.
    Piecewise,
}

/// The pressure from which reservoir velocity is derived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum VelocityFrom {
    /// Measured pressure, as published.
    #[default]
    Measured,
    /// Reservoir pressure.
    Reservoir,
}

/// `whole`, `last23`, `last13`, or the fraction of diastole that is fitted.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "Written<Nothing>")]
pub(crate) struct Window(pub(crate) f64);

impl Window {
    pub(super) const WHOLE: Window = Window(1.0);
    pub(super) const LAST23: Window = Window(2.0 / 3.0);
    pub(super) const LAST13: Window = Window(1.0 / 3.0);
    const NAMED: [(&str, Window); 3] =
        [("whole", Window::WHOLE), ("last23", Window::LAST23), ("last13", Window::LAST13)];

    pub(super) fn name(self) -> String {
        let named = Window::NAMED.iter().find(|(_, window)| *window == self);
        named.map_or_else(|| format!("last{}pct", number(100.0 * self.0)), |(name, _)| (*name).to_owned())
    }
}

impl Default for Window {
    fn default() -> Window {
        Window::WHOLE
    }
}

impl TryFrom<Written<Nothing>> for Window {
    type Error = String;

    fn try_from(written: Written<Nothing>) -> Result<Window, String> {
        match written {
            Written::Number(fraction) if fraction > 0.0 && fraction <= 1.0 => Ok(Window(fraction)),
            Written::Word(word) => {
                let named = Window::NAMED.iter().find(|(name, _)| *name == word).map(|(_, window)| *window);
                named.ok_or_else(|| {
                    format!(
                        "there is no window `{word}`; {}",
                        did_you_mean(&word, Window::NAMED.map(|(name, _)| name))
                    )
                })
            }
            _ => {
                Err("a window is a fraction of diastole, above 0 and at most 1, or a name such as \"last23\""
                    .to_owned())
            }
        }
    }
}

/// `free`, a value in mmHg, or a share of another pressure.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "Written<ShareOf>", rename_all = "snake_case")]
pub(crate) enum PInf {
    #[default]
    Free,
    #[serde(untagged)]
    MmHg(f64),
    #[serde(untagged)]
    Share { share: f64, of: String },
    #[serde(untagged)]
    ShareOfDbp { share_of_dbp: f64 },
}

/// P∞ as a share of another pressure.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ShareOf {
    /// The share of another variant's P∞ in the same beat.
    share: Option<f64>,
    /// That variant; `dof2_whole` if left out.
    of: Option<String>,
    /// The share of the beat's diastolic pressure.
    share_of_dbp: Option<f64>,
}

impl TryFrom<Written<ShareOf>> for PInf {
    type Error = String;

    fn try_from(written: Written<ShareOf>) -> Result<PInf, String> {
        let checked = |share: f64| match (0.0..=10.0).contains(&share) {
            true => Ok(share),
            false => Err(format!("a share must be from 0 to 10, not {share}; write 0.5 for 50 %")),
        };
        match written {
            Written::Word(word) if word == "free" => Ok(PInf::Free),
            Written::Number(value) if (0.0..=300.0).contains(&value) => Ok(PInf::MmHg(value)),
            Written::Table(ShareOf { share: Some(share), of, share_of_dbp: None }) => {
                Ok(PInf::Share { share: checked(share)?, of: of.unwrap_or_else(|| PUBLISHED_REFERENCE.to_owned()) })
            }
            Written::Table(ShareOf { share: None, of: None, share_of_dbp: Some(share) }) => {
                Ok(PInf::ShareOfDbp { share_of_dbp: checked(share)? })
            }
            _ => Err("P∞ is \"free\", a value from 0 to 300 mmHg, { share = 0.5, of = \"dof2_whole\" } or { share_of_dbp = 0.5 }".to_owned()),
        }
    }
}
