//! A sweep as release 1 wrote it: one point has its result, and the other's waits in `results`.

use std::fs;

use crate::files::{copy, frozen, read_json};
use crate::pattern::compare;
use crate::run::Folder;

#[test]
fn a_sweep_merges_its_result_loses_nothing_and_is_rendered() {
    let folder = Folder::new();
    copy(&frozen(1, "-sweep"), &folder.path("s"));
    let mut expected = read_json(&folder, "s/sweep.json");
    let [merged, waiting] = [0, 1].map(|index| {
        let id = expected["points"][index]["id"].as_str().unwrap();
        format!("s/results/{id}.json")
    });
    assert!(expected["points"][1]["measured"].is_null());
    expected["points"][1]["measured"] = read_json(&folder, &waiting)["measured"].take();
    // A migration raises the versions.
    expected["format_version"] = "<integer>".into();
    for point in expected["points"].as_array_mut().unwrap() {
        point["format_version"] = "<integer>".into();
    }
    // So the first result can come only from sweep.json, and the other two files must be made anew.
    for name in [&merged, "s/sweep.html", "s/sweep.csv"] {
        fs::remove_file(folder.path(name)).unwrap();
    }

    for sweep in [folder.json("merge s"), read_json(&folder, "s/sweep.json")] {
        assert_eq!(compare(&expected, &sweep, 1e-12), Ok(()));
    }
    let page = folder.read("s/sweep.html");
    assert!(page.contains("<svg"));
    let mut table = csv::Reader::from_path(folder.path("s/sweep.csv")).unwrap();
    let header = table.headers().unwrap().clone();
    let column = header.iter().position(|name| name == "measured_luts");
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    let points = expected["points"].as_array().unwrap();
    assert_eq!(rows.len(), points.len());
    for (row, point) in rows.iter().zip(points) {
        let luts = point["measured"]["luts"].as_u64().unwrap().to_string();
        assert_eq!(row[column.unwrap()], luts);
        assert!(
            page.contains(&format!("{luts} LUTs")),
            "{luts} is not shown"
        );
    }
}
