use crate::model::Delay::{self, Constant, Exponential, Gamma, Lognormal, Triangular, Uniform};
use crate::model::net::Net;
use crate::read::net::ANY_TIME;
use crate::test_nets::{assert_refused, pnml_net, read, read_warned};

/// A net with a transition for each of `labels`.
fn transitions(labels: &[String]) -> String {
    let all = labels
        .iter()
        .enumerate()
        .map(|(n, labels)| format!("<transition id='t{n}'>{labels}</transition>"));
    pnml_net(&all.collect::<String>())
}

fn delays(net: &Net) -> Vec<Option<Delay>> {
    net.transitions.iter().map(|transition| transition.delay).collect()
}

fn pipe(timed: bool, rate: &str, priority: u8) -> String {
    format!(
        "<timed><value>{timed}</value></timed><rate><value>{rate}</value></rate><priority><value>{priority}</value></priority>"
    )
}

fn woped(time: u8, unit: u8) -> String {
    format!(
        "<toolspecific tool='WoPeD'><time>{time}</time><timeUnit>{unit}</timeUnit></toolspecific>"
    )
}

fn tina(closure: &str, low: &str, high: &str) -> String {
    format!("<delay><interval closure='{closure}'><cn>{low}</cn><cn>{high}</cn></interval></delay>")
}

fn stochastic(law: &str, parameters: &str, other_key: &str) -> String {
    format!(
        "<toolspecific tool='StochasticPetriNet'><property key='distributionType'>{law}</property>
           <property key='distributionParameters'>{parameters}</property><property key='{other_key}'/></toolspecific>"
    )
}

#[test]
fn the_defaults_of_each_tool_leave_a_net_untimed() {
    for labels in [pipe(false, "1.0", 1), woped(0, 1), tina("closed-open", "0", "infty")] {
        let net = read(&transitions(&[labels.clone(), labels]));
        assert!(net.transitions.iter().all(|t| (t.delay, t.priority, t.weight) == (None, 0, None)));
    }
}

#[test]
fn pipe_rates_weights_and_priorities() {
    let queue = read(include_str!("../../../../fixtures/nets/queue-pipe.xml"));
    assert_eq!(delays(&queue), [Some(Exponential { rate: 2.0 }), Some(Exponential { rate: 3.0 })]);
    let (net, warnings) =
        read_warned(&transitions(&[pipe(false, "1/4", 2), pipe(true, "2*#(P0)", 1)]));
    assert_eq!(delays(&net), [Some(Constant(0.0)), Some(Exponential { rate: 1.0 })]);
    assert_eq!((net.transitions[0].weight, net.transitions[0].priority), (Some(0.25), 2));
    assert_eq!(warnings, ["W0301 a rate that reads the marking is taken as 1: `t1`"]);
    assert_refused(&transitions(&[pipe(true, "fast", 1)]), "E0304", 2, "`fast`");
    assert_refused(&transitions(&[pipe(true, "0", 1)]), "E0304", 2, "rate above 0");
}

#[test]
fn a_transition_without_timing_follows_its_dialect() {
    let half_open =
        Delay::Interval { earliest: 1.0, latest: Some(2.0), open_start: true, open_end: false };
    let net = read(&transitions(&[tina("open-closed", "1", "2"), String::new()]));
    assert_eq!(delays(&net), [Some(half_open), Some(ANY_TIME)]);
    assert_eq!(
        delays(&read(&transitions(&[woped(2, 1), woped(0, 1)]))),
        [Some(Constant(120.0)), None]
    );
}

#[test]
fn parameters_mean_what_their_producer_means() {
    for (law, parameters, key, delay, warned) in [
        ("EXPONENTIAL", "4", "trainingData", Exponential { rate: 0.25 }, false),
        ("EXPONENTIAL", "4", "invisible", Exponential { rate: 4.0 }, false),
        ("EXPONENTIAL", "4", "other", Exponential { rate: 4.0 }, true),
        ("UNIFORM", "2;5", "trainingData", Uniform { low: 2.0, high: 5.0 }, false),
        ("UNIFORM", "2;5", "invisible", Uniform { low: 2.0, high: 7.0 }, false),
        ("LOGNORMAL", "2;0;1", "invisible", Lognormal { mu: 0.0, sigma: 2.0 }, false),
        ("GAMMA", "2;9;3", "invisible", Gamma { shape: 2.0, scale: 3.0 }, true),
        ("HISTOGRAM", "1;2;6", "trainingData", Constant(3.0), true),
        ("IMMEDIATE", "", "invisible", Constant(0.0), false),
    ] {
        let (net, warnings) = read_warned(&transitions(&[stochastic(law, parameters, key)]));
        assert_eq!((delays(&net), !warnings.is_empty()), (vec![Some(delay)], warned), "{law}");
    }
    assert_refused(&transitions(&[stochastic("NORMAL", "1", "other")]), "E0304", 2, "1 parameters");
}

#[test]
fn tapaal_distributions_count_only_in_a_stochastic_net() {
    let file = |stochastic| {
        format!(
            "<pnml><net id='n' active='true'><transition id='t' distribution='triangular' a='1' b='5' c='2' weight='3'/></net>
               <feature isStochastic='{stochastic}'/></pnml>"
        )
    };
    let net = read(&file(true));
    assert_eq!(delays(&net), [Some(Triangular { low: 1.0, mode: 2.0, high: 5.0 })]);
    assert_eq!(net.transitions[0].weight, Some(3.0));
    assert!(!read(&file(false)).is_timed());
}

#[test]
fn yasper_times_keep_their_mean_and_deviation() {
    let labels = "<toolspecific tool='Yasper'><processingTime><mean><text>4</text></mean>
                    <deviation><text>2</text></deviation></processingTime></toolspecific>";
    let (net, warnings) = read_warned(&transitions(&[labels.to_owned()]));
    assert_eq!((delays(&net), warnings.len()), (vec![Some(Gamma { shape: 4.0, scale: 1.0 })], 1));
}

#[test]
fn woped_probabilities_become_choice_weights() {
    let (net, warnings) = read_warned(&pnml_net(
        "<place id='p'/><transition id='t'/>
         <arc source='t' target='p'><toolspecific tool='WoPeD'><probability>0.3</probability></toolspecific></arc>",
    ));
    assert_eq!((net.transitions[0].weight, net.is_timed(), warnings.len()), (Some(0.3), false, 1));
}
