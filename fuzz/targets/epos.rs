#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| dotline_raster::fuzzing::epos(data));
