//! The analyses: a module each, and one list of them.

pub mod contour;
pub mod reservoir;
pub mod separation;
pub mod waves;
pub mod windkessel;

use std::sync::Arc;

use dicrotic_schema::results::Rows;
use dicrotic_schema::{BadSetting, Signal, Table};

use crate::beat::Beat;
use crate::case::Case;
use crate::{Beats, Templates, Variant};

/// Hands the list of analyses to a macro. Each is the name of its section and module, and the type that
/// implements `Analysis`. They run in this order.
#[macro_export]
macro_rules! with_analyses {
    ($then:ident) => {
        $then! {
            reservoir: Reservoir,
            waves: Waves,
            contour: Contour,
            separation: Separation,
            windkessel: Windkessel,
        }
    };
}

/// A section of the pipeline file that turns an analysis on.
trait Analysis: Sized {
    /// The signals that a beat needs: at least one from each list.
    const NEEDS: &[&[Signal]];

    /// The tables that it fills.
    fn tables() -> Vec<Fills<Self>>;

    /// Checks the section, and makes what is run on each beat.
    fn step(&self, plan: &Plan) -> Result<Box<dyn Step>, BadSetting>;
}

/// An analysis that is ready to run.
pub(crate) trait Step: Send + Sync {
    /// Adds the rows of an analysed beat.
    fn beat(&self, case: &mut Case, rows: &mut Rows);

    /// Adds those of a beat that is followed by a missed one. `steps` is the length of the beat before it.
    fn pause(&self, _beat: &Beat, _steps: usize, _rows: &mut Rows) {}
}

/// A table of the analysis `A`.
struct Fills<A> {
    table: &'static Table,
    is_asked: fn(&A, &Settings) -> bool,
    /// What to add to a pipeline file for it, if the section alone will not do.
    remedy: Option<&'static str>,
}

impl<A> Fills<A> {
    fn always(table: &'static Table) -> Fills<A> {
        Fills { table, is_asked: |_, _| true, remedy: None }
    }

    fn when(table: &'static Table, is_asked: fn(&A, &Settings) -> bool, remedy: &'static str) -> Fills<A> {
        Fills { table, is_asked, remedy: Some(remedy) }
    }
}

/// All that an analysis may take from outside its own section.
pub(crate) struct Plan {
    pub(crate) settings: Settings,
    /// Those of `[reservoir]`.
    pub(crate) variants: Vec<Variant>,
    /// The flow templates of a file or of the cohort, once they are supplied.
    pub(crate) templates: Option<Arc<Templates>>,
}

/// A step, with the signals that it needs.
pub(crate) type Steps = Vec<(&'static [&'static [Signal]], Box<dyn Step>)>;

macro_rules! settings {
    ($($name:ident: $section:ident,)+) => {
        /// What to compute. An analysis whose section is absent is not done.
        #[derive(Clone, Debug, Default)]
        pub struct Settings {
            /// `[beats]`
            pub beats: Beats,
            $(
                #[doc = concat!("`[", stringify!($name), "]`")]
                pub $name: Option<$name::$section>,
            )+
            /// `output.waveforms`
            pub waveforms: bool,
        }

        impl Settings {
            /// Each table that an analysis could fill and is not asked to, with what would ask for it.
            pub(crate) fn unasked(&self) -> Vec<(&'static Table, &'static str)> {
                let mut unasked = Vec::new();
                $(for fills in $name::$section::tables() {
                    if !self.$name.as_ref().is_some_and(|section| (fills.is_asked)(section, self)) {
                        let section = concat!("a [", stringify!($name), "] section");
                        unasked.push((fills.table, fills.remedy.unwrap_or(section)));
                    }
                })+
                unasked
            }
        }

        impl Plan {
            /// A fault's key starts with its section.
            pub(crate) fn steps(&self) -> Result<Steps, BadSetting> {
                let mut steps = Steps::new();
                $(if let Some(section) = &self.settings.$name {
                    let step = section.step(self).map_err(|bad| bad.within(stringify!($name)))?;
                    steps.push(($name::$section::NEEDS, step));
                })+
                Ok(steps)
            }
        }
    };
}

with_analyses!(settings);
