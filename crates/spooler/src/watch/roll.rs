//! Detects from a printer's sensors that its roll has been changed.

use serde::{Deserialize, Serialize};

use crate::Sensors;

/// What the sensors have shown of the present roll.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Roll {
    InUse,
    Low,
    /// The cover was opened while the roll was low.
    LowAndOpened,
    Out,
}

impl Roll {
    /// What is known after this answer, or `None` if it shows a new roll.
    pub fn after(self, sensors: Sensors) -> Option<Self> {
        match self {
            // Many printers see no paper while their cover is open, which may be for a jam.
            Self::Low if sensors.cover_open => Some(Self::LowAndOpened),
            _ if sensors.cover_open => Some(self),
            _ if sensors.paper_out => Some(Self::Out),
            Self::Out => None,
            _ if sensors.paper_low => Some(Self::Low),
            Self::LowAndOpened => None,
            Self::InUse | Self::Low => Some(Self::InUse),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paper_after_none_or_after_a_low_roll_was_opened_is_a_new_roll() {
        for (answers, is_new) in [
            ("out fine", true),
            ("low out open+out fine", true),
            ("low open+out fine", true),
            ("fine open+out fine", false),
            ("low open+out low", false),
            ("low fine low fine open fine", false),
            ("out open", false),
        ] {
            let mut roll = Some(Roll::InUse);
            for answer in answers.split(' ') {
                let sensors = Sensors {
                    paper_out: answer.contains("out"),
                    paper_low: answer.contains("low"),
                    cover_open: answer.contains("open"),
                    ..Sensors::default()
                };
                roll = roll.and_then(|roll| roll.after(sensors));
            }
            assert_eq!(roll.is_none(), is_new, "{answers}");
        }
    }
}
