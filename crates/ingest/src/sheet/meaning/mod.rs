//! What a cell means: a value, a level, or nothing.

mod labels;
mod likely;
mod spelling;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, BooleanArray, StringArray};
use arrow_schema::{DataType, Field};
use dicrotic_formats::Decimal;
use dicrotic_formats::grid::{self, Column, TextColumn};
use dicrotic_formats::text::number;
use dicrotic_formats::wording::{counted, listed, quoted};
use dicrotic_schema::{Categories, Fault, Role, fault};

use self::labels::Labeller;
use self::spelling::{folded, is_error, is_missing_word};
use crate::input::{Codes, names_column};

/// How to read the cells of one column.
pub(super) struct Meaning {
    /// Folded.
    missing: HashSet<String>,
    declared: Categories,
    named_levels: Vec<String>,
    /// Identifiers and settings are taken as written, unless a declaration names their column.
    is_literal: bool,
    decimal: Option<Decimal>,
}

/// What a user should know of how a column was read, and the first row that it is about.
pub(super) type Remark = (usize, Fault);

impl Meaning {
    pub(super) fn new(
        header: &str,
        headers: &[String],
        is_literal: bool,
        codes: Codes,
        decimal: Option<Decimal>,
    ) -> Meaning {
        let is_it = |name: &str| names_column(name, header, headers);
        let own =
            codes.missing_by_column().filter(|(name, _)| is_it(name)).flat_map(|(_, codes)| codes.iter());
        let common = codes.missing_everywhere().iter().filter(|_| !is_literal);
        let labels = codes.categories().iter().filter(|(name, _)| is_it(name));
        Meaning {
            missing: own.chain(common).map(|code| folded(&code.to_string(), None)).collect(),
            declared: Categories::new(labels.flat_map(|(_, labels)| labels.clone())),
            named_levels: codes.named_levels.to_vec(),
            is_literal,
            decimal,
        }
    }

    /// Whether the column holds levels, whatever its cells look like.
    pub(super) fn has_categories(&self) -> bool {
        !self.declared.is_empty()
    }

    fn is_code(&self, cell: &str) -> bool {
        !self.missing.is_empty() && self.missing.contains(&folded(cell, self.decimal))
    }

    /// Empties the missing cells of a column that has no type yet, so that a word does not make it text.
    /// A formula's error is nobody's identifier, but in a setting it is left to fail its row.
    pub(super) fn blank(&self, column: &mut TextColumn, is_label: bool) {
        let is_missing =
            |cell: &str| self.is_code(cell) || ((is_label || !self.is_literal) && is_error(cell));
        column.cells.iter_mut().filter(|cell| is_missing(cell)).for_each(|cell| *cell = "".into());
    }

    /// The column without its missing values and with its labels. `is_level` if it must be text.
    pub(super) fn apply(&self, (field, array): &Column, is_level: bool, remarks: &mut Vec<Remark>) -> Column {
        let stated = Categories::of(field);
        let is_text = array.data_type() == &DataType::Utf8;
        // dicrotic's own results need no interpreting.
        let is_literal = self.is_literal || Role::of(field).is_some();
        let is_declared = self.has_categories() || !self.missing.is_empty();
        // Plain numbers, of which there may be millions, are not spelled out.
        let is_plain = !is_text && stated.is_empty();
        let Some(cells) = (is_declared || !(is_literal || is_plain)).then(|| grid::texts(array)).flatten()
        else {
            remarks.extend((!is_literal).then(|| likely_codes(field, array)).flatten());
            // An identifier is its code, whatever label a file gives it.
            let labelled = array.as_string_opt().filter(|_| !stated.is_empty());
            let codes = labelled.map(|cells| Arc::new(labels::codes_of(cells, &stated)) as ArrayRef);
            return grid::plain(field, codes.as_ref().unwrap_or(array), is_level);
        };
        let codes = if is_text { labels::codes_of(&cells, &stated) } else { cells.clone() };
        let is_missing =
            |row| cells.is_valid(row) && [&cells, &codes].iter().any(|it| self.is_code(it.value(row)));
        let missing: BooleanArray = (0..cells.len()).map(|row| Some(is_missing(row))).collect();
        let (array, codes) = (without(array, &missing), without(&(Arc::new(codes) as ArrayRef), &missing));
        let codes = codes.as_string::<i32>();

        let mut categories = stated;
        let labelled = if self.has_categories() {
            let is_kept =
                |code: &str| self.declared.iter().all(|(own, _)| folded(own, None) != folded(code, None));
            let kept = categories.iter().filter(|(code, _)| is_kept(code));
            let all = self.declared.iter().chain(kept).map(|(code, label)| (code.into(), label.into()));
            categories = Categories::new(all.collect::<Vec<_>>());
            Some(self.declared_levels(codes, &categories, remarks))
        } else if is_literal || (is_text && !categories.is_empty()) {
            None
        } else if is_text {
            Some(self.levels(codes, remarks))
        } else {
            stated_levels(codes, &categories, is_level, remarks)
        };
        let array = labelled.map_or(array, |labelled| Arc::new(labelled));
        if !is_literal && !self.has_categories() {
            remarks.extend(likely_codes(field, &array));
        }
        grid::plain(&Arc::new(categories.onto(field.as_ref().clone())), &array, is_level)
    }

    /// Words, without those for a missing value, and with one spelling for each level.
    fn levels(&self, cells: &StringArray, remarks: &mut Vec<Remark>) -> StringArray {
        let is_named = |cell: &str| self.named_levels.iter().any(|level| level == cell);
        let cells = without_missing_words(cells, is_named, remarks);
        let mut variants = spelling::variants(cells.iter().flatten(), self.decimal);
        // A test that names both `Aa` and `aa` says that they differ.
        variants.retain(|all| all.iter().filter(|spelling| is_named(spelling)).count() < 2);
        variants.iter_mut().for_each(|all| all.sort_by_key(|spelling| !is_named(spelling)));
        let Some(first) = variants.first() else { return cells };
        let shown = variants.iter().take(4).map(|all| format!("{} as {}", listed(&all[1..]), quoted(all[0])));
        let more =
            if variants.len() > 4 { format!(", and {} more", variants.len() - 4) } else { String::new() };
        let fault = fault!(
            Study,
            "levels that differ only in case, spaces or the spelling of a number are read as one: {}{more}",
            "spell them alike, or list them in input.categories if they differ",
            shown.collect::<Vec<_>>().join(", ")
        );
        remarks.push((row_of(&cells, first[1]), fault));
        let usual: HashMap<&str, &str> =
            variants.iter().flat_map(|all| all.iter().map(|spelling| (*spelling, all[0]))).collect();
        cells.iter().map(|cell| cell.map(|cell| usual.get(cell).copied().unwrap_or(cell))).collect()
    }

    fn declared_levels(
        &self,
        codes: &StringArray,
        all: &Categories,
        remarks: &mut Vec<Remark>,
    ) -> StringArray {
        let labeller = Labeller::new(all, self.decimal);
        let codes = without_missing_words(codes, |cell| labeller.label(cell).is_some(), remarks);
        if let strangers @ [first, ..] = &labeller.strangers(&codes)[..] {
            let fault = fault!(
                Study,
                "input.categories has no label for {}, so each is a level of its own",
                "add it there, or to input.missing",
                listed(strangers)
            );
            remarks.push((row_of(&codes, first), fault));
        }
        labeller.apply(&codes)
    }
}

/// The labels that a file gives to numbers, if they leave none out. Otherwise the numbers are a measure,
/// or a scale with labels at its ends.
fn stated_levels(
    codes: &StringArray,
    stated: &Categories,
    is_level: bool,
    remarks: &mut Vec<Remark>,
) -> Option<StringArray> {
    let labeller = Labeller::new(stated, None);
    let labelled = codes.iter().flatten().filter(|_| !stated.is_empty());
    let (code, label) = labelled.filter_map(|code| Some((code, labeller.label(code)?))).next()?;
    match labeller.strangers(codes).first() {
        Some(stranger) if !is_level => {
            let fault = fault!(
                Study,
                "{code} has the label {} but {stranger} has none, so the column is read as numbers",
                "if {code} is no value, add it to input.missing; if these are levels, label the rest in \
                 input.categories",
                quoted(label)
            );
            remarks.push((row_of(codes, code), fault));
            None
        }
        _ => Some(without_missing_words(&labeller.apply(codes), |_| false, remarks)),
    }
}

fn without_missing_words(
    cells: &StringArray,
    is_level: impl Fn(&str) -> bool,
    remarks: &mut Vec<Remark>,
) -> StringArray {
    let has_plus = cells.iter().flatten().any(|cell| matches!(cell.trim(), "+" | "++" | "+++"));
    let is_missing = |cell: &str| is_missing_word(cell.trim(), has_plus) && !is_level(cell);
    // These may be noradrenaline, a genotype or a negative test.
    let may_be_level = |cell: &&str| ["na", "null", "-"].iter().any(|word| cell.eq_ignore_ascii_case(word));
    let doubtful: Vec<&str> =
        cells.iter().flatten().filter(may_be_level).filter(|cell| is_missing(cell)).collect();
    if let Some(first) = doubtful.first() {
        let fault = fault!(
            Study,
            "{} is read as missing, in {}",
            "if it is a level, list it in input.categories; input.missing confirms that it is not",
            listed(doubtful.iter().collect::<BTreeSet<_>>()),
            counted(doubtful.len(), "row")
        );
        remarks.push((row_of(cells, first), fault));
    }
    cells.iter().map(|cell| cell.filter(|cell| !is_missing(cell))).collect()
}

fn likely_codes(field: &Field, array: &ArrayRef) -> Option<Remark> {
    let cells = numbers(array)?;
    let values: Vec<f64> = cells.iter().flatten().copied().filter(|value| value.is_finite()).collect();
    let codes = likely::codes(&values);
    let row = cells.iter().position(|cell| cell.is_some_and(|own| codes.contains(&own)))?;
    let count = values.iter().filter(|value| codes.contains(value)).count();
    let codes = codes.iter().map(f64::to_string).collect::<Vec<_>>().join(", ");
    let is_bare = field.name().chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let key = if is_bare { field.name().clone() } else { format!("{:?}", field.name()) };
    let fault = fault!(
        Study,
        "{codes} looks like a code for a missing value, but counts as a value in {}",
        "if it is one, set `missing = {{ {key} = [{codes}] }}` in [input]",
        counted(count, "row")
    );
    Some((row, fault))
}

/// The cells of a column in which all are numbers or missing.
fn numbers(array: &ArrayRef) -> Option<Vec<Option<f64>>> {
    if let Some(numbers) = array.as_primitive_opt::<Float64Type>() {
        return Some(numbers.iter().collect());
    }
    let value =
        |cell: Option<&str>| cell.map_or(Some(None), |cell| number::parse(cell, Decimal::Point).map(Some));
    grid::texts(array)?.iter().map(value).collect()
}

/// A remark on identifiers that differ only in their spelling, which stay apart.
pub(super) fn near_identifiers(array: &ArrayRef) -> Option<Remark> {
    let cells = array.as_string_opt::<i32>()?;
    let variants = spelling::variants(cells.iter().flatten(), None);
    let first = variants.first()?;
    let fault =
        fault!(Study, "{} count as different subjects", "spell them alike if they are one", listed(first));
    Some((row_of(cells, first[1]), fault))
}

fn without(array: &ArrayRef, missing: &BooleanArray) -> ArrayRef {
    let masked = (missing.true_count() > 0).then(|| arrow_select::nullif::nullif(array, missing).ok());
    masked.flatten().unwrap_or_else(|| array.clone())
}

fn row_of(cells: &StringArray, text: &str) -> usize {
    cells.iter().position(|cell| cell == Some(text)).unwrap_or(0)
}
