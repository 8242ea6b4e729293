//! What a serial device server sends.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dotline_spooler::fuzzing::telnet(bytes));
