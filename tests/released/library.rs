//! The library. The compiler checks the signatures and the traits; the tests call the rest.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use devsmith::build_script::{self, Config, Generated};
use devsmith::{
    DevsInfo, Diagnostic, Error, File, Format, Info, Limit, Location, Mapping, Model, NetInfo,
    OopnInfo, Options, Output, RoundTrip, Run, Semantics, Session, Severity, StateSpace, TraceKind,
    Verdict, Verification,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{model_file, scratch};

macro_rules! implements {
    ($($($type:ty),+ => [$($bound:tt)+];)*) => {$(
        const _: fn() = || {
            fn check<T: $($bound)+>() {}
            $(check::<$type>();)+
        };
    )*};
}

implements! {
    Config, Generated, Diagnostic, Error, Model, Options, Output, Run => [Clone + Debug + Send + Sync];
    DevsInfo, File, Info, Location, NetInfo, OopnInfo => [Clone + Debug + Eq + Send + Sync];
    RoundTrip, StateSpace, Verification => [Clone + Debug + Eq + Send + Sync];
    Format, Limit, Mapping, Semantics, Severity, TraceKind, Verdict => [Copy + Debug + Eq + Send + Sync];
    Format, Limit => [Hash + Ord];
    Config, Options, Run, Semantics, Verification => [Default];
    Diagnostic, Error, Format, Location, Verdict => [Display];
    DevsInfo, Info, NetInfo, OopnInfo, RoundTrip, StateSpace, Verdict, Verification => [Serialize];
    Semantics => [Serialize + DeserializeOwned];
    Error => [std::error::Error + From<io::Error> + From<Diagnostic> + 'static];
    Format => [FromStr<Err = Error>];
    TraceKind => [FromStr<Err = String>];
    Session => [Send + 'static];
}

/// A parameter that is generic is given each of the types that callers commonly pass.
macro_rules! signatures {
    ($($function:expr => $($signature:ty),+;)*) => {$($(const _: $signature = $function;)+)*};
}

type Result<T> = std::result::Result<T, Error>;

signatures! {
    devsmith::compile => fn([&'static str; 2]) -> Result<()>, fn(Vec<PathBuf>) -> Result<()>;
    build_script::compile => fn(Vec<String>) -> Result<()>;

    Config::new => fn() -> Config;
    Config::options => fn(Config, Options) -> Config;
    Config::template => fn(Config, &'static str, &'static str) -> Config, fn(Config, String, PathBuf) -> Config;
    Config::out_dir => fn(Config, &'static str) -> Config, fn(Config, PathBuf) -> Config;
    Config::deny_warnings => fn(Config, bool) -> Config;
    Config::cargo_directives => fn(Config, bool) -> Config;
    Config::compile => fn(&Config, [&'static str; 2]) -> Result<()>, fn(&Config, Vec<PathBuf>) -> Result<()>;
    Config::generate => fn(&Config, &'static str) -> Result<Generated>, fn(&Config, PathBuf) -> Result<Generated>;

    Diagnostic::severity => fn(&Diagnostic) -> Severity;
    Diagnostic::code => fn(&Diagnostic) -> &'static str;
    Diagnostic::message => fn(&Diagnostic) -> &str;
    Diagnostic::hint => fn(&Diagnostic) -> Option<&str>;
    Diagnostic::location => fn(&Diagnostic) -> Option<Location>;
    Diagnostic::render => fn(&Diagnostic, bool) -> String;
    Diagnostic::to_json => fn(&Diagnostic) -> String;
    Error::diagnostics => fn(&Error) -> &[Diagnostic];
    Limit::ALL => &[(&str, Limit)];
    Limit::default_value => fn(Limit) -> usize;
    TraceKind::ALL => &[(&str, TraceKind)];

    File::path => fn(&File) -> &str;
    File::text => fn(&File) -> &str;
    File::is_for_editing => fn(&File) -> bool;
    File::is_saved_at => fn(&File, &Path) -> bool;
    File::save => fn(&File, &Path) -> Result<()>;
    File::diff_from => fn(&File, &Path) -> String;

    Format::name => fn(Format) -> &'static str;
    Format::extension => fn(Format) -> &'static str;
    Format::summary => fn(Format) -> &'static str;
    Format::is_readable => fn(Format) -> bool;
    Format::of => fn(&Path, &[u8]) -> Option<Format>;

    Model::load => fn(&'static str) -> Result<Model>, fn(PathBuf) -> Result<Model>;
    Model::parse => fn(&str, &'static str) -> Result<Model>, fn(&str, Vec<u8>) -> Result<Model>;
    Model::from_matrices::<Vec<u64>> => fn(&str, &[Vec<u64>], &[Vec<u64>], &[u64]) -> Result<Model>;
    Model::with_options => fn(Model, &Options) -> Result<Model>;
    Model::warnings => fn(&Model) -> &[Diagnostic];
    Model::check => fn(&Model) -> Result<Vec<Diagnostic>>;
    Model::convert => fn(&Model, Format) -> Result<Output>;
    Model::rust_package => fn(&Model) -> Result<Output>;
    Model::info => fn(&Model) -> Result<Info>;
    Model::state_space => fn(&Model, usize) -> Result<StateSpace>;
    Model::markings => fn(&Model, &'static str) -> Result<String>, fn(&Model, PathBuf) -> Result<String>;
    Model::simulate => fn(&Model, &Run, io::StdoutLock<'static>) -> Result<Vec<Diagnostic>>;
    Model::simulate_realtime => fn(&Model, &Run, f64, io::Stdin, io::StdoutLock<'static>) -> Result<Vec<Diagnostic>>;
    Model::start => fn(&Model, &Run) -> Result<Session>;
    Model::verify => fn(&Model, usize) -> Result<Verification>;
    Model::verify_against => fn(&Model, &Model, usize) -> Result<Verification>;
    Model::diff => fn(&Model, &Model) -> Result<Option<String>>;
    Model::round_trip => fn(&Model, Format) -> Result<RoundTrip>;

    Options::new => fn() -> Options;
    Options::from => fn(Options, Format) -> Options;
    Options::main => fn(Options, &'static str) -> Options, fn(Options, String) -> Options;
    Options::with_file => fn(Options, &'static str) -> Options, fn(Options, PathBuf) -> Options;
    Options::mapping => fn(Options, Mapping) -> Options;
    Options::delay => fn(Options, &'static str) -> Options, fn(Options, String) -> Options;
    Options::set => fn(Options, &'static str, &'static str) -> Options, fn(Options, String, String) -> Options;
    Options::semantics => fn(Options, Semantics) -> Options;
    Options::keep_net => fn(Options, bool) -> Options;
    Options::limit => fn(Options, Limit, usize) -> Options;
    Options::template => fn(Options, &str, &'static str) -> Result<Options>, fn(Options, &str, String) -> Result<Options>;
    Options::template_file => fn(Options, &str, &'static str) -> Result<Options>, fn(Options, &str, PathBuf) -> Result<Options>;
    Options::load => fn(&Options, &'static str) -> Result<Model>, fn(&Options, PathBuf) -> Result<Model>;
    Options::parse => fn(&Options, &str, &'static str) -> Result<Model>, fn(&Options, &str, Vec<u8>) -> Result<Model>;
    Options::load_from => fn(&Options, &str, io::StdinLock<'static>) -> Result<Model>;
    Options::load_with => fn(&Options, PathBuf, Box<dyn FnMut(&Path) -> io::Result<Vec<u8>>>) -> Result<Model>;

    Output::text => fn(&Output) -> &str;
    Output::files => fn(&Output) -> &[File];
    Output::warnings => fn(&Output) -> &[Diagnostic];
    Output::save_as => fn(&Output, &'static str) -> Result<()>, fn(&Output, PathBuf) -> Result<()>;
    Output::save_in => fn(&Output, &'static str) -> Result<()>, fn(&Output, PathBuf) -> Result<()>;

    Run::new => fn() -> Run;
    Run::seed => fn(Run, u64) -> Run;
    Run::until => fn(Run, f64) -> Run;
    Run::firings => fn(Run, u64) -> Run;
    Run::trace => fn(Run, TraceKind) -> Run;
    Run::events_file => fn(Run, &'static str) -> Run, fn(Run, PathBuf) -> Run;
    Run::events => fn(Run, &str, &'static str) -> Run, fn(Run, &str, Vec<u8>) -> Run;
    Run::max_steps => fn(Run, u64) -> Run;
    Run::threads => fn(Run, usize) -> Run;
    Run::replications => fn(Run, u64) -> Run;
    Run::on_terminal => fn(Run, bool) -> Run;

    Session::now => fn(&Session) -> f64;
    Session::next_time => fn(&Session) -> f64;
    Session::step => fn(&mut Session) -> Result<bool>;
    Session::send => fn(&mut Session, f64, &str, &str) -> Result<()>;
    Session::call => fn(&mut Session, &str) -> Result<String>;
    Session::take_outputs => fn(&mut Session) -> Vec<(f64, String, String)>;
    Session::state => fn(&Session, &str) -> Result<String>;
}

macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),+ })*) => {$($(
        const _: fn($owner) -> $type = |owner| owner.$field;
    )+)*};
}

fields! {
    DevsInfo { name: String, components: usize, atomics: usize, eic: u64, ic: u64, eoc: u64 }
    Generated { code: String, inputs: Vec<PathBuf>, warnings: Vec<Diagnostic> }
    Location { file: String, line: usize, column: usize }
    NetInfo { name: String, places: usize, transitions: usize, arcs: usize, tokens: u128 }
    NetInfo { unfolded: Option<Box<NetInfo>>, components: Option<usize> }
    OopnInfo { name: String, classes: usize }
    RoundTrip { verdict: Verdict, detail: String, losses: Vec<String>, warnings: Vec<String> }
    StateSpace { states: usize, edges: u64, dead: usize, path_to_dead: Option<Vec<String>> }
    Verification { faithful: bool, complete: bool, states: usize, edges: u64 }
    Verification { failure: Option<String>, limit: Option<String> }
}

fn load(name: &str) -> Model {
    Model::load(model_file(name)).unwrap()
}

#[test]
fn variants_keep_their_names() {
    let formats = [
        ("devs", Format::Devs),
        ("pnml", Format::Pnml),
        ("net", Format::Tina),
        ("lola", Format::Lola),
        ("pntalk", Format::PnTalk),
        ("ma", Format::Ma),
        ("uml", Format::Uml),
        ("json", Format::Json),
        ("rust", Format::Rust),
        ("dot", Format::Dot),
        ("svg", Format::Svg),
        ("plantuml", Format::PlantUml),
    ];
    for (name, format) in formats {
        assert_eq!(name.parse::<Format>().unwrap(), format);
        assert!(Format::all().any(|known| known == format));
    }

    let limits = [
        ("file-size", Limit::FileSize),
        ("nesting", Limit::Nesting),
        ("instances", Limit::Instances),
        ("levels", Limit::Levels),
        ("unfolding", Limit::Unfolding),
        ("expansion", Limit::Expansion),
        ("imports", Limit::Imports),
    ];
    assert!(limits.iter().all(|limit| Limit::ALL.contains(limit)));

    let traces = [
        ("outputs", TraceKind::Outputs),
        ("markings", TraceKind::Markings),
        ("firings", TraceKind::Firings),
        ("summary", TraceKind::Summary),
        ("jsonl", TraceKind::Jsonl),
        ("vcd", TraceKind::Vcd),
        ("cadmium", TraceKind::Cadmium),
        ("cdpp", TraceKind::Cdpp),
    ];
    assert!(traces.iter().all(|trace| TraceKind::ALL.contains(trace)));

    let verdicts =
        [Verdict::Identical, Verdict::Equivalent, Verdict::Lossy, Verdict::NotApplicable];
    assert_eq!(
        verdicts.map(|verdict| verdict.to_string()),
        ["identical", "equivalent", "lossy", "not applicable"]
    );
    assert_eq!(format!("{:?}", [Mapping::Reservation, Mapping::Library]), "[Reservation, Library]");
    assert_eq!(format!("{:?}", [Semantics::Parallel, Semantics::Classic]), "[Parallel, Classic]");
    assert_eq!(format!("{:?}", [Severity::Error, Severity::Warning]), "[Error, Warning]");
}

#[test]
fn models_are_examined() {
    let tank = load("tank.net");
    assert!(matches!(tank.info().unwrap(), Info::Net(NetInfo { places: 2, tokens: 4, .. })));
    assert!(matches!(load("depot.devs").info().unwrap(), Info::Devs(DevsInfo { atomics: 2, .. })));
    assert!(matches!(
        load("twice.pntalk").info().unwrap(),
        Info::Oopn(OopnInfo { classes: 1, .. })
    ));

    assert_eq!(tank.state_space(100).unwrap().states, 3);
    assert!(tank.verify(100).unwrap().faithful);
    assert_eq!(tank.round_trip(Format::Pnml).unwrap().verdict, Verdict::Identical);
    assert_eq!(tank.diff(&tank).unwrap(), None);
}

#[test]
fn models_run() {
    let run = Run::new().until(3.0).events("events.csv", "0,reset,10");
    let mut trace = Vec::new();
    load("clock.devs").simulate(&run, &mut trace).unwrap();
    assert_eq!(trace, b"time,port,value\n1.5,tick,11\n3,tick,12\n");

    let mut session = load("twice.pntalk").start(&Run::new()).unwrap();
    assert_eq!(session.call("of: 21").unwrap(), "42");
    assert_eq!(session.now(), 3.0);
}

#[test]
fn errors_say_where() {
    let error = Model::parse("bad.devs", "atomic A {\n  ?\n}").unwrap_err();
    let diagnostic = &error.diagnostics()[0];
    assert_eq!(diagnostic.severity(), Severity::Error);
    assert_eq!(diagnostic.location().unwrap().to_string(), "bad.devs:2:3");
}

#[test]
fn outputs_say_where_they_go() {
    let package = load("clock.devs").rust_package().unwrap();
    // The paths borrow from the output alone, and so outlive the folder's name.
    let paths = package.paths_in(&PathBuf::from("clock"));
    let paths: Vec<(PathBuf, &File)> = paths.collect();
    assert!(paths.iter().any(|(path, _)| path == Path::new("clock/Cargo.toml")));

    let net = load("tank.net").convert(Format::Pnml).unwrap();
    let paths = net.paths_as(&PathBuf::from("tank.pnml"));
    let paths: Vec<(PathBuf, &File)> = paths.collect();
    assert_eq!(paths, [(PathBuf::from("tank.pnml"), &net.files()[0])]);
}

#[test]
fn templates_keep_their_names_and_stable_variables() {
    let templates: Vec<(&'static str, &'static str)> = devsmith::templates().collect();
    let rust = ["externs", "macros", "main", "model", "module", "mpi", "simulator"];
    let rust = rust.map(|name| format!("rust/{name}.rs.j2"));
    let others =
        ["cdpp/atomics.cpp.j2", "cdpp/extern.h.j2", "pnml/nets.pnml.j2", "rust/Cargo.toml.j2"];
    for name in rust.iter().map(String::as_str).chain(others) {
        assert!(templates.iter().any(|&(known, _)| known == name), "{name}");
    }

    let template = scratch("templates").join("module.j2");
    let text = "// {{ source }} {{ package }}{{ ' classic' if is_classic else '' }}\
                {{ ' externs' if has_externs else '' }}\n\
                {% include 'built-in/rust/module.rs.j2' %}";
    std::fs::write(&template, text).unwrap();
    let config = Config::new().template("rust/module.rs.j2", &template);
    let Generated { code, inputs, .. } = config.generate(model_file("depot.devs")).unwrap();
    assert!(code.starts_with("// depot.devs depot externs\n// @generated"));
    assert_eq!(inputs, [template, model_file("depot.devs")]);

    let text = "{% for net in nets %}{{ net.name }} {{ net.id is string and 'has an id' }}:\
                {% for node in net.nodes if node.tag == 'place' and node.id == 'full' %} \
                {{ node.tokens }} {{ node.name is defined and 'named' }}{% endfor %}\
                {% for arc in net.arcs if arc.source == 'full' and arc.id %} \
                {{ arc.target }} {{ arc.weight }}{% endfor %}{% endfor %}";
    let options = Options::new().template("pnml/nets.pnml.j2", text).unwrap();
    let output = options.load(model_file("tank.net")).unwrap().convert(Format::Pnml).unwrap();
    assert_eq!(output.text(), "Tank has an id: 4 named pour 2");
}
