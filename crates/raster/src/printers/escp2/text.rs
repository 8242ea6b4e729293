//! The characters of the IPP 144's 24-pin emulations. The manual says nothing of them, so all text
//! is drawn.

use crate::driver::text::TextLanguage;

pub(super) struct EscP2Text;

impl TextLanguage for EscP2Text {}
