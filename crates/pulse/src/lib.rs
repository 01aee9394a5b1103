//! The physiology of the arterial pulse, as functions on slices.
