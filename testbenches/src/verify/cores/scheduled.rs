//! Odd loads for the scheduled core.

use std::any::Any;

use valpd_hdlgen::Load;
use valpd_hdlgen::cores::scheduled::ScheduledCore;
use valpd_hdlgen::cores::scheduled::encoding::{Incoming, Outgoing, Program};
use valpd_hdlgen::cores::scheduled::image::Target;
use valpd_hdlgen::cores::seam::Programmed;

use super::Encoding;

const MOST_IDLE_STEPS: usize = 16_384;

/// `None` for another kind of core.
pub(super) fn encoding(core: &dyn Any) -> Option<&dyn Encoding> {
    Some(core.downcast_ref::<ScheduledCore>()?)
}

impl Encoding for ScheduledCore {
    fn stray_addresses(&self) -> Vec<u32> {
        let slot = self.machine.bank_depth.next_power_of_two();
        let step = (1 << 24) - 1;
        let beyond = [
            Target::Bank { bank: 0, slot },
            Target::Setting(2),
            Target::Program { step, column: 0 },
        ];
        let no_kind_of_target = 3 << 30;
        beyond
            .map(Target::address)
            .into_iter()
            .chain([no_kind_of_target])
            .collect()
    }

    fn hasty_program(&self) -> Vec<Load> {
        let mut program = Program::decode(&self.machine, &self.image.program);
        let (steps, hold) = (
            &mut program.transfers,
            self.machine.timing().quotient_hold() as usize,
        );
        for step in hold..steps.len() {
            if steps[step - hold].incoming == Incoming::Quotient
                && steps[step].outgoing == Outgoing::None
            {
                steps[step].outgoing = Outgoing::Divide;
            }
        }
        let mut image = self.image.clone();
        image.program = program.encode(&self.machine);
        match image == self.image {
            true => Vec::new(),
            false => image.loads(&self.machine, self.resident_slots),
        }
    }

    fn late_programs(&self) -> Vec<Vec<Load>> {
        let own = self.loads();
        let step_of = |load: &Load| match Target::named(load.address) {
            Some(Target::Program { step, .. }) => step,
            _ => 0,
        };
        let room = self.machine.program_depth - own.iter().map(step_of).max().unwrap_or(0);
        let program = |step, column, data| Load {
            address: Target::Program { step, column }.address(),
            data,
        };
        let zeros = vec![0; self.machine.step_columns()];
        let idle = Program::decode(&self.machine, &zeros).encode(&self.machine);
        let late = |shift: usize| {
            let idle = idle.iter().enumerate().flat_map(|(column, &bits)| {
                (0..shift).map(move |step| program(step, column, bits.into()))
            });
            let moved = own.iter().map(|&load| match Target::named(load.address) {
                Some(Target::Program { step, column }) => program(step + shift, column, load.data),
                Some(Target::Setting(1)) => Load {
                    data: load.data + shift as u64,
                    ..load
                },
                _ => load,
            });
            idle.chain(moved).collect()
        };
        let shifts = (4..).map(|bit| 1 << bit);
        let shifts = shifts.take_while(|&shift| shift < room.min(MOST_IDLE_STEPS));
        shifts.map(late).collect()
    }
}
