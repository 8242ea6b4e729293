//! Who is asking, and what they may do.

mod allow_list;
mod client;
mod site;

pub(crate) use allow_list::{check_allowed, check_still_allowed};
pub(crate) use client::Client;
pub(crate) use site::{Site, check_host};
