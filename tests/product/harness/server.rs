//! A `dotline serve` with a folder of its own.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use super::{dotline, wait_for};

pub struct Server {
    process: Child,
    pub address: String,
    folder: tempfile::TempDir,
}

/// The configuration of one printer.
pub fn printer(name: &str, model: &str, device: &str) -> String {
    format!("[printers.{name}]\nmodel = '{model}'\ndevice = '{device}'\n")
}

fn serve(folder: &tempfile::TempDir) -> Command {
    let mut command = dotline(&[
        "serve",
        "--config",
        "dotline.toml",
        "--state-dir",
        "state",
        "--listen",
        "127.0.0.1:0",
    ]);
    command.current_dir(folder);
    command
}

fn launch(folder: &tempfile::TempDir) -> (Child, String) {
    let log = std::fs::File::options()
        .create(true)
        .append(true)
        .open(folder.path().join("log"))
        .unwrap();
    let level = std::fs::read_to_string(folder.path().join("log-level"));
    let mut process = serve(folder)
        .args([
            "--log-format",
            "json",
            "--log-level",
            level.as_deref().unwrap_or("info"),
        ])
        .stdout(Stdio::piped())
        .stderr(log)
        .spawn()
        .unwrap();
    let greeting = BufReader::new(process.stdout.take().unwrap())
        .lines()
        .next()
        .and_then(Result::ok)
        .unwrap_or_default();
    let address = greeting.split('/').nth(2);
    let address = address.unwrap_or_else(|| {
        panic!(
            "{}",
            std::fs::read_to_string(folder.path().join("log")).unwrap()
        )
    });
    (process, address.into())
}

impl Server {
    pub fn start(config: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("dotline.toml"), config).unwrap();
        let (process, address) = launch(&folder);
        Self {
            process,
            address,
            folder,
        }
    }

    /// A server whose printer `panel` is a file. `top` goes above that printer, and `own` into its
    /// table.
    pub fn with_file(top: &str, own: &str) -> Self {
        Self::start(&format!(
            "{top}\n{}{own}",
            printer("panel", "ipp144", "file:printer.bin")
        ))
    }

    /// What the printer of [`Server::with_file`] has got.
    pub fn printed(&self) -> Vec<u8> {
        std::fs::read(self.path("printer.bin")).unwrap_or_default()
    }

    /// The text lines that it has printed in its own characters.
    pub fn printed_text(&self) -> Vec<String> {
        let (paper, faults) =
            dotline_emulator::decode("ipp144", &Default::default(), &self.printed()).unwrap();
        assert_eq!(faults, []);
        paper
            .text()
            .map(|line| line.trim().to_owned())
            .filter(|line| !line.is_empty())
            .collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn files_in(&self, folder: &str) -> usize {
        self.path(folder).read_dir().unwrap().count()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.path("log")).unwrap()
    }

    pub fn restart_with_log_level(&mut self, level: &str) {
        std::fs::write(self.path("log-level"), level).unwrap();
        self.kill_and_restart();
    }

    /// Replaces words in the configuration, and waits until the change is in force.
    pub fn reconfigure(&self, old: &str, new: &str) {
        let reloads = || self.log().matches("is reloaded").count();
        let before = reloads();
        let config = std::fs::read_to_string(self.path("dotline.toml")).unwrap();
        assert!(config.contains(old), "{config}");
        std::fs::write(self.path("dotline.toml"), config.replace(old, new)).unwrap();
        super::until("the reload", || reloads() > before);
    }

    /// The command that started it.
    pub fn twin(&self) -> Command {
        serve(&self.folder)
    }

    /// A command, run in its folder and aimed at it.
    pub fn cli(&self, args: &[&str]) -> Command {
        let mut command = dotline(args);
        command
            .current_dir(&self.folder)
            .env("DOTLINE_SERVER", &self.address)
            .env("DOTLINE_CONFIG", "dotline.toml");
        command
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn kill_and_restart(&mut self) {
        self.kill();
        self.restart();
    }

    #[cfg(unix)]
    pub fn stop_and_restart(&mut self) {
        rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.process),
            rustix::process::Signal::TERM,
        )
        .unwrap();
        assert!(wait_for("the server to stop", || self.process.try_wait().unwrap()).success());
        self.restart();
    }

    pub fn restart(&mut self) {
        self.process.wait().unwrap();
        (self.process, self.address) = launch(&self.folder);
    }

    #[track_caller]
    pub fn get(&self, route: &str) -> Value {
        self.request(&format!("GET /api/v1/{route}"), &[], b"")
            .success()
    }

    #[track_caller]
    pub fn post(&self, route: &str, body: &[u8]) -> Value {
        self.request(&format!("POST /api/v1/{route}"), &[], body)
            .success()
    }

    /// Sends a job, and gives its number.
    #[track_caller]
    pub fn print(&self, query: &str, document: &[u8]) -> i32 {
        self.post(&format!("jobs?{query}"), document)["id"]
            .as_i64()
            .unwrap() as i32
    }

    pub fn job(&self, id: i32) -> Value {
        self.get(&format!("jobs/{id}"))
    }

    /// Waits for a job to end, checks its state, and gives its message.
    #[track_caller]
    pub fn ends(&self, id: i32, state: &str) -> String {
        let job = wait_for("the job's end", || {
            Some(self.job(id)).filter(|job| !job["finished"].is_null())
        });
        assert_eq!(job["state"], state, "{job}");
        job["message"].as_str().unwrap().into()
    }

    /// Waits for a printer's state, and gives its message.
    #[track_caller]
    pub fn becomes(&self, printer: &str, state: &str) -> String {
        let look = || {
            Some(self.get(&format!("printers/{printer}")))
                .filter(|printer| printer["state"] == state)
        };
        wait_for(state, look)["message"].as_str().unwrap().into()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
        if std::thread::panicking() {
            let log = self.log();
            eprintln!(
                "{}",
                &log[log.ceil_char_boundary(log.len().saturating_sub(3000))..]
            );
        } else {
            assert!(!self.log().contains("panicked"), "{}", self.log());
        }
    }
}
