//! A plant with changes, as a planner types them: `shift Sat 06:00-14:00; another Booth 1`.

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::notices::Notices;
use shoptune_core::text;
use shoptune_shop::plant::{Absence, History, Layout, Machine, Mode, PlantShop, Resource, Resumption};
use shoptune_shop::{Instance, Shop};

use super::in_scenario;
use crate::answers::{ensure_plant, shop_of};
use crate::earlier::{ReplanOptions, Replanning};
use crate::events::machines_called;
use crate::instance::{Loaded, Loader};

const FORMS: &str = "write it like \"shift Sat 06:00-14:00\", \"another Booth 1\" or \"down Saw 2 for 8h\", with `;` between changes";

pub struct Scenario {
    pub(super) name: String,
    pub(super) loaded: Loaded,
    pub(super) replanning: Option<Replanning>,
}

impl Scenario {
    /// `unbound` is the plant as the `loader` has read it, before the `options` were applied.
    pub fn new(text: &str, unbound: &Loaded, loader: &Loader, options: &ReplanOptions) -> Result<Self> {
        let (mut options, mut additions) = (options.clone(), Vec::new());
        for change in text.split(';').map(str::trim) {
            match change.split_once(' ').map(|(word, rest)| (word.to_lowercase(), rest.trim().to_owned())) {
                Some((word, hours)) if word == "shift" => options.extra_shifts.push(hours),
                Some((word, machine)) if word == "down" => options.breakdowns.push(machine),
                Some((word, name)) if word == "another" => additions.push(name),
                _ => {
                    return Err(Error::input(format!("`{}` is not a change to try", excerpt(change)), FORMS));
                }
            }
        }
        // The plant as it is has had its say.
        let loader = Loader { notices: Notices::default(), ..loader.clone() };
        let mut loaded = unbound.clone();
        let replanning = options.apply(&loader, std::slice::from_mut(&mut loaded))?;
        ensure_plant(&mut loaded)?;
        for name in additions {
            loaded.instance = with_another(&loaded, &name).map_err(|error| in_scenario(error, text))?;
        }
        Ok(Self { name: text.trim().to_owned(), loaded, replanning })
    }
}

/// Of a resource or a machine. For a stage or a work centre, that is its machine that can do the most steps.
fn with_another(loaded: &Loaded, name: &str) -> Result<Instance> {
    let (mut shop, mut names) = (shop_of(&loaded.instance)?.clone(), loaded.instance.names.clone());
    if let Some(resource) = names.resources.iter().position(|own| text::key(own) == text::key(name)) {
        shop.resources[resource] = with_one_more(&shop.resources[resource]);
    } else {
        let steps_of = |machine: usize| shop.steps().filter(|step| step.time_on(machine).is_some()).count();
        let machines = machines_called(loaded, name)?;
        let model = machines.into_iter().rev().max_by_key(|&machine| steps_of(machine)).unwrap_or_default();
        let copy = add_copy(&mut shop, model);
        names.machines.insert(copy, format!("another {}", names.machines[model]));
    }
    Instance::new(Shop::Plant(shop), names, loaded.instance.scale)
}

/// The new one is there whenever some of the others are.
fn with_one_more(resource: &Resource) -> Resource {
    let joined = |it: &Absence| Absence { present: it.present + u32::from(it.present > 0), ..*it };
    Resource::new(resource.count + 1, &resource.absences.iter().map(joined).collect::<Vec<_>>())
}

/// Adds an idle machine with the model's times, changeovers and calendar, and returns its number. It is the last of its
/// factory and stage, so that a schedule's operations keep their meaning.
fn add_copy(shop: &mut PlantShop, model: usize) -> usize {
    let layout = &shop.layout;
    let (factory, stage) = (layout.factory_of(model), layout.stage_of(model));
    let copy = layout.at(factory, stage).end;
    let counts_in = |factory| (0..layout.stages).map(|stage| layout.at(factory, stage).len()).collect();
    let mut counts: Vec<Vec<usize>> = (0..layout.factories()).map(counts_in).collect();
    counts[factory][stage] += 1;
    shop.layout = Layout::new(&counts);
    let resumption = shop.now().map(|now| Resumption { now, at: now, prepared: None });
    let idle = Machine {
        free: 0,
        family: None,
        resumption,
        history: History::default(),
        ..shop.machines[model].clone()
    };
    shop.machines.insert(copy, idle);

    let renumber = |machine: &mut usize| *machine += usize::from(*machine >= copy);
    shop.pins.iter_mut().chain(&mut shop.earlier).flat_map(|pin| &mut pin.machines).for_each(renumber);
    for step in shop.orders.iter_mut().flat_map(|order| &mut order.steps) {
        step.modes.iter_mut().for_each(|mode| renumber(&mut mode.machine));
        let unused = step.modes.iter().filter_map(|mode| mode.number).max().map_or(0, |last| last + 1);
        let of_model = step.modes.iter().filter(|mode| mode.machine == model).zip(unused..);
        let copies: Vec<Mode> = of_model
            .map(|(mode, number)| Mode {
                machine: copy,
                number: mode.number.and(Some(number)),
                ..mode.clone()
            })
            .collect();
        // Where the machines ascend, they must go on doing so.
        let place = step.modes.iter().position(|mode| mode.machine > copy && mode.number.is_none());
        let place = place.unwrap_or(step.modes.len());
        step.modes.splice(place..place, copies);
    }
    copy
}
