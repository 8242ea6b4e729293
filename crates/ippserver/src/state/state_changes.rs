//! When each printer's state last changed, for `printer-state-change-time`.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::SystemTime;

use ipp::model::PrinterState;

use crate::lock;

/// A printer's `printer-state` and `printer-state-reasons`.
#[derive(Clone, PartialEq)]
pub(crate) struct IppState {
    pub state: PrinterState,
    pub reasons: Vec<&'static str>,
}

/// For each printer, the state that was last reported, and when it was first reported.
#[derive(Default)]
pub(crate) struct StateChanges(Mutex<HashMap<String, (IppState, SystemTime)>>);

impl StateChanges {
    /// Records a printer's state, and gives the time since which it has been reported so.
    pub fn record(&self, printer: &str, state: &IppState) -> SystemTime {
        let mut reported = lock(&self.0);
        if let Some((previous, since)) = reported.get(printer)
            && previous == state
        {
            return *since;
        }
        let now = SystemTime::now();
        reported.insert(printer.into(), (state.clone(), now));
        now
    }
}
