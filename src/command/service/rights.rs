//! Who may use the Windows service's folder.

use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;

use anyhow::{Context, Result, ensure};
use windows_sys::Win32::Foundation::LocalFree;
use windows_sys::Win32::Security::Authorization::{
    ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, OWNER_SECURITY_INFORMATION, PROTECTED_DACL_SECURITY_INFORMATION,
    SetFileSecurityW,
};

/// In Windows's notation: administrators are the owner, nothing is inherited from above, the system
/// and administrators may do all, and Local Service may modify. New files inherit the same.
const RIGHTS: &str = "O:BAD:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;0x1301bf;;;LS)";

/// Replaces the owner and all rights of `path`, and of everything in it. Another user may have made
/// the folder first, and would keep any right that is only added to.
pub fn protect(path: &Path) -> Result<()> {
    let failure = || {
        format!(
            "cannot protect {}; move it away, and try again",
            path.display()
        )
    };
    let kind = match path.symlink_metadata() {
        // A running service removes files at any time.
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        found => found.with_context(failure)?.file_type(),
    };
    // A link would hand the service whatever it leads to.
    ensure!(!kind.is_symlink(), "{}: it is a link", failure());
    match replace_rights(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        replaced => replaced.with_context(failure)?,
    }
    if kind.is_dir() {
        for entry in path.read_dir().with_context(failure)? {
            protect(&entry.with_context(failure)?.path())?;
        }
    }
    Ok(())
}

/// The standard library has no access to Windows's rights.
#[allow(unsafe_code)]
fn replace_rights(path: &Path) -> io::Result<()> {
    let rights: Vec<u16> = RIGHTS.encode_utf16().chain([0]).collect();
    let path: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let parts = OWNER_SECURITY_INFORMATION
        | DACL_SECURITY_INFORMATION
        | PROTECTED_DACL_SECURITY_INFORMATION;
    let mut descriptor = null_mut();
    // SAFETY: both texts end with NUL. The descriptor is null or the first call's, and is freed
    // after its last use.
    unsafe {
        let is_done = ConvertStringSecurityDescriptorToSecurityDescriptorW(
            rights.as_ptr(),
            SDDL_REVISION_1,
            &mut descriptor,
            null_mut(),
        ) != 0
            && SetFileSecurityW(path.as_ptr(), parts, descriptor) != 0;
        let error = io::Error::last_os_error();
        LocalFree(descriptor);
        if is_done { Ok(()) } else { Err(error) }
    }
}
