//! Where the configuration and the jobs are by default.

use std::path::PathBuf;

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
    let machine = PathBuf::from("/etc/dotline/dotline.toml");
    let own = user_folder("XDG_CONFIG_HOME", ".config").map(|folder| folder.join("dotline.toml"));
    own.filter(|own| own.exists() || !machine.exists())
        .unwrap_or(machine)
}

/// The folder that systemd has made for the service, or else the user's own.
#[cfg(unix)]
pub fn state() -> PathBuf {
    variable("STATE_DIRECTORY")
        .or_else(|| user_folder("XDG_STATE_HOME", ".local/state"))
        .unwrap_or_else(|| "/var/lib/dotline".into())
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
