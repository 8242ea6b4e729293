//! The JSON API, from the command line's side.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use ureq::http::{Method, Request};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{AsSendBody, http::Uri};

use crate::config::{self, Location};
use crate::table::text;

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

pub struct Client {
    agent: ureq::Agent,
    /// The scheme and the authority.
    origin: String,
    user: String,
}

impl Args {
    pub fn connect(&self) -> Result<Client> {
        self.connect_to(
            Location::default()
                .load()
                .map_or(config::DEFAULT_LISTEN, |settings| settings.server.listen),
        )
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
            reason = "ring has no post-quantum key exchange; the provider that has needs a large C build"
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
            .timeout_connect(Some(Duration::from_secs(5)))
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

/// Takes any of the server's URLs, or its bare address.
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
    pub fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<Value> {
        self.call(Method::GET, path, query, ())
    }

    pub fn post(&self, path: &str, query: &[(&str, &str)], body: impl AsSendBody) -> Result<Value> {
        self.call(Method::POST, path, query, body)
    }

    /// The path of the named printer, or of the first one.
    pub fn printer_path(&self, name: Option<&str>) -> Result<String> {
        let name = match name {
            Some(name) => name.into(),
            None => text(&self.get("printers", &[])?[0]["name"]),
        };
        Ok(format!(
            "printers/{}",
            form_urlencoded::byte_serialize(name.as_bytes()).collect::<String>()
        ))
    }

    fn call(
        &self,
        method: Method,
        path: &str,
        query: &[(&str, &str)],
        body: impl AsSendBody,
    ) -> Result<Value> {
        let Self {
            agent,
            origin,
            user,
        } = self;
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(query)
            .append_pair("user", user)
            .finish();
        let mut request = Request::builder()
            .method(method)
            .uri(format!("{origin}/api/v1/{path}?{query}"));
        if path.ends_with("/jobs") {
            // So that a refusal comes before the document goes.
            request = request.header("expect", "100-continue");
        }
        if let Ok(password) = std::env::var("DOTLINE_PASSWORD") {
            let credentials =
                BASE64_STANDARD.encode(format!("{}:{password}", user.replace(':', " ")));
            request = request.header("authorization", format!("Basic {credentials}"));
        }
        // An upload or a device command takes its time, but a question has a quick answer.
        let patience =
            Some(Duration::from_secs(15)).filter(|_| request.method_ref() == Some(&Method::GET));
        let request = agent
            .configure_request(request.body(body)?)
            .timeout_global(patience)
            .build();
        let mut response = agent.run(request).map_err(|error| match error.to_string() {
            cause if cause.contains("certificate") => {
                anyhow!("{origin} is not trusted ({cause}); give --certificate a copy of the server's certificate")
            }
            cause => anyhow!("no answer from {origin} ({cause}); start `dotline serve`, or give --server"),
        })?;
        let status = response.status();
        let answer: Value =
            serde_json::from_reader(std::io::BufReader::new(response.body_mut().as_reader()))
                .map_err(|_| {
                    anyhow!("{origin} answers {status}, but not as dotline does; check --server")
                })?;
        match status.as_u16() {
            200..300 => Ok(answer),
            401 => bail!("{}; put it in DOTLINE_PASSWORD", text(&answer["error"])),
            _ => bail!("{}", text(&answer["error"])),
        }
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
