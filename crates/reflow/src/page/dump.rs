//! What layout has decided, as lines of text and as an SVG overlay.

use std::fmt;

use kurbo::Rect;

use super::strip::Step;

/// One decision about an area of a page.
#[derive(Clone, Debug)]
pub struct Region {
    /// In the pixels of the source as it lies, until its reader moves it to the page's millimetres.
    pub area: Rect,
    /// What it is, such as "table of 4 rows and 3 columns".
    pub kind: String,
    /// How far layout has rearranged the area.
    pub step: Step,
    /// The reason for that step, in words for the user.
    pub why: String,
}

impl Step {
    fn name(self) -> &'static str {
        ["whole", "strips", "closed up", "stacked", "folded"][self as usize]
    }

    fn colour(self) -> &'static str {
        ["#d00000", "#b35c00", "#0060c0", "#7b2cbf", "#007f4f"][self as usize]
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            area,
            kind,
            step,
            why,
        } = self;
        write!(
            f,
            "{kind} at {:.0}, {:.0} mm, ",
            area.x0.max(0.0),
            area.y0.max(0.0)
        )?;
        write!(f, "{:.0} by {:.0} mm: ", area.width(), area.height())?;
        write!(f, "step {}, {}; {why}", *step as usize, step.name())
    }
}

impl Region {
    /// SVG elements that outline the region and give its `number` and step. Pointing at them shows
    /// the rest. Nothing in them comes from the document's text.
    pub fn svg(&self, number: usize) -> String {
        let (area, colour) = (self.area.inset(0.3), self.step.colour());
        let is_group = self.step == Step::Stacked;
        let (dashes, x, anchor) = if is_group {
            ("2 1", area.x1, "end")
        } else {
            ("none", area.x0, "start")
        };
        format!(
            "<g><title>{number}. {self}</title><rect x='{:.1}' y='{:.1}' width='{:.1}' height='{:.1}' \
             fill='{colour}' fill-opacity='0.07' stroke='{colour}' stroke-width='0.25' stroke-dasharray='{dashes}'/>\
             <text x='{x:.1}' y='{:.1}' font-size='2' text-anchor='{anchor}' fill='{colour}'>{number}. {}, {}</text></g>\n",
            area.x0,
            area.y0,
            area.width(),
            area.height(),
            (area.y0 - 0.4).max(1.8),
            self.kind,
            self.step.name(),
        )
    }
}
