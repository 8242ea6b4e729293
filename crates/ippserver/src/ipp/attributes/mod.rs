//! Printers and jobs, described in IPP's attributes.

pub(super) mod finishings;
pub(super) mod job;
pub(super) mod media;
pub(super) mod printer;
pub(super) mod status;
pub(super) mod template;
