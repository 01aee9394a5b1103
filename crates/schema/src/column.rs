//! One column of a table, and what it is for.

use std::collections::HashMap;

use arrow_schema::{DataType, Field};

/// What a column is for. Statistics choose their defaults by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Says whose row it is.
    Key,
    /// Says how the row was computed. Rows that differ in it are never pooled.
    Condition,
    /// A result, summarised by default.
    Metric,
    /// Anything else: summarised only when named.
    Detail,
}

impl Role {
    /// The word for it in Arrow metadata.
    pub fn name(self) -> &'static str {
        match self {
            Role::Key => "key",
            Role::Condition => "condition",
            Role::Metric => "metric",
            Role::Detail => "detail",
        }
    }

    /// The role of a column that dicrotic wrote; `None` for any other column.
    pub fn of(field: &Field) -> Option<Role> {
        let name = field.metadata().get("role")?;
        [Role::Key, Role::Condition, Role::Metric, Role::Detail].into_iter().find(|role| role.name() == name)
    }
}

/// One column of a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// In snake case, at most 32 characters.
    pub name: String,
    /// A plain Arrow type.
    pub data_type: DataType,
    /// Whether a value may be missing.
    pub nullable: bool,
    /// `1` for a pure number, empty for text.
    pub unit: String,
    /// One or two sentences.
    pub meaning: String,
    /// What it is for.
    pub role: Role,
}

impl Column {
    /// A numeric column that may hold nulls.
    pub fn new(name: &str, role: Role, unit: &str, meaning: &str) -> Column {
        Column {
            name: name.to_owned(),
            data_type: DataType::Float64,
            nullable: true,
            unit: unit.to_owned(),
            meaning: meaning.trim().to_owned(),
            role,
        }
    }

    /// The Arrow field, with unit, description and role as metadata.
    pub fn field(&self) -> Field {
        let metadata = [("unit", &*self.unit), ("description", &self.meaning), ("role", self.role.name())];
        let metadata: HashMap<_, _> = metadata.map(|(key, value)| (key.to_owned(), value.to_owned())).into();
        Field::new(&self.name, self.data_type.clone(), self.nullable).with_metadata(metadata)
    }

    /// This column as a member of `group`. A metric group, such as one wave, lends its name as a prefix.
    pub(crate) fn within(mut self, group: &Column) -> Column {
        if group.role == Role::Metric {
            self.name = format!("{}_{}", group.name, self.name);
            self.meaning = format!("{} {}", group.meaning, self.meaning);
        }
        self
    }
}
