//! Excel workbooks, written by `rust_xlsxwriter`.

use dige_core::threads::checkpoint;
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

/// The quickest level. The usual one takes longer than all the rest of the writing.
const COMPRESSION: u8 = 1;

/// The cells below a heading. `None` and NaN are empty.
pub enum Column<'a> {
    /// Excel has no infinite numbers, so those become the text `Inf` and `-Inf`.
    Numbers(&'a [f64]),
    /// True and false.
    Flags(Vec<Option<bool>>),
    /// Text, which is never taken for a formula, a number or a link.
    Texts(Vec<Option<&'a str>>),
}

/// A table, and its place on a sheet.
pub struct Table<'a> {
    /// The row of its headings, counted from zero.
    pub top: u32,
    /// The number of rows below them.
    pub height: u32,
    /// Each column, with its heading.
    pub columns: Vec<(&'a str, Column<'a>)>,
    /// Whether its text is wrapped.
    pub prose: bool,
}

/// The headings of a sheet with one table stay in view.
pub struct Sheet<'a> {
    /// A name that Excel accepts.
    pub name: &'a str,
    /// The columns' widths, in characters.
    pub widths: &'a [i32],
    /// What it holds.
    pub tables: Vec<Table<'a>>,
}

/// The bytes of an `.xlsx` file.
///
/// # Errors
/// If a name, a text or a table is beyond Excel's limits.
pub fn write(sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        let worksheet = workbook.add_worksheet().set_name(sheet.name)?;
        for (column, &width) in (0..).zip(sheet.widths) {
            worksheet.set_column_width(column, width)?;
        }
        if sheet.tables.len() == 1 {
            worksheet.set_freeze_panes(1, 0)?;
        }
        for table in &sheet.tables {
            write_table(worksheet, table)?;
        }
    }
    workbook.set_zip_compression_level(COMPRESSION);
    workbook.save_to_buffer()
}

fn write_table(sheet: &mut Worksheet, table: &Table) -> Result<(), XlsxError> {
    let (bold, wrapped) = (Format::new().set_bold(), Format::new().set_text_wrap());
    for (j, (heading, _)) in (0..).zip(&table.columns) {
        sheet.write_string_with_format(table.top, j, *heading, &bold)?;
    }
    for (i, row) in (table.top + 1..=table.top + table.height).enumerate() {
        checkpoint();
        for (j, (_, column)) in (0..).zip(&table.columns) {
            match column {
                Column::Numbers(numbers) => match numbers[i] {
                    f64::INFINITY => sheet.write(row, j, "Inf"),
                    f64::NEG_INFINITY => sheet.write(row, j, "-Inf"),
                    number if number.is_nan() => continue,
                    number => sheet.write(row, j, number),
                },
                Column::Flags(flags) => sheet.write(row, j, flags[i]),
                Column::Texts(texts) => match texts[i] {
                    None => continue,
                    Some(text) if table.prose => sheet.write_with_format(row, j, text, &wrapped),
                    Some(text) => sheet.write_string(row, j, text),
                },
            }?;
        }
    }
    Ok(())
}
