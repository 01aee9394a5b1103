//! The names that studies give to the column of subjects.

/// How surely a header names the subject; the surest is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    /// `subject`.
    Own,
    /// `Subject ID` or `Subject Number`.
    Alias,
    /// `Patient ID`, `Animal No.`
    Numbered,
    /// `participant`, `animal`.
    Noun,
    /// `ID`, which may also number the recordings.
    Vague,
}

const NOUNS: &str = "subject subj patient pat participant person volunteer individual proband animal donor \
                     mouse rat pig dog sheep rabbit";
/// Words for a subject only before one of the `NUMBERS`.
const STEMS: &str = "sub usubj pt part ppt child infant paciente paziente";
const NUMBERS: &str = "id identifier no nr num number code #";
const VAGUE: &str = "id identifier idno idnr idnumber idcode pid sid mrn studyid studyno studynumber \
                     studycode recordid caseid caseno casenumber patientname subjectname participantname";

/// The columns that describe subjects, and that no table of samples is made of.
const TRAITS: &str = "age sex gender group arm height weight bmi diagnosis treatment smoking smoker";

impl Naming {
    pub(crate) fn of(header: &str) -> Option<Naming> {
        let (header, name) = (header.trim(), letters(header));
        let is_numbered = |stem: &str| {
            name.strip_prefix(stem).is_some_and(|rest| is_among(rest, NUMBERS))
                || name.strip_prefix("id") == Some(stem)
        };
        if header.eq_ignore_ascii_case("subject") {
            Some(Naming::Own)
        } else if name == "subjectid" || name == "subjectnumber" {
            Some(Naming::Alias)
        } else if NOUNS.split(' ').chain(STEMS.split(' ')).any(is_numbered) {
            Some(Naming::Numbered)
        } else if is_among(&name, NOUNS) && name != "pat" {
            // PAT alone is the pulse arrival time.
            Some(Naming::Noun)
        } else {
            is_among(&name, VAGUE).then_some(Naming::Vague)
        }
    }
}

/// Whether a header is one such as `Age (years)`.
pub(crate) fn is_trait(header: &str) -> bool {
    has_word(header, TRAITS)
}

/// One form for `Patient ID`, `patient_id` and `PatientID`.
pub(crate) fn letters(header: &str) -> String {
    header.chars().filter(|&c| c.is_alphanumeric() || c == '#').flat_map(char::to_lowercase).collect()
}

/// Whether a header has one of `words`, which spaces part.
pub(crate) fn has_word(header: &str, words: &str) -> bool {
    header.split(|c: char| !c.is_alphabetic()).any(|word| is_among(word, words))
}

/// Whether `word` is one of `words`, in any case.
pub(crate) fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|own| own.eq_ignore_ascii_case(word))
}
