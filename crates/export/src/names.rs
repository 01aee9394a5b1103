//! Column names that a package accepts.

use std::collections::HashSet;

/// Stata's other reserved words begin with `_`, which no name here does, or are `str` and a number.
const STATA_WORDS: [&str; 10] =
    ["byte", "double", "float", "if", "in", "int", "long", "strL", "using", "with"];
const SPSS_WORDS: [&str; 13] =
    ["all", "and", "by", "eq", "ge", "gt", "le", "lt", "ne", "not", "or", "to", "with"];

/// What a package asks of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rules {
    /// Only that it differs from the others.
    Free,
    Stata,
    Spss,
}

impl Rules {
    /// A legal name for each wish; no two are alike in any letter case.
    ///
    /// A name that is cut, or taken, ends in a hash of the wish. A running number would pass to another
    /// column when the selection changes, and a user's script would then read the wrong one.
    pub(crate) fn names(self, wishes: &[&str]) -> Vec<String> {
        let mut taken = HashSet::new();
        let mut claim = |name: &str| taken.insert(name.to_uppercase().to_lowercase());
        // Names that are legal as they stand go first, so that no mended name displaces them.
        let kept: Vec<bool> =
            wishes.iter().map(|wish| self.spelled(wish) == *wish && self.fits(wish) && claim(wish)).collect();
        let name = |(wish, is_kept): (&&str, bool)| {
            let (mut name, mut attempt) = (self.spelled(wish), 0);
            while !(is_kept || self.fits(&name) && claim(&name)) {
                name = self.shortened(&self.spelled(wish), &tag(wish, attempt));
                attempt += 1;
            }
            name
        };
        wishes.iter().zip(kept).map(name).collect()
    }

    fn fits(self, name: &str) -> bool {
        match self {
            Rules::Free => true,
            Rules::Stata => name.chars().count() <= 32,
            Rules::Spss => name.len() <= 64,
        }
    }

    fn is_reserved(self, name: &str) -> bool {
        let is_type = name.strip_prefix("str").is_some_and(|width| width.parse::<u64>().is_ok());
        match self {
            Rules::Free => false,
            Rules::Stata => STATA_WORDS.contains(&name) || is_type,
            Rules::Spss => SPSS_WORDS.contains(&&*name.to_lowercase()),
        }
    }

    /// With legal characters, whatever its length.
    fn spelled(self, wish: &str) -> String {
        if self == Rules::Free && !wish.is_empty() {
            return wish.to_owned();
        }
        // Roman numerals and circled letters are alphabetic, but not letters.
        let is_letter = |c: char| c.is_alphabetic() && !('\u{2150}'..'\u{2C00}').contains(&c);
        // An accent that is stored apart from its letter does not end the word.
        let joined = wish.replace(|c| ('\u{300}'..'\u{370}').contains(&c), "").replace('²', "2");
        let words = joined.split(|c: char| !is_letter(c) && !c.is_ascii_digit());
        let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        match name.chars().next() {
            None => "v".to_owned(),
            Some(first) if first.is_ascii_digit() || self.is_reserved(&name) => format!("v_{name}"),
            Some(_) => name,
        }
    }

    /// Trims the longest words first, so that the metric, variant and level all stay recognisable.
    fn shortened(self, name: &str, tag: &str) -> String {
        let mut words: Vec<Vec<char>> =
            name.split('_').take(32).map(|word| word.chars().take(64).collect()).collect();
        loop {
            let name = words.iter().map(|word| String::from_iter(word) + "_").collect::<String>() + tag;
            if self.fits(&name) {
                return name;
            }
            match words.iter_mut().max_by_key(|word| word.len()).filter(|word| word.len() > 1) {
                // A closing digit is what tells `dof2` from `dof3`, and `visit1` from `visit2`.
                Some(word) => drop(
                    word.remove(
                        word.iter()
                            .rposition(|c| !c.is_ascii_digit())
                            .filter(|&at| at > 0)
                            .unwrap_or(word.len() - 1),
                    ),
                ),
                None => drop(words.pop()),
            }
        }
    }
}

/// Four letters or digits from the FNV-1a hash, which is the same in every release.
fn tag(wish: &str, attempt: u32) -> String {
    let bytes = wish.bytes().chain(attempt.to_le_bytes());
    base36(bytes.fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)))
}

/// The last four digits in base 36.
pub(crate) fn base36(number: u32) -> String {
    (0..4).rev().filter_map(|place| char::from_digit(number / 36u32.pow(place) % 36, 36)).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn mends_only_what_a_package_forbids() {
        let wishes = ["Âge (années)", "if", "BY", "24h", "str12", "_n", "%", "kg/m²"];
        assert_eq!(Rules::Free.names(&wishes), wishes);
        assert_eq!(
            Rules::Stata.names(&wishes),
            ["Âge_années", "v_if", "BY", "v_24h", "v_str12", "n", "v", "kg_m2"]
        );
        assert_eq!(
            Rules::Spss.names(&wishes),
            ["Âge_années", "if", "v_BY", "v_24h", "str12", "n", "v", "kg_m2"]
        );
    }

    #[test]
    fn a_legal_name_is_never_displaced() {
        assert_eq!(Rules::Stata.names(&["body mass", "body_mass"])[1], "body_mass");
    }

    #[test]
    fn a_cut_name_does_not_depend_on_its_neighbours() {
        let wishes =
            ["pri_above_dbp_dof2_last_two_thirds_visit1", "pri_above_dbp_dof2_last_two_thirds_visit2"];
        let names = Rules::Stata.names(&wishes);
        assert_eq!(names[1], Rules::Stata.names(&wishes[1..])[0]);
        assert!(names[1].starts_with("pri_") && names[1].matches("2_").count() == 2, "{names:?}");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]

        #[test]
        fn names_are_legal_and_distinct(wishes in prop::collection::vec("[aA_ ]{0,3}|[a1é血_ =]{0,90}", 0..30)) {
            let wishes: Vec<&str> = wishes.iter().map(String::as_str).collect();
            for rules in [Rules::Stata, Rules::Spss] {
                let names = rules.names(&wishes);
                let distinct: HashSet<_> = names.iter().map(|name| name.to_lowercase()).collect();
                prop_assert_eq!(distinct.len(), wishes.len());
                for name in names {
                    prop_assert!(name.starts_with(char::is_alphabetic) && !name.contains([' ', '=']));
                    let (length, limit) = if rules == Rules::Spss { (name.len(), 64) } else { (name.chars().count(), 32) };
                    prop_assert!(length <= limit);
                }
            }
        }
    }
}
