//! The two steps of a reload, as a program that embeds the server takes them.
//!
//! It uses the deprecated names, which must keep working.
#![expect(deprecated)]

use std::net::TcpListener;

use dotline_ippserver::{ExtraConfig, Server};
use dotline_raster::Model;
use dotline_spooler::{OptionMap, PrinterConfig, Spooler};

use crate::harness::{reserve_port, until, wait_for};

fn virtual_printer(name: &str) -> PrinterConfig {
    let (model, device) = (Model::find("ipp144").unwrap(), "virtual:".parse().unwrap());
    PrinterConfig::new(name, model, device, OptionMap::new()).unwrap()
}

#[test]
fn a_prepared_reload_that_is_dropped_changes_nothing_and_can_be_made_again() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _inside = runtime.enter();
    let folder = tempfile::tempdir().unwrap();
    let mut printers = dotline_spooler::Config {
        state_dir: folder.path().into(),
        printers: vec![virtual_printer("panel")],
        limits: Default::default(),
        queue: Default::default(),
    };
    let mut network = dotline_ippserver::Config {
        listen: "127.0.0.1:0".parse().unwrap(),
        state_dir: folder.path().into(),
        allow: None,
        host_names: Vec::new(),
        print_password: None,
        admin_password: None,
        certificate: None,
        dns_sd: false,
        raw_ports: Vec::new(),
        limits: Default::default(),
    };
    let spooler = Spooler::start(&printers).unwrap();
    let mut server = Server::start(&network, spooler.clone()).unwrap();

    let port = reserve_port();
    let is_port_free = || TcpListener::bind(("127.0.0.1", port)).is_ok();
    printers.printers = vec![virtual_printer("till")];
    network.raw_ports.push(("till".into(), port));
    let prepare = |server: &Server| {
        let server_change = server.prepare(&network, &ExtraConfig::default()).ok()?;
        Some((server_change, spooler.prepare(&printers, 1).unwrap()))
    };
    drop(prepare(&server).unwrap());
    // A program that another test is starting holds a copy of the socket for a moment.
    until("the port to be free", is_port_free);
    assert!(spooler.printer("panel").is_ok() && spooler.printer("till").is_err());

    let (server_change, spooler_change) = wait_for("the port", || prepare(&server));
    spooler_change.apply();
    server.commit(server_change);
    assert!(!is_port_free());
    assert!(spooler.printer("panel").is_err() && spooler.printer("till").is_ok());
    runtime.block_on(server.stop());
    spooler.stop();
}
