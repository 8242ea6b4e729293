//! Writes small PDFs, and compares prints with their goldens. Only tests use it.

pub mod golden;

/// The width and height of an A4 page, in millimetres.
pub const A4: (f64, f64) = (210.0, 297.0);
/// The width and height of a page made for an 80 mm roll, in millimetres.
pub const ROLL: (f64, f64) = (80.0, 297.0);

/// One page of a PDF. Its commands count in millimetres from the top left corner.
#[derive(Clone)]
pub struct Sheet {
    size: (f64, f64),
    commands: String,
    entries: String,
}

/// A blank page of this width and height, in millimetres.
pub fn sheet(size: (f64, f64)) -> Sheet {
    Sheet {
        size,
        commands: String::new(),
        entries: String::new(),
    }
}

impl Sheet {
    /// Appends PDF operators to the page's content stream.
    pub fn with(mut self, commands: &str) -> Self {
        self.commands += &format!("{commands}\n");
        self
    }

    /// Sets extra entries of the page's dictionary, such as `/CropBox` or `/Annots`.
    pub fn entries(self, entries: &str) -> Self {
        Self {
            entries: entries.into(),
            ..self
        }
    }

    /// Fills a rectangle whose top left corner is at (`x`, `y`). Lengths are millimetres.
    pub fn block(self, x: f64, y: f64, width: f64, height: f64) -> Self {
        self.with(&format!("{x} {y} {width} {height} re f"))
    }

    /// Writes `text` in Helvetica, with its baseline starting at (`x`, `y`). The text goes into a
    /// PDF string unescaped.
    pub fn text(self, x: f64, y: f64, points: f64, text: &str) -> Self {
        self.with(&format!(
            "BT /F {} Tf 1 0 0 -1 {x} {y} Tm ({text}) Tj ET",
            points * 25.4 / 72.0
        ))
    }

    /// A PDF file with this page alone.
    pub fn pdf(self) -> Vec<u8> {
        pdf(&[self])
    }
}

/// A PDF file with a page for each sheet. Its font `/F` is Helvetica.
pub fn pdf(sheets: &[Sheet]) -> Vec<u8> {
    let unit = 72.0 / 25.4;
    let kids: String = (0..sheets.len())
        .map(|index| format!("{} 0 R ", 3 + 2 * index))
        .collect();
    let mut objects = vec![
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        format!(
            "<</Type/Pages/Count {}/Kids[{kids}]/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>",
            sheets.len()
        ),
    ];
    for Sheet {
        size,
        commands,
        entries,
    } in sheets
    {
        let (width, height, next) = (size.0 * unit, size.1 * unit, objects.len() + 2);
        let commands = format!("{unit} 0 0 -{unit} 0 {height} cm\n{commands}");
        objects
            .push(format!("<</Type/Page/Parent 2 0 R/MediaBox[0 0 {width} {height}]/Contents {next} 0 R{entries}>>"));
        objects.push(stream("", &commands));
    }
    file("", &objects)
}

/// A stream object whose dictionary also has these `entries`.
pub fn stream(entries: &str, content: &str) -> String {
    format!(
        "<<{entries}/Length {}>>\nstream\n{content}\nendstream",
        content.len()
    )
}

/// A file of these objects, numbered from 1, of which the first is the catalog. The `comment` follows
/// the header.
pub fn file(comment: &str, objects: &[String]) -> Vec<u8> {
    let (mut file, count) = (format!("%PDF-1.7\n{comment}\n"), objects.len() + 1);
    let mut table = format!("xref\n0 {count}\n0000000000 65535 f \n");
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!(
        "{file}{table}trailer\n<</Size {count}/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n",
        file.len()
    )
    .into()
}
