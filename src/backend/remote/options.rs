//! The command-line options that name a server and a login, and how they become an `Address`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::address::{Address, Endpoint, LOOPBACK, Login, Setup, Timeouts};
use super::error::RemoteError;
use super::tls::config::{Tls, TlsOptions};
use super::url::{DEFAULT_PORT, Url};
use crate::resp::Protocol;
use crate::system::password;
use crate::system::terminal::print_error;

/// The timeout for connecting and for internal queries, unless an option sets another.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);
/// The first that is set and not empty counts.
const PASSWORD_VARIABLES: [&str; 2] = ["REDISCLI_AUTH", "VALKEYCLI_AUTH"];

/// Any of these means that the data is on a server. `--help` lists the hidden ones together.
#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("remote").multiple(true).conflicts_with_all(["db", "max_memory"]).args([
    "url", "host", "port", "socket", "user", "password", "askpass", "cluster", "tls"
]))]
pub(crate) struct AddressOptions {
    /// redis://, rediss:// or unix:// address
    #[arg(short = 'u', value_name = "URL")]
    url: Option<String>,
    /// Host (-h alone shows this help)
    #[arg(short = 'h', value_name = "HOST", num_args = 0..=1)]
    host: Option<Option<String>>,
    /// Port
    #[arg(short = 'p', value_name = "PORT")]
    port: Option<u16>,
    /// Unix socket
    #[arg(short = 's', value_name = "PATH")]
    socket: Option<PathBuf>,
    #[arg(long, value_name = "NAME", hide = true)]
    user: Option<OsString>,
    #[arg(
        short = 'a',
        long = "pass",
        value_name = "PASSWORD",
        allow_hyphen_values = true,
        hide = true
    )]
    password: Option<OsString>,
    #[arg(long, hide = true)]
    askpass: bool,
    #[arg(long, hide = true)]
    no_auth_warning: bool,
    /// Follow a Redis Cluster
    #[arg(short = 'c')]
    pub(crate) cluster: bool,
    /// Give up on connecting (default 5)
    #[arg(short = 't', value_name = "SECONDS", value_parser = seconds)]
    connect_timeout: Option<Duration>,
    /// Give up on a server that stays silent
    #[arg(long, alias = "pipe-timeout", value_name = "SECONDS", value_parser = seconds)]
    reply_timeout: Option<Duration>,
    #[arg(short = '2', hide = true, conflicts_with = "resp3")]
    resp2: bool,
    #[arg(short = '3', hide = true)]
    pub(crate) resp3: bool,
    #[command(flatten)]
    tls: TlsOptions,
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    crate::syntax::parse_seconds(text.as_bytes())
        .ok_or("it must be a number of seconds, such as 5 or 0.2")
}

impl AddressOptions {
    pub(crate) fn asks_for_help(&self) -> bool {
        self.host == Some(None)
    }

    /// `None` if no option implies a server. Single options override parts of the URL.
    /// `default_reply_timeout` applies unless an option sets another.
    pub(crate) fn address(
        &self,
        database: Option<usize>,
        default_reply_timeout: Option<Duration>,
    ) -> Result<Option<Address>, RemoteError> {
        let refuse = |reason: &str| Err(RemoteError::Address(reason.into()));
        let url = self.url.as_deref().map(Url::parse).transpose().map_err(RemoteError::Address)?;
        let url = url.unwrap_or_default();
        let (endpoint, wants_tls) = (self.endpoint(&url), url.tls || self.tls.tls);
        if self.tls.has_details() && !wants_tls {
            return refuse("--cacert, --cert, --sni and --insecure need --tls or a rediss:// URL");
        }
        let logs_in = self.user.is_some() || self.password.is_some() || self.askpass;
        if !(endpoint.is_some() || self.cluster || logs_in || wants_tls) {
            return Ok(None);
        }
        let endpoint =
            endpoint.unwrap_or_else(|| Endpoint::Tcp { host: LOOPBACK.into(), port: DEFAULT_PORT });
        if wants_tls && matches!(endpoint, Endpoint::Unix(_)) {
            return refuse("TLS needs a host and a port, not a Unix socket");
        }
        let insecure = url.insecure || self.tls.insecure;
        if insecure {
            print_error("warning: the certificate is not checked, so the server could be anyone");
        }
        let tls = wants_tls.then(|| Tls::new(&self.tls, endpoint.host(), insecure)).transpose()?;
        let limit =
            |given: Option<Duration>, default| given.or(default).filter(|limit| !limit.is_zero());
        let timeouts = Timeouts {
            connect: limit(self.connect_timeout, Some(DEFAULT_TIMEOUT)),
            reply: limit(self.reply_timeout, default_reply_timeout),
            query: limit(self.reply_timeout, Some(DEFAULT_TIMEOUT)),
            probe: limit(self.reply_timeout.or(self.connect_timeout), Some(DEFAULT_TIMEOUT)),
        };
        let protocol = match (self.resp2, self.resp3) {
            (true, _) => Protocol::Resp2,
            (_, true) => Protocol::Resp3,
            _ => url.protocol.unwrap_or_default(),
        };
        let database = database.or(url.database).unwrap_or(0);
        let setup = Setup { login: self.login(url)?, database, protocol };
        Ok(Some(Address { endpoint, tls: tls.map(Arc::new), timeouts, setup, node: None }))
    }

    fn endpoint(&self, url: &Url) -> Option<Endpoint> {
        match (&self.socket, self.host.clone().flatten(), self.port) {
            (Some(socket), ..) => Some(Endpoint::Unix(socket.clone())),
            (None, None, None) => url.endpoint.clone(),
            (None, host, port) => {
                let (url_host, url_port) = match &url.endpoint {
                    Some(Endpoint::Tcp { host, port }) => (host.as_str(), *port),
                    _ => (LOOPBACK, DEFAULT_PORT),
                };
                let host = host.as_deref().unwrap_or(url_host).trim_matches(['[', ']']).to_owned();
                Some(Endpoint::Tcp { host, port: port.unwrap_or(url_port) })
            }
        }
    }

    fn login(&self, url: Url) -> Result<Option<Login>, RemoteError> {
        let word = |text: Option<OsString>| {
            text.map(OsString::into_encoded_bytes).filter(|word| !word.is_empty())
        };
        let in_arguments = word(self.password.clone()).or(url.password);
        let is_visible = in_arguments.is_some();
        let given = if self.askpass {
            let cannot = |error| RemoteError::Address(format!("cannot read the password: {error}"));
            Some(password::ask().map_err(cannot)?)
        } else {
            in_arguments
                .or_else(|| PASSWORD_VARIABLES.iter().find_map(|name| word(std::env::var_os(name))))
        };
        let (user, password, is_visible) = match (given, url.user_or_password) {
            (None, Some(word)) => (url.user, Some(word), true),
            (given, word) => (url.user.or(word), given, is_visible),
        };
        if is_visible && !self.no_auth_warning && io::stderr().is_terminal() {
            print_error(
                "warning: others can see a password in the arguments; REDISCLI_AUTH hides it",
            );
        }
        // A user without a password logs in with any, and must not be taken for the default one.
        Ok(match (word(self.user.clone()).or(user), password) {
            (user, None) if user.as_ref().is_none_or(|user| user == b"default") => None,
            (user, password) => Some(Login { user, password: password.unwrap_or_default() }),
        })
    }
}
