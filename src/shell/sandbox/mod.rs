//! The shell as the web page runs it: in memory, with a backup of its data and a picture of it.

mod diagram;
mod formula;
mod keys;
mod session;

pub use diagram::{Caveat, Diagram, Region};
pub use keys::{KeySummary, Keys};
pub use session::{EnteredCommand, EnteredText, Sandbox};
