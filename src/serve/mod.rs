//! The local server behind `shoptune serve`.
//!
//! It decides nothing itself. It calls the scheduler and the tuner, and keeps all that it is told as the files that the commands
//! read and write. [`guard`] says who may ask, [`workspace`] which files they may reach, and [`routes`] what they may ask for.
//! The page's own files are in `page/`.

mod assets;
mod background;
mod board;
mod examples;
mod files;
mod guard;
mod orders;
mod problem;
mod routes;
mod setup;
mod studies;
mod tuning;
mod workspace;

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::{Argument, in_plain_words, spell_arguments};
use shoptune_sheets::Decimal;

use self::background::Background;
use self::guard::Guard;
use self::problem::Refusal;
use self::routes::Call;
use self::workspace::Workspace;

/// The most that a request may carry, and so the largest upload. `docs/serve.md` states it.
const UPLOAD_BYTES: usize = 64 << 20;

pub struct Server {
    listener: TcpListener,
    app: Arc<App>,
}

/// What all requests share.
struct App {
    guard: Guard,
    workspace: Workspace,
    decimal: Option<Decimal>,
    background: Background,
    /// Held from the look at what a folder has to the write that depends on it. Plans have locks of their own.
    writing: Mutex<()>,
    boards: board::Boards,
    tunings: tuning::Tunings,
    studies: studies::Watcher,
}

impl Server {
    /// Without a `port`, any that is free.
    pub fn bind(folder: &Path, port: Option<u16>, decimal: Option<Decimal>) -> Result<Self> {
        let workspace = Workspace::new(folder)?;
        let port = port.unwrap_or(0);
        let cannot_listen = |error| {
            Error::failure(format!("cannot listen on port {port}: {error}"), "choose another --port, or none")
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(cannot_listen)?;
        let app = App {
            guard: Guard::new(listener.local_addr().map_err(cannot_listen)?.port())?,
            workspace,
            decimal,
            background: Background::default(),
            writing: Mutex::default(),
            boards: board::Boards::default(),
            tunings: tuning::Tunings::default(),
            studies: studies::Watcher::default(),
        };
        Ok(Self { listener, app: Arc::new(app) })
    }

    /// With the secret.
    pub fn address(&self) -> String {
        self.app.guard.address()
    }

    /// Serves until `stop` is requested. Searches then save their best plans, and studies their reports.
    pub fn run(self, stop: &Cancel) -> Result<()> {
        spell_arguments(in_the_pages_words);
        let router = axum::Router::new().fallback(respond).with_state(self.app.clone());
        let serve = || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            self.listener.set_nonblocking(true)?;
            runtime.block_on(async {
                let listener = tokio::net::TcpListener::from_std(self.listener)?;
                tokio::spawn(axum::serve(listener, router).into_future());
                while !stop.is_requested() {
                    tokio::time::sleep(Cancel::POLL_INTERVAL).await;
                }
                std::io::Result::Ok(())
            })?;
            runtime.shutdown_background();
            std::io::Result::Ok(())
        };
        let served = serve();
        self.app.background.stop();
        served.map_err(|error| Error::failure(format!("the server has failed: {error}"), "start it again"))
    }
}

async fn respond(State(app): State<Arc<App>>, request: Request) -> Response {
    let answer = answer(&app, request).await;
    guard::protect(answer.unwrap_or_else(|refusal| refusal.response(&app.workspace)))
}

async fn answer(app: &Arc<App>, request: Request) -> problem::Answer<Response> {
    let (head, body) = request.into_parts();
    let route = app.guard.admit(&head)?.to_owned();
    let body = axum::body::to_bytes(body, UPLOAD_BYTES).await.map_err(|_| {
        let cause = format!("the upload is larger than {} MB, which is the limit", UPLOAD_BYTES >> 20);
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, cause, "copy the file into the folder yourself")
    })?;
    let query = form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes());
    let call = Call { method: head.method.clone(), route, query: query.into_owned().collect(), body };
    let app = app.clone();
    // Reading files and searching take their time, and must not hold up other requests.
    let answering = tokio::task::spawn_blocking(move || routes::answer(&app, &call));
    answering.await.unwrap_or_else(|_| Err(problem::bug().into()))
}

/// A thread that panicked has left no file half written, so its lock is as good as any.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn in_the_pages_words(argument: Argument) -> &'static str {
    match argument {
        Argument::Start => "the plan's start",
        Argument::Now => "the present",
        Argument::Time => "the time to search",
        Argument::Config => "the tuned settings",
        Argument::Plant => "the plant file",
        Argument::EarlierPlan => "the saved plan",
        Argument::Resume => "`shoptune tune --resume`",
        Argument::Encoding => "`shoptune serve --encoding`",
        other => in_plain_words(other),
    }
}
