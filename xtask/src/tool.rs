//! The reference tools.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tool {
    Xz,
    SevenZip,
    Lzip,
    Bsdtar,
    Strace,
    Atool,
    MidnightCommander,
    Npm,
    Pip,
}

impl Tool {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Xz => "xz",
            Self::SevenZip => "7zz",
            Self::Lzip => "lzip",
            Self::Bsdtar => "bsdtar",
            Self::Strace => "strace",
            Self::Atool => "atool",
            Self::MidnightCommander => "mc",
            Self::Npm => "npm",
            Self::Pip => "pip3",
        }
    }

    pub(crate) fn find(self) -> Option<PathBuf> {
        // On Debian `lzip` may be plzip, which cuts its input into members.
        let original = if self == Self::Lzip { find_program("lzip.lzip") } else { None };
        original.or_else(|| find_program(self.name()))
    }
}

pub(crate) fn find_program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH")?).map(|dir| dir.join(&file)).find(|path| path.is_file())
}

/// A command that the user's own settings and language do not reach.
pub(crate) fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_remove("XZ_OPT").env_remove("XZ_DEFAULTS").env("LC_ALL", "C.UTF-8");
    command
}
