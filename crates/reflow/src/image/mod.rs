//! Image processing that knows nothing of layout.

pub mod background;
pub mod components;
pub mod letters;
pub mod morphology;
pub mod paper;
pub mod plane;
pub mod resample;
pub mod skew;
pub mod watermark;
