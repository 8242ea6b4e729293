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
    const PT: f64 = 25.4 / 72.0;
    let mut strip = dotline_test_pdf::sheet((128.0 * PT, 20.0 * PT));
    for bar in 0..20 {
        strip = strip.block(f64::from(bar) * 6.4 * PT, 11.0 * PT, 3.0 * PT, 9.0 * PT);
    }
    strip.text(2.0 * PT, 8.0 * PT, 9.0, "Cold store 4").pdf()
}

/// A small drawing that takes longer to render than any test waits.
pub fn endless() -> Vec<u8> {
    let blur = "<rect width='570' height='3000' filter='url(#f)'/>".repeat(500);
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='570' height='3000'>\
         <filter id='f'><feTurbulence baseFrequency='.1' numOctaves='9'/></filter>{blur}</svg>"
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
