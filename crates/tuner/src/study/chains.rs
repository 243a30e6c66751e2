//! The keys `pool` and `pool_size`: which chains of a CMCS a study tunes, and which it tests the winner against.

use shoptune_core::chain::{MatrixKind, Pool};
use shoptune_core::error::{Error, Result};
use shoptune_core::space::{Domain, Parameter, Settings, Space};

use crate::formats::study::StudyFile;
use crate::target::SolverFacts;

/// The domains that the two keys give the chain's parameters; `None` if the study has neither.
pub(super) fn asked_for(
    file: &StudyFile,
    solver: SolverFacts,
    enumerates: bool,
) -> Result<Option<Vec<(String, Domain)>>> {
    let key = match (&file.pool, file.pool_size) {
        (None, None) => return Ok(None),
        (Some(_), _) => "pool",
        (None, Some(_)) => "pool_size",
    };
    let Some(pool) = solver.pool else {
        let cause = format!("`{}` has no pool of components", solver.name);
        return Err(Error::input(cause, format!("remove `{key}`, or tune `cmcs` or `auto`")).under(key));
    };
    if file.pool_size == Some(0) {
        return Err(Error::input("it is 0", "give 1 or more, or leave it out").under("pool_size"));
    }
    let chosen = file.pool.clone().unwrap_or_else(|| pool.standard_components());
    let mut domains = pool.domains(&chosen).map_err(|error| error.under(key))?;
    // Weights cannot be enumerated, and they use every component.
    if enumerates || file.pool_size.is_some() {
        domains.push((MatrixKind::PARAMETER.into(), Domain::fixed(MatrixKind::Deterministic.name().into())));
    }
    Ok(Some(domains))
}

/// `space` with no chain that is larger than `pool_size`, and without the weights if no chain has any: they are most of its parameters.
pub(super) fn narrow(space: &Space, pool: Pool, file: &StudyFile) -> Result<Space> {
    let kinds: Vec<MatrixKind> = match &space.parameters()[space.position(MatrixKind::PARAMETER)?].domain {
        Domain::Choice { values, .. } => values.iter().map(|kind| MatrixKind::of(Some(kind))).collect(),
        Domain::Range(_) => Vec::new(),
    };
    if file.pool_size.is_some() && kinds != [MatrixKind::Deterministic] {
        return Err(Error::input(
            "it limits deterministic chains, and this study has other `matrices`",
            "remove `matrices` from the parameters, or remove `pool_size` and list fewer components in `pool`",
        )
        .under("pool_size"));
    }
    let is_needed = |parameter: &Parameter| {
        !pool.has_weight(&parameter.name)
            || kinds.contains(&MatrixKind::Probabilistic)
            || file.forbidden.iter().any(|rule| rule.contains(&parameter.name))
    };
    Ok(pool.govern(space.subset(is_needed)?, file.pool_size))
}

/// Those of the study's `fixed` values that the default takes too.
///
/// In a study that designs the whole chain, `matrices` only says what kind to look for. The default keeps its own kind, or it would
/// become another chain, and most likely a weaker one.
pub fn for_default(mut fixed: Settings, space: &Space) -> Settings {
    let is_of_chain = |&position: &usize| Pool::describes(&space.parameters()[position].name);
    if space.tunable().iter().any(is_of_chain) && !fixed.keys().any(|name| Pool::describes(name)) {
        fixed.shift_remove(MatrixKind::PARAMETER);
    }
    fixed
}
