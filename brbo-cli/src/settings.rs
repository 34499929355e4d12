//! The options that can be given both as flags and under `[package.metadata.brbo]` or `[workspace.metadata.brbo]`.

use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Result};
use brbo_core::Strategy;
use clap::{Args, ValueEnum};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, Args, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// Use one decomposition only [default: whatever it takes]
    #[arg(long, global = true, value_name = "MODE")]
    amortize: Option<Amortize>,
    /// Give up on a claim after this long [default: 30]
    #[arg(long, global = true, value_name = "SECONDS")]
    timeout: Option<Seconds>,
    /// Fail on brbo's warnings too
    #[arg(long, global = true, num_args = 0, default_missing_value = "true")]
    deny_warnings: Option<bool>,
}

impl Settings {
    /// Reads the `brbo` table of a manifest's `metadata`. `table` is `package` or `workspace`.
    pub fn from_metadata(metadata: &serde_json::Value, table: &str, manifest: &str) -> Result<Self> {
        let Some(settings) = metadata.get("brbo") else { return Ok(Self::default()) };
        Self::deserialize(settings).with_context(|| format!("invalid [{table}.metadata.brbo] in {manifest}"))
    }

    /// Takes from `fallback` what is not set here.
    pub fn or(self, fallback: Settings) -> Self {
        Settings {
            amortize: self.amortize.or(fallback.amortize),
            timeout: self.timeout.or(fallback.timeout),
            deny_warnings: self.deny_warnings.or(fallback.deny_warnings),
        }
    }

    pub fn apply(self, options: &mut brbo_core::Options<'_>) {
        options.amortize = self.amortize.map(|mode| match mode {
            Amortize::WorstCase => Strategy::WorstCase,
            Amortize::Full => Strategy::Full,
            Amortize::Selective => Strategy::Selective,
        });
        options.timeout = self.timeout.map_or(options.timeout, |seconds| seconds.0);
    }

    pub fn denies_warnings(self) -> bool {
        self.deny_warnings == Some(true)
    }
}

#[derive(Clone, Copy, Debug, ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Amortize {
    WorstCase,
    Full,
    Selective,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
struct Seconds(Duration);

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        let duration = Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0);
        duration.map(Seconds).ok_or("a timeout is a positive number of seconds")
    }
}

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().unwrap_or(f64::NAN).try_into()
    }
}
