//! The secret in the one-time link that sets the first admin password.

use std::sync::Mutex;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use ring::digest::{SHA256, digest};
use ring::rand::{SecureRandom, SystemRandom};

use crate::lock;

/// There is a token only while there is no admin password, and none is ever used twice.
#[derive(Default)]
pub(crate) struct SetupToken(Mutex<Option<String>>);

impl SetupToken {
    /// The token, which is made when it is first asked for.
    pub fn get(&self) -> Option<String> {
        let mut token = lock(&self.0);
        if token.is_none() {
            let mut bytes = [0; 18];
            SystemRandom::new().fill(&mut bytes).ok()?;
            *token = Some(BASE64_URL_SAFE_NO_PAD.encode(bytes));
        }
        token.clone()
    }

    /// Digests are compared, so that the time taken tells nothing about the token.
    pub fn is(&self, given: &str) -> bool {
        let hash = |text: &str| digest(&SHA256, text.as_bytes()).as_ref().to_vec();
        lock(&self.0).as_deref().map(hash) == Some(hash(given))
    }

    /// Makes a token work again whose password could not be stored.
    pub fn restore(&self, token: String) {
        *lock(&self.0) = Some(token);
    }

    pub fn forget(&self) {
        *lock(&self.0) = None;
    }
}
