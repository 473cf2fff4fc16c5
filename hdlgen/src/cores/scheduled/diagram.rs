//! The block diagram of a core, with its own sizes.

use crate::interface::Layout;
use crate::machine::Machine;

/// The most PEs that are drawn; one row then stands for those in the middle.
const MOST_ROWS: usize = 4;
const ROW_HEIGHT: usize = 52;
/// The top of the first PE.
const FIRST_ROW: usize = 128;

#[derive(Default)]
struct Drawing(String);

impl Drawing {
    fn text(&mut self, (x, y): (usize, usize), class: &str, text: &str) {
        self.0 += &format!("<text x=\"{x}\" y=\"{y}\" class=\"{class}\">{text}</text>\n");
    }

    fn rectangle(&mut self, [x, y, width, height]: [usize; 4], class: &str) {
        self.0 += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"4\" class=\"{class}\"/>\n"
        );
    }

    fn block(&mut self, place: [usize; 4], name: &str, detail: &str) {
        let [x, y, width, height] = place;
        let (x, y) = (x + width / 2, y + height / 2);
        self.rectangle(place, "box");
        self.text((x, y - 4), "middle strong", name);
        self.text((x, y + 13), "middle", detail);
    }

    fn wire(&mut self, path: &str) {
        self.0 += &format!("<path d=\"{path}\" class=\"wire\"/>\n");
    }

    /// A bank, its two words through the crossbars, and the PE whose sums come back to it.
    fn row(&mut self, y: usize, pe: usize, bank_size: &str, multiplier_size: &str) {
        self.block([250, y, 160, 38], &format!("bank {pe}"), bank_size);
        self.block(
            [600, y, 150, 38],
            &format!("PE {pe}: multiply"),
            multiplier_size,
        );
        self.block(
            [775, y, 130, 38],
            &format!("PE {pe}: add"),
            "4 sums in turn",
        );
        for path in [
            format!("M210 {}H250", y + 19),
            format!("M410 {}H445", y + 12),
            format!("M410 {}H445", y + 26),
            format!("M565 {}H600", y + 12),
            format!("M565 {}H600", y + 26),
            format!("M750 {}H775", y + 19),
            format!("M905 {}H925", y + 19),
        ] {
            self.wire(&path);
        }
        self.text((930, y + 23), "", &format!("to bank {pe}"));
    }
}

/// The diagram as an SVG element.
pub(super) fn svg(machine: &Machine, layout: &Layout) -> String {
    let format = machine.format.widths();
    let rows = machine.pes.min(MOST_ROWS);
    let end = FIRST_ROW + rows * ROW_HEIGHT;
    let mut drawing = Drawing::default();

    for behind in (0..machine.lanes.min(3)).rev() {
        drawing.rectangle([180 + 6 * behind, 96 + 6 * behind, 825, end - 40], "lane");
    }
    drawing.text((192, 116), "strong", &format!("lane, × {}", machine.lanes));
    let kind = if machine.loadable {
        "program, loadable"
    } else {
        "program"
    };
    drawing.block(
        [250, 14, 160, 46],
        "sequencer",
        &format!("interleave {}", machine.interleave),
    );
    drawing.block(
        [445, 14, 305, 46],
        kind,
        &format!(
            "{} steps × {} bits",
            machine.program_depth,
            machine.step_bits()
        ),
    );
    if machine.constant_depth() > 0 {
        let size = format!("{} words for each PE", machine.constant_depth());
        drawing.block([785, 14, 200, 46], "constants", &size);
        drawing.wire("M750 37H785");
        drawing.wire("M885 60V96");
    }
    drawing.wire("M410 37H445");
    drawing.wire("M597 60V96");
    drawing.text((606, 82), "", "one step a cycle, to every lane");

    let bank_size = format!("{} words × {} bits", machine.bank_depth, format.word_bits());
    let multiplier_size = format!("{0} × {0} bits", format.fraction_bits() + 1);
    for row in 0..rows {
        let y = FIRST_ROW + row * ROW_HEIGHT;
        if machine.pes > rows && row == rows - 2 {
            for x in [330, 675, 840] {
                drawing.text(
                    (x, y + 23),
                    "middle",
                    &format!("… {} more …", machine.pes - rows + 1),
                );
            }
        } else {
            let pe = if row == rows - 1 {
                machine.pes - 1
            } else {
                row
            };
            drawing.row(y, pe, &bank_size, &multiplier_size);
        }
    }
    drawing.block(
        [445, FIRST_ROW, 120, rows * ROW_HEIGHT - 14],
        "two crossbars",
        &format!("{0} × {0}", machine.pes),
    );

    let beats = |count: usize| format!("beats a packet: {count}");
    drawing.block(
        [4, FIRST_ROW - 4, 150, 46],
        "evidence port",
        &beats(layout.inputs.len().div_ceil(machine.evidence_words())),
    );
    drawing.0 += &format!(
        "<path d=\"M154 {0}H210V{1}\" class=\"line\"/>\n",
        FIRST_ROW + 19,
        end - ROW_HEIGHT + 19
    );
    if machine.writable {
        let detail = if machine.loadable {
            "program and banks"
        } else {
            "parameters"
        };
        drawing.block([4, 54, 150, 46], "load port", detail);
        drawing.wire(&format!("M154 77H167V{}", FIRST_ROW + 19));
    }
    if machine.reciprocal {
        drawing.block([290, end + 4, 120, 38], "reciprocal", "1 / val");
        drawing.wire(&format!("M480 {}V{}H410", end - 14, end + 23));
        drawing.wire(&format!("M290 {}H210V{}", end + 23, end - ROW_HEIGHT + 19));
    }
    drawing.block(
        [1030, end, 150, 46],
        "result port",
        &beats(layout.outputs.len()),
    );
    drawing.wire(&format!("M530 {}V{}H1030", end - 14, end + 23));
    format!(
        r#"<svg viewBox="0 0 1184 {}" role="img" aria-label="block diagram">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
{}</svg>
"#,
        end + 74,
        drawing.0
    )
}
