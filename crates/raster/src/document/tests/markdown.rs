//! Markdown tickets.

use base64::Engine;

use super::native::{Job, job, try_job, typing_models};
use super::*;

const MARKDOWN: (&str, &str) = ("markup", "markdown");

fn ticket(model: &str, source: &str) -> Job {
    job(model, source.as_bytes(), &[MARKDOWN])
}

#[test]
fn a_drawn_ticket_has_every_kind_of_block() {
    let logo = base64::engine::general_purpose::STANDARD.encode(files::corpus("logo-1bit.bmp"));
    let source = format!(
        "![logo](data:image/bmp;base64,{logo})\n\n<center>\n\n# Harbour Café\n</center>\n\n\
         ## Order 412\nTable **14**, served by *Anna*\nWas ~~9.90~~ now <u>7.50</u>\n\n\
         | Item | Qty | Sum |\n|---|:-:|--:|\n| Crème brûlée | 2 | 9,00 € |\n\
         | Fish soup with bread and a very long description | 1 | 12,00 € |\n\
         | **Total** | | **21,00 €** |\n\n---\n\n### Notes\n1. No nuts\n2. Serve together\n   \
         - [x] soup first\n\n> שולחן 14\n\n```qr\nhttps://example.org/pay/0412\n```\n\n\
         ```code128\nORDER-0412\n```\n"
    );
    golden::check("markdown", &print(source.as_bytes(), &[MARKDOWN]));
}

#[test]
fn lists_quotations_and_tables_keep_their_shape() {
    let source = "9. Serve the soup before the fish\n10. Bill\n    - by card\n\n\
                  > See [menu](http://a.example)\n\n\
                  Item | Sum\n-|-:\nTea | 3.00\nFish soup with some bread | 12.00";
    assert_eq!(
        ticket("f190-24", source).lines(),
        [
            "9. Serve the soup before",
            "   the fish",
            "10. Bill",
            "    - by card",
            "> See menu (http://",
            "> a.example)",
            "Item                 Sum",
            "────────────────────────",
            "Tea                 3.00",
            "Fish soup with     12.00",
            "some bread",
        ]
    );
}

#[test]
fn the_printer_does_what_it_can_and_the_rest_is_drawn() {
    let source = "# Big\n*under*\n**bold**\n```code128\nA-1\n```";
    for (model, lines, commands) in [
        (
            "escpos-80",
            &["Big", "under", "bold", "A-1"][..],
            &b"\x1bE\x01bold\x1bE\0"[..],
        ),
        ("ipp144", &["Big", "under", "A-1"], b"\x1dkI\x05{BA-1"),
        ("ipp144", &["Big", "under", "A-1"], b"\x1d!\x11Big\r\x1d!\0"),
        ("ft190", &["Big", "under", "A-1"], b"\x1bQunder\x1bq"),
        ("f190-24", &["Big", "A-1"], b"\x03Big\r\x04"),
    ] {
        let job = ticket(model, source);
        let printed: Vec<&str> = job.lines().into_iter().map(str::trim).collect();
        assert_eq!(printed, lines, "{model}");
        assert!(job.sends(commands), "{model}: {}", job.bytes.escape_ascii());
    }
    let options = [MARKDOWN, ("text", "native"), ("data-bits", "7")];
    let job = job("ipp144", b"**bold** ~~9.90~~", &options);
    assert_eq!(job.lines(), ["bold --9.90--"]);
}

#[test]
fn sizes_and_codes_pass_to_an_addressed_printer() {
    // The barcode's length would be 5, which could end the IPP 144's frame.
    let source = b"# Big\n## Tall\n*twenty letters long!*\n```code128\nA-1\n```";
    for model in ["ipp144", "ft190"] {
        let job = job(model, source, &[MARKDOWN, ("address", "5")]);
        let printed: Vec<&str> = job.lines().into_iter().map(str::trim).collect();
        assert_eq!(printed, ["Big", "Tall", "twenty letters long!", "A-1"]);
    }
}

#[test]
fn a_word_that_must_be_cut_starts_a_line_and_an_endless_text_is_refused() {
    let job = ticket("f190-24", "mail abcdefghijklmnopqrstuvwxyz now");
    assert_eq!(job.lines(), ["mail", "abcdefghijklmnopqrstuvwx", "yz now"]);
    let endless = try_job("ipp144", "word ".repeat(50_000).as_bytes(), &[MARKDOWN]);
    assert!(matches!(endless, Err(Error::PaperLimit(_))));
}

#[test]
fn nothing_is_opened_and_nothing_becomes_a_command() {
    let picture = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&picture, files::corpus("logo-1bit.bmp")).unwrap();
    let job = ticket("ipp144", &format!("![logo]({})", picture.path().display()));
    assert_eq!(job.lines(), ["[logo]"]);
    assert_eq!(
        job.summary.warnings,
        [Warning::LinkedMarkdownPicture.to_string()]
    );
    let job = ticket("ipp144", "![logo](data:image/png;base64,iVBORw0KGgoAAAAN)");
    assert_eq!(job.summary.warnings, [Warning::MissingPicture.to_string()]);

    let source = |c: &str| format!("# a{c}@\n\n- b{c}p\n\n| c{c}V |\n|-|\n| [d{c}](e) |");
    assert_eq!(ticket("ipp144", "[a](b&#27;@)").lines(), ["a (b@)"]);
    for model in typing_models() {
        let without_reset = ticket(model, "# a\x1b@\x1bp\0\x32\x32").bytes;
        assert!(without_reset == ticket(model, "# a").bytes, "{model}");
        let clean = ticket(model, &source("")).bytes;
        for code in ["&#27;", "&#x1d;", "&#16;", "&#4;"] {
            assert!(
                ticket(model, &source(code)).bytes == clean,
                "{model}: {code:?}"
            );
        }
    }
}

#[test]
fn a_code_that_cannot_be_made_is_refused_with_its_cause() {
    for (source, cause) in [
        ("```code128\nÖl\n```".into(), "cannot hold 'Ö'"),
        ("```code128\na\tb\n```".into(), "cannot hold"),
        ("```qr\n```".into(), "is empty"),
        (format!("```qr\n{}\n```", "x".repeat(900)), "holds too much"),
    ] {
        let refusal = try_job("f190-24", source.as_bytes(), &[MARKDOWN]).err();
        assert!(refusal.unwrap().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn no_letter_is_lost_and_no_line_is_too_long() {
    let mut random = fastrand::Rng::with_seed(17);
    let starts = [
        "",
        "",
        "# ",
        "## ",
        "- ",
        "  - ",
        "> ",
        "> > > - 1. ",
        "    ",
        "\n",
    ];
    let words = |random: &mut fastrand::Rng| {
        let count = random.usize(1..5);
        let mut word = || {
            let longest = if random.u8(..8) == 0 { 60 } else { 8 };
            "q".repeat(random.usize(1..longest))
        };
        (0..count).map(|_| word()).collect::<Vec<_>>().join(" ")
    };
    for round in 0..120 {
        let mut source = String::new();
        for _ in 0..random.usize(1..6) {
            source += starts[random.usize(..starts.len())];
            source += &(words(&mut random) + "\n");
        }
        source += "\nq\n\n";
        let columns = random.usize(1..9);
        for row in 0..random.usize(2..6) {
            for _ in 0..columns {
                source += "|";
                match (row, random.usize(..4)) {
                    (1, align) => source += ["-", ":-", ":-:", "-:"][align],
                    (_, 0) => source += " ",
                    (0, _) => source += &words(&mut random).replace('q', "h"),
                    _ => source += &words(&mut random),
                }
            }
            source += "|\n";
        }
        let width = ["48", "24", "16", "8"][round % 4];
        let options = [MARKDOWN, ("columns", width), ("text", "native")];
        let job = job("ipp144", source.as_bytes(), &options);
        let letters = |text: &str| text.matches('q').count();
        assert_eq!(letters(&job.lines().concat()), letters(&source), "{source}");
        // A table that is too wide repeats its headings before their values.
        let headings = |text: &str| text.matches('h').count();
        assert!(
            headings(&job.lines().concat()) >= headings(&source),
            "{source}"
        );
        // A line that is too wide would wrap in the printer, and use more paper than counted.
        let rows = job.summary.length_mm / 0.125;
        assert_eq!(job.paper.rows_fed() as f64, rows, "{width}: {source}");
    }
}

/// Checks the lines that each source prints, without their indents and with single spaces.
fn assert_prints(cases: &[(&str, &[&str])]) {
    for (source, expected) in cases {
        let job = job(
            "escpos-80",
            source.as_bytes(),
            &[MARKDOWN, ("text", "native")],
        );
        let tidy = |line: &str| match line.split_whitespace().collect::<Vec<_>>().join(" ") {
            rule if rule.starts_with('─') => "─".into(),
            text => text,
        };
        let mut lines: Vec<String> = job.lines().into_iter().map(tidy).collect();
        lines.retain(|line| !line.is_empty());
        assert_eq!(lines, *expected, "{source}");
    }
}

#[test]
fn an_item_keeps_its_own_number_or_sign() {
    assert_prints(&[
        (
            "12. Pizza\n45. Salad\n7. Tea",
            &["12. Pizza", "45. Salad", "7. Tea"],
        ),
        (
            "+ 2.00 tip\n- 1.00\n* fresh",
            &["+ 2.00 tip", "- 1.00", "* fresh"],
        ),
        (
            "1. a\n   1) b\n   1) c\n1. d",
            &["1. a", "1) b", "2) c", "2. d"],
        ),
        (
            "> 007. a\n>  3. b\n>\t+ c",
            &["> 007. a", "> 3. b", "> + c"],
        ),
    ]);
}

#[test]
fn unused_definitions_and_surplus_cells_are_printed() {
    assert_prints(&[
        (
            "Soup\n[Note]: hot\n\n[Note]: nuts",
            &["Soup", "[Note]: hot", "[Note]: nuts"],
        ),
        ("[Note]: allergic\n\nx", &["[Note]: allergic", "x"]),
        (
            "- [Note]: nuts\n- [Note]: #",
            &["- [Note]: nuts", "- [Note]: #"],
        ),
        (
            "[a]: b\n[M]: c\n[m]: d\n\n[m]",
            &["[a]: b", "[m]: d", "m (c)"],
        ),
        ("[//]: # (hidden)\n\n```\n[a]: b\n```", &["[a]: b"]),
        (
            "|a|b|\n|-|-|\n|Fish | chips|9.50|\n|c|d||\n|e|",
            &["a b", "─", "Fish chips | 9.50", "c d", "e"],
        ),
    ]);
}

#[test]
fn a_style_tag_counts_only_if_it_is_plain_and_closed() {
    assert_prints(&[
        ("Size <S> blue\n\n<s>9</s> 8", &["Size <S> blue", "--9-- 8"]),
        (
            "if a<b and c>d, a<p or q>b",
            &["if a<b and c>d, a<p or q>b"],
        ),
        ("<S>\n**a** </u> <P> b", &["<S>", "a </u> <P> b"]),
        ("<b>a\n\nb</B> <!-- <s> -->", &["a", "b"]),
        ("<!-- a\n\n<hr>\n--> <S> b", &["<S> b"]),
    ]);
}

#[test]
fn markdown_goes_on_in_and_after_a_line_of_html() {
    assert_prints(&[
        (
            "<center>Fish &amp; **Chips**</center>\n# Order 7",
            &["Fish & Chips", "Order 7"],
        ),
        (
            "<hr>\na|b\n-|-\n1|2\n<hr>\n**5**",
            &["─", "a b", "─", "1 2", "─", "5"],
        ),
        (
            "<center>\n# Shop\n</center>\n---\n<p>No #",
            &["Shop", "─", "No #"],
        ),
        ("```\n<hr> #\n<b>\n```", &["<hr> #", "<b>"]),
    ]);
    let centred = ticket("f190-24", "<center>\n    <u>Shop</u>\n</center>\nleft");
    let plain = ticket("f190-24", "<center>*Shop*</center>\nleft");
    assert!(centred.bytes == plain.bytes);
}

#[test]
fn any_mix_of_markup_prints_its_letters_and_nothing_of_its_preparation() {
    let mut random = fastrand::Rng::with_seed(18);
    let parts = [
        "q",
        " q ",
        "é",
        "\n",
        "\n",
        "\n\n",
        "\t",
        "    ",
        "> ",
        "- ",
        "1. ",
        "<hr>",
        "<center>",
        "</center>",
        "<b>",
        "</b>",
        "\n[q@]: q\n",
        "|",
        "\n|q|\n|-|\n",
        "\\",
        "**",
        "`",
    ];
    for _ in 0..400 {
        // Each definition has a label of its own, so that no link uses it.
        let source: String = (0..12)
            .map(|label| parts[random.usize(..parts.len())].replace('@', &label.to_string()))
            .collect();
        let options = [MARKDOWN, ("text", "native")];
        let printed = job("escpos-80", format!("q\n\n{source}").as_bytes(), &options)
            .lines()
            .concat();
        assert!(!printed.contains('#'), "{source:?}: {printed}");
        assert_eq!(
            printed.matches('q').count(),
            source.matches('q').count() + 1,
            "{source:?}"
        );
    }
}

#[test]
fn the_words_after_a_fence_print_unless_they_name_a_language() {
    assert_prints(&[
        (
            "Soup\n~~~ NO NUTS ~~~\n**Tea**",
            &["Soup", "~~~ NO NUTS ~~~", "Tea"],
        ),
        ("- ~~~~HOT~~~~", &["- ~~~~HOT~~~~"]),
        ("~~~ NO NUTS\nSoup", &["NO NUTS", "Soup"]),
        ("~~~ PLAIN\nBagel", &["PLAIN", "Bagel"]),
        ("```urgent\nSoup\n```", &["urgent", "Soup"]),
        ("```json\n~~~ a ~~~\n```", &["~~~ a ~~~"]),
        ("```code128 Lot\nA-1\n```", &["Lot", "A-1"]),
        ("[Soup](menu \"no nuts\")", &["Soup (menu) \"no nuts\""]),
    ]);
}

#[test]
fn no_typed_word_vanishes_without_a_warning() {
    // Each `@` becomes a word of its own.
    let printing = "@¦@¦ @ ¦\n¦\n¦\n\n¦\t¦    ¦> ¦- ¦1. ¦# ¦ #¦===¦---¦~~~¦~~~ ¦\n~~~ @ ~~~\n¦~~¦```¦\
        \n```@\n¦`¦*¦**¦_¦\\¦|¦\n|@|@|\n|-|-|\n¦|@|@|@|¦[¦]¦(¦)¦[@]¦[ ] ¦[@](@)¦[@](@ \"@\")¦\
        \n[@]: @\n¦\n[@]: @ '@'\n¦<¦>¦<@>¦<@ @>¦<@:@>¦</@>¦<b>¦</b>¦<center>¦</center>¦<p>¦<br>¦\
        <hr>¦<pre>¦<script>¦<?¦<![CDATA[¦<!@¦&@;¦:¦\"¦[^@]¦\x0c";
    let hiding = "<!--¦-->¦<!-- @ -->¦\n[//]: # (@)\n¦<p @=@>¦<br @=@>¦</p @=@>¦[@](#@)¦![@](@)¦!";
    let printing: Vec<&str> = printing.split('¦').collect();
    let any: Vec<&str> = hiding.split('¦').chain(printing.clone()).collect();
    let mut random = fastrand::Rng::with_seed(25);
    let mut warned = 0;
    for round in 0..1500 {
        let parts = if round % 3 == 0 { &any } else { &printing };
        let (mut source, mut words) = (String::from("Start\n\n"), Vec::new());
        for _ in 0..random.usize(1..10) {
            for c in parts[random.usize(..parts.len())].chars() {
                if c == '@' {
                    words.push(format!("w{}z", words.len()));
                    source += &words[words.len() - 1];
                } else {
                    source.push(c);
                }
            }
        }
        let options = [MARKDOWN, ("text", "native")];
        let job = job("escpos-80", source.as_bytes(), &options);
        let printed = job.lines().concat().replace([' ', '>'], "");
        let tells = |warning: &String| warning.contains("hides") || warning.contains("left out");
        if job.summary.warnings.iter().any(tells) {
            warned += 1;
        } else {
            for word in words {
                assert!(printed.contains(&word), "{word} of {source:?}: {printed}");
            }
        }
    }
    assert!((50..400).contains(&warned), "{warned}");
}
