//! Where each page of a job ends among the bytes that are written.

struct PageEnd {
    page: u32,
    /// The sender's count of written bytes at the page's end.
    at_byte: u64,
}

pub(super) struct Pages {
    /// The pages that were printed before an interruption.
    earlier: u32,
    /// The page of the last segment loaded.
    current: u32,
    ends: Vec<PageEnd>,
}

impl Pages {
    pub fn after(earlier: u32) -> Self {
        Self {
            earlier,
            current: 0,
            ends: Vec::new(),
        }
    }

    /// Page 0 sets the printer up, so it is sent again after an interruption.
    pub fn is_skipped(&self, page: u32) -> bool {
        (1..=self.earlier).contains(&page)
    }

    /// Takes the page of a segment that starts at `at_byte`, and tells whether a page ends there.
    pub fn load(&mut self, page: u32, at_byte: u64) -> bool {
        let ends_page = page > self.current && page > self.earlier + 1;
        if ends_page {
            let page = page - 1;
            self.ends.push(PageEnd { page, at_byte });
        }
        self.current = page;
        ends_page
    }

    /// How many pages are whole once the printer has the bytes up to `byte`.
    pub fn ended_by(&self, byte: u64) -> u32 {
        let count = self.ends.partition_point(|end| end.at_byte <= byte);
        self.ends[..count]
            .last()
            .map_or(self.earlier, |end| end.page)
    }
}
