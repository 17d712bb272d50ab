//! What the fuzz targets do with their bytes. A refusal is fine; a panic, a hang or a text that
//! does not read back is a find.

use std::io;
use std::path::Path;
use std::sync::LazyLock;

use devsmith::{Format, Limit, Model, Options, Run};

/// Lower than the defaults, so that the search spends its time on many small inputs.
static OPTIONS: LazyLock<Options> = LazyLock::new(|| {
    let limits = [Limit::Instances, Limit::Unfolding, Limit::Expansion];
    limits.into_iter().fold(Options::new(), |options, limit| options.limit(limit, 5_000))
});

/// Loads the first of `files`, which can refer to no file but the others.
fn load(format: Format, files: &[(&str, &[u8])]) -> Option<Model> {
    let find = |path: &Path| -> io::Result<Vec<u8>> {
        let file = files.iter().find(|file| Path::new(file.0) == path);
        file.map(|file| file.1.to_vec()).ok_or_else(|| io::ErrorKind::NotFound.into())
    };
    OPTIONS.clone().from(format).load_with(files[0].0, find).map_err(|error| error.to_string()).ok()
}

/// Reads a model, writes it in the same format, and reads that.
pub fn read(format: Format, bytes: &[u8]) {
    let Some(model) = load(format, &[("model", bytes)]) else { return };
    let Ok(output) = model.convert(format) else { return };
    let files: Vec<_> =
        output.files().iter().map(|file| (file.path(), file.text().as_bytes())).collect();
    assert!(load(format, &files).is_some(), "this does not read back:\n{}", output.text());
}

/// Reads a DEVS graph of CD++.
pub fn read_graph(bytes: &[u8]) {
    let model: &[u8] = include_bytes!("../../fixtures/cdpp/meter.ma");
    load(Format::Ma, &[("meter.ma", model), ("meter.cdd", bytes)]);
}

/// Reads an event file for ports of every type.
pub fn read_events(bytes: &[u8]) {
    static MODEL: LazyLock<Model> = LazyLock::new(|| {
        let text = "enum Colour { red, green }
            record Job { id: int, colour: Colour = red, sizes: [real] = [] }
            atomic Sink { in order: int  in level: real  in text: string  in job: Job  in lane[2]: bool }";
        Model::parse("sink.devs", text).expect("the model is valid")
    });
    let run = Run::new().events("events", bytes).until(0.0);
    MODEL.simulate(&run, io::sink()).map_err(|error| error.to_string()).ok();
}

/// Reads the CD++ log of a net.
pub fn read_log(bytes: &[u8]) {
    static MODEL: LazyLock<Model> = LazyLock::new(|| {
        Model::parse("mixer.ma", include_bytes!("../../fixtures/cdpp/mixer.ma"))
            .expect("the model is valid")
    });
    let log = std::env::temp_dir().join(format!("devsmith-fuzz-{}.log", std::process::id()));
    std::fs::write(&log, bytes).expect("a temporary file can be written");
    MODEL.markings(&log).map_err(|error| error.to_string()).ok();
}
