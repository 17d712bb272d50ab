//! A user's program that names every public item of three generated modules.

use std::collections::VecDeque;
use std::fmt::{Debug, Display};
use std::io::{self, Write};
use std::process::ExitCode;
use std::str::FromStr;

mod depot {
    include!(concat!(env!("OUT_DIR"), "/depot.rs"));
}

mod tank {
    include!(concat!(env!("OUT_DIR"), "/tank.rs"));
}

mod twice {
    include!(concat!(env!("OUT_DIR"), "/twice.rs"));
}

macro_rules! implements {
    ($($($type:ty),+ => [$($bound:tt)+];)*) => {$({
        fn check<T: $($bound)+>() {}
        $(check::<$type>();)+
    })*};
}

macro_rules! signatures {
    ($($item:expr => $signature:ty;)*) => {$(let _: $signature = $item;)*};
}

/// What every module has. The items of `runtime` that are named are those which the module's own
/// functions and types take or give.
macro_rules! common_items {
    ($module:ident) => {{
        use $module::runtime::atomic::Port;
        use $module::runtime::net::{Effect, PlaceView, Reporter, TransitionView};
        use $module::runtime::ranks::Ranks;
        use $module::runtime::value::Value;
        use $module::*;

        implements! {
            Counts, Data, Ending, Error, ErrorKind, Fault, Input, NetView, Options, Output => [Clone + Debug + PartialEq + Send + Sync];
            Parameters => [Clone + Debug + PartialEq + Default + Value + Send + Sync];
            Counts, Effect, ErrorKind, Port, Reporter, TraceKind => [Copy + Debug + Eq];
            Error, Fault, NetView, PlaceView, TransitionView => [Clone + Debug + Eq];
            Counts, NetView, Options => [Default];
            Ending => [Copy];
            Port => [Ord];
            Data => [Display];
            Error => [std::error::Error + From<Fault> + 'static];
            TraceKind => [FromStr<Err = String>];
            Random => [Clone + Debug + Send];
            Simulator => [Send + 'static];
            (), bool, i64, f64, String, List<i64> => [Value];
        }

        signatures! {
            Simulator::set_threads => fn(&mut Simulator, usize);
            Simulator::send => fn(&mut Simulator, f64, Input) -> Result<(), Error>;
            Simulator::now => fn(&Simulator) -> f64;
            Simulator::next_time => fn(&Simulator) -> f64;
            Simulator::counts => fn(&Simulator) -> Counts;
            Simulator::net => fn(&Simulator) -> Option<&NetView>;
            Simulator::step => fn(&mut Simulator) -> Result<(), Error>;
            |simulator| simulator.outputs().collect() => fn(&Simulator) -> Vec<Output>;
            Simulator::run_until => fn(&mut Simulator, f64) -> Result<Vec<(f64, Output)>, Error>;
            Simulator::state => fn(&Simulator, &str) -> Option<Data>;
            Simulator::trace => fn(&mut Simulator, &Options, &mut dyn Write) -> Result<Ending, Error>;
            Simulator::trace_realtime => fn(&mut Simulator, &Options, f64, io::Stdin, &mut dyn Write) -> Result<Ending, Error>;

            Data::Unit => Data;
            Data::Bool => fn(bool) -> Data;
            Data::Int => fn(i64) -> Data;
            Data::Real => fn(f64) -> Data;
            Data::Text => fn(String) -> Data;
            Data::List => fn(Vec<Data>) -> Data;
            Data::Record => fn(Vec<(String, Data)>) -> Data;
            Data::text => fn(&'static str) -> Data;
            Data::record => fn([(&'static str, Data); 2]) -> Data;
            Data::mismatch => fn(&Data, &str) -> String;
            Data::to_bool => fn(&Data) -> Result<bool, String>;
            Data::to_int => fn(&Data) -> Result<i64, String>;
            Data::to_real => fn(&Data) -> Result<f64, String>;
            Data::to_text => fn(&Data) -> Result<&str, String>;
            Data::to_variant => fn(&Data, &[String]) -> Result<usize, String>;
            Data::to_list => fn(&Data) -> Result<std::borrow::Cow<'_, [Data]>, String>;
            Data::to_fields => fn(&Data, &[String]) -> Result<Vec<Option<Data>>, String>;
            Parameters::to_data => fn(&Parameters) -> Data;
            Parameters::from_data => fn(&Data) -> Result<Parameters, String>;
            List::<i64>::new() => VecDeque<i64>;

            Error::new => fn(ErrorKind, &'static str) -> Error;
            Error::help => fn(Error, &'static str) -> Error;
            |Error { kind, message, hint, origin, .. }| (kind, message, hint, origin)
                => fn(Error) -> (ErrorKind, String, Option<String>, Option<usize>);
            [ErrorKind::Fault, ErrorKind::Limit, ErrorKind::ZeroTimeLoop] => [ErrorKind; 3];
            [ErrorKind::Event, ErrorKind::Usage, ErrorKind::Io] => [ErrorKind; 3];
            Fault::new => fn(&'static str) -> Fault;
            Fault::past_limit => fn(String) -> Fault;
            Fault::within => fn(Fault, fn() -> String) -> Fault;
            Fault::with_origin => fn(Fault, usize) -> Fault;
            Fault::at => fn(Fault, Option<f64>) -> Error;

            |internal, external| Counts { internal, external } => fn(u64, u64) -> Counts;
            |Options { until, firings, trace, max_steps, threads, terminal, .. }| (until, firings, trace, max_steps, threads, terminal)
                => fn(Options) -> (Option<f64>, Option<u64>, Option<TraceKind>, Option<u64>, Option<usize>, bool);
            [Ending::AtRest, Ending::AtBound, Ending::Cut(0.0_f64), Ending::ReaderGone] => [Ending; 4];
            Ending::warning => fn(Ending) -> Option<(String, &'static str)>;
            TraceKind::ALL => &'static [(&'static str, TraceKind)];
            [TraceKind::Outputs, TraceKind::Markings, TraceKind::Firings, TraceKind::Summary] => [TraceKind; 4];
            [TraceKind::Jsonl, TraceKind::Vcd, TraceKind::Cadmium, TraceKind::Cdpp] => [TraceKind; 4];

            |places, transitions| NetView { places, transitions } => fn(Vec<PlaceView>, Vec<TransitionView>) -> NetView;
            |id, label, tokens| PlaceView { id, label, tokens } => fn(String, String, i64) -> PlaceView;
            |id, label, effects| TransitionView { id, label, effects } => fn(String, String, Vec<Effect>) -> TransitionView;
            |place, reset, change| Effect { place, reset, change } => fn(usize, bool, i64) -> Effect;
            NetView::reporter => fn(&NetView, Port) -> Reporter;
            [Reporter::Place, Reporter::Transition] => [fn(usize) -> Reporter; 2];
            |id, index| Port { id, index } => fn(u32, u32) -> Port;
            Port::single => fn(u32) -> Port;
            Port::element => fn(u32, i64) -> Result<Port, Fault>;

            Random::new => fn(u64) -> Random;
            Random::bits => fn(&Random) -> u64;
            [Random::uniform, Random::normal, Random::lognormal, Random::gamma, Random::weibull]
                => [fn(&Random, f64, f64) -> Result<f64, Fault>; 5];
            Random::uniform_int => fn(&Random, i64, i64) -> Result<i64, Fault>;
            Random::bernoulli => fn(&Random, f64) -> Result<bool, Fault>;
            Random::exponential => fn(&Random, f64) -> Result<f64, Fault>;
            Random::triangular => fn(&Random, f64, f64, f64) -> Result<f64, Fault>;
            Random::poisson => fn(&Random, f64) -> Result<i64, Fault>;
        }

        impl Ranks for Alone {
            fn rank(&self) -> u32 {
                0
            }

            fn size(&self) -> u32 {
                1
            }

            fn all_gather(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
                vec![bytes.to_vec()]
            }

            fn partition(&self, atomics: u32, _: &[(u32, u32)]) -> Vec<u32> {
                vec![0; atomics as usize]
            }
        }

        struct Alone;
        Box::new(Alone) as Box<dyn Ranks>
    }};
}

/// Weighs what is put on a pan, half a time unit later.
struct Scale {
    tare: f64,
    loads: Vec<(u32, f64)>,
}

impl depot::ScaleBehaviour for Scale {
    fn time_advance(&self) -> f64 {
        if self.loads.is_empty() { f64::INFINITY } else { 0.5 }
    }

    fn output(&self, outputs: &mut Vec<depot::ScaleOutput>) {
        outputs.extend(self.loads.iter().map(|&(pan, weight)| depot::ScaleOutput::Net(pan, weight - self.tare)));
    }

    fn internal(&mut self) {
        self.loads.clear();
    }

    fn external(&mut self, _elapsed: f64, inputs: &[depot::ScaleInput]) {
        for input in inputs {
            match input {
                depot::ScaleInput::Load(pan, parcel) => self.loads.push((*pan, parcel.weight)),
                depot::ScaleInput::Zero => self.tare = 0.0,
            }
        }
    }

    fn confluent(&mut self, inputs: &[depot::ScaleInput]) {
        self.internal();
        self.external(0.0, inputs);
    }

    fn state(&self) -> depot::Data {
        depot::Data::record([("tare", depot::Data::Real(self.tare))])
    }
}

struct Workshop;

impl depot::Externs for Workshop {
    fn scale(&mut self, parameters: depot::ScaleParameters, _: depot::Random) -> Result<Box<dyn depot::ScaleBehaviour>, depot::Fault> {
        let depot::ScaleParameters { tare, pans } = parameters;
        Ok(Box::new(Scale { tare, loads: Vec::with_capacity(pans as usize) }))
    }
}

fn devs() -> Result<(), depot::Error> {
    use depot::*;

    let _ranks = common_items!(depot);
    implements! {
        Size => [Copy + Debug + Eq + runtime::value::Value];
        Parcel, ScaleParameters => [Clone + Debug + PartialEq + Default + runtime::value::Value];
        ScaleParameters => [Copy];
        ScaleInput, ScaleOutput => [Clone + Debug + PartialEq];
        Box<dyn ScaleBehaviour> => [Send];
    }
    signatures! {
        Simulator::new => fn(Parameters, u64, &mut dyn Externs) -> Result<Simulator, Error>;
        depot::main => fn(&mut dyn Externs) -> ExitCode;
        main_among => fn(Option<Box<dyn runtime::ranks::Ranks>>, &mut dyn Externs) -> ExitCode;
    }
    assert_eq!(Parcel::default(), Parcel { size: Size::Small, weight: 1.0, stops: List::new() });

    let parameters = Parameters { doors: 3_i64, name: String::from("south") };
    let mut depot = Simulator::new(parameters, 0, &mut Workshop)?;
    let parcel = Parcel { size: Size::Large, weight: 4.0, stops: List::from([String::from("quay")]) };
    depot.send(1.0, Input::Arrive(2_u32, parcel))?;
    depot.send(9.0, Input::Zero)?;
    let expected = [(1.5, Output::Weighed(2_u32, 3.5)), (2.5, Output::Total(1_i64)), (2.5, Output::Full)];
    assert_eq!(depot.run_until(5.0)?, expected);
    assert_eq!(depot.state("scale").unwrap().to_string(), r#"{"tare":0.5}"#);
    assert_eq!(depot.counts(), Counts { internal: 2, external: 2 });
    assert!(depot.net().is_none());

    let mut options = Options::default();
    options.trace = Some(TraceKind::Markings);
    assert_eq!(depot.trace(&options, &mut io::sink()).unwrap_err().kind, ErrorKind::Usage);
    Ok(())
}

fn net() -> Result<(), tank::Error> {
    use tank::*;

    let _ranks = common_items!(tank);
    implements! {
        Output => [Copy + Eq];
        NetDelay => [Copy + Debug + PartialEq + Default];
        NetLaw => [Copy + Debug + Eq];
    }
    signatures! {
        Simulator::new => fn(Parameters, u64) -> Result<Simulator, Error>;
        tank::main => fn() -> ExitCode;
        main_among => fn(Option<Box<dyn runtime::ranks::Ranks>>) -> ExitCode;
        Output::Marking => fn(usize, i64) -> Output;
        Output::Fired => fn(usize) -> Output;
        Input::InitP => fn(NetMarking) -> Input;
        Input::InitT => fn(NetCommand) -> Input;
        |place, tokens| NetMarking { place, tokens } => fn(String, i64) -> NetMarking;
        |order, transitions| NetCommand { order, transitions } => fn(NetOrder, List<String>) -> NetCommand;
        |verb, priority, rank| NetRequest { verb, priority, rank } => fn(NetVerb, i64, f64) -> NetRequest;
        |take, read, inhibit, reset, give| NetArc { take, read, inhibit, reset, give } => fn(i64, i64, i64, bool, i64) -> NetArc;
        |law, a, b, c| NetDelay { law, a, b, c } => fn(NetLaw, f64, f64, f64) -> NetDelay;
        [NetOrder::Initialise, NetOrder::Pause, NetOrder::Release, NetOrder::Stop] => [NetOrder; 4];
        [NetVerb::Check, NetVerb::Reserve, NetVerb::Cancel, NetVerb::Decrement] => [NetVerb; 4];
        [NetReply::Enough, NetReply::Lacking, NetReply::Ok, NetReply::Fail, NetReply::Done] => [NetReply; 5];
        [NetLaw::Constant, NetLaw::Uniform, NetLaw::Exponential, NetLaw::Normal] => [NetLaw; 4];
        [NetLaw::Lognormal, NetLaw::Gamma, NetLaw::Weibull, NetLaw::Triangular] => [NetLaw; 4];
        [NetTransitionPhase::Starting, NetTransitionPhase::Checking, NetTransitionPhase::Reserving] => [NetTransitionPhase; 3];
        [NetTransitionMode::Running, NetTransitionMode::Paused, NetTransitionMode::Stopped] => [NetTransitionMode; 3];
    }

    let delay = NetDelay { law: NetLaw::Constant, a: 2.0, ..NetDelay::default() };
    let mut tank = Simulator::new(Parameters { delay }, 0)?;
    let mut outputs = tank.run_until(3.0)?;
    outputs.retain(|(time, _)| *time > 0.0);
    assert_eq!(outputs, [(2.0, Output::Fired(0)), (2.0, Output::Marking(0, 2)), (2.0, Output::Marking(1, 1))]);

    let view = tank.net().unwrap();
    assert_eq!((view.places[0].id.as_str(), view.transitions[0].effects[0].change), ("full", -2));
    Ok(())
}

fn oopn() -> Result<(), twice::Error> {
    use twice::*;

    let _ranks = common_items!(twice);
    signatures! {
        Simulator::new => fn(Parameters, u64) -> Result<Simulator, Error>;
        Simulator::call => fn(&mut Simulator, &str, &[Data], f64) -> Result<(Data, Vec<(f64, Output)>), Error>;
        twice::main => fn() -> ExitCode;
        main_among => fn(Option<Box<dyn runtime::ranks::Ranks>>) -> ExitCode;
    }

    let mut twice = Simulator::new(Parameters {}, 0)?;
    assert_eq!(twice.call("of:", &[Data::Int(21)], 10.0)?.0, Data::Int(42));

    twice.send(4.0, Input::Call(String::from("of: 4")))?;
    assert_eq!(twice.run_until(10.0)?, [(7.0, Output::Answer(String::from("8")))]);
    Ok(())
}

fn main() -> ExitCode {
    devs().unwrap();
    net().unwrap();
    oopn().unwrap();
    tank::main()
}
