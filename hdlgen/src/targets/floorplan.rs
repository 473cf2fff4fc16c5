//! Gives each block RAM and DSP block a site on the device. nextpnr's placers scatter those, and the
//! long wires then set the clock; round fixed blocks they place the logic well.
//!
//! The search counts its work and uses integers alone, so a design gets the same sites everywhere.

use std::ops::RangeInclusive;

use super::Device;

/// A kind of hard block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// A block RAM.
    Ram,
    /// A multiplier.
    Dsp,
}

/// The hard blocks that a core instantiates, and which of them belong together.
#[derive(Clone, Debug, Default)]
pub struct Blocks {
    /// How each one's name ends in the flattened netlist.
    pub cells: Vec<(Block, String)>,
    /// Positions in `cells`, and how much it costs if they lie apart.
    pub ties: Vec<(Vec<usize>, i64)>,
}

/// Swaps that are tried for each block at each step of the cooling: more in a large design, whose
/// groups would jam before they find their neighbours.
const SWAPS: RangeInclusive<usize> = 40..=200;
/// The greatest loss that the first step accepts, for each unit of the heaviest tie.
const FIRST_THRESHOLD: i64 = 4_000;
/// Keeps the fractions of a tile that a centre of gravity has.
const SCALE: i64 = 16;

struct Site {
    block: Block,
    at: [i64; 2],
    name: String,
}

fn sites_of(device: Device) -> Option<Vec<Site>> {
    let (sites, hard) = (device.sites?, device.family.record().hard_blocks.as_ref()?);
    let mut all = Vec::new();
    for (block, rows, tile) in [
        (Block::Ram, sites.ram_rows, hard.ram_tile),
        (Block::Dsp, sites.dsp_rows, hard.dsp_tile),
    ] {
        for &y in rows {
            for column in sites.columns {
                all.extend(tile.iter().map(|&(offset, name)| {
                    let x = column + offset;
                    Site {
                        block,
                        at: [x, y],
                        name: format!("X{x}/Y{y}/{name}"),
                    }
                }));
            }
        }
    }
    Some(all)
}

/// A tie costs its weight times the squared distances of its blocks from their centre.
struct Tie {
    weight: i64,
    count: i64,
    sums: [i64; 2],
}

impl Tie {
    /// Moves one of its blocks, and gives the rise in cost.
    fn shift(&mut self, from: [i64; 2], to: [i64; 2]) -> i64 {
        let mut rise = 0;
        for axis in 0..2 {
            let sum = self.sums[axis] + to[axis] - from[axis];
            rise += self.count * (to[axis].pow(2) - from[axis].pow(2))
                - (sum.pow(2) - self.sums[axis].pow(2));
            self.sums[axis] = sum;
        }
        SCALE * self.weight * rise / self.count
    }
}

struct Search<'a> {
    sites: &'a [Site],
    /// The block on each site.
    holders: Vec<Option<usize>>,
    /// The site of each block.
    places: Vec<usize>,
    ties: Vec<Tie>,
    ties_of: Vec<Vec<usize>>,
}

impl<'a> Search<'a> {
    /// With the blocks on the first sites, if there are enough.
    fn new(sites: &'a [Site], blocks: &Blocks) -> Option<Self> {
        let mut holders = vec![None; sites.len()];
        let mut places = Vec::new();
        for (cell, (block, _)) in blocks.cells.iter().enumerate() {
            let place =
                (0..sites.len()).find(|&at| sites[at].block == *block && holders[at].is_none())?;
            holders[place] = Some(cell);
            places.push(place);
        }
        let mut ties_of = vec![Vec::new(); places.len()];
        let mut ties = Vec::new();
        for (cells, weight) in &blocks.ties {
            cells
                .iter()
                .for_each(|&cell| ties_of[cell].push(ties.len()));
            let sum = |axis: usize| cells.iter().map(|&cell| sites[places[cell]].at[axis]).sum();
            ties.push(Tie {
                weight: *weight,
                count: cells.len() as i64,
                sums: [sum(0), sum(1)],
            });
        }
        Some(Self {
            sites,
            holders,
            places,
            ties,
            ties_of,
        })
    }

    /// Exchanges what two sites hold, and gives the rise in cost.
    fn swap(&mut self, a: usize, b: usize) -> i64 {
        let mut rise = 0;
        for (from, to) in [(a, b), (b, a)] {
            let Some(cell) = self.holders[from] else {
                continue;
            };
            self.places[cell] = to;
            for &tie in &self.ties_of[cell] {
                rise += self.ties[tie].shift(self.sites[from].at, self.sites[to].at);
            }
        }
        self.holders.swap(a, b);
        rise
    }

    /// Swaps at random, and accepts ever smaller losses.
    fn cool(&mut self) {
        let rams = self.sites.partition_point(|site| site.block == Block::Ram);
        let heaviest = self.ties.iter().map(|tie| tie.weight).max().unwrap_or(0);
        let mut threshold = SCALE * heaviest * FIRST_THRESHOLD;
        let mut rng = fastrand::Rng::with_seed(1);
        let mut below = |count: usize| rng.u32(..count as u32) as usize;
        let swaps = self.places.len().clamp(*SWAPS.start(), *SWAPS.end());
        while threshold > 0 {
            for _ in 0..swaps * self.places.len() {
                let a = self.places[below(self.places.len())];
                let b = if a < rams {
                    below(rams)
                } else {
                    rams + below(self.sites.len() - rams)
                };
                if self.swap(a, b) > threshold * below(256) as i64 / 256 {
                    self.swap(a, b);
                }
            }
            threshold = threshold * 7 / 8;
        }
    }
}

/// The name of a site for each of the blocks; none if the device lacks the room, or a map of itself.
pub(crate) fn floorplan(device: Device, blocks: &Blocks) -> Vec<String> {
    let sites = sites_of(device).unwrap_or_default();
    let Some(mut search) = Search::new(&sites, blocks) else {
        return Vec::new();
    };
    search.cool();
    (search.places.iter())
        .map(|&place| sites[place].name.clone())
        .collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::targets::DEVICES;

    #[test]
    fn a_map_has_as_many_sites_as_its_device_has_blocks() {
        for device in DEVICES.iter().filter(|device| device.sites.is_some()) {
            let (sites, limits) = (sites_of(*device).unwrap(), device.limits.unwrap());
            let count = |block| sites.iter().filter(|site| site.block == block).count();
            assert_eq!(
                (count(Block::Ram), count(Block::Dsp)),
                (limits.brams, limits.dsps)
            );
        }
    }

    #[test]
    fn tied_blocks_lie_together_on_a_full_device_and_one_more_gets_no_plan() {
        let device: Device = "ecp5-25k".parse().unwrap();
        let mut blocks = Blocks {
            cells: vec![(Block::Ram, String::new()); 56],
            ties: (0..14)
                .map(|first| ((first..56).step_by(14).collect(), 1))
                .collect(),
        };
        let plan = floorplan(device, &blocks);
        assert_eq!(plan.iter().collect::<HashSet<_>>().len(), 56);
        let sites = sites_of(device).unwrap();
        let at = |cell: usize| {
            sites
                .iter()
                .find(|site| site.name == plan[cell])
                .unwrap()
                .at
        };
        for (cells, _) in &blocks.ties {
            let apart = |&cell: &usize| {
                (0..2)
                    .map(|axis| (at(cell)[axis] - at(cells[0])[axis]).abs())
                    .sum::<i64>()
            };
            assert!(cells.iter().map(apart).max() <= Some(15), "{plan:?}");
        }
        blocks.cells.push((Block::Ram, String::new()));
        assert!(floorplan(device, &blocks).is_empty());
    }
}
