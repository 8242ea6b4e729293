//! Where the configuration and the jobs are by default.

use std::path::{Path, PathBuf};

const MACHINE_CONFIG: &str = "/etc/dotline/dotline.toml";
const SERVICE_STATE: &str = "/var/lib/dotline";

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

#[cfg(unix)]
fn user_folder(name: &str, under_home: &str) -> Option<PathBuf> {
    Some(
        variable(name)
            .or_else(|| Some(variable("HOME")?.join(under_home)))?
            .join("dotline"),
    )
}

/// The user's own file, or else the machine's. With neither, the one that this user can make.
#[cfg(unix)]
pub fn config() -> PathBuf {
    let machine = PathBuf::from(MACHINE_CONFIG);
    let own = user_folder("XDG_CONFIG_HOME", ".config").map(|folder| folder.join("dotline.toml"));
    own.filter(|own| own.exists() || !machine.exists())
        .unwrap_or(machine)
}

/// The folder that systemd has made for the service, or else the user's own.
#[cfg(unix)]
pub fn state() -> PathBuf {
    variable("STATE_DIRECTORY")
        .or_else(|| user_folder("XDG_STATE_HOME", ".local/state"))
        .unwrap_or_else(|| SERVICE_STATE.into())
}

/// The state folder of the Linux service, if `config` is its file. Only the service itself is told
/// that folder, by systemd.
pub fn service_state(config: &Path) -> Option<PathBuf> {
    let is_service = config == Path::new(MACHINE_CONFIG) && Path::new(SERVICE_STATE).is_dir();
    is_service.then(|| SERVICE_STATE.into())
}

/// The service is told the folder that it was installed with, since its environment is not the
/// installer's.
#[cfg(windows)]
pub static SERVICE_HOME: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();

#[cfg(windows)]
pub fn program_data() -> PathBuf {
    let own = || {
        variable("ProgramData")
            .unwrap_or_else(|| r"C:\ProgramData".into())
            .join("dotline")
    };
    SERVICE_HOME.get_or_init(own).clone()
}

#[cfg(windows)]
pub fn config() -> PathBuf {
    program_data().join("dotline.toml")
}

#[cfg(windows)]
pub fn state() -> PathBuf {
    program_data().join("state")
}

/// One of Windows's own programs. A bare name would be looked for in the present folder too.
#[cfg(windows)]
pub fn system_program(name: &str) -> PathBuf {
    let windows = variable("SystemRoot").unwrap_or_else(|| r"C:\Windows".into());
    windows.join("System32").join(name)
}
