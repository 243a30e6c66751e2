//! All that the page can ask for. Nothing here takes a command, a solver's name or a study file.

use std::collections::HashMap;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::Response;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::problem::{Answer, Refusal};
use super::{App, assets, board, examples, files, setup, studies, tuning};

/// A request that has passed the guard.
pub struct Call {
    pub method: Method,
    pub route: String,
    pub query: HashMap<String, String>,
    pub body: Bytes,
}

pub fn answer(app: &Arc<App>, call: &Call) -> Answer<Response> {
    let query = |name: &str| call.query.get(name).map_or("", String::as_str);
    Ok(match (call.method.as_str(), call.route.as_str()) {
        ("GET", "api/folder") => json(&files::overview(app)),
        ("POST", "api/upload") => json(&files::upload(app, query("plant"), query("name"), &call.body)?),
        ("POST", "api/example") => json(&examples::open(app, query("name"))?),

        ("GET", "api/setup") => json(&setup::open(app, query("orders"))?),
        ("POST", "api/setup/edit") => json(&setup::edit(app, call.parse()?)?),
        ("POST", "api/setup/save") => json(&setup::save(app, call.parse()?)?),

        ("GET", "api/board") => json(&board::show(app, query("orders"), query("seen"))?),
        ("GET", "api/board/why") => json(&board::why(app, query("orders"), query("order"))?),
        ("GET", "api/board/file") => board::download(app, query("orders"), query("kind"))?,
        ("POST", "api/board/search") => json(&board::search::start(app, call.parse()?)?),
        ("POST", "api/board/stop") => json(&board::search::stop(app, query("orders"))?),
        ("POST", "api/board/pin") => json(&board::pinning::change(app, call.parse()?)?),
        ("POST", "api/board/propose") => json(&board::proposal::make(app, call.parse()?)?),
        ("POST", "api/board/keep") => json(&board::proposal::keep(app, call.parse()?)?),
        ("POST", "api/board/undo") => json(&board::undo(app, call.parse()?)?),

        ("GET", "api/tuning") => json(&tuning::show(app, query("plant"))?),
        ("POST", "api/tuning/start") => json(&tuning::start(app, call.parse()?)?),
        ("POST", "api/tuning/stop") => json(&tuning::stop(app, query("plant"))?),
        ("POST", "api/tuning/use") => json(&tuning::adopt(app, call.parse()?)?),

        ("GET", "api/studies") => json(&studies::list(app)),
        ("GET", "api/study") => json(&studies::summary(app, query("study"))?),
        ("GET", "api/study/runs") => json(&studies::tables(app, query("study"))?),
        ("GET", "api/study/file") => studies::file(app, query("study"), query("name"))?,

        ("GET", name) => assets::find(name).ok_or_else(not_found)?,
        _ => return Err(not_found()),
    })
}

pub fn not_found() -> Refusal {
    Refusal::new(StatusCode::NOT_FOUND, "there is nothing at this address", "go back to the first page")
}

impl Call {
    fn parse<T: DeserializeOwned>(&self) -> Answer<T> {
        serde_json::from_slice(&self.body).map_err(|error| {
            Refusal::new(
                StatusCode::BAD_REQUEST,
                format!("the request cannot be read: {error}"),
                "reload the page",
            )
        })
    }
}

pub fn json(value: &impl Serialize) -> Response {
    // No answer has a map whose keys are not text, which is all that could fail.
    with_type("application/json", serde_json::to_vec(value).unwrap_or_default())
}

pub fn with_type(content_type: &'static str, content: impl Into<Body>) -> Response {
    let mut response = Response::new(content.into());
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}
