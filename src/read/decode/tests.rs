use super::*;

const TEXT: &str = "<a>Café\nnoir</a>";

fn decoded(bytes: &[u8]) -> (String, Vec<&'static str>) {
    let (source, warnings) = Report::collect(|report| decode("f", bytes, report)).unwrap();
    (source.text.clone(), warnings.iter().map(Diagnostic::code).collect())
}

fn refusal(bytes: &[u8]) -> Diagnostic {
    Report::collect(|report| decode("f", bytes, report)).unwrap_err().diagnostics()[0].clone()
}

#[test]
fn unicode_is_read_with_or_without_a_mark() {
    for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            assert_eq!(decoded(bytes), (TEXT.to_owned(), vec![]));
        }
    }
}

#[test]
fn a_declaration_names_the_encoding() {
    let cases: [(&str, &[u8], &str); 5] = [
        ("ISO-8859-1", b"\xe9", "é"),
        ("ISO8859_1", b"\xe9", "é"),
        ("windows-1251", b"\xc6", "Ж"),
        ("Shift_JIS", b"\x93\xfa", "日"),
        ("UTF-16", "é".as_bytes(), "é"),
    ];
    for (label, bytes, text) in cases {
        let head = format!("<?xml version='1.0' encoding = '{label}'?>");
        assert_eq!(decoded(&[head.as_bytes(), bytes].concat()), (head + text, vec![]));
    }
}

#[test]
fn windows_1252_is_a_guess_with_a_warning() {
    assert_eq!(decoded(b"caf\xe9 \x80"), ("café €".to_owned(), vec!["W0001"]));
}

#[test]
fn every_line_end_becomes_a_line_feed() {
    assert_eq!(decoded(b"a\rb\r\nc\nd").0, "a\nb\nc\nd");
    assert_eq!(decoded(b"").0, "");
}

#[test]
fn a_byte_outside_the_stated_encoding_is_located() {
    let error = refusal(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n\r\n<a>\xe9</a>");
    assert_eq!(error.code(), "E0002");
    assert_eq!(error.location().unwrap().to_string(), "f:3:4");
}

#[test]
fn what_is_not_text_is_refused() {
    let cases: [(&[u8], &str); 4] = [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0\0\0\x01\0", "binary"),
        (&[0; 64], "binary"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"<?xml version='1.0' encoding='runes'?>", "unknown encoding `runes`"),
    ];
    for (bytes, cause) in cases {
        assert!(refusal(bytes).message().contains(cause), "{cause}");
    }
}
