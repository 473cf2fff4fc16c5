//! The format in which a changed network is saved.

use std::path::Path;

use valpd_circuits::decisions::Memory;
use valpd_circuits::files::PendingFile;
use valpd_circuits::formats::{write_bif, write_clones, write_dynamic_xdsl, write_xdsl};
use valpd_circuits::network::Network;
use valpd_circuits::time::{Dynamic, Opening};
use valpd_circuits::{Error, Result};

use crate::monitor::Monitor;

/// BIF, but XDSL for a network with noisy-MAX gates unless the file's ending asks for BIF, and for an
/// influence diagram. A dynamic network keeps the form that it came in, since the others start in another way.
#[derive(Clone, Copy)]
pub enum Saved {
    Bif,
    Xdsl,
    Hugin,
}

/// Whether BIF would lose nothing.
pub fn suits_bif(network: &Network) -> bool {
    network.gates().is_empty() && network.diagram().is_none()
}

/// The network in the plain form that `--previous` made dynamic, if it did.
pub fn undeclared(network: &Network) -> Result<Option<Network>> {
    let declared = network.dynamic().filter(|d| d.opening == Opening::Before);
    declared
        .map(|dynamic| Ok(dynamic.unroll(1)?.without_time()))
        .transpose()
}

/// Any other dynamic network, in its own form.
pub fn text_with_time(dynamic: &Dynamic) -> Result<String> {
    match dynamic.opening {
        Opening::HuginClones => write_clones(dynamic),
        _ => write_dynamic_xdsl(dynamic),
    }
}

/// The values of `--previous` that make the saved network dynamic again.
pub fn previous(dynamic: &Dynamic) -> impl Iterator<Item = String> {
    let nodes = dynamic.nodes.iter();
    nodes.filter_map(|node| {
        Some(format!(
            "{}={}",
            node.variable.name,
            node.start_name.as_ref()?
        ))
    })
}

impl Saved {
    /// Refuses at once what could not be written after the work. `how` it was changed is for a warning.
    pub fn choose(network: &Network, path: &Path, how: &str, monitor: &Monitor) -> Result<Self> {
        let plain = undeclared(network)?;
        match (network.dynamic(), &plain) {
            (Some(dynamic), None) => return Self::holding_time(dynamic, path),
            (Some(dynamic), Some(_)) => monitor.warn(format!(
                "the {how} network is written with its two steps, as a plain one; read it with --previous {}",
                Vec::from_iter(previous(dynamic).map(|pair| format!("{pair:?}"))).join(" --previous ")
            )),
            (None, _) => {}
        }
        let format = Self::holding(plain.as_ref().unwrap_or(network), path)?;
        if network
            .diagram()
            .is_some_and(|own| own.memory == Memory::Limited && own.decisions.len() > 1)
        {
            monitor.note("note: XDSL does not record the limited memory of the diagram's tool; `valpd decide` assumes no forgetting either way");
        }
        if !format.suits(path) {
            let name = format.name();
            monitor.warn(format!(
                "the {how} network is written as plain {name}, whatever the file's ending"
            ));
        }
        Ok(format)
    }

    /// The usual ending of a file that holds the network.
    pub fn ending(network: &Network) -> &'static str {
        match network.dynamic().map(|dynamic| dynamic.opening) {
            Some(Opening::HuginClones) => "oobn",
            Some(Opening::Before) | None if suits_bif(network) => "bif",
            _ => "xdsl",
        }
    }

    fn holding_time(dynamic: &Dynamic, path: &Path) -> Result<Self> {
        let (format, endings) = match dynamic.opening {
            Opening::HuginClones => (Self::Hugin, ".oobn or .net"),
            _ => (Self::Xdsl, ".xdsl"),
        };
        if !format.suits(path) {
            let cause = format!(
                "this dynamic network can be written only in {}'s form, and {} names another format",
                if let Self::Hugin = format {
                    "Hugin"
                } else {
                    "GeNIe"
                },
                path.display()
            );
            return Err(Error::new(
                "not-writable",
                cause,
                format!("name a file that ends in {endings}"),
            ));
        }
        text_with_time(dynamic).map(|_| format)
    }

    fn holding(network: &Network, path: &Path) -> Result<Self> {
        if suits_bif(network) {
            return Ok(Self::Bif);
        }
        if network.diagram().is_some() && !Self::Xdsl.suits(path) {
            let cause = format!(
                "an influence diagram can be written only as XDSL, and {} names another format",
                path.display()
            );
            return Err(Error::new(
                "not-writable",
                cause,
                "name a file that ends in .xdsl",
            ));
        }
        if !Self::Bif.suits(path) || path.extension().is_none() {
            return write_xdsl(network).map(|_| Self::Xdsl);
        }
        let tables = network.with_precise_tables(|_| true).map_err(|error| {
            let cause = format!("BIF holds full tables only, but {error}");
            Error::new("not-writable", cause, "name a file that ends in .xdsl")
        });
        tables.map(|_| Self::Bif)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Bif => "BIF",
            Self::Xdsl => "XDSL",
            Self::Hugin => "OOBN",
        }
    }

    /// Whether the file has this format's ending, or none.
    fn suits(self, path: &Path) -> bool {
        path.extension().is_none_or(|ending| {
            let is_net = matches!(self, Self::Hugin) && ending.eq_ignore_ascii_case("net");
            is_net || ending.eq_ignore_ascii_case(self.name())
        })
    }

    pub fn text(self, network: &Network, monitor: &Monitor) -> Result<String> {
        if let Some(plain) = undeclared(network)? {
            return self.text(&plain, monitor);
        }
        if let Some(dynamic) = network.dynamic() {
            return text_with_time(dynamic);
        }
        if let Self::Bif = self {
            let tables = network.with_precise_tables(|_| true)?;
            if tables.gates().is_empty() {
                return write_bif(&tables);
            }
            monitor.warn(
                "a noisy-MAX gate's table has entries too small for BIF, so the network is written as XDSL, whatever the file's ending",
            );
        }
        write_xdsl(network)
    }
}

/// Writes a network as `learn` does.
///
/// # Errors
/// The format cannot hold it, or the file cannot be written.
pub fn save(network: &Network, path: &Path, monitor: &Monitor) -> Result<()> {
    let text = Saved::choose(network, path, "saved", monitor)?.text(network, monitor)?;
    PendingFile::new(path, &[])?.write(|out| out.write_all(text.as_bytes()))
}
