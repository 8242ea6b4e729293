//! The server's certificate: a supplied one, or one made at the first start and kept.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use super::names::default_host_name;
use crate::config::Settings;
use crate::error::Error;

type Failure = Box<dyn std::error::Error>;

const YEAR: Duration = Duration::from_secs(31_557_600);
/// Clients remember a certificate and distrust the next, so one is made to last.
const YEARS_VALID: u32 = 20;
/// A machine without a clock of its own starts in 1970. The true date is at least this.
const START_OF_2026: Duration = Duration::from_secs(1_767_225_600);

impl Settings {
    /// Checks that a supplied certificate and its key can be read and belong together.
    pub fn check_certificate(&self) -> Result<(), Error> {
        self.certificate
            .as_ref()
            .map_or(Ok(()), |(chain, key)| load(chain, key).map(drop))
    }
}

pub(crate) fn acceptor(settings: &Settings, names: &[String]) -> Result<TlsAcceptor, Error> {
    if let Some((chain, key)) = &settings.certificate {
        return load(chain, key);
    }
    let (chain, key) = (
        settings.state_dir.join("certificate.pem"),
        settings.state_dir.join("key.pem"),
    );
    if !chain.exists() || !key.exists() {
        generate(&chain, &key, names).map_err(|error| {
            Error::new(format!(
                "cannot make the certificate {}: {error}",
                chain.display()
            ))
        })?;
    }
    load(&chain, &key)
}

fn load(chain: &Path, key: &Path) -> Result<TlsAcceptor, Error> {
    let load = || -> Result<_, Failure> {
        let certificates = CertificateDer::pem_file_iter(chain)?.collect::<Result<_, _>>()?;
        #[expect(
            deprecated,
            reason = "ring has no post-quantum key exchange, but the provider that has one needs \
                      a large C build"
        )]
        let builder =
            ServerConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let builder = builder
            .with_safe_default_protocol_versions()?
            .with_no_client_auth();
        Ok(builder.with_single_cert(certificates, PrivateKeyDer::from_pem_file(key)?)?)
    };
    let config = load().map_err(|error| {
        let (chain, key) = (chain.display(), key.display());
        Error::new(format!(
            "cannot use the certificate {chain} with the key {key} ({error}); \
             both must be PEM files"
        ))
    })?;
    Ok(Arc::new(config).into())
}

fn generate(chain: &Path, key: &Path, names: &[String]) -> Result<(), Failure> {
    let addresses = if_addrs::get_if_addrs()
        .unwrap_or_default()
        .into_iter()
        .map(|interface| interface.ip().to_string());
    let names = names
        .iter()
        .filter(|name| name.is_ascii() && !name.is_empty())
        .cloned();
    let mut request = rcgen::CertificateParams::new(names.chain(addresses).collect::<Vec<_>>())?;
    request
        .distinguished_name
        .push(rcgen::DnType::CommonName, default_host_name());
    request
        .extended_key_usages
        .push(rcgen::ExtendedKeyUsagePurpose::ServerAuth);
    let now = since_1970(SystemTime::now());
    let old_key = std::fs::metadata(key).and_then(|file| file.modified());
    let epoch = rcgen::date_time_ymd(1970, 1, 1);
    request.not_before = epoch + now.saturating_sub(YEAR);
    request.not_after = epoch + expiry(now, old_key.ok().map(since_1970));
    let pair = rcgen::KeyPair::generate()?;
    let _ = std::fs::remove_file(chain);
    write_private(key, &pair.serialize_pem())?;
    write_private(chain, &request.self_signed(&pair)?.pem())
}

fn since_1970(time: SystemTime) -> Duration {
    time.duration_since(UNIX_EPOCH).unwrap_or_default()
}

/// When a certificate that is made `now` expires. All times count from 1970.
///
/// CUPS accepts a new certificate only if it expires later than the one it remembers. So the
/// expiry is exact to the second, and follows the old key's date if the clock has gone back.
fn expiry(now: Duration, old_key_made: Option<Duration>) -> Duration {
    let after_old_key = old_key_made.unwrap_or_default() + Duration::from_secs(2);
    now.max(after_old_key).max(START_OF_2026) + YEAR * YEARS_VALID
}

/// Writes a file whole or not at all, readable only by its owner.
pub(super) fn write_private(path: &Path, text: &str) -> Result<(), Failure> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file.persist(path).map(drop)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_renewed_certificate_expires_later_whatever_the_clock_does() {
        let first_made = START_OF_2026 + YEAR / 2;
        let first = expiry(first_made, None);
        for now in [first_made, first_made + YEAR / 12, Duration::ZERO] {
            assert!(expiry(now, Some(first_made)).as_secs() > first.as_secs());
        }
        assert!(expiry(first_made + Duration::from_secs(1), None) > first);
    }
}
