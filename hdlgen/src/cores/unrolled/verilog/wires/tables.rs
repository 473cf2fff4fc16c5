//! The tables of `NAME_pipeline`, in LUTs and in block RAM.

use std::fmt::Write;

use super::{Writer, joined};
use crate::cores::unrolled::number::Number;
use crate::cores::unrolled::pipeline::{Table, WireId};
use crate::cores::unrolled::roms::Rom;
use crate::targets::Memory;

impl Writer<'_> {
    fn address(&self, sensors: &[usize], stage: u32) -> String {
        let codes: Vec<_> = sensors
            .iter()
            .rev()
            .map(|&at| self.code(at, stage))
            .collect();
        joined(
            &codes
                .iter()
                .map(|code| (code.as_str(), 1))
                .collect::<Vec<_>>(),
        )
    }

    /// A memory that is never written, with the content of `file` and these read ports.
    pub(super) fn rom_instance(
        &mut self,
        [module, label]: [&str; 2],
        file: &str,
        memory: Memory,
        ports: &str,
    ) {
        let (name, width, depth, bits) =
            (self.name, memory.width, memory.depth, memory.depth.ilog2());
        line!(self, "{name}_{module} #(");
        line!(
            self,
            "  .WIDTH({width}), .WRITABLE(0), .DEPTH({depth}), .ADDRESS_BITS({bits}), .IMAGE({{IMAGE_FOLDER, \"/{name}_\"}}), .FILE(\"{file}\")"
        );
        line!(self, ") u_{label} (");
        line!(
            self,
            "  .clk(clk), .write(1'b0), .write_address({bits}'d0), .write_word({width}'d0),"
        );
        line!(self, "  {ports}");
        line!(self, ");");
    }

    pub(super) fn rom(
        &mut self,
        Rom {
            name: file,
            sensors,
            tables,
            memory,
        }: &Rom,
    ) {
        let width = memory.width;
        let (stage, start) = (
            self.pipeline[tables[0]].stage,
            self.pipeline.start(tables[0]),
        );
        let held: Vec<_> = tables.iter().map(WireId::to_string).collect();
        let read = format!("{file}_s{}", stage - 1);
        self.text.push('\n');
        line!(
            self,
            "// The tables {}, side by side from the lowest bit on.",
            held.join(", ")
        );
        line!(self, "wire [{}:0] {read};", width - 1);
        line!(self, "reg  [{}:0] {file}_s{stage};", width - 1);
        let ports = format!(".address({}), .word({read})", self.address(sensors, start));
        self.rom_instance(["memory", file], file, *memory, &ports);
        line!(self, "always @(posedge clk) {file}_s{stage} <= {read};");
        if !self.pipeline.protects {
            return;
        }
        let (checked, mut low) = (stage.min(self.last_checked_stage()), 0);
        for &id in tables {
            let bits = self.pipeline.stored_width(id);
            let entry = format!("{file}_s{checked}[{low} +: {}]", bits + 1);
            let level = self.level(stage, |readings| &readings.wires[id.0]);
            self.check(&id.to_string(), (&entry, bits), checked, level);
            low += bits + 1;
        }
        line!(self, "wire unused_{file} = &{file}_s{stage};");
    }

    pub(super) fn literal(&self, id: WireId, value: Number) -> String {
        format!(
            "{}'h{:x}",
            self.pipeline.width(id),
            self.pipeline.bits(id, value)
        )
    }

    pub(super) fn table_in_luts(&mut self, id: WireId, table: &Table, own: &str) {
        let pipeline = self.pipeline;
        line!(self, "reg [{}:0] {own};", pipeline.width(id) - 1);
        line!(self, "always @(posedge clk)");
        line!(self, "  (* rom_style = \"logic\" *)");
        line!(
            self,
            "  case ({})",
            self.address(&table.sensors, pipeline.start(id))
        );
        let bits = pipeline.address_bits(&table.sensors);
        let entries: Vec<_> = pipeline
            .combinations(&table.sensors)
            .zip(&table.entries)
            .collect();
        // Entry 0 also serves the addresses that never occur.
        for (codes, entry) in entries[1..].iter().chain(&entries[..1]) {
            let digit = |(&at, &code): (&usize, &usize)| {
                let sensor = pipeline.sensors[at];
                format!("{:01$b}", sensor.digit(code), sensor.code_bits() as usize)
            };
            let digits: Vec<_> = table.sensors.iter().zip(codes).rev().map(digit).collect();
            let label = match pipeline.address(&table.sensors, codes) > 0 {
                true => format!("{bits}'b{}", digits.join("_")),
                false => "default".to_owned(),
            };
            line!(
                self,
                "    {label}: {own} <= {};  // {:.6}",
                self.literal(id, **entry),
                pipeline.numbers().value(**entry)
            );
        }
        line!(self, "  endcase");
    }

    pub(super) fn table_in_ram(&self, id: WireId, roms: &[Rom]) -> String {
        let pipeline = self.pipeline;
        let of_rom = |rom: &Rom| {
            let before = &rom.tables[..rom.tables.iter().position(|&table| table == id)?];
            let low: u32 = before.iter().map(|&id| pipeline.memory_width(id)).sum();
            Some(format!(
                "{}_s{}[{low} +: {}]",
                rom.name,
                pipeline[id].stage,
                pipeline.stored_width(id)
            ))
        };
        let stored = roms.iter().find_map(of_rom).unwrap_or_default();
        joined(&[
            ("1'b1", u32::from(!pipeline[id].range.has_zero)),
            (&stored, 1),
        ])
    }
}
