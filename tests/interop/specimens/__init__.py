"""The pages of `crates/reflow/tests/pages/` that are each made for some rules of layout."""
