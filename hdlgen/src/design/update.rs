//! Whether a design takes checked updates.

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

    pub(super) fn bare_updater(&self) -> Option<Updater> {
        let addresses = self.layout().parameter_addresses.iter().flatten();
        self.takes_updates().then(|| Updater {
            address_mask: match self.machine().loadable {
                true => u32::MAX,
                false => addresses.fold(0, |bits, address| bits | address),
            },
            identity: self.identity(),
            packing: 0,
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
