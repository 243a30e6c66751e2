use serde_json::json;
use shoptune_core::chain::Pool;
use shoptune_core::error::Result;
use shoptune_core::space::Parameter;
use shoptune_figures::table::Table;
use shoptune_shop::Form;
use shoptune_solvers as solvers;
use shoptune_solvers::{SOLVERS, Solver};

use super::console;

#[derive(clap::Args)]
pub struct Arguments {
    /// Show this solver's parameters
    name: Option<String>,
    /// Print everything as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let chosen: Vec<&Solver> = match &arguments.name {
        Some(name) => vec![solvers::find(name)?],
        None => SOLVERS.to_vec(),
    };
    if arguments.json {
        return console::result(json!(chosen.into_iter().map(as_json).collect::<Result<Vec<_>>>()?));
    }
    if arguments.name.is_some() {
        return describe(chosen[0]);
    }
    let rows = chosen
        .iter()
        .map(|solver| vec![solver.name.to_owned(), problems(solver).join("; "), solver.summary.to_owned()]);
    console::result(Table::new("", "", ["solver", "problems", "method"], rows))?;
    console::result("\n`shoptune solvers NAME` lists a solver's parameters, domains and defaults.")
}

fn problems(solver: &Solver) -> Vec<&'static str> {
    if solver.forms.len() == Form::ALL.len() {
        return vec!["all"];
    }
    let mut problems: Vec<&str> = solver.forms.iter().map(|form| form.description()).collect();
    problems.dedup();
    problems
}

fn as_json(solver: &Solver) -> Result<serde_json::Value> {
    let entry = |parameter: &Parameter| {
        let when = parameter.condition.as_ref().map(ToString::to_string);
        json!({"name": parameter.name, "domain": parameter.domain.to_string(), "default": parameter.default, "when": when, "help": parameter.help})
    };
    let parameters = |form| {
        solver.space(form).map(|space| json!(space.parameters().iter().map(entry).collect::<Vec<_>>()))
    };
    let mut described = json!({"name": solver.name, "summary": solver.summary, "problems": problems(solver)});
    described["parameters"] = parameters(solver.forms[0])?;
    for (form, key) in [(Form::Plant, "plant_parameters"), (Form::JobShop, "job_shop_parameters")] {
        if solver.forms.contains(&form) {
            described[key] = parameters(form)?;
        }
    }
    Ok(described)
}

fn describe(solver: &Solver) -> Result<()> {
    console::result(format_args!(
        "{}: {}\nproblems: {}\n",
        solver.name,
        solver.summary,
        problems(solver).join("; ")
    ))?;
    let (plants, others): (Vec<Form>, Vec<Form>) = solver.forms.iter().partition(|form| form.is_plant());
    list_parameters(solver, &others)?;
    for form in plants {
        console::result(format_args!("\nFor a {}, these instead:\n", form.description()))?;
        list_parameters(solver, &[form])?;
    }
    Ok(())
}

/// The `forms` must have the same parameters.
fn list_parameters(solver: &Solver, forms: &[Form]) -> Result<()> {
    let spaces = forms.iter().map(|&form| solver.space(form)).collect::<Result<Vec<_>>>()?;
    // The lines after the table explain these, which are many and alike.
    let is_explained = |name: &str| Pool::is_weight(name) || name.starts_with("uniform_");
    let listed = || spaces[0].parameters().iter().filter(|parameter| !is_explained(&parameter.name));
    let defaults = |parameter: &Parameter| {
        spaces
            .iter()
            .map(|space| space.defaults().get(&parameter.name).map(ToString::to_string).unwrap_or_default())
            .collect::<Vec<_>>()
    };
    let varies = |parameter: &&Parameter| defaults(parameter).windows(2).any(|pair| pair[0] != pair[1]);
    let row = |parameter: &Parameter| {
        let default =
            if varies(&parameter) { "see below".to_owned() } else { defaults(parameter).swap_remove(0) };
        let searched = parameter
            .search
            .as_ref()
            .filter(|domain| !domain.is_fixed())
            .map(|domain| format!(" (searched: {domain})"))
            .unwrap_or_default();
        let when = parameter
            .condition
            .as_ref()
            .filter(|_| !Pool::describes(&parameter.name))
            .map(|condition| format!("; when {condition}"))
            .unwrap_or_default();
        vec![
            parameter.name.clone(),
            default,
            parameter.domain.to_string(),
            format!("{}{searched}{when}", parameter.help),
        ]
    };
    console::result(Table::new("", "", ["parameter", "default", "domain", "meaning"], listed().map(row)))?;
    let by_form: Vec<Vec<String>> = listed()
        .filter(varies)
        .map(|parameter| [vec![parameter.name.clone()], defaults(parameter)].concat())
        .collect();
    if !by_form.is_empty() {
        console::result(format_args!(
            "\n{}",
            Table::new(
                "",
                "",
                ["default for"].into_iter().chain(forms.iter().map(|form| form.name())),
                by_form
            )
        ))?;
    }
    explain_studies(solver, forms[0])
}

fn explain_studies(solver: &Solver, form: Form) -> Result<()> {
    if let Some(pool) = solver.pool.map(|pool| pool(form)) {
        console::result(format_args!(
            "\nComponents: {}. A study's `pool` chooses among them, and `pool_size` limits how many one chain uses.",
            pool.components.join(", ")
        ))?;
        console::result(
            "With matrices=probabilistic, succ_A_B and fail_A_B (0 to 1) weigh B as the successor of A; a row of zeros is uniform.",
        )?;
        console::result("With matrices=uniform, uniform_A (true or false) says whether A is drawn.")?;
        console::result(
            "A parameter named after a component applies while the chain can reach that component.",
        )?;
    }
    let grid: Vec<String> = solver
        .grid(form)
        .iter()
        .map(|(name, levels)| {
            format!("{name} {}", levels.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
        })
        .collect();
    console::result(format_args!(
        "\nGrid of a study without `parameters`: {}",
        if grid.is_empty() { "the deterministic matrices".to_owned() } else { grid.join("; ") }
    ))
}
