//! IPP requests, written byte by byte, and their answers.

use std::io::Cursor;

use ipp::model::DelimiterTag;
use ipp::value::IppValue;

use super::{Reply, Server};

pub const PRINT_JOB: u16 = 0x02;
pub const PRINT_URI: u16 = 0x03;
pub const VALIDATE_JOB: u16 = 0x04;
pub const CREATE_JOB: u16 = 0x05;
pub const SEND_DOCUMENT: u16 = 0x06;
pub const CANCEL_JOB: u16 = 0x08;
pub const GET_JOB_ATTRIBUTES: u16 = 0x09;
pub const GET_JOBS: u16 = 0x0a;
pub const GET_PRINTER_ATTRIBUTES: u16 = 0x0b;
pub const HOLD_JOB: u16 = 0x0c;
pub const RELEASE_JOB: u16 = 0x0d;
pub const PAUSE_PRINTER: u16 = 0x10;
pub const RESUME_PRINTER: u16 = 0x11;
pub const CANCEL_MY_JOBS: u16 = 0x39;
pub const CLOSE_JOB: u16 = 0x3b;
pub const IDENTIFY_PRINTER: u16 = 0x3c;

pub const CONTENT_TYPE: &str = "Content-Type: application/ipp";

/// The tags of groups and of value types (RFC 8010).
pub mod tag {
    pub const OPERATION_GROUP: u8 = 0x01;
    pub const JOB_GROUP: u8 = 0x02;
    pub const END_OF_ATTRIBUTES: u8 = 0x03;
    pub const UNSUPPORTED: u8 = 0x10;
    pub const INTEGER: u8 = 0x21;
    pub const BOOLEAN: u8 = 0x22;
    pub const ENUM: u8 = 0x23;
    pub const OCTET_STRING: u8 = 0x30;
    pub const RESOLUTION: u8 = 0x32;
    pub const RANGE: u8 = 0x33;
    pub const BEGIN_COLLECTION: u8 = 0x34;
    pub const TEXT_WITH_LANGUAGE: u8 = 0x35;
    pub const NAME_WITH_LANGUAGE: u8 = 0x36;
    pub const END_COLLECTION: u8 = 0x37;
    pub const TEXT: u8 = 0x41;
    pub const NAME: u8 = 0x42;
    pub const KEYWORD: u8 = 0x44;
    pub const URI: u8 = 0x45;
    pub const CHARSET: u8 = 0x47;
    pub const LANGUAGE: u8 = 0x48;
    pub const MEDIA_TYPE: u8 = 0x49;
    pub const MEMBER_NAME: u8 = 0x4a;
}

/// The statuses of answers (RFC 8011).
pub mod status {
    pub const OK: u16 = 0x0000;
    pub const OK_WITH_IGNORED_ATTRIBUTES: u16 = 0x0001;
    pub const BAD_REQUEST: u16 = 0x0400;
    pub const FORBIDDEN: u16 = 0x0401;
    pub const NOT_POSSIBLE: u16 = 0x0404;
    pub const NOT_FOUND: u16 = 0x0406;
    pub const TOO_LARGE: u16 = 0x0408;
    pub const VALUE_TOO_LONG: u16 = 0x0409;
    pub const FORMAT_NOT_SUPPORTED: u16 = 0x040a;
    pub const ATTRIBUTES_NOT_SUPPORTED: u16 = 0x040b;
    pub const COMPRESSION_NOT_SUPPORTED: u16 = 0x040f;
    pub const COMPRESSION_ERROR: u16 = 0x0410;
    pub const DOCUMENT_ACCESS_ERROR: u16 = 0x0412;
    pub const OPERATION_NOT_SUPPORTED: u16 = 0x0501;
    pub const BUSY: u16 = 0x0507;
}

const REQUEST_ID: u8 = 7;

#[derive(Clone)]
pub struct Request(Vec<u8>);

impl Request {
    pub fn new(operation: u16) -> Self {
        Self::to([2, 0], operation, "ipp://localhost/ipp/print")
    }

    pub fn to(version: [u8; 2], operation: u16, uri: &str) -> Self {
        Self(
            [
                &version[..],
                &operation.to_be_bytes(),
                &[0, 0, 0, REQUEST_ID, tag::OPERATION_GROUP],
            ]
            .concat(),
        )
        .add(tag::CHARSET, "attributes-charset", "utf-8")
        .add(tag::LANGUAGE, "attributes-natural-language", "en-us")
        .add(tag::URI, "printer-uri", uri)
    }

    pub fn for_job(operation: u16, job: i32) -> Self {
        Self::new(operation).integer("job-id", job)
    }

    pub fn add(mut self, tag: u8, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.0.push(tag);
        for field in [name.as_bytes(), value.as_ref()] {
            self.0.extend((field.len() as u16).to_be_bytes());
            self.0.extend(field);
        }
        self
    }

    pub fn integer(self, name: &str, number: i32) -> Self {
        self.add(tag::INTEGER, name, number.to_be_bytes())
    }

    pub fn enumeration(self, name: &str, number: i32) -> Self {
        self.add(tag::ENUM, name, number.to_be_bytes())
    }

    pub fn flag(self, name: &str, value: bool) -> Self {
        self.add(tag::BOOLEAN, name, [u8::from(value)])
    }

    pub fn keyword(self, name: &str, word: &str) -> Self {
        self.add(tag::KEYWORD, name, word)
    }

    pub fn user(self, name: &str) -> Self {
        self.add(tag::NAME, "requesting-user-name", name)
    }

    pub fn format(self, format: &str) -> Self {
        self.add(tag::MEDIA_TYPE, "document-format", format)
    }

    pub fn member(self, name: &str) -> Self {
        self.add(tag::MEMBER_NAME, "", name)
    }

    pub fn collection(self, name: &str, members: impl FnOnce(Self) -> Self) -> Self {
        members(self.add(tag::BEGIN_COLLECTION, name, "")).add(tag::END_COLLECTION, "", "")
    }

    pub fn media_size(self, width: i32, length: i32) -> Self {
        let size = |size: Self| {
            size.member("x-dimension")
                .integer("", width)
                .member("y-dimension")
                .integer("", length)
        };
        self.member("media-size").collection("", size)
    }

    pub fn job_group(mut self) -> Self {
        self.0.push(tag::JOB_GROUP);
        self
    }

    pub fn with(&self, document: &[u8]) -> Vec<u8> {
        [&self.0[..], &[tag::END_OF_ATTRIBUTES], document].concat()
    }
}

pub struct Answer {
    pub version: u16,
    pub status: u16,
    groups: Vec<ipp::attribute::IppAttributeGroup>,
}

impl Answer {
    #[track_caller]
    pub fn read(reply: Reply) -> Self {
        assert_eq!(reply.status, 200, "{}", reply.text());
        let (header, attributes, _) = ipp::parser::IppParser::new(Cursor::new(reply.body))
            .parse_parts()
            .unwrap();
        assert_eq!(header.request_id, i32::from(REQUEST_ID));
        Self {
            version: header.version.0,
            status: header.operation_or_status as u16,
            groups: attributes.into_groups(),
        }
    }

    pub fn names(&self, tag: DelimiterTag) -> Vec<&str> {
        self.groups
            .iter()
            .filter(|group| group.tag() == tag)
            .flatten()
            .map(|found| found.name().as_str())
            .collect()
    }

    /// The attribute, from each group that has it.
    pub fn all(&self, name: &str) -> Vec<&IppValue> {
        self.groups
            .iter()
            .filter_map(|group| Some(group.get(name)?.value()))
            .collect()
    }

    pub fn text(&self, name: &str) -> String {
        self.all(name)
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[track_caller]
    pub fn job(&self) -> i32 {
        assert!(
            self.status <= status::OK_WITH_IGNORED_ATTRIBUTES,
            "{:#x}: {}",
            self.status,
            self.text("status-message")
        );
        self.text("job-id").parse().unwrap()
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text("status-message"));
        self
    }

    #[track_caller]
    pub fn refuses(self, status: u16, words: &str) {
        super::says(self.is(status).text("status-message"), words);
    }
}

impl Server {
    #[track_caller]
    pub fn ipp(&self, request: Request, document: &[u8]) -> Answer {
        Answer::read(self.request("POST /ipp/print", &[CONTENT_TYPE], &request.with(document)))
    }
}
