//! The folder's plants and order files, and files on their way in and out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use axum::http::{HeaderValue, header};
use axum::response::Response;
use serde::Serialize;
use serde_json::{Value, json};
use shoptune_core::error::Error;
use shoptune_core::{discovery, output, text};
use shoptune_planning::instance::PLANT_FILE;
use shoptune_sheets::is_table;

use super::orders::{ORDERS, Orders};
use super::problem::Answer;
use super::workspace::stamp;
use super::{App, UPLOAD_BYTES, guard, lock, routes, setup};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Listed {
    file: String,
    day: Option<String>,
    /// In seconds since 1970, when the file or its plan last changed.
    changed: f64,
    has_plan: bool,
}

/// The plants with their order files, and the tables that have no plant yet.
pub fn overview(app: &App) -> Value {
    let workspace = &app.workspace;
    let listed = |orders: &Orders| {
        let plan = stamp(&orders.plan_file("json"));
        let changed =
            plan.max(stamp(&orders.path)).and_then(|it| it.0.duration_since(std::time::UNIX_EPOCH).ok());
        Listed {
            file: orders.name.clone(),
            day: orders.day_in_name(),
            changed: changed.unwrap_or_default().as_secs_f64(),
            has_plan: plan.is_some(),
        }
    };
    let folders = order_files(app).into_iter().map(|(folder, orders)| {
        json!({
            "folder": workspace.name_of(&folder),
            "name": folder.file_name().unwrap_or_default().to_string_lossy(),
            "isSetUp": folder.join(PLANT_FILE).is_file(),
            "orders": orders.iter().map(listed).collect::<Vec<_>>(),
        })
    });
    let name = workspace.root().file_name().unwrap_or_default().to_string_lossy();
    json!({"name": name, "uploadLimit": UPLOAD_BYTES, "plants": folders.collect::<Value>()})
}

/// By the folder of their plant file, or the one that it would get. Tables that shoptune has written or that a plant names are left out.
pub fn order_files(app: &App) -> BTreeMap<PathBuf, Vec<Orders>> {
    let mut files = app.workspace.files();
    files.sort();
    let folders_with = |name: &str| -> Vec<PathBuf> {
        files
            .iter()
            .filter(|file| file.ends_with(name))
            .filter_map(|file| Some(file.parent()?.to_owned()))
            .collect()
    };
    let (plants, studies) = (folders_with(PLANT_FILE), folders_with(shoptune_tuner::store::FILE));
    let side_tables: Vec<PathBuf> = plants.iter().flat_map(|folder| setup::side_tables(folder)).collect();
    let is_output = |file: &Path| {
        let stem = discovery::stem(file);
        stem.ends_with(".schedule")
            || stem.ends_with(".load")
            || studies.iter().any(|it| file.starts_with(it))
    };
    let mut by_plant: BTreeMap<_, _> = plants.into_iter().map(|folder| (folder, Vec::new())).collect();
    for file in files.iter().filter(|it| is_table(it) && !is_output(it) && !side_tables.contains(it)) {
        if let Ok(orders) = Orders::called(app, &app.workspace.name_of(file)) {
            by_plant.entry(orders.plant_folder.clone()).or_default().push(orders);
        }
    }
    by_plant
}

/// Keeps an export among the plant's orders. No file is replaced: earlier days are what tuning learns from.
pub fn upload(app: &App, plant: &str, name: &str, content: &[u8]) -> Answer<Value> {
    // What some system does not allow in a name.
    let name = name.replace(|it: char| it.is_control() || "<>:\"/\\|?*".contains(it), "-");
    let name = Path::new(name.trim_start_matches(['.', '~', ' ']));
    if !is_table(name) {
        let remedy = "save the orders as CSV, TSV, .xlsx, .xls or .ods";
        return Err(Error::input("this is not a table of orders", remedy).in_file(name).into());
    }
    let folder = app.workspace.confined(app.workspace.path(plant)?.join(ORDERS))?;
    let (stem, extension) = (discovery::stem(name), name.extension().unwrap_or_default().to_string_lossy());
    let _writing = lock(&app.writing);
    let present: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect();
    let mut copy = 1;
    let path = loop {
        let stem = if copy == 1 { stem.clone() } else { format!("{stem} ({copy})") };
        let path = app.workspace.confined(folder.join(format!("{stem}.{extension}")))?;
        // A plan is named after its orders' stem, so that must be free too.
        if !present.iter().any(|it| discovery::stem(it).to_lowercase() == stem.to_lowercase()) {
            output::write(&path, content)?;
            break path;
        }
        if text::read_bytes(&path).is_ok_and(|known| known == content) {
            break path;
        }
        copy += 1;
    };
    let orders = Orders::called(app, &app.workspace.name_of(&path))?;
    Ok(json!({"orders": orders.name, "isSetUp": orders.plant_file().is_file()}))
}

/// A page is shown, without its scripts. Any other file is a download, which the link names.
pub fn send(app: &App, path: PathBuf, is_shown: bool) -> Answer<Response> {
    let content = text::read_bytes(&app.workspace.confined(path)?)?;
    let content_type = if is_shown { "text/html; charset=utf-8" } else { "application/octet-stream" };
    let mut response = routes::with_type(content_type, content);
    let (name, value) = match is_shown {
        true => (header::CONTENT_SECURITY_POLICY, guard::FILE_POLICY),
        false => (header::CONTENT_DISPOSITION, "attachment"),
    };
    response.headers_mut().insert(name, HeaderValue::from_static(value));
    Ok(response)
}
