//! Device URIs, and the line settings that follow from them.
#![no_main]

use dotline_raster::Model;
use dotline_spooler::{Device, PrinterConfig};

libfuzzer_sys::fuzz_target!(|uri: &str| {
    let Ok(device) = uri.parse::<Device>() else {
        return;
    };
    assert_eq!(device.to_string().parse::<Device>().unwrap(), device);
    for model in Model::all() {
        if let Ok(printer) = PrinterConfig::new("p", model, device.clone(), Default::default()) {
            let line = printer.line_settings();
            assert!(line.is_empty() || line.starts_with("baud="));
        }
    }
});
