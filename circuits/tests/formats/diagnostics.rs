//! A snapshot of every refusal and warning.

use valpd_circuits::formats::{self, ReadOptions};
use valpd_circuits::{Error, Result};

use crate::support::*;

/// The refusal or the warnings, of which there must be some.
fn report(outcome: Result<Vec<Error>>) -> String {
    let diagnostics = outcome.unwrap_or_else(|error| vec![error]);
    assert!(!diagnostics.is_empty(), "there is no diagnostic");
    diagnostics.iter().map(render).collect::<String>() + "\n"
}

pub fn of_network(bytes: impl AsRef<[u8]>) -> String {
    report(parse(bytes).map(|loaded| loaded.warnings))
}

fn of_edits(extension: &str, edits: &[(&str, &str)]) -> String {
    edits
        .iter()
        .map(|(from, to)| of_network(edited(extension, from, to)))
        .collect()
}

#[test]
fn validation() {
    snapshot(
        "validation",
        of_edits(
            "bif",
            &[
                ("variable rain", "variable soil"),
                ("dry, wet", "dry, dry"),
                ("[ 2 ] { dry, wet }", "[ 0 ] { }"),
                ("rain | soil", "rain | soli"),
                ("rain | soil", "rain | crop"),
                ("rain | soil", "rain | rain"),
                ("rain | soil", "rain | soil, soil"),
                ("rain | soil", "soil"),
                ("probability ( soil ) {\n  table 0.5, 0.375, 0.125;\n}", ""),
                ("(wet, clay)", "(wet, Clay)"),
                ("(wet, clay)", "(wet, 2)"),
                ("(wet, clay)", "(wet)"),
                ("(wet, clay)", "(wet, sand)"),
                ("(wet, clay) 0.6, 0.4;", ""),
                (
                    "(wet, clay) 0.6, 0.4;",
                    "default 0.6, 0.4; default 0.5, 0.5;",
                ),
                ("0.6, 0.4", "0,6 0,4"),
                ("0.375, 0.875", "0.375"),
            ],
        ) + &of_network("network empty {}"),
    );
}

#[test]
fn numbers() {
    let rows = [
        "-0.5, 1.5",
        "NaN, 1",
        "1e999, 1",
        "1e-400, 1",
        "1e-320, 1",
        "60%, 40%",
        "0.7, 0.7",
        "0, 0",
        "0.6, 0.391",
    ];
    let many = (0..8)
        .map(|row| format!("0.5 0.{} ", 499 - row))
        .collect::<String>();
    let many = format!(
        "bnet n {{ node a {{ numstates = 8; probs = (1 0 0 0 0 0 0); }};\n\
         node b {{ numstates = 2; parents = (a); probs = ({many}); }}; }};"
    );
    snapshot(
        "numbers",
        of_edits("bif", &rows.map(|row| ("0.6, 0.4", row)))
            + &of_edits("net", &[("(0 1)", "(1e300 1e-300)"), ("(0 1)", "(10 90)")])
            + &of_network(many),
    );
}

#[test]
fn bif() {
    snapshot(
        "bif",
        of_edits(
            "bif",
            &[
                ("[ 3 ]", "[ 4 ]"),
                ("[ 3 ]", "[ three ]"),
                ("discrete [ 3 ]", "continuous"),
                ("variable rain", "varaible rain"),
                ("variable rain", "variable \"rain"),
                ("variable rain", "/* variable rain"),
                ("0.9, 0.1;", "0.9, 0.1"),
                ("0.45;\n}", "0.4"),
                ("(wet, clay)", "property function max;\n  (wet, clay)"),
                (
                    "{ dry, wet };",
                    "{ dry, wet };\n  property \"observed wet\";",
                ),
            ],
        ),
    );
}

#[test]
fn hugin() {
    snapshot(
        "hugin",
        of_edits(
            "net",
            &[
                ("node crop", "utility crop"),
                ("node crop", "continuous node crop"),
                ("node crop", "function crop"),
                ("node crop", "temporal node crop"),
                ("node crop", "instance crop : field ()"),
                ("node crop", "class a { } class b { } node crop"),
                (
                    "data = (0.5 0.375 0.125);",
                    "model_data = (Distribution (4, 3, 1));",
                ),
                ("\"Rain?\";", "\"Rain?\""),
                ("0.375 0.125);", "0.375 0.125)"),
                ("experience", "data"),
                ("(soil | )", "(soil rain)"),
            ],
        ),
    );
}

#[test]
fn netica() {
    let (kind, table) = ("kind = NATURE;", "probs = (0.5, 0.375);");
    snapshot(
        "netica",
        of_edits(
            "dne",
            &[
                (kind, "kind = UTILITY;"),
                (kind, "kind = DISCONNECTED;"),
                (kind, "delays = ((1));"),
                (kind, "evidence = loam;"),
                (kind, "title = /* /* ;"),
                (
                    "discrete = TRUE;\n\tstates = (sand, loam, clay);",
                    "discrete = FALSE;",
                ),
                (table, ""),
                (table, "probs = (0.75, 0.375);"),
                (table, "probs = (@undef, @undef, @undef);"),
                (table, "functable = (sand, loam);"),
                (table, "functable = (#3);"),
                ("node caption", "define node caption"),
                ("node caption", "}; bnet second { node caption"),
            ],
        ),
    );
}

#[test]
fn xml() {
    let finding = r#"</nodes><cases><case><evidence node="rain" state="wet"/></case></cases>"#;
    snapshot(
        "xml",
        of_edits(
            "xmlbif",
            &[
                ("\"nature\"", "\"continuous\""),
                ("</FOR>", "</for-each>"),
                ("</NETWORK>\n</BIF>", ""),
                ("</BIF>", "</BIF><BIF/>"),
                ("</NETWORK>", "</NETWORK><NETWORK/>"),
                ("<FOR>soil</FOR>", ""),
                ("&#111;", "&secret;"),
                ("<PROPERTY/>", "<PROPERTY>observed good</PROPERTY>"),
            ],
        ) + &of_edits(
            "xdsl",
            &[
                ("<nodes>", "<nodes><equation id=\"e\"/>"),
                ("<nodes>", "<nodes><noisyadder id=\"n\"/>"),
                (
                    "</nodes>",
                    "</nodes><dynamic><cpt id=\"rain\" order=\"1\"/></dynamic>",
                ),
                ("</nodes>", finding),
                ("<state id=\"dry\" />", "<state />"),
                (">0 1 2<", ">0 1<"),
                (">0 1 2<", ">0 1 1<"),
            ],
        ),
    );
}

#[test]
fn uai() {
    let network = lopsided();
    let of_evidence = |text: &str| {
        report(formats::parse_evidence("a.evid", text.as_bytes(), &network).map(|_| Vec::new()))
    };
    let evidence = [
        "",
        "2 0 1",
        "1 3 0",
        "1 1 2",
        "2 1 0 1 1",
        "2\n1 0 1\n1 0 0",
        "1 rain wet",
    ];
    snapshot(
        "uai",
        of_edits(
            "uai",
            &[
                ("BAYES", "CAUSAL"),
                ("3 2 2", "3 0 2"),
                ("2 0 1", "2 0 3"),
                ("2 0 1", "2 0 0"),
                ("12\n", "11\n"),
                ("0.125 0.875", "0.125"),
                ("0.125 0.875", "0.125 0.875 1"),
                ("2 0 1", "2 1 0"),
                ("0.5 0.375", "0.4 0.375"),
            ],
        ) + &evidence.map(of_evidence).concat(),
    );
}

#[test]
fn ace() {
    let of_pair = |circuit: String, map: String| {
        let loaded = formats::parse_ace("lopsided.ac", circuit.as_bytes(), map.as_bytes());
        report(loaded.map(|loaded| loaded.warnings))
    };
    let circuits = [
        ("l 3\n", ""),
        ("l 3\n", "l 99\n"),
        ("l 3\n", "X 2 0 1\n"),
        ("l 3\n", "+ 2 0\n"),
        ("l 3\n", "+ 1 0 1\n"),
        ("l 3\n", "+ 1 2\n"),
        ("l 3\n", "A 0\n"),
        ("l 3\n", "* 2 0 1\n"),
    ];
    let maps = [
        ("NORMAL", "LOG_E"),
        ("ALWAYS_SUM", "ALWAYS_MAX"),
        ("soil$2", "soil$3"),
        ("cc$I$2$", "cc$I$1$"),
        ("cc$V$crop$2", "cc$V$crop$2\ncc$V$pruned$2"),
    ];
    snapshot(
        "ace",
        circuits
            .map(|(from, to)| of_pair(edited("ac", from, to), fixture("lmap")))
            .concat()
            + &maps
                .map(|(from, to)| of_pair(fixture("ac"), edited("lmap", from, to)))
                .concat()
            + &of_network(fixture("ac")),
    );
}

#[test]
fn files() {
    let packed = gzip(fixture("bif").as_bytes());
    let contents: [&[u8]; 7] = [
        b" \n",
        b"soil,rain\n",
        b"<html></html>",
        b"PK\x03\x04",
        b"\xff\xfe\0\0n\0\0\0",
        b"\x01\0\0\0",
        &packed[..packed.len() - 4],
    ];
    let folder = tempfile::tempdir().unwrap();
    let lonely = folder.path().join("lonely.net.ac");
    std::fs::write(&lonely, fixture("ac")).unwrap();
    let error = formats::load(&lonely, &ReadOptions::default()).unwrap_err();
    assert!(
        error.to_string().ends_with("lonely.net.lmap is missing"),
        "{error}"
    );
    let missing = formats::load("no-such.bif".as_ref(), &ReadOptions::default()).unwrap_err();
    snapshot(
        "files",
        contents.map(of_network).concat() + &render(&missing),
    );
}

#[test]
fn cases() {
    let of_cases = |text| report(read_cases(&lopsided(), text).map(|cases| cases.warnings));
    let texts = [
        "",
        "soil,rian\nsand,wet",
        "sand,wet\nloam,dry",
        "soil,Soil\nsand,sand",
        "soil;rain\nsand;wet\nlaom;dry",
        "soil,rain\nsand",
        "soil,rain\nsand,wet,good",
        "soil,,rain\nsand,good,wet",
        "soil,rain\nsand,wet\n\"loam,dry\nclay,wet",
        "Harvest\nid,soil,rain\n1,None,wet",
        "rain\n\"\"\n\nwet",
    ];
    snapshot("cases", texts.map(of_cases).concat());
}

#[test]
fn only_a_harmless_window_of_the_file_is_shown() {
    let padding = "é ".repeat(100_000);
    let text = format!(
        "{}{padding}\x1b[2J\u{202e}here{padding}\n{padding}",
        "\n".repeat(99_999)
    );
    let start = text.find("here").unwrap();
    let error =
        Error::new("code", "a \x07 cause", "a remedy").at("a\x1b.bif", &text, start..start + 4);
    assert_eq!(error.place().unwrap(), "a␛.bif:100000:200006");
    snapshot("window", render(&error));
    for span in [1..2, 0..99, 99..100, 3..3] {
        assert!(
            render(&Error::new("code", "cause", "remedy").at("f", "é\n", span)).contains("cause")
        );
    }
}
