//! The progress bar, drawn only where standard error is a terminal.

use dicrotic_pipeline::Progress;
use indicatif::{ProgressBar, ProgressStyle};

pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new(quiet: bool) -> Bar {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let style =
            ProgressStyle::with_template("{bar:36.cyan/dim} {human_pos}/{human_len} {msg}, {eta} left");
        Bar(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("━╸─")))
    }

    pub(crate) fn observer(&self) -> impl Fn(Progress) + Send + Sync + use<> {
        let bar = self.0.clone();
        move |progress| match progress {
            Progress::Started(recordings) => {
                bar.set_position(0);
                bar.set_length(recordings as u64);
                bar.set_message("recordings");
            }
            Progress::Advanced(done) => bar.inc(done as u64),
            _ => bar.set_message("recordings; now the statistics"),
        }
    }

    pub(crate) fn clear(&self) {
        self.0.finish_and_clear();
    }
}
