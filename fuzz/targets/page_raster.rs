//! The PWG and Apple raster reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dotline_raster::fuzzing::page_raster(bytes));
