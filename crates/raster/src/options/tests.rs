use super::*;

fn value(name: &str, text: &str) -> Option<OptionValue> {
    Options::parse([(name, text)]).unwrap().value(name)
}

#[test]
fn every_choice_and_default_reads_back_as_itself() {
    for spec in OptionSpec::all() {
        for choice in spec.kind.choices().chain(spec.default_value()) {
            assert_eq!(value(spec.name, &choice.to_string()), Some(choice));
        }
        assert!(spec.help.ends_with('.') && !spec.help.starts_with(' '));
    }
    assert_eq!(Options::all().len(), OptionSpec::all().len());
}

#[test]
fn other_spellings_give_the_offered_one() {
    for (name, typed, offered) in [
        ("print-quality", "5", "high"),
        ("orientation-requested", "4", "landscape"),
        ("orientation-requested", "7", "portrait"),
        ("dither", " Bayer ", "ordered"),
        ("encoding", "CP1251", "windows-1251"),
        ("cut", "yes", "true"),
        ("feed", "2.5 MM", "2.5"),
        ("page-ranges", "-2, 4,6-", "1-2,4,6-"),
    ] {
        assert_eq!(value(name, typed).unwrap().to_string(), offered);
    }
    let draft = OptionValue::Enum {
        keyword: "draft",
        number: 3,
    };
    assert_eq!(value("print-quality", "draft"), Some(draft));
}

#[test]
fn a_password_is_kept_as_typed_and_never_shown() {
    let options = Options::parse([("document-password", " Sesame ")]).unwrap();
    assert_eq!(options.document_password.expose(), " Sesame ");
    assert_eq!(options.value("document-password"), None);
    assert!(!format!("{options:?}").contains("Sesame"));
    assert!(OptionSpec::find("document-password").unwrap().is_secret());
}

#[test]
fn page_ranges_select_pages() {
    let options = Options::parse([("page-ranges", "2-3, 5,8-")]).unwrap();
    let pages: Vec<u32> = (1..=9).filter(|&page| options.wants_page(page)).collect();
    assert_eq!(pages, [2, 3, 5, 8, 9]);
}

#[test]
fn errors_name_the_option_and_the_remedy() {
    for (name, value, message) in [
        (
            "pakcing",
            "plain",
            "option `pakcing`: no such option; did you mean `packing`?",
        ),
        (
            "packing",
            "plan",
            "option `packing`: \"plan\" is not a value; did you mean `plain`?",
        ),
        (
            "copies",
            "0",
            "option `copies`: \"0\" is not a number from 1 to 999",
        ),
        (
            "feed",
            "NaN",
            "option `feed`: \"nan\" is not a number from 0 to 500",
        ),
        (
            "page-ranges",
            "3-1",
            "option `page-ranges`: \"3-1\" is not a list of pages such as 1-3,7",
        ),
    ] {
        assert_eq!(
            Options::parse([(name, value)]).unwrap_err().to_string(),
            message
        );
    }
}
