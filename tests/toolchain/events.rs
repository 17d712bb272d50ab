//! Event files as people save them.

use devsmith::{Model, Run};

use crate::common::{devs, trace};

fn echo() -> Model {
    devs(
        "atomic Echo {
            in level: real
            in label: string
            out said: string
            state heard: [string] = []
            on level(x) { heard.push(\"#\" + string(x)); }
            on label(text) { heard.push(text); }
            after 0 when !heard.is_empty() { emit said(heard[0]); heard.remove(0); }
        }",
    )
}

#[test]
fn every_spelling_gives_the_clean_files_result() {
    let expected = "time,port,value\n0.5,said,#1.25\n2,said,é\n";
    let clean = "time,port,value\n0.5,level,1.25\n2,label,é\n";
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let spellings = [
        clean,
        "0.5,level,1.25\n2,label,é",
        "\u{feff}Time, Port, Value\r\n\r\n 2 , label , é\r\n,,\r\n5e-1,LEVEL,+1.25\r\n",
        "Orders, March\nsep=;\ntime;port;value;\n0,5;level;1,25;\n2;label;é;\n",
        "value\ttime\tport\tnote\n1,25\t0,5\tlevel\tfirst\né\t2\tlabel\t\n",
        "\"time\",\"port\",\"value\"\n\"0,5\",\"level\",\"1,25\"\n\"2\",\"label\",\"é\"\n",
        "00:00:00:500 level 1.25\n0:0:1:1000\nlabel é\n",
    ];
    let latin1 = b"time,port,value\n0.5,level,1.25\n2,label,\xe9\n".to_vec();
    for bytes in spellings.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16, latin1]) {
        assert_eq!(
            trace(&echo(), &Run::new().events("e.csv", bytes.clone())),
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn text_goes_out_as_text_and_comes_back_the_same() {
    let written = "time,port,value\n1,said,'=1+1\n2,said,\"a \"\"b\"\",\nc\"\n3,said,\" padded \"\n4,said,''@x\n";
    assert_eq!(
        trace(&echo(), &Run::new().events("e.csv", written.replace("said", "label"))),
        written
    );
}

#[test]
fn a_bad_row_is_refused_with_its_line_and_cause() {
    for (row, cause) in [
        ("soon,level,1", "expected a time, found `soon`"),
        ("-1,level,1", "time is -1"),
        ("1,lever,1", "no input port `lever`"),
        ("1,said,1", "no input port `said`"),
        ("1,level,high", "expected a number, found `high`"),
        ("1,level", "expected a number, found nothing"),
        ("1,level,\"1,250\"", "found `1,250`"),
        ("1,level,1,5", "4 fields, not 3"),
        ("1,label,\"open", "never closed"),
    ] {
        let run = Run::new().events("e.csv", format!("time,port,value\n0,level,1\n{row}\n"));
        let error = echo().simulate(&run, Vec::new()).unwrap_err();
        let found = &error.diagnostics()[0];
        assert_eq!((found.code(), found.location().unwrap().line), ("E0203", 3), "{error}");
        assert!(found.message().contains(cause), "{error}");
    }
}
