//! The page's files, which are part of the program. The chart's are the scheduler's, under `timeline/`.

use axum::response::Response;
use shoptune_planning::timeline;

use super::routes;

macro_rules! page_files {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = page_files![
    "index.html",
    "icon.svg",
    "base.css",
    "planning.css",
    "studies.css",
    "main.js",
    "api.js",
    "dom.js",
    "widgets.js",
    "format.js",
    "home.js",
    "upload.js",
    "tune.js",
    "setup/screen.js",
    "setup/editor.js",
    "setup/columns.js",
    "setup/machines.js",
    "setup/calendar.js",
    "setup/changeovers.js",
    "setup/general.js",
    "board/screen.js",
    "board/model.js",
    "board/start.js",
    "board/figures.js",
    "board/panel.js",
    "board/moments.js",
    "board/news.js",
    "board/comparison.js",
    "board/lists.js",
    "studies/list.js",
    "studies/screen.js",
    "studies/standing.js",
    "studies/compare.js",
    "studies/explorer.js",
    "studies/dataset.js",
    "studies/table.js",
    "studies/scale.js",
    "studies/canvas.js",
    "studies/parallel.js",
    "studies/scatter.js",
    "studies/curve.js",
];

pub fn find(route: &str) -> Option<Response> {
    let among =
        |files: &[(&str, &'static str)], name: &str| files.iter().find(|it| it.0 == name).map(|it| it.1);
    let route = if route.is_empty() { "index.html" } else { route };
    let text = match route.strip_prefix("timeline/") {
        Some("chart.css") => timeline::STYLE,
        Some(name) => among(&timeline::SCRIPTS, name)?,
        None => among(FILES, route)?,
    };
    let content_type = match route.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    Some(routes::with_type(content_type, text))
}
