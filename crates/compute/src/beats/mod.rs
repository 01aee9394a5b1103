//! From a recording to its beats.

mod checks;
mod single;
mod trace;

use dicrotic_schema::cohort::Recording;

use self::trace::Trace;
use crate::beat::Beat;

/// The beat of a recording, or why it has none: file, cause and remedy.
pub(crate) fn of(mut recording: Recording) -> Result<Beat, String> {
    if let Some(message) = recording.message.take() {
        return Err(message);
    }
    let file = recording.file.clone();
    let beat = Trace::new(recording).and_then(single::beat).and_then(checks::plausible);
    beat.map_err(|cause| format!("{file}: {cause}"))
}
