//! Pages from real producers, each beside the structure that layout finds in it.
//!
//! `tests/interop/structure_pages.py` makes those with charts, letters and highlights. The structures are model-labelled: each was
//! compared with its page and its roll. `UPDATE_GOLDENS=1` writes them anew and fails.

use std::fs;
use std::path::Path;

use dotline_raster::{Explanation, Limits, Model, Options, Source, render_explained};

#[test]
fn each_page_has_the_structure_that_is_recorded_for_it() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pages");
    let model = Model::find("ipp144").unwrap();
    let (mut pages, mut differences) = (0, String::new());
    for entry in fs::read_dir(folder).unwrap() {
        let pdf = entry.unwrap().path();
        if pdf.extension().is_none_or(|extension| extension != "pdf") {
            continue;
        }
        pages += 1;
        let (record, source) = (
            pdf.with_extension("structure"),
            Source::Documents(vec![pdf]),
        );
        let (options, limits) = (Options::default(), Limits::default());
        let (_, found) = render_explained(
            &source,
            model,
            &options,
            &limits,
            Explanation::Text,
            &mut |_| Ok(()),
        )
        .unwrap();
        let recorded = fs::read_to_string(&record).unwrap_or_default();
        if !found.lines().eq(recorded.lines()) {
            differences += &format!("{}\n", record.display());
            for (sign, lines, others) in [('-', &recorded, &found), ('+', &found, &recorded)] {
                for line in lines
                    .lines()
                    .filter(|&line| others.lines().all(|other| other != line))
                {
                    differences += &format!("{sign} {line}\n");
                }
            }
            if std::env::var_os("UPDATE_GOLDENS").is_some() {
                fs::write(&record, found).unwrap();
            }
        }
    }
    assert!(pages > 0);
    assert!(differences.is_empty(), "{differences}");
}
