use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::run::{Folder, numbers};
use crate::{HOSTILE, HOSTILE_FILE, points};

/// Opens a page in Chromium, or in `$CHROMIUM`, and gives what `probe.js` saw there.
fn look_at(folder: &Folder, page: &str) -> Value {
    let probe = format!("<script>{}</script></body>", include_str!("probe.js"));
    folder.write("probed.html", folder.read(page).replace("</body>", &probe));
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1240,900",
        "--dump-dom",
    ]);
    // Chromium's sandbox does not start as root.
    if folder.path("probed.html").metadata().unwrap().uid() == 0 {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!(
        "--user-data-dir={}",
        folder.path("profile").display()
    ));
    let output = chromium
        .arg(folder.path("probed.html"))
        .output()
        .expect("chromium is installed");
    let dom = String::from_utf8_lossy(&output.stdout);
    let seen = dom
        .split("SEEN")
        .nth(1)
        .and_then(|text| serde_json::from_str::<Value>(text).ok());
    let seen = seen.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));

    assert_eq!((&seen["faults"], &seen["outside"]), (&json!([]), &json!(0)));
    let has_unit = |title: &Value| title.as_str().unwrap().ends_with(')');
    assert!(
        seen["axes"].as_array().unwrap().iter().all(has_unit),
        "{}",
        seen["axes"]
    );
    seen
}

#[test]
fn the_sweep_page_plots_every_point_with_details_and_sorts() {
    let folder = Folder::new();
    folder.write(HOSTILE_FILE, HOSTILE);
    let sweep = folder
        .run_with(
            "explore --device ice40-up5k,ecp5-25k -o out --json",
            &[HOSTILE_FILE],
        )
        .json();
    let seen = look_at(&folder, "out/sweep.html");
    assert_eq!(
        seen["title"],
        format!("Designs for {}", sweep["network"].as_str().unwrap())
    );
    assert_eq!(seen["axes"].as_array().unwrap().len(), 2 * 4 * 2);
    assert_eq!(seen["marks"], 4 * points(&sweep).len());
    assert_eq!(
        seen["shown_rows"],
        points(&sweep)
            .iter()
            .filter(|point| point["pareto"] == true)
            .count()
    );
    assert!(
        seen["tip"].as_str().unwrap().contains("front\n"),
        "{}",
        seen["tip"]
    );

    let mut luts: Vec<f64> = points(&sweep)
        .iter()
        .map(|point| point["estimate"]["luts"].as_f64().unwrap())
        .collect();
    luts.sort_by(f64::total_cmp);
    assert_eq!(numbers(&seen["ascending"]), luts);
    luts.reverse();
    assert_eq!(numbers(&seen["descending"]), luts);
}

#[test]
fn the_report_shows_a_design_and_errors_within_their_bounds() {
    let folder = Folder::new();
    folder.run("build sensor_node --device ecp5-45k --pes 6 --lanes 3 --posteriors --outputs all -o design").text();
    let report = folder.json("report design");
    let errors = report["errors"].as_array().unwrap();
    assert!(errors.len() > 20);
    for error in errors {
        let [measured, bound] =
            ["max_relative_error", "error_bound"].map(|key| error[key].as_f64().unwrap());
        assert!(bound / 1e3 < measured && measured <= bound, "{error}");
    }
    let seen = look_at(&folder, "design/report.html");
    assert_eq!(
        seen["headings"],
        json!([
            "Verification",
            "Block diagram",
            "Use of the PEs",
            "Live values against memory",
            "Estimated resources against the ecp5-45k",
            "Error for each fraction width",
            "The network"
        ])
    );
    assert!(seen["areas"][1].is_string() && seen["areas"][0] != seen["areas"][1]);
    assert!(seen["tip"].as_str().unwrap().contains("measured"));
}

#[test]
fn a_report_keeps_names_as_text_and_takes_a_loadable_core() {
    let folder = Folder::new();
    folder.write(HOSTILE_FILE, HOSTILE);
    let design = folder
        .run_with("build --loadable --pes 1 -o design --json", &[HOSTILE_FILE])
        .json();
    assert_eq!(
        folder.run("report design -o page.html").text(),
        "page.html\n"
    );
    let title = look_at(&folder, "page.html")["title"].clone();
    assert!(
        title
            .as_str()
            .unwrap()
            .ends_with(design["network"].as_str().unwrap()),
        "{title}"
    );
}
