//! No text makes the parser panic or hang, and what it accepts can be printed and read back.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| snomelt::fuzzing::parse(bytes));
