//! Whether a design takes checked updates.

use serde_json::json;
use valpd_circuits::files::seal::short_checksum;

use super::Design;
use crate::update::Updater;

impl Design {
    /// The file of the module `NAME_updater`.
    pub(crate) fn updater_file(&self) -> String {
        format!("{}_updater.v", self.name())
    }

    /// Whether its tables can change, and its folder is not from a release without the updater.
    pub(crate) fn takes_updates(&self) -> bool {
        let mut origin = self.origin.iter();
        (self.features().is_writable() || self.machine().loadable)
            && origin.all(|origin| origin.hardware.contains_key(&self.updater_file()))
    }

    /// A hash of what the parameters stand for. The identity goes by numbers, so two cores whose states
    /// have changed places can share it.
    fn meaning(&self) -> u32 {
        let variables = self.network.variables().iter();
        let names = Vec::from_iter(variables.map(|one| (&one.name, &one.states)));
        let scopes = Vec::from_iter(self.network.factors().iter().map(|one| &one.scope));
        short_checksum(&json!([names, scopes, self.network.gates()]))
    }

    pub(super) fn bare_updater(&self) -> Option<Updater> {
        let addresses = self.layout().parameter_addresses.iter().flatten();
        let loadable = self.machine().loadable;
        self.takes_updates().then(|| Updater {
            address_mask: match loadable {
                true => u32::MAX,
                false => addresses.fold(0, |bits, address| bits | address),
            },
            identity: self.identity(),
            meaning: if loadable { 0 } else { self.meaning() },
            field_bits: self.interface().format.widths().field_bits(),
        })
    }

    /// What checks its updates, if it takes any.
    #[doc(hidden)]
    pub fn updater(&self) -> Option<Updater> {
        let bare = self.bare_updater()?;
        self.named().map_or(Some(bare), |named| named.updater())
    }

    /// The image that brings its core to its own tables, or program, if that takes updates.
    #[doc(hidden)]
    pub fn update_image(&self) -> Option<Vec<u32>> {
        let loads = match self.machine().loadable {
            true => self.program_loads(),
            false => self.parameter_loads(&self.network.parameters()).ok()?,
        };
        Some(self.updater()?.image(&loads))
    }
}
