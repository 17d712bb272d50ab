//! Files that are cut short or lack a byte are read or refused, and never cause a panic.

use devsmith::{Format, Info, Options};

use crate::common::fixture;

#[test]
fn damaged_pnml_is_read_or_refused() {
    let read = |text: &str| Options::new().from(Format::Pnml).parse("net.pnml", text)?.info();

    for name in ["nets/relay-symmetric.pnml", "nets/queue-pipe.xml"] {
        let text = std::fs::read_to_string(fixture(name)).unwrap();
        for at in 0..text.trim_end().len() {
            assert!(read(&text[..at]).is_err(), "{name} cut at {at}");
            if let Ok(info) = read(&[&text[..at], &text[at + 1..]].concat()) {
                assert!(matches!(info, Info::Net(net) if net.places > 0), "{name} without {at}");
            }
        }
    }
}
