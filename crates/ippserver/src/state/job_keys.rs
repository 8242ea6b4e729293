//! The keys that show who sent a job. They outlast a restart, because their secret is a file.

use std::path::Path;
use std::time::UNIX_EPOCH;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use dotline_spooler::Job;
use ring::hmac;
use ring::rand::{SecureRandom, SystemRandom};

use super::tls::write_private;
use crate::error::Error;

const SECRET_FILE: &str = "job-keys.secret";
const SECRET_BYTES: usize = 32;

pub(crate) struct JobKeys(hmac::Key);

fn read_secret(path: &Path) -> Option<[u8; SECRET_BYTES]> {
    let text = std::fs::read_to_string(path).ok()?;
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(text.trim()).ok()?;
    bytes.try_into().ok()
}

fn make_secret(path: &Path) -> Result<[u8; SECRET_BYTES], Error> {
    let mut secret = [0; SECRET_BYTES];
    let filled = SystemRandom::new().fill(&mut secret);
    filled.map_err(|_| Error::new("the system gives no random numbers"))?;
    // A full disk must not keep the waiting jobs from printing.
    if let Err(error) = write_private(path, &BASE64_URL_SAFE_NO_PAD.encode(secret)) {
        tracing::warn!(
            %error,
            "cannot write {SECRET_FILE}, so the keys of jobs last only until a restart"
        );
    }
    Ok(secret)
}

/// A new or restored job store gives out the same numbers again, so the job's time counts too.
fn identity(job: &Job) -> Vec<u8> {
    let created = job.created.duration_since(UNIX_EPOCH).unwrap_or_default();
    format!("{} {}", job.id, created.as_millis()).into_bytes()
}

impl JobKeys {
    /// Reads the secret from the state folder, or makes one if it is missing or damaged.
    pub fn open(state_dir: &Path) -> Result<Self, Error> {
        let path = state_dir.join(SECRET_FILE);
        let secret = match read_secret(&path) {
            Some(secret) => secret,
            None => make_secret(&path)?,
        };
        Ok(Self(hmac::Key::new(hmac::HMAC_SHA256, &secret)))
    }

    /// What a job's sender is given, and shows later to see its paper or print it again.
    pub fn key_of(&self, job: &Job) -> String {
        BASE64_URL_SAFE_NO_PAD.encode(hmac::sign(&self.0, &identity(job)))
    }

    pub fn is_key_of(&self, job: &Job, key: &str) -> bool {
        BASE64_URL_SAFE_NO_PAD
            .decode(key)
            .is_ok_and(|mac| hmac::verify(&self.0, &identity(job), &mac).is_ok())
    }
}
