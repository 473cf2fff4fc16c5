//! The engine trait, for any core that packets can reach.

use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Answers, Batch, Engine, Features, GradientSums};
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Fault, Result, Wide, cancel};
use valpd_hdlgen::{Design, Load, ProgramMemory};

use crate::link::{Link, Packet, Reply};
use crate::packets::Codec;

/// A design, and a link to a core that runs it.
pub struct Host<L> {
    link: L,
    design: Design,
    /// The parameters as they were last written, so that only changes are sent.
    loaded: Vec<Load>,
}

fn exchange(link: &mut impl Link, codec: &Codec<'_>, packets: &[Packet]) -> Result<Vec<Reply>> {
    let replies = link.exchange(packets)?;
    assert_eq!(
        replies.len(),
        packets.len(),
        "a link gives one reply for each packet"
    );
    packets
        .iter()
        .zip(&replies)
        .try_for_each(|(packet, reply)| codec.check(packet, reply))?;
    Ok(replies)
}

/// Whether the SPRAMs need no load. Only the right program passes the core's check, so one query tells.
fn holds_program(link: &mut impl Link, design: &Design) -> Result<bool> {
    if design.interface().program_memory != ProgramMemory::Spram {
        return Ok(false);
    }
    let codec = Codec::new(design);
    let replies = link.exchange(&[codec.packet(&[], false)])?;
    Ok(!replies.iter().any(|reply| codec.is_refusal(reply)))
}

/// Each variable must have one state, or no finding at all unless the core needs one.
fn require_hard_evidence(design: &Design, batch: &Batch) -> Result<()> {
    let network = design.network();
    for (case, id) in batch
        .cases()
        .flat_map(|case| network.ids().map(move |id| (case, id)))
    {
        let weights = &case[network.indicator_range(id)];
        let count = |of: f64| weights.iter().filter(|&&weight| weight == of).count();
        let what = match (count(1.0), count(0.0)) {
            (1, zeros) if zeros + 1 == weights.len() => continue,
            (ones, _) if ones == weights.len() && design.needed_findings().contains(&id) => {
                let name = &network.variable(id).name;
                return Err(Error::of(
                    Fault::MissingFinding,
                    format!(
                        "{name:?} has no finding, and the core was built with it among --always"
                    ),
                    "give its state in every case, build without it in --always, or use --engine reference",
                ));
            }
            (ones, _) if ones == weights.len() => continue,
            (0, zeros) if zeros == weights.len() => "no state left",
            (ones, zeros) if ones + zeros == weights.len() => "a set of states",
            _ => "likelihoods",
        };
        return Err(Error::new(
            "hard-evidence",
            format!(
                "the {} core takes one state of a variable or no finding, and {:?} has {what}",
                design.architecture(),
                network.variable(id).name
            ),
            "build the scheduled core (--architecture scheduled) for such evidence, or use --engine reference",
        ));
    }
    Ok(())
}

impl<L: Link> Host<L> {
    /// Brings the core to the design's program and parameters, as far as it can load them.
    ///
    /// # Errors
    /// The core does not take them.
    pub fn new(mut link: L, design: Design) -> Result<Self> {
        let loads = match holds_program(&mut link, &design)? {
            true => (design.parameter_loads(&design.network().parameters())).unwrap_or_default(),
            false => design.start_loads(),
        };
        link.load(&loads)?;
        Ok(Self::attach(link, design))
    }

    /// Trusts that the core holds the design's program and parameters already.
    #[doc(hidden)]
    pub fn attach(link: L, design: Design) -> Self {
        Self {
            link,
            design,
            loaded: Vec::new(),
        }
    }

    /// The link.
    #[doc(hidden)]
    pub fn link(&mut self) -> &mut L {
        &mut self.link
    }

    /// Gives the link back, to load another design into the same core.
    pub fn into_link(self) -> L {
        self.link
    }
}

impl<L: Link> Engine for Host<L> {
    fn network(&self) -> &Network {
        self.design.network()
    }

    fn features(&self) -> &Features {
        self.design.features()
    }

    fn error_bound(&self) -> f64 {
        self.design.figures().error_bound
    }

    fn set_parameters(&mut self, parameters: &[f64]) -> Result<()> {
        let loads = self.design.parameter_loads(parameters)?;
        let before = std::mem::take(&mut self.loaded);
        let changed = loads
            .iter()
            .enumerate()
            .filter(|&(index, load)| before.get(index) != Some(load));
        self.link
            .load(&changed.map(|(_, &load)| load).collect::<Vec<_>>())?;
        self.loaded = loads;
        Ok(())
    }

    fn run(&mut self, batch: &Batch) -> Result<Answers> {
        cancel::check()?;
        self.features().check_batch(self.network(), batch)?;
        if !self.design.capabilities().takes_likelihoods {
            require_hard_evidence(&self.design, batch)?;
        }
        let (codec, lanes) = (Codec::new(&self.design), self.design.interface().lanes);
        let cases: Vec<&[f64]> = batch.cases().collect();
        let packets: Vec<Packet> = cases
            .chunks(lanes)
            .map(|cases| codec.packet(cases, false))
            .collect();
        let replies = exchange(&mut self.link, &codec, &packets)?;
        let mut answers = Answers::new(self.network(), self.features(), batch.len());
        for (index, (reply, cases)) in replies.iter().zip(cases.chunks(lanes)).enumerate() {
            codec.store(reply, cases, index * lanes, &mut answers);
        }
        Ok(answers)
    }

    /// The chip adds up a run of cases in each lane and answers each with val alone; only the last
    /// of a run brings the sums.
    fn sum_gradients(&mut self, batch: &Batch) -> Result<GradientSums> {
        if !self.features().sums_gradients() {
            return Ok(GradientSums::of(&self.run(batch)?));
        }
        cancel::check()?;
        self.features().check_batch(self.network(), batch)?;
        let (codec, interface) = (Codec::new(&self.design), self.design.interface());
        let cases: Vec<&[f64]> = batch.cases().collect();
        let groups: Vec<&[&[f64]]> = cases.chunks(interface.lanes).collect();
        let mut packets = Vec::new();
        for run in groups.chunks(interface.summed_cases) {
            let packet = |(index, cases): (usize, &&[&[f64]])| Packet {
                val_alone: index + 1 < run.len(),
                ..codec.packet(cases, index > 0)
            };
            packets.extend(run.iter().enumerate().map(packet));
        }
        let replies = exchange(&mut self.link, &codec, &packets)?;

        let gradients = vec![Wide::ZERO; self.network().parameter_count()];
        let mut sums = GradientSums {
            vals: Vec::new(),
            gradients,
            out_of_range: false,
        };
        for (reply, group) in replies.iter().zip(&groups) {
            sums.out_of_range |= reply.flags.out_of_range != 0;
            // A lane with no case in this packet still holds the sums of its earlier ones.
            for lane in 0..interface.lanes {
                for (output, value) in
                    codec.values(reply, lane, group.get(lane).unwrap_or(&group[0]))
                {
                    match output {
                        Output::Val if lane < group.len() => sums.vals.push(value),
                        Output::GradientSum(parameter) => {
                            sums.gradients[parameter as usize] += value
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(sums)
    }
}
