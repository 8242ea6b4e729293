//! The server's certificate: a supplied one, or one made at the first start and kept.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::{Config, Error};

type Failure = Box<dyn std::error::Error>;

/// Clients remember a certificate and refuse another, so it is made to last.
const YEARS: i32 = 20;

impl Config {
    /// Checks that a supplied certificate and its key can be read and belong together.
    pub fn check_certificate(&self) -> Result<(), Error> {
        self.certificate
            .as_ref()
            .map_or(Ok(()), |(chain, key)| load(chain, key).map(drop))
    }
}

pub(crate) fn acceptor(config: &Config, names: &[String]) -> Result<TlsAcceptor, Error> {
    if let Some((chain, key)) = &config.certificate {
        return load(chain, key);
    }
    let (chain, key) = (
        config.state_dir.join("certificate.pem"),
        config.state_dir.join("key.pem"),
    );
    if !chain.exists() || !key.exists() {
        generate(&chain, &key, names).map_err(|error| {
            Error(format!(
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
            reason = "ring has no post-quantum key exchange; the provider that has needs a large C build"
        )]
        let builder =
            ServerConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let builder = builder
            .with_safe_default_protocol_versions()?
            .with_no_client_auth();
        Ok(builder.with_single_cert(certificates, PrivateKeyDer::from_pem_file(key)?)?)
    };
    load().map(|config| Arc::new(config).into()).map_err(|error| {
        let (chain, key) = (chain.display(), key.display());
        Error(format!("cannot use the certificate {chain} with the key {key} ({error}); both must be PEM files"))
    })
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
        .push(rcgen::DnType::CommonName, crate::dns_sd::host_name());
    request
        .extended_key_usages
        .push(rcgen::ExtendedKeyUsagePurpose::ServerAuth);
    // A machine without a clock of its own starts in 1970.
    let year = i32::from(
        jiff::tz::Offset::UTC
            .to_datetime(jiff::Timestamp::now())
            .year(),
    );
    request.not_before = rcgen::date_time_ymd(year - 1, 1, 1);
    request.not_after = rcgen::date_time_ymd(year.max(2026) + YEARS, 1, 1);
    let pair = rcgen::KeyPair::generate()?;
    let _ = std::fs::remove_file(chain);
    keep(key, &pair.serialize_pem())?;
    keep(chain, &request.self_signed(&pair)?.pem())
}

/// Writes a file whole or not at all, for its owner alone.
fn keep(path: &Path, text: &str) -> Result<(), Failure> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file.persist(path).map(drop)?)
}
