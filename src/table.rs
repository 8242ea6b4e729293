//! Lists, as columns for a person or as JSON for a script.

use anyhow::Result;
use serde::Serialize;

use crate::output::printable;

#[derive(clap::Args)]
pub struct Format {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl Format {
    /// Prints `items`, with `row` giving the cells of each. `if_empty` replaces an empty table.
    pub fn list<T: Serialize, const N: usize>(
        &self,
        items: &[T],
        if_empty: &str,
        headings: [&str; N],
        row: impl Fn(&T) -> [String; N],
    ) -> Result<()> {
        if self.json {
            outln!("{:#}", serde_json::to_value(items)?);
        } else if items.is_empty() {
            outln!("{if_empty}");
        } else {
            let mut rows = vec![headings.map(String::from)];
            rows.extend(items.iter().map(row));
            print_columns(&rows);
        }
        Ok(())
    }
}

fn print_columns<const N: usize>(rows: &[[String; N]]) {
    let mut widths = [0; N];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    for row in rows {
        let mut text = String::new();
        for (cell, width) in row.iter().zip(widths) {
            text += &format!("{:width$}  ", printable(cell));
        }
        outln!("{}", text.trim_end());
    }
}
