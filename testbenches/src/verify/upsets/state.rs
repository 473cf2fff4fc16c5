//! Finds every memory and flip-flop of a module, in the design as Verilator elaborates it.

use std::collections::{BTreeMap, HashMap};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use valpd_circuits::{Error, Result};

use crate::verilate::{Sources, elaborate};

/// A variable that keeps its bits from cycle to cycle.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Store {
    /// Its hierarchical name, below the top module.
    pub path: String,
    /// The lowest index and the size of each dimension of a memory. A register has none.
    pub dimensions: Vec<(i64, usize)>,
    /// Of a word.
    pub bits: usize,
    /// Whether a clock can change it.
    pub is_written: bool,
}

impl Store {
    pub fn is_memory(&self) -> bool {
        !self.dimensions.is_empty()
    }

    pub fn words(&self) -> usize {
        self.dimensions.iter().map(|&(_, size)| size).product()
    }

    /// Verilog for its word number `word`.
    pub fn place(&self, word: &str) -> String {
        let indices = (self.dimensions.iter()).scan(self.words(), |stride, &(low, size)| {
            *stride /= size;
            Some(format!("[{word} / {stride} % {size} + {low}]"))
        });
        self.path.clone() + &String::from_iter(indices)
    }

    /// Its path without numbers, which is the same for each lane's or PE's copy.
    pub fn family(&self) -> String {
        self.path.replace(|letter: char| letter.is_numeric(), "")
    }
}

#[derive(Default)]
struct Node {
    tag: String,
    attributes: Vec<(String, String)>,
    children: Vec<Node>,
}

impl Node {
    fn open(start: &BytesStart<'_>) -> Option<Self> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let attributes = start.attributes().map(|attribute| {
            let attribute = attribute.ok()?;
            let value = attribute.unescape_value().ok()?.into_owned();
            Some((text(attribute.key.as_ref()), value))
        });
        Some(Self {
            tag: text(start.name().as_ref()),
            attributes: attributes.collect::<Option<_>>()?,
            children: Vec::new(),
        })
    }

    fn parse(xml: &str) -> Option<Self> {
        let (mut reader, mut open) = (Reader::from_str(xml), vec![Self::default()]);
        loop {
            let whole = match reader.read_event().ok()? {
                Event::Start(start) => {
                    open.push(Self::open(&start)?);
                    continue;
                }
                Event::Empty(start) => Self::open(&start)?,
                Event::End(_) => open.pop()?,
                Event::Eof => return open.pop()?.children.pop(),
                _ => continue,
            };
            open.last_mut()?.children.push(whole);
        }
    }

    fn get(&self, key: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|pair| pair.0 == key);
        found.map(|pair| pair.1.as_str())
    }

    fn child(&self, tag: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag == tag)
    }

    fn children_by(&self, key: &str) -> HashMap<&str, &Self> {
        let children = self.children.iter();
        (children.filter_map(|child| Some((child.get(key)?, child)))).collect()
    }

    fn is_clocked(&self) -> bool {
        let mut events = self
            .child("sentree")
            .into_iter()
            .flat_map(|tree| &tree.children);
        events.any(|event| matches!(event.get("edgeType"), Some("POS" | "NEG" | "BOTH")))
    }

    /// Of a constant such as `32'sh1f`.
    fn number(&self) -> Option<i64> {
        let digits = self.get("name")?.split_once('h')?.1;
        Some(i64::from(u32::from_str_radix(digits, 16).ok()? as i32))
    }
}

/// What gives a variable a value that lasts. A later one counts for more.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Writer {
    Start,
    Clock,
}

/// A variable's declaration, and its writer if it has one.
type Variable<'a> = (&'a Node, Option<Writer>);

struct Search<'a> {
    sources: &'a Sources,
    files: HashMap<&'a str, &'a Node>,
    modules: HashMap<&'a str, &'a Node>,
    types: HashMap<&'a str, &'a Node>,
    variables: BTreeMap<String, Variable<'a>>,
}

impl<'a> Search<'a> {
    /// `scope` is empty or ends with a dot.
    fn declare(&mut self, block: &'a Node, scope: &str) {
        for node in block.children.iter().filter(|node| node.tag == "var") {
            let name = node.get("name").unwrap_or_default();
            (self.variables).insert(format!("{scope}{name}"), (node, None));
        }
    }

    fn note_writer(&mut self, target: &Node, scope: &str, writer: Writer) -> Option<()> {
        match target.tag.as_str() {
            "concat" => {
                (target.children.iter()).try_for_each(|part| self.note_writer(part, scope, writer))
            }
            "varref" | "varxref" => {
                let parts = [target.get("dotted"), target.get("name")].into_iter();
                let name = Vec::from_iter(parts.flatten()).join(".");
                let ends = scope.rmatch_indices('.').map(|(at, _)| at + 1).chain([0]);
                let mut paths = ends.map(|end| format!("{}{name}", &scope[..end]));
                let path = paths.find(|path| self.variables.contains_key(path))?;
                let known = &mut self.variables.get_mut(&path)?.1;
                *known = Some(writer).max(*known);
                Some(())
            }
            // A selection of bits or of a word.
            _ => self.note_writer(target.children.first()?, scope, writer),
        }
    }

    fn visit(&mut self, block: &'a Node, scope: &str, writer: Option<Writer>) -> Option<()> {
        self.declare(block, scope);
        for node in &block.children {
            let inner = || Some(format!("{scope}{}.", node.get("name")?));
            match node.tag.as_str() {
                "func" | "task" | "var" => {}
                "instance" => {
                    let module = self.modules.get(node.get("defName")?)?;
                    self.visit(module, &inner()?, None)?;
                }
                "begin" => self.visit(node, inner().as_deref().unwrap_or(scope), writer)?,
                // Verilator also makes such a block of a constant wire.
                "initial" if !self.line(node)?.contains("initial") => {}
                "initial" => self.visit(node, scope, Some(Writer::Start))?,
                "always" if node.is_clocked() => self.visit(node, scope, Some(Writer::Clock))?,
                tag @ ("assign" | "assigndly" | "readmem") => {
                    // Under a clock, `=` is for a loop's counter or a passing value.
                    let lasts = |&writer: &Writer| tag != "assign" || writer == Writer::Start;
                    if let Some(writer) = writer.filter(lasts) {
                        self.note_writer(node.children.get(1)?, scope, writer)?;
                    }
                }
                _ => self.visit(node, scope, writer)?,
            }
        }
        Some(())
    }

    /// The line of Verilog that a node comes from.
    fn line(&self, node: &Node) -> Option<&str> {
        let mut place = node.get("loc")?.split(',');
        let name = self.files.get(place.next()?)?.get("filename")?;
        let (_, text) = self.sources.files.iter().find(|file| file.0 == name)?;
        let number: usize = place.next()?.parse().ok()?;
        text.lines().nth(number.checked_sub(1)?)
    }

    fn shape(&self, path: &str, variable: &Node, is_written: bool) -> Option<Store> {
        let (mut kind, mut dimensions) = (self.types.get(variable.get("dtype_id")?)?, Vec::new());
        while kind.tag == "unpackarraydtype" {
            let ends = &kind.child("range")?.children;
            let (a, b) = (ends.first()?.number()?, ends.last()?.number()?);
            dimensions.push((a.min(b), a.abs_diff(b) as usize + 1));
            kind = self.types.get(kind.get("sub_dtype_id")?)?;
        }
        let end = |key| kind.get(key).map_or(Some(0), |end| end.parse::<i64>().ok());
        (kind.tag == "basicdtype").then_some(Store {
            path: path.to_owned(),
            dimensions,
            bits: end("left")?.abs_diff(end("right")?) as usize + 1,
            is_written,
        })
    }

    fn stores(root: &'a Node, sources: &'a Sources) -> Option<Vec<Store>> {
        let netlist = root.child("netlist")?;
        let mut search = Self {
            sources,
            files: root.child("files")?.children_by("id"),
            modules: netlist.children_by("name"),
            types: netlist.child("typetable")?.children_by("id"),
            variables: BTreeMap::new(),
        };
        let is_top = |module: &&Node| module.get("topModule").is_some();
        search.visit(netlist.children.iter().find(is_top)?, "", None)?;
        let mut stores = Vec::new();
        for (path, &(variable, writer)) in &search.variables {
            if writer.is_some() {
                let store = search.shape(path, variable, writer == Some(Writer::Clock))?;
                // The XML leaves attributes out.
                let line = search.line(variable)?.trim_start();
                let is_rom = store.is_memory() && !line.starts_with("(* mem2reg *)");
                stores.extend((store.is_written || is_rom).then_some(store));
            }
        }
        Some(stores)
    }
}

/// Every variable that a clock writes, and every array that is only filled at the start. Synthesis
/// makes constants of such an array if it is marked `mem2reg`.
pub(super) fn stores(sources: &Sources) -> Result<Vec<Store>> {
    let root = Node::parse(&elaborate(sources)?);
    let stores = root.and_then(|root| Search::stores(&root, sources));
    stores.ok_or_else(|| {
        Error::new(
            "no-upsets",
            format!(
                "the memories and registers of {} could not be told from Verilator's XML",
                sources.top
            ),
            "keep edits to plain Verilog 2005, or verify without --upsets",
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERILOG: &str = r#"
        module part #(parameter WRITES = 0) (input wire clk, input wire [3:0] a, output reg [3:0] q);
          (* mem2reg *) reg [3:0] settings [0:1];
          initial $readmemh("settings.hex", settings);
          always @(posedge clk) if (WRITES != 0) settings[a[0]] <= a;
          always @(posedge clk) q <= settings[a[1]];
        endmodule
        module top(input wire clk, input wire [3:0] a, output reg [3:0] logic_out, output wire [7:0] q);
          reg [3:0] rom [2:5];
          reg [3:0] grid [0:1][0:2];
          reg       high, low;
          wire [3:0] wires [0:2];
          integer at;
          initial for (at = 2; at < 6; at = at + 1) rom[at] = at;
          always @(posedge clk) {high, low, grid[a[0]][a[1]]} <= {a[1:0], a};
          assign wires[0] = rom[a], wires[1] = grid[low][high], wires[2] = 0;
          always @* logic_out = wires[a[1:0]];
          genvar n;
          for (n = 0; n < 2; n = n + 1) begin : g
            part #(n) u (clk, a, q[4*n +: 4]);
          end
        endmodule"#;

    #[test]
    fn memories_and_flip_flops_are_told_from_wires_and_constants() {
        let sources = Sources {
            top: "top".to_owned(),
            files: vec![("top.v".to_owned(), VERILOG.to_owned())],
            flags: Vec::new(),
        };
        let describe = |store: Store| format!("{} of {}", store.place("w"), store.bits);
        assert_eq!(
            Vec::from_iter(stores(&sources).unwrap().into_iter().map(describe)),
            [
                "g[0].u.q of 4",
                "g[1].u.q of 4",
                "g[1].u.settings[w / 1 % 2 + 0] of 4",
                "grid[w / 3 % 2 + 0][w / 1 % 3 + 0] of 4",
                "high of 1",
                "low of 1",
                "rom[w / 1 % 4 + 2] of 4",
            ]
        );
    }
}
