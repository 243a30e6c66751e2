//! The only place that listens for interrupts.

use std::sync::OnceLock;

use shoptune_core::cancel::Cancel;
use shoptune_core::os;

/// The token that Ctrl-C and its like request.
pub fn listen() -> Cancel {
    static CANCEL: OnceLock<Cancel> = OnceLock::new();
    let start_listening = || {
        let cancel = Cancel::default();
        let token = cancel.clone();
        os::console::on_interrupt(move || token.request());
        cancel
    };
    CANCEL.get_or_init(start_listening).clone()
}
