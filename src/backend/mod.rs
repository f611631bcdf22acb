//! The back ends that run commands: the embedded engine, with or without a journal, and a real Redis.

mod embedded;
mod error;
pub(crate) mod expression;
mod interface;
#[cfg(feature = "cli")]
mod journal;
#[cfg(feature = "cli")]
mod remote;
mod scan;

pub(crate) use embedded::backend::Embedded;
pub(crate) use embedded::backup::Backup;
pub use embedded::backup::BackupUpdate;
pub(crate) use embedded::store::Store;
pub(crate) use error::BackendError;
pub(crate) use expression::term::{EvalError, Operator, Term};
pub(crate) use interface::{Backend, DataLocation, LoadMode};
use interface::{Load, Session};
pub(crate) use scan::Scan;
#[cfg(feature = "cli")]
pub(crate) use {
    embedded::options::StoreOptions,
    remote::cluster::backend::Cluster,
    remote::options::{AddressOptions, seconds},
    remote::server::Remote,
};
