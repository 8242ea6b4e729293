//! Documents made on the spot.

use std::io::Write;

/// A picture of noise, 576 dots wide, which no packing shortens: 72 bytes a row.
pub fn noise(seed: u64, rows: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    format!("P4\n576 {rows}\n")
        .bytes()
        .chain((0..72 * rows).map(|_| random.u8(..)))
        .collect()
}

/// A strip 45 mm wide and 7 mm long, with bars from side to side and a word.
pub fn strip_pdf() -> Vec<u8> {
    let bars: String = (0..20)
        .map(|bar| format!("{} 0 3 9 re ", bar as f64 * 6.4))
        .collect();
    let content = format!("{bars}f BT /F 9 Tf 2 12 Td (Cold store 4) Tj ET");
    let objects = [
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".into(),
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 128 20]/Contents 4 0 R/Resources<</Font<</F 5 0 R>>>>>>".into(),
        format!("<</Length {}>>stream\n{content}\nendstream", content.len()),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>".into(),
    ];
    let (mut file, mut table) = (
        "%PDF-1.4\n".to_owned(),
        "xref\n0 6\n0000000000 65535 f \n".to_owned(),
    );
    for (number, object) in (1..).zip::<[String; 5]>(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!(
        "{file}{table}trailer\n<</Size 6/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n",
        file.len()
    )
    .into()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// What `dotline render` makes of a document.
pub fn wire_bytes(model: &str, options: &[&str], document: &[u8]) -> Vec<u8> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(document).unwrap();
    let mut command = super::dotline(&["render", "--model", model, "--output", "-"]);
    let output = command
        .arg(file.path())
        .args(options.iter().flat_map(|option| ["-o", option]))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}
