#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus {
    valpd_fuzz::read_circuit(bytes, b" 1 0")
});
