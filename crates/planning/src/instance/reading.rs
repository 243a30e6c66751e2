use serde::{Deserialize, Serialize};
use shoptune_shop::{Form, Instance, Shop};

/// The problem that a public benchmark file is taken to pose.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Reading {
    /// Assembly: blocking, per-factory, makespan
    DabfspMakespan,
    /// Assembly: blocking, central, total flowtime
    DabfspFlowtime,
    /// Assembly: not blocking, central, makespan
    DapfspMakespan,
    /// Assembly: not blocking, central, total flowtime
    DapfspFlowtime,
    /// Blocking flow shop without assembly
    Bfsp,
    /// Permutation flow shop without assembly
    Dpfsp,
    /// Hybrid flow shop with one factory
    Hfsp,
    /// Parallel machines with one factory
    Upmsp,
    /// Job shop
    Jsp,
    /// Flexible job shop, also with setups or workers
    Fjsp,
}

impl Reading {
    pub fn form(self) -> Form {
        match self {
            Self::DabfspMakespan => Form::FactoryMakespan,
            Self::DabfspFlowtime | Self::DapfspFlowtime => Form::CentralFlowtime,
            Self::DapfspMakespan => Form::CentralMakespan,
            Self::Bfsp | Self::Dpfsp => Form::Permutation,
            Self::Hfsp => Form::Hybrid,
            Self::Upmsp => Form::Parallel,
            Self::Jsp | Self::Fjsp => Form::JobShop,
        }
    }

    pub fn blocks(self) -> bool {
        matches!(self, Self::DabfspMakespan | Self::DabfspFlowtime | Self::Bfsp)
    }

    /// The blocking shop of this form.
    pub fn blocking(form: Form) -> Option<Self> {
        [Self::DabfspMakespan, Self::DabfspFlowtime, Self::Bfsp]
            .into_iter()
            .find(|reading| reading.form() == form)
    }

    pub(super) fn describes(self, instance: &Instance) -> bool {
        let same_form = self.form() == instance.form()
            || (self.form(), instance.form()) == (Form::FactoryMakespan, Form::Permutation);
        same_form && !matches!(&instance.shop, Shop::Assembly(shop) if shop.blocking != self.blocks())
    }
}

impl std::fmt::Display for Reading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}
