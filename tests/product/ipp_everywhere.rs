//! The attributes that IPP Everywhere asks for, and those that follow from options and formats.

use ::ipp::model::DelimiterTag::{PrinterAttributes, UnsupportedAttributes};
use dotline_raster::{DocumentFormat, OptionScope, OptionSpec};

use crate::harness::documents::wire_bytes;
use crate::harness::ipp::*;
use crate::harness::*;

fn printer_attributes(server: &Server, requested: &str) -> Answer {
    let request = Request::new(GET_PRINTER_ATTRIBUTES).keyword("requested-attributes", requested);
    server.ipp(request, b"").is(status::OK)
}

#[test]
fn what_a_medium_may_be_is_in_the_job_template() {
    let server = Server::with_file("", "");
    let template = printer_attributes(&server, "job-template");
    let description = printer_attributes(&server, "printer-description");
    for member in [
        "size",
        "source",
        "type",
        "left-margin",
        "right-margin",
        "top-margin",
        "bottom-margin",
    ] {
        let name = format!("media-{member}-supported");
        assert_eq!(template.all(&name).len(), 1, "{name}");
        assert!(description.all(&name).is_empty(), "{name}");
    }
}

#[test]
fn no_finishing_is_offered_and_taken_as_a_collection_too() {
    let server = Server::with_file("", "");
    let printer = printer_attributes(&server, "job-template");
    assert_eq!(printer.text("finishing-template-supported"), "none");
    assert_eq!(
        printer.text("finishings-col-supported"),
        "finishing-template"
    );
    for name in ["database", "default", "ready"] {
        let value = printer.all(&format!("finishings-col-{name}"))[0];
        assert!(
            value
                .as_collection()
                .unwrap()
                .contains_key("finishing-template")
        );
    }
    for (template, unsupported) in [("none", 0), ("staple", 1)] {
        let request = Request::new(VALIDATE_JOB)
            .job_group()
            .collection("finishings-col", |members| {
                members.member("finishing-template").keyword("", template)
            });
        assert_eq!(
            server.ipp(request, b"").names(UnsupportedAttributes).len(),
            unsupported
        );
    }
}

#[test]
fn a_job_reports_how_it_prints() {
    let server = Server::with_file("", "options = { print-quality = 'high' }");
    let printer = printer_attributes(&server, "all");
    let report = |request| {
        let job = server.ipp(request, b"text").is(status::OK).job();
        server.ends(job, "completed");
        server.ipp(Request::for_job(GET_JOB_ATTRIBUTES, job), b"")
    };
    let job = report(Request::new(PRINT_JOB));
    for (name, tag) in [
        ("media", tag::KEYWORD),
        ("sides", tag::KEYWORD),
        ("printer-resolution", tag::RESOLUTION),
        ("output-bin", tag::KEYWORD),
        ("print-color-mode", tag::KEYWORD),
        ("print-content-optimize", tag::KEYWORD),
        ("print-rendering-intent", tag::KEYWORD),
        ("print-quality", tag::ENUM),
    ] {
        assert_eq!(
            job.all(name),
            printer.all(&format!("{name}-default")),
            "{name}"
        );
        assert_eq!(job.all(name)[0].to_tag(), tag, "{name}");
    }
    assert!(job.all("page-ranges").is_empty());
    for (width, length, name) in [
        (20_999, 29_699, "iso_a4_210x297mm"),
        (8000, 12_050, "custom_size_80x120.5mm"),
    ] {
        let request = Request::new(PRINT_JOB).job_group();
        let job = report(request.collection("media-col", |media| media.media_size(width, length)));
        assert_eq!(job.text("media"), name);
    }
}

#[test]
fn every_job_option_is_offered_and_each_default_is_taken_back() {
    let server = Server::with_file("", "options = { layout = 'Flow', feed = '2.5mm' }");
    let printer = printer_attributes(&server, "job-template");
    let names = printer.names(PrinterAttributes);
    for spec in OptionSpec::all() {
        let name = spec.name.replace("collate", "multiple-document-handling");
        // A print dialog has no use for the options of records.
        let is_for_records = ["header", "footer", "stamp-lines"].contains(&spec.name);
        let is_offered = spec.scope == OptionScope::Job && !spec.is_secret() && !is_for_records;
        assert_eq!(
            names.contains(&&*format!("{name}-supported")),
            is_offered,
            "{name}"
        );
    }
    assert_eq!(printer.text("layout-default"), "flow");
    says(printer.text("layout-supported"), "auto, page, flow");
    assert_eq!(printer.text("feed-default"), "2.5");

    let mut request = Request::new(VALIDATE_JOB).job_group();
    for default in names {
        let value = printer.all(default)[0];
        if let Some(name) = default
            .strip_suffix("-default")
            .filter(|name| !name.ends_with("-col"))
        {
            // The library writes a value behind its 16-bit length.
            request = request.add(value.to_tag(), name, &value.to_bytes()[2..]);
        }
    }
    assert_eq!(
        server.ipp(request, b"").names(UnsupportedAttributes),
        [""; 0]
    );
}

#[test]
fn every_format_is_offered_and_taken() {
    let server = Server::with_file("", "");
    let offered = printer_attributes(&server, "all").text("document-format-supported");
    let page = server.request("GET /", &[], b"").text();
    for DocumentFormat { media_type, .. } in DocumentFormat::all() {
        says(&offered, media_type);
        says(&page, media_type);
        let request = Request::new(VALIDATE_JOB).format(media_type);
        server.ipp(request, b"").is(status::OK);
    }
    let table = Request::new(PRINT_JOB).format("text/csv; charset=utf-8");
    server.ends(server.ipp(table, b"oven,181").job(), "completed");
    assert_eq!(server.printed_text(), [format!("oven{:>44}", 181)]);
    let raster = std::fs::read(corpus("receipt-203-sgray8.pwg")).unwrap();
    let request = Request::new(PRINT_JOB).format("application/vnd.cups-raster");
    server.ends(server.ipp(request, &raster).job(), "completed");
}

#[test]
fn a_document_password_opens_a_locked_pdf_and_is_never_shown() {
    const PASSWORD: &str = "Open Sesame";
    let locked = sample("prices-locked.pdf");
    let server = Server::with_file("", "");
    let limit =
        printer_attributes(&server, "printer-description").text("document-password-supported");
    assert_eq!(limit, "1023");
    let mut answers = String::new();
    let mut send = |request: Request, document: &[u8]| {
        let reply = server.request("POST /ipp/print", &[CONTENT_TYPE], &request.with(document));
        answers += &reply.text();
        Answer::read(reply)
    };
    let unlock = |request: Request| request.add(tag::OCTET_STRING, "document-password", PASSWORD);

    let without = send(Request::new(PRINT_JOB), &locked).job();
    says(server.ends(without, "aborted"), "document-password");
    let in_one_step = send(unlock(Request::new(PRINT_JOB)), &locked)
        .is(status::OK)
        .job();
    let in_two_steps = send(Request::new(CREATE_JOB), b"").job();
    let last = Request::for_job(SEND_DOCUMENT, in_two_steps).flag("last-document", true);
    send(unlock(last), &locked).is(status::OK);
    for job in [in_one_step, in_two_steps] {
        send(Request::for_job(GET_JOB_ATTRIBUTES, job), b"");
        server.ends(job, "completed");
    }
    let option = format!("document-password={PASSWORD}");
    assert!(server.printed() == wire_bytes("ipp144", &[&option], &locked).repeat(2));

    // An unsupported value is usually repeated in the answer.
    let wrong_type = Request::new(VALIDATE_JOB).add(tag::CHARSET, "document-password", PASSWORD);
    send(wrong_type, b"").is(status::OK_WITH_IGNORED_ATTRIBUTES);
    for shown in [answers, server.get("jobs").to_string(), server.log()] {
        assert!(!shown.contains(PASSWORD), "{shown}");
    }
}

#[test]
fn mopria_is_claimed_only_when_configured() {
    for (config, claim) in [("", ""), ("announce-mopria = true", "1.3")] {
        let printer = printer_attributes(&Server::with_file(config, ""), "all");
        assert_eq!(printer.text("mopria-certified"), claim);
    }
}
