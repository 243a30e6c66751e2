//! The flags by which messages call the user's arguments.

use shoptune_core::front_end::Argument;

pub fn spelling(argument: Argument) -> &'static str {
    match argument {
        Argument::Out => "--out",
        Argument::Resume => "--resume",
        Argument::StartFrom | Argument::EarlierPlan => "--from",
        Argument::MaxRuns => "--max-runs",
        Argument::WallTime => "--wall-time",
        Argument::Workers => "--jobs",
        Argument::Asynchronous => "--async",
        Argument::Batch => "--batch",
        Argument::Seed => "--seed",
        Argument::Check => "--check",
        Argument::Config => "--config",
        Argument::Parameters => "--set",
        Argument::Time => "--time",
        Argument::Work => "--work",
        Argument::Count => "--count",
        Argument::HoldOut => "--hold-out",
        Argument::Reading => "--as",
        Argument::Rows => "--rows",
        Argument::Plant => "--plant",
        Argument::Start => "--start",
        Argument::Now => "--now",
        Argument::Sheet => "--sheet",
        Argument::Dates => "--dates",
        Argument::Decimal => "--decimal",
        Argument::Encoding => "--encoding",
    }
}
