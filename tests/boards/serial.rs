//! `--engine serial`, against a Verilated board top.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use valpd_testbenches::board::emulator::{Direction, Emulator};

use crate::SMALL;
use crate::run::Folder;

#[test]
fn a_board_answers_as_the_simulator_does_and_only_for_its_own_design() {
    let folder = Folder::new();
    folder.json(SMALL);
    let board = Emulator::start(&folder.path("d")).unwrap();
    let engine = format!("--engine serial --port {}", board.port());
    let query = "query d -e A=true --derivatives --json";
    let expected = folder.run(query).json();
    assert_eq!(folder.run(&format!("{query} {engine}")).json(), expected);

    // One byte of the first frame that is longer than a request for the description.
    let (mut position, mut done) = (0, false);
    board.set_noise(move |direction, byte| {
        if direction == Direction::ToBoard {
            position = if byte == 0x7e { 0 } else { position + 1 };
        }
        let flips = position == 14 && !done;
        done |= flips;
        Some(byte ^ u8::from(flips))
    });
    let run = folder.run(&format!("{query} {engine}"));
    assert_eq!(run.json(), expected);
    assert!(
        run.stderr.contains("corrupt frame; sending again"),
        "{run:?}"
    );

    folder.json("build figure5 --board icebreaker --pes 2 -o other");
    folder.refuses(&format!("query other {engine}"), &["holds another design"]);
    folder.refuses(
        "query d --engine serial --port absent",
        &["cannot open the serial port absent"],
    );
    folder.refuses(
        "query d --engine serial --port d/Makefile",
        &["cannot open the serial port"],
    );
}

#[test]
fn a_boards_host_filters_as_the_simulator_does() {
    let folder = Folder::new();
    folder.json("build pump --board icebreaker --pes 1 --observable flow --targets bearing -o d");
    folder.write("steps.csv", "flow\nweak\nweak\nstopped\nstopped\n");
    let board = Emulator::start(&folder.path("d")).unwrap();
    let filter = "filter d --cases steps.csv";
    let run = folder.run(&format!("{filter} --engine serial --port {}", board.port()));
    assert_eq!(run.text(), folder.run(filter).text());
    assert!(
        run.lines()[3]["marginals"]["bearing"]["seized"]
            .as_f64()
            .unwrap()
            > 0.5
    );
}

#[test]
fn build_and_the_datasheet_give_the_links_rate_first() {
    let folder = Folder::new();
    let design = folder.json(SMALL);
    let rate = design["serial_queries_per_second"].as_f64().unwrap();
    assert!(rate < 0.1 * 36e6 / design["cycles_per_query"].as_f64().unwrap());
    let run = folder.run(SMALL);
    for text in [run.text(), &folder.read("d/datasheet.md")] {
        let before = text.split(" queries a second").next().unwrap();
        assert!(before.ends_with(&format!(" {rate:.0}")), "{text}");
    }
    assert_eq!(run.stderr, "");
    let warned = folder.run(&format!("{SMALL} --goal throughput")).stderr;
    assert!(warned.contains("serial link is the limit"), "{warned}");
}

#[test]
fn the_host_fills_the_sprams_once() {
    let folder = Folder::new();
    folder.json("build figure5 --board icebreaker --program-memory spram -o d");
    let board = Emulator::start(&folder.path("d")).unwrap();
    let sent = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&sent);
    board.set_noise(move |direction, byte| {
        counter.fetch_add((direction == Direction::ToBoard).into(), Ordering::Relaxed);
        Some(byte)
    });
    let query = "query d -e A=true --json";
    let [first, second] = [(); 2].map(|()| {
        let run = folder.run(&format!("{query} --engine serial --port {}", board.port()));
        assert_eq!(run.json(), folder.run(query).json());
        sent.swap(0, Ordering::Relaxed)
    });
    let words = folder.read("d/figure5_image.hex").lines().count();
    assert!(first > second + 8 * words, "{first} and {second} bytes");
}
