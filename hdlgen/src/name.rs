//! Names of cores: safe as they stand in Verilog, C, file names, Makefiles and commands.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use valpd_circuits::{Error, Result};

/// Verilator shortens longer identifiers, and each module adds a suffix.
const MAX_LENGTH: usize = 48;

/// The keywords of IEEE 1800-2017, which include Verilog's, and the names that tools reserve.
const RESERVED: &str = "accept_on alias always always_comb always_ff always_latch and assert \
    assign assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case \
    casex casez cell chandle checker class clocking cmos config const constraint context continue \
    cover covergroup coverpoint cross deassign default defparam design disable dist do edge else \
    end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup \
    endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify \
    endtable endtask enum event eventually expect export extends extern final first_match for \
    force foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff \
    ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input \
    inside instance int integer interconnect interface intersect join join_any join_none large let \
    liblist library local localparam logic longint macromodule matches medium modport module nand \
    negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package \
    packed parameter pmos posedge primitive priority program property protected pull0 pull1 \
    pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence \
    rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran \
    rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence \
    shortint shortreal showcancelled signed small soft solve specify specparam static string \
    strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged \
    task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand \
    trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var \
    vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within \
    wor xnor xor bool wone wreal mailbox process semaphore std TOP";

/// The name of a core's top module, and the prefix of all its other modules and files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ModuleName(String);

/// The runs of ASCII letters and digits, joined by single underscores.
fn cleaned(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name) || crate::interface::is_port_or_parameter(name)
}

impl ModuleName {
    /// The valid name that is nearest to any text.
    pub fn after(text: &str) -> Self {
        let mut name = cleaned(text);
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || is_reserved(&name) {
            name.insert_str(0, "network_");
        }
        name.truncate(MAX_LENGTH);
        Self(cleaned(&name))
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for ModuleName {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        let nearest = Self::after(text);
        if nearest.0 == text {
            return Ok(nearest);
        }
        let remedy = format!(
            "use a letter, then letters, digits and single underscores, {MAX_LENGTH} at most, and \
             no Verilog keyword or port name; for example {nearest}"
        );
        Err(Error::new(
            "module-name",
            format!("{text:?} cannot name a Verilog module"),
            remedy,
        ))
    }
}

impl TryFrom<String> for ModuleName {
    type Error = Error;
    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<ModuleName> for String {
    fn from(name: ModuleName) -> Self {
        name.0
    }
}

impl Display for ModuleName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_a_name_that_is_accepted() {
        let long = "ab ".repeat(40);
        for (text, name) in [
            ("alarm", "alarm"),
            ("wet grass */ $(x)\n", "wet_grass_x"),
            ("3 doors", "network_3_doors"),
            ("module", "network_module"),
            ("clk", "network_clk"),
            ("сеть", "network"),
            (&long, &long.replace(' ', "_")[..47]),
        ] {
            assert_eq!(ModuleName::after(text), name.parse().unwrap());
            assert_eq!(text.parse::<ModuleName>().is_ok(), text == name);
        }
    }
}
