//! Who may ask, and what a browser may do with the answers.
//!
//! The secret is the first part of every path. A cookie would also go to every other server on this computer.

use axum::http::StatusCode;
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::request::Parts;
use axum::response::Response;
use shoptune_core::error::{Error, Result};

use super::problem::{Answer, Refusal};

/// The page runs its own scripts and styles, and talks to this server alone.
const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
     base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
/// Anyone may have written a file of the folder, and a script in it could read the secret from its own address.
pub const FILE_POLICY: &str =
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

pub struct Guard {
    port: u16,
    secret: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| {
            Error::failure(format!("the system gives no random numbers: {error}"), "try again")
        })?;
        Ok(Self { port, secret: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.secret)
    }

    /// What follows the secret in the request's path.
    pub fn admit<'a>(&self, request: &'a Parts) -> Answer<&'a str> {
        let refuse = |cause: &str| {
            Refusal::new(StatusCode::FORBIDDEN, cause, "open the whole address that `shoptune serve` printed")
        };
        let text = |name| request.headers.get(name).map(|value| value.to_str().unwrap_or_default());
        // Another site's name that has been pointed at this computer shows here.
        let host = text(header::HOST).filter(|host| self.is_own_host(host));
        let host = host.ok_or_else(|| refuse("the request is for another host"))?;
        if text(header::ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            return Err(refuse("the request comes from another site"));
        }
        let parts = request.uri.path().strip_prefix('/').and_then(|path| path.split_once('/'));
        let admitted = parts.filter(|(secret, _)| is_same(secret, &self.secret));
        admitted.map(|(_, route)| route).ok_or_else(|| refuse("the address lacks this server's secret"))
    }

    fn is_own_host(&self, host: &str) -> bool {
        // Browsers leave the usual port out.
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }
}

/// Takes as long wherever they differ, so that a guess cannot be improved by timing it.
fn is_same(given: &str, secret: &str) -> bool {
    let difference = given.bytes().zip(secret.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    given.len() == secret.len() && std::hint::black_box(difference) == 0
}

/// Adds the headers that every response has, unless it has its own.
pub fn protect(mut response: Response) -> Response {
    let headers = [
        (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
        (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    ];
    for (name, value) in headers {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
