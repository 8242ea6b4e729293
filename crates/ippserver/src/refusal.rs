//! A request that is not carried out, with its status in IPP and in HTTP.

use std::io;

use hyper::StatusCode as Http;
use ipp::model::StatusCode::{self as Status, *};

use crate::editor::EditError;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Refusal {
    pub status: Status,
    pub message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
        }
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(ClientErrorBadRequest, message)
    }

    pub fn http_status(&self) -> Http {
        match self.status {
            ClientErrorNotAuthenticated => Http::UNAUTHORIZED,
            ClientErrorForbidden | ClientErrorNotAuthorized => Http::FORBIDDEN,
            ClientErrorNotFound => Http::NOT_FOUND,
            ClientErrorNotPossible => Http::CONFLICT,
            ClientErrorTimeout => Http::REQUEST_TIMEOUT,
            ClientErrorRequestEntityTooLong => Http::PAYLOAD_TOO_LARGE,
            ClientErrorDocumentFormatNotSupported | ClientErrorCompressionNotSupported => {
                Http::UNSUPPORTED_MEDIA_TYPE
            }
            ClientErrorDocumentFormatError => Http::UNPROCESSABLE_ENTITY,
            ServerErrorOperationNotSupported => Http::METHOD_NOT_ALLOWED,
            ServerErrorBusy => Http::SERVICE_UNAVAILABLE,
            ServerErrorTemporaryError => Http::INSUFFICIENT_STORAGE,
            ServerErrorDeviceError => Http::BAD_GATEWAY,
            ServerErrorInternalError => Http::INTERNAL_SERVER_ERROR,
            _ => Http::BAD_REQUEST,
        }
    }
}

impl From<dotline_spooler::Error> for Refusal {
    fn from(error: dotline_spooler::Error) -> Self {
        use dotline_spooler::Error::*;
        let status = match &error {
            NoPrinter { .. } | NoJob(_) => ClientErrorNotFound,
            Option(_) => ClientErrorAttributesOrValuesNotSupported,
            NotPossible(_) => ClientErrorNotPossible,
            RawRefused(_) => ClientErrorDocumentFormatNotSupported,
            TooLarge(_) | LargerThanSpool(_) => ClientErrorRequestEntityTooLong,
            QueueFull(_) | TooManyOpen(_) | SpoolFull(_) => ServerErrorBusy,
            DiskFull => ServerErrorTemporaryError,
            Document(_) => ClientErrorDocumentFormatError,
            Printer(_) => ServerErrorDeviceError,
            _ => ServerErrorInternalError,
        };
        Self::new(status, error.to_string())
    }
}

impl From<EditError> for Refusal {
    fn from(error: EditError) -> Self {
        let status = match error {
            EditError::Invalid(_) => ClientErrorBadRequest,
            EditError::Conflict(_) => ClientErrorNotPossible,
            EditError::NotStored(_) => ServerErrorInternalError,
        };
        Self::new(status, error.to_string())
    }
}

/// Converts an error in reading a request. If the body itself refused, for being too large or too
/// slow, that refusal is inside the error and is taken out again.
impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::bad_request("the request ends too early"),
            _ => Self::new(
                ClientErrorCompressionError,
                format!("the compressed data is damaged: {error}"),
            ),
        })
    }
}

impl From<Refusal> for io::Error {
    fn from(refusal: Refusal) -> Self {
        Self::other(refusal)
    }
}
