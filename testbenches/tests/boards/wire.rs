//! The bytes of docs/reference/serial.md, written without the host's code, since other hosts rely on them.

use std::time::Duration;

use serialport::SerialPort;

use crate::bench::{Bench, LOADABLE, WIDE};

fn checked(body: &[u8]) -> Vec<u8> {
    [body, &crc32fast::hash(body).to_le_bytes()].concat()
}

fn framed(content: &[u8]) -> Vec<u8> {
    let escaped = content.iter().flat_map(|&byte| match byte {
        0x7d | 0x7e => vec![0x7d, byte ^ 0x20],
        _ => vec![byte],
    });
    [vec![0x7e], escaped.collect(), vec![0x7e]].concat()
}

fn open(bench: &Bench) -> Box<dyn SerialPort> {
    serialport::new(bench.board.port(), 1_000_000)
        .timeout(Duration::from_secs(60))
        .open()
        .unwrap()
}

#[track_caller]
fn expect(port: &mut dyn SerialPort, request: &[u8], reply: &[u8]) {
    port.write_all(&framed(request)).unwrap();
    let expected = framed(&checked(reply));
    let mut received = vec![0; expected.len()];
    port.read_exact(&mut received).unwrap();
    assert_eq!(received, expected);
}

#[test]
fn each_request_and_fault_has_its_code() {
    let bench = Bench::new(&WIDE);
    let port = &mut *open(&bench);
    let described = |number: u8, status: u8| {
        [
            &[number, 1, 18][..],
            &WIDE.identity().to_le_bytes(),
            &[status],
        ]
        .concat()
    };
    expect(port, &checked(&[0, 7]), &described(7, 0x80));
    expect(port, &checked(&[1, 0x7e]), &described(0x7e, 0));
    expect(port, &[0, 8, 1, 2, 3, 4], &[8, 1]);
    expect(port, &[2, 9, 0, 0], &[9, 2]);
    expect(port, &[checked(&[0, 10]), vec![0]].concat(), &[10, 3]);
    expect(port, &checked(&[4, 11]), &[10, 3]);
    // A write to an address that names nothing.
    expect(
        port,
        &checked(&[3, 12, 0, 0, 0, 0xc0, 0, 0, 0, 0, 0x80]),
        &[12, 0],
    );
    expect(port, &checked(&[0, 0x7d]), &described(0x7d, 0));
}

#[test]
fn the_rate_changes_after_its_reply_and_only_for_a_sound_request() {
    let bench = Bench::new(&WIDE);
    let port = &mut *open(&bench);
    let described = |number: u8| {
        [
            &[number, 1, 18][..],
            &WIDE.identity().to_le_bytes(),
            &[0x80],
        ]
        .concat()
    };
    expect(port, &checked(&[8, 1, 4]), &[1, 0x83]);
    expect(port, &checked(&[8, 2, 9]), &[2, 0x83]);
    expect(port, &[8, 3, 5, 0, 0, 0, 0], &[3, 0x81]);
    for (period, baud) in [(8, 2_000_000), (5, 3_000_000)] {
        expect(port, &checked(&[8, 4, period]), &described(4));
        port.set_baud_rate(baud).unwrap();
        expect(port, &checked(&[0, 5]), &described(5));
    }
    port.set_baud_rate(1_000_000).unwrap();
    port.write_all(&[0]).unwrap();
    expect(port, &checked(&[0, 6]), &described(6));
}

#[test]
fn a_slow_host_reaches_a_board_that_was_left_fast() {
    let bench = Bench::new(&WIDE);
    let port = &mut *open(&bench);
    let described = |number: u8, status| {
        [
            &[number, 1, 18][..],
            &WIDE.identity().to_le_bytes(),
            &[status],
        ]
        .concat()
    };
    for (period, status) in [(8, 0x80), (5, 0)] {
        expect(port, &checked(&[8, 1, period]), &described(1, status));
        // Release 1's host tries five times. The pauses stand for its waits.
        for number in 2..5 {
            port.write_all(&[framed(&checked(&[1, number])), vec![0x7d; 40]].concat())
                .unwrap();
        }
        let (last, mut received) = (framed(&checked(&described(4, 0))), Vec::new());
        while !received.ends_with(&last) {
            let mut byte = [0];
            port.read_exact(&mut byte).unwrap();
            received.extend(byte);
        }
    }
}

#[test]
fn a_core_that_never_answers_does_not_hang_the_link() {
    let bench = Bench::new(&LOADABLE);
    let port = &mut *open(&bench);
    // Without its steps' first columns, the program never takes a beat.
    let steps = LOADABLE.listing().count();
    for step in 0..steps as u32 {
        let address = (1 << 30 | step << 6).to_le_bytes();
        expect(
            port,
            &checked(&[&[3, 1][..], &address, &[0, 0, 0, 0, 0x80]].concat()),
            &[1, 0x80],
        );
    }
    let beat_bytes = (LOADABLE.machine().format.widths().word_bits() as usize + 4).div_ceil(8);
    let packet = |number: u8, beats: usize| {
        checked(&[vec![2, number], vec![0; beats * beat_bytes - 1], vec![0x80]].concat())
    };

    // Packets of 20 beats, which is more than the core queues.
    expect(
        port,
        &checked(&[3, 1, 0, 0, 0, 0x80, 19, 0, 0, 0, 0x80]),
        &[1, 0x80],
    );
    expect(port, &packet(4, 20), &[4, 0x84]);

    // Further flags interrupt the reply, which waits for the core.
    port.write_all(&[framed(&packet(2, 1)), vec![0x7e; 4]].concat())
        .unwrap();
    let mut received = framed(&checked(&[2, 0x85]));
    port.read_exact(&mut received).unwrap();
    assert_eq!(received, framed(&checked(&[2, 0x85])));

    expect(
        port,
        &checked(&[0, 3]),
        &[&[3, 1, 25][..], &LOADABLE.identity().to_le_bytes(), &[0x80]].concat(),
    );
}
