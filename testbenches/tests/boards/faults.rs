//! On a bad line each fault is reported, and the answers are still the simulator's.

use std::time::Duration;

use serialport::{SerialPort, TTYPort};
use valpd_circuits::engine::Engine;
use valpd_hdlgen::Options;
use valpd_hdlgen::board::Board;
use valpd_simulator::{Host, Link, Packet, Simulator};
use valpd_testbenches::board::emulator::Direction::{self, ToBoard, ToHost};
use valpd_testbenches::board::emulator::Emulator;
use valpd_testbenches::board::{self, Serial};

use crate::bench::{Bench, LOADABLE, WIDE, cases, planner, simulated};
use crate::tops::{NANO_20K, small};

const FLAG: u8 = 0x7e;

/// Changes one coming frame that goes `way`, from its byte `position` on. Its first flag is byte 0.
fn damage(
    bench: &Bench,
    way: Direction,
    frame: usize,
    position: usize,
    change: fn(usize, u8) -> Option<u8>,
) {
    let (mut flags, mut bytes) = (0, 0);
    bench.board.set_noise(move |direction, byte| {
        if direction != way {
            return Some(byte);
        }
        // The pause between two frames belongs to neither.
        let chosen = flags / 2 == frame && (flags % 2 == 1 || byte == FLAG);
        flags += usize::from(byte == FLAG);
        bytes += usize::from(chosen);
        if chosen && bytes > position {
            change(bytes - 1 - position, byte)
        } else {
            Some(byte)
        }
    });
}

/// Flips a bit in the first byte of the coming load, after its kind, its number and its pause.
fn flip_first_address(bench: &Bench) {
    let mut counted = 0;
    bench.board.set_noise(move |direction, byte| {
        if direction == ToHost {
            return Some(byte);
        }
        counted += usize::from(byte != 0x7d);
        Some(byte ^ u8::from(counted == 4 && byte != 0x7d))
    });
}

fn flip(offset: usize, byte: u8) -> Option<u8> {
    Some(if offset == 0 { byte ^ 1 } else { byte })
}

fn split(offset: usize, byte: u8) -> Option<u8> {
    Some(if offset == 0 { FLAG } else { byte })
}

fn cut(_: usize, _: u8) -> Option<u8> {
    None
}

#[test]
fn corrupt_and_cut_frames_are_reported_and_sent_again() {
    let bench = Bench::new(&WIDE);
    let mut board = Host::new(bench.serial_with(2), WIDE.clone()).unwrap();
    let batch = cases(&WIDE, 3);
    let expected = simulated(&WIDE).run(&batch).unwrap();
    for (way, change, cause) in [
        (
            ToBoard,
            flip as fn(_, _) -> _,
            "the board received a corrupt frame",
        ),
        (ToBoard, split, "the board received a cut frame"),
        (ToBoard, cut, "the board received a cut frame"),
        (ToHost, flip, "the board's reply was corrupt"),
        (ToHost, split, "the board's reply was corrupt"),
        (ToHost, cut, "the board's reply was cut short"),
    ] {
        damage(&bench, way, 1, 15, change);
        assert_eq!(board.run(&batch).unwrap(), expected, "{cause}");
        assert_eq!(bench.retries(), [cause]);
    }
}

#[test]
fn no_case_is_lost_from_the_sums_or_counted_twice() {
    let bench = Bench::new(&LOADABLE);
    let (mut board, batch) = (bench.host(), cases(&LOADABLE, 4));
    let expected = simulated(&LOADABLE).sum_gradients(&batch).unwrap();
    for (way, frame) in [(ToBoard, 2), (ToHost, 1), (ToHost, 3)] {
        damage(&bench, way, frame, 5, flip);
        assert_eq!(board.sum_gradients(&batch).unwrap(), expected);
        assert_eq!(bench.retries().len(), 1);
    }
}

#[test]
fn a_load_with_a_corrupt_address_writes_nothing() {
    let bench = Bench::new(&WIDE);
    let (mut board, mut model, batch) = (bench.host(), simulated(&WIDE), cases(&WIDE, 2));
    // A single write, so that a neighbour in the bank is not mended by the second try.
    let loads = WIDE.start_loads();
    for load in &loads {
        flip_first_address(&bench);
        board.link().load(&[*load]).unwrap();
        assert_eq!(board.run(&batch).unwrap(), model.run(&batch).unwrap());
    }
    assert_eq!(bench.retries().len(), loads.len());
}

#[test]
fn a_line_that_always_fails_is_an_error() {
    let bench = Bench::new(&WIDE);
    let mut board = bench.host();
    // Short frames get through, so the board can be reached but takes no packet.
    let mut position = 0;
    bench.board.set_noise(move |direction, byte| {
        if direction == ToBoard {
            position = if byte == FLAG { 0 } else { position + 1 };
        }
        Some(byte ^ u8::from(direction == ToBoard && position == 20))
    });
    assert_eq!(board.run(&cases(&WIDE, 1)).unwrap_err().code(), "bad-line");
}

#[test]
fn a_silent_board_times_out_and_a_restarted_one_is_noticed() {
    let bench = Bench::new(&WIDE);
    // The reset board is slow again, so it cannot answer the fast host in time.
    let mut board = Host::new(bench.serial_with(2), WIDE.clone()).unwrap();
    bench.board.press_button().unwrap();
    assert_eq!(
        board.run(&cases(&WIDE, 1)).unwrap_err().code(),
        "board-restarted"
    );

    drop(board);
    bench.board.set_noise(|_, _| None);
    let error = Serial::open(&bench.board.port(), &WIDE, &Default::default())
        .err()
        .unwrap();
    assert!(
        error.code() == "no-answer" && error.to_string().contains("timed out"),
        "{error}"
    );
}

#[test]
fn the_20ks_bridge_never_sees_the_byte_that_starts_its_command() {
    let bench = Bench::new(&NANO_20K);
    bench
        .board
        .set_noise(|way, byte| (way == ToHost || byte != 0x18).then_some(byte));
    // Enough for each number that a frame can have.
    let packet = Packet {
        words: vec![0x0318; NANO_20K.layout().inputs.len()],
        val_alone: false,
    };
    let packets = vec![packet; 256];
    assert_eq!(
        bench.serial().exchange(&packets).unwrap(),
        Simulator::new(&NANO_20K).exchange(&packets).unwrap()
    );
    assert_eq!(bench.retries(), [""; 0]);
}

#[test]
fn silence_gets_the_boards_own_causes() {
    let boards = [
        (Board::Icebreaker, "flash"),
        (Board::Ulx3s85f, "US1"),
        (Board::TangNano20k, "2024122312"),
        (Board::TangNano9k, "tangnano9k"),
    ];
    let ask = |board: Board| {
        let (_silent, port) = TTYPort::pair().unwrap();
        let mut options = valpd_testbenches::board::Options::default();
        options.timeout = Duration::from_millis(100);
        let error = Serial::open(&port.name().unwrap(), &small(board), &options)
            .err()
            .unwrap();
        assert_eq!(error.code(), "no-answer");
        for (owner, cause) in boards {
            assert_eq!(error.remedy().contains(cause), owner == board, "{error:?}");
        }
    };
    std::thread::scope(|scope| {
        for (board, _) in boards {
            scope.spawn(move || ask(board));
        }
    });
}

#[test]
fn the_host_tells_of_a_protected_core_that_is_damaged() {
    let mut options = Options::default();
    (options.board, options.pes, options.protects) = (Some(Board::Icebreaker), Some(1), true);
    let design = planner("figure5", Default::default())
        .build(&options)
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    design.write(folder.path()).unwrap();
    let path = folder.path().join("figure5_program.v");
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(
        path,
        text.replace("word_q <= word;", "word_q <= word ^ 64;"),
    )
    .unwrap();
    let board = Emulator::start(folder.path()).unwrap();
    let mut patient = board::Options::default();
    patient.timeout = Duration::from_secs(30);
    let serial = Serial::open(&board.port(), &design, &patient).unwrap();
    let error = Host::new(serial, design.clone())
        .unwrap()
        .run(&cases(&design, 2))
        .unwrap_err();
    assert_eq!(error.code(), "core-fault");
}
