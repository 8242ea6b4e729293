//! The Windows service: its registration, and its life under the service manager.

use std::ffi::OsString;
use std::os::windows::process::CommandExt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use windows_service::service::{
    Service, ServiceAccess, ServiceAction, ServiceActionType, ServiceControl, ServiceControlAccept,
    ServiceErrorControl, ServiceExitCode, ServiceFailureActions, ServiceFailureResetPeriod,
    ServiceInfo, ServiceStartType, ServiceState, ServiceStatus, ServiceType,
};
use windows_service::service_control_handler::{self, ServiceControlHandlerResult};
use windows_service::service_manager::{ServiceManager, ServiceManagerAccess};

use crate::command::serve;
use crate::config::{Location, SERVICE_HOME, program_data, system_program};

const NAME: &str = "dotline";
const TIMEOUT: Duration = Duration::from_secs(30);
const ACCESS_DENIED: i32 = 5;
const NO_SUCH_SERVICE: i32 = 1060;

fn log_path() -> PathBuf {
    program_data().join("logs").join("dotline.log")
}

fn explain(error: windows_service::Error) -> anyhow::Error {
    let windows_service::Error::Winapi(error) = error else {
        return error.into();
    };
    match error.raw_os_error() {
        Some(ACCESS_DENIED) => {
            anyhow!("access is denied; run this in a terminal opened as administrator")
        }
        Some(NO_SUCH_SERVICE) => {
            anyhow!("the service is not installed; run `dotline service install`")
        }
        _ => anyhow!("the service manager refuses: {error}"),
    }
}

fn open() -> Result<Service> {
    let manager = ServiceManager::local_computer(None::<&str>, ServiceManagerAccess::CONNECT);
    manager
        .and_then(|manager| manager.open_service(NAME, ServiceAccess::ALL_ACCESS))
        .map_err(explain)
}

/// Installing again points the service at this program.
pub fn install(location: &Location) -> Result<()> {
    let manager = ServiceManager::local_computer(None::<&str>, ServiceManagerAccess::ALL_ACCESS)
        .map_err(explain)?;
    let config = std::path::absolute(location.path())?;
    make_folder()?;
    if !config.exists() {
        let example =
            include_str!("../../../packaging/dotline.toml").replace("/dev/ttyUSB0", "COM3");
        crate::stream::write(
            &config,
            example
                .replace("\r\n", "\n")
                .replace('\n', "\r\n")
                .as_bytes(),
        )?;
        // Only a first installation does this, so that an upgrade never widens a firewall.
        if let Err(error) = open_firewall() {
            outln!("The firewall may keep other machines from printing: {error:#}.");
        }
    }
    let places = [
        ("--home", program_data()),
        ("--config", config.clone()),
        ("--log-file", log_path()),
    ];
    let places = places
        .into_iter()
        .flat_map(|(flag, path)| [flag.into(), path.into()]);
    let info = ServiceInfo {
        name: NAME.into(),
        display_name: "dotline print server".into(),
        service_type: ServiceType::OWN_PROCESS,
        start_type: ServiceStartType::AutoStart,
        error_control: ServiceErrorControl::Normal,
        executable_path: std::env::current_exe()?,
        launch_arguments: ["service", "run"]
            .map(OsString::from)
            .into_iter()
            .chain(places)
            .collect(),
        dependencies: Vec::new(),
        account_name: Some(r"NT AUTHORITY\LocalService".into()),
        account_password: None,
    };
    let service = match open() {
        Ok(service) => service.change_config(&info).map(|()| service),
        Err(_) => manager.create_service(&info, ServiceAccess::ALL_ACCESS),
    };
    let service = service.map_err(explain)?;
    service
        .set_description(env!("CARGO_PKG_DESCRIPTION"))
        .map_err(explain)?;
    let restart = ServiceAction {
        action_type: ServiceActionType::Restart,
        delay: Duration::from_secs(5),
    };
    let after_a_failure = ServiceFailureActions {
        reset_period: ServiceFailureResetPeriod::After(Duration::from_secs(24 * 3600)),
        reboot_msg: None,
        command: None,
        actions: Some(vec![restart; 3]),
    };
    service
        .update_failure_actions(after_a_failure)
        .map_err(explain)?;
    // By itself Windows counts only a crash as a failure. But a start can fail for a passing
    // reason, such as an address to listen on that the machine does not have yet. Wine refuses this
    // setting, and the service works without it.
    if let Err(error) = service.set_failure_actions_on_non_crash_failures(true) {
        outln!(
            "A failed start will not be tried again: {}.",
            explain(error)
        );
    }
    outln!(
        "Installed, with the configuration {}. `dotline service start` starts it.",
        config.display()
    );
    Ok(())
}

/// Lets the local network reach this program, which listens there only once it is told to.
fn open_firewall() -> Result<()> {
    let program = format!("program=\"{}\"", std::env::current_exe()?.display());
    let done = std::process::Command::new(system_program("netsh.exe"))
        .args(["advfirewall", "firewall", "add", "rule", "name=dotline"])
        .args(["dir=in", "action=allow", "profile=private,domain"])
        .arg("remoteip=localsubnet")
        .raw_arg(program)
        .output()
        .context("cannot run netsh")?;
    let answer = String::from_utf8_lossy(&done.stdout);
    ensure!(done.status.success(), "netsh says: {}", answer.trim());
    Ok(())
}

/// Any user may write under ProgramData, so the folder is kept to the system, administrators and
/// the service.
fn make_folder() -> Result<()> {
    let folder = program_data();
    std::fs::create_dir_all(&folder)
        .with_context(|| format!("cannot make {}", folder.display()))?;
    super::rights::protect(&folder)
}

pub fn uninstall() -> Result<()> {
    stop()?;
    open()?.delete().map_err(explain)?;
    outln!(
        "Uninstalled. The configuration and the jobs stay in {}.",
        program_data().display()
    );
    Ok(())
}

pub fn start() -> Result<()> {
    let service = open()?;
    if settled_state(&service)? != ServiceState::Running {
        service.start::<&str>(&[]).map_err(explain)?;
    }
    ensure!(
        settled_state(&service)? == ServiceState::Running,
        "the service did not start; see {}",
        log_path().display()
    );
    outln!("The service is running.");
    Ok(())
}

pub fn stop() -> Result<()> {
    let service = open()?;
    if settled_state(&service)? != ServiceState::Stopped {
        service.stop().map_err(explain)?;
        wait_for(&service, |state| state == ServiceState::Stopped)?;
    }
    outln!("The service is stopped.");
    Ok(())
}

fn settled_state(service: &Service) -> Result<ServiceState> {
    wait_for(service, |state| {
        matches!(state, ServiceState::Running | ServiceState::Stopped)
    })
}

fn wait_for(service: &Service, is_wanted: impl Fn(ServiceState) -> bool) -> Result<ServiceState> {
    let start = Instant::now();
    loop {
        match service.query_status().map_err(explain)?.current_state {
            state if is_wanted(state) => return Ok(state),
            state if start.elapsed() > TIMEOUT => {
                bail!(
                    "the service is still {state:?}; see {}",
                    log_path().display()
                )
            }
            _ => std::thread::sleep(Duration::from_millis(100)),
        }
    }
}

/// The service manager calls its entry point without our arguments.
static ARGS: OnceLock<serve::Args> = OnceLock::new();

pub fn run(home: PathBuf, args: serve::Args) -> Result<()> {
    SERVICE_HOME.get_or_init(|| home);
    crate::logging::start(&ARGS.get_or_init(|| args).logging)?;
    windows_service::service_dispatcher::start(NAME, entry)
        .context("only the service manager runs this command")
}

extern "system" fn entry(_count: u32, _arguments: *mut *mut u16) {
    if let Some(Err(error)) = ARGS.get().map(run_as_service) {
        tracing::error!(%error, "cannot talk to the service manager");
    }
}

fn run_as_service(args: &serve::Args) -> windows_service::Result<()> {
    let stop = Arc::new(tokio::sync::Notify::new());
    let request = stop.clone();
    let manager = service_control_handler::register(NAME, move |control| {
        match control {
            ServiceControl::Stop | ServiceControl::Shutdown => request.notify_one(),
            ServiceControl::Interrogate => {}
            _ => return ServiceControlHandlerResult::NotImplemented,
        }
        ServiceControlHandlerResult::NoError
    })?;
    let report = |current_state, exit_code| {
        manager.set_service_status(ServiceStatus {
            service_type: ServiceType::OWN_PROCESS,
            current_state,
            controls_accepted: match current_state {
                ServiceState::Running => {
                    ServiceControlAccept::STOP | ServiceControlAccept::SHUTDOWN
                }
                _ => ServiceControlAccept::empty(),
            },
            exit_code,
            checkpoint: 0,
            wait_hint: TIMEOUT,
            process_id: None,
        })
    };
    report(ServiceState::StartPending, ServiceExitCode::NO_ERROR)?;
    let ready = || drop(report(ServiceState::Running, ServiceExitCode::NO_ERROR));
    let served = serve::serve(args, ready, || Ok(stop.notified()));
    let served =
        served.inspect_err(|error| tracing::error!(error = format!("{error:#}"), "cannot serve"));
    report(
        ServiceState::Stopped,
        if served.is_ok() {
            ServiceExitCode::NO_ERROR
        } else {
            ServiceExitCode::ServiceSpecific(1)
        },
    )
}
