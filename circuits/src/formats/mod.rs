//! Network files: every format is told by its content and passes the same validation.
//!
//! `docs/reference/formats.md` describes the formats.
//! `docs/contributing/recipes.md` tells how to add one.

mod ace;
mod attributes;
mod bif;
mod bif_writer;
mod declared;
mod diagram;
mod draft;
mod dsc;
mod foreign;
mod hugin;
mod hugin_time;
mod hugin_writer;
mod in_memory;
mod limits;
mod line;
mod literals;
mod loaded;
mod marked_rows;
mod netica;
mod noisy_max;
mod row_sums;
mod source;
mod spaced_names;
mod table;
mod temporal;
mod tokens;
mod uai;
mod uai_evidence;
mod uai_order;
mod validate;
mod xdsl;
mod xdsl_utilities;
mod xdsl_writer;
mod xml;
mod xmlbif;

use std::path::Path;

pub use bif_writer::write_bif;
#[doc(hidden)]
pub use hugin_writer::write_clones;
#[doc(hidden)]
pub use in_memory::from_tables;
#[doc(hidden)]
pub use literals::{parse_literal_weights, read_literal_weights};
pub use loaded::{Loaded, ReadOptions, Writer};
use source::{Source, Span, beside};
pub use uai_evidence::{parse_evidence, read_evidence_file};
#[doc(hidden)]
pub use xdsl_writer::write_dynamic_xdsl;
pub use xdsl_writer::write_xdsl;

use crate::spelling::list;
use crate::{Error, Result, examples};

/// Reads the network in a file or, if there is no such file, the built-in example of that name.
/// Either file of an Ace circuit leads to the other, and an SDD to the vtree beside it.
///
/// # Errors
/// The file is unreadable, malformed, beyond a limit, or of a kind of model that is not supported.
pub fn load(path: &Path, options: &ReadOptions) -> Result<Loaded> {
    // A folder may be the design that was built from the example.
    let is_missing = matches!(path.try_exists(), Ok(false));
    if is_missing || path.is_dir() {
        let name = path.to_string_lossy();
        if let Some(example) = examples::source(&name) {
            return parse(&name, example.as_bytes(), options);
        }
        if is_missing {
            let names = list(examples::NAMES.iter().copied(), ", ");
            let cause = format!("cannot read {name}: there is no such file");
            let remedy = format!("check the path, or name a built-in example: {names}");
            return Err(Error::new("io", cause, remedy));
        }
    }
    let source = Source::open(path)?;
    match Format::of(&source)? {
        Format::Nnf if ace::is_surely_ace(&source) || beside(path, "lmap").is_ok() => {
            ace::read(&source, &ace::companion(path, "lmap")?)
        }
        Format::Nnf | Format::Literals => literals::read(&source, &|| literals::vtree_beside(path)),
        Format::AceLiteralMap => ace::read(&ace::companion(path, "ac")?, &source),
        format => format.read(&source, options),
    }
}

/// Reads a file's content. `file_name` is for messages, and names a network that has no name.
///
/// # Errors
/// As for [`load`].
pub fn parse(file_name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Loaded> {
    let source = Source::read(file_name, Box::new(bytes))?;
    Format::of(&source)?.read(&source, options)
}

/// Reads the content of an Ace circuit's `.ac` and `.lmap`; `file_name` is that of the `.ac`.
///
/// # Errors
/// Either is malformed, or they are not a network's polynomial.
pub fn parse_ace(file_name: &str, circuit: &[u8], literal_map: &[u8]) -> Result<Loaded> {
    let map_name = Path::new(file_name).with_extension("lmap");
    ace::read(
        &Source::read(file_name, Box::new(circuit))?,
        &Source::read(&map_name.to_string_lossy(), Box::new(literal_map))?,
    )
}

/// Reads the content of an SDD or a PSDD, and of its vtree.
///
/// # Errors
/// Either is malformed, or they do not belong together.
#[doc(hidden)]
pub fn parse_with_vtree(file_name: &str, circuit: &[u8], vtree: &[u8]) -> Result<Loaded> {
    let source = Source::read(file_name, Box::new(circuit))?;
    literals::read(&source, &|| Source::read("the vtree", Box::new(vtree)))
}

#[derive(Clone, Copy)]
enum Format {
    Xml,
    Bif,
    Dsc,
    Hugin,
    Netica,
    Uai,
    /// Ace's, or c2d's.
    Nnf,
    AceLiteralMap,
    Literals,
}

impl Format {
    fn of(source: &Source) -> Result<Self> {
        type Test = fn(&Source) -> bool;
        const TESTS: [(Format, Test); 9] = [
            (Format::Xml, xml::recognises),
            (Format::Bif, bif::recognises),
            (Format::Dsc, dsc::recognises),
            (Format::Hugin, hugin::recognises),
            (Format::Netica, netica::recognises),
            (Format::Uai, uai::recognises),
            (Format::Nnf, |source| source.first_word() == "nnf"),
            (Format::AceLiteralMap, ace::is_literal_map),
            (Format::Literals, literals::recognises),
        ];
        foreign::refuse(source)?;
        if let Some((format, _)) = TESTS.iter().find(|(_, recognises)| recognises(source)) {
            return Ok(*format);
        }
        Err(match source.lines().next() {
            Some(line) => unknown_format(source, &line.span),
            None => {
                let cause = format!("{} is empty", source.name);
                Error::new("unknown-format", cause, "save or copy the network again")
            }
        })
    }

    fn read(self, source: &Source, options: &ReadOptions) -> Result<Loaded> {
        let validated = |draft| validate::validate(source, &draft, options);
        let alone = || format!("only {} was given", source.name);
        match self {
            Self::Bif => validated(bif::read(source)?),
            Self::Dsc => validated(dsc::read(source)?),
            Self::Hugin => validated(hugin::read(source, options)?),
            Self::Netica => validated(netica::read(source)?),
            Self::Uai => uai::read(source, options),
            Self::Xml => {
                let root = xml::parse(source)?;
                let draft = match &*root.tag.text.to_ascii_lowercase() {
                    "bif" => xmlbif::read(source, &root)?,
                    "smile" => xdsl::read(source, &root, options)?,
                    _ => return Err(unknown_format(source, &root.tag.span)),
                };
                validate::validate(source, &draft, options)
            }
            Self::Nnf if ace::is_surely_ace(source) => Err(ace::incomplete(&alone())),
            Self::AceLiteralMap => Err(ace::incomplete(&alone())),
            Self::Nnf | Self::Literals => {
                literals::read(source, &|| Err(literals::lacks_vtree(&alone())))
            }
        }
    }
}

fn unknown_format(source: &Source, span: &Span) -> Error {
    source.error(
        "unknown-format",
        span,
        format!(
            "{} does not start like a network in a known format",
            source.name
        ),
        "give BIF, XMLBIF, Hugin .net, GeNIe .xdsl, Netica .dne, DSC, UAI, Ace .ac with .lmap, PSDD, SDD or NNF",
    )
}
