#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| devsmith_fuzz::read(devsmith::Format::Pnpro, bytes));
