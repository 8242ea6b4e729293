//! The JSON API, from the command line's side.

use std::io::BufReader;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_ippserver::api::{Failure, Printer};
use serde::de::DeserializeOwned;
use ureq::http::{Method, Request, StatusCode, request};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{AsSendBody, http::Uri};

use crate::config::{self, Location};
use crate::output::printable;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// For a GET only. An upload or a device command may take any time.
const QUERY_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(clap::Args)]
#[group(id = "client")]
pub struct Args {
    /// The server; a password is taken from DOTLINE_PASSWORD [default: this machine's]
    #[arg(long, value_name = "URL", env = "DOTLINE_SERVER", global = true)]
    server: Option<String>,
    /// An https server's certificate, or its issuer's, as a PEM file
    #[arg(long, value_name = "FILE", env = "DOTLINE_CERTIFICATE", global = true)]
    certificate: Option<PathBuf>,
}

type Answer = BufReader<ureq::BodyReader<'static>>;

pub struct Client {
    agent: ureq::Agent,
    /// The scheme and the authority.
    origin: String,
    user: String,
}

impl Args {
    pub fn connect(&self) -> Result<Client> {
        let settings = Location::default().load();
        let configured = settings.map_or(config::DEFAULT_LISTEN, |settings| settings.server.listen);
        let given = std::env::var("DOTLINE_LISTEN").ok();
        let given = given.and_then(|text| config::listen_address(&text).ok());
        self.connect_to(given.unwrap_or(configured))
    }

    /// Without `--server`, the server is the one of this machine that listens at `listen`.
    pub fn connect_to(&self, listen: SocketAddr) -> Result<Client> {
        let local = || {
            if listen.ip().is_loopback() {
                listen.to_string()
            } else {
                format!("127.0.0.1:{}", listen.port())
            }
        };
        #[expect(
            deprecated,
            reason = "ring has no post-quantum key exchange; the provider that has needs a large \
                      C build"
        )]
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let read = |path: &PathBuf| {
            let read = || anyhow::Ok(Certificate::from_pem(&std::fs::read(path)?)?);
            read().with_context(|| format!("cannot read the certificate {}", path.display()))
        };
        let trusted = self.certificate.as_ref().map(read).transpose()?;
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .tls_config(
                tls.root_certs(RootCerts::new_with_certs(trusted.as_slice()))
                    .build(),
            )
            .build();
        let user = ["USER", "USERNAME", "LOGNAME"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok());
        let origin = origin(&self.server.clone().unwrap_or_else(local))?;
        Ok(Client {
            agent: agent.into(),
            origin,
            user: user.unwrap_or_else(|| "anonymous".into()),
        })
    }
}

/// The origin of a server that is named by any of its URLs, or by its bare address.
fn origin(url: &str) -> Result<String> {
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    let wrong = || anyhow!("{url:?} is not a server; write it as http://HOST:PORT");
    let uri: Uri = format!("http://{rest}").parse().map_err(|_| wrong())?;
    let (scheme, default_port) = match scheme {
        "" | "ipp" => ("http", config::DEFAULT_LISTEN.port()),
        "ipps" => ("https", config::DEFAULT_LISTEN.port()),
        "http" => ("http", 80),
        "https" => ("https", 443),
        _ => return Err(wrong()),
    };
    Ok(format!(
        "{scheme}://{}:{}",
        uri.host().ok_or_else(wrong)?,
        uri.port_u16().unwrap_or(default_port)
    ))
}

impl Client {
    /// A client of the server on this machine that listens at `listen`.
    pub fn on_this_machine(listen: SocketAddr) -> Result<Self> {
        let args = Args {
            server: None,
            certificate: None,
        };
        args.connect_to(listen)
    }

    /// The scheme and the authority of the server's URLs.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str, query: &[(&str, &str)]) -> Result<T> {
        self.call(Method::GET, path, query, ())
    }

    pub fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        query: &[(&str, &str)],
        body: impl AsSendBody,
    ) -> Result<T> {
        self.call(Method::POST, path, query, body)
    }

    /// Every printer, with the default one first.
    pub fn printers(&self) -> Result<Vec<Printer>> {
        self.get("printers", &[])
    }

    /// The path of the named printer, or of the default one.
    pub fn printer_path(&self, name: Option<&str>) -> Result<String> {
        let name = match name {
            Some(name) => name.to_owned(),
            None => {
                let default = self.printers()?.into_iter().next();
                default.context("the server has no printer")?.name
            }
        };
        let name: String = form_urlencoded::byte_serialize(name.as_bytes()).collect();
        Ok(format!("printers/{name}"))
    }

    fn call<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        query: &[(&str, &str)],
        body: impl AsSendBody,
    ) -> Result<T> {
        let timeout = (method == Method::GET).then_some(QUERY_TIMEOUT);
        let (status, body) = self.send(method, path, query, body, timeout)?;
        serde_json::from_reader(body).map_err(|_| not_dotline(&self.origin, status))
    }

    /// A file that may take any time to come.
    pub fn download(&self, path: &str, query: &[(&str, &str)]) -> Result<Answer> {
        let (_, body) = self.send(Method::GET, path, query, (), None)?;
        Ok(body)
    }

    /// Gives the answer to a request that the server has not refused.
    fn send(
        &self,
        method: Method,
        path: &str,
        query: &[(&str, &str)],
        body: impl AsSendBody,
        timeout: Option<Duration>,
    ) -> Result<(StatusCode, Answer)> {
        let origin = &self.origin;
        let request = self.request(method, path, query).body(body)?;
        let request = self
            .agent
            .configure_request(request)
            .timeout_global(timeout);
        let response = self
            .agent
            .run(request.build())
            .map_err(|error| no_answer(origin, &error))?;
        let status = response.status();
        let body = BufReader::new(response.into_body().into_reader());
        if status.is_success() {
            return Ok((status, body));
        }
        let failure: Failure =
            serde_json::from_reader(body).map_err(|_| not_dotline(origin, status))?;
        let message = printable(&failure.error);
        if status == StatusCode::UNAUTHORIZED {
            bail!("{message}; put it in DOTLINE_PASSWORD");
        }
        bail!("{message}")
    }

    fn request(&self, method: Method, path: &str, query: &[(&str, &str)]) -> request::Builder {
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(query)
            .append_pair("user", &self.user)
            .finish();
        let uri = format!("{}/api/v1/{path}?{query}", self.origin);
        let mut request = Request::builder().method(method).uri(uri);
        if path.ends_with("/jobs") {
            // This lets the server refuse a job before its document is uploaded.
            request = request.header("expect", "100-continue");
        }
        if let Ok(password) = std::env::var("DOTLINE_PASSWORD") {
            let user = self.user.replace(':', " ");
            let credentials = BASE64_STANDARD.encode(format!("{user}:{password}"));
            request = request.header("authorization", format!("Basic {credentials}"));
        }
        request
    }
}

fn not_dotline(origin: &str, status: StatusCode) -> anyhow::Error {
    anyhow!("{origin} answers {status}, but not as dotline does; check --server")
}

fn no_answer(origin: &str, error: &ureq::Error) -> anyhow::Error {
    let cause = error.to_string();
    if cause.contains("not valid for name") {
        anyhow!(
            "{origin} is not trusted ({cause}); use one of those names, or have the server make a \
             new certificate: delete certificate.pem from its state folder, and restart it"
        )
    } else if cause.contains("CaUsedAsEndEntity") {
        anyhow!(
            "{origin} is not trusted, because its certificate is an issuer's and not a server's; \
             make it anew, and give openssl `-addext basicConstraints=CA:FALSE`"
        )
    } else if cause.contains("certificate") {
        anyhow!(
            "{origin} is not trusted ({cause}); give --certificate a copy of the server's \
             certificate"
        )
    } else {
        anyhow!("no answer from {origin} ({cause}); start `dotline serve`, or give --server")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_server_can_be_named_by_any_of_its_urls() {
        for (url, origin) in [
            ("lab", "http://lab:8631"),
            ("[::1]:9", "http://[::1]:9"),
            ("http://lab:631/", "http://lab:631"),
            ("ipps://lab/ipp/print/panel", "https://lab:8631"),
        ] {
            assert_eq!(super::origin(url).unwrap(), origin);
        }
        assert!(super::origin("ftp://lab").is_err());
    }
}
