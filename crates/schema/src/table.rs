//! How a table is declared, and how its rows become an Arrow batch.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use crate::Cells;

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

/// A named list of columns.
#[derive(Debug)]
pub struct Table {
    name: &'static str,
    row: &'static str,
    columns: Vec<Column>,
    schema: SchemaRef,
}

impl Table {
    /// The table whose rows are `R`. `row` completes the sentence "A row is …".
    pub(crate) fn of<R: Cells>(name: &'static str, row: &'static str) -> Table {
        Table::with_units::<R>(name, row, &[])
    }

    /// Like [`Table::of`], for a row type whose units are placeholders that differ between tables.
    pub(crate) fn with_units<R: Cells>(
        name: &'static str,
        row: &'static str,
        units: &[(&str, &str)],
    ) -> Table {
        let mut columns = Vec::new();
        R::declare(Column::new(name, Role::Detail, "", row), &mut columns);
        for column in &mut columns {
            if let Some((_, unit)) = units.iter().find(|(placeholder, _)| *placeholder == column.unit) {
                column.unit = (*unit).to_owned();
            }
        }
        let schema = Arc::new(Schema::new(columns.iter().map(Column::field).collect::<Vec<_>>()));
        Table { name, row, columns, schema }
    }

    /// The stem of its file.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What one row stands for, as `data-schema/` says it.
    pub fn row(&self) -> &'static str {
        self.row
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The Arrow schema.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// The rows as an Arrow batch. NaN and infinite values become nulls.
    ///
    /// # Panics
    /// If `R` is not the row type that the table was declared with.
    pub fn batch<R: Cells>(&self, rows: &[R]) -> RecordBatch {
        let mut arrays = Vec::with_capacity(self.columns.len());
        R::write(rows.iter(), &mut arrays);
        RecordBatch::try_new(self.schema(), arrays).expect("rows of the table's own type")
    }
}

/// Declares a row type. Each field reads `Role name: Type = "unit";`, and may itself be a row type.
macro_rules! row {
    (
        $(#[doc = $about:literal])+
        $row:ident {
            $( $(#[doc = $meaning:literal])+ $role:ident $name:ident: $type:ty $(= $unit:literal)?; )+
        }
    ) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $row {
            $( $(#[doc = $meaning])+ pub $name: $type, )+
        }

        impl $crate::Cells for $row {
            fn declare(group: $crate::Column, columns: &mut Vec<$crate::Column>) {
                let mut members = Vec::new();
                $(
                    let (role, unit) = ($crate::Role::$role, concat!($($unit)?));
                    let column = $crate::Column::new(stringify!($name), role, unit, concat!($($meaning),+));
                    <$type as $crate::Cells>::declare(column, &mut members);
                )+
                columns.extend(members.into_iter().map(|member| member.within(&group)));
            }

            fn write<'a>(
                rows: impl ExactSizeIterator<Item = &'a Self> + Clone,
                arrays: &mut Vec<arrow_array::ArrayRef>,
            ) {
                $( <$type as $crate::Cells>::write(rows.clone().map(|row| &row.$name), arrays); )+
            }
        }
    };
}
pub(crate) use row;
