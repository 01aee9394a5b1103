//! Channel settings that make a file readable where its names alone leave a choice.

use dicrotic_ingest::Description;
use dicrotic_schema::Signal;

/// A channel for one signal, and the others that would fit too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    pub(crate) signal: Signal,
    pub(crate) name: String,
    pub(crate) others: Vec<String>,
}

/// The first channel that fits each signal; nothing if no signal has several.
pub(crate) fn picks(description: &Description) -> Vec<Pick> {
    let pick = |&signal: &Signal| {
        let fits = description.channels.iter().filter(|channel| channel.signals.first() == Some(&signal));
        let mut names = fits.map(|channel| channel.name.clone());
        Some(Pick { signal, name: names.next()?, others: names.collect() })
    };
    let picks: Vec<Pick> = Signal::ALL.iter().filter_map(pick).collect();
    if picks.iter().any(|pick| !pick.others.is_empty()) { picks } else { Vec::new() }
}

impl Pick {
    /// Says that a choice was made for the user, if one was.
    pub(crate) fn notice(&self) -> Option<String> {
        let (signal, name, others) = (self.signal.name(), &self.name, self.others.join("`, `"));
        (!others.is_empty()).then(|| {
            format!(
                "`{name}` is taken as {signal}, but `{others}` would fit too; check input.channels.{signal}"
            )
        })
    }
}
