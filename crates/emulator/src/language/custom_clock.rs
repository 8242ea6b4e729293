//! The real-time clock of Custom's printers. It stands still.

use super::NotDone;

pub(super) struct Clock {
    /// Hour, minute, day, month and year, two digits each.
    digits: String,
    pub shows_seconds: bool,
}

impl Default for Clock {
    fn default() -> Self {
        Self {
            digits: "1703150304".into(),
            shows_seconds: false,
        }
    }
}

impl Clock {
    fn fields(&self) -> [&str; 5] {
        [0, 2, 4, 6, 8].map(|at| &self.digits[at..at + 2])
    }

    pub fn set(&mut self, text: &str) -> Result<(), NotDone> {
        let digits = text.strip_prefix(['A', 'P']).unwrap_or(text);
        if digits.len() != 10 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(NotDone::Fault("the clock is set by ten digits"));
        }
        self.digits = digits.into();
        Ok(())
    }

    pub fn time(&self) -> String {
        let [hour, minute, ..] = self.fields();
        let seconds = if self.shows_seconds { ":00" } else { "" };
        format!("{hour}:{minute}{seconds}")
    }

    pub fn date(&self) -> String {
        let [.., day, month, year] = self.fields();
        format!("{day}-{month}-{year}")
    }

    pub fn american_date(&self) -> String {
        let [.., day, month, year] = self.fields();
        format!("{month}-{day}-{year}")
    }

    /// What the printer sends when it is asked for the time.
    pub fn reading(&self) -> String {
        (self.time() + &self.date()).replace([':', '-'], "") + "\r"
    }
}
