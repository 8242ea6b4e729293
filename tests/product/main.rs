//! The built binary, driven from outside. These tests need no other program.

mod access;
mod alerts;
mod commands;
mod configuring;
mod drivers;
mod explain;
mod fallback;
mod harness;
mod ipp_dialogs;
mod ipp_everywhere;
mod ipp_limits;
mod ipp_operations;
mod lines_by_network;
#[cfg(target_os = "linux")]
mod lines_interrupted;
#[cfg(target_os = "linux")]
mod lines_on_ptys;
#[cfg(target_os = "linux")]
mod lines_reconfigured;
#[cfg(target_os = "linux")]
mod lines_with_status;
#[cfg(target_os = "linux")]
mod models;
#[cfg(target_os = "linux")]
mod ports;
mod queue;
mod raw;
mod receipts;
mod records;
mod reload;
mod rendering;
mod text;
mod tills;
mod web;
mod web_history;
mod web_shop;
