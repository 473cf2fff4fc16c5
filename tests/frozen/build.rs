//! Unpacks each `release-N.tar.gz` into the folder `N`, and lists the releases for `lib.rs`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

/// With the system's `tar`. The crate `tar` would change the features of `libc` in build scripts,
/// so that the tests and the Python module could not share a build.
fn unpack(archive: &str, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut tar = Command::new("tar");
    let status = tar.args(["-xzf", archive, "-C"]).arg(folder).status();
    assert!(
        status.expect("tar is installed").success(),
        "{archive} is damaged"
    );
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::remove_dir_all(&out)?;
    let (mut latest, mut modules) = (0, String::new());
    loop {
        let archive = format!("release-{}.tar.gz", latest + 1);
        if !fs::exists(&archive)? {
            break;
        }
        latest += 1;
        let folder = out.join(latest.to_string());
        unpack(&archive, &folder)?;
        // `include!` would refuse the file's inner attribute.
        let api = folder.join("api.rs");
        modules += &format!("#[path = {api:?}] mod api_{latest};");
    }
    assert!(latest > 0, "release-1.tar.gz is missing");
    let text = format!(
        "const LATEST: u32 = {latest};
        /// Declares each release's `api.rs` as a module.
        #[macro_export]
        macro_rules! api_modules {{ () => {{ {modules} }} }}"
    );
    fs::write(out.join("releases.rs"), text)
}
