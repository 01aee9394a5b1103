//! The words in a summary's `flags` column.

use std::ops::BitOrAssign;

/// A set of reasons why a value is null or deserves a second look.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notes(u32);

macro_rules! notes {
    ($($note:ident = $bit:literal, $word:literal;)+) => {
        impl Notes {
            $(pub(crate) const $note: Notes = Notes(1 << $bit);)+
            const WORDS: &[(Notes, &str)] = &[$((Notes::$note, $word)),+];
        }
    };
}

notes! {
    TOO_FEW_SUBJECTS = 0, "too_few_subjects";
    TOO_FEW_LEVELS = 1, "too_few_levels";
    EMPTY_LEVEL = 2, "empty_level";
    NO_VARIANCE = 3, "no_variance";
    ZERO_MEAN = 4, "zero_mean";
    MIXED_SIGNS = 5, "mixed_signs";
    UNBOUNDED = 6, "unbounded";
    MISSING_LEVEL = 7, "missing_level";
    BEATS_AVERAGED = 8, "beats_averaged";
    REPEATS_AVERAGED = 9, "repeats_averaged";
    SUBJECTS_IN_SEVERAL_GROUPS = 10, "subjects_in_several_groups";
    COLLINEAR = 11, "collinear";
    OUTLIERS_EXCLUDED = 12, "outliers_excluded";
    OVER_5000 = 13, "over_5000";
    NO_EXACT_P = 14, "no_exact_p";
    SMALL_COUNTS = 15, "small_counts";
    NOT_2_BY_2 = 16, "not_2_by_2";
    TWO_LEVELS = 17, "two_levels";
    SINGULAR_COVARIANCE = 18, "singular_covariance";
    COVARIATE_AVERAGED = 12, "covariate_averaged";
}

impl Notes {
    /// These notes if `condition` holds, and none otherwise.
    pub(crate) fn when(self, condition: bool) -> Notes {
        if condition { self } else { Notes::default() }
    }

    pub(crate) fn text(self) -> String {
        let words = Notes::WORDS.iter().filter(|(note, _)| self.0 & note.0 != 0).map(|(_, word)| *word);
        words.collect::<Vec<_>>().join(";")
    }
}

impl BitOrAssign for Notes {
    fn bitor_assign(&mut self, other: Notes) {
        self.0 |= other.0;
    }
}
