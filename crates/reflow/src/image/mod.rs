//! Image processing that knows nothing of layout.

pub mod background;
pub mod components;
pub mod lighten;
pub mod paper;
pub mod patches;
pub mod plane;
pub mod resample;
pub mod skew;
pub mod watermark;
