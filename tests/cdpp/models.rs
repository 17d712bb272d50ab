//! Rewriting `.ma` files.

use devsmith::{Format, Model};

use crate::common::{converted, fixture};
use crate::through_ma;

#[test]
fn writing_and_reading_gives_the_same_model() {
    for name in ["mixer", "workshop", "meter", "moss"] {
        let model = Model::load(fixture(&format!("cdpp/{name}.ma"))).unwrap();
        assert_eq!(converted(&through_ma(&model), Format::Json), converted(&model, Format::Json));

        let saved = Model::parse(&format!("{name}.devs"), converted(&model, Format::Devs)).unwrap();
        assert_eq!(converted(&saved, Format::Ma), converted(&model, Format::Ma));
    }
}
