//! The printers that are installed in Windows, which `spooler:` devices name.

pub(crate) struct InstalledPrinter {
    pub name: String,
    /// Where Windows sends its jobs, such as `USB001`.
    pub port: String,
    pub driver: String,
}

/// The installed printers that may be a roll printer. Other systems have none.
pub(crate) fn installed_printers() -> Vec<InstalledPrinter> {
    // The call fails where Windows's spooler is switched off, and no printer can be used then.
    #[cfg(windows)]
    let mut printers = crate::win32::winspool::installed_printers().unwrap_or_default();
    #[cfg(not(windows))]
    let mut printers = Vec::new();
    printers.retain(InstalledPrinter::takes_raw_jobs);
    printers
}

impl InstalledPrinter {
    /// False for printers that make files or faxes, and for driverless ones. dotline's own printers
    /// are driverless, and would send each job back to dotline in a loop.
    fn takes_raw_jobs(&self) -> bool {
        let port = self.port.to_ascii_lowercase();
        let is_paperless = ["file:", "nul:", "portprompt:", "shrfax:"].contains(&port.as_str());
        let is_driverless = self.driver == "Microsoft IPP Class Driver" || port.starts_with("http");
        !is_paperless && !port.contains("onenote") && !is_driverless
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_printers_with_paper_and_a_driver_are_offered() {
        for (port, driver, is_offered) in [
            ("USB001", "Generic / Text Only", true),
            ("ESDPRT001", "EPSON TM-T20II Receipt5", true),
            ("PORTPROMPT:", "Microsoft Print To PDF", false),
            ("SHRFAX:", "Microsoft Shared Fax Driver", false),
            ("Microsoft.Office.OneNote_16001", "Any", false),
            ("WSD-6f1c", "Microsoft IPP Class Driver", false),
            ("http://127.0.0.1:8631/printers/panel", "Epson LQ", false),
        ] {
            let printer = InstalledPrinter {
                name: "Till".into(),
                port: port.into(),
                driver: driver.into(),
            };
            assert_eq!(printer.takes_raw_jobs(), is_offered, "{port}");
        }
    }
}
