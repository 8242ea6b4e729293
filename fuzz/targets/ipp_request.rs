//! The IPP framing check, and the parser behind it.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dotline_ippserver::fuzzing::ipp_request(bytes));
