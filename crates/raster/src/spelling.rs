//! Help with a mistyped name.

/// The remedy for `typed`, which is none of `valid`: the nearest name, or else all of them.
pub fn suggest<'a>(typed: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    let typed: String = typed.chars().take(64).collect::<String>().to_lowercase();
    let nearest = valid
        .iter()
        .map(|name| (strsim::normalized_damerau_levenshtein(&typed, name), name))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, name)) if likeness >= 0.5 => format!("did you mean `{name}`?"),
        Some(_) => format!("use one of: {}", valid.join(", ")),
        None => "there is none to choose from".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::suggest;

    #[test]
    fn names_the_nearest_or_lists_all() {
        assert_eq!(
            suggest("Pakcing", ["packing", "feed"]),
            "did you mean `packing`?"
        );
        assert_eq!(
            suggest("zzz", ["packing", "feed"]),
            "use one of: packing, feed"
        );
    }
}
