//! Lists, as columns for a person or as JSON for a script.

use serde_json::Value;

#[derive(clap::Args)]
pub struct Format {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl Format {
    /// Prints an array. `none` is said in place of an empty table.
    pub fn list<const N: usize>(
        &self,
        items: &Value,
        none: &str,
        headings: [&str; N],
        row: impl Fn(&Value) -> [String; N],
    ) -> anyhow::Result<()> {
        let mut rows: Vec<_> = items.as_array().into_iter().flatten().map(row).collect();
        if self.json {
            return Ok(say!("{items:#}")?);
        } else if rows.is_empty() {
            return Ok(say!("{none}")?);
        }
        rows.insert(0, headings.map(String::from));
        let widths: [usize; N] = std::array::from_fn(|column| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
        });
        for row in rows {
            let line: String = row
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:width$}  "))
                .collect();
            say!("{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// A JSON value as one line that a terminal cannot take for a command.
pub fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.replace(char::is_control, " "),
        other => other.to_string(),
    }
}
