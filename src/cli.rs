//! Parses the command line, starts the front end that it names, and returns its exit code.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgAction, CommandFactory, Parser, Subcommand};

use crate::system::outcome::Outcome;
use crate::system::platform;
use crate::{golden, replay, serve, terminal};

const USAGE: &str = "\
setsh [OPTIONS]             a prompt, or run stdin as a script
       setsh [OPTIONS] COMMAND...  run one command (try: setsh HELP)";

/// The options that a user of redis-cli knows already are hidden above, and listed in brief here.
const AFTER_HELP: &str = "\
As in redis-cli:
  Log in    --user NAME  -a, --pass PASSWORD  --askpass  --no-auth-warning
  TLS       --tls  --cacert, --cert, --key FILE  --sni NAME  --insecure
  In bulk   --scan  --pattern GLOB  --count N  --pipe  -x (stdin as last word)
  Scripts   -e (stop at the first error)  -n DB  -r TIMES  -i SECONDS
  Replies   -2  -3 (RESP version)  --no-raw  -d TEXT (between raw values)

Examples:
  setsh --db pets.db SADD pets cat dog
  setsh --raw :calc '@users.csv:email - @paid.txt'
  setsh replay --fix docs/";

/// The options of redis-cli and valkey-cli that setsh lacks.
const REDIS_CLI_ONLY: &str = "\
    -4 -6 -v --bigkeys --cluster --cursor --eval --functions-rdb --hotkeys --hotkeys-count \
    --intrinsic-latency --keystats --keystats-samples --latency --latency-dist --latency-history \
    --ldb --ldb-sync-mode --lru-test --memkeys --memkeys-samples --mono --mptcp --name \
    --quoted-input --quoted-json --quoted-pattern --rdb --rdma --replica --show-pushes --slave \
    --stat --tls-ciphers --tls-ciphersuites --top --verbose --vset-recall --vset-recall-count \
    --vset-recall-ef --vset-recall-ele";

/// A redis-cli style shell with a Redis set engine inside
#[derive(Parser)]
#[command(
    version,
    // Not the file's name, which on Windows ends in `.exe`.
    bin_name = "setsh",
    override_usage = USAGE,
    after_help = AFTER_HELP,
    subcommand_help_heading = "Tools",
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    disable_help_subcommand = true,
    disable_help_flag = true
)]
struct Cli {
    #[command(subcommand)]
    tool: Option<Tool>,
    /// Show this help
    #[arg(long, hide = true, action = ArgAction::Help)]
    help: Option<bool>,
    #[command(flatten)]
    shell: terminal::Options,
}

#[derive(Subcommand)]
enum Tool {
    /// Follow a tutorial as a lesson, or take a tour of sets
    #[command(arg = help_flag())]
    Follow(terminal::follow::Options),
    /// Run golden tests: transcripts that the shell must print exactly
    #[command(arg = help_flag())]
    Test(golden::Options),
    /// Check the Redis examples in pages
    #[command(arg = help_flag().short(None))]
    Replay(Box<replay::Options>),
    /// Serve the engine to Redis clients
    #[command(arg = help_flag())]
    Serve(serve::Options),
    /// Print completions for bash, zsh, fish or powershell
    #[command(arg = help_flag())]
    Completions { shell: clap_complete::Shell },
}

/// At the top level `-h` is redis-cli's host option. Disabling clap's own `-h` there disables it in
/// the subcommands too, so they get this one.
fn help_flag() -> clap::Arg {
    clap::Arg::new("help").short('h').long("help").help("Show this help").action(ArgAction::Help)
}

/// Keeps an option that only redis-cli has from being reported as a typo.
fn name_redis_cli(error: clap::Error) -> clap::Error {
    let is_tool = std::env::args_os()
        .nth(1)
        .is_some_and(|word| Tool::has_subcommand(&word.to_string_lossy()));
    match error.get(ContextKind::InvalidArg) {
        Some(ContextValue::String(name))
            if error.kind() == ErrorKind::UnknownArgument
                && !is_tool
                && (name.starts_with("--cluster-")
                    || REDIS_CLI_ONLY.split(' ').any(|option| option == name)) =>
        {
            let message = format!("{name} is an option of redis-cli that setsh lacks\n");
            clap::Error::raw(ErrorKind::UnknownArgument, message)
        }
        _ => error,
    }
}

/// The whole program.
pub fn main() -> ExitCode {
    platform::process::start(run).into()
}

fn run() -> Outcome {
    let cli = Cli::try_parse().unwrap_or_else(|error| name_redis_cli(error).exit());
    match cli.tool {
        Some(Tool::Replay(options)) if options.asks_for_help() => {
            Cli::parse_from(["setsh", "replay", "--help"]);
            Outcome::Success
        }
        Some(Tool::Replay(options)) => replay::run(*options),
        Some(Tool::Follow(options)) => terminal::follow::run(&options),
        Some(Tool::Test(options)) => golden::run(&options),
        Some(Tool::Serve(options)) => serve::run(&options),
        Some(Tool::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "setsh", &mut script);
            Outcome::of_output(io::stdout().write_all(&script))
        }
        None if cli.shell.asks_for_help() => Outcome::of_output(Cli::command().print_help()),
        None => {
            if let Some(tool) = cli
                .shell
                .command
                .first()
                .and_then(|word| word.to_str())
                .filter(|word| Tool::has_subcommand(word))
            {
                Cli::command()
                    .error(
                        ErrorKind::ArgumentConflict,
                        format!("options go after the tool's name: setsh {tool} [OPTIONS]"),
                    )
                    .exit();
            }
            terminal::run(&cli.shell)
        }
    }
}
