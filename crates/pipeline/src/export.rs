//! `export`: results for statistics packages and spreadsheets.
