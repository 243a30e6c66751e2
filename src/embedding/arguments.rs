//! The names by which messages call the arguments of Python's `tune`, `Study` and `solve`.

use shoptune_core::front_end::{Argument, spell_arguments};

/// For the rest of the process, or until it runs the command line.
pub fn spell_arguments_for_python() {
    spell_arguments(spelling);
}

fn spelling(argument: Argument) -> &'static str {
    match argument {
        Argument::Out => "`out`",
        Argument::Resume => "`resume=True` (and the same `out`)",
        Argument::StartFrom => "`start_from`",
        Argument::MaxRuns => "`max_runs`",
        Argument::WallTime => "`max_time`",
        Argument::Workers => "`n_jobs`",
        Argument::Asynchronous => "`asynchronous=True`",
        Argument::Batch => "`batch`",
        Argument::Seed => "`seed`",
        Argument::Check => "a call of your own",
        Argument::Config => "`config`",
        Argument::Parameters => "`parameters`",
        Argument::Time => "`time`",
        Argument::Work => "`work`",
        Argument::Reading => "`reading`",
        Argument::Plant => "`plant`",
        Argument::Start => "`start`",
        Argument::EarlierPlan => "`earlier`",
        Argument::Now => "`now`",
        // Python has no such arguments.
        Argument::Rows => "the command's --rows",
        Argument::Count => "the command's --count",
        Argument::HoldOut => "the command's --hold-out",
        Argument::Sheet => "the command's --sheet",
        Argument::Dates => "the command's --dates",
        Argument::Decimal => "the command's --decimal",
        Argument::Encoding => "the command's --encoding",
    }
}
