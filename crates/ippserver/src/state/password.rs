//! Passwords.

use std::collections::HashSet;
use std::sync::Mutex;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use ring::hmac;

use crate::error::Error;
use crate::lock;

/// The web page refuses a shorter password.
pub const LEAST_PASSWORD_CHARACTERS: usize = 8;

/// The salted Argon2id hash under which a password is stored.
pub fn hash_password(password: &str) -> Result<String, Error> {
    let hash = Argon2::default().hash_password(password.as_bytes());
    hash.map(|hash| hash.to_string())
        .map_err(|error| Error::new(format!("cannot hash the password: {error}")))
}

/// Whether `text` is what [`hash_password`] gives.
pub fn is_password_hash(text: &str) -> bool {
    PasswordHash::new(text)
        .is_ok_and(|hash| hash.algorithm.as_str().starts_with("argon2") && hash.hash.is_some())
}

/// Checks passwords.
pub(crate) struct Secrets {
    /// The key of every MAC here. It is new at every start.
    key: hmac::Key,
    /// The MACs of passwords that were right. Clients send theirs with every request, and hashing
    /// it each time would be slow.
    verified: Mutex<HashSet<Vec<u8>>>,
    /// Held while a password is hashed, which bounds both memory and the rate of guessing.
    hashing: Mutex<()>,
}

impl Secrets {
    pub fn new() -> Result<Self, Error> {
        let key = hmac::Key::generate(hmac::HMAC_SHA256, &ring::rand::SystemRandom::new());
        let key = key.map_err(|_| Error::new("the system gives no random numbers"))?;
        Ok(Self {
            key,
            verified: Mutex::default(),
            hashing: Mutex::default(),
        })
    }

    pub fn verify(&self, hash: &str, password: &[u8]) -> bool {
        let mac = hmac::sign(&self.key, &[hash.as_bytes(), b"\0", password].concat())
            .as_ref()
            .to_vec();
        if lock(&self.verified).contains(&mac) {
            return true;
        }
        let _hashing = lock(&self.hashing);
        let is_right = PasswordHash::new(hash)
            .is_ok_and(|hash| Argon2::default().verify_password(password, &hash).is_ok());
        if is_right {
            lock(&self.verified).insert(mac);
        }
        is_right
    }
}
