//! `--version`.

use crate::interface::Interface;
use crate::settings::Settings;

pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The xz whose command line this is, for people and as `--robot` writes it.
const XZ_VERSION: &str = "5.8.0";
const XZ_VERSION_NUMBER: u32 = 50_080_002;
const LZIP_VERSION: &str = "1.23";

/// Under another program's name, the first lines are that program's, because scripts read a version
/// from them to test for features. The last line always says what this really is.
pub(super) fn text(settings: &Settings) -> String {
    if settings.robot {
        let xz = XZ_VERSION_NUMBER;
        return format!("XZ_VERSION={xz}\nLIBLZMA_VERSION={xz}\nLZK_VERSION={VERSION}\n");
    }
    let matched = match settings.interface {
        Interface::Lzk => String::new(),
        Interface::Xz => format!("xz (XZ Utils) {XZ_VERSION}\nliblzma {XZ_VERSION}\n"),
        Interface::Lzip => format!("lzip {LZIP_VERSION}\n"),
    };
    format!("{matched}lzk (lzmakit) {VERSION}\n")
}
