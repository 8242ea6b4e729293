//! The printers of the `usbprint` driver, which Windows gives every USB printer by itself.

use std::io;
use std::path::PathBuf;
use std::ptr::{null, null_mut};
use std::time::Duration;

use windows_sys::Win32::Devices::DeviceAndDriverInstallation::{
    DIGCF_DEVICEINTERFACE, DIGCF_PRESENT, HDEVINFO, SP_DEVICE_INTERFACE_DATA,
    SP_DEVICE_INTERFACE_DETAIL_DATA_W, SP_DEVINFO_DATA, SetupDiDestroyDeviceInfoList,
    SetupDiEnumDeviceInterfaces, SetupDiGetClassDevsW, SetupDiGetDeviceInterfaceDetailW,
    SetupDiGetDevicePropertyW,
};
use windows_sys::Win32::Devices::Properties::DEVPKEY_Device_BusReportedDeviceDesc;
use windows_sys::Win32::Foundation::{ERROR_SHARING_VIOLATION, INVALID_HANDLE_VALUE};
use windows_sys::core::GUID;

use super::device_file::DeviceFile;
use super::{check, text_in};
use crate::link::windows::transfers::Transfers;
use crate::link::windows::usbprint::{Printer, UsbPrint};
use crate::usb::{UsbName, UsbPrinter};

const USBPRINT_INTERFACE: GUID = GUID::from_u128(0x28d78fad_5a12_11d1_ae5b_0000f803a8c2);

/// `SP_DEVICE_INTERFACE_DETAIL_DATA_W`, with room for its path. A device's own name has at most 200
/// characters.
#[repr(C)]
struct InterfaceDetail {
    size: u32,
    path: [u16; 1024],
}

/// The USB printers that are plugged in and switched on. None of them is opened.
pub(crate) fn attached_printers() -> Vec<UsbPrinter> {
    let flags = DIGCF_PRESENT | DIGCF_DEVICEINTERFACE;
    // SAFETY: the enumerator and the window may be null.
    let list = unsafe { SetupDiGetClassDevsW(&USBPRINT_INTERFACE, null(), null_mut(), flags) };
    if list == INVALID_HANDLE_VALUE as HDEVINFO {
        return Vec::new();
    }
    let mut printers = Vec::new();
    let mut interface = SP_DEVICE_INTERFACE_DATA {
        cbSize: size_of::<SP_DEVICE_INTERFACE_DATA>() as u32,
        ..Default::default()
    };
    for index in 0.. {
        // SAFETY: the list is open, and `interface` has the size that it states.
        let found = unsafe {
            SetupDiEnumDeviceInterfaces(list, null(), &USBPRINT_INTERFACE, index, &mut interface)
        };
        if found == 0 {
            break;
        }
        printers.extend(describe(list, &interface));
    }
    // SAFETY: the list is open, and is not used again.
    unsafe { SetupDiDestroyDeviceInfoList(list) };
    printers.sort_by(|one, other| one.path.cmp(&other.path));
    printers
}

fn describe(list: HDEVINFO, interface: &SP_DEVICE_INTERFACE_DATA) -> Option<UsbPrinter> {
    let mut detail = InterfaceDetail {
        size: size_of::<SP_DEVICE_INTERFACE_DETAIL_DATA_W>() as u32,
        path: [0; _],
    };
    let mut device = SP_DEVINFO_DATA {
        cbSize: size_of::<SP_DEVINFO_DATA>() as u32,
        ..Default::default()
    };
    let (mut product, mut product_type) = ([0u16; 256], 0);
    // SAFETY: `interface` is of this open list, and each call is told the size of its buffer.
    unsafe {
        check(SetupDiGetDeviceInterfaceDetailW(
            list,
            interface,
            (&raw mut detail).cast(),
            size_of_val(&detail) as u32,
            null_mut(),
            &mut device,
        ))
        .ok()?;
        // A printer that does not tell its name leaves the buffer empty.
        SetupDiGetDevicePropertyW(
            list,
            &device,
            &DEVPKEY_Device_BusReportedDeviceDesc,
            &mut product_type,
            product.as_mut_ptr().cast(),
            size_of_val(&product) as u32,
            null_mut(),
            0,
        );
    }
    UsbPrinter::at_interface(&text_in(&detail.path), &text_in(&product))
}

pub(crate) struct OpenPrinter {
    file: DeviceFile,
    path: PathBuf,
}

pub(crate) fn open(name: &UsbName) -> io::Result<UsbPrint<OpenPrinter>> {
    let path = name.locate()?;
    let file = DeviceFile::open(&path).map_err(|error| {
        let is_busy = error.kind() == io::ErrorKind::PermissionDenied
            || error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32);
        match error.kind() {
            io::ErrorKind::NotFound => name.missing(),
            _ if is_busy => io::Error::other(format!(
                "The USB printer {name} is busy: another program has it open. If that is its \
                 maker's driver, choose the printer's spooler: device (see `dotline ports`)"
            )),
            _ => io::Error::other(format!("The USB printer {name} cannot be opened: {error}")),
        }
    })?;
    Ok(UsbPrint::new(OpenPrinter { file, path }))
}

impl Transfers for OpenPrinter {
    fn start_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.start_write(bytes)
    }

    fn finish_write(&mut self, wait: Duration) -> io::Result<Option<usize>> {
        self.file.finish_write(wait)
    }

    fn read(&mut self, wait: Duration) -> io::Result<Vec<u8>> {
        self.file.read(wait)
    }
}

impl Printer for OpenPrinter {
    fn is_attached(&self) -> bool {
        let printers = attached_printers();
        printers.iter().any(|printer| printer.path == self.path)
    }
}
