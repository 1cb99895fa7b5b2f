//! No program makes the translator or a back end panic or hang.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| snomelt::fuzzing::translate(bytes));
