//! Checks that the crate reads downward, in the order in which `lib.rs` declares its modules.

use std::path::Path;

const LIB: &str = include_str!("lib.rs");

fn names_in(path: &str) -> impl Iterator<Item = &str> {
    let parts = path.split(['{', '}', ',', ' ', ':', '\n']);
    parts.filter(|name| !name.is_empty())
}

/// All code of a module, whether it is a file or a folder. Its comments may link to anything.
fn source(path: &Path) -> String {
    let file = std::fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
    let is_code = |line: &&str| !line.trim_start().starts_with("//");
    let mut text: String = file.split_inclusive('\n').filter(is_code).collect();
    for entry in path.read_dir().into_iter().flatten() {
        text += &source(&entry.unwrap().path());
    }
    text
}

#[test]
fn no_module_uses_one_that_is_declared_above_it() {
    let mut above: Vec<&str> = Vec::new();
    for line in LIB.lines() {
        let declaration = line.trim_start_matches("pub ").strip_prefix("mod ");
        let Some(module) = declaration.and_then(|rest| rest.strip_suffix(';')) else {
            continue;
        };
        let text = source(
            &Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("src")
                .join(module),
        );
        assert!(!text.is_empty(), "{module} has no source");
        for used in text.split("crate::").skip(1) {
            // The path is one name, or a list of names in braces.
            let end = if used.starts_with('{') { ';' } else { ':' };
            let names = used.split([end, ';']).next().unwrap();
            for name in names_in(names) {
                assert!(!above.contains(&name), "{module} uses {name}");
            }
        }
        above.push(module);
        // What the crate exports from a module can be used without the module's name.
        for export in LIB.split(&format!("pub use {module}::")).skip(1) {
            above.extend(names_in(export.split(';').next().unwrap()));
        }
    }
    assert!(above.len() > 10);
}
