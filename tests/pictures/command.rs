use crate::drawing::Drawing;
use crate::run::Folder;

#[test]
fn the_picture_in_the_docs_is_what_its_command_writes() {
    let page = include_str!("../../docs/reference/pictures.md");
    let line = page.lines().find_map(|line| line.strip_prefix("valpd "));
    let (folder, line) = (Folder::new(), line.unwrap());
    folder.run(line).text();
    assert!(
        folder.read("posteriors.svg") == include_str!("../../docs/images/posteriors.svg"),
        "run this in docs/images: valpd {line}"
    );
}

#[test]
fn a_design_draws_its_targets_and_prints_as_it_does_without_a_picture() {
    let folder = Folder::new();
    let build =
        "build sensor_node --pes 1 --posteriors --observable rssi --targets antenna,rssi -o d";
    folder.run(build).text();
    let printed = folder.json("query d -e rssi=weak --svg p.svg");
    assert_eq!(printed, folder.json("query d -e rssi=weak"));
    let drawing = Drawing::read(&folder.read("p.svg"));
    // 0.04 * 0.9 against 0.96 * 0.08.
    assert_eq!(drawing.card("antenna").percentages(), ["68.1%", "31.9%"]);
    assert_eq!(drawing.card("rssi").percentages(), ["0%", "100%"]);
    assert_eq!(drawing.card("link").kind, "unasked");
}

#[test]
fn a_design_for_the_explanation_shows_the_chosen_states_alone() {
    let folder = Folder::new();
    folder.run("build figure5 --pes 1 --mpe -o d").text();
    let printed = folder.json("query d --mpe --svg p.svg");
    let drawing = Drawing::read(&folder.read("p.svg"));
    for name in ["A", "B"] {
        let [row] = &drawing.card(name).rows[..] else {
            panic!("{:?}", drawing.cards)
        };
        assert!(row.is_chosen && row.filled.is_none() && printed["mpe"][name] == row.state);
    }
}

#[test]
fn a_refused_query_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    let network = include_str!("../../circuits/networks/figure5.bif");
    let files = [("n.bif", network), ("e.evid", "1 0 0"), ("p.svg", "mine")];
    for (name, text) in files {
        folder.write(name, text);
    }
    folder.run("build n.bif --pes 1 -o d").text();
    for line in [
        "n.bif --svg n.bif",
        "n.bif --evidence-file e.evid --svg e.evid",
        "d --svg d/network.json",
    ] {
        folder.refuses(&format!("query {line}"), &["would be overwritten"]);
    }
    folder.refuses("query n.bif --svg nowhere/p.svg", &["nowhere/p.svg"]);
    folder.refuses(
        "query sensor_node -e supply=steady -e resets=brownout --svg p.svg",
        &["probability zero"],
    );
    let run = folder.run("query n.bif --cases c.csv --svg p.svg");
    assert!(run.status == 2 && run.stderr.contains("cannot be used with"));
    for (name, text) in files {
        assert_eq!(folder.read(name), text);
    }
}

#[test]
fn a_report_shows_the_priors_unless_the_network_is_large() {
    let folder = Folder::new();
    folder.run("build figure5 --pes 1 -o d").text();
    folder.run("report d").text();
    folder.run("query figure5 --svg p.svg").text();
    assert!((folder.read("d/report.html")).contains(&folder.read("p.svg")));

    let large = crate::with_parents(&vec![Vec::new(); 101]);
    folder.write(
        "l.bif",
        valpd::circuits::formats::write_bif(&large).unwrap(),
    );
    folder
        .run("build l.bif --pes 1 --observable v0 --targets v1 -o l")
        .text();
    folder.run("report l").text();
    let page = folder.read("l/report.html");
    assert!(page.contains("With 101 variables") && !page.contains("data-kind"));
}
